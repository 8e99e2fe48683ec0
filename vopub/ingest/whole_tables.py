"""Read a table that describes itself, whole, into memory: a file or an astropy table to upload."""

import gzip
import io
import warnings
import zlib
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from vopub.descriptor.fields import Datatype, Field, TimeSys
from vopub.descriptor.units import vounit_spelling
from vopub.errors import DataError
from vopub.ingest.votable import assembled, coordinate_system, read_votable

if TYPE_CHECKING:
    from astropy.table import Table

WholeTable: TypeAlias = tuple[tuple[Field, ...], pa.Table]

# VOTable has no signed byte and no other unsigned type, so those are widened.
_DATATYPES: dict[str, Datatype] = {
    **{"bool": "boolean", "uint8": "unsignedByte", "int8": "short", "int16": "short", "uint16": "int"},
    **{"int32": "int", "uint32": "long", "int64": "long", "uint64": "long", "halffloat": "float"},
    **{"float": "float", "double": "double", "string": "char", "large_string": "char", "null": "char"},
}
_REMEDY = "Give a VOTable, FITS, ECSV, Parquet, CSV or TSV file with plain numbers, texts and arrays."
_INTEGER = r"^\s*[-+]?(0|[1-9][0-9]*)\s*$"
_REAL = r"(?i)^\s*[-+]?(((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)(e[-+]?[0-9]+)?|nan|inf)\s*$"


def read_whole_table(path: Path) -> WholeTable:
    """The content tells the format. Raises DataError."""
    try:
        content = path.read_bytes()
        content = gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
        start = content[:200].removeprefix(b"\xef\xbb\xbf").lstrip()
        if start.startswith((b"<", b"\xff\xfe<", b"\xfe\xff\0<")):
            return read_votable(content, str(path))
        if start.startswith(b"SIMPLE  ="):
            return read_fits(io.BytesIO(content), str(path))
        if start.startswith(b"PAR1"):
            return _read_parquet(content, str(path))
        if start.startswith(b"# %ECSV"):
            from astropy.table import Table

            return from_astropy(Table.read(content.decode("utf-8-sig"), format="ascii.ecsv"))
        return _read_delimited(content)
    except OSError as error:
        message = f"the file cannot be read: {error.strerror or error}."
        raise DataError(message, place=str(path), remedy="Check the path and its permissions.") from None
    except (ValueError, EOFError, zlib.error, pa.ArrowException) as error:
        raise DataError(
            f"this table cannot be read: {str(error)[:300]}.", place=str(path), remedy=_REMEDY
        ) from None


def read_fits(file: BinaryIO, place: str) -> WholeTable:
    from astropy.io import fits
    from astropy.table import Table

    try:
        with warnings.catch_warnings(action="ignore"), fits.open(file) as parts:
            part = next(part for part in parts if isinstance(part, fits.BinTableHDU | fits.TableHDU))
            table = Table.read(part, unit_parse_strict="silent")
            for number, column in enumerate(table.itercols(), 1):
                if ucd := part.header.get(f"TUCD{number}"):
                    column.info.meta = {**(column.info.meta or {}), "ucd": str(ucd)}
            return from_astropy(table)
    except (StopIteration, OSError, ValueError, TypeError, KeyError, fits.VerifyError) as error:
        raise DataError(
            f"this holds no FITS table that can be read. {error}", place=place, remedy=_REMEDY
        ) from None


def _read_parquet(content: bytes, place: str) -> WholeTable:
    from pyarrow import parquet

    rows = parquet.ParquetFile(pa.BufferReader(content)).read()
    columns = [
        _column(name, column.combine_chunks())
        for name, column in zip(rows.column_names, rows.columns, strict=True)
    ]
    fields = [field for field, _ in columns]
    if document := (rows.schema.metadata or {}).get(b"IVOA.VOTable-Parquet.content"):
        # VOParquet 1.0 section 2.3: FIELDs match by position, and the Parquet types win.
        stated = read_votable(document, place)[0]
        if len(stated) == len(fields):
            pairs = zip(stated, fields, strict=True)
            fields = [
                s if (s.datatype, s.is_array) == (f.datatype, f.is_array) or (s.is_text and f.is_text) else f
                for s, f in pairs
            ]
    return assembled(fields, [values for _, values in columns])


