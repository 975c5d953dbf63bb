"""The dashboard as its users meet it: a real server, a real browser, and no request to anywhere else."""

import io
import json
from contextlib import closing
from functools import partial

import openpyxl
import pandas as pd
import pytest
import shapely
from playwright.sync_api import expect

from biocontrol import Scenario, landscape, load_scenario, solve
from biocontrol.dashboard.frame import PAGES
from biocontrol.files.saved import link
from biocontrol.outcomes.figures import outcome
from biocontrol.territories.preserves.example import example
from tests import driving
from tests.driving import (
    FLAGS,
    accessibility_faults,
    at_rest,
    button,
    choose,
    enter,
    find_chromium,
    go,
    point,
    ready,
    server,
    settle,
    solved,
    tab,
    unfold,
)
from tests.examples import SCRIPT, UNKNOWN_SPEED, patch_at

pytestmark = pytest.mark.browser
COUNTIES = ("Tompkins", "Schuyler", "Seneca", "Cayuga", "Yates", "Ontario")
FIVE_COUNTIES = Scenario.preset("forecast").replace(
    region={"counties": [f"{county}, NY" for county in COUNTIES[1:]]},
    sampling={"samples": 64},
    solver={"name": "ratio"},
)
NAME = f"{SCRIPT} **Finger** ![x](/x) $Lakes$"


# Chromium draws in software here, and a quarter of the pixels is much quicker.
visit = partial(driving.visit, device_scale_factor=0.5)


@pytest.fixture(scope="module")
def address():
    with server() as (address, _):
        yield address


def downloaded(page, label):
    with page.expect_download() as arriving:
        button(page, label).click()
    return arriving.value.path().read_bytes()


def upload(page, name, content):
    box = page.get_by_test_id("stFileUploader").locator("visible=true")  # A tab that was left may still hold one.
    box.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})


def crew_sheet(page):
    return pd.read_csv(io.BytesIO(downloaded(page, "Crew's sheet")))


def headline(page):
    solved(page)
    return page.get_by_test_id("stMetric").first.get_by_test_id("stMetricValue")


def test_a_deep_link_on_a_fresh_server_and_settings_that_survive_a_change_of_page(browser, address):
    with visit(browser, f"{address}/plan?preset=paper") as page:
        ready(page, "layer")
        enter(page, "Volunteer miles a year", 777)
        page.goto(f"{address}/sites")
        expect(page).to_have_url(f"{address}/plan")
        expect(page.get_by_role("spinbutton", name="Volunteer miles a year")).to_have_value("777")
        go(page, "Learn")
        go(page, "Plan")
        expect(page.get_by_role("spinbutton", name="Volunteer miles a year")).to_have_value("777")

        unfold(page, "More settings")
        unfold(page, "Advanced")
        expect(page.get_by_label("The paper's own setup", exact=True)).to_be_checked()
        choose(page, "Effort", "High")
        button(page, "Solve").click()
        button(page, "Stop").first.click()
        expect(page.get_by_text("Say where, which beetle")).to_be_visible()


def test_a_newcomer_gets_a_playing_plan_for_their_state_in_three_clicks(browser, address):
    with visit(browser, address) as page:
        expect(ready(page)).to_have_attribute("data-playing", "true")
        page.get_by_role("combobox", name="your state").click()
        page.get_by_role("option", name="Connecticut").click()
        button(page, "Make a plan").click()
        solved(page)
        expect(page.get_by_text("% of the best")).to_have_count(2)
        player = ready(page)
        box = player.bounding_box()
        assert box["y"] + box["height"] <= 768
        player.get_by_label("Year", exact=True).fill("35")
        before = player.locator(".bc-stage").screenshot()
        button(player, "Play").click()
        expect(player).to_have_attribute("data-year", "2051")
        assert player.locator(".bc-stage").screenshot() != before
        tab(page, "Export")
        button(page, "Download the data").click()
        sites = pd.read_csv(io.BytesIO(downloaded(page, "CSV")))
        page.keyboard.press("Escape")
        assert set(sites["state"]) == {"CT"}

        player.get_by_label("Year", exact=True).fill("45")
        page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
        scene = player.get_attribute("data-scene")
        page.get_by_role("slider", name="Slide beetles").press("Home")
        expect(page.get_by_text("if fast, −$")).to_be_visible()
        expect(player).not_to_have_attribute("data-scene", scene)
        expect(player).to_have_attribute("data-year", "2041")
        assert player.bounding_box() == box
        solved(page)
        assert not accessibility_faults(page)

        choose(page, "Solver", "Solver: The paper's method")
        solved(page)
        sidebar = page.get_by_test_id("stSidebar")
        sliders = sidebar.get_by_test_id("stSlider")
        for shown in sliders.filter(has_text="Beta"), sliders.filter(has_text="Lambda"), sliders.last, player:
            expect(shown).to_be_in_viewport(ratio=1)
        expect(sidebar.get_by_test_id("stPlotlyChart")).to_be_in_viewport()


