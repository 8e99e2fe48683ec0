"""Read the first table of a VOTable that a stranger may have written.

astropy's reader changes odd names, follows a STREAM's href and drops a cut row without a word.
"""

import base64
import binascii
import codecs
import contextlib
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast
from xml.parsers import expat

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from lxml import etree
from numpy.typing import NDArray

from vopub.descriptor.arrow import arrow_schema
from vopub.descriptor.fields import CooSys, Datatype, Field, TimeSys
from vopub.errors import DataError
from vopub.ingest.votable_cells import ELEMENT_CODES, Layout, from_binary, from_tabledata
from vopub.markup import Element

_FRAMES = {"eq_fk5": "FK5", "eq_fk4": "FK4", "ecl_fk5": "ECLIPTIC", "ecl_fk4": "ECLIPTIC"}
_PUBLISHED_TYPES = {"bit": "boolean", "floatComplex": "float", "doubleComplex": "double"}
_REMEDY = "Check the file, for example with stilts votlint."
_MOST_COLUMNS = 10_000
# Rows that an XML parser would hand over unchanged: no attributes, and printable ASCII without <, > or &.
_PLAIN_ROWS = r"^_(?:<TR>_(?:(?:<TD>[\t\n -%'-;=?-~]*</TD>|<TD/>)_)*</TR>_)*$".replace("_", r"[ \t\r\n]*")


def read_votable(content: bytes, place: str) -> tuple[tuple[Field, ...], pa.Table]:
    """The first table. Raises DataError. Nothing outside `content` is read."""
    return read_votable_table(content, place, 1)[:2]


def read_votable_table(
    content: bytes, place: str, number: int
) -> tuple[tuple[Field, ...], pa.Table, dict[str, str], int]:
    """A table's fields, its rows, what the document says about it, and how many tables there are."""
    try:
        root, plain_rows = _split(_without_prolog(_in_utf8(content)))
        tables = [table for table in root.iter("{*}TABLE") if table.find("{*}FIELD") is not None]
        table = tables[number - 1] if number <= len(tables) else None
        elements = [] if table is None else table.findall("{*}FIELD")
        if table is None or len(elements) > _MOST_COLUMNS:
            raise ValueError(f"it has no TABLE with 1 to {_MOST_COLUMNS:,} FIELDs")
        layouts = [_layout(element) for element in elements]
        systems = _systems(root, {element.get("ref") for element in elements})
        fields = [_field(*pair, systems) for pair in zip(elements, layouts, strict=True)]
        if plain_rows is None or table is not root.find(".//{*}TABLE"):
            columns = _columns(table, layouts)
        else:
            columns = from_tabledata(layouts, *_plain_cells(plain_rows))
        return *assembled(fields, columns), _about(root, table), len(tables)
    except (ValueError, OverflowError, binascii.Error, pa.ArrowException, etree.XMLSyntaxError) as error:
        raise DataError(
            f"this VOTable cannot be read: {str(error)[:300]}.", place=place, remedy=_REMEDY
        ) from None


def _about(root: Element, table: Element) -> dict[str, str]:
    about = {(info.get("name") or "").lower(): info.get("value") or "" for info in root.iter("{*}INFO")}
    about |= {
        "name": table.get("name") or "",
        "description": " ".join((table.findtext("{*}DESCRIPTION") or "").split()),
    }
    about["title"] = " ".join((root.findtext("{*}RESOURCE/{*}DESCRIPTION") or "").split())[:200]
    systems = {_coosys(element) for element in root.iter("{*}COOSYS")}
    if len(systems) == 1 and (system := systems.pop()):
        about |= {
            "radesys": system.frame,
            "equinox": system.equinox or "",
            "position_epoch": system.epoch or "",
        }
    return about


def assembled(fields: Sequence[Field], columns: Sequence[pa.Array]) -> tuple[tuple[Field, ...], pa.Table]:
    """Give each column a name of its own, and unicodeChar only where it needs that."""
    done: list[Field] = []
    taken = {field.name for field in fields}
    seen: set[str] = set()
    for number, (field, values) in enumerate(zip(fields, columns, strict=True), 1):
        name = field.name
        while not name or name in seen or (name != field.name and name in taken):
            name = f"{name or 'col'}_{number}"
        seen.add(name)
        if field.is_text:
            is_ascii = pc.all(pc.string_is_ascii(values.cast(pa.string())), min_count=0).as_py()
            field = replace(field, datatype="char" if is_ascii else "unicodeChar", arraysize="*")
        done.append(replace(field, name=name))
    return tuple(done), pa.table(list(columns), schema=arrow_schema(done))


