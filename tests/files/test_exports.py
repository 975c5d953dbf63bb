import csv
import io
import re

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import shapely

from biocontrol import InputError, evaluate, solve
from biocontrol.files.exports import summary
from biocontrol.files.exports.catalogue import EVERYTHING, EXPORTS
from biocontrol.files.exports.report import report_html
from biocontrol.files.inputs.kinds import read_plan
from biocontrol.files.reading import Upload
from biocontrol.maps.plans import plan_movie
from biocontrol.outcomes.figures import NO_PROOF, as_number, rounded
from biocontrol.scenarios.scenario import settings
from tests.examples import (
    FINGER_LAKES,
    FORMULA,
    SCRIPT,
    example_plan,
    finger_lakes_plan,
    network_on_the_map,
    network_scenario,
    on_preserves,
    stand,
    tasks,
)

READABLE = [kind for kind in EXPORTS if kind != "report"]


def hostile_plan():
    extra = {FORMULA: {}, SCRIPT: {}, "Effort": {}, "Year": {}}
    return evaluate(finger_lakes_plan(), FINGER_LAKES.replace(costs={"extra": extra}, budgets=dict.fromkeys(extra, 5)))


def hostile_preserves():
    return solve(on_preserves(stand(FORMULA, 30), stand(SCRIPT + "\x01", 30, -76.4)))


def workbook(plan, name="Plan"):
    return openpyxl.load_workbook(io.BytesIO(EXPORTS["xlsx"].make(plan, name)))


@pytest.mark.parametrize("kind", READABLE)
@pytest.mark.parametrize("make", [hostile_plan, hostile_preserves, lambda: solve(network_on_the_map())])
def test_every_export_reads_back_as_the_same_plan(kind, make):
    plan = make()
    found = read_plan(Upload(f"plan.{kind}", EXPORTS[kind].make(plan, SCRIPT + "\x01")), plan.scenario)
    assert sorted(found.value) == sorted(plan.releases) != []


@pytest.mark.parametrize("kind", EXPORTS)
@pytest.mark.parametrize("scenario", [FINGER_LAKES, on_preserves(stand("A", 5))])
def test_an_empty_plan_can_be_exported(kind, scenario):
    assert EXPORTS[kind].make(evaluate([], scenario), "Nothing")


@pytest.mark.parametrize("kind", EVERYTHING)
def test_a_network_without_coordinates_gives_all_but_maps(kind):
    plan = solve(network_scenario([1, 1], [(0, 1, 1, 1)], 2))
    if EVERYTHING[kind].needs_map:
        with pytest.raises(InputError, match="no lon and lat"):
            EVERYTHING[kind].make(plan, "Plan")
    else:
        assert EVERYTHING[kind].make(plan, "Plan")


@pytest.mark.parametrize("kind", ["gpkg", "kml"])
def test_points_and_outlines_are_apart(kind, tmp_path):
    def layers(plan):
        path = tmp_path / f"{len(plan.releases)}-{plan.scenario.kind.name}.{kind}"
        path.write_bytes(EXPORTS[kind].make(plan, "Plan"))
        points, outlines = (gpd.read_file(path, layer=name).force_2d() for name in ("plan", "outlines"))
        assert (set(points.geom_type), set(outlines.geom_type)) == ({"Point"}, {"Polygon"})
        assert points.geom_equals_exact(plan.to_geodataframe().geometry, 1e-5).all()
        return points, outlines

    points, squares = layers(finger_lakes_plan())
    assert squares.contains(points).all()
    assert squares.to_crs(5070).area.to_numpy() / 1e6 == pytest.approx(400, rel=0.001)
    points, preserves = layers(example_plan())
    assert len(preserves) == 8
    assert points.within(shapely.union_all(preserves.to_numpy())).all()


@pytest.mark.parametrize("make", [hostile_plan, hostile_preserves])
def test_users_text_stays_text(make):
    plan = make()
    cells = [cell for sheet in workbook(plan, FORMULA) for row in sheet.iter_rows() for cell in row]
    assert FORMULA in [cell.value for cell in cells]
    assert "f" not in {cell.data_type for cell in cells}
    for kind in ("kml", "gpx"):
        assert b"<script" not in EXPORTS[kind].make(plan, SCRIPT)
    report = EXPORTS["report"].make(plan, SCRIPT)
    assert "<script" not in report
    assert "&lt;script&gt;" in report


def test_a_patch_named_like_a_formula_is_inert_and_reads_back():
    scenario = network_scenario([1, 1], [(0, 1, 1, 1)], 2)
    scenario = scenario.replace(network={"patches": [FORMULA, "-5"]})
    plan = evaluate([(FORMULA, 0), ("-5", 0)], scenario)
    content = EXPORTS["csv"].make(plan, "")
    assert {row[0] for row in csv.reader(content.decode().splitlines())} == {"patch", "'" + FORMULA, "-5"}
    assert sorted(read_plan(Upload("plan.csv", content), scenario).value) == sorted(plan.releases)


