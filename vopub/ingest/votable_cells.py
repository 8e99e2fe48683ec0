"""The cells of a VOTable as Arrow arrays (VOTable 1.4 sections 5 and 6). Faults are ValueError."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

ELEMENT_CODES = {
    **{"boolean": "u1", "bit": "u1", "unsignedByte": "u1", "char": "u1", "unicodeChar": "u2"},
    **{"short": "i2", "int": "i4", "long": "i8", "float": "f4", "double": "f8"},
    **{"floatComplex": "f4", "doubleComplex": "f8"},
}
_TRUTHS = {"t": True, "true": True, "1": True, "f": False, "false": False, "0": False, "?": None}
# A NULL takes the room of a whole cell when it is written, so a tiny file could ask for a huge result.
_LARGEST_FIXED_ARRAY = 100_000
_MOST_NULL_ELEMENTS = 1_000_000
_NULL_ELEMENTS_PER_CELL = 100


@dataclass(frozen=True)
class Layout:
    """How a FIELD's cells are written. `null` is the value that stands for none."""

    name: str
    datatype: str
    arraysize: str
    null: str | None

    def __post_init__(self) -> None:
        if self.block > _LARGEST_FIXED_ARRAY and not self.is_text:
            raise ValueError(f'the arrays of "{self.name}" exceed {_LARGEST_FIXED_ARRAY:,} elements')

    @cached_property
    def is_text(self) -> bool:
        return self.datatype in ("char", "unicodeChar")

    @cached_property
    def is_variable(self) -> bool:
        return self.arraysize.endswith("*")

    @cached_property
    def parts(self) -> int:
        return 2 if self.datatype.endswith("Complex") else 1

    @cached_property
    def block(self) -> int:
        """The elements of a cell or, if its length varies, of one step along its last axis."""
        return math.prod(int(axis) for axis in self.arraysize.split("x") if axis.isdigit()) * self.parts

    @cached_property
    def width(self) -> int:
        return np.dtype(ELEMENT_CODES[self.datatype]).itemsize

    def size(self, count: int) -> int:
        """The bytes that `count` elements take."""
        return (count + 7) // 8 if self.datatype == "bit" else count * self.width

    @property
    def is_array(self) -> bool:
        return not self.is_text and (bool(self.arraysize) or self.parts == 2)

    @property
    def element_type(self) -> pa.DataType:
        if self.is_text or self.datatype in ("boolean", "bit"):
            return pa.string() if self.is_text else pa.bool_()
        return pa.from_numpy_dtype(np.dtype(ELEMENT_CODES[self.datatype]))

    @property
    def arrow_type(self) -> pa.DataType:
        return pa.list_(self.element_type) if self.is_array else self.element_type


def from_tabledata(layouts: Sequence[Layout], cells: pa.Array, counts: NDArray[np.intp]) -> list[pa.Array]:
    """`cells` has the text of every TD, row after row, and `counts` the number of them in each row."""
    if len(wrong := np.flatnonzero(counts != len(layouts))):
        raise ValueError(f"row {wrong[0] + 1} has {counts[wrong[0]]} cells for {len(layouts)} FIELDs")
    columns = [
        _from_texts(layout, cells.take(np.arange(index, len(cells), len(layouts))))
        for index, layout in enumerate(layouts)
    ]
    unwritten = sum(
        column.null_count * layout.block
        for layout, column in zip(layouts, columns, strict=True)
        if layout.is_array and not layout.is_variable
    )
    # Elements that the document spells out are paid for, so a large table may have more NULLs.
    if unwritten > _MOST_NULL_ELEMENTS + _NULL_ELEMENTS_PER_CELL * len(cells) + cells.nbytes:
        raise ValueError(
            f"its empty array cells stand for {unwritten:,} elements, too many for its size;"
            " end their arraysize with *"
        )
    return columns


def _from_texts(layout: Layout, texts: pa.Array) -> pa.Array:
    if layout.is_text:
        return _without(_without(texts, ""), layout.null) if layout.null else _without(texts, "")
    if not layout.is_array and layout.element_type != pa.bool_():
        # What Arrow refuses is either spelt unusually or faulty, and the way below tells which.
        with contextlib.suppress(pa.ArrowInvalid):
            numbers = _without(pc.ascii_trim_whitespace(texts), "").cast(layout.element_type)
            return _with_nulls(layout, numbers)
    cells = texts.to_pylist()
    if layout.datatype == "bit":
        words = [list("".join(text.split())) for text in cells]
    else:
        words = [text.replace(",", " ").split() if layout.is_array else text.split() for text in cells]
    elements = _elements(layout, [word for cell in words for word in cell])
    return _cells(layout, elements, [len(cell) or None for cell in words])


def _without(values: pa.Array, marker: str | float) -> pa.Array:
    return _masked(values, pc.equal(values, pa.scalar(marker, values.type)))


def _masked(values: pa.Array, is_null: pa.Array) -> pa.Array:
    return pc.if_else(is_null, pa.scalar(None, values.type), values) if is_null.true_count else values


def _with_nulls(layout: Layout, elements: pa.Array) -> pa.Array:
    if layout.null is not None and elements.type != pa.bool_() and layout.null.strip():
        elements = _without(elements, _elements(layout, [layout.null.strip()])[0].as_py())
    return _masked(elements, pc.is_nan(elements)) if pa.types.is_floating(elements.type) else elements


def _elements(layout: Layout, words: list[str]) -> pa.Array:
    kind = layout.element_type
    try:
        if kind == pa.bool_():
            return pa.array([_TRUTHS[word.lower()] for word in words], kind)
        if pa.types.is_floating(kind):
            return pa.array(words, pa.string()).cast(kind)
        return pa.array([_integer(word, kind) for word in words], kind)
    except (KeyError, ValueError, OverflowError, pa.ArrowException) as error:
        raise ValueError(f'a value of "{layout.name}" is no {layout.datatype} ({error})') from None


