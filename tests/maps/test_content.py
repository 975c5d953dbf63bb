"""What maps accept, and the colours, symbols and geometry made from it."""

import base64
import itertools
import json
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from streamlit.testing.v1 import AppTest

from biocontrol import landscape
from biocontrol.errors import InputError
from biocontrol.landscape.grid import great_circle_km
from biocontrol.landscape.shapes import grid_shapes
from biocontrol.maps import Layer, Marker, Movie, Panel, layer_png, movie_png, outline_png, palette, symbols, web
from biocontrol.maps.flat import flatten
from biocontrol.maps.framing import region
from biocontrol.maps.geography import on_screen, units_per_km
from biocontrol.maps.plans import opening_movie
from tests.maps import examples

# Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB.
VISION = {
    "typical": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


def unpacked(text):
    return zlib.decompress(base64.b64decode(text))


def seen(colour, vision):
    linear = ((np.array(palette.rgb(colour)) / 255 + 0.055) / 1.055) ** 2.4
    return np.clip(np.dot(VISION[vision], linear), 0, 1)


def luminance(colour, vision):
    return seen(colour, vision) @ [0.2126, 0.7152, 0.0722]


def lab(colour, vision):
    to_xyz = [[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]]
    x, y, z = np.cbrt(np.dot(to_xyz, seen(colour, vision)))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISION)
def test_the_states_differ_in_lightness_for_every_kind_of_vision(vision):
    colours = [palette.LIGHT.land, palette.HEALTHY, palette.INFESTED, palette.PROTECTED]
    for lighter, darker in itertools.pairwise(luminance(colour, vision) + 0.05 for colour in colours):
        assert lighter / darker > 1.35


@pytest.mark.parametrize("vision", VISION)
def test_no_two_shades_look_alike_and_the_surer_is_the_darker(vision):
    colours = [palette.LIGHT.land, palette.HEALTHY, *palette.INFESTED_SHADES, *palette.PROTECTED_SHADES]
    for one, other in itertools.combinations(colours, 2):
        assert np.linalg.norm(lab(one, vision) - lab(other, vision)) > 12, (one, other)
    for shades in (palette.INFESTED_SHADES, palette.PROTECTED_SHADES):
        assert (np.diff([lab(shade, vision)[0] for shade in shades]) < -10).all()


def test_every_mix_of_states_has_a_colour_of_the_legend():
    prey, predator = np.random.default_rng(0).dirichlet([0.5] * 3, 2000).T[:2]
    legend = {fill for symbol in symbols.movie_symbols(examples.movie())[:3] for fill in symbol.shades or [symbol.fill]}
    assert set(map(palette.hex_of, symbols.state_colours(prey, predator))) == legend
    colours = symbols.state_colours(np.array([0.09, 0.45, 0.9, 0]), np.array([0, 0.05, 0.1, 0.5]))
    assert list(map(palette.hex_of, colours)) == [
        palette.HEALTHY,
        palette.INFESTED_SHADES[1],
        *palette.PROTECTED_SHADES[:2],
    ]
    assert "outside the region" in symbols.movie_symbols(examples.movie(focus=[1, 2]))[3].name


def test_panels_are_one_until_anything_in_them_differs():
    movie = examples.movie(years=[2001, 2011, 2021, 2031])
    same = movie.panels[0]
    later = np.array([0, 0, 1, 1], dtype=np.uint8)[:, None]
    for change, steps in [
        ({}, 4),
        ({"prey": same.prey * (1 - later)}, 2),
        ({"future": same.future + later}, 2),
        ({"readouts": ["", "some", "", ""]}, 1),
        ({"markers": [Marker(5, 2022)]}, 3),
        ({"markers": [Marker(5)]}, 0),
    ]:
        assert replace(movie, panels=[same, replace(same, **change)]).shared_steps == steps
    assert replace(movie, panels=[same]).shared_steps == 0


def test_the_opening_splits_when_its_plan_begins_and_dates_what_the_pest_has_reached():
    movie = opening_movie()
    assert "Releases made: 3 of 12" in movie.captions[movie.years[movie.shared_steps]]
    assert all(text.startswith(f"By {year} ") for year, text in movie.captions.items() if "has reached" in text)


@pytest.mark.parametrize(("lon", "lat"), [(-76.8, 42.6), (-84, 34.5), (-63, 45), (-92, 47.5)])
def test_every_close_view_has_north_up_and_a_true_scale(lon, lat):
    here, north, east = on_screen([(lon, lat), (lon, lat + 0.01), (lon + 0.01, lat)])
    up, across = great_circle_km(lon, lat, [lon, lon + 0.01], [lat + 0.01, lat]) * units_per_km(here[1])
    assert north - here == pytest.approx([0, -up], rel=1e-3)
    assert east - here == pytest.approx([across, 0], rel=1e-3)


@given(st.sets(st.integers(1500, 1800), min_size=1, max_size=120))
def test_a_region_is_outlined_where_it_has_no_neighbour_and_fits_its_view(focus):
    squares = set(landscape.load().patches.iloc[list(focus)][["row", "col"]].itertuples(index=False, name=None))
    steps = [(0, 1), (1, 0), (0, -1), (-1, 0)]
    area = region(flatten(grid_shapes()), list(focus))
    assert len(area.edge) == sum((row + up, col + right) not in squares for row, col in squares for up, right in steps)
    corners = on_screen(landscape.load().corners()[list(focus)])
    assert (corners > area.bounds[:2]).all() and (corners < area.bounds[2:]).all()


