"""Covers hold every position that astropy puts within the radius."""

import numpy as np
from astropy import units
from astropy.coordinates import SkyCoord
from hypothesis import given, settings
from hypothesis import strategies as st

from vopub.sky import cover
from vopub.sky.healpix import INDEX_ORDER, cells

longitudes = st.floats(0, 360) | st.sampled_from([0, 45, 90])
latitudes = st.floats(-90, 90) | st.sampled_from([90, 41.8103149, -41.8103149, 0, 89.9999])


@settings(max_examples=200)
@given(longitudes, latitudes, st.floats(-6, 2.25))
def test_the_rim_of_a_circle_lies_in_its_cover_and_in_its_join_cells(lon, lat, size):
    radius = 10**size
    centre = SkyCoord(lon, lat, unit="deg")
    rim = centre.directional_offset_by(np.arange(0, 360, 3) * units.deg, radius * units.deg)
    rim = rim[centre.separation(rim).deg <= radius + 1e-10]
    found = cells(rim.ra.deg, rim.dec.deg)
    starts, stops = np.array(cover.simplified(cover.circle_cover(lon, lat, radius), 5)).T
    assert ((starts <= found[:, None]) & (found[:, None] < stops)).any(axis=1).all()

    lons, lats, radii = np.array([[lon], [lat], [radius]], float)
    orders = cover.join_orders(radii)
    assert np.isin(found >> 2 * (INDEX_ORDER - orders), cover.join_cells(lons, lats, radii, orders)).all()


def test_a_small_cone_covers_little_more_than_itself():
    own_share = (1 - np.cos(np.radians(0.1))) / 2
    assert own_share < cover.sky_fraction(cover.circle_cover(33, 44, 0.1)) < 3 * own_share
