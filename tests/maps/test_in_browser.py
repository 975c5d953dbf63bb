"""The maps in a real browser, on a real server and as a file."""

import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from biocontrol import landscape
from biocontrol.maps import movie_html, palette
from tests.driving import at_rest, button, point, ready, server, visit
from tests.maps import examples

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def address():
    with server(Path(__file__).with_name("gallery.py")) as (address, _):
        yield address


def colour_at(page, at):
    shot = page.screenshot(clip={"x": at[0], "y": at[1], "width": 1, "height": 1})
    return np.array(Image.open(io.BytesIO(shot)).convert("RGB").getpixel((0, 0)))


def test_playing_changes_the_pixels_and_the_controls_do_as_they_say(browser, address):
    with visit(browser, address) as page:
        root = ready(page)
        box = root.bounding_box()
        assert box["y"] + box["height"] <= 768
        expect(root).to_have_attribute("data-year", "1991")
        expect(root.get_by_role("img", name="The pest spreads from Richmond.")).to_be_visible()
        expect(root.get_by_text("record ends 2024")).to_be_visible()
        expect(root.locator(".bc-pin:visible")).to_have_count(0)
        expect(root.locator(".bc-panel strong")).to_have_text(["The same in both"])
        stage, patch = root.locator(".bc-stage").bounding_box(), examples.patch_at(-76.0, 42.4)
        assert colour_at(page, point(root, patch, 1)) == pytest.approx(palette.rgb(palette.HEALTHY), abs=25)

        root.get_by_label("Speed").select_option("4")
        button(root, "Play").click()
        expect(root).to_have_attribute("data-year", "2051")
        expect(root).to_have_attribute("data-playing", "false")
        assert colour_at(page, point(root, patch, 0)) == pytest.approx(palette.rgb(palette.INFESTED), abs=25)
        assert colour_at(page, point(root, patch, 1)) == pytest.approx(palette.rgb(palette.PROTECTED), abs=25)
        expect(root.locator(".bc-pin:visible")).to_have_count(4)
        expect(root.locator(".bc-standing")).to_have_text("Forecast")
        expect(root.locator(".bc-panel strong")).to_have_text(["Without releases", "With the plan"])
        assert root.locator(".bc-stage").bounding_box() == stage

        page.get_by_test_id("stVerticalBlock").first.evaluate("block => block.prepend('A late line of text')")
        expect(root).not_to_have_css("height", f"{box['height']:g}px")
        assert 740 < root.evaluate("map => map.getBoundingClientRect().bottom") <= 768

        button(root, "Step back").click()
        expect(root).to_have_attribute("data-year", "2049")
        root.get_by_label("Year").fill("30")
        movie = examples.movie()
        unsure = int(np.abs(movie.panels[0].prey[30] - 0.7).argmin())
        page.mouse.move(*point(root, unsure))
        tooltip = root.get_by_role("tooltip")
        expect(tooltip).to_contain_text("Infested: 70%")
        expect(tooltip).to_contain_text(landscape.load().patches.town[unsure])
        expect(root.locator(".bc-panel")).to_have_count(1)
        assert tuple(colour_at(page, point(root, unsure))) == pytest.approx(
            palette.rgb(palette.INFESTED_SHADES[1]), abs=25
        )
        button(root, "One future").click()
        page.mouse.move(*point(root, unsure))
        expect(tooltip.locator("div")).to_have_text(["Healthy hemlock", "Infested"][movie.panels[1].future[30, unsure]])
        button(root, "One map").click()
        root.press("End")
        expect(root.locator(".bc-panel strong")).to_have_text(["With the plan"])

        page.get_by_role("button", name="Download the map").click()
        with page.expect_download() as download:
            page.get_by_role("button", name="Picture of 2051").click()
        assert Image.open(download.value.path()).format == "PNG"


