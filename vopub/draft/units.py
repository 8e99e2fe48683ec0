"""Spell the units of ReadMe files and file headers as VOUnits."""

import re

from vopub.descriptor.units import conversion_factor, false_friend, vounit_spelling
from vopub.draft.sketch import ColumnSketch

_EVERYDAY = """
    deg: degree degrees degs °, rad: radian radians, h: hr hrs hour hours, min: minute minutes,
    s: sec secs second seconds, d: day days jd mjd hjd bjd, yr: year years yrs,
    mag: mags magnitude magnitudes vegamag abmag, K: kelvin,
    arcsec: arcsecs arcsecond arcseconds asec as ″, arcmin: arcmins arcminute arcminutes amin ′,
    mas: milliarcsec, pc: parsec parsecs,
    solMass: msun m_sun msol, solRad: rsun r_sun rsol, solLum: lsun l_sun lsol, AU: au,
    'jupiterMass': mjup jovmass jupitermass m_jup, 'jupiterRad': rjup jovrad jupiterrad r_jup,
    'earthMass': mgeo mearth geomass earthmass m_earth, 'earthRad': rgeo rearth georad earthrad r_earth,
    0.1nm: å angstroms ang aa, um: micron microns µm μm, pix: pixels px, ct: counts cts, km/s: kms km/sec,
    mas/yr: mas/year masyr
"""
_SPELLINGS = {
    word: unit.strip()
    for entry in _EVERYDAY.split(",")
    for unit, words in [entry.split(":")]
    for word in words.split()
}
# Units that only say how a value is written, or that it has none.
_NO_UNIT = re.compile(
    r'(?i)-+|\[-*\]|"?(h:m:s|d:m:s|hms|dms|date\w*|[ymd]+[:/-][ymd:/-]+)"?|none|null|n/?a|1|unitless|dimensionless'
)
_LOGARITHMS = {
    "[Sun]": "Logarithm of the ratio to the solar value.",
    "Sun": "Relative to the solar value.",
    "dex": "In dex.",
}
# These spare most drafts the import of astropy.units, which takes a second.
_KINDS = {
    unit: kind
    for kind, units in enumerate(("mas arcsec", "mas/yr arcsec/yr deg/yr", "s/yr", "km/s m/s"))
    for unit in units.split()
}


def known_unit(text: str) -> str | None:
    """None if the unit is unknown, and empty if it says that there is none."""
    if not text or _NO_UNIT.fullmatch(text):
        return ""
    if text in ("deg", "mag", "mas", "mas/yr", "km/s"):
        return text

    def respelt(word: re.Match[str]) -> str:
        # Case tells MJy from mJy, and Mas from mas, so it is ignored only where no such pair exists.
        lower = word[0].lower()
        return _SPELLINGS.get(lower) or (
            lower if lower in ("deg", "mag", "arcsec", "arcmin", "rad") else word[0]
        )

    spelt = _SPELLINGS.get(text.lower()) or re.sub(r"[A-Za-z_]+", respelt, text)
    found = vounit_spelling(spelt)
    if found is None and "'" not in spelt:
        found = vounit_spelling(re.sub(r"\^|\*\*", "", spelt).replace("e-/", "electron/"))
    return None if found and false_friend(found) else found


def converts(unit: str, usual: str) -> bool:
    if unit in _KINDS and usual in _KINDS:
        return _KINDS[unit] == _KINDS[usual]
    try:
        conversion_factor(unit, usual)
    except ValueError:
        return False
    return True


def spell_unit(column: ColumnSketch) -> None:
    """An unknown unit stays as it is. Loading the descriptor reports it, and moves it to the note."""
    given = column.unit.strip()
    if given in _LOGARITHMS:
        column.unit, column.note = "", f"{_LOGARITHMS[given]} {column.note}".strip()
    elif (unit := known_unit(given)) is not None:
        column.unit = unit
        column.note = (
            f"Logarithm. {column.note}".strip()
            if given == "[-]" and "log" not in column.description.lower()
            else column.note
        )
    else:
        column.unit = given
