"""Write a resource's tables and their metadata as files."""

import os
from contextlib import closing, nullcontext
from dataclasses import dataclass
from pathlib import Path

from vopub.descriptor.fields import PublishedSchema
from vopub.descriptor.publish import published_schema
from vopub.engines.interface import Engine, Snapshot
from vopub.errors import SiteError
from vopub.formats.catalog import OutputFormat
from vopub.formats.stream import TableStream
from vopub.formats.votable import write_tables
from vopub.metadata.postgres import tap_schema_sql
from vopub.metadata.tableset import tableset_document
from vopub.metadata.tap_schema import tap_schema_rows
from vopub.site.output_file import write_file
from vopub.site.sources import resolve_source


@dataclass(frozen=True)
class Export:
    """`has_rows` is false for a resource that is not imported."""

    name: str
    files: list[Path]
    has_rows: bool


def export_resource(
    engine: Engine, source: str | os.PathLike[str], folder: Path, output: OutputFormat
) -> Export:
    snapshot = engine.snapshot()
    schema, has_rows = _schema(engine, snapshot, source)
    metadata = _metadata_files(schema)
    files = []
    for table in schema.tables:
        name = table.name + output.suffixes[0]
        files.append(folder / (f"{schema.name}.{name}" if name.lower() in metadata else name))
        with closing(snapshot.scan(table)) if has_rows else nullcontext() as execution:
            batches = execution.batches() if execution else iter(())
            write_file(files[-1], output.write(TableStream.of_table(table, batches)))
    for name, content in metadata.items():
        files.append(folder / name)
        write_file(files[-1], [content])
    return Export(schema.name, files, has_rows)


def _schema(
    engine: Engine, snapshot: Snapshot, source: str | os.PathLike[str]
) -> tuple[PublishedSchema, bool]:
    """Rows are only ever described by the descriptor with which they were imported."""
    imported = {manifest.descriptor.name.lower(): manifest for manifest in snapshot.manifests}
    if manifest := imported.get(os.fspath(source).lower()):
        return manifest.schema, True
    descriptor = resolve_source(source, engine).descriptor
    manifest = imported.get(descriptor.name.lower())
    if manifest is None:
        return published_schema(descriptor), False
    if manifest.descriptor != descriptor:
        raise SiteError(
            f"this descriptor differs from the one with which {descriptor.name} was imported.",
            place=os.fspath(source),
            remedy=f"Import it again, or export what is published with: vopub export {descriptor.name}",
        )
    return manifest.schema, True


def _metadata_files(schema: PublishedSchema) -> dict[str, bytes]:
    streams = [TableStream.of_table(table, rows.to_batches()) for table, rows in tap_schema_rows([schema])]
    return {
        "tap_schema.sql": tap_schema_sql(schema).encode(),
        "tap_schema.vot": b"".join(write_tables(streams)),
        "tableset.xml": tableset_document([schema], include_tap_schema=False),
    }