def test_a_presenter_moves_a_release_on_the_map_and_a_budget_and_the_plan_in_full_screen(browser, address):
    plan, grid = solve(UNKNOWN_SPEED), landscape.load()
    (old,), (new,) = grid.index_of([plan.releases[0].patch]), grid.locate(-79.9, 40.6)
    with visit(browser, f"{address}/plan?settings={link.encode(UNKNOWN_SPEED)[0]}") as page:
        settle(page)
        button(page, "Solve").click()
        first = headline(page).inner_text()
        button(page, "Save").click()
        expect(page.get_by_role("row", name="Pennsylvania")).to_contain_text(first)
        go(page, "Plan")
        at_rest(player := ready(page))
        page.mouse.click(*point(player, old, 1))
        button(page, "Move").click()
        settle(page)
        at_rest(player)
        page.mouse.click(*point(player, new, 0))
        expect(player.locator(f".bc-pin[data-patch='{new}']")).to_have_count(2)
        expect(player.locator(f".bc-pin[data-patch='{old}']")).to_have_count(0)
        solved(page)
        button(player, "Present").click()
        page.keyboard.press("+")
        expect(player.get_by_text("New release")).to_be_visible()
        solved(page)
        player.get_by_label("Plan", exact=True).select_option("Pennsylvania")
        expect(player.locator(".bc-readout").first).to_have_text(f"{first} acres with beetles")
        expect(player).to_have_attribute("data-presenting", "true")


def test_every_page_passes_axe_core_and_the_dark_theme_outlives_a_new_address(browser, address):
    with visit(browser, address) as page:
        button(ready(page), "Pause").click()
        for name in PAGES:
            go(page, name.capitalize())
            if name in ("preserves", "plan", "landscape", "challenge"):
                ready(page, "layer")
            assert not accessibility_faults(page), name
        page.get_by_test_id("stMainMenu").click()
        page.get_by_text("Dark").click()
        page.goto(f"{address}/learn")
        expect(page.get_by_role("button", name="D1, infested")).to_be_visible()
        expect(page.get_by_test_id("stApp")).to_have_css("background-color", "rgb(20, 24, 29)")
        assert not accessibility_faults(page)


@pytest.mark.long
def test_the_finger_lakes_walk(browser, address, tmp_path):
    """We work in the Finger Lakes, have $15,000 and 1,500 volunteer km a round, released at two places already, and
    cannot enter one area. Where next?"""
    closed, past = (
        (-76.85, 42.4),
        "Our releases\n\nLatitude;Longitude;Date\n42,45;-76,47;2021-05-14\n42,75;-76,9;2024\n",
    )
    with visit(browser, f"{address}/plan?settings={link.encode(FIVE_COUNTIES)[0]}") as page:
        page.on("dialog", lambda dialog: pytest.fail("A user's text ran as a script."))
        for title in "More settings", "Region and what counts", "Budgets":
            unfold(page, title)
        choose(page, "Counties", f"{COUNTIES[0]}, NY")
        for resource in ("Dollars", "Beetles"):
            page.get_by_test_id("stButtonGroup").get_by_role("button", name=resource, exact=True).click()
            settle(page)
        enter(page, "Dollars a year", 7500)
        enter(page, "Volunteer miles a year", 466)

        go(page, "Files")
        choose(page, "What does the file hold?", "Past releases")
        upload(page, "our secret releases.csv", past.encode("utf-16"))
        expect(page.get_by_text("Used 2 of 2 rows")).to_be_visible()
        button(page, "Use this file").click()
        expect(page.get_by_text("Past releases: 2 (our secret releases.csv)")).to_be_visible()

        go(page, "Plan")
        page.mouse.click(*point(ready(page, "layer"), landscape.load().locate(*closed)[0]))
        button(page, "Forbid").click()
        settle(page)
        button(page, "Solve").click()
        shown = headline(page).inner_text()

        tab(page, "Why each site")
        expect(page.get_by_text("Without it the plan would lose")).to_be_visible()
        enter(page, "Name of this plan", NAME)
        button(page, "Save").click()
        settle(page)
        go(page, "Plan")
        tab(page, "Export")
        button(page, "Download the data").click()
        sites = pd.read_csv(io.BytesIO(downloaded(page, "CSV")))
        page.keyboard.press("Escape")
        assert set(sites["county"]) <= set(COUNTIES)
        assert patch_at(*closed) not in set(sites["patch"])
        assert 10_000 < sites.groupby("year")["cost_dollars"].sum().max() <= 15_000
        assert sites.groupby("year")["cost_effort"].sum().max() <= 1500
        assert shown in downloaded(page, "Board report").decode()
        assert openpyxl.load_workbook(io.BytesIO(downloaded(page, "Workbook")))["Settings"]["B2"].value == NAME

        go(page, "Files")
        tab(page, "Save, open and share")
        project = downloaded(page, "Save project")
        (tmp_path / "scenario.toml").write_bytes(downloaded(page, "Save settings only"))
        shared = page.locator("pre").inner_text()

        with visit(browser, f"{address}/files") as stranger:
            expect(stranger.get_by_text("None of your own data yet.")).to_be_visible()
            tab(stranger, "Save, open and share")
            upload(stranger, "project.biocontrol", project)
            button(stranger, "Open").click()
            settle(stranger)
            go(stranger, "Plan")
            expect(headline(stranger)).to_have_text(shown)
            go(stranger, "Compare")
            tab(stranger, "Saved plans")
            expect(stranger.get_by_role("cell", name=NAME)).to_be_visible()

    with visit(browser, shared) as page:
        expect(page.get_by_role("spinbutton", name="Dollars")).to_have_value("7500")
    plan = solve(load_scenario(tmp_path / "scenario.toml"))
    assert len(plan.scenario.sites.past) == 2
    assert list(plan.releases) == list(zip(sites["patch"], sites["year"], strict=True))
    assert shown == outcome(plan).reached