def _integer(word: str, kind: pa.DataType) -> int:
    if word[:2].lower() != "0x":
        return int(word.replace("_", "?"))
    # Hexadecimal digits are the bits of the number, its sign bit included.
    value = int(word, 16)
    return value - 2**kind.bit_width if kind != pa.uint8() and value >> (kind.bit_width - 1) == 1 else value


def _cells(layout: Layout, elements: pa.Array, lengths: Sequence[int | None]) -> pa.Array:
    """`lengths` has None for a cell without a value."""
    for row, length in enumerate(lengths, 1):
        if length is not None and (length % layout.block if layout.is_variable else length != layout.block):
            raise ValueError(f'"{layout.name}" has {length} values in row {row}')
    missing = np.array([length is None for length in lengths], bool)
    elements = _with_nulls(layout, elements)
    offsets = np.cumsum([0, *(length or 0 for length in lengths)])
    if layout.is_array:
        return pa.ListArray.from_arrays(pa.array(offsets, pa.int32()), elements, mask=pa.array(missing))
    return elements.take(pa.array(offsets[:-1], mask=missing))


def from_binary(layouts: Sequence[Layout], content: bytes, *, has_flags: bool) -> list[pa.Array]:
    flag_bytes = (len(layouts) + 7) // 8 * has_flags
    edges = list(accumulate((layout.size(layout.block) for layout in layouts), initial=flag_bytes))
    if not content or len(content) % edges[-1] or any(layout.is_variable for layout in layouts):
        return _walked(layouts, content, flag_bytes)
    rows = np.frombuffer(content, np.uint8).reshape(-1, edges[-1])
    columns = []
    for index, layout in enumerate(layouts):
        missing = rows[:, index // 8] & 0x80 >> index % 8 > 0 if has_flags else np.zeros(len(rows), bool)
        columns.append(_from_fixed(layout, rows[:, edges[index] : edges[index + 1]], missing))
    return columns


def _from_fixed(layout: Layout, cells: NDArray[np.uint8], missing: NDArray[np.bool_]) -> pa.Array:
    """`cells` has a row of bytes for each cell."""
    present = cells[~missing] if missing.any() else cells
    if layout.is_text:
        elements = _decoded(layout, present.view(f"V{layout.size(layout.block)}").ravel().tolist())
    elif layout.datatype != "bit":
        elements = _with_nulls(layout, _unpacked(layout, present))
    elif layout.is_array:
        elements = pa.array(np.unpackbits(present, axis=1, count=layout.block).ravel() > 0)
    else:
        elements = pa.array(present.ravel() > 0)
    if layout.is_array:
        offsets = pa.array(np.append(0, np.cumsum(~missing) * layout.block), pa.int32())
        return pa.ListArray.from_arrays(offsets, elements, mask=pa.array(missing))
    return elements.take(pa.array(np.cumsum(~missing) - 1, mask=missing)) if missing.any() else elements


def _walked(layouts: Sequence[Layout], content: bytes, flag_bytes: int) -> list[pa.Array]:
    """Where rows differ in length, only a walk through them finds the cells."""
    pieces: list[list[bytes]] = [[] for _ in layouts]
    lengths: list[list[int | None]] = [[] for _ in layouts]
    at = 0
    while at < len(content):
        flags, at = content[at : at + flag_bytes], at + flag_bytes
        for index, layout in enumerate(layouts):
            count = layout.block
            if layout.is_variable:
                count, at = int.from_bytes(content[at : at + 4]) * layout.parts, at + 4
            size = layout.size(count)
            if at + size > len(content):
                raise ValueError(f"its data end within row {len(lengths[index]) + 1}")
            is_null = flag_bytes and flags[index // 8] & 0x80 >> index % 8
            lengths[index].append(None if is_null else count)
            pieces[index].append(b"" if is_null else content[at : at + size])
            at += size
    return [_from_pieces(*column) for column in zip(layouts, pieces, lengths, strict=True)]


def _from_pieces(layout: Layout, pieces: list[bytes], lengths: list[int | None]) -> pa.Array:
    if layout.is_text:
        return _decoded(layout, pieces)
    if layout.datatype == "bit":
        bits = [
            np.unpackbits(np.frombuffer(p, np.uint8), count=n or 0)
            for p, n in zip(pieces, lengths, strict=True)
        ]
        # Writers disagree on which bit of its byte a single one is.
        bits = bits if layout.is_array else [np.array([any(p)][: len(p)], np.uint8) for p in pieces]
        return _cells(layout, pa.array(np.concatenate([np.zeros(0, np.uint8), *bits]) > 0), lengths)
    return _cells(layout, _unpacked(layout, np.frombuffer(b"".join(pieces), np.uint8)), lengths)


def _decoded(layout: Layout, pieces: list[bytes]) -> pa.Array:
    encoding = "utf-8" if layout.datatype == "char" else "utf-16-be"
    texts = [piece.decode(encoding).partition("\0")[0] for piece in pieces]
    return _from_texts(layout, pa.array(texts, pa.string()))


def _unpacked(layout: Layout, content: NDArray[np.uint8]) -> pa.Array:
    code = ELEMENT_CODES[layout.datatype]
    numbers = content.view(f">{code}").astype(code).ravel()
    if layout.datatype == "boolean":
        return pa.array(np.isin(numbers, list(b"Tt1")), mask=~np.isin(numbers, list(b"TtFf01")))
    return pa.array(numbers)
