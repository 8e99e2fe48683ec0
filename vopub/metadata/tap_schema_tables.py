"""What TAP_SCHEMA says about itself (TAP 1.1 section 4)."""

from vopub.descriptor.fields import Field, Link, PublishedSchema, PublishedTable

_NAME = "TAP_SCHEMA"


def _text(name: str, description: str) -> Field:
    return Field(name, "char", "*", description=description, principal=True, std=True)


def _integer(name: str, description: str) -> Field:
    return Field(name, "int", description=description, principal=True, std=True)


def _link(column: str, table: str, target_column: str, description: str) -> Link:
    return Link((column,), f"{_NAME}.{table}", (target_column,), description)


_SCHEMAS = PublishedTable(
    _NAME,
    "schemas",
    description="The schemas of this service, one for each resource.",
    key=("schema_name",),
    fields=(
        _text("schema_name", "Name of the schema, as typed in a query"),
        _text("utype", "Role of the schema in a data model"),
        _text("description", "What the schema holds"),
        _integer("schema_index", "Place of the schema in a listing"),
    ),
)
_TABLES = PublishedTable(
    _NAME,
    "tables",
    description="The tables that a query can name.",
    key=("table_name",),
    links=(_link("schema_name", "schemas", "schema_name", "The schema that holds the table"),),
    fields=(
        _text("schema_name", "Schema that holds the table"),
        _text("table_name", "Name of the table with its schema, as typed in a query"),
        _text("table_type", "Either table or view"),
        _text("utype", "Role of the table in a data model"),
        _text("description", "What the table holds"),
        _integer("table_index", "Place of the table in a listing"),
    ),
)
_COLUMNS = PublishedTable(
    _NAME,
    "columns",
    description="The columns of all tables.",
    key=("table_name", "column_name"),
    links=(_link("table_name", "tables", "table_name", "The table that holds the column"),),
    fields=(
        _text("table_name", "Table that holds the column"),
        _text("column_name", "Name of the column, as typed in a query"),
        _text("datatype", "VOTable datatype of the values"),
        _text("arraysize", "VOTable arraysize of the values"),
        _text("xtype", "VOTable xtype of the values"),
        _integer("size", "Greatest length of a one-dimensional value, for clients of TAP 1.0"),
        _text("description", "What the column holds"),
        _text("utype", "Role of the column in a data model"),
        _text("unit", "Unit of the values, in VOUnits syntax"),
        _text("ucd", "Kind of quantity, as a UCD"),
        _integer("indexed", "1 if a search on the column is fast, otherwise 0"),
        _integer("principal", "1 if the column is among those to show first, otherwise 0"),
        _integer("std", "1 if a standard defines the column, otherwise 0"),
        _integer("column_index", "Place of the column in its table"),
    ),
)
_KEYS = PublishedTable(
    _NAME,
    "keys",
    description="The foreign keys that link tables.",
    key=("key_id",),
    links=(
        _link("from_table", "tables", "table_name", "The table that holds the key"),
        _link("target_table", "tables", "table_name", "The table to which the key points"),
    ),
    fields=(
        _text("key_id", "Identifier of the foreign key"),
        _text("from_table", "Table that holds the key"),
        _text("target_table", "Table to which the key points"),
        _text("description", "What the link means"),
        _text("utype", "Role of the key in a data model"),
    ),
)
_KEY_COLUMNS = PublishedTable(
    _NAME,
    "key_columns",
    description="The pairs of columns that make up each foreign key.",
    links=(_link("key_id", "keys", "key_id", "The key to which the pair belongs"),),
    fields=(
        _text("key_id", "Foreign key to which the pair belongs"),
        _text("from_column", "Column in the table that holds the key"),
        _text("target_column", "Matching column in the table to which the key points"),
    ),
)

TAP_SCHEMA = PublishedSchema(
    _NAME,
    (_SCHEMAS, _TABLES, _COLUMNS, _KEYS, _KEY_COLUMNS),
    title="Table metadata",
    description="The schemas, tables, columns and foreign keys of this service.",
)
