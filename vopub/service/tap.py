"""Synchronous queries (TAP 1.1 sections 2.1 and 2.7)."""

from dataclasses import dataclass

from starlette.requests import Request
from starlette.responses import Response

from vopub.errors import QueryError
from vopub.formats.catalog import OutputFormat, format_named
from vopub.metadata.capabilities import ADQL_VERSIONS
from vopub.service.context import Context
from vopub.service.dali import Parameters, read_parameters
from vopub.service.limits import Limits
from vopub.service.streaming import ResultReader, ResultResponse
from vopub.site.query import Query

LANGUAGES = ("ADQL", *(f"ADQL-{version}" for version in ADQL_VERSIONS))


@dataclass(frozen=True)
class QueryRequest:
    """What a client asks for. Parameters that TAP does not define are ignored (section 2.7)."""

    adql: str
    max_rows: int
    output: OutputFormat

    @classmethod
    def from_parameters(cls, parameters: Parameters, limits: Limits) -> "QueryRequest":
        language = parameters.required("LANG", remedy="Add LANG=ADQL.")
        if language not in LANGUAGES:
            raise QueryError(
                f'The query language "{language}" is unknown.', remedy=f"Use one of {', '.join(LANGUAGES)}."
            )
        if parameters.all("UPLOAD"):
            raise QueryError("This service takes no uploads.", remedy="Leave out UPLOAD.")
        adql = parameters.required("QUERY", remedy="Give the text of an ADQL query in it.")
        return cls(adql, limits.rows_for(parameters.maxrec()), _requested_format(parameters))


def _requested_format(parameters: Parameters) -> OutputFormat:
    new, old = parameters.single("RESPONSEFORMAT"), parameters.single("FORMAT")
    if new and old and format_named(new).name != format_named(old).name:
        raise QueryError(f'RESPONSEFORMAT is "{new}" but FORMAT is "{old}".', remedy="Give only one of them.")
    return format_named(new or old or "votable")


async def sync(context: Context, request: Request) -> Response:
    parameters = await read_parameters(request, context.limits.request_bytes)
    asked = QueryRequest.from_parameters(parameters, context.limits)

    def prepare() -> Query:
        return context.store.current().prepare(asked.adql, asked.max_rows)

    reader = ResultReader(prepare, asked.output)
    return ResultResponse(reader, asked.output.media_type, context.query_workers)
