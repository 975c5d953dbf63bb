"""One plan for beetles that may be slow or fast."""

import pytest

from biocontrol import InputError, Scenario, certify, evaluate, solve
from biocontrol.files.exports.report import report_html
from biocontrol.files.exports.summary import plan_json
from biocontrol.maps.plans import plan_movie
from biocontrol.outcomes.comparison import ranking
from biocontrol.outcomes.figures import rounded
from biocontrol.outcomes.speeds import speeds
from biocontrol.planning.comparisons import compare_solvers
from biocontrol.planning.stress import stress_test
from tests.examples import FEW_FUTURES, UNKNOWN_SPEED, patch_at


@pytest.mark.parametrize("states", [[], ["NY"], ["WI"]])
def test_the_preset_gets_three_quarters_of_the_best_at_each_speed(states):
    found = plan_json(solve(Scenario.preset("uncertain").replace(region={"states": states})))["speeds"]
    assert [one["km_per_year"] for one in found] == [0.039, 4.8]
    assert min(one["share_of_best"] for one in found) >= 0.75


def test_the_value_is_the_sum_of_two_shares_and_the_bound_covers_it():
    plan, cases = certify(solve(UNKNOWN_SPEED)), UNKNOWN_SPEED.at_each_speed()
    greedy = [solve(case.replace(solver={"name": "ratio"}, benefit={"least_worth": 0})) for case in cases]
    slow, fast = (evaluate(plan, case).value / own.value for case, own in zip(cases, greedy, strict=True))
    assert plan.value == pytest.approx(slow + fast)
    for rival in (*greedy, *map(solve, cases)):
        assert evaluate(rival, UNKNOWN_SPEED).value <= plan.value <= plan.upper_bound


def test_the_report_the_map_and_the_stress_test_give_the_same_figures():
    plan = solve(UNKNOWN_SPEED)
    found, movie, report = speeds(plan), plan_movie(plan), report_html(plan, "Ours")
    assert [panel.title for panel in movie.panels] == ["If they spread slowly", "If they spread fast"]
    for speed, panel in zip(found, movie.panels, strict=True):
        assert panel.readouts[-1] == f"{rounded(speed.acres)} acres with beetles"
        assert f"{panel.title} <b>{rounded(speed.acres)}</b>" in report.split("Recommendation")[0]
    tested = [share for name, share in stress_test(plan.releases, UNKNOWN_SPEED).shares.items() if "today" in name]
    assert tested[::2] == [speed.share_of_best for speed in found]


def test_no_caption_speaks_of_another_year_and_a_map_without_the_plan_gives_the_infested_land():
    movie = plan_movie(solve(FEW_FUTURES))
    assert [year for year in movie.years if str(year) not in movie.caption_in(year)] == []
    assert all(readout.endswith("acres infested") for readout in movie.panels[0].readouts)


@pytest.mark.parametrize("scenario", [UNKNOWN_SPEED, FEW_FUTURES])
def test_solvers_are_ranked_by_what_they_were_asked_for(scenario):
    table = ranking(compare_solvers(scenario, ["hotspot", "random", "best"]))
    assert table.iloc[0, :2].tolist() == ["best", "100%"]


def test_releases_where_none_was_recovered_are_warned_of():
    releases = [(patch_at(-72.9, 42.4), 2027), (patch_at(-77.9, 41.3), 2027)]
    for preset, warnings in ("uncertain", 1), ("forecast", 0):
        found = plan_json(evaluate(releases, Scenario.preset(preset)))["warnings"]
        assert sum("1 release in Massachusetts, where none" in warning for warning in found) == warnings


@pytest.mark.parametrize(
    ("preset", "speed", "words"), [("cautious", 0.01, "already spread"), ("preserves", 2, "does not apply")]
)
def test_a_fast_case_that_makes_no_sense_is_refused(preset, speed, words):
    with pytest.raises(InputError, match=words):
        Scenario.preset(preset).replace(predator={"fast_km_per_year": speed})
