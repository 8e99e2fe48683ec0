"""tap_schema.sql: a resource's tables and TAP_SCHEMA rows, for a TAP server that runs on PostgreSQL."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count

from vopub.bundled import bundled_folder
from vopub.descriptor.fields import Field, PublishedSchema, PublishedTable
from vopub.metadata.tap_schema import TAP_SCHEMA, describe, with_published_links
from vopub.names import as_typed, delimited, is_plain

_TYPES = {
    "boolean": "boolean",
    "unsignedByte": "smallint",
    "short": "smallint",
    "int": "integer",
    "long": "bigint",
    "float": "real",
    "double": "double precision",
    "char": "text",
    "unicodeChar": "text",
}
# Every PostgreSQL table has these already, and no quoting frees the names.
_SYSTEM_COLUMNS = frozenset({"tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"})
_ESCAPES = str.maketrans({"\\": "\\\\", "\n": "\\n", "\r": "\\r", "\0": "\ufffd"})


def tap_schema_sql(schema: PublishedSchema) -> str:
    """Statements that can be run again and again. They never drop a data table or a column."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(bundled_folder("templates")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        literal=_literal, folded=_folded, identifier=_identifier, path=_path, sql_type=_sql_type
    )
    # The database may hold the targets of further links, so the statements decide on those.
    (schema,) = with_published_links([schema], keep_outside=True)
    renamed = _replacement_names(schema)
    tables = tuple(_with_names(table, renamed) for table in schema.tables)
    published = replace(schema, tables=tables)
    return environment.get_template("tap_schema.sql.j2").render(
        schema=published,
        schema_name=as_typed(schema.name),
        renamed=renamed,
        rows=describe([published]),
        tap_schema={table.name: table for table in TAP_SCHEMA.tables},
        own_rows=describe([TAP_SCHEMA]),
    )


def _replacement_names(schema: PublishedSchema) -> dict[str, str]:
    """For each of PostgreSQL's own names that the schema uses, one that it does not use."""
    taken = {field.name.lower() for table in schema.tables for field in table.fields}
    return {
        name: next(free for length in count(1) if (free := name + "_" * length) not in taken)
        for name in sorted(taken & _SYSTEM_COLUMNS)
    }


def _with_names(table: PublishedTable, renamed: Mapping[str, str]) -> PublishedTable:
    def free(*names: str) -> tuple[str, ...]:
        return tuple(renamed.get(name.lower(), name) for name in names)

    links = (
        replace(link, columns=free(*link.columns), target_columns=free(*link.target_columns))
        for link in table.links
    )
    fields = (replace(field, name=free(field.name)[0]) for field in table.fields)
    return replace(table, fields=tuple(fields), key=free(*table.key), links=tuple(links))


def _folded(name: str) -> str:
    """The name that PostgreSQL looks for when a query types this one."""
    return name.lower() if is_plain(name) else name


def _identifier(name: str) -> str:
    """Quoted, since PostgreSQL reserves words that ADQL does not."""
    return delimited(_folded(name))


def _path(table: PublishedTable) -> str:
    return f"{_identifier(table.schema)}.{_identifier(table.name)}"


def _sql_type(field: Field) -> str:
    if field.is_text and field.xtype == "timestamp":
        return "timestamp"
    return _TYPES[field.datatype] + ("[]" if field.is_array else "")


def _literal(value: str | int | None) -> str:
    """On one line, and the same whatever the server's standard_conforming_strings is."""
    if not isinstance(value, str):
        return "NULL" if value is None else str(value)
    escaped = value.translate(_ESCAPES).replace("'", "''")
    return f"E'{escaped}'" if "\\" in escaped else f"'{escaped}'"
