"""Every page through Streamlit's own test harness. It cannot see the maps; test_in_browser.py can."""

import json
import re
import threading
from dataclasses import replace
from itertools import product

import pytest

from biocontrol import Scenario, solve
from biocontrol.dashboard import frame
from biocontrol.dashboard.teach.lessons import LESSONS
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import Workspace
from biocontrol.files.exports.summary import plan_json
from biocontrol.files.saved import link
from biocontrol.outcomes.figures import NO_PROOF, outcome, rounded
from biocontrol.outcomes.preserves.trees import about as about_trees
from biocontrol.outcomes.spending import total_cost
from biocontrol.planning.comparisons import lambda_curve
from biocontrol.scenarios.scenario import about
from biocontrol.solvers.search import Search
from biocontrol.teaching.experiments.designs import DESIGNS
from biocontrol.territories import territory_of
from tests.dashboard.visitor import CONTROLS, Visitor
from tests.examples import (
    FEW_FUTURES,
    FINGER_LAKES,
    FORMULA,
    SCRIPT,
    UNKNOWN_SPEED,
    example_plan,
    finger_lakes_plan,
    network_on_the_map,
    on_preserves,
    stand,
)

FOLDED = (
    "Budgets",
    "Region and what counts",
    "Years",
    "Pest and winters",
    "Beetles",
    "Trees and treatment",
    "Costs",
    "Units",
    "Advanced",
)
RECORDS = ("Surveys", "Past releases", "Past treatments", "Later counts", "Close the year")
ON_PRESERVES = ("Each preserve", "Doubts", "Beetles", "Settings used", *RECORDS)
TABS = {
    "plan": (
        "details",
        [
            "Releases",
            "Each preserve",
            "Doubts",
            "Beetles",
            "Why each site",
            "Over time",
            "Budgets and settings",
            "Export",
            "Settings used",
        ],
    ),
    "preserves": (
        "preserves",
        ["Preserves", "Stands", *RECORDS],
    ),
    "files": ("files", ["Add your data", "Save, open and share"]),
    "compare": ("compare", ["Budgets", "Stress test", "Saved plans", "Solvers"]),
    "evidence": ("evidence", ["Record and model", "The answer", "Parameters"]),
    "learn": ("lesson", list(LESSONS)),
}


pytestmark = pytest.mark.usefixtures("maps")
MORE = {"more-settings": True}


def with_plan():
    return Workspace(FINGER_LAKES, SCRIPT, finger_lakes_plan(), plans={FORMULA: finger_lakes_plan()})


def unfolded(work=None):
    return Visitor("plan", work, MORE | {f"settings {title}": True for title in FOLDED})


def with_preserves():
    return Workspace(example_plan().scenario, "", example_plan(), plans={"Region": finger_lakes_plan()})


def with_network():
    return Workspace(network_on_the_map(), "", solve(network_on_the_map()))


@pytest.mark.parametrize(
    ("page", "make"),
    [
        *product(frame.PAGES, [Workspace]),
        *product(
            ["home", "preserves", "plan", "compare", "files", "landscape"],
            [with_plan, with_preserves, with_network],
        ),
    ],
)
def test_every_page_and_tab_stands_alone_with_help_on_every_control(page, make):
    key, titles = TABS.get(page, ("", [""]))
    for title in (title for title in titles if title not in ON_PRESERVES or make is with_preserves):
        app = Visitor(
            page,
            make(),
            {f"{key} tabs": title, "details of the plan": True}
            | MORE
            | {f"settings {title}": True for title in FOLDED},
        ).app
        assert not app.error
        silent = [
            one.label for kind in CONTROLS for one in app.get(kind) if not one.help and "cell-" not in str(one.key)
        ]
        assert set(silent) <= {"Solve"}  # Its tooltip would cover the headline.


def test_solving_then_changing_the_futures_marks_the_result(maps):
    visitor = unfolded(Workspace(FINGER_LAKES))
    visitor.press("Solve")
    assert visitor.work.plan.releases == finger_lakes_plan().releases
    assert "plan" in maps
    assert visitor.says("from these sites they would reach", "caption")
    assert not visitor.says("The settings have changed", "warning")
    visitor.set("Winters", "strong")
    assert visitor.says("The settings have changed", "warning")
    assert "solve" not in visitor.work.tickets
    visitor.set("Winters", FINGER_LAKES.pest.winters)
    assert not visitor.says("The settings have changed", "warning")


