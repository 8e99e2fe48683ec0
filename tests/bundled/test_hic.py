"""The hic descriptor, on synthetic records that are laid out from the catalogue's format document."""

import random
import re
import shutil
import string

import numpy as np
import pytest
from astropy.coordinates import Angle
from lxml import etree

from vopub import DataError, Site, check
from vopub.site.sources import resolve_source

# The published names of the document's fields, in its order. A field with two meanings has two.
NAMES = {
    "main": """hic components target ra_from_hms dec_from_dms epoch ra_error dec_error r_position ra dec l b
        ecl_lon ecl_lat ra_b1950_from_hms dec_b1950_from_dms ra_b1950 dec_b1950 pmra pmdec pmra_error
        pmdec_error r_pm hpmag variability_code,standard_star vmag vmag_error b_v b_v_error r_photometry
        sptype r_sptype parallax parallax_probable_error parallax_type radial_velocity
        radial_velocity_quality,r_radial_velocity variable_name variable_type period vmag_brightest
        vmag_faintest vmag_range_quality,photometry_code ccdm pair theta rho delta_mag binary_type bd cd cpd
        hd fk5_irs agk3_cpc sao other_id1 other_id2 special_id survey_chart,has_note""",
    "annex1": """ccdm reference_component,component hic ra dec mag pair_epoch theta rho
        orbit,astrometric_binary pmra pmdec dm hd agk3_sao ids ads""",
}
IN_ARCSEC = {"ra_error", "dec_error", "pmra", "pmdec", "pmra_error", "pmdec_error"}
CHOICES = {
    "theta": ["  0", "  7", " 45", "359", "005", "N  ", "  S", " F ", "P  ", "NP ", " SP", " NF", "SF "],
    "epoch": ["2000", "1975"],
    "standard_star": "CS",
    "parallax_type": "TD",
    "binary_type": "OA*",
    "survey_chart": "SCT",
    "has_note": "N",
    "orbit": "O",
    "astrometric_binary": "A",
}
# One star that every example finds.
STAR = {
    "hic": " 70890",
    "ra": " 56.750000",
    "dec": "+24.120000",
    "b": "-45.00",
    "vmag": " 2.870",
    "pmra": " -.019",
    "pmra_error": "  12",
    "parallax_type": "T",
    "radial_velocity": "-120.5",
    "period": " 332.0",
    "vmag_brightest": " 2.0",
    "vmag_faintest": "10.1",
    "ccdm": "03475+2406",
}
COMPANION = {"hic": " 70890", "ccdm": "03475+2406", "rho": " 117.0", "dec": "-00 30 00.0"}
ROWS = 60


def layouts(document):
    """Each table's fields as (names, first byte, Fortran edit descriptors)."""
    plain = re.sub(r"\\phantom\{0+\}|\s", "", document)
    for table, part in zip(NAMES, plain.split("FormatofAnnex1"), strict=True):
        found = re.findall(r"&(\d+)-\d+&([AIF][AIFx\d.,]+)&", part)
        fields = zip(NAMES[table].split(), found, strict=True)
        yield table, [(names.split(","), int(first), edits.split(",")) for names, (first, edits) in fields]


def filled(name, edits, rng):
    """A text that uses every byte of its field, so that a range that is off by one reads another value."""
    if name in CHOICES:
        return rng.choice(CHOICES[name])
    if len(edits) > 2:
        width, decimals = map(int, edits[-1][1:].split("."))
        sign = rng.choice("+- ") if edits[0] == "A1" else ""
        seconds = f"{rng.uniform(10, 59):{width}.{decimals}f}"
        return f"{sign}{rng.randrange(24):02} {rng.randrange(60):02} {seconds}"
    kind, (width, _, decimals) = edits[0][0], edits[0][1:].partition(".")
    if kind != "F":
        return "".join(rng.choices(string.ascii_letters if kind == "A" else "123456789", k=int(width)))
    digits = "".join(rng.choices("123456789", k=int(width) - 1))
    if name in ("ra", "ra_b1950", "l", "ecl_lon"):
        digits = rng.choice("12") + digits[1:]
    elif name in ("dec", "dec_b1950", "b", "ecl_lat"):
        digits = rng.choice("+-") + rng.choice("12345678") + digits[2:]
    elif name in ("pmra", "pmdec", "b_v", "radial_velocity"):
        digits = rng.choice("+-1") + digits[1:]
    return f"{digits[: -int(decimals)]}.{digits[-int(decimals) :]}"


