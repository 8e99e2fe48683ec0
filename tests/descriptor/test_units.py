import csv
from decimal import Decimal
from itertools import permutations

import numpy as np
import pytest
from astropy.units import Unit
from hypothesis import given
from hypothesis import strategies as st

from vopub.descriptor.units import (
    COMMON_UNITS,
    conversion_factor,
    convert,
    false_friend,
    is_vounit,
    vounit_spelling,
)


def test_the_known_units_of_the_standard_are_accepted(shared):
    with (shared / "standards/vocab/vounits-known-units.csv").open() as file:
        known = [row[0] for row in csv.reader(file) if row and row[0].isalpha() and row[5][:1] == "1"]
    assert len(known) > 60
    # astropy lacks the deprecated tropical year, which is therefore treated as any unknown unit.
    assert {symbol for symbol in known if not is_vounit(symbol)} <= {"ta"}


@pytest.mark.parametrize(
    "text", ["km.s**-1", "W/(m**2.Hz)", "m**(1/2)", "sqrt(Hz)", "10**-3W", "1.898E27kg", "log(cm/s**2)"]
)
def test_the_grammar_of_the_standard_is_accepted(text):
    assert is_vounit(text)


@pytest.mark.parametrize(
    "text", ["mas/yr2", "km.s-1", "m^2", "m*s", "km s", "10-3W", "10+3K", "km/s/Mpc", "/s"]
)
def test_spellings_outside_the_grammar_are_not_vounits(text):
    assert not is_vounit(text)


def test_common_units_convert_as_in_astropy():
    units = {text: Unit(text, format="vounit") for text in sorted(COMMON_UNITS)}
    values = np.array([-3.25, 0, 1e-30, 0.1234567890123, 7e20, np.nan, np.inf])
    for source, target in permutations(units, 2):
        if units[source].is_equivalent(units[target]):
            expected = units[source].to(units[target], values)
            np.testing.assert_allclose(convert(values, source, target), expected, rtol=2e-15)
        else:
            with pytest.raises(ValueError, match="cannot be converted"):
                conversion_factor(source, target)


@given(st.integers(-(10**12), 10**12), st.integers(0, 12))
def test_a_power_of_ten_moves_the_decimal_point_exactly(digits, decimals):
    value = Decimal(digits).scaleb(-decimals)
    assert convert(np.array([float(value)]), "arcsec", "mas")[0] == float(value * 1000)
    assert convert(np.array([float(value)]), "m/s", "km/s")[0] == float(value / 1000)


@pytest.mark.parametrize(
    ("source", "target"),
    [("log(m)", "log(km)"), ("log(d)", "d"), ("mag", "Jy"), ("'Crab'", "m"), ("h", "deg")],
)
def test_units_that_differ_by_more_than_a_factor_do_not_convert(source, target):
    with pytest.raises(ValueError, match="cannot be converted"):
        conversion_factor(source, target)


@pytest.mark.parametrize(
    ("text", "spelling"),
    [
        ("mas/yr", "mas/yr"),
        ("'jupiterMass'", "'jupiterMass'"),
        ("%", "10**-2"),
        ("ppm", "10**-6"),
        ("10-6", "10**-6"),
        ("10-3W", "10**-3W"),
        ("10-2s/yr", "10**-2s.yr**-1"),
        ("---", ""),
        ("[-]", ""),
        ("[d]", "log(d)"),
        ("[cm/s2]", "log(cm.s**-2)"),
        ("mas/yr2", "mas.yr**-2"),
        ("Msun", "solMass"),
        ("degree", "deg"),
        ("furlongs", None),
        ("MJD", "d"),
        ('"h:m:s"', None),
    ],
)
def test_other_spellings_are_put_into_vounits(text, spelling):
    assert vounit_spelling(text) == spelling


@pytest.mark.parametrize(
    ("text", "meant"),
    [("km/s/Mpc", "km/(s Mpc)"), ("10-3W", "mW"), ("mW/m2", "mW/m2"), ("uas/yr", "uas/yr"), ("0.1nm", "AA")],
)
def test_a_spelling_keeps_the_size_of_the_unit(text, meant):
    assert Unit(vounit_spelling(text), format="vounit").to(meant) == pytest.approx(1, rel=1e-14)


def test_an_abbreviation_that_reads_as_another_unit_is_pointed_out():
    assert false_friend("as/yr") == ("as", "attosecond")
    assert false_friend("mas/yr") is None


PIECES = [*"./()[]'%+- 0123", "**", "10", "log", "sqrt", "mag", "dex", "m", "km", "s", "yr", "e999", "µ"]


@given(st.lists(st.sampled_from(PIECES), max_size=7).map("".join))
def test_any_spelling_that_is_offered_is_a_vounit(text):
    spelling = vounit_spelling(text)
    assert not spelling or vounit_spelling(spelling) == spelling
