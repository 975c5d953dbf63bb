import re
import subprocess
import sys

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from biocontrol.errors import InputError
from biocontrol.landscape import PATCH_KM2, basemap, credits, load, provenance

GLOBE = pyproj.Geod(ellps="GRS80")


def at(lon, lat):
    (index,) = load().locate(lon, lat)
    assert index >= 0
    return load().patches.iloc[index]


def test_the_grid_is_about_the_papers_size_and_spans_the_range():
    patches = load().patches
    assert 3200 <= load().size <= 3800
    assert {"GA", "NS", "MN", "ON", "QC", "ME", "WI"} <= set(patches["state"])
    assert patches["patch"].is_unique
    assert patches["patch"].str.fullmatch(r"r\d{3}c\d{3}").all()
    assert not patches.drop(columns=["first_detection", "newest_find"]).isna().any().any()
    assert (patches["hemlock"] > 0).all()


def test_every_column_has_its_provenance():
    assert list(provenance()) == list(load().patches.columns)
    assert all(entry["label"] and entry["source"] and entry["method"] for entry in provenance().values())
    assert any("GeoNames" in line for line in credits())


def test_richmond_is_where_it_began():
    richmond = at(-77.41, 37.55)
    assert (richmond["state"], richmond["city"], richmond["first_detection"]) == ("VA", "Richmond, VA", 1951)
    assert not richmond["in_range"]
    assert richmond["mean_c"] == pytest.approx(14.9, abs=0.5)
    earliest = load().patches["first_detection"] == 1951
    assert load().distance_km(-77.46, 37.55)[earliest].max() < 30


def test_known_places():
    smokies, ithaca, burlington = at(-83.5, 35.6), at(-76.5, 42.44), at(-73.15, 44.47)
    assert smokies["park"] == "Great Smoky Mountains National Park"
    assert smokies["elevation_m"] > 900
    assert (ithaca["county"], ithaca["county_fips"], ithaca["city"]) == ("Tompkins", "36109", "Syracuse, NY")
    assert burlington["mean_c"] == pytest.approx(7.7, abs=0.7)
    assert burlington["winter_min_c"] < burlington["winter_c"] < 0
    assert at(-71.3, 44.1)["park"] == "White Mountain National Forest"
    assert at(-72.7, 41.77)["county_fips"] == "09003"


def test_hemlock_is_richest_in_new_england_and_imputed_in_ontario_and_the_maritimes():
    patches = load().patches
    by_state = patches.groupby("state")["hemlock"].mean()
    assert min(by_state[["NH", "VT", "MA"]]) > 5 * max(by_state[["OH", "DE", "NJ"]])
    assert patches.loc[patches["state"].isin(["ON", "NS", "NB", "PE"]), "hemlock_imputed"].all()
    assert not patches.loc[patches["state"].isin(["NH", "VT"]), "hemlock_imputed"].any()


def test_faulty_city_rows_are_left_out():
    cities = set(load().patches["city"])
    assert {"Halifax, NS", "New York City, NY"} <= cities
    assert not cities & {"Sydney, NS", "Brooklyn, NY", "Meads, KY", "South Boston, MA", "Lexington-Fayette, KY"}


def test_later_finds_are_on_patches():
    patches, counties = load().patches, load().counties
    found = patches.dropna(subset="first_detection").groupby("state")["first_detection"]
    assert (found.min()["NS"], found.count()["NS"]) == (2017, 8)
    assert found.min()["ON"] == 2019
    assert counties.loc["26139", "known_by"] == 2015
    assert np.isnan(counties.loc["26047", "known_by"])
    assert set(patches.loc[load().county_patches("26047"), "detection_is"]) == {"eradicated"}
    assert counties["listed_2014"].sum() == 445
    assert (counties["known_by"].notna() & counties["older_known_by"].isna()).sum() == 16
    assert not (counties["known_by"] > counties["older_known_by"]).any()


def test_every_county_has_patches_near_it():
    landscape = load()
    for fips, county in landscape.counties.iterrows():
        km = landscape.distance_km(county["lon"], county["lat"])[landscape.county_patches(fips)]
        assert km.min() < 25 + np.sqrt(county["area_km2"])
    with pytest.raises(InputError, match="06037"):
        landscape.county_patches("06037")


def test_the_winter_record_has_the_known_cold_and_warm_winters():
    landscape = load()
    assert landscape.winters_c.shape == (len(landscape.winter_years), landscape.size)
    departure = landscape.winters_c - landscape.patches["winter_c"].to_numpy()
    normal_years = (landscape.winter_years >= 1991) & (landscape.winter_years <= 2020)
    assert np.abs(departure[normal_years].mean(axis=0)).max() < 0.5
    by_year = dict(zip(landscape.winter_years, departure.mean(axis=1), strict=True))
    assert max(by_year[1977], by_year[2014]) < -2
    assert min(by_year[2012], by_year[2016]) > 2


def test_patches_have_equal_area_and_hold_their_centres():
    landscape = load()
    corners = landscape.corners()
    for ring in corners[::97]:
        assert GLOBE.polygon_area_perimeter(*ring.T)[0] / 1e6 == pytest.approx(PATCH_KM2, rel=1e-3)
    assert (landscape.locate(landscape.patches["lon"], landscape.patches["lat"]) == np.arange(landscape.size)).all()


@given(st.floats(-95, -58), st.floats(32, 50))
def test_locating_agrees_with_the_corners(lon, lat):
    (index,) = load().locate(lon, lat)
    gaps = shapely.distance(shapely.polygons(load().corners()), shapely.Point(lon, lat))
    assert gaps[index] < 1e-3 if index >= 0 else (gaps > 0).all()


def test_impossible_points_and_unknown_ids_are_outside():
    landscape = load()
    assert landscape.locate([np.nan, 0, 500, 42.4], [40, 0, 500, -76.5]).tolist() == [-1] * 4
    assert landscape.locate([], []).size == 0
    assert landscape.index_of([landscape.patches["patch"][7], "nowhere"]).tolist() == [7, -1]


def test_distances_agree_with_the_ellipsoid():
    patches = load().patches
    metres = GLOBE.inv(patches["lon"], patches["lat"], np.full(len(patches), -76.5), np.full(len(patches), 42.44))[2]
    assert load().distance_km(-76.5, 42.44) == pytest.approx(metres / 1000, rel=0.004)


def test_neighbours_in_the_order_are_neighbours_on_the_map():
    steps = load().patches[["row", "col"]].diff().abs().sum(axis=1)
    assert (steps == 1).mean() > 0.85


def test_towns_and_base_map():
    ithaca = load().towns.set_index("label").loc["Ithaca, NY"]
    assert (ithaca["lon"], ithaca["lat"]) == pytest.approx((-76.5, 42.44), abs=0.02)
    land, lakes = (shapely.geometry.shape(basemap()[layer]) for layer in ("land", "lakes"))
    assert land.contains(shapely.Point(-76.5, 42.44)) and not land.contains(shapely.Point(-68, 38))
    assert lakes.contains(shapely.Point(-87, 43.5))
    assert {"Richmond", "Halifax"} <= {city["name"] for city in basemap()["cities"]}


def test_loading_needs_none_of_the_build_libraries():
    script = (
        "import sys, biocontrol.landscape as l; l.load(); print({'geopandas', 'rasterio', 'xarray'} & {*sys.modules})"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.strip() == "set()"


def test_patches_are_named_after_towns_only():
    names = load().patches["town"]
    assert not [name for name in names if re.search(r"Medical|Air Force|Airport|Subdivision|Estates|[(\d]", name)]
