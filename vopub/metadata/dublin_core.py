"""A registry record as unqualified Dublin Core, which OAI-PMH 2.0 section 3.4 demands of every repository."""

from lxml import etree

from vopub.markup import Element
from vopub.metadata.voresource import SCHEMA_LOCATION

NAMESPACE = "http://www.openarchives.org/OAI/2.0/oai_dc/"
SCHEMA = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"
_ELEMENTS = "http://purl.org/dc/elements/1.1/"
_PATHS = (
    ("title", "title"),
    ("identifier", "identifier"),
    ("identifier", "content/referenceURL"),
    ("creator", "curation/creator/name"),
    ("publisher", "curation/publisher"),
    ("subject", "content/subject"),
    ("description", "content/description"),
    ("source", "content/source"),
    ("type", "content/type"),
    ("rights", "rights"),
)


def dublin_core(record: Element) -> Element:
    root = etree.Element(f"{{{NAMESPACE}}}dc", nsmap={"oai_dc": NAMESPACE, "dc": _ELEMENTS})
    root.set(SCHEMA_LOCATION, f"{NAMESPACE} {SCHEMA}")
    for name, path in _PATHS:
        for found in record.iterfind(path):
            etree.SubElement(root, f"{{{_ELEMENTS}}}{name}").text = found.text
    etree.SubElement(root, f"{{{_ELEMENTS}}}date").text = record.get("updated")
    return root
