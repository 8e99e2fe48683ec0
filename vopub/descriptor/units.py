"""Read VOUnits, spell other units in VOUnits, and convert values between units."""

from __future__ import annotations

import math
import re
import warnings
from functools import lru_cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray

# VOUnits section 2.9. astropy reads none of these functions, so it is given only their argument.
_FUNCTION = re.compile(r"(?:log|ln|exp)\((.+)\)")
_QUOTED = re.compile(r"'[A-Za-z]+'")
_LONGEST_UNIT = 100
_FRACTIONS = {"%": "10**-2", "ppm": "10**-6"}

# VOUnits appendix C.4. astropy's parser is laxer: it takes mas/yr2 and 10-3W, which other clients refuse.
# A bracket that has been checked is replaced by "_". A scale may stand alone, as 10**-2 does for per cent.
_POWER = r"\*\*(?:[+-]?\d+|\([+-]?\d+(?:[./]\d+)?\))"
_SCALE = rf"10{_POWER}|(?:0\.\d+|[1-9]\d*(?:\.\d+)?)(?:[eE][+-]?\d+)?"
_TERM = rf"(?:[A-Za-z]+(?:{_POWER})?|_)"
_EXPRESSION = rf"{_TERM}(?:\.{_TERM})*(?:/{_TERM})?"
_BRACKET = re.compile(rf"(?:sqrt)?\({_EXPRESSION}\)")
_GRAMMAR = re.compile(rf"(?:{_SCALE})?(?:{_EXPRESSION})?", re.ASCII)

# Abbreviations that happen to be a prefix and a known unit (VOUnits section 2.2).
_FALSE_FRIENDS = {
    "as": "attosecond",
    "am": "attometre",
    "ha": "hundred years",
    "ua": "millionth of a year",
    "pct": "picocount",
    "dam": "decametre",
    "das": "decasecond",
}

# Importing astropy.units takes longer than reading most catalogues, so everyday units are known without it.
_COMMON_UNITS = """
    rad deg arcmin arcsec mas mas/yr mas/yr**2 mas/yr**3 arcsec/yr deg/yr mag mmag Jy mJy 10**-2
    s min h d yr Myr Gyr m km nm um AU pc kpc Mpc m/s km/s Hz MHz GHz eV keV K solMass solRad solLum
"""
COMMON_UNITS = frozenset(_COMMON_UNITS.split())

_EXACT_POWER = 22  # 10**22 is the greatest power of ten that a double holds exactly.
_EXACT_DIGITS = 15


def is_vounit(text: str) -> bool:
    """Whether a text is a VOUnit made of known units, or of unknown ones in single quotes."""
    function = _FUNCTION.fullmatch(text)
    argument = function[1] if function else text
    return argument in COMMON_UNITS or _read(_QUOTED.sub("m", argument), "vounit") is not None


def false_friend(text: str) -> tuple[str, str] | None:
    """A symbol in a VOUnit that probably does not mean what its writer thinks, and what it does mean."""
    symbols = re.findall(r"[A-Za-z]+", _QUOTED.sub("", text))
    return next(((symbol, _FALSE_FRIENDS[symbol]) for symbol in symbols if symbol in _FALSE_FRIENDS), None)


def vounit_spelling(text: str) -> str | None:
    """The VOUnit for a unit in CDS or everyday spelling: "" for no unit, and None if it is unknown."""
    if is_vounit(text):
        return text
    if re.fullmatch(r"-+|\[-+\]", text):
        return ""
    if text in _FRACTIONS:
        return _FRACTIONS[text]
    if logarithm := re.fullmatch(r"\[([^][]+)\]|log(?:10)?\(([^()]+)\)", text):
        argument = vounit_spelling(logarithm[1] or logarithm[2])
        return f"log({argument})" if argument and is_vounit(f"log({argument})") else None
    text = re.sub(r"^[uµμ]as\b", "10-3mas", text)
    unit = _read(text, "cds") or _read(text, "generic")
    return None if unit is None else _written(unit)


