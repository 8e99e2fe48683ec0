"""What a site publishes at one moment."""

from collections.abc import Sequence

from vopub.engines.interface import Snapshot, Upload
from vopub.metadata.tap_schema import tap_schema_rows, with_tap_schema
from vopub.site.query import Query
from vopub.site.uploads import require_distinct


class Publication:
    """Metadata and rows that agree with each other, and never change.

    `resources` has one schema for each of the `descriptors`. `schemas` has TAP_SCHEMA after them.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self.modified = snapshot.modified
        self.descriptors = tuple(manifest.descriptor for manifest in snapshot.manifests)
        self.resources = tuple(manifest.schema for manifest in snapshot.manifests)
        self.schemas = tuple(with_tap_schema(self.resources))
        for table, rows in tap_schema_rows(self.resources):
            snapshot.add_table(table, rows)

    def prepare(self, adql: str, max_rows: int | None = None, uploads: Sequence[Upload] = ()) -> Query:
        """Translate a query, and run nothing yet. Raises QueryError."""
        require_distinct(uploads)
        # One row more than is wanted tells whether the result overflows.
        translation = self._snapshot.translate(adql, None if max_rows is None else max_rows + 1, uploads)
        return Query(self._snapshot, adql, translation, max_rows, uploads)
