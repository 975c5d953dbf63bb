"""Shapes other than the grid: how they are laid flat, framed, packed and printed."""

import copy
import gc
import io
import itertools
import json
import subprocess
import sys
import weakref

import numpy as np
import pytest
import shapely
from PIL import Image
from pyproj import Transformer

from biocontrol.landscape.grid import great_circle_km
from biocontrol.landscape.shapes import Shapes, grid_shapes
from biocontrol.maps import Layer, Marker, framing, layer_png, movie_gif, palette, symbols, web
from biocontrol.maps.backgrounds import backgrounds
from biocontrol.maps.flat import flatten
from biocontrol.maps.geography import base_map, on_screen
from biocontrol.maps.lettering import whereabouts
from biocontrol.maps.static_map import StaticMap
from tests.maps import examples
from tests.maps.test_content import unpacked
from tests.maps.test_pictures import pixels, where

FULL = palette.SCALES["cool"][-1]


def filled(shapes, **settings):
    return Layer("All", np.ones(len(shapes.cells)), "", scale="cool", limits=(0, 1), shapes=shapes, **settings)


def map_of(layer):
    return pixels(layer_png(layer))[104 : 104 + 1160]


def plate_of(shapes, focus=None, size=(900, 580)):
    flat = flatten(shapes)
    plate = StaticMap(flat, framing.region(flat, focus), size, 1, [], [])
    plate.draw(np.zeros((len(shapes.cells), 3)))
    return plate


def test_the_plane_is_web_mercator():
    points = np.array([(-92, 47), (-76.5, 42.4), (-84, 33), (10, 50)])
    x, y = Transformer.from_crs(4326, 3857, always_xy=True).transform(*points.T)
    ours, theirs = np.diff(on_screen(points), axis=0), np.diff(np.column_stack([x, -y]), axis=0)
    assert ours / theirs == pytest.approx(np.full((3, 2), ours[0, 0] / theirs[0, 0]))


def test_a_close_view_names_the_largest_places_first():
    names = [name for name, _ in plate_of(grid_shapes(), examples.finger_lakes(), (637, 470)).names]
    assert {"Rochester", "Syracuse", "Ithaca"} <= set(names) and "Ira" not in names


def test_every_preserve_is_named_and_no_two_names_touch():
    written = plate_of(examples.preserves()).names
    assert {place[2] for place in examples.PRESERVES} | {"Ithaca"} <= {name for name, _ in written}
    assert not any(shapely.box(*a).overlaps(shapely.box(*b)) for (_, a), (_, b) in itertools.combinations(written, 2))


def test_a_picture_has_the_preserves_area_and_its_hole_in_the_north_east():
    shapes = examples.preserves(examples.PRESERVES[:1])
    west, south, _, north = view = (-76.36, 42.35, -76.34, 42.37)
    picture = map_of(filled(shapes, view=view))
    px_per_km = 1160 / great_circle_km(west, south, west, north)
    hexagon_km2, hole_km2 = 0.9075 * 1.2**2, 0.04 * 1.2**2  # By the shoelace formula.
    blue = picture[..., 2].astype(int) - picture[..., 0] > 60
    assert blue.sum() / px_per_km**2 == pytest.approx(hexagon_km2 - hole_km2, rel=0.015)
    step = round(0.25 * px_per_km)
    assert not blue[580 - step, 900 + step] and blue[580 + step, 900 + step] and blue[580 - step, 900 - step]


def test_a_cell_in_another_cells_hole_and_every_part_of_a_cell_are_drawn():
    island = shapely.box(-76.001, 42.004, -75.999, 42.006)
    ring = shapely.box(-76.01, 42, -75.99, 42.01).difference(island)
    pair = shapely.MultiPolygon([shapely.box(x, 42, x + 0.002, 42.002) for x in (-76.02, -75.98)])
    clipped = shapely.GeometryCollection([pair, shapely.LineString([(-76, 42), (-76, 42.1)])])
    shapes = Shapes(np.array([island, ring, clipped]), np.full((3, 2), (-76, 42.005)), [("", "")] * 3, 0.1)
    blue = where(map_of(Layer("", np.array([1, 0, 1]), "", scale="cool", shapes=shapes)), FULL)
    assert (np.diff(np.unique(blue[:, 0])) > 20).sum() == 2


