"""Judge how a table's records are selected, filled down and merged. Paths are relative to the table."""

from collections.abc import Iterator

from vopub.descriptor.findings import Finding, KeyPath, suggestion
from vopub.descriptor.model import Merging, Selection, Table


def check_source(table: Table) -> Iterator[Finding]:
    if table.source.select:
        yield from _selection(table.source.select)
    if table.source.merge:
        yield from _merging(table, table.source.merge)
    yield from _ignored(table)
    yield from _filled(table)


def _selection(select: Selection) -> Iterator[Finding]:
    marks: dict[KeyPath, str] = {("text",): select.text}
    marks |= {("others", index): mark for index, mark in enumerate(select.others)}
    seen = set()
    for keys, mark in marks.items():
        path, text = ("source", "select", *keys), mark.strip()
        if not text.isascii() or len(text) > select.bytes.width:
            remedy = "Give a mark in ASCII that is no longer than its byte range."
            yield Finding(path, f'the mark "{mark}" cannot stand in bytes {select.bytes}.', remedy)
        elif text in seen:
            yield Finding(path, f'the mark "{mark}" is given twice.', "Keep only one.")
        seen.add(text)


def _merging(table: Table, merge: Merging) -> Iterator[Finding]:
    columns, seen = {column.name: column for column in table.columns}, set()
    for key, names in (("by", merge.by), ("join", merge.join)):
        for index, name in enumerate(names):
            path, column = ("source", "merge", key, index), columns.get(name)
            if column is None:
                remedy = suggestion(name, columns, "Name one of its columns.")
                yield Finding(path, f'{table.name} has no column "{name}".', remedy)
            elif name in seen:
                yield Finding(path, f'"{name}" is named twice under "merge".', "Keep only one.")
            elif column.is_computed:
                remedy = "Name a column that is read from the file."
                yield Finding(path, f'"{name}" is computed only after the records are merged.', remedy)
            elif column.array_length:
                yield Finding(path, f'"{name}" is an array.', "Name a scalar column.")
            elif key == "join" and column.published_type != "text":
                remedy = "Name a column with an A format."
                yield Finding(path, f'"{name}" is not text, so it cannot be joined.', remedy)
            seen.add(name)


def _ignored(table: Table) -> Iterator[Finding]:
    for index, span in enumerate(table.source.ignore):
        for column in table.columns:
            if column.bytes and span.first <= column.bytes.last and column.bytes.first <= span.last:
                yield Finding(
                    ("source", "ignore", index),
                    f"the ignored bytes {span} overlap bytes {column.bytes} of {column.name}.",
                    "Correct one of the two ranges.",
                )
                break


def _filled(table: Table) -> Iterator[Finding]:
    joined = table.source.merge.join if table.source.merge else ()
    for index, column in enumerate(table.columns):
        if not column.fill_down:
            continue
        path, remedy = ("columns", index, "fill_down"), 'Remove "fill_down".'
        if column.is_computed:
            yield Finding(path, "a computed column has no field that could be blank.", remedy)
        elif column.name in joined:
            yield Finding(path, "a joined text that is filled down would repeat its pieces.", remedy)
        elif column.nulls:
            message = "a column that is filled down always has a value, so it cannot have nulls."
            yield Finding(path, message, 'Remove "fill_down" or "nulls".')
