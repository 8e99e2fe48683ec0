"""Move stars to another epoch."""

import numpy as np

from vopub.sky.vectors import Floats, local_axes, to_angles, to_vectors

_RAD_PER_MAS = np.pi / (180 * 3_600_000)
_KM_S_PER_AU_YR = 149_597_870.7 / (365.25 * 86_400)


def propagate(
    ra: Floats, dec: Floats, parallax_mas: Floats, pmra: Floats, pmdec: Floats, rv_km_s: Floats, years: Floats
) -> tuple[Floats, Floats]:
    """Uniform motion in a straight line (ESA 1997, volume 1, section 1.5.5). Proper motions are in mas/yr.

    A negative parallax says nothing of the distance, so it gives no radial motion.
    """
    east, north = local_axes(ra, dec)
    start = to_vectors(ra, dec)
    radial = rv_km_s * np.maximum(parallax_mas, 0) / _KM_S_PER_AU_YR
    velocity = (east * pmra[:, None] + north * pmdec[:, None] + start * radial[:, None]) * _RAD_PER_MAS
    moved_ra, moved_dec = to_angles(start + velocity * years[:, None])
    is_still = (years == 0) | ((pmra == 0) & (pmdec == 0))
    return np.where(is_still, ra % 360, moved_ra), np.where(is_still, dec, moved_dec)
