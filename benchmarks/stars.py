"""A synthetic star catalogue of any size: stars.dat and its ReadMe, which import as bench.stars."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

BLOCK_ROWS = 1_000_000
# Label, format, unit and explanation. A blank stands between two fields.
COLUMNS = [
    ("id", "I9", "---", "Running number of the star"),
    ("RAdeg", "F12.8", "deg", "Right ascension (ICRS)"),
    ("DEdeg", "F12.8", "deg", "Declination (ICRS)"),
    ("Plx", "F7.2", "mas", "? Parallax"),
    ("pmRA", "F8.2", "mas/yr", "? Proper motion in right ascension, with cos(DE)"),
    ("pmDE", "F8.2", "mas/yr", "? Proper motion in declination"),
    ("Vmag", "F5.2", "mag", "V magnitude"),
    ("BTmag", "F6.3", "mag", "BT magnitude"),
    ("VTmag", "F6.3", "mag", "VT magnitude"),
    ("B-V", "F6.3", "mag", "B-V colour"),
    ("Nobs", "I3", "---", "Number of observations"),
    ("Flag", "A1", "---", "[ABCD] Quality flag"),
    ("SpType", "A12", "---", "? Spectral type"),
]
WIDTHS = [int(form[1:].partition(".")[0]) for _, form, *_ in COLUMNS]
STARTS = np.cumsum([0, *(width + 1 for width in WIDTHS)]).tolist()


def write_stars(folder: Path, rows: int, blocks: Iterable[list[np.ndarray]] | None = None) -> Path:
    """Return the folder. A block has the first columns, and keeps the others from the block before."""
    folder.mkdir(parents=True, exist_ok=True)
    records = np.full((max(rows, 1) if blocks else min(rows, BLOCK_ROWS), STARTS[-1]), ord(" "), np.uint8)
    records[:, -1] = ord("\n")
    with (folder / "stars.dat").open("wb") as file:
        for block in blocks or _random_blocks(rows):
            count = len(block[0])
            for values, (_, form, *_), start, width in zip(block, COLUMNS, STARTS, WIDTHS, strict=False):
                records[:count, start : start + width] = _written(values, form, width)
            file.write(records[:count])
    (folder / "ReadMe").write_text(_readme(rows))
    return folder


def first_stars(folder: Path, rows: int) -> np.ndarray:
    """A row of id, ra and dec for each."""
    return np.loadtxt(folder / "stars.dat", usecols=(0, 1, 2), max_rows=rows)


def _random_blocks(rows: int) -> Iterator[list[np.ndarray]]:
    """The same size gives the same stars. Half of them crowd into a band, as real ones do."""
    random = np.random.default_rng(1)
    for done in range(0, rows, BLOCK_ROWS):
        count = min(BLOCK_ROWS, rows - done)
        height = random.uniform(-1, 1, count) * np.where(random.random(count) < 0.5, 0.2, 1)
        ra = random.integers(0, 360 * 10**8, count) / 1e8
        block = [np.arange(done, done + count) + 1, ra, np.degrees(np.arcsin(height))]
        yield block if done else block + _properties(random, count)


def _properties(random: np.random.Generator, count: int) -> list[np.ndarray]:
    parallax = np.where(random.random(count) < 0.1, np.nan, random.exponential(4, count) - 0.5)
    vmag, colour = 14 - random.exponential(1.2, count).clip(0, 13), random.uniform(-0.3, 2, count)
    types = [
        "",
        *(f"{letter}{digit}{size}" for letter in "OBAFGKM" for digit in "02579" for size in ("V", "III")),
    ]
    return [
        parallax,
        *(random.uniform(-9, 9, (2, count)) * (1 + parallax)),
        *(vmag, vmag + 1.3 * colour, vmag + 0.1 * colour, colour),
        random.integers(5, 300, count),
        random.choice(list("ABCD"), count),
        random.choice(types, count),
    ]


def _written(values: np.ndarray, form: str, width: int) -> np.ndarray:
    """A row of bytes for each value. NaN is blank."""
    if form[0] == "A":
        return np.strings.ljust(values.astype(f"S{width}"), width).view(np.uint8).reshape(-1, width)
    decimals = int(form.partition(".")[2] or 0)
    digits = np.rint(np.abs(np.nan_to_num(values)) * 10.0**decimals).astype(np.int64)
    lengths = np.maximum(np.searchsorted(10 ** np.arange(18), digits, "right"), decimals + 1)
    is_negative, places = (values < 0) & (digits > 0), []
    for place in range(width - bool(decimals)):
        digits, digit = np.divmod(digits, 10)
        filler = np.where(is_negative & (lengths == place), np.uint8(ord("-")), np.uint8(ord(" ")))
        places.append(np.where(place < lengths, digit.astype(np.uint8) + ord("0"), filler))
    places[decimals:decimals] = [np.full(len(values), ord("."), np.uint8)] * bool(decimals)
    return np.where(np.isnan(values), np.uint8(ord(" ")), np.array(places[::-1])).T


def _readme(rows: int) -> str:
    rule = "-" * 80
    lines = ["File Summary:", rule, f"stars.dat {STARTS[-1] - 1} {rows} Synthetic stars", rule, ""]
    lines += [
        "Byte-by-byte Description of file: stars.dat",
        rule,
        "   Bytes Format Units Label Explanations",
        rule,
    ]
    for (label, form, unit, about), start, width in zip(COLUMNS, STARTS, WIDTHS, strict=False):
        lines.append(f"{start + 1:4}-{start + width:3}  {form:6} {unit:7} {label:7} {about}")
    return "\n".join([*lines, rule, "(End)", ""])
