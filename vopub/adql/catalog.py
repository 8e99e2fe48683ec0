"""What a query can name, and where an engine keeps it."""

from dataclasses import dataclass

from vopub.descriptor.fields import PublishedTable

UPLOAD_SCHEMA = "TAP_UPLOAD"


@dataclass(frozen=True)
class StoredTable:
    """A published table together with its names inside the engine.

    `path` is the table's dotted name, and `columns` has one name for each field. `cell` names the
    hidden column of HEALPix cells (see `sky.healpix`) by which the rows are sorted, if there is one.
    Each of the `indexed` columns has a table of its own, with each `entry` and the `place` of its row.
    """

    table: PublishedTable
    path: tuple[str, ...]
    columns: tuple[str, ...]
    cell: str | None = None
    indexed: frozenset[str] = frozenset()

    def index_path(self, column: str) -> tuple[str, ...]:
        return (*self.path[:-1], f"{self.path[-1]}_{column}")