def _read_delimited(content: bytes) -> WholeTable:
    """Types come from all rows. What has leading zeros, or too many digits for 64 bits, stays text."""
    from pyarrow import csv

    heading = content.partition(b"\n")[0]
    parsing = csv.ParseOptions(delimiter="\t" if b"\t" in heading else ",", newlines_in_values=True)
    names = csv.read_csv(pa.BufferReader(heading + b"\n"), parse_options=parsing).column_names
    as_text = csv.ConvertOptions(
        column_types=dict.fromkeys(names, pa.string()), null_values=[""], strings_can_be_null=True
    )
    rows = csv.read_csv(pa.BufferReader(content), parse_options=parsing, convert_options=as_text)
    columns = [
        _column(name.strip(), _typed(c.combine_chunks())) for name, c in zip(names, rows.columns, strict=True)
    ]
    return assembled(*zip(*columns, strict=True))


def _typed(texts: pa.Array) -> pa.Array:
    for pattern, kind in ((_INTEGER, pa.int64()), (_REAL, pa.float64())):
        if pc.all(pc.match_substring_regex(texts, pattern)).as_py():
            try:
                return pc.utf8_ltrim(pc.utf8_trim_whitespace(texts), "+").cast(kind)
            except pa.ArrowInvalid:
                break
    return texts


def _column(name: str, values: pa.Array, arraysize: str = "*", **details: Any) -> tuple[Field, pa.Array]:
    from vopub.descriptor.arrow import arrow_type

    is_array = hasattr(values.type, "value_field")
    datatype = _DATATYPES.get(str(values.type.value_type if is_array else values.type))
    if datatype is None or (is_array and datatype == "char"):
        raise ValueError(f'the column "{name}" has the type {values.type}')
    field = Field(name, datatype, arraysize if is_array else None, **details)
    values = values.cast(arrow_type(field))
    return field, pc.if_else(pc.is_nan(values), None, values) if pa.types.is_floating(values.type) else values


def from_astropy(table: "Table") -> WholeTable:
    """With the `meta` that `Site.query` gives its columns. Raises DataError."""
    columns = []
    for name in table.colnames:
        try:
            columns.append(_astropy_column(name, table[name]))
        except (ValueError, TypeError, pa.ArrowException) as error:
            remedy = "Use plain numbers, texts and arrays, such as coord.ra.deg for a SkyCoord."
            raise DataError(f'the column "{name}" cannot be uploaded: {error}.', remedy=remedy) from None
    return assembled([field for field, _ in columns], [values for _, values in columns])


def _astropy_column(name: str, column: Any) -> tuple[Field, pa.Array]:
    if not issubclass(type(column), np.ndarray):
        raise TypeError(f"it is a {type(column).__name__}")
    meta, unit = column.info.meta or {}, getattr(column, "unit", None)
    coosys, timesys = meta.get("coosys"), meta.get("timesys")
    details: dict[str, Any] = {
        "unit": (vounit_spelling(str(unit)) or None) if unit else None,
        "description": column.info.description or "",
        "coosys": coosys and coordinate_system(coosys["frame"], coosys.get("equinox"), coosys.get("epoch")),
        "timesys": timesys and TimeSys(**timesys),
        **{key: meta.get(key) for key in ("ucd", "utype", "xtype")},
    }
    data = np.asarray(getattr(column, "unmasked", column))
    mask = np.broadcast_to(getattr(column, "mask", False), data.shape).ravel()
    if data.dtype == object:
        cells = [
            None if m else cell.tolist() if isinstance(cell, np.ndarray) else cell
            for cell, m in zip(data, mask, strict=True)
        ]
        return _column(name, pa.array(cells), **details)
    flat = np.char.decode(data.ravel()) if data.dtype.kind == "S" else data.ravel()
    values = pa.array(flat.astype(flat.dtype.newbyteorder("=")), mask=np.array(mask), from_pandas=True)
    if data.ndim > 1:
        values = pa.FixedSizeListArray.from_arrays(values, int(np.prod(data.shape[1:])))
    return _column(name, values, "x".join(map(str, data.shape[:0:-1])), **details)
