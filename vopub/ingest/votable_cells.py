"""The cells of a VOTable as Arrow arrays (VOTable 1.4 sections 5 and 6). Faults are ValueError."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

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


def from_tabledata(layouts: Sequence[Layout], cells: pa.Array) -> list[pa.Array]:
    """`cells` has the text of every TD, row after row."""
    columns = [
        from_texts(layout, cells.take(np.arange(index, len(cells), len(layouts))).to_pylist())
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


def from_texts(layout: Layout, cells: Sequence[str]) -> pa.Array:
    if layout.is_text:
        return pa.array([text if text and text != layout.null else None for text in cells], pa.string())
    if layout.datatype == "bit":
        words = [list("".join(text.split())) for text in cells]
    else:
        words = [text.replace(",", " ").split() if layout.is_array else text.split() for text in cells]
    elements = _elements(layout, [word for cell in words for word in cell])
    return _cells(layout, elements, [len(cell) or None for cell in words])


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
    if layout.null is not None and elements.type != pa.bool_() and layout.null.strip():
        elements = pc.if_else(pc.equal(elements, _elements(layout, [layout.null.strip()])[0]), None, elements)
    if pa.types.is_floating(elements.type):
        elements = pc.if_else(pc.is_nan(elements), None, elements)
    missing = np.array([length is None for length in lengths], bool)
    offsets = np.cumsum([0, *(length or 0 for length in lengths)])
    if layout.is_array:
        return pa.ListArray.from_arrays(pa.array(offsets, pa.int32()), elements, mask=pa.array(missing))
    return elements.take(pa.array(offsets[:-1], mask=missing))


def from_binary(layouts: Sequence[Layout], content: bytes, *, has_flags: bool) -> list[pa.Array]:
    """Rows differ in length, so only a walk through them finds the cells."""
    flag_bytes = (len(layouts) + 7) // 8 * has_flags
    pieces: list[list[bytes]] = [[] for _ in layouts]
    lengths: list[list[int | None]] = [[] for _ in layouts]
    widths = [np.dtype(ELEMENT_CODES[layout.datatype]).itemsize for layout in layouts]
    at = 0
    while at < len(content):
        flags, at = content[at : at + flag_bytes], at + flag_bytes
        for index, layout in enumerate(layouts):
            count = layout.block
            if layout.is_variable:
                count, at = int.from_bytes(content[at : at + 4]) * layout.parts, at + 4
            size = (count + 7) // 8 if layout.datatype == "bit" else count * widths[index]
            if at + size > len(content):
                raise ValueError(f"its data end within row {len(lengths[index]) + 1}")
            is_null = has_flags and flags[index // 8] & 0x80 >> index % 8
            lengths[index].append(None if is_null else count)
            pieces[index].append(b"" if is_null else content[at : at + size])
            at += size
    return [_from_pieces(*column) for column in zip(layouts, pieces, lengths, strict=True)]


def _from_pieces(layout: Layout, pieces: list[bytes], lengths: list[int | None]) -> pa.Array:
    if layout.is_text:
        encoding = "utf-8" if layout.datatype == "char" else "utf-16-be"
        return from_texts(layout, [piece.decode(encoding).partition("\0")[0] for piece in pieces])
    if layout.datatype == "bit":
        bits = [
            np.unpackbits(np.frombuffer(p, np.uint8), count=n or 0)
            for p, n in zip(pieces, lengths, strict=True)
        ]
        # Writers disagree on which bit of its byte a single one is.
        bits = bits if layout.is_array else [np.array([any(p)][: len(p)], np.uint8) for p in pieces]
        return _cells(layout, pa.array(np.concatenate([np.zeros(0, np.uint8), *bits]) > 0), lengths)
    code = ELEMENT_CODES[layout.datatype]
    numbers = np.frombuffer(b"".join(pieces), f">{code}").astype(code)
    if layout.datatype == "boolean":
        known = np.isin(numbers, list(b"TtFf01"))
        return _cells(layout, pa.array(np.isin(numbers, list(b"Tt1")), mask=~known), lengths)
    return _cells(layout, pa.array(numbers), lengths)
