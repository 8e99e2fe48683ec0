"""The documents and tables in which a service describes itself."""