def test_a_first_plan_is_shown_but_not_kept_and_stop_brings_back_the_last(monkeypatch):
    go_on, improve = threading.Event(), Search.improve
    monkeypatch.setattr(Search, "improve", lambda *given: go_on.wait(120) and improve(*given))
    richer = FINGER_LAKES.replace(budgets={"dollars": 8200})
    visitor = Visitor("plan", Workspace(richer, plan=finger_lakes_plan()))
    try:
        visitor.set("Solve", True)
        while not visitor.work.preview:
            assert not visitor.work.tickets["solve"].job.finished.wait(0.1)
            visitor.run()
        by_ratio = solve(visitor.work.scenario.replace(solver={"name": "ratio"}))
        assert [(one.label, one.value, one.delta) for one in visitor.app.metric][1] == (
            "Releases, in a first plan",
            str(len(by_ratio.releases)),
            plain(f"{total_cost(by_ratio)} in all"),
        )
        assert visitor.work.project().plan.releases == finger_lakes_plan().releases
        visitor.set("Stop", True)
        assert visitor.app.metric[1].value == str(len(finger_lakes_plan().releases))
    finally:
        go_on.set()


@pytest.mark.parametrize("solver", [None, "mixture"])
def test_a_plan_that_was_drawn_or_opened_is_not_replaced_unasked(solver):
    opened = Workspace(FINGER_LAKES.replace(budgets={"dollars": 9000}), plan=finger_lakes_plan())
    assert "solve" not in Visitor("plan", opened).work.tickets
    visitor = Visitor("plan", Workspace(FINGER_LAKES, plan=replace(finger_lakes_plan(), solver=solver)))
    visitor.set("Dollars a year", 4500)
    assert visitor.says("The settings have changed", "warning")


def test_the_papers_method_follows_lambda_and_charts_it():
    scenario = FEW_FUTURES.replace(solver={"name": "width"}, benefit={"least_worth": 0})
    visitor = Visitor("plan", Workspace(scenario.replace(solver={"name": "best"})))
    visitor.set("Solver", "width")
    visitor.wait()
    assert visitor.work.plan.scenario == scenario
    visitor.set("Lambda (λ): keep one pick in", 30)
    visitor.wait()
    curve, plan = lambda_curve(scenario, (14.0, 30.0)), visitor.work.plan
    assert (plan.lambda_, len(plan.releases)) == (30, curve[30.0])
    assert curve[14.0] == len(solve(scenario.replace(solver={"lambda": 14})).releases)
    assert len(visitor.app.sidebar.get("plotly_chart")) == 1


def test_a_lambda_that_empties_the_plan_is_explained_in_the_headlines_place():
    emptied = UNKNOWN_SPEED.replace(solver={"name": "width", "lambda": 1})
    visitor = Visitor("plan", Workspace(emptied, plan=solve(emptied)))
    assert (visitor.work.plan.releases, list(visitor.app.metric)) == ((), [])
    assert ["overflow" in one.value for one in visitor.app.warning] == [True]


def test_a_control_that_the_browser_builds_late_still_shows_the_setting():
    visitor = unfolded(Workspace(FINGER_LAKES.replace(pest={"winters": "strong"})))
    visitor.run()
    dollars, winters, town = map(visitor.control, ("Dollars a year", "Winters", about("region.town").label))
    assert (dollars.proto.default, winters.proto.default) == (7500, 2)
    assert (town.proto.set_value, town.proto.value) == (True, "Ithaca, NY")


def test_controls_change_the_scenario():
    visitor = unfolded()
    assert visitor.work.scenario == Scenario.preset("uncertain")
    visitor.set("The paper's own setup", True)
    assert visitor.work.scenario == Scenario.preset("paper")
    visitor.set("Different in each year", True)
    visitor.set("Beetles a year from 2023", 4500)
    visitor.set("Release years", [2023, 2031])
    visitor.set("Winters", "custom")
    visitor.set("Warming by 2050 (°C)", 3)
    visitor.set("Spread (miles a year)", 0.3)
    visitor.set("Simulated futures", 100)
    scenario = visitor.work.scenario
    assert (scenario.budgets["insects"][0], scenario.time.releases, scenario.pest.warming_c) == (9000, (2023, 2031), 3)
    assert scenario.sampling.samples == 100
    assert visitor.control("Predator's virality").value == scenario.predator.virality < 2
    assert not visitor.control("The paper's own setup").value