def _in_utf8(content: bytes) -> bytes:
    """Decoding once keeps the two XML parsers from reading the same bytes differently."""
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if content.startswith(("\ufeff".encode(encoding), "<".encode(encoding))):
            return content.decode(encoding).encode()
    declared = re.match(rb"""<\?xml\s[^>]*?encoding\s*=\s*["']([\w.-]+)""", content[:1000])
    name = declared[1].decode() if declared else "utf-8"
    with contextlib.suppress(LookupError):
        encoding = codecs.lookup(name).name
        # These two are no character sets, and take quadratic time.
        if encoding not in ("punycode", "idna"):
            return content if encoding == "utf-8" else content.decode(encoding).encode()
    raise ValueError(f'its encoding "{name}" is unknown')


class _RootReachedError(Exception):
    """Stops expat. The arguments are the offset and the line of the root element."""


def _without_prolog(content: bytes) -> bytes:
    """libxml2 must see no DOCTYPE: in attributes it expands known entities and drops unknown ones."""

    def doctype(_name: str, _system: str | None, _public: str | None, has_subset: int) -> None:
        if has_subset:
            raise ValueError("its DOCTYPE has a part in [ ], where XML entities are declared; remove it")

    def root(*_: object) -> None:
        raise _RootReachedError(parser.CurrentByteIndex, parser.CurrentLineNumber)

    parser = expat.ParserCreate("utf-8")
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = doctype, root
    try:
        parser.Parse(content, True)
    except _RootReachedError as reached:
        offset, line = reached.args
        # Blank lines keep the line numbers in messages right.
        return b"".join((b"\n" * (line - 1), memoryview(content)[offset:]))
    except expat.ExpatError as error:
        raise ValueError(str(error)) from None
    raise ValueError("it has no root element")


def _split(content: bytes) -> tuple[Element, bytes | None]:
    """Keep plainly written rows out of the tree, which costs far more to build than their numbers."""
    head, _, rest = content.partition(b"<TABLEDATA>")
    end = max(rest.rfind(b"</TABLEDATA>"), 0)
    rows, outline = rest[:end], b"".join((head, b"<TABLEDATA>", rest[end:]))
    if (
        rows
        and outline.count(b"TABLEDATA") == 2
        and pc.match_substring_regex(pa.scalar(rows, pa.large_binary()), _PLAIN_ROWS).as_py()
    ):
        # A fault is left to the parse of the whole, which has the right line numbers.
        with contextlib.suppress(etree.XMLSyntaxError):
            root = _parsed(outline)
            table = root.find(".//{*}TABLE")
            data = None if table is None else table.find("{*}DATA/*")
            # The name occurs nowhere else, so these are the rows of this element and not of a comment.
            if data is not None and etree.QName(data).localname == "TABLEDATA":
                return root, rows
    return _parsed(content), None


def _plain_cells(rows: bytes) -> tuple[pa.Array, NDArray[np.intp]]:
    """The text of each TD and the number of them in each TR, for rows that match _PLAIN_ROWS."""
    octets = np.frombuffer(rows, np.uint8)
    tags = np.flatnonzero(octets == ord("<"))
    letters = octets[tags + 2]
    cells = np.flatnonzero(letters == ord("D"))
    counts = np.diff(np.searchsorted(cells, np.flatnonzero(letters == ord("R"))), append=len(cells))
    starts = tags[cells] + len("<TD>")
    ends = np.where(octets[starts - 1] == ord("/"), starts, tags[cells + 1])
    edges = np.append(np.column_stack([starts, ends]), len(rows)).astype(np.int64)
    spans = pa.LargeStringArray.from_buffers(len(edges) - 1, pa.py_buffer(edges), pa.py_buffer(rows))
    return spans.take(np.arange(0, len(spans), 2)).cast(pa.string()), counts


def _parsed(content: bytes) -> Element:
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        huge_tree=True,
        remove_comments=True,
        remove_pis=True,
    )
    root = etree.fromstring(content, parser)
    if etree.QName(root).localname != "VOTABLE":
        raise ValueError("its root element is not VOTABLE")
    return root


def _layout(element: Element) -> Layout:
    name, datatype = element.get("name") or element.get("ID") or "", element.get("datatype") or ""
    arraysize = (element.get("arraysize") or "").strip()
    if datatype not in ELEMENT_CODES:
        raise ValueError(f'the FIELD "{name}" has the unknown datatype "{datatype}"')
    if not re.fullmatch(r"([1-9][0-9]{0,8}x){0,6}([1-9][0-9]{0,8}\*?|\*)|", arraysize):
        raise ValueError(f'the FIELD "{name}" has the unreadable arraysize "{arraysize}"')
    values = element.find("{*}VALUES")
    return Layout(
        name, datatype, "" if arraysize == "1" else arraysize, None if values is None else values.get("null")
    )


