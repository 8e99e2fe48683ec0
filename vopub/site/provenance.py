"""Say where rows came from."""

from collections.abc import Sequence

from vopub.descriptor.fields import PublishedTable
from vopub.engines.manifest import Manifest
from vopub.formats.stream import Info


def provenance(manifests: Sequence[Manifest], tables: Sequence[PublishedTable]) -> list[Info]:
    """For each of the tables that is stored, what the header record of its file said."""
    infos = []
    for manifest in manifests:
        for table in (table for table in tables if table.schema == manifest.descriptor.name):
            infos += [
                Info(f.name, value, f.description) for f, value in manifest.header_values(table.name) if value
            ]
    return infos
