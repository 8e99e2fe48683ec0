"""A synthetic star catalogue of any size, as the table bench.stars."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

BLOCK_ROWS = 500_000

# Name, format, unit, UCD and description.
COLUMNS = [
    ("id", "I9", None, "meta.id;meta.main", "Running number"),
    ("ra", "F12.8", "deg", "pos.eq.ra;meta.main", "Right ascension (ICRS)"),
    ("dec", "F12.8", "deg", "pos.eq.dec;meta.main", "Declination (ICRS)"),
    ("plx", "F7.2", "mas", "pos.parallax", "Parallax"),
    ("vmag", "F5.2", "mag", "phot.mag;em.opt.V", "V magnitude"),
    ("flag", "A1", None, "meta.code.qual", "Quality flag"),
]


def write_stars(folder: Path, rows: int) -> Path:
    """Write stars.dat and its descriptor, and return the latter. The same size gives the same bytes."""
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(1)
    with (folder / "stars.dat").open("wb") as file:
        for done in range(0, rows, BLOCK_ROWS):
            values = _draw(random, done + 1, min(BLOCK_ROWS, rows - done))
            fields = [_written(column, form) for column, (_, form, *_) in zip(values, COLUMNS, strict=True)]
            lines = pc.binary_join_element_wise(pc.binary_join_element_wise(*fields, " "), "\n", "")
            file.write(lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()])
    (folder / "bench.yaml").write_text(_descriptor())
    return folder / "bench.yaml"


def _draw(random: np.random.Generator, first: int, count: int) -> list[np.ndarray]:
    return [
        np.arange(first, first + count),
        random.integers(0, 360 * 10**8, count) / 1e8,
        np.degrees(np.arcsin(random.uniform(-1, 1, count))),
        random.exponential(4, count),
        14 - random.exponential(1.2, count).clip(0, 13),
        random.choice(list("ABCD"), count),
    ]


def _written(values: np.ndarray, form: str) -> pa.Array:
    width, _, decimals = form[1:].partition(".")
    if not decimals:
        return pc.ascii_lpad(pa.array(values).cast(pa.string()), int(width))
    whole, fraction = np.divmod(np.rint(abs(values) * 10 ** int(decimals)).astype(int), 10 ** int(decimals))
    fraction_text = pc.ascii_lpad(pa.array(fraction).cast(pa.string()), int(decimals), "0")
    sign = pc.if_else(pa.array(values < 0), "-", "")
    text = pc.binary_join_element_wise(sign, pa.array(whole).cast(pa.string()), ".", fraction_text, "")
    return pc.ascii_lpad(text, int(width))


def _descriptor() -> str:
    lines = ["format: 1", "name: bench", "tables:", "  - name: stars", "    source: {file: stars.dat}"]
    lines += ["    key: [id]", "    astrometry: {frame: ICRS}", "    columns:"]
    start = 1
    for name, form, unit, ucd, description in COLUMNS:
        end = start + int(form[1:].partition(".")[0]) - 1
        keys = f"name: {name}, bytes: {start}-{end}, format: {form}, ucd: {ucd}, description: {description}"
        lines.append(f"      - {{{keys}{f', unit: {unit}' if unit else ''}}}")
        start = end + 2
    return "\n".join([*lines, ""])
