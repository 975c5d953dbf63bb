"""Maps in 3-D, drawn by Chromium without a graphics card."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from biocontrol.maps import palette
from biocontrol.maps.notebook import movie_deck
from tests.driving import accessibility_faults, button, point, ready, server, tab, visit
from tests.maps import examples
from tests.maps.test_in_browser import colour_at
from tests.maps.test_pictures import pixels, where

pytestmark = pytest.mark.browser

NO_WEBGL = """const getContext = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, ...more) {
  return kind.startsWith("webgl") ? null : getContext.call(this, kind, ...more);
};"""


@pytest.fixture(scope="module")
def gallery():
    with server(Path(__file__).with_name("gallery.py")) as (address, _):
        yield f"{address}?show=relief"


def raised(page, kind):
    root = ready(page, kind)
    expect(root).to_have_attribute("data-relief", "true")
    return root


def test_the_player_loads_3d_when_asked_and_drives_it_with_the_same_controls(browser, gallery):
    with visit(browser, gallery, color_scheme="dark") as page:
        root, patch = ready(page), examples.patch_at(-80.6, 38.2)
        assert page.evaluate("typeof createDeck") == "undefined"
        button(root, "3-D").click()
        expect(raised(page, "player")).to_have_attribute("data-drawn", "1961")
        assert colour_at(page, point(root, patch)) == pytest.approx(palette.rgb(palette.HEALTHY), abs=3)
        assert len(where(pixels(root.screenshot()), palette.DARK.water)) > 50_000
        root.press("End")
        expect(root).to_have_attribute("data-drawn", "2051")
        assert colour_at(page, point(root, patch)) == pytest.approx(palette.rgb(palette.PROTECTED), abs=3)
        assert root.evaluate("map => map.deck.props.layers.at(-1).props.data.length") == len(examples.RELEASES)
        page.mouse.move(*point(root, examples.patch_at(-72.2, 42.9)), steps=3)
        expect(root.get_by_role("tooltip")).to_contain_text(f"{examples.HOSTILE}: 1 km")
        assert root.locator("img").count() == 0
        view = root.get_attribute("data-view")
        page.mouse.down()
        page.mouse.move(*point(root, patch), steps=2)
        page.mouse.up()
        expect(root).not_to_have_attribute("data-view", view)
        button(root, "Reset view").click()
        for name in ("Turn", "Tilt"):
            view = root.get_attribute("data-view")
            button(root, name).click()
            expect(root).not_to_have_attribute("data-view", view)
        button(root, "Flat").click()
        expect(root.locator(".bc-panel")).to_have_count(2)
        assert colour_at(page, point(root, patch, 0)) == pytest.approx(palette.rgb(palette.INFESTED), abs=3)


def test_without_webgl_the_player_says_so_and_stays_flat(browser, gallery):
    with visit(browser, gallery, before=NO_WEBGL) as page:
        root = ready(page)
        button(root, "3-D").click()
        expect(root.get_by_text("3-D needs WebGL")).to_be_visible()
        expect(button(root, "Flat")).to_have_attribute("aria-pressed", "true")
        root.press("End")
        expect(root.locator(".bc-panel")).to_have_count(2)


def test_a_notebooks_map_draws_without_the_internet(browser, tmp_path):
    file = tmp_path / "cell.html"
    deck = movie_deck(examples.preserve_movie(examples.preserves(examples.PRESERVES[:1])), 2041)
    file.write_text(deck._repr_html_(), encoding="utf-8")
    with visit(browser, file.as_uri(), offline=True) as page:
        canvas = page.frame_locator("iframe").locator("main canvas")
        assert any(len(where(pixels(canvas.screenshot()), palette.PROTECTED)) > 2000 for _ in range(100))


@pytest.mark.long
def test_a_click_on_the_landscape_gives_arcs_and_the_lesson_plays_another_rounding(browser):
    with server() as (address, _), visit(browser, f"{address}/landscape") as page:
        root = raised(page, "layer")
        view = root.get_attribute("data-view")
        page.mouse.click(*point(root, examples.patch_at(-80.6, 38.2)))
        expect(page.get_by_text("The arcs are the paper's graph.")).to_be_visible()
        expect(root).not_to_have_attribute("data-view", view)
        assert len(where(pixels(root.locator(".bc-stage").screenshot()), palette.PEST_ARC)) > 500

        page.goto(f"{address}/learn")
        tab(page, "4. The paper's method")
        root = raised(page, "replay")
        root.press("ArrowRight")
        expect(root.locator(".bc-year")).to_have_text("Pick 1")
        button(page, "Another rounding").click()
        expect(root.locator(".bc-caption")).to_contain_text("Rounding 2 leaves")
        expect(root.locator(".bc-over-limit")).to_have_count(0)
        assert not accessibility_faults(page)
