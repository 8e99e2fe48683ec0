"""Read angles that are written as one text, such as `-00:15:00` or `12h34m56.7s`."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from vopub.sky.vectors import Floats

_NUMBER = r"[0-9]+(?:\.[0-9]*)?"
_ANGLE = (
    rf"^\s*(?P<sign>[-+−]?)\s*(?P<whole>{_NUMBER})"
    rf"(?:(?:\s*[:UNIT]\s*|\s+)(?P<minutes>{_NUMBER})"
    rf"(?:(?:\s*[:m'′]\s*|\s+)(?P<seconds>{_NUMBER})\s*[s\"″]?|\s*[m'′]?)|\s*[UNIT]?)\s*$"
)


def read_sexagesimal(texts: pa.Array, *, hours: bool) -> Floats:
    """Degrees, or NaN for a text that is no such angle. Only the last part may have decimals."""
    parts = pc.extract_regex(texts, _ANGLE.replace("UNIT", "h" if hours else "d°"))
    whole, minutes, seconds = (
        _numbers(pc.struct_field(parts, name)) for name in ("whole", "minutes", "seconds")
    )
    sign = pc.is_in(pc.struct_field(parts, "sign"), pa.array(["-", "−"])).to_numpy(zero_copy_only=False)
    sound = (np.isnan(minutes) | (whole % 1 == 0)) & (np.isnan(seconds) | (minutes % 1 == 0))
    minutes, seconds = np.nan_to_num(minutes), np.nan_to_num(seconds)
    degrees = (whole * 3600 + minutes * 60 + seconds) / (240 if hours else 3600)
    sound &= (minutes < 60) & (seconds <= 60) & (degrees <= 360)
    return np.where(sound, np.where(sign, -degrees, degrees) + 0.0, np.nan)


def _numbers(texts: pa.Array) -> Floats:
    numbers: Floats = pc.if_else(pc.equal(texts, ""), None, texts).cast(pa.float64()).to_numpy(False)
    return numbers
