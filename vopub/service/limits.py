"""What one client may ask of the service."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    default_rows: int = 1_000_000
    max_rows: int = 100_000_000
    request_bytes: int = 4 * 2**20
    query_threads: int = 32

    def rows_for(self, maxrec: int | None) -> int:
        """The row limit of one query. A MAXREC above the hard limit is lowered (DALI section 3.4.4)."""
        return min(self.default_rows if maxrec is None else maxrec, self.max_rows)
