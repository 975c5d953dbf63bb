import pytest

from biocontrol import Stopped, evaluate, solve
from biocontrol.planning import comparisons, stress
from biocontrol.teaching import lessons
from biocontrol.teaching.experiments import running
from biocontrol.teaching.experiments.designs import DESIGNS
from biocontrol.teaching.experiments.findings import finding, means
from biocontrol.teaching.experiments.knapsack import BEST_THINNING, BY_RATIO, THINNED, knapsack_values
from biocontrol.territories import territory_of
from tests.examples import FEW_FUTURES, FINGER_LAKES


def test_solvers_are_compared_and_a_time_out_is_no_number():
    hurried = FINGER_LAKES.replace(benefit={"least_worth": 0}, solver={"time_limit_s": 0.001})
    plans = comparisons.compare_solvers(hurried, ["best", "width", "greedy", "continuous", "random"])
    assert plans.pop("continuous") is None
    assert plans["best"].value == max(plan.value for plan in plans.values())


def test_the_budget_curve_rises_and_finds_the_bottleneck():
    found = comparisons.budget_study(FINGER_LAKES.replace(budgets={"dollars": 7000, "effort": 9000}))
    values = [plan.value for plan in found.curve.values()]
    assert values == sorted(values)
    assert found.bottleneck == "dollars"
    adds = {name: plan.fresh_value - found.curve[1.0].fresh_value for name, plan in found.extra.items()}
    assert adds["effort"] == pytest.approx(0, abs=0.02 * adds["dollars"])


def test_the_stress_test_scores_the_plan_in_every_case():
    plan = solve(FEW_FUTURES)
    found, cases = stress.stress_test(plan.releases, FEW_FUTURES), territory_of(FEW_FUTURES).description.cases
    assert len(cases) == found.votes.max() == 9
    for name, case in cases.items():
        assert found.scored[name].value == evaluate(plan, case).value
    real = solve(cases["Real beetles (130 ft a year), winters as today"])
    share = evaluate(plan, real.scenario).fresh_value / real.fresh_value
    assert next(iter(found.shares.values())) == pytest.approx(share, rel=0.02)
    assert (
        found.scored["Real beetles (130 ft a year), winters as today"].value
        < found.scored["What-if (980 ft a year), winters as today"].value
        < found.scored["What-if (3 miles a year), winters as today"].value
    )


def test_figure_3_by_hand():
    """Of the four draws, A alone and both give 1 (B is dropped beside big A), B alone gives 0.2, and none 0."""
    assert knapsack_values(0.1) == pytest.approx({BY_RATIO: 0.2, THINNED: 2.2 / 4, BEST_THINNING: 1})


def test_an_interrupted_experiment_resumes(tmp_path, monkeypatch):
    def stop(fraction, _):
        if fraction > 0.5:
            raise Stopped

    with pytest.raises(Stopped):
        running.run_experiment("figure3", out=tmp_path, progress=stop)
    measured, measure = [], running.measure
    monkeypatch.setattr(running, "measure", lambda case, progress: measured.append(case.x) or measure(case))
    resumed = running.run_experiment("figure3", out=tmp_path)
    assert measured == [0.4]
    assert resumed["rows"] == running.run_experiment("figure3")["rows"]


@pytest.mark.parametrize("name", DESIGNS)
def test_stored_experiments_come_from_todays_design_and_model(name):
    design, results = DESIGNS[name], running.stored(name)
    cases = {running.case_key(case): case for case in design.cases(**design.settings["full"])}
    assert results["complete"]
    assert {row["key"] for row in results["rows"]} == cases.keys()
    assert "nan" not in finding(results)
    table = means(results)
    assert (table["value"].isna() == table["timed_out"]).all()
    assert table["quality"].max() <= 1 + 1e-6
    if name == "lambda":
        row = next(row for row in results["rows"] if row["series"] == "greedy")
        assert running.measure(cases[row["key"]])[0]["value"] == pytest.approx(row["value"], rel=0.05)


def test_the_lessons_show_what_they_say():
    same, near, far = (lessons.overlap(apart) for apart in (0, 1, lessons.FARTHEST))
    assert same.both == same.first
    assert (near.both - near.first) / near.second < 0.6 < 0.95 < (far.both - far.first) / far.second <= 1
    table = lessons.overfitting(0)
    assert table.loc[1, "own"] > table.loc[250, "own"] > table.loc[250, "fresh"] * 0.95 > table.loc[1, "fresh"]
