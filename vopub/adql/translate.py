"""From the text of an ADQL query to SQL and the metadata of its result."""

from collections.abc import Sequence
from dataclasses import dataclass

from vopub.adql.catalog import StoredTable
from vopub.adql.context import Context
from vopub.adql.dialect import Dialect
from vopub.adql.faults import located
from vopub.adql.kernels import Kernel
from vopub.adql.parser import parse_statement
from vopub.adql.plan.planner import Planner
from vopub.adql.resolve.naming import with_unique_names
from vopub.adql.resolve.queries import Queries
from vopub.adql.sql import SqlWriter
from vopub.descriptor.fields import Field
from vopub.errors import Problem


@dataclass(frozen=True)
class Translation:
    """`fields` describe the SQL's columns by position. `sky_plan` says how the sky index is used."""

    sql: str
    fields: tuple[Field, ...]
    tables: tuple[StoredTable, ...]
    kernels: tuple[Kernel, ...]
    warnings: tuple[Problem, ...]
    sky_plan: tuple[str, ...]


def translate(
    text: str,
    tables: Sequence[StoredTable],
    dialect: Dialect,
    max_rows: int | None = None,
    *,
    sky_plan: bool = True,
) -> Translation:
    """Raises QueryError. `max_rows` cuts the result after the query's own TOP."""
    context = Context(text, tables)
    with located(text):
        query, named = Queries(context).statement(parse_statement(text))
        fields = with_unique_names([output.value.field for output in query.outputs])
        if max_rows is not None:
            query.limit = min(max_rows, 2**61 if query.limit is None else query.limit)
        planner = Planner(context, named)
        if sky_plan and (context.is_spatial or any(used.indexed for used in context.used.values())):
            planner.plan(query)
        writer = SqlWriter(dialect)
        sql = writer.statement(query, named)
    used, kernels = tuple(context.used.values()), tuple(writer.kernels.values())
    return Translation(sql, fields, used, kernels, context.warnings, tuple(dict.fromkeys(planner.notes)))
