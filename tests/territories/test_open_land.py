"""Surveys as evidence, and the land that is open to releases."""

import math
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biocontrol import certify, evaluate, solve
from biocontrol.files.exports.summary import plan_json, plan_text
from biocontrol.landscape.grid import great_circle_km
from biocontrol.outcomes.figures import certificate
from biocontrol.outcomes.preserves import cautions
from biocontrol.outcomes.preserves.trees import tree_outlook
from biocontrol.outcomes.preserves.work import colonies
from biocontrol.planning.rule_of_thumb import rule_of_thumb
from biocontrol.solvers.run import SOLVERS
from biocontrol.territories import land_of
from biocontrol.territories.preserves import evidence
from biocontrol.territories.preserves.patches import point_id
from tests.examples import on_preserves, stand, tasks

HERE, EAST = {"lon": -76.5, "lat": 42.44}, {"lon": -76.4, "lat": 42.44}
SOUTH, ADIRONDACKS, LAKE = {"lon": -83.2, "lat": 35.05}, {"lon": -74.03, "lat": 44.33}, {"lon": -73.45, "lat": 43.74}


def survey(place, year, found=False):
    return place | {"year": year, "found": found}


def quick(scenario):
    return solve(scenario.replace(solver={"name": "ratio"}, sampling={"samples": 64}))


@pytest.mark.parametrize(("points", "counted"), [(0, 0), (1, 1), (3, 3), (9, 3)])
def test_the_year_of_arrival_follows_bayes_rule(points, counted):
    years, acres = np.arange(1951, 2052), 900
    hazard = np.where(years >= 2015, 0.15, 0.0)
    prior = {year: 0.15 * 0.85 ** (year - 2015) for year in range(2015, 2400)}
    share = {year: min(1, math.pi * (300 * (2024 - year + 0.5)) ** 2 / (acres * 4046.856)) for year in prior}
    weights = {year: prior[year] * (1 - 0.75 * share[year] * (year <= 2024)) ** counted for year in prior}

    def chance(by, *finds):
        tables = (pd.DataFrame({"preserve": 0, "year": list(when)}) for when in (finds, [2024] * points))
        return evidence.arrival(hazard[:, None], np.array([acres]), *tables).chance_by(by)[0]

    def until(last):
        return sum(weight for year, weight in weights.items() if year <= last)

    assert chance(2027) == pytest.approx(until(2027) / until(2400))
    assert chance(2020, 2026, 2030) == pytest.approx(until(2020) / until(2026))
    assert (chance(1989, 1990), chance(1990, 1990)) == (0, 1)


def test_one_negative_point_neither_clears_a_long_infested_preserve_nor_revives_its_trees():
    unseen = on_preserves(stand("Ridge", 1000, **SOUTH))
    missed = unseen.replace(preserves={"surveys": [survey(SOUTH, 2026)]})
    before, after = (tree_outlook(evaluate([], one)).figures["today"] for one in (unseen, missed))
    assert 0.93 < land_of(missed).pest_chance[0] < land_of(unseen).pest_chance[0]
    assert before <= after < 1.06 * before
    assert [(job.do, job.year) for job in tasks(quick(missed))] == [("survey", year) for year in (2027, 2028, 2029)]


@settings(max_examples=8)
@given(st.lists(st.integers(2005, 2027), max_size=3), st.integers(2005, 2027), st.sampled_from([None, 2012, 2024]))
def test_a_negative_survey_never_raises_the_chance_of_the_pest_nor_adds_a_release(earlier, year, find):
    known = [
        survey(EAST, 2015, True),
        *(survey(HERE, one) for one in earlier),
        *[survey(HERE, find, True)] * bool(find),
    ]
    before, after = (
        on_preserves(stand("A", 40), stand("B", 40, **EAST), surveys=surveys, budget=1250)
        for surveys in (known, [*known, survey(HERE, year)])
    )
    for when in range(2000, 2052):
        was, now = (land_of(one).infestation.arrival.chance_by(when)[0] for one in (before, after))
        assert now <= was + 1e-12
    was, now = (sum(job.preserve == "A" for job in tasks(quick(one), "release")) for one in (before, after))
    assert now <= was


def test_a_find_before_the_run_begins_counts_in_full():
    def alive(year):
        scenario = on_preserves(stand("A", 1), surveys=[survey(HERE, year, True)], arrival_chance=0, cell_m=2000)
        return tree_outlook(evaluate([], scenario)).figures["today"] / (80 * 0.995)

    assert [alive(1985), alive(2001)] == pytest.approx([0.977**43, 0.977**27])