def test_a_student_on_a_phone_reaches_the_challenge_by_the_teachers_computer_name(browser, address):
    """Browsers withhold some features from plain http under any name but localhost."""
    named = browser.browser_type.launch(
        executable_path=find_chromium(),
        args=[*FLAGS, "--no-proxy-server", "--host-resolver-rules=MAP teacher 127.0.0.1"],
    )
    there = address.replace("127.0.0.1", "teacher")
    phone = {"viewport": {"width": 390, "height": 740}, "is_mobile": True, "has_touch": True}
    with closing(named), visit(named, f"{there}/plan", **phone) as page:
        assert not page.evaluate("isSecureContext")
        ready(page, "layer")
        page.get_by_test_id("stExpandSidebarButton").click()
        expect(page.get_by_role("spinbutton", name="Beetles a year")).to_be_in_viewport()
        page.get_by_role("link", name="Challenge").click()
        expect(page.get_by_test_id("stSidebar")).not_to_be_in_viewport()
        expect(button(page, "Play against the solver")).to_be_in_viewport(ratio=1)
        settle(page)
        land = ready(page, "layer")
        at_rest(land)
        page.touchscreen.tap(*point(land, landscape.load().locate(-76.5, 42.44)[0]))
        assert land.locator(".bc-tooltip").bounding_box()["height"] < land.bounding_box()["height"] / 6
        settle(page)
        page.touchscreen.tap(*point(land, landscape.load().locate(-70.3, 44.3)[0]))
        expect(page.get_by_text("outside the region. Click inside")).to_be_in_viewport(ratio=1)
        assert not accessibility_faults(page)
        button(page, "Play against the solver").click()
        expect(page.get_by_text("of the solver's score")).to_be_visible()
        ready(page)


