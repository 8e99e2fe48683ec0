"""Look into a text file whose encoding is not yet known."""

import codecs
import re
from contextlib import closing
from pathlib import Path

from vopub.draft.sketch import TableSketch
from vopub.ingest.encodings import evident_encoding
from vopub.ingest.files import first_bytes, read_blocks

START_BYTES = 1 << 19
_BLOCK_BYTES = 1 << 22


def read_start(path: Path, size: int) -> str:
    """The whole lines within the first `size` bytes."""
    start = first_bytes(path, size)
    encoding = evident_encoding(start) or "utf-8"
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(start)
    except UnicodeDecodeError:
        is_legacy = encoding == "utf-8" and not _is_damaged_utf8(start)
        text = start.decode(_code_page(start) if is_legacy else encoding, "replace")
    if len(start) == size:
        text = text[: max(text.rfind("\n"), text.rfind("\r")) + 1] or text
    return text.removeprefix("\ufeff").rstrip("\x1a")


def _code_page(text: bytes) -> str:
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", text) else "cp1252"


def _is_damaged_utf8(text: bytes) -> bool:
    """Text in a code page hardly ever forms a UTF-8 character. The import will say where the damage is."""
    beyond = re.sub("[\0-\x7f]+", "", text.decode(errors="replace"))
    return 2 * beyond.count("\ufffd") <= len(beyond)


def note_encoding(table: TableSketch) -> None:
    """No file tells its code page, so one that is not Unicode is taken as Western, and that is said."""
    for path in table.paths:
        if evident_encoding(first_bytes(path, 200)):
            continue
        decoder = codecs.getincrementaldecoder("utf-8")()
        with closing(read_blocks(path, _BLOCK_BYTES)) as blocks:
            for block in blocks:
                try:
                    if not block.isascii() or decoder.getstate()[0]:
                        decoder.decode(block)
                except UnicodeDecodeError as error:
                    if _is_damaged_utf8(block):
                        return
                    pages = {_code_page(block), *map(_code_page, blocks)}
                    page = table.source["encoding"] = "latin-1" if "latin-1" in pages else "cp1252"
                    around = error.object[max(error.start - 12, 0) : error.start + 12].decode(page, "replace")
                    shown = " ".join(around.split())
                    table.doubt(
                        f'{path.name} is not UTF-8, so it is assumed to be {page}, which gives "{shown}".',
                        'If that is wrong, set "encoding" under "source", as in cp1250, cp1251 or mac-roman.',
                    )
                    return
