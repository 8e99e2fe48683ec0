"""The one place where an exception becomes a protocol reply (DALI 1.1 section 4.4.2)."""

import logging
from collections.abc import Mapping
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from vopub.errors import QueryError, VopubError
from vopub.formats.votable import error_document

logger = logging.getLogger("vopub.service")

# The text of a site's fault names files on the server, so only the log gets it.
SITE_FAULT = "The service cannot read its data. The reason is in its log."


def exception_handlers() -> dict[Any, Any]:
    return {
        QueryError: _bad_query,
        VopubError: _site_fault,
        HTTPException: _bad_http,
        ClientDisconnect: _nobody_listens,
        Exception: _bug,
    }


def _error_reply(status: int, message: str, headers: Mapping[str, str] | None = None) -> Response:
    return Response(error_document(message), status, headers, media_type="application/x-votable+xml")


async def _bad_query(request: Request, error: QueryError) -> Response:
    return _error_reply(400, str(error))


async def _site_fault(request: Request, error: VopubError) -> Response:
    logger.error("%s", error)
    return _error_reply(503, SITE_FAULT)


async def _bad_http(request: Request, error: HTTPException) -> Response:
    return _error_reply(error.status_code, error.detail, error.headers)


async def _nobody_listens(request: Request, error: ClientDisconnect) -> Response:
    return Response(status_code=400)


async def _bug(request: Request, error: Exception) -> Response:
    """Starlette raises the exception again after this reply, so the server logs its traceback."""
    return _error_reply(500, "The service failed through a fault of its own. The reason is in its log.")
