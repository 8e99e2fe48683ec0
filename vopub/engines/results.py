"""Give an engine's rows the types that the result's fields promise."""

import pyarrow as pa

from vopub.errors import QueryError


def conformed(batch: pa.RecordBatch, schema: pa.Schema) -> pa.RecordBatch:
    """Columns are matched by position. A value that does not fit is an error, never a wrapped number."""
    if batch.schema.types == schema.types:
        return batch.rename_columns(schema.names)
    columns = [_cast(column, field) for column, field in zip(batch.columns, schema, strict=True)]
    return pa.RecordBatch.from_arrays(columns, schema=schema)


def _cast(column: pa.Array, field: pa.Field) -> pa.Array:
    if column.type == field.type:
        return column
    to_real = pa.types.is_floating(field.type)
    if to_real and pa.types.is_decimal(column.type):
        # Arrow's direct conversion does not always give the nearest double, but its parser does.
        column = column.cast(pa.string())
    try:
        # A safe cast would refuse to round an integer beyond 2**53.
        return column.cast(field.type, safe=not to_real)
    except pa.ArrowInvalid as error:
        raise QueryError(
            f"A value in the column {field.name} is too large for the column's type.",
            remedy="CAST the operands to DOUBLE PRECISION.",
        ) from error
