"""XML elements that can hold any text that a user gives."""

import re
from typing import TypeAlias

from lxml import etree

Element: TypeAlias = etree._Element

# XML 1.0 section 2.2 has no way to write these, even as references. Arrow's RE2 reads this pattern too.
FORBIDDEN_CHARACTERS = "\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff"
REPLACEMENT = "\ufffd"
_UNWRITABLE = re.compile(f"[{FORBIDDEN_CHARACTERS}\ud800-\udfff]")


def xml_safe(text: str) -> str:
    """The text with a replacement character for each that XML cannot carry."""
    return text if text.isascii() and text.isprintable() else _UNWRITABLE.sub(REPLACEMENT, text)


def element(tag: str, text: str | None = None, /, **attributes: str | None) -> Element:
    """An element with those of the attributes that are not None."""
    node = etree.Element(
        tag, {key: xml_safe(value) for key, value in attributes.items() if value is not None}
    )
    node.text = xml_safe(text) if text else None
    return node


def add_texts(parent: Element, /, **texts: str | None) -> None:
    """Add a child for each text that is not empty, in the order given."""
    parent.extend([element(tag, text) for tag, text in texts.items() if text])
