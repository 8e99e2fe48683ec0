"""Say where rows came from and how to cite them, with the INFO names of the IVOA note Data Origin."""

from collections.abc import Sequence

from vopub.descriptor.fields import PublishedTable
from vopub.descriptor.model import Descriptor
from vopub.engines.manifest import Manifest
from vopub.formats.stream import Info


def provenance(manifests: Sequence[Manifest], tables: Sequence[PublishedTable]) -> list[Info]:
    """For each resource that the tables belong to, its credit and what the headers of its files said."""
    infos = []
    for manifest in manifests:
        own = [table for table in tables if table.schema == manifest.descriptor.name]
        infos += _credit(manifest) if own else []
        for table in own:
            infos += [
                Info(f.name, value, f.description) for f, value in manifest.header_values(table.name) if value
            ]
    return infos


def citation(descriptor: Descriptor) -> str:
    """Such as `ESA (1997), The Hipparcos and Tycho Catalogues, 1997ESASP1200.....E`."""
    creators = descriptor.creators
    authors = f"{creators[0]} et al." if len(creators) > 3 else "; ".join(creators)
    parts = (
        f"{authors} ({descriptor.year})".strip() if descriptor.year else authors,
        descriptor.title or descriptor.name,
        descriptor.bibcode,
        descriptor.doi and f"doi:{descriptor.doi}",
    )
    return ", ".join(filter(None, parts))


def _credit(manifest: Manifest) -> list[Info]:
    descriptor = manifest.descriptor
    article = (
        f"doi:{descriptor.doi}" if descriptor.doi else descriptor.bibcode and f"bibcode:{descriptor.bibcode}"
    )
    values = {
        "creator": "; ".join(descriptor.creators),
        "article": article,
        "reference_url": descriptor.reference_url,
        "last_update_date": f"{manifest.imported:%Y-%m-%dT%H:%M:%SZ}",
    }
    infos = [Info("citation", citation(descriptor), f"How to cite {descriptor.name}")]
    return infos + [Info(name, value, descriptor.name) for name, value in values.items() if value]
