"""The recommended plan: the order of its rule by hand sums, and what must hold on any budget."""

import itertools

import pytest
import shapely
from hypothesis import example, given, settings
from hypothesis import strategies as st

from biocontrol import InputError, evaluate, work_plan
from biocontrol.files.exports.report import report_html
from biocontrol.files.exports.summary import plan_json
from biocontrol.files.reading import Upload
from biocontrol.files.saved.scenario_file import read_scenario
from biocontrol.outcomes.preserves import advice, cautions, promise, strategies
from biocontrol.outcomes.preserves.doubts import doubts
from biocontrol.outcomes.preserves.money import money
from biocontrol.outcomes.preserves.trees import tree_outlook
from biocontrol.planning.plans import make_plan
from biocontrol.stewardship.groves import groves, trees_in_a_cycle
from biocontrol.stewardship.strategies import strategy_plans
from biocontrol.territories import land_of
from tests.stewardship.lands import (
    CATHEDRAL,
    FAR,
    KNOB,
    SLOPE,
    WITHOUT_SHRINKING,
    YEARS,
    at,
    gorge,
    paid,
    place,
    scenario,
    trust,
)

DUNES = (-86.42, 43.8)


def one_wood(point=DUNES, dollars=5000, strategy="recommended", found=2026, **facts):
    land = [place("Wood", point, **{"acres": 40, "hemlock_acres": 6, "trees": 250} | facts)]
    return scenario(dollars, strategy, land=land, surveys=[at(point, year=found, found=True)])


def words(plan):
    return " ".join(plan_json(plan)["advice"])


def test_a_grove_that_the_money_can_keep_is_treated_whole_at_the_labels_pace():
    plan = make_plan(one_wood(found=2015))
    left = round(((250 - 114) * 0.977 - 114) * 0.977)
    assert paid(plan, "do", "year", "amount") == [("treat", 2027, 114), ("treat", 2028, 114), ("treat", 2029, left)]
    assert promise.promise(plan).trees == 228 + left
    assert "every infested tree that can recover is treated" in words(plan)


def test_trees_that_are_due_come_first_then_groves_then_beetles_then_more_treatment():
    due = [at(KNOB, year=2022, trees=50)]
    plan = make_plan(trust(6000, past_treatments=due))
    first = [(job.preserve, job.stand, job.amount, job.why) for job in work_plan(plan).of("treat")]
    assert first[0:2] == [
        ("Knob", "", 50, "Due again"),
        ("Gorge", "Cathedral", 121, "A grove to keep whole: old growth"),
    ]
    table = money(plan)
    assert table["beetles"].tolist()[:2] == [0, 1250] and (table["beetles"] <= 2000).all()
    assert (table["left"] < 35).all()
    assert promise.grove_table(plan).iloc[0].tolist()[:3] == ["Gorge: Cathedral", "Old growth", "All 140"]


def test_the_limits_on_beetles_can_be_changed():
    def releases(one):
        return [sum(release.year == year for release in make_plan(one).releases) for year in YEARS]

    large = scenario(
        30_000, land=[place("Big", KNOB, 400, hemlock_acres=400)], surveys=[at(KNOB, year=2005, found=True)]
    )
    large = large.replace(treatment={"least_worth": 0})
    assert releases(large) == [2] * 5
    assert releases(large.replace(budgets={"insects": 500})) == [1] * 5
    assert releases(large.replace(treatment={"most_for_beetles": 0.04})) == [0] * 5
    assert 0 < sum(releases(large.replace(treatment={"least_worth": 0.5}))) < 10


def test_values_add_to_the_priority_unless_one_is_typed():
    def priority(**facts):
        return land_of(gorge(cathedral=facts)).stands["priority"].tolist()

    assert priority(values=["Old-growth", "stream", "stream"]) == [3, 1]
    assert priority(values=["stream"], priority=1) == [1, 1]
    assert groves(gorge(cathedral={"values": "view", "priority": 1})).tolist() == [True, False]
    assert groves(gorge(cathedral={"priority": 5})).tolist() == [True, False]
    assert groves(gorge()).tolist() == [False, False]
    with pytest.raises(InputError, match=r"values is 'waterfall'.*'stream', 'old growth'"):
        gorge(cathedral={"values": ["waterfall"]})


