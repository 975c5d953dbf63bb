"""Outlines, clicked points and backgrounds, in a real browser."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

from biocontrol.landscape.grid import great_circle_km
from biocontrol.maps import Movie, Panel, movie_html, palette
from tests.driving import button, point, ready, server, visit
from tests.maps import examples
from tests.maps.test_in_browser import colour_at
from tests.maps.tile_server import CORNER, tile_server

pytestmark = pytest.mark.browser

SHAPES = examples.preserves()
DRYDEN = (-76.2972, 42.4909)


@pytest.fixture(scope="module")
def tiles():
    with tile_server() as tiles:
        yield tiles


@pytest.fixture(scope="module")
def address(tiles):
    template = tiles.address + "{layer}/{z}/{x}/{y}"
    with server(Path(__file__).with_name("gallery.py"), BIOCONTROL_TILES=template) as (address, _):
        yield address


def written(root):
    return {entry["text"]: entry["box"] for entry in root.evaluate("map => map.written")}


def moves_camera(root, action):
    before = root.get_attribute("data-camera")
    action()
    expect(root).not_to_have_attribute("data-camera", before)


def zoom_to(root, name):
    moves_camera(root, lambda: root.get_by_label("Zoom to").select_option(label=name))


def on_page(root, lon, lat, panel=0):
    """Where a point near Mill Brook is, going by two of its cells."""
    first, second = 0, examples.cell_at(SHAPES, -76.345, 42.364)
    shares = ((lon, lat) - SHAPES.points[first]) / (SHAPES.points[second] - SHAPES.points[first])
    ends = zip(point(root, first, panel), point(root, second, panel), shares, strict=True)
    return tuple(start + share * (end - start) for start, end, share in ends)


def test_the_player_names_every_preserve_and_zooms_to_one(browser, address):
    with visit(browser, f"{address}?show=preserves") as page:
        root = ready(page)
        names = written(root)
        assert {place[2] for place in examples.PRESERVES} | {"Ithaca"} <= set(names)
        assert not any(shapely.box(*a).overlaps(shapely.box(*b)) for a, b in itertools.combinations(names.values(), 2))
        expect(root.get_by_label("Zoom to")).to_contain_text(examples.HOSTILE)
        assert page.locator(".bc-map img").count() == 0
        readouts = examples.preserve_movie(SHAPES).panels[1].readouts
        expect(root.locator(".bc-readout")).to_have_text(["", readouts[15]])
        button(root, "Step forward").click()
        expect(root.locator(".bc-readout")).to_have_text(["", readouts[16]])

        whole = root.get_attribute("data-camera")
        zoom_to(root, "Mill Brook")
        assert {"Mill Brook", "500 feet"} <= set(written(root))
        cell = examples.cell_at(SHAPES, -76.352, 42.359)
        assert colour_at(page, point(root, cell, 0)) == pytest.approx(palette.rgb(palette.INFESTED), abs=3)
        assert colour_at(page, point(root, cell, 1)) == pytest.approx(palette.rgb(palette.PROTECTED), abs=3)
        page.mouse.move(*point(root, cell, 1))
        expect(root.get_by_role("tooltip")).to_have_text(
            f"Mill BrookCell {cell}Infested: 100%Infested, with beetles: 100%"
        )
        hole = on_page(root, *(CORNER + 0.25 * examples.degrees_per_km(CORNER[1])))
        page.mouse.move(*hole)
        expect(root.get_by_role("tooltip")).to_be_hidden()
        assert colour_at(page, hole) == pytest.approx(palette.rgb(palette.LIGHT.land), abs=3)

        zoom_to(root, "Shore")
        shore = examples.cell_at(SHAPES, *examples.PRESERVES[1][:2])
        assert colour_at(page, point(root, shore)) == pytest.approx(palette.rgb(palette.INFESTED), abs=3)
        zoom_to(root, "All the land")
        expect(root).to_have_attribute("data-camera", whole)


def test_thousands_of_surveys_work_in_the_offline_file(browser, tmp_path):
    file = tmp_path / "preserves.html"
    file.write_text(movie_html(examples.preserve_movie(SHAPES, survey_count=3000)), encoding="utf-8")
    with visit(browser, file.as_uri(), offline=True) as page:
        root = ready(page)
        assert root.locator(".bc-pin").count() == 4
        zoom_to(root, "Mill Brook")
        surveys = [marker for marker in examples.surveys(3000) if marker.kind == "found"]
        at = on_page(root, *min(surveys, key=lambda marker: great_circle_km(*marker.at, *CORNER)).at)
        assert colour_at(page, at) == pytest.approx(palette.rgb(palette.FOUND), abs=3)
        page.mouse.move(*at)
        expect(root.get_by_role("tooltip")).to_contain_text("Survey: pest found in 2026")


def test_tiny_stands_take_their_colours_and_a_lake_shows_in_the_offline_file(browser, tmp_path):
    shapes, file = examples.stands(across=10, up=8, metres=5), tmp_path / "stands.html"
    beetles = np.array([np.zeros(80), np.arange(80) == 33])
    movie = Movie([2030, 2031], [Panel("Stands", 1 - beetles, beetles)], "", shapes=shapes)
    file.write_text(movie_html(movie), encoding="utf-8")
    with visit(browser, file.as_uri(), offline=True) as page:
        root = ready(page)
        assert colour_at(page, point(root, 33)) == pytest.approx(palette.rgb(palette.INFESTED), abs=3)
        button(root, "Step forward").click()
        page.mouse.move(*np.add(point(root, 33), 2))
        expect(root.get_by_role("tooltip")).to_contain_text("Stand 33Infested: 100%Infested, with beetles: 100%")
        page.mouse.move(0, 0)
        assert colour_at(page, point(root, 33)) == pytest.approx(palette.rgb(palette.PROTECTED), abs=3)
        for _ in range(4):
            button(root, "Zoom out").click()
        expect(root.locator(".bc-water-credit")).to_be_visible()


def test_clicked_points_arrive_once_and_true_and_leave_the_camera_alone(browser, address):
    with visit(browser, f"{address}?show=points") as page:
        root = ready(page, "layer")
        assert {"Buffalo", "Syracuse", "Albany"} <= set(written(root))
        expect(root.locator(".bc-water-credit")).to_be_hidden()
        root.get_by_label("Find a town").fill("Ithaca")
        moves_camera(root, lambda: page.keyboard.press("Enter"))
        expect(root.locator(".bc-water-credit")).to_be_visible()
        root.get_by_label("Find a town").clear()
        root.get_by_label("Find a town").press_sequentially("dryden ny")
        moves_camera(root, lambda: page.keyboard.press("Enter"))
        for _ in range(5):
            moves_camera(root, button(root, "Zoom in").click)
        assert "Dryden" in written(root) and "50 m" in written(root)
        camera, stage = root.get_attribute("data-camera"), root.locator(".bc-stage").bounding_box()
        x, y = stage["x"] + stage["width"] / 2, stage["y"] + stage["height"] / 2
        for across, down in [(0, 0), (400, 0), (0, -200)]:
            page.mouse.click(x + across, y + down)
        middle, east, north = json.loads(page.get_by_text("3 points: ").inner_text().partition(": ")[2])
        assert great_circle_km(*middle, *DRYDEN) < 0.02
        assert east[1] == pytest.approx(middle[1], abs=1e-6) and north[0] == pytest.approx(middle[0], abs=1e-6)
        km_per_px = 12 / 2**5 / stage["height"]  # A town is shown with 6 km around it.
        assert (north[1] - middle[1]) * 111.2 == pytest.approx(200 * km_per_px, rel=0.01)
        assert great_circle_km(*middle, *east) == pytest.approx(400 * km_per_px, rel=0.01) and east[0] > middle[0]
        expect(root.locator(".bc-pin")).to_have_count(3)
        assert ready(page, "layer").get_attribute("data-camera") == camera
        assert root.locator(".bc-stage").bounding_box() == stage

        page.get_by_text("New result").click()
        expect(root).not_to_have_attribute("data-camera", camera)
        assert "Burlington" in written(ready(page, "layer"))


def test_a_background_is_fetched_only_when_chosen_fits_the_land_and_may_fail(browser, address, tiles):
    with visit(browser, f"{address}?show=preserves&surveys=0") as page:
        page.route(f"{tiles.address}**", lambda route: route.continue_())
        root = ready(page)
        zoom_to(root, "Mill Brook")
        page.wait_for_timeout(500)
        assert not tiles.asked

        root.get_by_label("Background").select_option("Topographic map")
        expect(root.locator(".bc-credit")).to_contain_text("Contacts 127.0.0.1")
        expect(root.locator(".bc-stage")).to_have_attribute("data-tiled", "true")
        page.wait_for_timeout(1500)
        assert {(path.rsplit("/", 2)[0], referrer) for path, referrer in tiles.asked} == {("/USGSTopo/15", None)}
        for panel in (0, 1):
            above, beside = on_page(root, CORNER[0], 42.3664, panel), on_page(root, -76.3415, CORNER[1], panel)
            magenta = [colour_at(page, at)[1] < 128 for at in [(above[0] + dx, above[1]) for dx in (-3, 3)]]
            magenta += [colour_at(page, at)[1] < 128 for at in [(beside[0], beside[1] + dy) for dy in (3, -3)]]
            assert magenta == [False, True, False, True]
        cell = point(root, examples.cell_at(SHAPES, -76.352, 42.359), 1)
        assert colour_at(page, cell) == pytest.approx(palette.rgb(palette.PROTECTED), abs=30)

        tiles.dead = True
        root.get_by_label("Background").select_option("Aerial photos")
        expect(root.locator(".bc-credit")).to_contain_text("No background from 127.0.0.1")
        assert colour_at(page, cell) == pytest.approx(palette.rgb(palette.PROTECTED), abs=3)
        root.get_by_label("Background").select_option("No background")
        expect(root.locator(".bc-credit")).to_be_hidden()
        asked = len(tiles.asked)
        zoom_to(root, "Shore")
        page.wait_for_timeout(500)
        assert len(tiles.asked) == asked


def test_a_networks_nodes_can_be_clicked_anywhere_on_earth_and_the_grid_is_fetched_once(browser, address):
    with visit(browser, f"{address}?show=network", before="performance.setResourceTimingBufferSize(9999)") as page:
        root = ready(page, "layer")
        expect(root.get_by_label("Background")).to_be_hidden()
        page.mouse.click(*point(root, 7))
        expect(page.get_by_text("Clicked [7]")).to_be_visible()
        moves_camera(root, page.get_by_text("New result").click)
        at = point(ready(page, "layer"), 39)
        assert colour_at(page, at) == pytest.approx(palette.rgb(palette.SCALES["green"][-1]), abs=10)
        page.mouse.click(*at)
        expect(page.get_by_text("Clicked [7, 39]")).to_be_visible()
        fetched = page.evaluate("performance.getEntriesByType('resource').map((entry) => entry.name)")
        assert sum(url.startswith(f"{address}/media/") for url in fetched) == 1


def test_a_browser_that_cannot_unpack_a_map_is_told_so(browser, address, tmp_path):
    file = tmp_path / "player.html"
    file.write_text(movie_html(examples.preserve_movie(SHAPES)), encoding="utf-8")
    for url in (file.as_uri(), f"{address}?show=network"):
        with visit(browser, url, before="delete window.DecompressionStream") as page:
            expect(page.get_by_text("This browser is too old to show the map")).to_be_visible()
