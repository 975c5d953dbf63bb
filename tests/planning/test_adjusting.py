"""Adjusting a plan, keeping releases, and finding a place to steer."""

from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biocontrol import InputError, Release, landscape, solve
from biocontrol.planning import steering
from biocontrol.planning.adjusting import adjusted
from biocontrol.planning.comparisons import scaled
from biocontrol.territories.places import park_patches, town_location
from tests.examples import UNKNOWN_SPEED, network_scenario, patch_at


@cache
def first():
    return solve(UNKNOWN_SPEED)


@settings(max_examples=12)
@given(st.lists(st.sampled_from([0.6, 0.8, 0.9, 1.1, 1.2, 1.7]), min_size=1, max_size=3))
def test_over_any_changes_the_budgets_hold_and_a_larger_one_keeps_every_site(factors):
    plan = first()
    for factor in factors:
        scenario = scaled(plan.scenario, factor, plan.scenario.budgets)
        try:
            after = adjusted(plan, scenario)
        except InputError as error:
            assert "affords nothing" in str(error)
            return
        assert after.feasible and after.allowed
        assert factor < 1 or set(plan.releases) <= set(after.releases)
        plan = after


@pytest.mark.parametrize("factor", [0.8, 1.2])
def test_a_change_of_a_fifth_loses_little(factor):
    scenario = scaled(UNKNOWN_SPEED, factor, UNKNOWN_SPEED.budgets)
    assert adjusted(first(), scenario).fresh_value >= 0.95 * solve(scenario).fresh_value


def test_the_release_that_loses_least_for_what_it_frees_is_dropped():
    """Patch 0 reaches two others for a cost of 1. Patch 3 reaches one for 2, and patch 5 none for 1."""
    edges = [(0, 1, 1, 1), (0, 2, 1, 1), (3, 4, 1, 1)]
    scenario = network_scenario([1] * 6, edges, 3, costs=[1, 9, 9, 2, 9, 1], budget=4)
    for budget, patches in (3, ["p0", "p3"]), (2, ["p0", "p5"]), (1, ["p0"]):
        plan = adjusted(solve(scenario), scenario.replace(budgets={"insects": budget}))
        assert [release.patch for release in plan.releases] == patches


def test_an_adjusted_plan_repeats_from_its_settings_and_its_releases():
    plan = adjusted(first(), scaled(UNKNOWN_SPEED, 1.5, UNKNOWN_SPEED.budgets))
    again = solve(plan.scenario.replace(sites={"kept": plan.releases}))
    assert (again.releases, again.value) == (plan.releases, pytest.approx(plan.value))


def test_a_moved_release_leaves_its_old_place():
    old = first().releases[0]
    new = Release(patch_at(-79.9, 40.6), old.year)
    plan = adjusted(first(), steering.keep(UNKNOWN_SPEED, new, old), [old])
    assert new in plan.releases and old not in plan.releases and plan.feasible


def test_keeping_more_than_a_year_affords_is_refused():
    scenario = UNKNOWN_SPEED.replace(sites={"kept": [one for one in first().releases if one.year == 2027]})
    with pytest.raises(InputError, match=r"no release near .* in 2027: that year has too few beetles"):
        steering.keep(scenario, Release(patch_at(-79.9, 40.6), 2027))


@pytest.mark.parametrize(
    ("name", "park"),
    [
        ("Shenandoah National Park", "Shenandoah National Park"),
        ("shenandoah NP, VA", "Shenandoah National Park"),
        ("Great Smoky Mountains", "Great Smoky Mountains National Park"),
        ("Green Mountain National Forest", "Green Mountain and Finger Lakes National Forests"),
        ("the Allegheny National Forest", "Allegheny National Forest"),
        ("Shenandoah, PA", None),
        ("National Park, NJ", None),
        ("Forest Hills, NY", None),
    ],
)
def test_a_park_is_found_by_name_and_a_town_stays_a_town(name, park):
    grid = landscape.load()
    assert set(grid.patches["park"].iloc[park_patches(grid, name)]) == ({park} if park else set())
    assert park is None or grid.patches["park"].iloc[grid.locate(*town_location(grid, name))[0]] == park


def test_an_unknown_park_is_not_taken_for_a_town():
    with pytest.raises(InputError, match=r"no park or forest 'Acadia National Park'\. It knows only"):
        town_location(landscape.load(), "Acadia National Park")
