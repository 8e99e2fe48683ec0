"""Write a resource's tables and their metadata as files."""

import os
from collections.abc import Container
from contextlib import closing, nullcontext
from dataclasses import dataclass
from pathlib import Path

from vopub.descriptor.fields import PublishedSchema, PublishedTable
from vopub.descriptor.publish import published_schema
from vopub.engines.interface import Engine, Snapshot
from vopub.engines.manifest import Manifest
from vopub.errors import SiteError
from vopub.formats.catalog import FIXED_WIDTH, OutputFormat, format_named
from vopub.formats.stream import TableStream
from vopub.formats.votable import write_tables
from vopub.metadata.postgres import tap_schema_sql
from vopub.metadata.tableset import tableset_document
from vopub.metadata.tap_schema import tap_schema_rows
from vopub.site.output_file import write_file
from vopub.site.provenance import provenance
from vopub.site.records import fixed_width_records, require_restorable
from vopub.site.sources import resolve_source


@dataclass(frozen=True)
class Export:
    """`has_rows` is false for a resource that is not imported."""

    name: str
    files: list[Path]
    has_rows: bool


def export_resource(engine: Engine, source: str | os.PathLike[str], folder: Path, format_name: str) -> Export:
    output = None if format_name.lower() == FIXED_WIDTH else format_named(format_name)
    snapshot = engine.snapshot()
    schema, manifest = _schema(engine, snapshot, source)
    metadata = _metadata_files(schema)
    if output:
        files = [_write_table(snapshot, manifest, table, folder, output, metadata) for table in schema.tables]
    else:
        files = _write_records(snapshot, manifest, schema.name, folder)
    for name, content in metadata.items():
        files.append(folder / name)
        write_file(files[-1], [content])
    return Export(schema.name, files, manifest is not None)


def _write_table(
    snapshot: Snapshot,
    manifest: Manifest | None,
    table: PublishedTable,
    folder: Path,
    output: OutputFormat,
    taken: Container[str],
) -> Path:
    name = table.name + output.suffixes[0]
    path = folder / (f"{table.schema}.{name}" if name.lower() in taken else name)
    with closing(snapshot.scan(table)) if manifest else nullcontext() as execution:
        batches = execution.batches() if execution else iter(())
        infos = provenance([manifest], [table]) if manifest else []
        write_file(path, output.write(TableStream.of_table(table, batches, infos)))
    return path


def _write_records(snapshot: Snapshot, manifest: Manifest | None, name: str, folder: Path) -> list[Path]:
    if manifest is None:
        raise SiteError(f"{name} is not imported, so it has no records to write.", remedy="Import it first.")
    tables = [
        (t, manifest.descriptor.table(t.name), manifest.statistics[t.name].header)
        for t in manifest.schema.tables
    ]
    for _, table, header in tables:
        require_restorable(table, header)
    files = []
    for published, table, header in tables:
        files.append(folder / f"{table.name}.dat")
        with closing(snapshot.scan(published)) as execution:
            write_file(files[-1], fixed_width_records(table, execution.batches(), header))
    return files


def _schema(
    engine: Engine, snapshot: Snapshot, source: str | os.PathLike[str]
) -> tuple[PublishedSchema, Manifest | None]:
    """Rows are only ever described by the descriptor with which they were imported."""
    imported = {manifest.descriptor.name.lower(): manifest for manifest in snapshot.manifests}
    if manifest := imported.get(os.fspath(source).lower()):
        return manifest.schema, manifest
    descriptor = resolve_source(source, engine).descriptor
    manifest = imported.get(descriptor.name.lower())
    if manifest is None:
        return published_schema(descriptor), None
    if manifest.descriptor != descriptor:
        raise SiteError(
            f"this descriptor differs from the one with which {descriptor.name} was imported.",
            place=os.fspath(source),
            remedy=f"Import it again, or export what is published with: vopub export {descriptor.name}",
        )
    return manifest.schema, manifest


def _metadata_files(schema: PublishedSchema) -> dict[str, bytes]:
    streams = [TableStream.of_table(table, rows.to_batches()) for table, rows in tap_schema_rows([schema])]
    return {
        "tap_schema.sql": tap_schema_sql(schema).encode(),
        "tap_schema.vot": b"".join(write_tables(streams)),
        "tableset.xml": tableset_document([schema], include_tap_schema=False),
    }