def test_the_camera_and_year_outlast_a_new_result_but_follow_a_new_region(browser, address):
    with visit(browser, address) as page:
        root = ready(page)
        first = root.get_attribute("data-camera")
        root.get_by_label("Year").fill("45")
        button(root, "One future").click()
        page.mouse.move(400, 400)
        page.mouse.down()
        page.mouse.move(340, 430, steps=4)
        page.mouse.up()
        button(root, "Zoom in").click()
        page.wait_for_function("map => map.dataset.camera.endsWith(',1.600')", arg=root.element_handle())
        moved = root.get_attribute("data-camera")
        assert float(moved.split(",")[0]) > float(first.split(",")[0]) + 100

        scene, canvas = root.get_attribute("data-scene"), root.locator(".bc-cells canvas").element_handle()
        page.get_by_text("New result").click()
        expect(root).not_to_have_attribute("data-scene", scene)
        expect(root.get_by_text("With a new plan")).to_be_visible()
        assert canvas.evaluate("canvas => canvas.isConnected"), "the map moved down the page without being rebuilt"
        expect(button(root, "One future")).to_have_attribute("aria-pressed", "true")
        expect(ready(page)).to_have_attribute("data-camera", moved)
        expect(root).to_have_attribute("data-year", "2041")

        page.get_by_text("Region", exact=True).click()
        expect(root).not_to_have_attribute("data-camera", moved)
        panel = ready(page).locator(".bc-panel").first.bounding_box()
        xs = [point(root, patch)[0] - panel["x"] for patch in examples.finger_lakes()]
        assert 0 < min(xs) < panel["width"] / 3 < 2 * panel["width"] / 3 < max(xs) < panel["width"]

        fitted, top = root.get_attribute("data-camera"), root.bounding_box()["y"]
        page.mouse.move(400, 400)
        page.mouse.wheel(0, 120)
        page.wait_for_function("([map, top]) => map.getBoundingClientRect().y < top", arg=[root.element_handle(), top])
        assert root.get_attribute("data-camera") == fitted
        page.keyboard.down("Control")
        page.mouse.wheel(0, -120)
        expect(root).not_to_have_attribute("data-camera", fitted)

        page.keyboard.up("Control")
        root.press("Home")
        root.press("Space")
        scene = root.get_attribute("data-scene")
        page.get_by_text("New result").click()
        expect(root).not_to_have_attribute("data-scene", scene)
        expect(root).not_to_have_attribute("data-year", root.get_attribute("data-year"))
        expect(root).to_have_attribute("data-playing", "true")


def test_every_click_arrives_once_and_a_hidden_map_draws_nothing(browser, address):
    with visit(browser, f"{address}?show=tabs", color_scheme="dark") as page:
        root = ready(page, "layer")
        expect(root).to_have_attribute("data-theme", "dark")
        camera = root.get_attribute("data-camera")
        first, second = examples.patch_at(-76.6, 42.5), examples.patch_at(-80, 38.6)
        clicks = [first, first, second, first]
        page.mouse.click(*point(root, first))
        expect(root.get_by_label("Legend")).to_contain_text("Kept release")
        at_rest(root)  # The first pin brings a legend, which resizes the map.
        for patch in clicks[1:]:
            page.mouse.click(*point(root, patch))
        expect(page.get_by_text(f"Clicked {clicks}")).to_be_visible()
        page.mouse.click(*point(root, second))
        expect(page.get_by_text(f"Clicked {[*clicks, second]}")).to_be_visible()
        expect(root.locator(".bc-pin")).to_have_count(5)
        assert root.get_attribute("data-camera") == camera

        page.get_by_role("tab", name="Movie").click()
        player = ready(page)
        expect(player).not_to_have_attribute("data-year", "1951")
        handle = player.element_handle()
        page.get_by_role("tab", name="Sites").click()
        page.wait_for_function("map => !map.checkVisibility()", arg=handle)
        page.wait_for_timeout(500)
        drawn = handle.evaluate("map => map.framesDrawn")
        page.wait_for_timeout(500)
        assert handle.evaluate("map => map.framesDrawn") == drawn


def test_text_stays_text_with_two_maps_on_a_page(browser, address):
    with visit(browser, f"{address}?show=hostile", viewport={"width": 820, "height": 1180}) as page:
        layer, player = ready(page, "layer"), ready(page)
        page.mouse.move(*point(layer, examples.patch_at(-76.6, 42.5)))
        for text in (layer.get_by_role("tooltip"), layer.get_by_label("Legend"), player.locator(".bc-caption")):
            expect(text).to_contain_text(examples.HOSTILE)
        assert page.locator(".bc-map img").count() == 0


