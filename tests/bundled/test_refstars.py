"""The refstars descriptor, on synthetic records that are laid out from the catalogue's ReadMe."""

import random
import re
import shutil
import string

import pytest

from vopub import DataError, Site, check
from vopub.site.sources import resolve_source

TABLES = ["ident", "ident_raw", "star_ids", "star_pos"]
NAMES = dict(
    pair.split("=")
    for pair in """Key=star_key dRA=ra_offset dDE=dec_offset dist=separation BCon=bayer_constellation
    BLet=bayer_letter BInd=bayer_index IFlag=bayer_index_optional BCon_=bayer_constellation2
    BLet_=bayer_letter2 BInd_=bayer_index2 FCon=flamsteed_constellation FNum=flamsteed_number
    FCon_=flamsteed_constellation2 FNum_=flamsteed_number2 HR=hr HR_fl=hr_next HD=hd HD_fl=hd_next HIP=hip
    SAO=sao SAO_fl=sao_next Com=component Mag=mag Shr=shared_mag Src=source_catalogue Name=star_name
    DEdeg=dec""".split()  # noqa: SIM905
)
FIELD = re.compile(r"^ +(\d+)(?:- *\d+)? +([AIF])(\d+)(?:\.(\d+))? +\S+ +(\S+) +(.*)$", re.MULTILINE)
LIMITS = {"RAhrs": (10, 23), "DEdeg": (-89, 89), "RAh": (0, 23), "DEd": (0, 89)}
LIMITS |= dict.fromkeys(["RAm", "RAs", "DEm", "DEs"], (10, 59))
STARS = [
    {"Key": 100000, "HIP": 32349, "RAhrs": 3.78, "DEdeg": 24.1, "DE-": "-", "DEd": 0},
    *({"Key": 100001 + number} for number in range(30)),
]


def layouts(readme):
    for part in readme.split("Byte-by-byte Description of file:")[1:]:
        for file in part.splitlines()[0].split():
            yield file.removesuffix(".dat"), FIELD.findall(part)


def filling(kind, width, decimals, label, explanation, rng):
    """A value that uses every byte of its field, so that a range that is off by one reads another."""
    if explanation.startswith("[*]"):
        return "*"
    if kind == "A":
        choices = {"Src": ["HR", "HD", "HIP", "SAO"], "DE-": "+-"}.get(label)
        return rng.choice(choices) if choices else "".join(rng.choices(string.ascii_letters, k=width))
    digits = width - decimals - (kind == "F")
    stated = re.match(r"\[1-(\d+)\]", explanation)
    low, high = LIMITS.get(label, (10 ** (digits - 1), int(stated[1]) if stated else 10**digits - 1))
    if kind == "I":
        return rng.randint(low, high)
    if label in ("dRA", "dDE", "Mag") and rng.random() < 0.5:
        low, high = -high // 10 + 1, -low // 10
    return round(rng.uniform(low, high), decimals)


def record(fields, given, rng, blanks):
    line, values = "", {}
    for first, kind, width, decimals, label, explanation in fields:
        value = filling(kind, int(width), int(decimals or 0), label, explanation, rng)
        value = given.get(label, None if "?" in explanation and rng.random() < blanks else value)
        form = {"A": f"<{width}", "I": f"{width}d", "F": f"{width}.{decimals}f"}[kind]
        line = line.ljust(int(first) - 1) + ("" if value is None else format(value, form))
        values[label] = value
    return line.rstrip() + "\n", values


def published(values):
    row = {NAMES[label]: value for label, value in values.items() if label in NAMES}
    if "RAhrs" in values:
        row["ra"] = 15 * values["RAhrs"]
        row["ra_from_hms"] = 15 * values["RAh"] + values["RAm"] / 4 + values["RAs"] / 240
        size = values["DEd"] + values["DEm"] / 60 + values["DEs"] / 3600
        row["dec_from_dms"] = -size if values["DE-"] == "-" else size
    return row


def close_to(value):
    return pytest.approx(value, rel=1e-13) if isinstance(value, float) else value


@pytest.fixture(scope="module")
def synthetic(shared, tmp_path_factory):
    """A folder with the four files, and the rows that they stand for."""
    folder, rng, rows = tmp_path_factory.mktemp("refstars"), random.Random(1), {}
    for table, fields in layouts((shared / "formats/refstars.ReadMe").read_text()):
        lines, rows[table] = [], []
        for number, star in enumerate(STARS):
            continuations = [] if table == "star_pos" else [{"Key": None}] * (number % 3)
            for given in [star, *continuations]:
                line, values = record(fields, given | {"Mag": len(lines) / 4 - 1.25}, rng, number // 10 * 0.3)
                lines.append(line)
                rows[table].append(published(values | {"Key": star["Key"]}))
        (folder / f"{table}.dat").write_text("".join(lines))
    return folder, rows


@pytest.fixture(scope="module")
def site(synthetic, hipparcos_site, tmp_path_factory):
    site = Site(shutil.copytree(hipparcos_site, tmp_path_factory.mktemp("refstars_site") / "site"))
    site.import_("refstars", data=synthetic[0])
    return site


@pytest.mark.parametrize("table", TABLES)
def test_every_field_is_read_from_its_documented_bytes(site, synthetic, table):
    # The magnitudes rise from record to record, so they give the order of the file.
    found, rows = site.query(f"SELECT * FROM refstars.{table} ORDER BY mag"), synthetic[1][table]
    assert set(found.colnames) == set(rows[0])
    for name in found.colnames:
        assert found[name].tolist() == [close_to(row[name]) for row in rows], name


@pytest.mark.parametrize("table", TABLES[:3])
def test_continuation_lines_join_to_their_star(site, synthetic, table):
    joined = site.query(f"SELECT ra FROM refstars.{table} JOIN refstars.star_pos USING (star_key)")
    assert len(joined) == len(synthetic[1][table]) > len(STARS)


def test_a_repeated_star_in_the_positions_stops_the_import(synthetic, tmp_path):
    shutil.copytree(synthetic[0], tmp_path, dirs_exist_ok=True)
    positions = tmp_path / "star_pos.dat"
    positions.write_text(positions.read_text() * 2)
    with pytest.raises(DataError, match="star_key"):
        check("refstars", data=tmp_path)


def test_every_example_finds_synthetic_stars(site):
    for example in resolve_source("refstars", None).descriptor.examples:
        assert len(site.query(example.query)) > 0, example.title
