"""A folder of DuckDB files."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import duckdb

from vopub.engines.duckdb.resource_file import SUFFIX, ResourceFileWriter
from vopub.engines.duckdb.snapshot import DuckDBSnapshot
from vopub.engines.folder import ResourceFolder
from vopub.engines.interface import Budget
from vopub.engines.manifest import Manifest
from vopub.errors import SiteError


class DuckDBEngine(ResourceFolder):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder, SUFFIX)

    def snapshot(self, budget: Budget | None = None) -> DuckDBSnapshot:
        return self._consistently(lambda files: DuckDBSnapshot(files, self._modified(), budget))

    def manifest(self, name: str) -> Manifest | None:
        return DuckDBSnapshot([self._path(name)]).manifests[0] if name.lower() in self.names() else None

    @contextmanager
    def writer(self, on_wait: Callable[[], None]) -> Iterator[ResourceFileWriter]:
        if "?" in str(self._folder):  # DuckDB takes what follows for the query part of a URL.
            raise SiteError(
                'the path of a site cannot contain "?".',
                place=str(self._folder),
                remedy="Choose another --site.",
            )
        with self._staged(on_wait):
            try:
                with closing(ResourceFileWriter(self._staging, self._switch)) as writer:
                    yield writer
            except duckdb.Error as error:
                raise OSError(_reason(error)) from error


def _reason(error: Exception) -> str:
    if isinstance(error, duckdb.OutOfMemoryException):
        return "there is too little memory or disk space to sort the rows"
    # DuckDB ends its message with the system's own words, such as "No space left on device".
    return str(error).partition("\n")[0].rpartition(": ")[2].strip('".')