def _field(element: Element, layout: Layout, systems: Mapping[str, CooSys | TimeSys | None]) -> Field:
    arraysize = layout.arraysize
    if layout.datatype.endswith("Complex"):
        arraysize = f"2x{arraysize}".removesuffix("x")
    system = systems.get(element.get("ref") or "")
    return Field(
        layout.name,
        cast(Datatype, _PUBLISHED_TYPES.get(layout.datatype, layout.datatype)),
        arraysize or None,
        description=" ".join((element.findtext("{*}DESCRIPTION") or "").split()),
        xtype=element.get("xtype") or None,
        unit=element.get("unit") or None,
        ucd=element.get("ucd") or None,
        utype=element.get("utype") or None,
        coosys=system if isinstance(system, CooSys) else None,
        timesys=system if isinstance(system, TimeSys) else None,
    )


def _systems(root: Element, wanted: set[str | None]) -> dict[str, CooSys | TimeSys | None]:
    """The systems that FIELDs refer to, by ID. Each is read once, however many refer to it."""
    found: dict[str, CooSys | TimeSys | None] = {}
    for tag, read in (("{*}COOSYS", _coosys), ("{*}TIMESYS", _timesys)):
        for element in root.iter(tag):
            if (name := element.get("ID")) and name in wanted:
                system = read(element)
                if found.setdefault(name, system) != system:
                    raise ValueError(f'two different COOSYS or TIMESYS have the ID "{name}"')
    return found


def _coosys(element: Element) -> CooSys | None:
    system = element.get("system") or "eq_FK5"
    equinox = element.get("equinox") or ("B1950" if system == "ecl_FK4" else None)
    return coordinate_system(frame_of(system), equinox, element.get("epoch"))


def frame_of(system: str) -> str:
    """The refframe term for the `system` of a COOSYS."""
    return _FRAMES.get(system.lower(), system)


def _timesys(element: Element) -> TimeSys:
    scale, position = (element.get(key) or "UNKNOWN" for key in ("timescale", "refposition"))
    return TimeSys(scale, position, element.get("timeorigin"))


def coordinate_system(frame: str, equinox: str | None, epoch: str | None) -> CooSys | None:
    """None for a frame that a result could not declare."""
    from vopub.sky.frames import FRAMES

    years = [
        text if re.fullmatch(r"[JB]?[0-9]+(\.[0-9]*)?", text or "") else None for text in (equinox, epoch)
    ]
    return CooSys(frame.upper(), *years) if frame.upper() in FRAMES else None


def _columns(table: Element, layouts: Sequence[Layout]) -> list[pa.Array]:
    data = table.find("{*}DATA/*")
    kind = "TABLEDATA" if data is None else etree.QName(data).localname
    if data is None or kind == "TABLEDATA":
        rows = [] if data is None else list(data)
        if data is not None and cast(bool, data.xpath("boolean(*/*/* | */*/@encoding[. != 'none'])")):
            raise ValueError("a TD holds elements or has an encoding, where plain text is needed")
        cells = pa.array([cell.text or "" for row in rows for cell in row], pa.string())
        return from_tabledata(layouts, cells, np.array([len(row) for row in rows], np.intp))
    stream = data.find("{*}STREAM")
    if stream is None or stream.get("href") is not None or stream.get("encoding") != "base64":
        raise ValueError("its rows must be in the document itself, as TABLEDATA or in base64")
    content = base64.b64decode((stream.text or "").encode().translate(None, b" \t\r\n"), validate=True)
    if kind in ("BINARY", "BINARY2"):
        return from_binary(layouts, content, has_flags=kind == "BINARY2")
    if kind != "FITS":
        raise ValueError(f"{kind} is no serialisation")
    from vopub.ingest.fits import read_fits

    try:
        file = read_fits(io.BytesIO(content), "the FITS stream", 1)
        if len(file.fields) != len(layouts):
            raise ValueError(f"its FITS table has {len(file.fields)} columns for {len(layouts)} FIELDs")
        if file.rows * len(layouts) > 8 * len(content):
            raise ValueError("its FITS table claims more cells than it holds")
        batches = list(file.batches(0, file.rows))
    except (LookupError, TypeError, OSError, ArithmeticError) as error:
        raise ValueError(f"its FITS stream is damaged ({error})") from None
    return [
        pa.chunked_array(
            [batch[index].cast(layout.arrow_type) for batch in batches], layout.arrow_type
        ).combine_chunks()
        for index, layout in enumerate(layouts)
    ]
