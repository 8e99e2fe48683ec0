"""What a site needs of an engine."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

import pyarrow as pa

from vopub.descriptor.fields import PublishedTable
from vopub.engines.manifest import Manifest

if TYPE_CHECKING:
    from vopub.adql.translate import Translation


@dataclass(frozen=True)
class Upload:
    """A table that lives for one query."""

    table: PublishedTable
    rows: pa.Table


@dataclass(frozen=True)
class Budget:
    """What the queries of a service may use together. The numbers are named as in the site's settings."""

    memory_mb: int
    spill_mb: int
    spill_folder: Path


class Execution(Protocol):
    """One running statement. Every failure is a QueryError that is fit for a stranger to read."""

    def batches(self) -> Iterator[pa.RecordBatch]:
        """The rows, once, as they are computed, in the Arrow types of the result's fields."""

    def cancel(self) -> None:
        """Make `batches` fail soon. Any thread may call this at any time, and it does not block."""

    def close(self) -> None: ...


class Snapshot(Protocol):
    """The resources as they were at one moment. Later imports and removals do not reach it."""

    @property
    def manifests(self) -> Sequence[Manifest]: ...

    @property
    def modified(self) -> datetime:
        """When a resource was last imported or removed."""

    def add_table(self, table: PublishedTable, rows: pa.Table) -> object:
        """Let queries name a small table that lives only as long as the snapshot."""

    def translate(
        self, adql: str, max_rows: int | None = None, uploads: Sequence[Upload] = ()
    ) -> "Translation": ...

    def execute(self, translation: "Translation", uploads: Sequence[Upload] = ()) -> Execution: ...

    def scan(self, table: PublishedTable) -> Execution:
        """All rows of a table, in the order in which they were given."""


class Rows(Protocol):
    """The checked rows of a table that is being imported."""

    @property
    def size(self) -> int:
        """The bytes in its files."""

    def batches(self) -> Iterator[pa.RecordBatch]: ...


class ResourceWriter(Protocol):
    """A new version of a resource, which no reader sees before `publish`."""

    def write_table(self, table: PublishedTable, rows: Rows) -> None:
        """Whatever `rows` raises comes out unchanged."""

    def publish(self, manifest: Manifest) -> None:
        """Replace the earlier version, if any, in one step."""


class Engine(Protocol):
    """The stored resources of one site. Names are compared without regard to case."""

    def version(self) -> Hashable:
        """A value that changes with each import and removal. It is cheap enough for every request."""

    def snapshot(self, budget: Budget | None = None) -> Snapshot: ...

    def names(self) -> list[str]:
        """The resources in lower case, including any that cannot be read."""

    def manifest(self, name: str) -> Manifest | None:
        """None if there is no such resource."""

    def writer(self, on_wait: Callable[[], None]) -> AbstractContextManager[ResourceWriter]:
        """Keeps other writers out. `on_wait` is called if one has to finish first."""

    def remove(self, name: str) -> None: ...
