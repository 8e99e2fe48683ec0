"""Which cells of the sky index a shape can touch. A cover may hold too much, but never too little."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import TypeAlias

import hpgeom
import numpy as np
from numpy.typing import NDArray

from vopub.sky import polygons
from vopub.sky.healpix import INDEX_ORDER, cells
from vopub.sky.vectors import Floats, to_angles, to_vectors

# Cells of INDEX_ORDER: sorted and disjoint, each from its first cell up to but not including its second.
Ranges: TypeAlias = list[tuple[int, int]]
WHOLE_SKY: Ranges = [(0, 12 << 2 * INDEX_ORDER)]

# No cell of order n is narrower than this over 2**n, so a circle of that radius stays within the neighbours.
NARROWEST_CELL_DEG = math.degrees(0.6)
# A join has one key for a block of 4 by 4 of those cells, which most circles do not leave.
JOIN_COARSENING = 2
FINEST_JOIN_ORDER = 16
_COARSEST_BLOCK_ORDER = 12
_MARGIN_DEG = 1e-9
_FINEST_COVER_ORDER = 22


def circle_cover(lon: float, lat: float, radius: float) -> Ranges:
    if not (radius >= 0 and math.isfinite(lon) and abs(lat) <= 90):
        return []
    if radius > 170:
        return WHOLE_SKY
    radius += _MARGIN_DEG
    order = _cover_order(radius)
    found = hpgeom.query_circle(1 << order, lon % 360, lat, radius, inclusive=True, return_pixel_ranges=True)
    shift = 2 * (INDEX_ORDER - order)
    return [(start << shift, stop << shift) for start, stop in found.tolist()]


def polygon_cover(vertices: tuple[float, ...], margin: float = 0) -> Ranges:
    """For all within `margin` degrees of a polygon, which is given as longitude, latitude, longitude ..."""
    flat = np.array(vertices)
    polygon = to_vectors(flat[0::2], flat[1::2])[None]
    centre = polygons.centroid(polygon)
    radius = math.degrees(polygons.bounding_radius_rad(polygon, centre)[0]) + max(margin, 0) + _MARGIN_DEG
    order = min(_cover_order(radius) + 2, _FINEST_COVER_ORDER)
    lon, lat = to_angles(centre[0])
    near = hpgeom.query_circle(1 << order, float(lon), float(lat), min(radius, 180), inclusive=True)
    distance = polygons.signed_distance_rad(to_vectors(*hpgeom.pixel_to_angle(1 << order, near)), polygon)
    kept = near[np.degrees(distance) <= hpgeom.max_pixel_radius(1 << order) * 1.01 + max(margin, 0)]
    shift = 2 * (INDEX_ORDER - order)
    return union([[(cell << shift, (cell + 1) << shift) for cell in kept.tolist()]])


def _cover_order(radius: float) -> int:
    return min(max(int(math.log2(NARROWEST_CELL_DEG / radius)) + 2, 3), _FINEST_COVER_ORDER)


def union(covers: Iterable[Ranges]) -> Ranges:
    merged: Ranges = []
    for start, stop in sorted(span for cover in covers for span in cover):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], stop))
        else:
            merged.append((start, stop))
    return merged


def intersection(first: Ranges, second: Ranges) -> Ranges:
    common, i, j = [], 0, 0
    while i < len(first) and j < len(second):
        start, stop = max(first[i][0], second[j][0]), min(first[i][1], second[j][1])
        if start < stop:
            common.append((start, stop))
        i, j = (i + 1, j) if first[i][1] < second[j][1] else (i, j + 1)
    return common


def simplified(cover: Ranges, most: int) -> Ranges:
    """At most so many ranges, made by filling the narrowest gaps."""
    gaps = sorted(range(1, len(cover)), key=lambda index: cover[index - 1][1] - cover[index][0])
    starts = [0, *sorted(gaps[: most - 1])] if cover else []
    return [(cover[a][0], cover[b - 1][1]) for a, b in zip(starts, [*starts[1:], len(cover)], strict=False)]


def bridged(cover: Ranges, fraction: float) -> Ranges:
    """With each gap filled that is less than this fraction of the sky."""
    gaps = [(a[1], b[0]) for a, b in pairwise(cover) if b[0] - a[1] < fraction * WHOLE_SKY[0][1]]
    return union([cover, gaps])


def sky_fraction(cover: Ranges) -> float:
    return sum(stop - start for start, stop in cover) / WHOLE_SKY[0][1]


def join_orders(radius: Floats) -> NDArray[np.int64]:
    """The order of the cells on which to join for each radius."""
    fine = _fine_orders(radius)
    blocks = np.maximum(fine - JOIN_COARSENING, np.minimum(fine, _COARSEST_BLOCK_ORDER))
    return np.clip(blocks, 0, FINEST_JOIN_ORDER)


def _fine_orders(radius: Floats) -> NDArray[np.int64]:
    widths = NARROWEST_CELL_DEG / (np.clip(np.nan_to_num(radius), 0, 180) + _MARGIN_DEG)
    return np.minimum(np.floor(np.log2(widths)), INDEX_ORDER).astype(np.int64)


def join_cells(lon: Floats, lat: Floats, radius: Floats, orders: NDArray[np.int64]) -> NDArray[np.int64]:
    """For each circle, a row with the distinct cells of its order that it can touch, and -1 in between.

    An order may not exceed what `join_orders` gives. Order 0 yields every cell.
    """
    own = cells(lon, lat)
    valid = (own >= 0) & (radius >= 0)
    is_huge = valid & (orders == 0)
    found = np.full((len(lon), 12 if is_huge.any() else 9), -1, np.int64)
    found[is_huge] = np.arange(found.shape[1])
    rows = np.flatnonzero(valid & ~is_huge)
    if len(rows):
        fine = _fine_orders(radius[rows])
        centre = own[rows] >> 2 * (INDEX_ORDER - fine)
        around = np.column_stack([centre, hpgeom.neighbors(1 << fine, centre).reshape(-1, 8)])
        around = np.sort(around >> 2 * (fine - orders[rows])[:, None], axis=1)
        around[:, 1:][around[:, 1:] == around[:, :-1]] = -1
        found[rows, :9] = around
    return found
