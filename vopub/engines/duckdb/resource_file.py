"""The file of one resource: a table `manifest`, and `t0`, `t1` and so on for the tables that it lists."""

import os
from collections.abc import Iterable
from pathlib import Path

import duckdb
import pyarrow as pa

from vopub.adql.catalog import StoredTable
from vopub.descriptor.fields import PublishedTable
from vopub.engines.duckdb.connection import Connection, attach, connect, interruptibly
from vopub.engines.duckdb.tables import create_table, stored_table
from vopub.engines.manifest import Manifest
from vopub.errors import SiteError

SUFFIX = ".duckdb"
# A cone reads the row groups that its cells touch, and DuckDB's default is 122,880 rows.
_ROW_GROUP_ROWS = 16_384
# Beyond this, the sort goes on in files beside the new resource.
_SORT_MEMORY = "500MB"


def resource_path(folder: Path, name: str) -> Path:
    return folder / f"{name.lower()}{SUFFIX}"


def attach_resource(connection: Connection, path: Path, alias: str) -> Manifest:
    """The manifest is read from the attached file, so the two agree even if the path is replaced."""
    try:
        attach(connection, path, alias, "READ_ONLY")
        ((text,),) = connection.execute(f"SELECT content FROM {alias}.main.manifest").fetchall()
    except (duckdb.Error, ValueError) as error:
        if not os.access(path, os.R_OK):
            raise SiteError(
                "this file cannot be read.", place=str(path), remedy="Check its permissions."
            ) from error
        raise SiteError(
            "this file is damaged, or was not written by this or an earlier version of vopub.",
            place=str(path),
            remedy=f"Upgrade vopub, import the resource again with --force, or run: vopub remove {path.stem}",
        ) from error
    return Manifest.from_json(text, str(path))


def stored_tables(manifest: Manifest, alias: str) -> list[StoredTable]:
    return [stored_table(table, alias, number) for number, table in enumerate(manifest.schema.tables)]


class ResourceFileWriter:
    """Builds a file in `staging`, and moves it to `folder`. Tables must come in the descriptor's order."""

    def __init__(self, staging: Path, folder: Path) -> None:
        self._folder = folder
        self._path = staging / f"new{SUFFIX}"
        self._written: list[str] = []
        self._connection = connect(staging / "spill", memory_limit=_SORT_MEMORY)
        # An unfinished file is thrown away, so a write-ahead log would be of no use.
        options = f"ROW_GROUP_SIZE {_ROW_GROUP_ROWS}, RECOVERY_MODE no_wal_writes"
        attach(self._connection, self._path, "staged", options)

    def write_table(self, table: PublishedTable, batches: Iterable[pa.RecordBatch]) -> None:
        create_table(self._connection, stored_table(table, "staged", len(self._written)), batches)
        self._written.append(table.name)

    def publish(self, manifest: Manifest) -> None:
        if self._written != [table.name for table in manifest.schema.tables]:
            raise ValueError("The manifest does not list the tables that were written.")
        self._connection.execute(
            "CREATE TABLE staged.main.manifest AS SELECT ? AS content", [manifest.to_json()]
        )
        # Closing would make the checkpoint too, but would keep quiet about a full disk.
        interruptibly(self._connection, lambda: self._connection.execute("CHECKPOINT staged"))
        self.close()
        sync(self._path)
        self._path.replace(resource_path(self._folder, manifest.descriptor.name))
        sync(self._folder)

    def close(self) -> None:
        self._connection.close()


def sync(path: Path) -> None:
    """Wait until a file, or a folder's list of files, is on the disk."""
    if os.name != "posix":
        return
    handle = os.open(path, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