@pytest.mark.parametrize(
    ("label", "value", "words"),
    [
        ("Volunteer miles a year", -5, "a budget cannot be negative"),
        ("Last year", 2029, "2031 is outside the run"),
        ("Pest's virality", -1, "“Pest's virality” is -1.0. Use a number from 0 to 10,000"),
        ("Yearly budgets", [], "no budget at all"),
    ],
)
def test_a_bad_value_is_explained_and_nothing_is_lost(label, value, words):
    visitor = unfolded(with_plan())
    before = visitor.control(label).value
    visitor.set(label, value)
    assert visitor.says(words, "error")
    assert (visitor.work.scenario, visitor.control(label).value) == (FINGER_LAKES, before)
    assert visitor.work.plan


def test_a_budget_that_affords_nothing_is_explained_once_before_solving():
    visitor = Visitor("plan")
    visitor.set("Beetles a year", 5)
    assert visitor.says("affords nothing", "error")
    visitor.press("Solve")
    assert len(visitor.app.error) == 1
    assert visitor.work.plan is None


def test_a_large_gap_to_fresh_futures_offers_more_samples():
    lucky = FINGER_LAKES.replace(sampling={"samples": 3}, predator={"takes_hold": 0.2})
    visitor = Visitor("plan", Workspace(lucky))
    visitor.press("Solve")
    visitor.press("Solve on 250 futures")
    assert visitor.work.plan.scenario.sampling.samples == 250


def test_links_set_the_scenario(maps):
    assert Visitor("plan", settings=link.encode(FINGER_LAKES)[0]).work.scenario == FINGER_LAKES
    assert Visitor("sites", preset="paper").work.scenario == Scenario.preset("paper")
    assert maps["switched_to"] == "Plan"
    assert Visitor("plan", settings="cut").says("link is damaged", "error")


@pytest.mark.parametrize(
    ("title", "buttons", "cell"),
    [
        ("Budgets", ["Try other budgets"], "Dollars"),
        ("Solvers", ["Compare solvers"], "Hotspots"),
        pytest.param(
            "Stress test",
            ["Run the stress test"],
            "Share of a plan made for it",
            marks=pytest.mark.long,
        ),
    ],
)
def test_comparisons_run(title, buttons, cell):
    visitor = Visitor("compare", Workspace(FEW_FUTURES, SCRIPT, solve(FEW_FUTURES)), {"compare tabs": title})
    for label in buttons:
        visitor.press(label)
    assert cell in visitor.app.table[0].value.to_csv()
    assert visitor.says("from these sites they would reach", "caption")


def test_every_landscape_layer_and_stored_experiment_draws(maps):
    visitor, drawn = Visitor("landscape"), set()
    layers = visitor.control("Colour").options
    for index in range(len(layers)):
        visitor.control("Colour").select_index(index)
        visitor.run()
        drawn.add(maps["landscape"]["scene"]["bytes"])
    assert len(drawn) == len(layers) >= 12
    visitor = Visitor("experiments")
    for name in reversed(DESIGNS):
        visitor.set("Experiment", name)
        for chart in visitor.app.get("plotly_chart"):
            lines = [one for one in json.loads(chart.proto.spec)["data"] if one["type"] == "scatter"]
            assert len({one["line"]["color"] for one in lines}) == len(lines)
            assert len({one["marker"]["symbol"] for one in lines}) == len(lines)
        assert visitor.says("We find")
    visitor.set("Version", "Quick, live")
    visitor.press("Run it")
    assert visitor.says("With B at 0.01")


def test_the_landscape_in_3_d_is_built_once_for_all_who_look_at_the_same_layers(maps):
    visitor = Visitor("landscape")
    built = maps["landscape"]["deck"]
    Visitor("landscape")
    assert maps["landscape"]["deck"] is built
    visitor.control("Height").select_index(1)
    visitor.run()
    assert maps["landscape"]["deck"] != built