def test_water_never_covers_a_preserve():
    in_lake_ontario = examples.preserves([(-77.8, 43.6, "Island")], km=4)
    wide = map_of(filled(in_lake_ontario, view=(-80, 42.1, -75.6, 45.1)))
    assert len(where(wide, palette.LIGHT.water)) > 50_000 and len(where(wide, FULL)) > 100


def test_a_movie_of_preserves_and_a_map_of_nothing_make_pictures():
    gif = Image.open(io.BytesIO(movie_gif(examples.preserve_movie(examples.preserves(examples.PRESERVES[:3])))))
    assert gif.n_frames == 26
    nothing = filled(examples.no_shapes(), view=(-77, 42, -76, 43), markers=[Marker(kind="place", at=(-76.5, 42.5))])
    assert np.median(where(map_of(nothing), palette.GROUPS[7]), axis=0) == pytest.approx([900, 580], abs=4)


def test_scale_bars_are_as_long_as_they_say():
    lengths = {label: km for miles in (True, False) for km, label in framing.scale_lengths(miles)}
    assert [lengths[label] for label in ("1 mile", "500 feet", "20 m")] == pytest.approx([1.609344, 0.1524, 0.02])


def test_a_place_is_told_by_its_nearest_town():
    town = base_map().towns.labels.index("Presque Isle, ME")
    assert whereabouts(base_map().towns.points[town], miles=True) == "At Presque Isle, ME"
    assert whereabouts(on_screen((-76.2972, 42.4909 - 3.2 / 111.2)), miles=True) == "2 miles south of Dryden, NY"


def test_a_marker_stands_at_its_own_point_or_its_patchs():
    shapes = examples.preserves()
    markers = [Marker(5), Marker(5, at=(-76, 42)), Marker(kind="found", at=(-76, 43), label="7")]
    survey, on_patch, elsewhere = symbols.pins(markers, symbols.marker_symbols(markers), flatten(shapes))
    assert on_patch.point == pytest.approx(on_screen(shapes.points[5]), abs=1e-4)
    assert elsewhere.point == pytest.approx(on_screen((-76, 42)), abs=1e-4)
    assert (survey.badge, survey.text) == ("", "Survey: pest found: 7")


def test_users_shapes_travel_only_with_their_scene_and_are_not_kept():
    shapes = examples.preserves([(-76.35, 42.36, "Secret Woods")])
    sent = json.loads(unpacked(web.layer_scene(filled(shapes))["shapes"]))
    corners = np.reshape(sent["outlines"]["corners"]["moves"], (-1, 2)).cumsum(axis=0)
    assert sent["names"] == ["Secret Woods"] and b"Secret Woods" not in web.runtime()
    expected = on_screen(shapely.get_coordinates(shapes.outlines[0][1]))
    assert corners * sent["outlines"]["corners"]["step"] == pytest.approx(expected, abs=1e-4)
    watched = weakref.ref(shapes)
    del shapes
    gc.collect()
    assert watched() is None


def test_the_grid_or_a_copy_of_it_is_left_out_of_a_scene():
    assert web.layer_scene(examples.layer())["shapes"] == ""
    assert web.layer_scene(examples.layer(shapes=copy.deepcopy(grid_shapes())))["shapes"] == ""


def test_the_first_map_needs_no_geopandas():
    program = "import sys; from biocontrol.maps import web; web.runtime(); sys.exit('geopandas' in sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_backgrounds_come_from_the_national_map_unless_told_otherwise(monkeypatch):
    monkeypatch.delenv("BIOCONTROL_TILES", raising=False)
    assert backgrounds()["choices"]["Topographic map"].endswith("/services/USGSTopo/MapServer/tile/{z}/{y}/{x}")
    assert "basemap.nationalmap.gov" in backgrounds()["warning"] and "Geological Survey" in backgrounds()["credit"]
    monkeypatch.setenv("BIOCONTROL_TILES", "http://127.0.0.1:8000/{z}/{x}/{y}.png")
    assert list(backgrounds()["choices"].values()) == ["http://127.0.0.1:8000/{z}/{x}/{y}.png"]
    assert "127.0.0.1" in backgrounds()["warning"] and not backgrounds()["credit"]