def meaning(name, edits, text):
    text = text.strip()
    if name == "theta":
        number = text.isdigit()
        return {name: float(text) if number else None, "theta_direction": None if number else text or None}
    if not text:
        return {name: None}
    if len(edits) > 2:
        return {name: Angle(text, "deg" if edits[0] == "A1" else "hourangle").deg}
    if edits[0][0] == "A":
        return {name: text}
    implied = 10 ** int(edits[0].partition(".")[2] or 0) if "." not in text else 1
    return {name: float(text) / implied * (1000 if name in IN_ARCSEC else 1)}


def record(fields, given, rng, blanks):
    line, row = "", {}
    for names, first, edits in fields:
        edits = edits[:-1] if edits[-1] == "1x" else edits
        line = line.ljust(first - 1)
        for name in names:
            text = filled(name, edits, rng)
            text = given.get(name, " " * len(text) if rng.random() < blanks else text)
            line += text
            row |= meaning(name, edits, text)
    return line.rstrip() + "\n", row


def close_to(value):
    return pytest.approx(value, rel=1e-13) if isinstance(value, float) else value


@pytest.fixture(scope="module")
def synthetic(shared, tmp_path_factory):
    """A folder with both files, and the rows that they stand for."""
    folder, rng, rows = tmp_path_factory.mktemp("hic"), random.Random(1), {}
    for table, fields in layouts((shared / "formats/hic.tex").read_text()):
        made = [record(fields, STAR if table == "main" else COMPANION, rng, 0)]
        for number in range(ROWS):
            fixed = {"hic": str(100001 + number)}
            if number < len(CHOICES["theta"]):
                fixed["theta"] = CHOICES["theta"][number]
            made.append(record(fields, fixed, rng, 0 if number < 20 else 1 if number == 20 else 0.3))
        (folder / f"{table}.dat").write_text("".join(line for line, _ in made))
        rows[table] = [row for _, row in made]
    for row in rows["main"]:
        row["epoch_b1950"] = 1975 if row["epoch"] == 1975 else 1950
    for row in rows["annex1"]:
        row["epoch"] = None if row["pmra"] is None and row["pmdec"] is None else 2000
    return folder, rows


@pytest.fixture(scope="module")
def site(synthetic, hipparcos_site, tmp_path_factory):
    site = Site(shutil.copytree(hipparcos_site, tmp_path_factory.mktemp("hic_site") / "site"))
    site.import_("hic", data=synthetic[0])
    return site


@pytest.mark.parametrize("table", NAMES)
def test_every_field_is_read_from_its_documented_bytes(site, synthetic, table):
    found, rows = site.query(f"SELECT * FROM hic.{table} ORDER BY hic"), synthetic[1][table]
    assert set(found.colnames) == set(rows[0])
    for name in found.colnames:
        assert found[name].tolist() == [close_to(row[name]) for row in rows], name


def test_motions_are_in_mas_per_year(site):
    star = site.query("SELECT pmra, pmra_error FROM hic.main WHERE hic = 70890")
    for name, value in {"pmra": -19, "pmra_error": 12}.items():
        np.testing.assert_allclose(star[name].quantity.to_value("mas/yr"), [value])


def test_a_component_without_a_proper_motion_is_given_no_epoch(site):
    rows = site.query("SELECT ra, epoch FROM hic.annex1 WHERE pmra IS NULL AND pmdec IS NULL")
    assert set(rows["epoch"].tolist()) == {None}
    assert not rows["ra"].meta["coosys"].get("epoch")


def test_each_position_refers_to_its_own_system(site, tmp_path):
    files = [path for path in site.export("hic", tmp_path) if "main" in path.name]
    root = etree.parse(files[0])
    systems = {each.get("ID"): (each.get("system"), each.get("equinox")) for each in root.iter("{*}COOSYS")}
    found = {field.get("name"): systems.get(field.get("ref")) for field in root.iter("{*}FIELD")}
    for names, system, equinox in [
        ("ra dec pmra pmdec ra_from_hms dec_from_dms", "FK5", "J2000"),
        ("ra_b1950 dec_b1950 ra_b1950_from_hms dec_b1950_from_dms", "FK4", "B1950"),
        ("l b", "galactic", ""),
        ("ecl_lon ecl_lat", "ecl", "J2000"),
    ]:
        for name in names.split():
            assert system.lower() in found[name][0].lower(), name
            assert (found[name][1] or "").removesuffix(".0") == equinox, name


def test_a_garbled_position_angle_stops_the_import(synthetic, tmp_path):
    shutil.copytree(synthetic[0], tmp_path, dirs_exist_ok=True)
    text = (tmp_path / "main.dat").read_text()
    (tmp_path / "main.dat").write_text(text[:299] + "1x5" + text[302:])
    with pytest.raises(DataError, match="theta"):
        check("hic", data=tmp_path)


def test_every_example_finds_the_synthetic_star(site):
    for example in resolve_source("hic", None).descriptor.examples:
        assert 70890 in site.query(example.query)["hic"], example.title
