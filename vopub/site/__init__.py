"""A folder of published resources: import, query and export."""
