"""The availability document (VOSI 1.1 section 3.2)."""

from lxml import etree

NAMESPACE = "http://www.ivoa.net/xml/VOSIAvailability/v1.0"


def availability_document(*, available: bool, note: str) -> bytes:
    root = etree.Element(f"{{{NAMESPACE}}}availability", nsmap={"vosi": NAMESPACE})
    etree.SubElement(root, f"{{{NAMESPACE}}}available").text = "true" if available else "false"
    etree.SubElement(root, f"{{{NAMESPACE}}}note").text = note
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