def test_releases_go_to_the_finds_and_the_rest_is_ranked_for_surveys():
    places = {
        name: LAKE | {"lat": 43.74 - 0.02 * number} for number, name in enumerate(["Found", "Small", "Large", "Prized"])
    }
    sizes = {"Found": 30, "Small": 20, "Large": 60, "Prized": 20}
    land = [stand(name, sizes[name], **places[name], priority=9 if name == "Prized" else 1) for name in places]
    surveys = [survey(place, 2026, name == "Found") for name, place in places.items()]
    plan = quick(on_preserves(*land, surveys=surveys, budget=20_000))
    data = plan_json(plan)
    assert {release["preserve"] for release in data["releases"]} == {"Found"}
    assert [one["preserve"] for one in data["surveys"] if one["year"] == 2027] == ["Prized", "Large", "Small"]
    assert data["colonies"] == pytest.approx(
        len(plan.releases) * land_of(plan.scenario).takes_hold_in(2027)[0], rel=0.1
    )
    assert f"${60_000 - 1250 * len(plan.releases):,} held for finds" in " ".join(data["advice"])
    assert [warning for warning in data["warnings"] if "are cold for these beetles" in warning]
    assert plan.scenario.predator.about.worse_words in data["warnings"]


def test_cold_closes_land_unless_the_user_requires_it_or_moves_the_threshold():
    cold = on_preserves(stand("Slope", 40, **ADIRONDACKS), surveys=[survey(ADIRONDACKS, 2026, True)])
    text = plan_text(quick(cold))
    assert text.startswith("Release no beetles for now: winters are too cold for the beetles.\n")
    assert "Treatment works" in text.splitlines()[1]
    assert "→" not in text
    assert quick(cold.replace(treatment={})).releases == ()
    assert tasks(quick(cold.replace(treatment={})), "treat")
    for opened in {"required": ["Slope"]}, {"least_takes_hold": 0.02}:
        plan = quick(cold.replace(preserves=opened))
        assert plan.releases
        assert plan.allowed
        assert colonies(plan) < 0.1 * len(plan.releases)


def test_where_beetles_have_long_been_released_the_advice_is_to_look_first():
    plan = quick(on_preserves(stand("Cove", 40, **SOUTH), surveys=[survey(SOUTH, 2003, True)]))
    assert "Look for them before you buy" in " ".join(cautions.conditions(plan))
    assert cautions.alerts(plan)[0].startswith("Much of the hemlock is probably dead already in Cove")


@pytest.mark.parametrize("solver", [name for name in SOLVERS if name != "continuous"] + ["rule of thumb"])
def test_no_release_is_repeated_before_it_could_have_been_checked(solver):
    unchecked = HERE | {"lon": -76.502, "year": 2026}
    scenario = on_preserves(stand("A", 40), past_releases=[unchecked], budget=5000).replace(
        predator={"takes_hold": 0.2}, sampling={"samples": 32}
    )
    plan = solve(scenario.replace(solver={"name": solver})) if solver in SOLVERS else rule_of_thumb(scenario)
    made = [(job.lon, job.lat, job.year) for job in tasks(plan, "release")]
    assert made
    assert plan.feasible
    for (*one, year), (*other, later) in combinations([*made, tuple(unchecked.values())], 2):
        assert not (0 < abs(later - year) < 3 and great_circle_km(*one, *other) < 0.148)
    twice = evaluate([(point_id(-76.498, 42.44), year) for year in (2027, 2028)], scenario)
    assert "repeated before they could have been checked, in A" in twice.warnings[-1]


def test_the_bound_names_its_land_and_a_plan_on_closed_land_is_not_allowed():
    surveys = [survey(HERE, 2020, True), survey(EAST, 2023)]
    scenario = on_preserves(stand("Known", 20), stand("Clean", 300, **EAST), surveys=surveys)
    plan, other = certify(solve(scenario)), certify(evaluate([(point_id(**EAST), 2029)], scenario))
    assert (plan.allowed, plan_json(other)["feasible"], plan_json(other)["allowed"]) == (True, True, False)
    assert other.value > plan.upper_bound
    assert certificate(plan).startswith("On the land that is open to releases")
    assert certificate(other) == ""


def test_a_managers_rule_shares_releases_by_hemlock_among_preserves_without_beetles():
    third = EAST | {"lon": -76.3}
    land = [stand("Large", 400), stand("Small", 200, **EAST), stand("Has beetles", 400, **third)]
    plan = rule_of_thumb(on_preserves(*land, past_releases=[third | {"year": 2020, "established": True}]))
    assert sorted(job.preserve for job in tasks(plan, "release")) == ["Large"] * 4 + ["Small"] * 2
    points = [(job.lon, job.lat) for job in tasks(plan, "release")]
    assert min(great_circle_km(*one, *other) for one, other in combinations(points, 2)) > 0.35
