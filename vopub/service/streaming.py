"""Send a query's result while it is computed, and stop the query when the client goes."""

import asyncio
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack

from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from vopub.errors import VopubError
from vopub.formats.catalog import OutputFormat
from vopub.service.replies import logger
from vopub.site.query import Query

BLOCK_BYTES = 256 * 1024
CANCEL_INTERVAL_SECONDS = 0.05


class ResultReader:
    """The blocking side: translates, runs and encodes a query, one block for each call of `read`.

    A small result takes a single call, which also closes the query, so it changes threads only once.
    """

    def __init__(self, prepare: Callable[[], Query], output: OutputFormat) -> None:
        self._prepare = prepare
        self._output = output
        self._query: Query | None = None
        self._chunks: Iterator[bytes] | None = None
        self._resources = ExitStack()
        self._busy = threading.RLock()
        self.finished = False

    def read(self) -> bytes:
        with self._busy:
            try:
                return self._read_block()
            except BaseException:
                self.close()
                raise

    def _read_block(self) -> bytes:
        if self._chunks is None:
            self._query = self._resources.enter_context(self._prepare())
            stream = self._query.run()
            stream.report_errors = True
            self._chunks = self._output.write(stream)
        parts, size = [], 0
        for chunk in self._chunks:
            parts.append(chunk)
            size += len(chunk)
            if size >= BLOCK_BYTES:
                break
        else:
            self.close()
        return b"".join(parts)

    def cancel(self) -> None:
        """Interrupt the engine, from any thread."""
        if query := self._query:
            query.cancel()

    def close(self) -> None:
        with self._busy:
            self.finished = True
            self._query = None
            self._chunks = iter(())
            self._resources.close()


class ResultResponse(Response):
    """Streams a result from worker threads.

    The status line waits for the first block, so an early error is still an error reply. A block is read
    only when the last one has been sent, so a slow client holds one block and no thread.
    """

    def __init__(self, reader: ResultReader, media_type: str, workers: Executor) -> None:
        super().__init__(headers={"content-type": media_type})
        del self.headers["content-length"]
        self._reader = reader
        self._workers = workers
        self._client_gone = False

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        watcher = asyncio.create_task(self._cancel_when_client_goes(receive))
        try:
            await self._send_result(send)
        finally:
            watcher.cancel()
            if not self._reader.finished:
                self._reader.cancel()
                await asyncio.shield(asyncio.to_thread(self._reader.close))

    async def _send_result(self, send: Send) -> None:
        block = await self._read()
        if self._reader.finished:
            self.headers["content-length"] = str(len(block))
        await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
        while True:
            await send({"type": "http.response.body", "body": block, "more_body": not self._reader.finished})
            if self._reader.finished or self._client_gone:
                return
            try:
                block = await self._read()
            except VopubError as error:
                # This format has no place for a late error. Leaving the reply unfinished makes the
                # server break the connection, so that the client cannot take a part for the whole.
                if not self._client_gone:
                    logger.warning("A result was cut short: %s", error)
                return

    async def _read(self) -> bytes:
        return await asyncio.get_running_loop().run_in_executor(self._workers, self._reader.read)

    async def _cancel_when_client_goes(self, receive: Receive) -> None:
        while (await receive())["type"] != "http.disconnect":
            pass
        self._client_gone = True
        # The query may still be waiting for a thread, where an interruption would miss it.
        while not self._reader.finished:
            self._reader.cancel()
            await asyncio.sleep(CANCEL_INTERVAL_SECONDS)