def _written(unit: Any) -> str | None:
    from astropy.units import CompositeUnit

    # astropy cannot write a scale before a ratio of like units, such as the 10-2s/yr of old proper motions.
    power = round(math.log10(unit.scale))
    scale = f"10**{power}" if power and math.isclose(unit.scale, float(f"1e{power}")) else ""
    rest = CompositeUnit(1, unit.bases, unit.powers) if scale else unit
    try:
        with warnings.catch_warnings(action="ignore"):
            spelling: str = scale + rest.to_string("vounit")
    except (ValueError, TypeError):
        return None
    reread = _read(spelling, "vounit")
    same = reread is not None and reread.is_equivalent(unit) and math.isclose(reread.to(unit), 1)
    return spelling if same else None


def _is_grammatical(text: str) -> bool:
    while _BRACKET.search(text):
        text = _BRACKET.sub("_", text)
    return _GRAMMAR.fullmatch(text) is not None


@lru_cache(maxsize=1024)
def _read(text: str, syntax: str) -> Any:
    """An astropy unit, or None if the text is not a plain unit in that syntax."""
    from astropy import units

    if not 0 < len(text) <= _LONGEST_UNIT or "'" in text:
        return None
    if syntax == "vounit" and not _is_grammatical(text):
        return None
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            unit = units.Unit(text, format=syntax)
    except (ValueError, TypeError, ArithmeticError):
        return None
    # Some versions of astropy only warn of an unknown unit, and read it as a prefix and an invented rest.
    if any("not supported" in str(warning.message) for warning in caught):
        return None
    is_plain = isinstance(unit, units.UnitBase) and isinstance(unit.scale, int | float)
    return unit if is_plain and 0 < unit.scale < math.inf else None


def conversion_factor(source: str, target: str) -> float:
    """What a value in `source` is multiplied by to be in `target`. ValueError if there is no such number."""
    for text in (source, target):
        if not is_vounit(text):
            raise ValueError(f'"{text}" is not a known VOUnit')
    if source == target:
        return 1.0
    if (source, target) == ("rad", "deg"):
        return math.degrees(1)
    source_unit, target_unit = _read(source, "vounit"), _read(target, "vounit")
    if source_unit is None or target_unit is None or not source_unit.is_equivalent(target_unit):
        raise ValueError(f"{source} cannot be converted to {target}")
    factor = float(source_unit.to(target_unit))
    if not 0 < factor < math.inf:
        raise ValueError(f"the ratio of {source} to {target} is beyond the range of a double")
    return _without_noise(factor)


def _without_noise(factor: float) -> float:
    """astropy goes through radians and SI units, which can make 1000 into 999.9999999999999."""
    exact = (float(f"{factor:.9g}"), 1 / float(f"{1 / factor:.9g}"), math.degrees(1), math.radians(1))
    return next((value for value in exact if math.isclose(value, factor, rel_tol=1e-15)), factor)


def convert(values: NDArray[Any], source: str, target: str) -> NDArray[float64]:
    """Values in `source` as doubles in `target`."""
    import numpy as np

    factor = conversion_factor(source, target)
    doubles: NDArray[float64] = np.asarray(values, dtype=np.float64)
    places = round(math.log10(factor))
    if 0 < abs(places) <= _EXACT_POWER and factor == float(f"1e{places}"):
        return _with_point_moved(doubles, places)
    divisor = float(f"{1 / factor:.9g}")
    if divisor.is_integer() and factor == 1 / divisor:
        return doubles / divisor
    return doubles * factor


def _with_point_moved(values: NDArray[float64], places: int) -> NDArray[float64]:
    """Scale by a power of ten as if in the decimal text, so that 1.001 arcsec is exactly 1001 mas.

    A value's digits are recovered as a whole number; one exact scaling of that is then correctly rounded.
    """
    import numpy as np

    powers = np.array([float(10**power) for power in range(_EXACT_POWER + 1)])

    def scaled(numbers: NDArray[float64], exponent: Any) -> NDArray[float64]:
        power: NDArray[float64] = powers[np.abs(exponent)]
        return np.where(exponent < 0, numbers / power, numbers * power)

    with np.errstate(all="ignore"):
        decimals = np.nan_to_num(_EXACT_DIGITS - 1 - np.floor(np.log10(np.abs(values))))
        least, most = max(places, 0) - _EXACT_POWER, min(places, 0) + _EXACT_POWER
        decimals = np.clip(decimals, least, most).astype(np.int64)
        digits = np.rint(scaled(values, decimals))
        is_decimal = scaled(digits, -decimals) == values
        moved = scaled(digits, places - decimals)
        return np.where(is_decimal, moved, scaled(values, places))
