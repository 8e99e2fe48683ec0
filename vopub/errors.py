"""The few kinds of fault that vopub reports, each with its place and its remedy."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One fault or notice: what is wrong, where, and what to do about it."""

    message: str
    place: str = ""
    remedy: str = ""

    def __str__(self) -> str:
        head = f"{self.place}: {self.message}" if self.place else self.message
        return f"{head}\n{self.remedy}" if self.remedy else head


class VopubError(Exception):
    """A fault in what vopub was given. Its text is complete, so it needs no traceback."""

    def __init__(self, message: str | Iterable[Problem], *, place: str = "", remedy: str = "") -> None:
        self.problems = (Problem(message, place, remedy),) if isinstance(message, str) else tuple(message)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class DescriptorError(VopubError):
    """A resource descriptor cannot be used."""


class DataError(VopubError):
    """A data file is missing, unreadable, or at odds with its descriptor."""


class QueryError(VopubError):
    """A query cannot be run, or failed while it ran."""


class SiteError(VopubError):
    """A site cannot be read, written or served."""