def test_the_toy_forest_obeys_clicks_and_steps():
    visitor = Visitor("learn")
    visitor.app.button(key="cell-1-D1").click()
    visitor.run()
    visitor.app.button(key="cell-0-A11").click()
    visitor.run()
    assert [visitor.app.button(key=key).label for key in ("cell-2-D1", "cell-0-A11")] == [
        "★ *D1, your release*",
        "× *A11, healthy, release lost*",
    ]
    assert visitor.app.metric[0].value == "1 patch-steps"
    visitor.press("Step")
    assert int(visitor.app.metric[0].value.split()[0]) >= 2


def test_the_challenge_comes_from_its_link_and_keeps_the_budget(maps):
    scenario = FINGER_LAKES.replace(budgets={"releases": 1})
    visitor = Visitor("challenge", challenge=link.encode(scenario)[0])
    for town, refusal in (("Ithaca, NY", ""), ("Owego, NY", "its budget is 1"), ("Bangor, ME", "outside the region")):
        visitor.set("Find a town, park or forest", town)
        assert visitor.says(refusal, "error") if refusal else not visitor.app.error
    visitor.press("Play against the solver")
    assert [metric.label for metric in visitor.app.metric] == [
        "Your plan adds in the what-if",
        "The solver's plan adds in the what-if",
    ]
    assert visitor.says("all of the budget for 2029", "info")
    assert not visitor.says("closer together", "info")
    assert visitor.says("of the solver's score")
    assert "duel" in maps
    assert visitor.app.table[0].value.loc["Releases"].tolist() == ["1", "4"]
    visitor.press("Try again")
    assert not visitor.app.error
    assert visitor.work.scenario == Scenario.preset("uncertain")


@pytest.mark.parametrize("make", [with_plan, with_preserves])
@pytest.mark.parametrize(("area", "factor"), [("acres", 1), ("hectares", 0.404686)])
def test_the_page_shows_the_figures_of_the_exports_in_the_visitors_units(make, area, factor):
    visitor = unfolded(make())
    visitor.kept |= {"details of the plan": True, "details tabs": "Beetles"} if make is with_preserves else {}
    data = plan_json(visitor.work.plan)
    visitor.set("Areas in", area)
    total, with_plan = (rounded(factor * data["hemlock_acres"][key]) for key in ("total", "with"))
    (reach,) = (one for one in visitor.app.metric if one.delta.startswith(f"{area} with beetles in 2051"))
    assert reach.value == with_plan
    assert plain(f"Of {total} {area} of forest with hemlock") in reach.help
    assert visitor.says(f"adds {rounded(factor * data['acre_years'])} {area[:-1]}-years", "caption")
    assert sum(plain(NO_PROOF) in caption.value for caption in visitor.app.caption) == 1
    assert not visitor.says("The settings have changed", "warning")


def test_miles_are_converted_on_the_way_in():
    visitor = unfolded(Workspace(FINGER_LAKES))
    visitor.set("Volunteer miles a year", 100)
    visitor.set("Distance from the town (miles)", 30)
    scenario = visitor.work.scenario
    assert (scenario.budgets["effort"], scenario.region.radius_km) == pytest.approx((321.8688, 48.28032))


def test_switching_land_loses_neither():
    visitor = Visitor("plan", with_preserves())
    assert "What-if: the paper's" not in visitor.control("Which beetle?").options
    assert "Solver" not in [one.label for one in visitor.app.selectbox]
    visitor.set("Where?", "range")
    visitor.set("States or provinces", ["VT"])
    visitor.set("Where?", "preserves")
    assert visitor.work.scenario == example_plan().scenario
    visitor.set("Where?", "range")
    assert visitor.work.scenario == Scenario.preset("uncertain").replace(region={"states": ["VT"]})


def test_a_what_if_leads_with_its_own_figure_and_real_beetles_are_one_choice_away():
    visitor, found = Visitor("plan", with_plan()), outcome(finger_lakes_plan())
    first = visitor.app.metric[0]
    assert (first.label, first.value) == ("What if beetles spread 120 times as fast as real ones?", found.reached)
    visitor.set("Which beetle?", "laricobius")
    visitor.wait()
    real = outcome(visitor.work.plan)
    assert (real.field, real.scenario.budgets) == (None, FINGER_LAKES.budgets)
    assert real.score.mean > found.field.score.mean
    assert visitor.says("a release is 500 beetles, not 1,500 and it takes hold 59%", "caption")


