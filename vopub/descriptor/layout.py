"""Where a field lies in a fixed-width record, and how it is written there."""

import re
from dataclasses import dataclass
from typing import Literal, Self, cast


@dataclass(frozen=True)
class ByteRange:
    """Bytes `first` to `last` of a record, counted from 1 and inclusive, as a ReadMe counts them."""

    first: int
    last: int

    @classmethod
    def parse(cls, text: str) -> Self:
        match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:-\s*([0-9]{1,9})\s*)?", text)
        if not match:
            raise ValueError(f'"{text}" is not a byte range.\nWrite it as 9-14, or as 16 for a single byte.')
        first, last = int(match[1]), int(match[2] or match[1])
        if not 1 <= first <= last:
            raise ValueError(
                f"the byte range {text} is empty.\nCount from 1, and put the first byte before the last."
            )
        return cls(first, last)

    @property
    def width(self) -> int:
        return self.last - self.first + 1

    def __str__(self) -> str:
        return str(self.first) if self.width == 1 else f"{self.first}-{self.last}"


FormatKind = Literal["A", "I", "F", "E"]
_COUNT = "[1-9][0-9]{0,8}"


@dataclass(frozen=True)
class FieldFormat:
    """A Fortran edit descriptor such as `F7.2`. With a repeat count, as in `66I3`, it is an array."""

    kind: FormatKind
    width: int
    decimals: int = 0
    repeat: int = 1

    @classmethod
    def parse(cls, text: str) -> Self:
        match = re.fullmatch(rf"({_COUNT})?([AIFED])({_COUNT})(?:\.([0-9]{{1,2}}))?", text.strip().upper())
        if not match or (match[2] in "AI" and match[4]):
            raise ValueError(
                f'"{text}" is not a field format.\n'
                "Write A10 for text, I6 for an integer, F7.2 or E10.3 for a real number, 15F7.2 for an array."
            )
        kind = cast(FormatKind, match[2].replace("D", "E"))
        return cls(kind, int(match[3]), int(match[4] or 0), int(match[1] or 1))

    @property
    def total_width(self) -> int:
        return self.width * self.repeat

    def __str__(self) -> str:
        repeat = self.repeat if self.repeat > 1 else ""
        decimals = f".{self.decimals}" if self.kind in "FE" else ""
        return f"{repeat}{self.kind}{self.width}{decimals}"
