"""Offer ADQL's kernels to DuckDB as vectorised functions."""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import TYPE_CHECKING

import duckdb
import duckdb.func
import pyarrow as pa

from vopub.engines.duckdb.connection import Connection
from vopub.errors import QueryError

if TYPE_CHECKING:
    from vopub.adql.kernels import Kernel


def register(connection: Connection, kernel: "Kernel") -> None:
    connection.create_function(
        kernel.name,
        _on_whole_arrays(kernel),
        [duckdb.sqltype(name) for name in kernel.parameters],
        duckdb.sqltype(kernel.result),
        type=duckdb.func.ARROW,
        null_handling=duckdb.func.SPECIAL,
    )


def _on_whole_arrays(kernel: "Kernel") -> Callable[..., pa.Array]:
    def call(*columns: pa.Array | pa.ChunkedArray) -> pa.Array:
        arrays = [
            cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells for cells in columns
        ]
        try:
            return kernel.function(*arrays)
        except QueryError as error:
            # Only text survives the way through DuckDB, and this mark says that it is meant for the user.
            raise ValueError(f"vopub: {error}") from None

    # DuckDB counts the function's parameters.
    parameters = [
        Parameter(f"x{index}", Parameter.POSITIONAL_ONLY) for index in range(len(kernel.parameters))
    ]
    call.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    return call
