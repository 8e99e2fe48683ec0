"""A folder of resource files. Readers take no lock, and writers take turns."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import duckdb

from vopub.engines.duckdb.resource_file import SUFFIX, ResourceFileWriter, resource_path, sync
from vopub.engines.duckdb.snapshot import DuckDBSnapshot
from vopub.engines.interface import Budget
from vopub.engines.manifest import Manifest
from vopub.errors import SiteError


class DuckDBEngine:
    """The folder is made by the first import."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder.absolute()
        self._staging = self._folder / ".staging"

    def version(self) -> tuple[tuple[str, int, int, int], ...]:
        found = []
        for path in self._files():
            with self._reading(), suppress(FileNotFoundError):
                status = path.stat()
                found.append((path.name, status.st_ino, status.st_mtime_ns, status.st_size))
        return tuple(found)

    def snapshot(self, budget: Budget | None = None) -> DuckDBSnapshot:
        self._clear_litter()
        while True:
            before = self.version()
            try:
                return DuckDBSnapshot(self._files(), self._modified(), budget)
            except SiteError:
                # A file may have been removed since the folder was listed.
                if self.version() == before:
                    raise

    def names(self) -> list[str]:
        return [path.stem for path in self._files()]

    def manifest(self, name: str) -> Manifest | None:
        if name.lower() not in self.names():
            return None
        return DuckDBSnapshot([resource_path(self._folder, name)]).manifests[0]

    @contextmanager
    def writer(self, on_wait: Callable[[], None]) -> Iterator[ResourceFileWriter]:
        if "?" in str(self._folder):  # DuckDB takes what follows for the query part of a URL.
            raise SiteError(
                'the path of a site cannot contain "?".',
                place=str(self._folder),
                remedy="Choose another --site.",
            )
        with self._writing(on_wait):
            self._staging.mkdir()
            try:
                with closing(ResourceFileWriter(self._staging, self._folder)) as writer:
                    yield writer
            finally:
                shutil.rmtree(self._staging, ignore_errors=True)

    def remove(self, name: str) -> None:
        with self._writing(on_wait=lambda: None):
            if name.lower() in self.names():
                resource_path(self._folder, name).unlink()
                sync(self._folder)

    def _files(self) -> list[Path]:
        with self._reading(), suppress(FileNotFoundError):
            paths = self._folder.iterdir()
            return sorted(path for path in paths if path.suffix == SUFFIX and not path.name.startswith("."))
        return []

    def _modified(self) -> datetime | None:
        with self._reading(), suppress(FileNotFoundError):
            return datetime.fromtimestamp(self._folder.stat().st_mtime, UTC)
        return None

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise SiteError(
                f"the site cannot be read: {error.strerror}.",
                place=str(self._folder),
                remedy="Check --site and the folder's permissions.",
            ) from error

    @contextmanager
    def _writing(self, on_wait: Callable[[], None]) -> Iterator[None]:
        """The system frees the lock of a killed process, so whatever lies in staging then is litter."""
        from filelock import FileLock, Timeout

        lock = FileLock(self._folder / ".lock")
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            try:
                lock.acquire(blocking=False)
            except Timeout:
                on_wait()
                lock.acquire()
            shutil.rmtree(self._staging, ignore_errors=True)
            yield
        except BrokenPipeError:
            raise
        except (OSError, duckdb.Error) as error:
            raise SiteError(
                f"the site cannot be written: {_reason(error)}.",
                place=str(self._folder),
                remedy="Check the free space and the permissions there, or choose another --site.",
            ) from error
        finally:
            lock.release()

    def _clear_litter(self) -> None:
        """A reader tidies up after a killed import if it may, but never waits for a running one."""

        def give_up() -> None:
            raise SiteError("An import is running.")

        with suppress(SiteError, OSError):
            if self._staging.exists():
                with self._writing(on_wait=give_up):
                    pass


def _reason(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    if isinstance(error, duckdb.OutOfMemoryException):
        return "there is too little memory or disk space to sort the rows"
    # DuckDB ends its message with the system's own words, such as "No space left on device".
    return str(error).partition("\n")[0].rpartition(": ")[2].strip('".')
