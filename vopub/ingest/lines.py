"""Cut a stream of bytes into runs of whole lines, whatever its line ends."""

import codecs
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vopub.errors import DataError
from vopub.ingest.chunks import Bytes, Indices

BLANK, LF = 32, 10
_LONGEST_LINE = 1 << 24
# DOS programs end a file with Ctrl-Z.
_TRAILER = b" \t\r\n\x1a"


@dataclass(frozen=True)
class Lines:
    """Consecutive lines. Each ends with an LF in `data`, even if the file's last one is not `terminated`."""

    data: Bytes
    ends: Indices
    first_number: int
    terminated: bool = True

    @property
    def lengths(self) -> Indices:
        return np.diff(self.ends, prepend=-1) - 1

    def matrix(self, width: int) -> Bytes:
        """A row for each line, cut or padded with blanks to `width`."""
        lengths = self.lengths
        if lengths.min() == lengths.max():
            rows = self.data.reshape(len(lengths), -1)[:, :-1][:, :width]
            matrix = np.full((len(rows), width), BLANK, np.uint8)
            matrix[:, : rows.shape[1]] = rows
            return matrix
        padded = np.concatenate([self.data, np.full(width, BLANK, np.uint8)])
        windows: Bytes = sliding_window_view(padded, width)[self.ends - lengths]
        np.putmask(windows, np.arange(width, dtype=np.int32) >= lengths.astype(np.int32)[:, None], BLANK)
        return windows

    def by_character(self) -> "Lines":
        """The same lines with only the first byte of each UTF-8 character."""
        data = self.data[self.data & 0xC0 != 0x80]
        return Lines(data, np.flatnonzero(data == LF), self.first_number, self.terminated)


def split_lines(blocks: Iterable[bytes], place: str, most: int) -> Iterator[Lines]:
    """Runs of at most `most` lines, without a byte-order mark or the blank lines at the file's end."""
    number = 1
    for text, terminated in _whole_lines(blocks, place):
        data = np.frombuffer(text, np.uint8)
        ends = np.flatnonzero(data == LF)
        for index in range(0, len(ends), most):
            start, run = ends[index - 1] + 1 if index else 0, ends[index : index + most]
            yield Lines(data[start : run[-1] + 1], run - start, number, terminated or run[-1] != ends[-1])
            number += len(run)


def _whole_lines(blocks: Iterable[bytes], place: str) -> Iterator[tuple[bytes, bool]]:
    rest, end = b"", b""
    for index, block in enumerate(blocks):
        text = rest + block if index else _without_mark(block, place)
        end = end or _line_end(text[:-1])
        # The last line that has text is held back, with any blank ones: the file may end there.
        cut = text.rfind(end, 0, len(text.rstrip(_TRAILER))) + 1 if end else 0
        cut += end == b"\r" and cut > 0 and text[cut : cut + 1] == b"\n"
        if cut:
            yield _with_lf(text[:cut], end), True
        rest = text[cut:]
        if len(rest) > _LONGEST_LINE:
            raise DataError(
                f"there is a stretch of over {_LONGEST_LINE:,} bytes that ends no record.",
                place=place,
                remedy="Check that this is the right file, and that each record is on a line of its own.",
            )
    if length := len(rest.rstrip(_TRAILER)):
        after = rest[length:]
        blanks = len(after) - len(after.lstrip(b" "))
        text = _with_lf(rest[: length + blanks], end or _line_end(rest))
        yield text + b"\n", b"\n" in after or b"\r" in after


def _without_mark(start: bytes, place: str) -> bytes:
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise DataError("the file is in UTF-16.", place=place, remedy="Save it as UTF-8 or ASCII.")
    return start.removeprefix(codecs.BOM_UTF8)


def _line_end(text: bytes) -> bytes:
    """The commoner line end, so that a stray CR inside a record does not make two records of it."""
    if b"\r" in text and text.count(b"\r") - text.count(b"\r\r\n") > 2 * text.count(b"\n"):
        return b"\r"
    return b"\n" if b"\n" in text else b""


def _with_lf(text: bytes, end: bytes) -> bytes:
    if b"\r" not in text:
        return text
    text = text.replace(b"\r\n", b"\n")
    # A file that was converted twice has CR CR LF.
    return text.replace(b"\r", b"\n") if end == b"\r" else text.replace(b"\r\n", b"\n")
