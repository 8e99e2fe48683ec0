"""Read a FITS header (FITS 4.0 section 4). Importing astropy for it would take as long as a million rows."""

import re
from typing import IO, Any

BLOCK = 2880
_CARD = 80
_VALUE = re.compile(
    r" *(?:'(?P<text>(?:[^']|'')*)'|(?P<truth>[TF])|(?P<whole>[+-]?[0-9]+)"
    r"|(?P<real>[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[EeDd][+-]?[0-9]+)?)|(?P<none>)) *(?:/.*)?",
    re.DOTALL,
)


def read_header(file: IO[bytes]) -> tuple[dict[str, Any], list[str], list[str]]:
    """The values by keyword, the comments, and the keywords that cannot be read. Raises ValueError."""
    values: dict[str, Any] = {}
    comments: list[str] = []
    damaged: list[str] = []
    last = ""
    while len(block := file.read(BLOCK).decode("latin-1")) == BLOCK:
        for card in (block[start : start + _CARD] for start in range(0, BLOCK, _CARD)):
            keyword = card[:8].strip().upper()
            found = _VALUE.fullmatch(card[9:])
            if keyword == "END":
                return values, comments, damaged
            if keyword == "COMMENT":
                comments.append(card[8:].rstrip())
            elif keyword == "CONTINUE":
                if found and found["text"] is not None and str(values.get(last)).endswith("&"):
                    values[last] = values[last][:-1] + _value(found)
            elif card[8] == "=" and keyword not in ("", "HISTORY"):
                last = keyword
                if not found:
                    damaged.append(keyword)
                elif found["none"] is None:
                    values[keyword] = _value(found)
    raise ValueError("a header has no end")


def _value(found: re.Match[str]) -> Any:
    if found["text"] is not None:
        return found["text"].replace("''", "'").rstrip(" ")
    if found["real"]:
        return float(found["real"].upper().replace("D", "E"))
    return found["truth"] == "T" if found["truth"] else int(found["whole"])