@pytest.mark.parametrize("area", ["acres", "hectares"])
@pytest.mark.parametrize("make", [finger_lakes_plan, example_plan])
def test_a_figure_is_the_same_in_every_export(make, area):
    plan = evaluate(make(), make().scenario.replace(units={"area": area}))
    data, movie, report = summary.plan_json(plan), plan_movie(plan), EXPORTS["report"].make(plan, "Plan")
    factor = 1 if area == "acres" else 0.404686
    total, without, with_plan = (rounded(factor * data["hemlock_acres"][key]) for key in ("total", "without", "with"))
    text, score = summary.plan_text(plan), rounded(factor * data["acre_years"])
    assert f"With the plan, {with_plan} of {total} {area} of forest with hemlock have beetles in 2051" in text
    assert (f"({without} without the plan)" in text) == (make is example_plan)
    assert movie.panels[1].readouts[-1].startswith(f"{with_plan} {area} with beetles")
    assert text.count(NO_PROOF) == movie.note.count(NO_PROOF) == 1
    assert ("Real beetles" in text) == ("field_hemlock_acres" in data) == (make is finger_lakes_plan)
    if make is example_plan:
        each = pd.DataFrame(workbook(plan)["Preserves"].values).T.set_index(0)
        assert each.loc["With beetles in 2051, with the plan"].sum() == pytest.approx(as_number(with_plan), rel=0.02)
        return
    rows, real = dict(workbook(plan)["Summary"].values), rounded(factor * data["field_hemlock_acres"]["with"])
    assert list(rows.items())[1:3] == [
        (f"{area.capitalize()} with beetles in 2051 in the what-if", as_number(with_plan)),
        (f"{area[:-1].capitalize()}-years added in the what-if", as_number(score)),
    ]
    assert f"as fast as real ones? <b>{with_plan}</b> {area}" in report
    for words in text, report:
        assert f"adds {score} {area[:-1]}-years in the what-if" in words
    for words in text, report, rows["Notes"], movie.note:
        assert words.count(f"they would reach {real} {area}") == words.count("Twenty years of real releases") == 1
        assert "protected" not in words.lower()


def test_the_crews_points_hold_all_the_work_and_repeat_no_point(tmp_path):
    plan = evaluate(example_plan().releases[:1], example_plan().scenario.replace(treatment={}))
    (tmp_path / "crew.gpx").write_bytes(EXPORTS["gpx"].make(plan, "Plan"))
    points = gpd.read_file(tmp_path / "crew.gpx", layer="waypoints")
    first_surveys = {(job.lon, job.lat): job for job in reversed(tasks(plan, "survey"))}
    released = [(job.lon, job.lat) for job in tasks(plan, "release")]
    checks = {(job.lon, job.lat): job for job in reversed(tasks(plan, "check")) if (job.lon, job.lat) not in released}
    jobs = [*tasks(plan, "treat", "release"), *first_surveys.values(), *checks.values()]
    expected = [(job.do.capitalize(), job.year, job.lon, job.lat) for job in jobs]
    assert sorted(
        zip(points["ogr_task"], points["ogr_year"], points.geometry.x, points.geometry.y, strict=True)
    ) == sorted(expected)
    assert {action for action, *_ in expected} >= {"Survey", "Treat", "Release"}


def test_the_workbook_has_readable_headers():
    book = workbook(example_plan())
    assert book.sheetnames == ["Work plan", "Summary", "Groves", "Preserves", "Money", "Strategies", "Settings"]
    assert not [cell.value for sheet in book for cell in sheet[1] if "_" in cell.value]


@pytest.mark.browser
@pytest.mark.parametrize(
    ("make", "opening", "pages"),
    [
        (finger_lakes_plan, ["The plan for this what-if", "Yearly spending", "Doubts"], (3, 4)),
        (
            example_plan,
            ["The pest", "The request", "The groves", "The budget"],
            range(5, 12),
        ),
    ],
)
def test_the_report_stands_alone_and_opens_with_what_to_do(browser, make, opening, pages):
    plan = make()
    report = EXPORTS["report"].make(plan, "Finger Lakes")
    assert all(address.startswith("data:") for address in re.findall(r'(?:src|href)="([^"]*)', report))
    page = browser.new_page()
    page.set_content(report)
    headings, text = page.locator("h2").all_inner_texts(), page.inner_text("body")
    assert headings[: len(opening)] == opening
    assert f"Make {len(plan.releases)} releases" in text
    assert "GeoNames" in text
    assert not [
        word for word in ("virality", "seed", *settings(), "budgets.d") if word in text.split("How this was")[0]
    ]
    for paper in ("Letter", "A4"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) in pages
    if plan.scenario.preserves:
        page.emulate_media(media="print")
        first = page.locator(".first-page").bounding_box()
        assert first["y"] + first["height"] < 251 / 25.4 * 96  # A sheet of Letter, less its margins.
    page.close()


def test_a_report_tells_its_progress_map_by_map():
    heard = []
    report_html(example_plan(), "Plan", lambda fraction, message: heard.append(message))
    worked = len({job.preserve for job in tasks(example_plan(), "release")})
    assert heard[-worked:] == [f"Drawing map {number} of {worked}" for number in range(1, worked + 1)]
