"""The default engine: one immutable DuckDB file a resource."""