def test_a_land_trust_plans_its_preserves_and_comes_back_next_year(browser, address):
    """Eight named preserves near Ithaca, a survey, two past releases and $15,000 a year."""
    given = example().preserves
    shapes = {preserve.name: shapely.from_wkt(preserve.shape) for preserve in given.land}
    features = [
        {
            "type": "Feature",
            "geometry": shapes[one.name].__geo_interface__,
            "properties": one.model_dump(include={"name", "hemlock_acres", "health"}),
        }
        for one in given.land
    ]
    surveys = "lat,lon,date,Is HWA present?\n" + "".join(
        f"{one.lat},{one.lon},5/1/{one.year},{'Yes' if one.found else 'No'}\n" for one in given.surveys
    )
    past = "lat,lon,year,established\n" + "".join(
        f"{one.lat},{one.lon},{one.year},{'yes' if one.established else 'no'}\n" for one in given.past_releases
    )

    def use(page, name, content):
        upload(page, name, content.encode())
        button(page, "Use this file").click()
        expect(button(page, "Use this file")).to_have_count(0)

    with visit(browser, address) as page:
        menu = page.locator("[data-testid=stTopNavLink], [data-testid=stTopNavSection]").locator("visible=true")
        expect(menu).to_have_count(6)
        settle(page)
        button(page, "Plan on your own preserves").click()
        ready(page, "layer")
        use(page, "preserves.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
        expect(page.get_by_role("heading", name="8 preserves")).to_be_visible()
        for title, content in ("Surveys", surveys), ("Past releases", past):
            tab(page, title)
            use(page, f"{title}.csv", content)
        enter(page, "Dollars a year", 15000)
        button(page, "Make a plan").click()
        solved(page)
        expect(page.get_by_role("spinbutton", name="Dollars a year")).to_have_value("15000")
        expect(page.get_by_test_id("stMetric").first).to_contain_text("Hemlocks kept alive")
        work = ready(page, "layer")
        assert not accessibility_faults(page)
        first = crew_sheet(page)
        paid = first[first["do"].isin(["treat", "release"])]
        assert all(shapes[row.preserve].contains(shapely.Point(row.lon, row.lat)) for row in paid.itertuples())
        assert not {"Hemlock Hollow", "Little Glen"} & set(paid["preserve"])
        assert paid.groupby("year")["dollars"].sum().between(14_000, 15_000).all()

        job = paid[paid["do"] == "release"].iloc[0]
        choose(page, "Change or add a job", f"{job['id']} Release")
        work.scroll_into_view_if_needed()
        at_rest(work)
        ring = work.locator(".bc-pin:has(.bc-selected)").bounding_box()
        page.mouse.click(ring["x"] + ring["width"] / 2, ring["y"] - 1)
        expect(page.get_by_text("1 job kept")).to_be_visible()
        button(page, "Adopt the plan").click()
        solved(page)
        adopted = crew_sheet(page)
        assert 0 < adopted.set_index("id").loc[job["id"], "lat"] - job["lat"] < 0.005
        assert downloaded(page, "Board report").count(b"The request") == 1
        go(page, "Files")
        tab(page, "Save, open and share")
        project = downloaded(page, "Save project")

    is_due = adopted["year"] == 2027
    filled = adopted.assign(
        done=is_due.map({True: "yes"}), found=(is_due & (adopted["do"] == "survey")).map({True: "yes"})
    )
    with visit(browser, f"{address}/files") as page:
        tab(page, "Save, open and share")
        upload(page, "project.biocontrol", project)
        button(page, "Open").click()
        settle(page)
        go(page, "Preserves")
        tab(page, "Close the year")
        button(page, "Upload the crew's sheet").click()
        upload(page, "work.csv", filled.to_csv(index=False).encode())
        expect(page.get_by_text(f"{is_due.sum()} jobs of 2027 done")).to_be_visible()
        page.keyboard.press("Escape")
        enter(page, "Dollars spent in 2027", 11000)
        tab(page, "Surveys")
        page.reload()
        tab(page, "Close the year")
        page.get_by_text("Carry the $4,000 left over").click()
        for label in "Close 2027", "Close 2027 anyway":
            settle(page)
            button(page, label).click()
        expect(page.get_by_role("row", name="Budget")).to_contain_text("$19,000")
        solved(page)
        later, kept = crew_sheet(page), ["id", "year", "lon", "lat"]
        assert set(later["year"]) >= set(range(2028, 2033))
        waiting = adopted[~is_due & adopted["do"].isin(["treat", "release"])]
        assert len(waiting[kept].merge(later[kept])) == len(waiting)


def test_a_stand_map_alone_is_the_land_and_its_tab_stays_open(browser, address):
    with visit(browser, f"{address}/preserves") as page:
        tab(page, "Stands")
        upload(page, "stands.csv", b"name,lat,lon,acres\nCathedral,42.4,-76.503,8\n")
        button(page, "Use this file").click()
        expect(page.get_by_role("tab", name="Surveys")).to_be_visible()
        settle(page)
        expect(page.get_by_role("tab", name="Stands")).to_have_attribute("aria-selected", "true")


def test_with_no_map_file_people_click_their_places_and_type(browser, address):
    with visit(browser, f"{address}/preserves") as page:
        land = ready(page, "layer")
        land.get_by_placeholder("Find a town").fill("Ithaca")
        land.get_by_placeholder("Find a town").press("Enter")
        at_rest(land)
        land.locator(".bc-cells").click()
        expect(page.get_by_text("A point without a size")).to_be_visible()
        for column, text in (70, "Six Mile"), (150, "250"):
            settle(page)
            page.get_by_test_id("stDataFrame").click(position={"x": column, "y": 52})
            page.keyboard.press("Enter")
            page.locator(".gdg-input").fill(text)
            page.keyboard.press("Enter")
        expect(page.get_by_text("A point without a size")).to_have_count(0)
        tab(page, "Stands")
        land = ready(page, "layer")
        at_rest(land)
        land.locator(".bc-cells").click()
        expect(page.get_by_text("A stand without a size")).to_be_visible()
        button(page, "Make a plan").click()
        solved(page)
        unfold(page, "Details")
        expect(page.get_by_role("row", name="Six Mile").last).to_contain_text("5 of 250 (in stands)")
