"""Read a table's file as checked Arrow batches, in bounded memory."""

from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pyarrow as pa

from vopub.descriptor.model import Table
from vopub.descriptor.publish import TableStatistics
from vopub.errors import Problem
from vopub.ingest.checks import checked
from vopub.ingest.chunks import Chunk, Tally, as_notice, counted, text_bytes
from vopub.ingest.computed import Evaluator, with_computed
from vopub.ingest.files import Progress
from vopub.ingest.fixed_length import fixed_length_tasks
from vopub.ingest.fixed_width import fixed_width_tasks
from vopub.ingest.keys import KeyRegister, fingerprints
from vopub.ingest.runs import joined_runs

_THREADS = 2


class TableReader:
    """Reads one table. `notices` and `statistics` are complete once `batches` has run to its end.

    `progress` is called with the bytes done and the bytes in all. A table with expressions needs `evaluate`.
    """

    def __init__(
        self,
        table: Table,
        path: Path,
        progress: Progress | None = None,
        *,
        header: Mapping[str, str] | None = None,
        evaluate: Evaluator | None = None,
    ) -> None:
        self.table, self._path, self._progress = table, path, progress
        self._header, self._evaluate = dict(header or {}), evaluate
        self._records = 0
        self.notices: list[Problem] = []
        self.statistics = TableStatistics(rows=0)

    def batches(self) -> Iterator[pa.RecordBatch]:
        """The rows in the file's order. Raises DataError; for a repeated key, after the last batch."""
        table = self.table
        keys, rows = KeyRegister(table.key), 0
        totals: dict[tuple[str, str], Tally] = {}
        published = [column.name for column in table.columns if column.publish]
        nulls: Counter[str] = Counter(dict.fromkeys(published, 0))
        non_ascii: set[str] = set()
        with closing(self._chunks(self._progress)) as chunks:
            for chunk in chunks:
                counted(chunk.tallies, totals)
                batch = chunk.batch.select(published)
                if not batch.num_rows:
                    continue
                rows += batch.num_rows
                if table.key:
                    keys.add(fingerprints(batch, table.key))
                for name, values in zip(batch.schema.names, batch.columns, strict=True):
                    nulls[name] += values.null_count
                    if values.type == pa.string() and _has_non_ascii(values):
                        non_ascii.add(name)
                yield batch
        keys.require_unique(lambda: self._chunks(None))
        self.notices = [*map(as_notice, totals.values()), *self._count_notices(self._records)]
        self.statistics = TableStatistics(rows, frozenset(non_ascii), dict(nulls), self._header)

    def _chunks(self, progress: Progress | None) -> Generator[Chunk, None, None]:
        table, source = self.table, self.table.source

        def finished(chunk: Chunk) -> Chunk:
            return checked(table, with_computed(table, chunk, self._evaluate))

        # Only what looks at neighbouring records has to be done in the file's order.
        has_runs = source.merge is not None or any(column.fill_down for column in table.columns)
        is_tape = source.record_length is not None or source.header is not None
        tasks = (fixed_length_tasks if is_tape else fixed_width_tasks)(table, self._path, progress)
        with closing(_in_threads(tasks, (lambda chunk: chunk) if has_runs else finished)) as parsed:
            records = self._counted(parsed)
            yield from map(finished, joined_runs(table, records)) if has_runs else records

    def _counted(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        self._records = 0
        for chunk in chunks:
            self._records += chunk.batch.num_rows
            yield chunk

    def _count_notices(self, rows: int) -> Iterator[Problem]:
        declared, place = self.table.source.records, str(self._path)
        if declared is not None and declared != rows:
            yield Problem(
                f"the number of records is {rows:,}, but the descriptor declares {declared:,}.",
                place,
                'Check that the file is whole, or correct "records".',
            )
        elif declared is None and not rows:
            yield Problem("the file has no records.", place, "Check that this is the right file.")


def _in_threads(
    tasks: Generator[Callable[[], Chunk], None, None], then: Callable[[Chunk], Chunk]
) -> Generator[Chunk, None, None]:
    """Work only a few chunks ahead of the consumer."""

    def run(task: Callable[[], Chunk]) -> Chunk:
        return then(task())

    pending: deque[Future[Chunk]] = deque()
    with closing(tasks), ThreadPoolExecutor(_THREADS, "vopub-ingest") as pool:
        for task in tasks:
            pending.append(pool.submit(run, task))
            if len(pending) > _THREADS:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _has_non_ascii(texts: pa.Array) -> bool:
    # The bytes alone are quicker to search, but they include those of null markers.
    if text_bytes(texts)[0].max(initial=0) < 128:
        return False
    return bool(text_bytes(texts.drop_null())[0].max(initial=0) >= 128)