def test_a_grove_that_the_money_cannot_keep_says_what_more_it_would_take():
    plan = make_plan(gorge(700, cathedral={"values": ["old growth"]}))
    left = 140.0
    for _ in range(4):
        left = (left - 20) * 0.977
    assert promise.wanting(plan) == [
        f"Cathedral is not kept whole. The other {left - 20:.0f} would take ${(left - 20) * 7:,.0f} more a year."
    ]


def test_a_small_budget_treats_trees_and_beetles_only_offers_that():
    assert paid(make_plan(one_wood(dollars=1000)), "amount") == [(28,)] * 5
    with pytest.raises(InputError, match=r"affords nothing.*Or treat 28 trees a year"):
        make_plan(one_wood(dollars=1000, strategy="beetles"))


def test_a_scenario_without_treatment_plans_none_and_points_to_it():
    plan = make_plan(gorge(cathedral={"treated": 2022, "treated_trees": 140}).replace(treatment=None))
    assert not work_plan(plan).of("treat")
    assert 'see the strategy "recommended"' in words(plan) and "does not treat them: 140 in 2027" in words(plan)


def test_a_file_that_asks_for_the_recommended_plan_gets_one_cycle_of_years():
    text = b'preset = "preserves"\n[treatment]\nstrategy = "recommended"\n'
    assert read_scenario(Upload("s.toml", text)).time.releases == YEARS
    assert read_scenario(Upload("s.toml", text + b"[time]\nreleases = [2028]")).time.releases == (2028,)


def test_upkeep_counts_every_tree_ever_treated_and_no_more_are_taken_on_than_can_be_kept():
    before = {"past_treatments": [at(KNOB, year=year, trees=300) for year in (2025, 2026)]}
    land = one_wood(KNOB, 2000, found=2022, acres=100, hemlock_acres=60, trees=3000).replace(preserves=before)
    short = evaluate([], land.replace(treatment={"strategy": "treatment"}, time={"releases": YEARS[:3]}))
    assert plan_json(short)["upkeep"] == pytest.approx((600 + 3 * 57) * 7)
    assert promise.promise(short).due == {2030: 300, 2031: 300, 2032: 57, 2033: 57, 2034: 57}
    assert "keeps up only 285" in cautions.alerts(short)[0]
    prudent = make_plan(land)
    assert paid(prudent, "year", "amount", "why") == [(2030, 57, "Due again"), (2031, 57, "Due again")]
    assert "could keep up no more trees" in words(prudent)


@pytest.mark.parametrize("strategy", ["recommended", "beetles"])
def test_a_stand_in_which_surveys_found_none_gets_a_survey_and_no_work(strategy):
    surveys = [at(CATHEDRAL, year=2019, found=True), at(SLOPE, year=2026, found=False)]
    jobs = work_plan(make_plan(gorge(strategy=strategy, surveys=surveys))).jobs
    assert [(job.do, job.year) for job in jobs if job.stand == "Back slope"] == [("survey", year) for year in YEARS]
    for other in (at(SLOPE, year=2022, found=False), at((-76.496, 42.401), year=2020, found=True)):
        opened = gorge(strategy=strategy, surveys=[surveys[0], other] + surveys[1:] * other["found"])
        assert ("Back slope",) in paid(make_plan(opened), "stand")


def test_without_stands_work_keeps_150_m_from_a_survey_that_found_none():
    missed = (KNOB[0] + 0.003, KNOB[1])
    land = one_wood(KNOB, 30_000, found=2015, acres=120, hemlock_acres=120, trees=9000)
    plan = make_plan(land.replace(preserves={"surveys": [*land.preserves.surveys, at(missed, year=2025, found=False)]}))
    plane, work = land_of(land).stand_shapes.outlines.plane, work_plan(plan)
    shapes = [*work.areas.values(), *(shapely.Point(job.lon, job.lat) for job in work.of("release"))]
    assert len(shapes) > 1 and shapely.distance(plane.from_degrees(shapes), plane.points(*missed)[0]).min() >= 149


