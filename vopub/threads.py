"""Work on the batches of a stream in several threads, and keep their order."""

import os
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_THREADS = min(os.cpu_count() or 2, 4)


def in_threads(
    work: Callable[[Item], Result], items: Generator[Item, None, None]
) -> Generator[Result, None, None]:
    """Like `map`, but in threads that keep only a few items ahead of the consumer."""
    pending: deque[Future[Result]] = deque()
    with closing(items), ThreadPoolExecutor(_THREADS, "vopub-batches") as pool:
        while True:
            try:
                pending.append(pool.submit(work, next(items)))
            except Exception as error:
                # As with `map`, the results before a fault come first.
                while pending:
                    yield pending.popleft().result()
                if isinstance(error, StopIteration):
                    return
                raise
            if len(pending) > _THREADS:
                yield pending.popleft().result()
