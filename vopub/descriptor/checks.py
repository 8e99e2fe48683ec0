"""Judge what a descriptor means: its names, and how its columns and tables fit together."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from vopub.descriptor.column_checks import INTEGER_TYPES, REAL_TYPES, check_column
from vopub.descriptor.findings import Finding, KeyPath, suggestion
from vopub.descriptor.model import Column, Descriptor, ForeignKey, Table
from vopub.descriptor.units import conversion_factor, vounit_spelling
from vopub.names import is_plain, mended

_LONGEST_FILE_STEM = 100
_TAP_SCHEMAS = ("TAP_SCHEMA", "TAP_UPLOAD")
_WINDOWS_DEVICE = re.compile(r"CON|PRN|AUX|NUL|COM[0-9]|LPT[0-9]", re.IGNORECASE)
_EPOCH = re.compile(r"[JB][0-9]{4}(\.[0-9]+)?")
_ASTROMETRIC_UNITS = {
    "ra": "deg",
    "dec": "deg",
    "parallax": "mas",
    "pmra": "mas/yr",
    "pmdec": "mas/yr",
    "radial_velocity": "km/s",
}


def check_descriptor(descriptor: Descriptor) -> Iterator[Finding]:
    yield from check_resource_name(descriptor.name)
    yield from _under(("tables",), _unique_names(descriptor.tables))
    for index, table in enumerate(descriptor.tables):
        yield from _under(("tables", index), _table(descriptor, table))


def check_resource_name(name: str) -> Iterator[Finding]:
    """The name is both a schema in ADQL and the name of a file in the site."""
    yield from _plain_name(name)
    yield from _file_name(name)
    if name.upper() in _TAP_SCHEMAS:
        yield Finding(("name",), f'TAP keeps the name "{name}" for itself.', "Choose another name.")


def _under(path: KeyPath, findings: Iterable[Finding]) -> Iterator[Finding]:
    return (replace(finding, path=(*path, *finding.path)) for finding in findings)


def _plain_name(name: str) -> Iterator[Finding]:
    if not is_plain(name):
        yield Finding(
            ("name",),
            f'the name "{name}" would need quotes in ADQL.',
            f"Use a letter, then letters, digits or _, and no reserved word: {mended(name)}, for example.",
        )


def _file_name(name: str) -> Iterator[Finding]:
    if len(name) > _LONGEST_FILE_STEM or _WINDOWS_DEVICE.fullmatch(name):
        yield Finding(
            ("name",),
            f'"{name}" cannot name a file on every system.',
            f"Choose another name, of at most {_LONGEST_FILE_STEM} characters.",
        )


def _unique_names(parts: Sequence[Table | Column]) -> Iterator[Finding]:
    seen: dict[str, str] = {}
    for index, part in enumerate(parts):
        if earlier := seen.get(part.name.lower()):
            yield Finding(
                (index, "name"),
                f'the name "{part.name}" is taken by "{earlier}" above.',
                "Rename one of them. ADQL ignores the case of names.",
            )
        seen.setdefault(part.name.lower(), part.name)


def _table(descriptor: Descriptor, table: Table) -> Iterator[Finding]:
    yield from _plain_name(table.name)
    yield from _file_name(table.name)
    yield from _under(("columns",), _unique_names(table.columns))
    for index, column in enumerate(table.columns):
        yield from _under(("columns", index), (*_plain_name(column.name), *check_column(column)))
    if not table.columns:
        return
    yield from _overlaps(table)
    yield from _under(("key",), _key_columns(table, table.key))
    yield from _astrometry(table)
    for index, key in enumerate(table.foreign_keys):
        yield from _under(("foreign_keys", index), _foreign_key(descriptor, table, key))


def _overlaps(table: Table) -> Iterator[Finding]:
    spans = [(column.bytes, index) for index, column in enumerate(table.columns) if column.bytes]
    furthest, owner = None, ""
    for span, index in sorted(spans, key=lambda entry: entry[0].first):
        if furthest and span.first <= furthest.last:
            yield Finding(
                ("columns", index, "bytes"),
                f"bytes {span} overlap bytes {furthest} of {owner}.",
                "Correct one of the two ranges: a byte belongs to one field.",
            )
        if furthest is None or span.last > furthest.last:
            furthest, owner = span, table.columns[index].name


def _find(table: Table, name: str) -> Column | None:
    return next((column for column in table.columns if column.name == name), None)


def _no_such_column(path: KeyPath, table: Table, name: str) -> Finding:
    remedy = suggestion(name, (column.name for column in table.columns), "Name one of its columns.")
    return Finding(path, f'{table.name} has no column "{name}".', remedy)


def _key_columns(table: Table, names: Sequence[str]) -> Iterator[Finding]:
    for index, name in enumerate(names):
        column = _find(table, name)
        if column is None:
            yield _no_such_column((index,), table, name)
        elif name in names[:index]:
            yield Finding((index,), f'"{name}" is in the key twice.', "Keep only one.")
        elif column.array_length:
            yield Finding((index,), f'the array "{name}" cannot be part of a key.', "Use a scalar column.")


def _foreign_key(descriptor: Descriptor, table: Table, key: ForeignKey) -> Iterator[Finding]:
    yield from _under(("columns",), _key_columns(table, key.columns))
    references = key.references or key.columns
    if key.columns and len(references) != len(key.columns):
        yield Finding(
            ("references",), '"references" and "columns" differ in length.', "Pair them one to one."
        )
    name = key.table.removeprefix(f"{descriptor.name}.")
    if "." in name:
        if name.count(".") > 1 or not all(map(is_plain, (*name.split("."), *key.references))):
            yield Finding(
                ("table",),
                f'"{key.table}" or its columns cannot be published names.',
                "Write the table as resource.table, and use names that need no quotes in ADQL.",
            )
        return
    tables = {other.name: other for other in descriptor.tables}
    if name not in tables:
        remedy = suggestion(name, tables, "Write a table of another resource as resource.table.")
        yield Finding(("table",), f'this resource has no table "{name}".', remedy)
        return
    yield from _under(("references",), _key_columns(tables[name], references))
    for ours, theirs in zip(key.columns, references, strict=False):
        pair = [column for column in (_find(table, ours), _find(tables[name], theirs)) if column]
        if len({column.published_type == "text" for column in pair if column.format}) > 1:
            yield Finding(
                ("columns",),
                f"{ours} cannot be joined to {name}.{theirs}: only one of them is text.",
                "Give both the same type.",
            )


def _astrometry(table: Table) -> Iterator[Finding]:
    astrometry = table.astrometry
    if astrometry is None:
        return
    if astrometry.epoch is not None and not _EPOCH.fullmatch(astrometry.epoch):
        yield Finding(
            ("astrometry", "epoch"),
            f'"{astrometry.epoch}" is not an epoch.',
            "Write a Julian year as J1991.25, or a Besselian one as B1950.",
        )
    roles: dict[str, str] = {}
    for role in _ASTROMETRIC_UNITS:
        name = getattr(astrometry, role)
        if name is None:
            continue
        path = ("astrometry", role)
        column = _find(table, name)
        if column is None:
            yield _no_such_column(path, table, name)
        elif name in roles:
            yield Finding(path, f'"{name}" is both {roles[name]} and {role}.', "Name a column for each.")
        else:
            yield from _under(("columns", table.columns.index(column)), _astrometric_column(column, role))
        roles[name] = role


def _astrometric_column(column: Column, role: str) -> Iterator[Finding]:
    if column.format and (column.array_length or column.published_type not in (*INTEGER_TYPES, *REAL_TYPES)):
        yield Finding(("format",), f"the table's {role} must be a single number.", "Use a format like F12.8.")
    unit = vounit_spelling(column.unit) if column.unit else None
    usual = _ASTROMETRIC_UNITS[role]
    if role in ("ra", "dec"):
        if unit != usual:
            remedy = 'Write unit: deg. If the file has another unit, give that as "source_unit".'
            yield Finding(("unit",), f"the table's {role} must be published in deg.", remedy)
        return
    try:
        conversion_factor(unit or "", usual)
    except ValueError:
        yield Finding(
            ("unit",), f"the table's {role} needs a unit that converts to {usual}.", "Give the file's unit."
        )
