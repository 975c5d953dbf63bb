"""What must always hold of the figures that people see."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biocontrol import Scenario, certify, evaluate, landscape, load_scenario, simulate, solve
from biocontrol.cascade.futures import sample_futures
from biocontrol.cascade.network import Edges, Network, PreyModel
from biocontrol.cascade.protection import Protection, Releases
from biocontrol.maps.plans import plan_movie
from biocontrol.maps.symbols import movie_symbols
from biocontrol.outcomes.figures import outcome, outcome_of, rounded
from biocontrol.outcomes.sites import explained_sites
from biocontrol.outcomes.spending import binding_words, budget_words
from biocontrol.planning.plans import margin
from biocontrol.territories import territory_of
from tests.examples import FINGER_LAKES, finger_lakes_plan, patch_at

ITHACA, OWEGO = patch_at(-76.5, 42.44), patch_at(-76.26, 42.1)
LAND = territory_of(FINGER_LAKES)
RELEASES = st.lists(
    st.tuples(
        st.sampled_from(LAND.patches.ids[LAND.rules.region].tolist()), st.sampled_from(FINGER_LAKES.time.releases)
    ),
    max_size=5,
)
FIELD = FINGER_LAKES.replace(predator={"species": "laricobius"})


def test_the_headline_and_the_score_are_a_plain_recount_of_the_occupancy():
    scenario = FINGER_LAKES.replace(sites={"past": [(ITHACA, 2023)]})
    plan = evaluate(finger_lakes_plan(), scenario)
    acres, speed = (
        landscape.load().patches["hemlock_acres"].to_numpy() * LAND.rules.region,
        scenario.predator.km_per_year,
    )

    def by_year(releases):
        arriving = np.diff(simulate(scenario, releases, fresh=True).predator, axis=0, prepend=0) @ acres
        return [
            sum(
                amount * min(1, math.pi * (0.05 + speed * (year - came)) ** 2 / 400)
                for came, amount in zip(scenario.time.years, arriving, strict=True)
                if came <= year
            )
            for year in range(1951, 2052)
        ]

    without, with_plan, found = by_year(()), by_year(plan), outcome(plan)
    assert found.figures == pytest.approx({"total": acres.sum(), "without": without[-1], "with": with_plan[-1]})
    assert found.score.mean == pytest.approx(sum(with_plan) - sum(without))
    assert plan.fresh_value == pytest.approx(found.score.mean, rel=0.005)


@settings(max_examples=25)
@given(RELEASES, st.sampled_from([FINGER_LAKES, FIELD]), st.booleans())
def test_without_is_at_most_with_and_with_at_most_the_total(releases, scenario, past):
    found = outcome(evaluate(releases, scenario.replace(sites={"past": [(ITHACA, 2011)] * past})))
    assert (found.before.amount <= found.after.amount + 1e-6).all()
    assert (found.after.amount <= found.after.infested + 1e-6).all()
    assert found.after.infested.max() <= found.figures["total"] + 1e-6
    assert (found.before.score <= found.after.score + 1e-6).all()


@settings(max_examples=5)
@given(RELEASES)
def test_slower_or_less_sure_beetles_never_give_more(releases):
    for setting, values in ("spread_km_per_year", (0.01, 0.039, 0.4, 0.6, 2, 6)), ("takes_hold", (0, 0.2, 0.6, 1)):
        runs = [
            outcome(evaluate(releases, FIELD.replace(predator={setting: value}))).after.amount[:, -1]
            for value in values
        ]
        for gain in np.diff(runs, axis=0):
            assert gain.mean() >= -2 * margin(gain)


@settings(max_examples=15)
@given(RELEASES, st.sampled_from([0.01, 0.039, 0.4]))
def test_a_slow_colony_never_leaves_its_disc(releases, speed):
    found = outcome(evaluate(releases, FIELD.replace(predator={"spread_km_per_year": speed, "takes_hold": 1})))
    speed, acres = found.scenario.predator.km_per_year, dict(zip(LAND.patches.ids, LAND.score.amounts, strict=True))
    discs = sum(acres[patch] * math.pi * (0.05 + speed * (2051 - year)) ** 2 / 400 for patch, year in releases)
    assert found.after.amount[:, -1].max() <= discs + 1e-6


@pytest.mark.parametrize("speed", [0.5, 1, 2.5])
def test_a_colony_that_crosses_patches_keeps_to_its_disc_on_average(speed):
    land = territory_of(Scenario.preset("forecast").replace(predator={"spread_km_per_year": speed}))
    steps, nothing = len(land.years), Edges(np.empty(0, int), np.empty(0, int), np.empty(0))
    network = Network(
        PreyModel.constant(nothing, np.ones(land.patches.size, bool), steps), land.cascades.predator, steps - 13
    )
    sites = np.arange(0, land.patches.size, 40)
    protection = Protection(sample_futures(network, 100, 0), Releases(sites, np.full(len(sites), steps - 13)))
    covered = [
        np.append(0, land.score.colony)[protection.select([site]).depths()].sum() / 100 for site in range(len(sites))
    ]
    assert 0.6 < 400 * np.mean(covered) / (math.pi * (0.05 + 24 * speed) ** 2) <= 1.05


def test_the_headline_is_real_acres_whatever_was_maximised():
    releases = finger_lakes_plan().releases
    own = outcome_of(FINGER_LAKES, releases)
    for benefit in ({"counts": "patches"}, {"counts": "priority", "priorities": {OWEGO: 5}}):
        other = outcome_of(FINGER_LAKES.replace(benefit=benefit), releases)
        assert (other.sentences, other.score) == (own.sentences, own.score)
    assert own.field.figures == outcome_of(FIELD, releases).figures
    assert own.field.figures["with"] < own.figures["with"] / 50
    assert outcome_of(FIELD, releases).field is None


def test_acres_go_with_miles_and_hectares_with_km_unless_both_are_named():
    assert Scenario().units.distance == "miles"
    assert Scenario(units={"area": "hectares"}).units == Scenario().replace(units={"area": "hectares"}).units
    assert Scenario(units={"area": "hectares"}).units.distance == "km"
    saved = Scenario(units={"area": "acres", "distance": "km"})
    assert Scenario(**saved.to_dict()).units.distance == saved.replace(units={"area": "acres"}).units.distance == "km"


def test_real_colonies_on_the_range_are_drawn_larger_and_the_legend_says_so():
    what_if, real = (plan_movie(evaluate(finger_lakes_plan(), one)) for one in (FINGER_LAKES, FIELD))
    assert [{mark.kind for mark in movie.panels[1].markers} for movie in (what_if, real)] == [{"release"}, {"colony"}]
    assert "Colony, enlarged" in [symbol.name for symbol in movie_symbols(real)]
    assert [movie.panels[1].title for movie in (what_if, real)] == ["With the plan: a what-if", "With the plan"]


def test_units_change_the_words_and_no_result():
    metric = outcome_of(
        FINGER_LAKES.replace(units={"area": "hectares", "distance": "miles"}), finger_lakes_plan().releases
    )
    own = outcome(finger_lakes_plan())
    assert metric.figures == own.figures
    assert f"{rounded(own.figures['total'] * 0.404686)} hectares of forest with hemlock" in metric.headline
    assert (metric.score.unit, metric.score.mean) == ("hectare-years", pytest.approx(own.score.mean * 0.404686))
    assert "3 miles a year" in metric.optimism
    assert "130 ft a year" in metric.optimism
    assert budget_words(FINGER_LAKES).endswith(
        "$7,500 a year, which is 932 volunteer miles and $15,000 for each two-year round"
    )


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (0.04, "0"),
        (0.26, "0.3"),
        (7, "7"),
        (12.34, "12.3"),
        (99.96, "100"),
        (-1234, "-1,230"),
        (19_473_842, "19,500,000"),
    ],
)
def test_rounding(number, text):
    assert rounded(number) == text


def test_releases_of_little_worth_are_left_out_and_the_money_is_accounted_for():
    rich = FINGER_LAKES.replace(budgets={"dollars": 40_000})
    everything, plan = solve(rich.replace(benefit={"least_worth": 0})), certify(solve(rich))
    best = max(evaluate([(patch, 2027)], rich).value for patch in LAND.patches.ids[LAND.rules.region])
    for release in plan.releases:
        assert plan.value - evaluate(set(plan.releases) - {release}, rich).value >= 0.02 * best
    left = 160_000 - explained_sites(plan)["cost_dollars"].sum()
    assert len(plan.releases) < len(everything.releases) / 2
    assert plan.warnings == (
        f"Left unspent: ${left:,.0f} of $160,000. Any further release that it buys would add under 2% of "
        "what the best one does.",
    )
    assert plan.value < everything.value <= plan.upper_bound


def test_past_releases_that_cover_the_region_are_said_to():
    plan = solve(FINGER_LAKES.replace(region={"radius_km": 45}, sites={"past": [(ITHACA, 2004)]}))
    assert "Past releases already cover" in outcome(plan).coverage
    assert "Twenty years of real releases are left out, except those that you gave." in outcome(plan).sentences
    assert any("Past releases already cover" in warning for warning in plan.warnings)


def test_the_budget_that_binds_is_named():
    plan = solve(
        Scenario.preset("forecast").replace(
            region={"states": ["VT"]}, budgets={"dollars": 60_000}, solver={"name": "ratio"}
        )
    )
    assert [warning for warning in plan.warnings if "limited by budgets.insects (5,251 beetles a round)" in warning]
    assert binding_words(plan) == "The budgets that run out: beetles and volunteer miles."


def test_settings_that_name_what_they_count_keep_the_papers_f(tmp_path):
    (tmp_path / "old.toml").write_text('format = 1\npreset = "forecast"\n[benefit]\ncounts = "patches"\n')
    scenario = load_scenario(tmp_path / "old.toml")
    assert scenario == Scenario(time={"releases": (2027, 2029, 2031, 2033)}, pest={"model": "forecast"})
    releases = [(ITHACA, 2027)]
    assert evaluate(releases, scenario).value == pytest.approx(simulate(scenario, releases).predator.sum())
