"""A fault in a descriptor, placed by the keys that lead to it. The loader turns those into a line."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from vopub.descriptor.model import Column, Table
from vopub.names import nearest

KeyPath = tuple[str | int, ...]


@dataclass(frozen=True)
class Finding:
    path: KeyPath
    message: str
    remedy: str
    is_notice: bool = False


def suggestion(word: str, candidates: Iterable[str], otherwise: str) -> str:
    """A remedy that names the nearest candidate, if one is near."""
    close = nearest(word, candidates)
    return f'Did you mean "{close}"?' if close else otherwise


def under(path: KeyPath, findings: Iterable[Finding]) -> Iterator[Finding]:
    return (replace(finding, path=(*path, *finding.path)) for finding in findings)


def find_column(table: Table, name: str) -> Column | None:
    return next((column for column in table.columns if column.name == name), None)


def no_such_column(path: KeyPath, table: Table, name: str) -> Finding:
    remedy = suggestion(name, (column.name for column in table.columns), "Name one of its columns.")
    return Finding(path, f'{table.name} has no column "{name}".', remedy)
