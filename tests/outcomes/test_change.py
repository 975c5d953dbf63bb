from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from biocontrol import Release, evaluate
from biocontrol.outcomes.change import Shifts, change_words, comparable, shift_lines, shifts
from biocontrol.outcomes.figures import outcome, rounded
from biocontrol.territories import territory_of
from tests.examples import FINGER_LAKES, example_plan, finger_lakes_plan, patch_at

ITHACA, AUBURN, ALBANY, BOSTON = (-76.5, 42.44), (-76.57, 42.8), (-73.9, 42.65), (-71.3, 42.4)


def plan_at(*releases):
    return replace(finger_lakes_plan(), releases=tuple(Release(patch_at(*at), year) for at, year in releases))


def test_sites_are_kept_moved_gained_or_lost():
    old = plan_at((ITHACA, 2027), (ITHACA, 2029), (ALBANY, 2027))
    new = plan_at((BOSTON, 2027), (ITHACA, 2027), (AUBURN, 2031))
    assert shifts(old, new) == Shifts(gained=[0], lost=[2], moved=[(1, 2)])
    assert [line.split(":")[0] for line in shift_lines(old, new)] == [
        "Gained",
        "Lost",
        "Moved close by, or to another year",
    ]


SOME = st.lists(st.tuples(st.sampled_from([ITHACA, AUBURN, ALBANY]), st.sampled_from([2027, 2029])), unique=True)


@given(SOME, SOME)
def test_every_release_is_counted_once(before, after):
    moves, kept = shifts(plan_at(*before), plan_at(*after)), len({*before} & {*after})
    assert kept + len(moves.moved) + len(moves.lost) == len(before)
    assert kept + len(moves.moved) + len(moves.gained) == len(after)


def test_on_preserves_a_site_moves_within_its_preserve():
    territory = territory_of(example_plan().scenario)
    one, other = territory.rules.parts[:2]
    old, same, elsewhere = (
        replace(example_plan(), releases=(Release(territory.patches.ids[patch], 2027),))
        for patch in (one.patches[0], one.patches[-1], other.patches[0])
    )
    assert (shifts(old, same), shifts(old, elsewhere)) == (Shifts([], [], [(0, 0)]), Shifts([0], [0], []))


def test_the_words_give_the_difference_in_acres_and_dollars():
    none, one = (evaluate(releases, FINGER_LAKES) for releases in ([], plan_at((ITHACA, 2027)).releases))
    found = outcome(one)
    acres, dollars = rounded(found.figures["with"], 2), one.to_geodataframe()["cost_dollars"].sum()
    assert change_words(one, none) == f"−{acres} acres in the what-if, −${dollars:,.0f}. Releases: 1 gone."
    assert change_words(one, one) == "The same releases are still the plan."


def test_only_plans_under_other_settings_on_the_same_land_are_compared():
    plan = finger_lakes_plan()
    assert comparable(plan, replace(plan, scenario=FINGER_LAKES.replace(budgets={"dollars": 9000})))
    assert not comparable(plan, plan)
    assert not comparable(plan, example_plan())
