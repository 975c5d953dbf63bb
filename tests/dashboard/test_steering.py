"""Following a change, steering on the map, and comparing, on the range."""

from dataclasses import replace

import pytest

from biocontrol import Release, evaluate, solve
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import Workspace
from biocontrol.outcomes.change import change_words
from biocontrol.outcomes.speeds import speeds
from tests.dashboard.visitor import Visitor
from tests.examples import FINGER_LAKES, FORMULA, UNKNOWN_SPEED, example_plan, finger_lakes_plan, patch_at

pytestmark = pytest.mark.usefixtures("maps")
FIND = "Find a town, park or forest"


def on_plan():
    return Visitor("plan", Workspace(FINGER_LAKES, plan=finger_lakes_plan()))


def click(visitor, patch):
    visitor.app.session_state["patch to steer"] = patch
    visitor.run()


def test_a_larger_budget_keeps_every_site_and_solve_starts_afresh():
    visitor, old = on_plan(), finger_lakes_plan()
    visitor.set("Dollars a year", 11000)
    visitor.wait()
    plan = visitor.work.plan
    assert set(old.releases) < set(plan.releases)
    assert visitor.says(change_words(old, plan))
    visitor.set("Dollars a year", 5)
    assert visitor.says("affords nothing", "error") and visitor.work.plan.releases == plan.releases
    visitor.set("Dollars a year", 11000)
    visitor.press("Solve")
    assert visitor.work.plan.releases == solve(plan.scenario).releases


def test_a_fresh_plan_is_offered_only_if_it_is_clearly_better_and_can_be_undone():
    poor = solve(FINGER_LAKES.replace(solver={"name": "random"}))
    poor = replace(poor, scenario=FINGER_LAKES, solver="best")
    for plan, is_offered in (poor, True), (finger_lakes_plan(), False):
        visitor = Visitor("plan", Workspace(FINGER_LAKES, plan=plan))
        visitor.set("Dollars a year", 7510)
        visitor.wait()
        visitor.wait_for("fresh")
        offers = [one.label for one in visitor.app.button if one.label.startswith("Take a plan")]
        assert bool(offers) == is_offered
        if offers:
            adjusted = visitor.work.plan
            visitor.press(offers[0])
            assert visitor.work.plan.fresh_value >= 1.03 * adjusted.fresh_value
            visitor.press("Undo")
            assert visitor.work.plan.releases == adjusted.releases


def test_keeping_moving_forbidding_and_adding():
    visitor, (kept, moved, *_, forbidden) = on_plan(), finger_lakes_plan().releases
    click(visitor, kept.patch)
    visitor.press("Keep")
    assert (visitor.work.scenario.sites.kept, visitor.work.plan.releases) == ((kept,), finger_lakes_plan().releases)
    click(visitor, forbidden.patch)
    visitor.press("Forbid")
    assert forbidden.patch not in [one.patch for one in visitor.work.plan.releases]
    visitor.press("Undo")
    assert forbidden in visitor.work.plan.releases and not visitor.work.scenario.sites.forbidden

    visitor.set(FIND, "Bangor, ME")
    visitor.set("Add a release", True)
    assert visitor.says("it is outside the region", "error") and visitor.work.scenario.sites.kept == (kept,)
    visitor.press("Done")
    visitor.set(FIND, "Auburn, NY")
    visitor.set("Year", 2031)
    visitor.press("Add a release")
    plan = visitor.work.plan
    assert {kept, Release(patch_at(-76.566, 42.932), 2031)} <= set(plan.releases) and plan.feasible
    assert moved in plan.releases


def test_a_kept_release_that_the_budget_cannot_pay_is_named_and_comes_back():
    releases = [one for one in finger_lakes_plan().releases if one.year == 2027]
    visitor = Visitor("plan", Workspace(FINGER_LAKES, plan=finger_lakes_plan(), draft=tuple(releases)))
    visitor.press("Plan around it")
    visitor.set("Dollars a year", 2500)
    visitor.wait()
    assert visitor.says("is left out: that year has too few dollars", "warning")
    visitor.set("Dollars a year", 7500)
    visitor.wait()
    assert set(releases) <= set(visitor.work.plan.releases) and not visitor.work.draft


@pytest.mark.parametrize("make", [finger_lakes_plan, example_plan])
def test_a_saved_drawing_is_scored_as_it_is(make):
    drawn = make().releases[:2]
    visitor = Visitor("plan", Workspace(make().scenario, draft=drawn))
    visitor.press("Show it as it is")
    assert visitor.work.plan == evaluate(drawn, make().scenario)


def test_saving_leads_to_compare_where_each_plan_has_its_figures_from_plan(maps):
    plan = solve(UNKNOWN_SPEED)
    work = Workspace(UNKNOWN_SPEED, FORMULA, plan, plans={"What-if": finger_lakes_plan(), "Ours": example_plan()})
    visitor = Visitor("plan", work)
    visitor.wait_for("shares")
    slow, fast = visitor.app.metric[:2]
    assert (slow.label, fast.label) == ("If they spread slowly", "If they spread fast")
    for metric, speed in zip((slow, fast), speeds(plan), strict=True):
        assert metric.delta.endswith(plain(f"{speed.share_of_best:.0%} of the best"))
    visitor.press("Save")
    assert (maps["switched_to"], list(work.plans)) == ("Compare", ["What-if", "Ours", FORMULA])

    visitor = Visitor("compare", work)
    row = visitor.app.table[0].value.iloc[-1]
    assert [row[f"Acres with beetles in 2051 if {speed}"] for speed in ("slow", "fast")] == [
        plain(one.value) for one in (slow, fast)
    ]
    assert visitor.says("for different land", "info")
    visitor.set("On the left", "What-if")
    assert [dial["label"] for dial in maps["saved pair"]["dials"]][-1] == "Beetles a year, on the right"


def test_no_plan_is_lost_by_saving_under_a_taken_name_or_by_showing_another():
    other = evaluate(finger_lakes_plan().releases[:1], FINGER_LAKES)
    work = Workspace(FINGER_LAKES, "Ours", other, plans={"Ours": finger_lakes_plan()})
    work.bring_back("Ours")
    assert (work.plan, work.plans) == (finger_lakes_plan(), {"Ours": finger_lakes_plan(), "Ours (2)": other})
