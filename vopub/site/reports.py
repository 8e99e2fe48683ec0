"""What the site's operations tell their caller."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from vopub.errors import Problem


@dataclass(frozen=True)
class Report:
    """What a check or an import found.

    `tables` has the number of rows read for each table, and `missing` the file of each table that was
    left out because the file is not there.
    """

    name: str
    tables: Mapping[str, int]
    missing: Mapping[str, str]
    notices: tuple[Problem, ...]


@dataclass(frozen=True)
class Resource:
    """An imported resource. `tables` has the number of rows in each table."""

    name: str
    title: str
    tables: Mapping[str, int]
    imported: datetime
