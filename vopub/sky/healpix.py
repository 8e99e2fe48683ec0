"""The sky index: nested HEALPix cells, and the cells that a shape can touch."""

import hpgeom
import numpy as np
from numpy.typing import NDArray

# The finest order there is. The cell at any other order is a right shift away.
INDEX_ORDER = 29


def cells(lon: NDArray[np.float64], lat: NDArray[np.float64], order: int = INDEX_ORDER) -> NDArray[np.int64]:
    """The cell of each position, or -1 where the position is NaN or off the sphere."""
    valid = np.isfinite(lon) & (np.abs(lat) <= 90)
    found = np.full(len(lon), -1, np.int64)
    if valid.any():
        found[valid] = hpgeom.angle_to_pixel(1 << order, lon[valid] % 360, lat[valid], nest=True)
    return found
