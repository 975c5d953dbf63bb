import numpy as np
import pyproj
import pytest
from scipy.stats import lognorm

from biocontrol.ecology.dispersal import landing_chance, pairs
from biocontrol.landscape import PATCH_KM, load


def test_pairs_are_exactly_the_patches_within_the_cutoff():
    x, y = load().patches[["x_km", "y_km"]].to_numpy(np.float32).T
    km = np.hypot(x[:, None] - x, y[:, None] - y)
    source, target, dx_km, dy_km = pairs(load(), 64.0)
    assert np.array_equal([source, target], np.nonzero((km > 0) & (km <= 64)))
    assert np.allclose(np.hypot(dx_km, dy_km), km[source, target])


def test_directions_are_compass_directions_even_where_the_grid_is_turned():
    source, target, dx_km, dy_km = (values[::211] for values in pairs(load(), 135.0))
    lon, lat = load().patches[["lon", "lat"]].to_numpy().T
    bearing = pyproj.Geod(ellps="GRS80").inv(lon[source], lat[source], lon[target], lat[target])[0]
    difference = (np.degrees(np.arctan2(dx_km, dy_km)) - bearing + 180) % 360 - 180
    assert np.abs(difference).max() < 1


@pytest.mark.parametrize(("median_km", "sigma"), [(60, 0.5), (30, 1.5)])
def test_landing_chances_add_up_to_the_log_normal(median_km, sigma):
    km = np.hypot(*np.mgrid[-30:31, -30:31]) * PATCH_KM
    ring = km[(km > 90) & (km <= 510)]
    radii_of_equal_area = [PATCH_KM * np.sqrt((km <= edge).sum() / np.pi) for edge in (90, 510)]
    expected = np.diff(lognorm(sigma, scale=median_km).cdf(radii_of_equal_area))[0]
    assert landing_chance(ring, median_km, sigma).sum() == pytest.approx(expected, rel=0.03)
