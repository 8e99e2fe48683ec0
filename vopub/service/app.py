"""The ASGI application: which URL reaches which handler."""

from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from functools import partial
from pathlib import Path

from starlette.applications import Starlette
from starlette.routing import Route

from vopub.service import tap, vosi
from vopub.service.context import Context
from vopub.service.limits import Limits
from vopub.service.replies import exception_handlers
from vopub.site.store import Store


def create_app(site: str | Path, limits: Limits | None = None) -> Starlette:
    """Build the service of a site. Raises SiteError if the site cannot be read."""
    limits = limits or Limits()
    store = Store(Path(site))
    store.current()
    workers = ThreadPoolExecutor(limits.query_threads, thread_name_prefix="query")
    context = Context(store, limits, workers)

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        yield
        workers.shutdown(wait=False, cancel_futures=True)

    routes = [
        Route("/tap/sync", partial(tap.sync, context), methods=["GET", "POST"], name="sync"),
        Route("/tap/tables", partial(vosi.tables, context), name="tables"),
        Route("/tap/capabilities", partial(vosi.capabilities, context), name="capabilities"),
        Route("/tap/availability", partial(vosi.availability, context), name="availability"),
    ]
    return Starlette(routes=routes, exception_handlers=exception_handlers(), lifespan=lifespan)