def test_a_phone_gets_whole_captions_and_maps_of_full_width_that_stay_in_place(browser, tmp_path):
    file, long = tmp_path / "phone.html", "A caption that takes several lines on a phone. " * 4
    file.write_text(movie_html(examples.movie(years=[2001, 2051], captions={2051: long})), encoding="utf-8")
    with visit(browser, file.as_uri(), viewport={"width": 390, "height": 844}, has_touch=True) as page:
        root = ready(page)
        stage = root.locator(".bc-stage").bounding_box()
        button(root, "Step forward").tap()
        expect(root.locator(".bc-panel")).to_have_count(2)
        assert root.locator(".bc-stage").bounding_box() == stage
        caption = root.get_by_text(long).bounding_box()
        assert caption["height"] > 50 and caption["y"] + caption["height"] <= stage["y"]
        for panel in root.locator(".bc-panel").all():
            assert panel.bounding_box()["width"] > 360 and panel.bounding_box()["height"] > 220
        assert min(each.bounding_box()["height"] for each in root.locator("button:visible").all()) >= 40
        assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_the_html_file_presents_offline_with_a_clicker(browser, tmp_path):
    file = tmp_path / "carte é.html"
    movie = examples.movie(title=examples.HOSTILE, description=examples.HOSTILE, note=examples.HOSTILE)
    file.write_text(movie_html(movie), encoding="utf-8")
    with visit(browser, file.as_uri(), offline=True) as page:
        root = ready(page)
        expect(root.locator(".bc-note")).to_have_text(examples.HOSTILE)
        assert examples.HOSTILE in page.title() and page.locator("img").count() == 0
        small = root.locator(".bc-year").bounding_box()["height"]
        button(root, "Present").click()
        page.wait_for_function("document.fullscreenElement")
        assert root.locator(".bc-year").bounding_box()["height"] > 1.5 * small
        for key, year in [("End", 2051), ("PageUp", 2041), ("PageUp", 2027), ("ArrowRight", 2029), ("PageDown", 2041)]:
            page.keyboard.press(key)
            expect(root).to_have_attribute("data-year", str(year))
            expect(root).to_have_attribute("data-playing", "false")
        expect(root.locator(".bc-caption")).to_have_text("Beetles spread.")
        page.keyboard.press("Home")
        page.keyboard.press("Space")
        expect(root).to_have_attribute("data-playing", "true")
        page.keyboard.press("Escape")
        expect(root).to_have_attribute("data-presenting", "false")


def test_fingers_drag_and_pinch_a_sharp_map_without_webgl(browser, address):
    no_webgl = """
        const getContext = HTMLCanvasElement.prototype.getContext;
        HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
          return kind.startsWith("webgl") ? null : getContext.call(this, kind, ...rest);
        };"""
    with visit(browser, address, before=no_webgl, has_touch=True, device_scale_factor=1.5) as page:
        root, screen = ready(page), page.context.new_cdp_session(page)
        patch, other = examples.patch_at(-76.0, 42.4), examples.patch_at(-80, 38.6)

        def touch(*moments):
            for kind, spots in zip(["Start", *["Move"] * (len(moments) - 1), "End"], [*moments, []], strict=True):
                fingers = [{"x": x, "y": y} for x, y in spots]
                screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": fingers})
            at_rest(root)

        at, right = np.array(point(root, patch)), np.array([40, 0])
        apart = np.subtract(point(root, other), at)
        touch([at], [at + right], [at + 2 * right])
        at += 2 * right
        assert point(root, patch) == pytest.approx(at, abs=1)
        touch(*([at - spread * right, at + spread * right] for spread in (1, 2, 3)))
        assert point(root, patch) == pytest.approx(at, abs=1)
        assert np.subtract(point(root, other), at) == pytest.approx(3 * apart, abs=2)
        assert colour_at(page, at) == pytest.approx(palette.rgb(palette.HEALTHY), abs=25)

        opacities = root.locator(".bc-cells canvas").evaluate(
            """(canvas, [x, y]) => [[x - 20, y - 20, 40, 40], [0, 0, canvas.width, canvas.height]].map((box) => [
              ...new Set(canvas.getContext("2d").getImageData(...box).data.filter((_, at) => at % 4 === 3)),
            ])""",
            [1.5 * (at[axis] - root.locator(".bc-stage").bounding_box()[name]) for axis, name in enumerate("xy")],
        )
        assert opacities[0] == [255], "neighbouring cells leave no seam"
        assert len(opacities[1]) == 5, "outer edges are smoothed"
