"""What the handlers of one application share."""

from concurrent.futures import Executor
from dataclasses import dataclass

from vopub.service.limits import Limits
from vopub.site.store import Store


@dataclass(frozen=True)
class Context:
    """`query_workers` run queries and nothing else, so that busy ones leave the VOSI endpoints free."""

    store: Store
    limits: Limits
    query_workers: Executor
