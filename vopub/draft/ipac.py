"""Sketch a table in IPAC's format, whose header lines mark the fields with bars."""

import re
from itertools import pairwise

from vopub.draft.sketch import ColumnSketch, TableSketch
from vopub.draft.typed_tables import stated_system

_TYPES = {
    "int": "int",
    "integer": "int",
    "long": "long",
    "double": "double",
    "real": "double",
    "float": "double",
}


def is_ipac(text: str) -> bool:
    lines = [line for line in text[:200_000].splitlines() if line.strip() and not line.startswith("\\")][:6]
    if len(lines) > 1 and re.fullmatch(r"\|( *:?-+:? *\|)+\s*", lines[1]):
        return False  # Markdown has bars too, and a rule under its heading.
    return bool(lines) and lines[0].startswith("|") and (len(lines) < 5 or not lines[-1].startswith("|"))


def sketch_ipac(table: TableSketch, text: str) -> None:
    lines = [line for line in text.splitlines() if line.strip()]
    count = next((index for index, line in enumerate(lines) if line[0] not in "\\|"), len(lines))
    header = [line for line in lines[:count] if line[0] == "|"]
    table.source |= {"format": "fixed-width", "skip_lines": count}
    keywords = re.findall(r"(?m)^\\(\w+) *= *['\"]?([^'\"\s]*)", text)
    table.system = stated_system({key.lower(): value for key, value in keywords if key.lower() != "epoch"})
    # IRSA explains each column in a comment: its name and unit on one line, and its meaning on the next.
    explained = dict(re.findall(r"(?m)^\\ (\w+)(?: \(.*\))? *\r?\n\\ ___ (.*?)\s*$", text))
    for left, right in pairwise(index for index, char in enumerate(header[0]) if char == "|"):
        name, kind, unit, null = (
            [line[left + 1 : right].strip(" -" if n < 2 else " ") for n, line in enumerate(header)] + [""] * 3
        )[:4]
        kind = next((full for word, full in _TYPES.items() if kind and word.startswith(kind.lower())), "text")
        width = right - left - 1
        form = f"A{width}" if kind == "text" else f"F{width}.0" if kind == "double" else f"I{width}"
        keys = {"bytes": f"{left + 2}-{right}", "format": form, "nulls": [null or "null"]}
        if width:
            table.columns.append(ColumnSketch(name, keys, explained.get(name, ""), unit))
