"""A table whose columns depend on its file's header, as the plain tables that it can be."""

from collections.abc import Iterator, Mapping
from itertools import combinations, product

from vopub.descriptor.findings import Finding, suggestion
from vopub.descriptor.model import Header, Table


def variants(table: Table) -> list[Table]:
    """A plain table for each allowed combination of the header values that `when` depends on."""
    mentioned: dict[str, list[str]] = {}
    for when in (*(column.when for column in table.columns), *(entry.when for entry in table.coordinates)):
        for name, value in when.items():
            mentioned.setdefault(name, []).append(value)
    allowed = (
        {field.name: field.allowed for field in table.source.header.fields} if table.source.header else {}
    )
    choices = [dict.fromkeys(allowed.get(name) or values) for name, values in mentioned.items()]
    return [for_header(table, dict(zip(mentioned, values, strict=True))) for values in product(*choices)]


def for_header(table: Table, values: Mapping[str, str]) -> Table:
    """The plain table of a file that has these header values."""
    changes = {
        key: tuple(
            part.model_copy(update={"when": {}}) if part.when else part
            for part in parts
            if part.when.items() <= values.items()
        )
        for key in ("columns", "coordinates")
        for parts in [getattr(table, key)]
        if any(part.when for part in parts)
    }
    return table.model_copy(update=changes) if changes else table


def check_header(table: Table) -> Iterator[Finding]:
    """Judge the record length, the header and every `when`."""
    source = table.source
    if source.block_records and not source.record_length:
        yield Finding(
            ("source", "block_records"), "blocks need records of one length.", 'Add "record_length".'
        )
    for index, column in enumerate(table.columns):
        if column.bytes and source.record_length and column.bytes.last > source.record_length:
            fault = f"bytes {column.bytes} do not fit a record of {source.record_length} bytes."
            yield Finding(("columns", index, "bytes"), fault, 'Correct them, or "record_length".')
    if source.header:
        yield from _header(source.header, source.record_length)
    yield from _conditions(table)


def _header(header: Header, length: int | None) -> Iterator[Finding]:
    path = ("source", "header")
    for index, field in enumerate(header.fields):
        place = (*path, "fields", index)
        if field.format.repeat > 1 or field.format.width != field.bytes.width:
            fault = f"the format {field.format} is not one value that fills bytes {field.bytes}."
            yield Finding((*place, "format"), fault, "Correct one of the two.")
        if length and field.bytes.last > length:
            fault = f"bytes {field.bytes} do not fit a record of {length} bytes."
            yield Finding((*place, "bytes"), fault, 'Correct them, or "record_length".')
    for (_, earlier), (index, field) in combinations(enumerate(header.fields), 2):
        place = (*path, "fields", index)
        if field.name == earlier.name:
            yield Finding((*place, "name"), f'the name "{field.name}" is taken above.', "Rename one of them.")
        if field.bytes.first <= earlier.bytes.last and earlier.bytes.first <= field.bytes.last:
            fault = f"bytes {field.bytes} overlap bytes {earlier.bytes} of {earlier.name}."
            yield Finding((*place, "bytes"), fault, "Correct one of the two ranges.")
    integers = [field.name for field in header.fields if field.format.kind == "I"]
    if header.count is not None and header.count not in integers:
        remedy = suggestion(header.count, integers, "Name a field with an I format.")
        yield Finding((*path, "count"), f'the header has no integer field "{header.count}".', remedy)


def _conditions(table: Table) -> Iterator[Finding]:
    fields = {field.name: field for field in table.source.header.fields} if table.source.header else {}
    for key in ("columns", "coordinates"):
        for index, part in enumerate(getattr(table, key)):
            for name, value in part.when.items():
                path = (key, index, "when", name)
                if name not in fields:
                    remedy = suggestion(name, fields, 'Describe the field under "header" in "source".')
                    yield Finding(path, f'the header has no field "{name}".', remedy)
                elif value not in fields[name].allowed:
                    fault = f'"{value}" is not among the allowed values of {name}.'
                    yield Finding(path, fault, 'List every value of that field under its "allowed".')
