"""Labels, areas to treat, the selected job and clicks on markers, in pictures and in a real browser."""

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

from biocontrol.errors import InputError
from biocontrol.maps import Area, Label, layer_png, outline_png, palette
from tests.driving import at_rest, button, point, ready, server, settle, visit
from tests.maps import examples
from tests.maps.test_pictures import pixels, where
from tests.maps.test_preserves_in_browser import moves_camera, written, zoom_to

PICTURES = {"layer": layer_png, "outline": lambda layer: outline_png(layer, "Big Woods")}


@pytest.mark.parametrize("picture", PICTURES.values(), ids=PICTURES)
def test_pictures_hatch_areas_name_stands_and_ring_the_selected_job(picture):
    def drawn(**changes):
        return pixels(picture(replace(examples.work_layer(), **changes)))[104:-120]

    whole = drawn()
    assert len(where(whole, palette.TREAT)) > 1.5 * len(where(drawn(areas=()), palette.TREAT))
    assert len(where(whole, palette.INK)) > len(where(drawn(labels=()), palette.INK))
    ring = np.argwhere((drawn(labels=(), markers=examples.work_layer(1).markers) != drawn(labels=())).any(axis=2))
    away = ring[:, ::-1] - np.median(where(whole, palette.RELEASE), axis=0)
    around = away[np.hypot(*away.T) < 70]
    assert len(set(np.arctan2(*around.T).round(1))) == 63, "it goes all the way round"


def test_a_wide_picture_has_no_labels():
    wide = replace(examples.work_layer(), view=(-77.5, 42, -75.5, 43))
    assert layer_png(wide) == layer_png(replace(wide, labels=()))


def test_labels_and_areas_off_the_globe_are_refused():
    with pytest.raises(InputError, match="no longitude"):
        Label("Ledge", (float("nan"), 42))
    with pytest.raises(InputError, match="no longitudes"):
        Area(shapely.box(500_000, 4_700_000, 500_100, 4_700_100))


@pytest.mark.browser
def test_jobs_are_clicked_and_selected_and_the_camera_stays_the_visitors(browser):
    with (
        server(Path(__file__).with_name("gallery.py")) as (address, _),
        visit(browser, f"{address}?show=work") as page,
    ):
        root = ready(page, "layer")
        zoom_to(root, "Big Woods")
        names = written(root)
        assert {"North ravine", "Cañada", "Old growth Old growth O…", examples.HOSTILE[:23] + "…"} <= set(names)
        assert not any(shapely.box(*a).overlaps(shapely.box(*b)) for a, b in itertools.combinations(names.values(), 2))
        expect(root.get_by_label("Legend")).to_contain_text("Area to treat")
        page.mouse.move(*np.add(point(root, 0), (0, -22)))
        expect(root.get_by_role("tooltip")).to_contain_text(examples.HOSTILE)
        page.mouse.click(*point(root, 2))
        page.mouse.click(*np.add(point(root, 2), (0, -60)))
        expect(page.get_by_text("Clicked [3, 'point']")).to_be_visible()

        for _ in range(6):
            moves_camera(root, button(root, "Zoom out").click)
        assert "Brook" not in written(root)

        def apart():
            at_rest(root)
            return np.subtract(point(root, 5), point(root, 0))

        before = apart()
        page.get_by_text("Region").click()  # This takes away the areas and `on_point`.
        expect(root.get_by_label("Legend")).not_to_contain_text("Area to treat")
        assert apart() == pytest.approx(before)

        zoom_to(root, "Bare Hill")
        moves_camera(root, page.get_by_text("New result").click)
        settle(page)
        expect(root.locator(".bc-selected")).to_be_in_viewport()
        zoom_to(root, "Bare Hill")
        page.get_by_text("Region").click()
        expect(root.get_by_label("Legend")).to_contain_text("Area to treat")
        expect(root.locator(".bc-selected")).not_to_be_in_viewport()
