"""Lakes and the coast in close views."""

import base64
import json
import re

import numpy as np
import pytest
import shapely

from biocontrol.landscape.water import FILE, Water, load_water
from biocontrol.maps import geography, movie_html, palette
from tests.maps import examples
from tests.maps.test_pictures import where
from tests.maps.test_shapes import FULL, filled, map_of, plate_of


def squares(*boxes, islands):
    corners = shapely.get_coordinates([shapely.box(*box) for box in boxes]).reshape(-1, 5, 2)[:, :4].reshape(-1, 2)
    return Water(np.array([-80.0, 40, -70, 45]), corners, np.full(len(boxes), 4), np.array(islands))


def is_wet(water, lon, lat):
    near = water.near((lon, lat, lon, lat))
    rings = np.split(near.corners, near.lengths.cumsum())[:-1]
    return sum(shapely.Polygon(ring).contains(shapely.Point(lon, lat)) for ring in rings) % 2 == 1


def test_the_water_near_a_place_survives_packing():
    water = squares((-76, 42, -75, 43), (-72, 42, -71, 43), (-75.6, 42.4, -75.4, 42.6), islands=[False, False, True])
    near = Water.from_bytes(water.near((-75.5, 39, -74, 42.5)).to_bytes())
    assert near.box == pytest.approx([-75.5, 40, -74, 42.5]) and near.islands.tolist() == [False, True]
    assert near.corners == pytest.approx(np.delete(water.corners, range(4, 8), axis=0))
    assert len(Water.from_bytes(water.near((8, 50, 9, 51)).to_bytes()).lengths) == 0


def test_the_shipped_water_has_lakes_seas_and_islands():
    wet = {"Lake George": (-73.66, 43.5), "Seneca Lake": (-76.92, 42.7), "Gulf of Maine": (-68.5, 43.5)}
    dry = {"Albany": (-73.8, 42.67), "Mount Desert Island": (-68.215, 44.33), "Isle Royale": (-88.9, 47.98)}
    assert {name for name, at in (wet | dry).items() if is_wet(load_water(), *at)} == set(wet)
    assert FILE.stat().st_size < 2e6


def test_a_picture_has_no_seam_in_its_water_and_no_water_on_cells_or_islands(monkeypatch):
    water = squares(
        (-77, 42, -76, 43), (-76, 42, -75, 43), (-75.99, 42.49, -75.98, 42.51), islands=[False, False, True]
    )
    monkeypatch.setattr(geography, "load_water", lambda: water)
    shapes = examples.preserves([(-76.02, 42.5, "Island")])
    picture = map_of(filled(shapes, view=(-76.04, 42.48, -75.96, 42.52)))
    assert (picture[20:200] == palette.rgb(palette.LIGHT.water)).all()
    assert tuple(picture[580, 1220]) == palette.rgb(palette.LIGHT.land) and len(where(picture, FULL)) > 50_000
    assert plate_of(shapes).has_close_water
    assert not plate_of(examples.preserves([(-78, 42.5, "Inland")])).has_close_water


def test_the_offline_player_carries_only_the_water_near_its_land():
    page = movie_html(examples.preserve_movie(examples.preserves(examples.PRESERVES[:3])))
    packed = json.loads(re.search(r'id="packed"[^>]*>(.*?)</script>', page)[1])["water"]
    water = Water.from_bytes(base64.b64decode(packed))
    assert is_wet(water, -76.92, 42.7) and not is_wet(water, -68.5, 43.5)


def test_the_one_file_player_carries_the_shores_authors_and_licence_if_it_holds_them():
    page = movie_html(examples.preserve_movie(examples.preserves()))
    for words in ("P. Wessel and W. H. F. Smith", "of GSHHG not be used in advertising", "GNU LESSER GENERAL PUBLIC"):
        assert words in page
    assert "Wessel" not in movie_html(examples.movie(years=[1951, 2051]))
