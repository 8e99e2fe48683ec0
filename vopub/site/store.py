"""A site's stored resources, and the latest view of them."""

import os
import re
import threading
from collections.abc import Hashable, Sequence
from functools import cached_property
from pathlib import Path

from vopub.engines.interface import Budget, Engine
from vopub.errors import SiteError
from vopub.names import nearest
from vopub.site.datestamps import changing_stamps, restamped
from vopub.site.publication import GuestTable, Publication
from vopub.site.reports import Resource
from vopub.site.settings import Settings, load_settings


class Store:
    """Any number of threads may share one, and any number of processes may each have their own."""

    def __init__(
        self,
        path: Path,
        budget: Budget | None = None,
        guests: Sequence[GuestTable] = (),
        settings: Settings | None = None,
    ) -> None:
        self._settings = settings
        self._budget = budget
        self._guests = guests
        self.path = path.absolute()
        self.rejects = self.path / "rejected"
        self._latest: tuple[Hashable, Publication] | None = None
        self._opening = threading.Lock()

    @property
    def settings(self) -> Settings:
        """Those that were given, or else the site's file as it is now."""
        return self._settings or load_settings(self.path)

    @cached_property
    def engine(self) -> Engine:
        choice, folder = self.settings.engine, self.path / "store"
        if choice.kind == "duckdb":
            from vopub.engines.duckdb.engine import DuckDBEngine

            return DuckDBEngine(folder)
        from vopub.engines.spark.engine import SparkEngine

        place = str(choice.warehouse)
        place = place if re.match(r"\w[\w+.-]+:/", place) else str((self.path / place).resolve())
        return SparkEngine(folder, str(choice.url), place, choice.options)

    def current(self) -> Publication:
        """What is published now. Whoever holds an earlier publication can go on using it."""
        with self._opening:
            # The version is taken first, so an import that arrives meanwhile is seen next time.
            version = self.engine.version()
            if self._latest is None or self._latest[0] != version:
                if not os.path.isdir(self.path):  # noqa: PTH112 (Path.is_dir can raise)
                    raise SiteError(
                        "there is no site here.",
                        place=str(self.path),
                        remedy="Make one with vopub import or vopub demo, or name another with --site.",
                    )
                self._latest = version, Publication(self.engine.snapshot(self._budget), self._guests)
            return self._latest[1]

    def resources(self) -> list[Resource]:
        return [
            Resource(
                manifest.descriptor.name,
                manifest.descriptor.title,
                {table.name: table.rows or 0 for table in manifest.schema.tables},
                manifest.imported,
            )
            for manifest in self.engine.snapshot().manifests
        ]

    def require(self, name: str) -> None:
        """Raises SiteError unless a resource of this name is stored, readable or not."""
        names = self.engine.names()
        if name.lower() not in names:
            close = nearest(name, names)
            raise SiteError(
                f'there is no resource "{name}".',
                place=str(self.path),
                remedy=f"Did you mean {close}?" if close else "vopub list shows what is imported.",
            )

    def remove(self, name: str) -> None:
        self.require(name)
        if publisher := self.settings.publisher:
            with changing_stamps(self.path) as stamps:
                self.engine.remove(name)
                identifier = f"ivo://{publisher.authority}/{name}".lower()
                stamps[identifier] = restamped(stamps.get(identifier), "")
        else:
            self.engine.remove(name)
        (self.rejects / f"{name.lower()}.csv").unlink(missing_ok=True)
