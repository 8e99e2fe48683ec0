"""Run SQL on one batch of rows at a time, as an import does for computed columns."""

import tempfile
import threading
from collections.abc import Iterable
from pathlib import Path

import duckdb
import pyarrow as pa

from vopub.adql.kernels import Kernel
from vopub.engines.duckdb.connection import connect, lock_down
from vopub.engines.duckdb.faults import query_error
from vopub.engines.duckdb.kernels import register

BATCH_TABLE = "batch"


class BatchRunner:
    """The SQL reads the table BATCH_TABLE, and its rows keep their order."""

    def __init__(self, kernels: Iterable[Kernel]) -> None:
        self._connection = connect(Path(tempfile.gettempdir()), threads="1")
        self._lock = threading.Lock()
        for kernel in set(kernels):
            register(self._connection, kernel)
        lock_down(self._connection)

    def column(self, sql: str, batch: pa.RecordBatch) -> pa.Array:
        """The one column of the result. Raises QueryError."""
        with self._lock:
            cursor = self._connection.cursor()
        try:
            cursor.register(BATCH_TABLE, pa.table(batch))
            return cursor.sql(sql).to_arrow_table().column(0).combine_chunks()
        except (duckdb.Error, pa.ArrowException, OSError) as error:
            raise query_error(error, sql) from error
        finally:
            cursor.close()
