"""Trees and treatment, against sums done by hand and a plain count of every future."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biocontrol import InputError, Scenario, evaluate, solve
from biocontrol.files.exports.report import report_html
from biocontrol.files.exports.summary import plan_json
from biocontrol.files.exports.tables import plan_workbook
from biocontrol.outcomes.figures import outcome
from biocontrol.outcomes.preserves import cautions, strategies
from biocontrol.outcomes.preserves.money import money
from biocontrol.outcomes.preserves.promise import promise
from biocontrol.outcomes.preserves.trees import about, tree_outlook, tree_table
from biocontrol.planning.occupancy import histories
from biocontrol.planning.study import Study
from biocontrol.progress import silent
from biocontrol.stewardship.strategies import strategy_plans, with_share
from biocontrol.territories import territory_of
from biocontrol.territories.preserves.patches import point_id
from tests.examples import example_plan, on_preserves, stand, tasks

HERE, EAST = {"lon": -76.5, "lat": 42.44}, {"lon": -76.4, "lat": 42.44}
FOUND = [place | {"year": 2015, "found": True} for place in (HERE, EAST)]
RELEASE = [(point_id(**HERE), 2027)]


def grove(*others, budget=3500, years=(2027,), treatment=None, given=None, **known):
    """A thousand trees on twenty acres, long infested, with all the money for treatment."""
    land = [stand("Grove", 20, **{"trees": 1000} | known), *others]
    return on_preserves(*land, surveys=FOUND, budget=budget, **given or {}).replace(
        time={"releases": years}, treatment={"share": 1} | (treatment or {})
    )


def treated(scenario, releases=()):
    return [(job.preserve, job.year, job.amount) for job in tasks(evaluate(releases, scenario), "treat")]


def test_one_treatment_by_hand():
    plan = evaluate([], grove())
    trees, data = tree_outlook(plan), plan_json(plan)
    without = 1000 * 0.977**24
    assert data["trees"] == pytest.approx(
        {"today": 1000, "without": without, "with": 0.9 * without + 100 * 0.977**19}
        | {"kept_up": 0.9 * without + 100, "beetles_may_add": 0}
    )
    assert [(row["year"], row["trees"], row["dollars"], row["protected_until"]) for row in data["treatments"]] == [
        (2027, 100, 3500, 2032)
    ]
    assert trees.range_without[:, 0, -1] == pytest.approx([1000 * 0.931**24, 1000 * (1 - 0.023 / 3) ** 24])
    assert data["upkeep"] == pytest.approx(700)
    assert data["advice"][0] == "$700 a year keeps 100 hemlocks alive for as long as it is paid, in Grove."
    kept = promise(plan)
    assert (kept.due, kept.cost_to_the_end) == ({2032: 100}, pytest.approx(5 * 3500))
    assert (kept.if_it_stops, kept.if_never_treated) == pytest.approx((100 * 0.977**19, 100 * 0.977**24))
    assert data["warnings"].count(cautions.THE_LABEL) == 1


@pytest.mark.parametrize(("rate", "shown"), [(0.023, "580 (190 to 840)"), (0.056, "260 (14 to 640)")])
def test_what_treatment_leaves_has_a_range(rate, shown):
    plan = evaluate([], grove().replace(trees={"death_rate": rate}))
    alive = [900 * (1 - one) ** 24 + 100 * (1 - one) ** 19 for one in (3 * rate, rate / 3)]
    assert tree_outlook(plan).range_with_plan[:, 0, -1] == pytest.approx(alive)
    assert tree_table(plan)["With this plan, if it then stops"].tolist() == [shown]


def test_trees_come_from_the_count_or_the_health_and_die_at_the_rate_of_the_climate_or_the_user():
    def figures(scenario):
        return [tree_outlook(evaluate([], scenario)).figures[key] for key in ("today", "without")]

    today = 80 * 19.9 * 0.75
    assert figures(grove(trees=None, health="fair")) == pytest.approx([today, today * 0.977**24])
    assert figures(grove().replace(trees={"death_rate": 0.1})) == pytest.approx([1000, 1000 * 0.9**24])
    south = {"lon": -79.9, "lat": 36.6}
    mild = on_preserves(stand("South", 5, **south, trees=100), surveys=[south | {"year": 2001, "found": True}])
    assert figures(mild) == pytest.approx([100, 100 * 0.944**24])


def test_trees_with_beetles_and_treatment_match_a_plain_count_of_every_future():
    scenario = on_preserves(
        stand("A", 150, trees=5000), surveys=[HERE | {"year": 2027, "found": True}], arrival_chance=0, budget=4750
    )
    scenario = scenario.replace(time={"releases": [2027]}, treatment={}, trees={"beetle_effect": 0.4})
    pest, beetles = (2001 + steps.astype(int) for steps in histories(Study(scenario), RELEASE, True, silent))
    trees = 5000 * territory_of(scenario).score.amounts / territory_of(scenario).score.amounts.sum()

    def alive(effect, share_treated):
        untreated, protected = np.ones(pest.shape), np.ones(pest.shape)
        for year in range(2028, 2052):
            dying = 0.023 * (pest <= year) * (1 - effect * (beetles <= year))
            untreated, protected = untreated * (1 - dying), protected * (1 - dying * (year > 2032))
        return (((1 - share_treated) * untreated + share_treated * protected) @ trees).mean()

    assert tree_outlook(evaluate(RELEASE, scenario)).figures == pytest.approx(
        {
            "today": 5000,
            "without": alive(0, 0),
            "with": alive(0, 0.02),
            "kept_up": 0.98 * alive(0, 0) + 100,
            "beetles_may_add": alive(0.4, 0.02) - alive(0, 0.02),
        }
    )


def test_an_effect_of_0_adds_nothing_and_no_effect_enters_the_plans_own_figure():
    none, all_deaths = (
        tree_outlook(evaluate(RELEASE, grove().replace(trees={"beetle_effect": effect}))).figures for effect in (0, 1)
    )
    assert none["beetles_may_add"] == 0 < all_deaths["beetles_may_add"]
    assert none["with"] == all_deaths["with"]


def test_trees_that_are_due_come_first_and_then_the_higher_priority():
    prized = stand("Prized", 20, **EAST, trees=1000, priority=2)
    assert treated(grove(prized)) == [("Prized", 2027, 100)]
    assert treated(grove(prized, treated=2022, treated_trees=30)) == [("Grove", 2027, 30), ("Prized", 2027, 70)]
    assert treated(grove(prized, treated=2023, treated_trees=30)) == [("Prized", 2027, 100)]
    again = evaluate([], grove(years=(2027, 2032)))
    assert (promise(again).trees, sum(job.amount for job in tasks(again, "treat"))) == (100, 200)


def test_treatment_keeps_its_limits():
    assert treated(grove(budget=1e6)) == [("Grove", 2027, int(19 * 19.9))]
    assert treated(grove(budget=1e6, trees=300)) == [("Grove", 2027, 300)]
    assert treated(grove(budget=1e6, trees=300), RELEASE) == [("Grove", 2027, 150)]
    assert treated(grove(health="poor")) == treated(grove(given={"forbidden": ["Grove"]})) == []
    assert treated(grove(treated=2024, years=(2028, 2029))) == [("Grove", 2029, 100)]
    assert treated(grove().replace(preserves={"surveys": [HERE | {"year": 2026, "found": False}]})) == []
    assert treated(grove().replace(treatment=None)) == []


def test_a_past_treatment_closes_only_the_trees_that_it_counted():
    def score(*treatments):
        scenario = grove(given={"past_treatments": treatments}).replace(time={"end": 2031}, treatment=None)
        plan = evaluate(RELEASE, scenario)
        return outcome(plan).score.mean, plan.allowed

    whole, _ = score()
    assert score(HERE | {"year": 2026, "trees": 250}) == (pytest.approx(0.75 * whole), True)
    assert score(HERE | {"year": 2026}) == (0, False)


@settings(max_examples=15)
@given(
    st.floats(0, 40_000),
    st.floats(0, 20_000),
    st.sampled_from([(2027, 2028, 2029), (2027, 2032, 2033)]),
    st.floats(5, 300),
)
def test_more_money_never_keeps_fewer_trees_by_treatment(dollars, more, years, price):
    other = stand("Other", 8, **EAST, priority=2, treated=2023, treated_trees=40)
    fewer, further = (
        tree_outlook(evaluate([], grove(other, budget=budget, years=years, treatment={"dollars_per_tree": price})))
        for budget in (dollars, dollars + more)
    )
    assert fewer.figures["without"] <= fewer.figures["with"] <= further.figures["with"] + 1e-6
    assert further.figures["with"] <= further.figures["today"]


@settings(max_examples=10)
@given(st.floats(1250, 30_000), st.floats(0, 1), st.sampled_from([0, 2.5]))
def test_no_budget_or_limit_is_passed(dollars, share, per_beetle):
    scenario = grove(stand("Other", 8, **EAST), budget=dollars, years=(2027, 2028), treatment={"share": share})
    plan = solve(
        scenario.replace(budgets={"insects": 1000}, costs={"dollars_per_beetle": per_beetle}, solver={"name": "ratio"})
    )
    spent = money(plan)
    assert (spent["beetles"] <= (1 - share) * dollars + 1e-4).all()
    assert (spent["beetles"] + spent["treatment"] <= dollars + 1e-4).all()
    assert all(sum(job.amount for job in tasks(plan, "release") if job.year == year) <= 1000 for year in (2027, 2028))
    assert all(job.amount <= 19 * {"Grove": 20, "Other": 8}[job.preserve] for job in tasks(plan, "treat"))
    assert per_beetle or plan.releases


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"treatment": {"share": 50}}, r"treatment.share \(Share for treatment\) is 50. Use a number from 0 to 1"),
        ({"treatment": {"dollars_per_tree": 0}}, "treatment.dollars_per_tree .* is 0"),
        ({"treatment": {"years": 2.5}}, "treatment.years .* whole number"),
        ({"trees": {"death_rate": 2.3}}, "trees.death_rate .* is 2.3"),
        ({"trees": {"beetle_effect": -1}}, "trees.beetle_effect .* is -1"),
        ({"preserves": {"land": [stand("A", 5, trees=-4)]}}, "preserves.land.trees is -4"),
        ({"budgets": {"dollars": "none", "insects": 500}}, "Treatment is paid from the yearly dollars"),
    ],
)
def test_bad_prices_counts_and_shares_are_named(tables, words):
    with pytest.raises(InputError, match=words):
        solve(grove().replace(**tables))


def test_treatment_is_for_preserves_only():
    with pytest.raises(InputError, match=r"\[treatment\] does not apply to the hemlock grid"):
        Scenario(treatment={})


def test_the_strategies_spend_the_same_money_and_the_exports_agree_with_them():
    plans = strategy_plans(example_plan())
    assert {
        name: (len(one.releases), sum(job.amount for job in tasks(one, "treat"))) for name, one in plans.items()
    } == {
        "recommended": (0, 426),
        "treatment": (0, 426),
        "beetles": (12, 0),
        "nothing": (0, 0),
    }
    plan = solve(with_share(example_plan().scenario, 0.5))
    data, report = plan_json(plan), report_html(plan, "Ours")
    book = pd.read_excel(io.BytesIO(plan_workbook(plan, "Ours")), sheet_name=None)
    assert list(book) == ["Work plan", "Summary", "Groves", "Preserves", "Money", "Strategies", "Settings"]
    trees = book["Preserves"].iloc[:, 8:].sum().iloc[[0, 1, 4, 7, 8]].tolist()
    assert trees == pytest.approx(list(data["trees"].values()), abs=4)
    spent = sum(row["dollars"] for row in data["releases"] + data["treatments"])
    assert book["Work plan"]["dollars"].sum() == book["Money"][["Beetles", "Treatment"]].sum().sum() == spent == 14_955
    assert book["Strategies"].iloc[-1, [0, -1]].tolist() == ["This plan", "$14,955"]
    first_page = report[: report.index("What we know")]
    named = [one.name for one in plan.scenario.preserves.land]
    assert [text for text in ("$14,955", *map(about, trees[:2]), *named) if text not in first_page] == []
    assert report.count("licensed applicator") == 1
    assert [
        word
        for word in ("acre-years", "seed", "virality", "proved for", "surely")
        if word in report.split("<img")[0] + report.rsplit("<img")[-1].split(">", 1)[1]
    ] == []
    own = evaluate(plan.releases[:1], with_share(plan.scenario, 0.8))
    assert [one.name for one in strategies.options(own, strategy_plans(own)) if one.is_the_plan] == ["This plan"]