def test_another_beetle_keeps_the_amounts_of_the_budgets():
    visitor = Visitor("plan")
    before = visitor.control("Beetles a year").value
    for choice, preset in ("paper", "forecast"), ("laricobius", "cautious"), ("unknown speed", "uncertain"):
        visitor.set("Which beetle?", choice)
        assert visitor.work.scenario.predator == Scenario.preset(preset).predator
        assert visitor.control("Beetles a year").value == before


@pytest.mark.parametrize("make", [with_plan, with_preserves])
def test_a_planner_meets_no_jargon_outside_advanced(make):
    jargon = re.compile(
        r"oracle|tightening|on open land|patch.steps|(?<!\d)0 →|fresh futures|"
        r"\bbinds?\b|virality|\bseed\b|field beetles|r\d{3}c\d{3}|\d s\b",
        re.I,
    )
    folds = (
        MORE | {"details of the plan": True} | {f"settings {title}": True for title in FOLDED if title != "Advanced"}
    )
    for title in (title for title in TABS["plan"][1] if (title in ON_PRESERVES) == (make is with_preserves)):
        app = Visitor("plan", make(), folds | {"details tabs": title}).app
        texts = [one.value for kind in ("markdown", "caption", "info", "warning") for one in app.get(kind)]
        texts += [f"{one.label} {one.help}" for kind in (*CONTROLS, "metric") for one in app.get(kind)]
        texts += [one.value.to_csv() for one in (*app.table, *app.dataframe)]
        assert not jargon.findall(" ".join(texts))


def test_looking_at_preserves_changes_nothing_and_the_example_says_it_is_made_up():
    visitor = Visitor("preserves", with_plan())
    assert visitor.work.scenario == FINGER_LAKES
    visitor.press("Load a made-up example")
    assert visitor.says("made-up example", "warning")
    assert visitor.work.on("forecast") == FINGER_LAKES
    visitor.press("Clear the example")
    assert visitor.work.scenario.preserves == Scenario.preset("preserves").preserves


def test_one_click_makes_a_strategy_the_plan_and_the_page_agrees_with_the_exports():
    visitor = Visitor("plan", with_preserves())
    visitor.wait()
    visitor.app.button(key="choose Recommended").click()
    visitor.run()
    visitor.wait()
    data = plan_json(visitor.work.plan)
    assert [one.value for one in visitor.app.metric] == [
        f"{round(data['upkeep'] * 5 / 35):,}",
        f"${sum(job['dollars'] for job in data['work']):,.0f}",
        f"{about_trees(data['trees']['today'])} → {about_trees(data['trees']['without'])}",
    ]
    visitor.set("Or any share of the dollars for treatment", 100)
    visitor.wait()
    assert (visitor.work.plan.releases, visitor.app.metric[0].label) == ((), "Hemlocks kept alive")


def test_an_empty_plan_opens_with_its_reason_and_the_control_shows_the_chance_on_this_land():
    cold = {"lon": -74.03, "lat": 44.33}
    scenario = on_preserves(stand("Slope", 20, **cold), surveys=[cold | {"year": 2026, "found": True}])
    visitor = unfolded(Workspace(scenario, "", solve(scenario)))
    assert visitor.says("Release no beetles for now: winters are too cold", "info")
    assert not [one for one in visitor.app.metric if "Quality" in one.label or "0 → 0" in one.value]
    assert visitor.control("Chance that a release takes hold here").value == pytest.approx(0.065, abs=0.006)
    visitor.set("Chance that a release takes hold here", 0.3)
    assert visitor.work.scenario.predator.takes_hold == 0.3
    visitor.press("Follow the climate (6%)")
    assert visitor.work.scenario == scenario


def test_ticking_a_forest_type_changes_the_hemlock():
    stands = [
        {"shape": stand("", 10, -76.5 + 0.003 * n)["shape"], "type": kind} for n, kind in enumerate(["Hemlock", "Oak"])
    ]
    visitor = Visitor("preserves", Workspace(on_preserves(stands=stands)), {"preserves tabs": "Stands"})
    assert visitor.control("Forest types with hemlock").value == ["Hemlock"]
    visitor.set("Forest types with hemlock", ["Hemlock", "Oak"])
    assert territory_of(visitor.work.scenario).score.hemlock_acres.sum() == pytest.approx(20, rel=0.01)
