"""A fault in a descriptor, placed by the keys that lead to it. The loader turns those into a line."""

from collections.abc import Iterable
from dataclasses import dataclass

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
