"""Preserves: against geometry, against plain sums, and with the files that people really have."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from biocontrol import InputError, Scenario, certify, evaluate, load_scenario, solve
from biocontrol.ecology import stands
from biocontrol.files.reading import Upload
from biocontrol.files.saved import link
from biocontrol.files.saved.project import Project, project_file, read_project
from biocontrol.files.saved.scenario_file import read_scenario, scenario_toml
from biocontrol.outcomes import parts
from biocontrol.outcomes.figures import outcome
from biocontrol.planning.sites import site_table
from biocontrol.planning.stress import stress_test
from biocontrol.planning.study import Study
from biocontrol.solvers.run import SOLVERS
from biocontrol.territories import land_of, territory_of
from biocontrol.territories.preserves.example import example, made_up_outline
from biocontrol.territories.preserves.patches import point_id
from tests.examples import example_plan, on_preserves, stand, tasks

HERE = {"lon": -76.5, "lat": 42.44}
MIDDLE, EAST = point_id(**HERE), {"lon": -76.4, "lat": 42.44}
FOUND = HERE | {"year": 2005, "found": True}
M2_PER_ACRE = 4046.856


def acres_with_beetles(scenario, releases=((MIDDLE, 2027),)):
    return outcome(evaluate(releases, scenario)).figures["with"]


@pytest.mark.parametrize(("metres", "acres", "end"), [(39, 1500, 2051), (39, 600, 2039), (100, 3000, 2039)])
def test_one_sure_release_fills_its_disc_at_any_cell_size(metres, acres, end):
    scenario = on_preserves(stand("Big", acres), surveys=[FOUND]).replace(
        predator={"takes_hold": 1, "spread_km_per_year": metres / 1000}, time={"end": end}, sampling={"samples": 30}
    )
    disc = math.pi * (50 + metres * (end - 2027)) ** 2 / M2_PER_ACRE
    coarse = 100 if metres < 50 else 200
    for cell_m in coarse, coarse / 2:
        assert acres_with_beetles(scenario.replace(preserves={"cell_m": cell_m})) == pytest.approx(disc, rel=0.08)


def test_halving_the_cells_moves_a_real_plan_by_under_15_percent():
    plan = example_plan()
    halved = outcome(evaluate(plan, plan.scenario.replace(preserves={"cell_m": 50})))
    assert halved.figures["with"] == pytest.approx(outcome(plan).figures["with"], rel=0.15)
    assert halved.figures["total"] == pytest.approx(outcome(plan).figures["total"])


@settings(max_examples=10)
@given(
    st.lists(st.tuples(st.floats(0, 0.02), st.floats(0.2, 300), st.floats(0, 400)), min_size=1, max_size=4),
    st.sampled_from([0.039, 0.3, 4.8]),
)
def test_acres_with_beetles_never_exceed_the_acres_owned(drawn, speed):
    land = [
        {
            "name": str(number),
            "shape": made_up_outline(-76.5 + east, 42.44, acres, number),
            "hemlock_acres": hemlock + 1,
        }
        for number, (east, acres, hemlock) in enumerate(drawn)
    ]
    scenario = on_preserves(*land, surveys=[FOUND]).replace(predator={"spread_km_per_year": speed, "takes_hold": 1})
    plan = evaluate([(patch, 2027) for patch in territory_of(scenario).patches.ids[::3]], scenario)
    union = shapely.union_all(shapely.from_wkt([one["shape"] for one in land]))
    owned = union.area * 111_080 * 111_490 * math.cos(math.radians(42.44)) / M2_PER_ACRE
    found, rows = outcome(plan).figures, parts.part_figures(plan)
    assert 0 == found["without"] < found["with"] <= found["total"] <= owned * 1.001
    assert all(row["without"] <= row["with"] <= row["total"] for row in rows)
    assert sum(row["with"] for row in rows) == pytest.approx(found["with"])


@pytest.mark.parametrize(("gap_m", "crosses"), [(0, True), (20, True), (80, False)])
def test_beetles_cross_only_to_land_that_touches(gap_m, crosses):
    east = (math.sqrt(40 * M2_PER_ACRE) + gap_m) / (111_320 * math.cos(math.radians(42.44)))
    scenario = on_preserves(stand("A", 40), stand("B", 40, -76.5 + east), surveys=[FOUND])
    assert (parts.part_figures(evaluate([(MIDDLE, 2027)], scenario))[1]["with"] > 5) == crosses


def test_the_chance_of_arrival_follows_the_patch_and_no_further():
    in_patch = np.array([[0, 0.4]] + [[1, 0.4]] * 59, float)
    arrived = 1 - np.cumprod(1 - stands.arrival_hazard(in_patch, 0.2), axis=0)
    assert arrived[:4, 0] == pytest.approx([0, 0.2, 0.36, 0.488])
    assert arrived[[0, -1], 1] == pytest.approx([0.08, 0.4], abs=1e-5)


def test_the_score_sums_the_living_hemlock_over_the_years_with_beetles():
    def score(**known):
        scenario = on_preserves(
            stand("A", 1, **known), surveys=[HERE | {"year": 2017, "found": True}], arrival_chance=0
        )
        scenario = scenario.replace(predator={"takes_hold": 1}, preserves={"cell_m": 2000})
        return outcome(evaluate([(MIDDLE, 2027)], scenario)).score.mean / 0.995

    years = sum(0.977**year for year in range(25))
    assert score() == pytest.approx(0.977**11 * years)
    assert score(health="poor") == pytest.approx(0.4 * years)


@pytest.mark.parametrize(("established", "share"), [(True, 1), (False, 0), (None, 0.3)])
def test_a_past_release_is_established_failed_or_unchecked(established, share):
    scenario = on_preserves(stand("A", 5), past_releases=[HERE | {"year": 2020, "established": established}])
    found = outcome(evaluate([], scenario.replace(predator={"takes_hold": 0.3}))).figures
    assert found["without"] == found["with"] == pytest.approx(share * found["total"], abs=0.07 * found["total"])


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_keeps_the_rules_of_preserves(solver):
    land = [
        stand(name, 12, -76.5 + 0.02 * number) for number, name in enumerate(["Good", "Closed", "Clean", "Sprayed"])
    ]
    land[3]["treated"] = 2022
    scenario = on_preserves(
        *land,
        stand("Poor", 12, -76.6, hemlock_acres=0.1),
        budget=[2500, 1250, 2500],
        surveys=[{"lon": -76.46, "lat": 42.44, "year": 2026, "found": False}],
        required=["Poor"],
        forbidden=["Closed"],
    )
    plan = certify(solve(scenario.replace(solver={"name": solver})))
    years, sites = parts.release_years(plan), site_table(scenario, plan.releases)
    assert years["Poor"]
    assert (years["Closed"], years["Clean"], set(years["Sprayed"]) - {2029}) == ([], [], set())
    assert (
        sites.groupby("year")["cost_dollars"].sum().reindex([2027, 2028, 2029], fill_value=0) <= [2500, 1250, 2500]
    ).all()
    shapes = {one.name: shapely.from_wkt(one.shape) for one in scenario.preserves.land}
    assert all(shapes[row.preserve].contains(shapely.Point(row.lon, row.lat)) for row in sites.itertuples())
    assert 0 < plan.value <= plan.upper_bound
    reasons = dict(zip(years, parts.reasons(plan), strict=True))
    assert reasons["Poor"].startswith("Required: ")
    assert reasons["Closed"] == "Not chosen: a release would be on forbidden land."
    assert plan.allowed
    assert "Clean" in [job.preserve for job in tasks(plan, "survey")]


def test_priorities_steer_the_plan_and_not_the_acres():
    def plan(priority):
        return solve(on_preserves(stand("Big", 60), stand("Small", 20, **EAST, priority=priority), budget=[1250, 0, 0]))

    assert (parts.release_years(plan(1)), parts.release_years(plan(9))) == (
        {"Big": [2027], "Small": []},
        {"Big": [], "Small": [2027]},
    )
    assert outcome(plan(9)).score.mean < outcome(plan(1)).score.mean


def test_a_plan_at_faster_speeds_and_the_choices_that_hold():
    plan = example_plan()
    test = stress_test(plan.releases, plan.scenario)
    acres = [outcome(scored).figures["with"] for scored in test.scored.values()]
    assert list(test.scored) == ["130 ft a year (measured)", "330 ft a year (assumed)", "980 ft a year (assumed)"]
    assert acres[0] < acres[1] == pytest.approx(acres[2], rel=0.02)
    assert acres[0] == outcome(plan).figures["with"]
    assert parts.choices_that_hold(plan, test).startswith("Chosen at every speed: Mill Brook")


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (stand("Odd", 200), "Partly under a smaller preserve: Odd"),
        (stand("Odd", 50), "No land of its own, as it is empty or lies under others: Odd"),
        (stand("Odd", 0.01, **EAST), "Smaller than half an acre: Odd"),
        (stand("Odd", 10, **EAST, hemlock_acres=11), "More hemlock than land: Odd"),
        (stand("Odd", 10, -100, 40, hemlock_acres=None), "native range on our map: Odd"),
        ({"name": "Odd", "shape": "POINT (-76.4 42.44)"}, "A point without a size: Odd"),
    ],
)
def test_odd_land_is_named_and_nothing_is_lost(other, words):
    scenario = on_preserves(stand("Plain", 50), other).replace(solver={"name": "ratio"})
    plan = solve(scenario)
    assert [warning for warning in plan.warnings if words in warning]
    assert (
        [row["name"] for row in parts.part_figures(plan)]
        == list(parts.part_table(plan)["Preserve"])
        == ["Plain", "Odd"]
    )
    assert plan.releases


def test_points_crossed_and_parted_outlines_have_their_areas():
    bow = "POLYGON ((-76.5 42.4, -76.49 42.41, -76.49 42.4, -76.5 42.41, -76.5 42.4))"
    two = shapely.union_all(shapely.from_wkt([stand("", 30)["shape"], stand("", 20, **EAST)["shape"]])).wkt
    land = [
        {"name": "Bow", "shape": bow},
        {"name": "Two", "shape": two},
        {"name": "Dot", "shape": "POINT (-76.6 42.5)", "acres": 77},
    ]
    table = land_of(on_preserves(*land)).preserves
    assert table["acres"].tolist() == pytest.approx([823 * 1111 / 2 / M2_PER_ACRE, 50, 77], rel=0.005)
    assert table["estimated"].all()
    assert table["hemlock_acres"][1] == pytest.approx(50 * 7394 / 98_842, rel=0.5)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Scenario.preset("preserves"), "no preserves to plan on"),
        (lambda: on_preserves(stand("A", 5), budget="none"), "no budget at all"),
        (lambda: on_preserves(stand("A", 5), stand("A", 5, **EAST)), "2 preserves are called “A”"),
        (lambda: on_preserves(stand("A", 5), required=["B"]), "no preserve is called that"),
        (lambda: on_preserves(stand("A", 5, treated=2026), required=["A"]), "A is required, but .* recently treated"),
        (lambda: on_preserves({"name": "A", "shape": "POINT (400000 4700000)"}), "shape of “A” is not"),
        (lambda: on_preserves(stand("Far", 5, -100, 40, hemlock_acres=None)), "No preserve has any hemlock.*Far"),
        (lambda: on_preserves(stand("A", 9000), cell_m=20), "Raise preserves.cell_m"),
        (lambda: on_preserves(stand("A", 5)).replace(region={"states": ["NY"]}), "does not apply to preserves"),
    ],
)
def test_what_cannot_be_planned_says_why(make, words):
    with pytest.raises(InputError, match=words):
        solve(make())


def test_a_far_survey_is_named_and_land_without_the_pest_gets_an_empty_plan():
    surveys = [HERE | {"year": 2026, "found": False}, {"lon": -75, "lat": 43, "year": 2025, "found": True}]
    plan = solve(on_preserves(stand("A", 5), surveys=surveys))
    assert plan.releases == ()
    assert "“43.0000, -75.0000 (2025)”" in plan.warnings[0]
    assert "where the pest has not been found" in plan.warnings[1]
    assert {job.do for job in tasks(certify(plan))} == {"survey"}


def test_preserves_are_saved_whole_and_never_travel_in_a_link():
    plan = example_plan()
    project = Project(plan.scenario, "Ours", plan, shelved=(Scenario.preset("cautious"),))
    assert read_project("p", project_file(project)) == project
    assert read_scenario(Upload("s.toml", scenario_toml(plan.scenario).encode())) == plan.scenario
    text, left_out = link.encode(
        example().replace(
            preserves={
                "made_up": False,
                "required": ["Mill Brook"],
                "history": [{"year": 2026, "dollars": 4000}],
                "past_treatments": [HERE | {"year": 2020}],
            },
            sites={"required": plan.releases[:1]},
        )
    )
    assert link.decode(text) == Scenario.preset("preserves").replace(budgets=example().budgets)
    assert left_out == ["preserves", "stands", "pest surveys", "past releases", "past treatments"]


def test_a_scenario_file_reads_preserves_and_only_its_own_budgets_apply(tmp_path):
    (tmp_path / "land.csv").write_text(
        "name,lon,lat,acres,hemlock_acres\nMill Brook,-76.5,42.44,200,80\nGlen,-76.4,42.44,50,\n"
    )
    (tmp_path / "seen.csv").write_text(
        "lon,lat,date,result\n-76.5,42.44,2024-05-01,found\n-76.4,42.44,2026-05-01,not found\n"
    )
    (tmp_path / "past.csv").write_text("lon,lat,year,established\n-76.502,42.44,2022,no\n")
    (tmp_path / "s.toml").write_text(
        'format = 1\npreset = "preserves"\n[files]\nsurveys = "seen.csv"\npreserves = "land.csv"\n'
        'past_releases = "past.csv"\n'
        '[preserves]\nrequired = ["Mill Brook"]\n[predator]\ntakes_hold = 0.59\n[budgets]\nreleases = 1\n'
    )
    scenario = load_scenario(tmp_path / "s.toml")
    assert list(Study(scenario).budgets) == ["releases"]
    assert (land_of(scenario).takes_hold == 0.59).all()
    assert parts.release_years(solve(scenario)) == {"Mill Brook": [2027, 2028, 2029], "Glen": []}