def test_a_scene_holds_every_frame_to_the_nearest_percent_and_is_small():
    movie = examples.movie()
    scene = web.movie_scene(movie)
    changes = np.frombuffer(unpacked(scene["bytes"]), np.uint8).reshape(len(movie.years), 2, 3, -1)
    frames = changes.cumsum(axis=0, dtype=np.uint8)
    for place, panel in enumerate(movie.panels):
        assert np.abs(frames[:, place, 0] - 100 * (panel.prey + panel.predator)).max() < 0.501
        assert np.abs(frames[:, place, 1] - 100 * panel.predator).max() < 0.501
        assert (frames[:, place, 2] == panel.future).all()
    assert len(json.dumps(scene)) < changes.size / 10


def test_numpy_numbers_serve_as_years_and_patches():
    markers = [Marker(np.int32(7), np.int64(2027))]
    frames = np.zeros((2, landscape.load().size), dtype=np.float32)
    movie = Movie(np.array([2025, 2027]), [Panel("", frames, frames, markers=markers)], "", np.int64(2025))
    details = json.loads(unpacked(web.movie_scene(movie)["details"]))
    assert details["panels"][0]["pins"][0]["text"] == "Release in 2027"
    assert details["standings"] == ["Record to 2025", "Forecast"]
    assert [symbol["name"] for symbol in details["symbols"]] == ["Healthy hemlock", "Infested", "Release"]


def test_a_caption_lasts_until_the_next():
    movie = examples.movie(captions={2000: "second", 1960: "first"})
    assert [movie.caption_in(year) for year in (1959, 1961, 1999, 2001)] == ["", "first", "first", "second"]


def test_a_scale_spans_its_limits_and_says_where_it_clips():
    values = np.resize([0, 5, 10, 99, np.nan], landscape.load().size)
    layer = examples.layer(values=values, limits=(0, 10), scale="heat")
    shading, stops = symbols.shade(layer), palette.SCALES["heat"]
    assert [palette.hex_of(colour) for colour in shading.colours[:4]] == [stops[0], stops[2], stops[4], stops[4]]
    assert shading.ramp.labels == ["0", "5", "≥ 10"]
    assert symbols.readings(layer)[3:5] == ["99 km", "No data"]


def test_a_diverging_scale_is_centred_on_zero():
    shading = symbols.shade(examples.layer(values=np.resize([0, -2, 8], landscape.load().size), scale="diverging"))
    assert palette.hex_of(shading.colours[0]) == palette.SCALES["diverging"][2]
    assert shading.ramp.labels == ["-8", "0", "8"]


@given(st.lists(st.floats(width=32), min_size=1, max_size=4), st.sampled_from(sorted(palette.SCALES)))
def test_any_values_make_a_scene(values, scale):
    values = np.resize(values, landscape.load().size)
    content = unpacked(web.layer_scene(examples.layer(values=values, scale=scale))["bytes"])
    assert (np.frombuffer(content, np.uint8)[3::4] == np.isfinite(values)).all()


def test_seven_groups_on_one_patch_are_all_different_and_apart():
    markers = [Marker(9, group=name) for name in "abcdefg"]
    legend = symbols.marker_symbols(markers)
    assert len({symbol.fill for symbol in legend}) == len({symbol.outline for symbol in legend}) == 7
    shifts = [np.array(pin.shift) for pin in symbols.pins(markers, legend, flatten(grid_shapes()))]
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(shifts, 2)) > 1.5


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Movie([2000], [], ""), "one or two panels"),
        (lambda: Movie([2000, 2001], examples.movie().panels, ""), "one row for each of the 2 years"),
        (lambda: examples.movie(years=[2001, 2000]), "rising order"),
        (lambda: movie_png(examples.movie(), 1900), "from 1951 to 2051"),
        (lambda: layer_png(Layer("Toy", np.zeros(4), "")), "'Toy' has 4 patches"),
        (lambda: layer_png(examples.layer(markers=[Marker(-1)])), "index -1 is not on the map"),
        (lambda: examples.layer(categories=["near", "far"]), "no category"),
        (lambda: Marker(kind="found"), "needs a patch, or a longitude"),
        (lambda: Marker(at=(np.nan, 42)), "no longitude and latitude"),
        (lambda: examples.layer(view=(-70, 42, -76, 43)), "Give west, south, east and north"),
        (lambda: Movie([2000], [Panel("A", np.zeros((1, 3528)), np.zeros((1, 3528)), readouts="ab")], ""), "readout"),
        (lambda: Movie([2000], [Panel("A", np.zeros((1, 5)), np.zeros((1, 5)))], ""), "'A' has 5 patches"),
        (lambda: outline_png(examples.layer(), "Walden"), "no outline named 'Walden'"),
        (lambda: examples.layer(tooltips=["one"]), "one tooltip for each"),
    ],
)
def test_what_cannot_be_drawn_is_refused_with_its_cause(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_a_page_with_maps_runs_without_a_browser(harness):
    page = AppTest.from_file(Path(__file__).with_name("gallery.py"), default_timeout=60).run()
    assert not page.exception
    assert page.selectbox[0].value == 2051
