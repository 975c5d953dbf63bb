"""Views of how the result changes with another budget, other beetles or other winters."""

import pandas as pd
import streamlit as st

from biocontrol.dashboard.plan.headline import caveats
from biocontrol.dashboard.widgets import charts
from biocontrol.dashboard.widgets.map_view import layer_map
from biocontrol.dashboard.widgets.text import SOLVER_NAMES, plain
from biocontrol.dashboard.widgets.waiting import on_request
from biocontrol.dashboard.workspace import workspace
from biocontrol.maps.layers import votes_layer
from biocontrol.outcomes import parts
from biocontrol.outcomes.figures import Outcome, outcome
from biocontrol.outcomes.spending import budget_words
from biocontrol.planning import stress
from biocontrol.planning.comparisons import BOTTLENECK_FACTOR, budget_study, quickly
from biocontrol.scenarios.scenario import Scenario
from biocontrol.territories import territory_of


def _solver_note(scenario: Scenario) -> None:
    own = scenario.solver.name
    instead = f" {SOLVER_NAMES[own]} would be too slow here." if own != quickly(scenario).solver.name else ""
    st.caption(plain(f"These plans are made quickly, so they may fall a little short of the one on Plan.{instead}"))


def _budget_chart(title: str, outcomes: dict[float, Outcome], releases: list[int], height: int) -> None:
    """Chart what the plans add against their budgets, which are given as multiples of the visitor's."""
    scores, percents = [one.score for one in outcomes.values()], [100 * factor for factor in outcomes]
    chart = charts.figure("All budgets, as a share of yours", f"{scores[0].unit.capitalize()} added", height)
    charts.band(chart, percents, [s.mean - s.margin for s in scores], [s.mean + s.margin for s in scores], charts.BLUE)
    words = [f"{score}, {count} releases" for score, count in zip(scores, releases, strict=True)]
    points = {"mode": "lines+markers", "text": words, "hovertemplate": "%{text}<extra></extra>"}
    charts.line(chart, "", percents, [score.mean for score in scores], charts.BLUE, **points)  # type: ignore[arg-type]
    chart.add_vline(100, line_dash="dot", line_color=charts.GREY, annotation_text="yours")
    chart.update_xaxes(ticksuffix="%", rangemode="tozero").update_layout(showlegend=False)
    charts.show(chart.update_layout(title={"text": title, "font_size": 15}), title)


def budgets() -> None:
    scenario = workspace().scenario
    st.write(plain(f"You have {budget_words(scenario)}. What would more or less buy?"))
    found = on_request("Try other budgets", "Solves about eight times.", budget_study, scenario)
    if found is None:
        return
    outcomes, resource = (
        {factor: outcome(plan) for factor, plan in found.curve.items()},
        territory_of(scenario).prices.resource,
    )
    left, right = st.columns([3, 2], gap="medium")
    own, releases = outcomes[1.0], [len(plan.releases) for plan in found.curve.values()]
    with left:
        for at, side in enumerate(own.sides):
            cases = {factor: one.sides[at].found for factor, one in outcomes.items()}
            _budget_chart(side.title, cases, releases, 420 // len(own.sides) + 50)
    with right:
        more = f"{BOTTLENECK_FACTOR - 1:.0%} more"
        if found.bottleneck:
            st.subheader(plain(f"The bottleneck: {resource(found.bottleneck).unit}"))
        else:
            st.subheader("No single bottleneck")
            st.write(f"{more} of any one resource adds nothing clear.")
        richer = [outcome(plan) for plan in found.extra.values()]
        gains = {"Resource": [resource(name).label for name in found.extra]} | {
            f"{more} of it alone adds{side.tag}": [str(one.sides[at].found.lead_over(side.found)) for one in richer]
            for at, side in enumerate(own.sides)
        }
        st.table(pd.DataFrame(gains).map(plain), hide_index=True, border="horizontal")
        caveats(own)
        _solver_note(scenario)


def stress_test() -> None:
    work = workspace()
    if work.plan is None:
        st.info("The stress test scores a plan under other assumptions. Press Solve to make one first.")
        return
    plan, cases = work.plan, territory_of(work.plan.scenario).description.cases
    if not cases:
        st.info("A network's chances are given, so there are no other assumptions to try.")
        return
    st.write(
        f"Beetles may come to spread faster than they were measured to. Here the current plan meets "
        f"{len(cases)} cases, each beside a plan made for it."
    )
    if plan.scenario != work.scenario:
        st.caption("The current plan was made under earlier settings, and is tested under those.")
    found = on_request(
        "Run the stress test", "Solves once for each case.", stress.stress_test, plan.releases, plan.scenario
    )
    if found is None:
        return
    left, right = st.columns([3, 2], gap="medium")
    with right:
        layer_map(votes_layer(plan, found.votes, len(found.scored)), key="votes")
    with left:
        st.table(parts.speed_table(plan, found).map(plain), hide_index=True, border="horizontal")
        if territory_of(plan.scenario).rules.parts:
            st.markdown(plain(parts.choices_that_hold(plan, found)))
        caveats(outcome(plan))