def test_a_count_outranks_estimated_acres():
    city = (-75.2, 40.05)
    plan = make_plan(one_wood(city, 14_000, "treatment", acres=30, hemlock_acres=None, trees=400))
    assert paid(plan, "amount")[0] == (19 * 400 // 80,)
    assert promise.promise(plan).groves[0].untreated < 1


def test_trees_in_nova_scotia_die_fast_and_the_plan_says_that_this_is_assumed():
    plan = evaluate([], one_wood((-65.25, 44.4), strategy="nothing", found=2020, trees=3000))
    assert tree_outlook(plan).figures["without"] == pytest.approx(3000 * 0.88**24)
    assert "We assume that 12% die each year" in cautions.alerts(plan)[0]


def test_surveys_recur_every_year_where_a_find_is_likely_and_every_third_elsewhere():
    north = (-69.0, 46.0)
    land = [place("Near", FAR, 50), place("North", north, 50, hemlock_acres=20)]
    plan = make_plan(scenario(land=land, surveys=[at(FAR, year=2026, found=False), at(north, year=2024, found=False)]))
    years = {
        name: [job.year for job in work_plan(plan).of("survey") if job.preserve == name] for name in ("Near", "North")
    }
    assert years["Near"] == list(YEARS)
    assert 1 <= len(years["North"]) <= 2 and all(b - a >= 3 for a, b in itertools.pairwise(years["North"]))
    assert advice.recommendation(plan)[:2] == [
        "Treat no trees for now: the pest has not been found.",
        advice.why_no_release(plan),
    ]
    assert strategies.options(plan, strategy_plans(plan)) == []
    assert "What else the same money" not in report_html(plan, "Ours")


@pytest.mark.parametrize(
    ("land", "why"),
    [
        (one_wood(dollars=20), "one costs $35, and no year has that left"),
        (one_wood(health="poor", dollars=1000), "its health is too poor to recover"),
        (one_wood(priority=0), "its priority is 0"),
        (one_wood().replace(preserves={"forbidden": ["Wood"]}), "you have forbidden it"),
        (one_wood(treated=2026, treated_trees=250), "protected already"),
    ],
)
def test_a_plan_with_no_work_says_why(land, why):
    plan = make_plan(land.replace(time={"releases": YEARS[:2]}))
    assert not work_plan(plan).dollars and why in advice.recommendation(plan)[0]


def test_what_is_said_of_beetles_is_true():
    vermont = make_plan(one_wood((-72.68, 42.45), acres=200, hemlock_acres=150, trees=None, found=2015))
    said = " ".join([*cautions.conditions(vermont), *doubts(vermont)])
    assert "state programmes" in said and "permit" in said and "If none come, their $" in said
    assert "none of these beetles was recovered" in said and "none takes hold" not in said
    assert "none takes hold" in " ".join(doubts(make_plan(gorge())))
    cold = make_plan(one_wood((-74.03, 44.33), acres=200, hemlock_acres=150, trees=None))
    assert not cold.releases and not [alert for alert in cautions.alerts(cold) if "cold" in alert]


def test_past_releases_are_said_to_cover_only_the_land_that_they_cover():
    land = [place("Tiny", KNOB, 1, hemlock_acres=1), place("Far Wood", FAR, 50)]
    given = {"surveys": [at(FAR, year=2026, found=False)], "past_releases": [at(KNOB, year=2020, established=True)]}
    (warning,) = make_plan(scenario(strategy="beetles", land=land, **given)).warnings
    assert warning.startswith("Past releases already cover the land that is open to releases, in Tiny, so")


def kept_for_good(plan):
    return min(promise.promise(plan).trees, trees_in_a_cycle(plan.scenario))


@settings(max_examples=10, phases=WITHOUT_SHRINKING)
@example(3700, 50, 0)
@example(7400, 100, 0)
@given(st.integers(0, 25_000), st.integers(0, 3000), st.sampled_from([0, 60, 400]))
def test_on_any_budget(dollars, more, treated_before):
    past = [at(KNOB, year=2024, trees=treated_before)] * bool(treated_before)
    plan, richer = (make_plan(trust(budget, past_treatments=past)) for budget in (dollars, dollars + more))
    land, work, kept = land_of(plan.scenario), work_plan(plan), promise.promise(plan)

    assert plan.feasible and plan.allowed
    assert (money(plan)["beetles"] <= dollars / 3 + 1e-6).all() and (
        money(plan).eval("beetles + treatment") <= dollars
    ).all()
    assert kept.upkeep <= max(dollars, treated_before * 7) + 1e-6
    assert kept_for_good(plan) <= kept_for_good(richer)

    plane = land.stand_shapes.outlines.plane
    closed = [*plane.from_degrees([*work.areas.values()]), *land.stand_shapes.shapes[groves(plan.scenario)]]
    for job in work.of("release"):
        assert (shapely.distance(closed, plane.points(job.lon, job.lat)[0]) >= 99).all()
    for job in work.of("treat"):
        acres = plane.from_degrees([work.areas[job.lon, job.lat]])[0].area / 4046.856
        assert job.amount <= 19 * acres * 1.02 and job.why
