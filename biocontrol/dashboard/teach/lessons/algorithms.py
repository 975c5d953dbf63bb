"""Lessons on the solvers."""

import streamlit as st

from biocontrol.dashboard.runtime.shared import remembered
from biocontrol.dashboard.widgets import charts, waiting
from biocontrol.dashboard.widgets.map_view import replay_map
from biocontrol.dashboard.workspace import workspace
from biocontrol.maps.paper_method import method_replay
from biocontrol.outcomes.opening import PRESET
from biocontrol.planning.paper_run import packed
from biocontrol.scenarios.scenario import Scenario, about
from biocontrol.teaching.experiments.knapsack import BY_RATIO, knapsack_values


def greedy_fails() -> None:
    left, right = st.columns([3, 2], gap="large")
    with right, st.container(key="lead"):
        st.markdown(
            "This is the paper's Figure 3. A knapsack holds 1. Item **A** fills it and is worth 1. "
            "Item **B** is small, "
            "and worth twice its size.\n\nGreedy takes the best value for its size, which is B. Then A no longer fits. "
            "**Make B smaller.**"
        )
        size = st.slider("Size of B", 0.01, 0.45, 0.3, 0.01, help="As a share of the knapsack.")
    with right:
        values = remembered(knapsack_values, size)
        st.markdown(
            f"Greedy gets **{values[BY_RATIO]:.0%}** of the best. The paper's way out: "
            "pretend the knapsack is twice as "
            "large, so that both fit; then keep each item by the toss of a coin, and throw out what overflows. Do that "
            "many times and keep the best."
        )
    with left:
        chart = charts.figure("Room taken", height=290)
        rows = ["Greedy", "The best", "Doubled knapsack"]
        chart.add_bar(y=rows, x=[size, 0, size], name="B", orientation="h", marker_color=charts.ORANGE)
        chart.add_bar(y=rows, x=[0, 1, 1], name="A", orientation="h", marker_color=charts.BLUE)
        chart.add_vline(
            1, line_dash="dot", line_color=charts.GREY, annotation_text="full", annotation_position="top right"
        )
        chart.update_layout(barmode="stack").update_yaxes(autorange="reversed").update_xaxes(range=[0, 2])
        charts.show(chart, "What each method puts in the knapsack")
        chart = charts.figure("Value packed", height=250)
        chart.add_bar(
            y=list(values),
            x=list(values.values()),
            orientation="h",
            marker_color=charts.GREY,
            texttemplate="%{x:.2f}",
            textfont={"color": "white", "size": 16},
        )
        charts.show(chart.update_yaxes(autorange="reversed"), "The value that each method packs")


def the_papers_method() -> None:
    top = st.columns([9, 3, 3, 3], gap="medium", vertical_alignment="center")
    top[0].markdown(
        "**Algorithm 1** widens the budgets, and picks the most gain for its price until one is full. "
        "**Algorithm 2** keeps each pick with chance 1/λ, and drops what overflows."
    )
    beta = top[1].slider(about("solver.beta").label, 0.5, 7.0, 2.0, 0.5, help=about("solver.beta").help)
    lambda_ = top[2].slider(
        about("solver.lambda").label, 1.0, 30.0, 5.0, 0.5, help="Each pick is kept with chance 1/λ."
    )
    if top[3].button("Another rounding", icon=":material/casino:", help="Toss the coins again, for the same picks."):
        st.session_state["rounding"] = st.session_state.get("rounding", 0) + 1
    scenario = Scenario.preset(PRESET).replace(solver={"name": "width", "beta": beta}, units=workspace().scenario.units)
    if waiting.in_background("lesson", packed, scenario):
        number = st.session_state.get("rounding", 0) % scenario.solver.roundings
        replay_map(remembered(method_replay, scenario, lambda_, number), key="method", height=900)
