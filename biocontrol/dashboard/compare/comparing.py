"""Plans side by side: the user's saved ones, and each solver's."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from biocontrol.dashboard.compare.side_by_side import side_by_side
from biocontrol.dashboard.frame import page
from biocontrol.dashboard.plan.headline import caveats
from biocontrol.dashboard.runtime.shared import remembered
from biocontrol.dashboard.widgets.map_view import layer_map
from biocontrol.dashboard.widgets.text import SOLVER_NAMES, plain
from biocontrol.dashboard.widgets.waiting import on_request
from biocontrol.dashboard.workspace import action, workspace
from biocontrol.maps.layers import sites_layer
from biocontrol.maps.palette import GROUPS
from biocontrol.outcomes.comparison import figure_table, plan_figures, ranking
from biocontrol.outcomes.figures import outcome
from biocontrol.planning.comparisons import RULE_OF_THUMB, compare_solvers
from biocontrol.planning.plans import Plan
from biocontrol.scenarios.scenario import Scenario
from biocontrol.solvers.run import SOLVERS
from biocontrol.words import listing

_CURRENT = "(the current plan)"
_SCORE = "The score is what every solver was asked to raise, summed over the years."


def saved_plans() -> None:
    work = workspace()
    plans = work.plans | ({_CURRENT: work.plan} if work.plan and not work.saved_as(work.plan) else {})
    if plans:
        table = figure_table({name: remembered(plan_figures, plan) for name, plan in plans.items()})
        st.table(table.map(plain), hide_index=True, border="horizontal", height=220 if len(table) > 5 else "content")
    if len(plans) > 1:
        side_by_side(plans, "saved pair")
    else:
        st.info("Make a plan and save it. Then make another, and the two play here side by side.")
        st.page_link(page("plan"), label="Go to Plan", icon=":material/arrow_forward:")
    if work.plans:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.selectbox("Saved plan", list(work.plans), width=320, help="For the two buttons beside it.")
            if st.button("Show on Plan", help="Its settings replace yours. The current plan is saved first."):
                work.bring_back(name)
                st.switch_page(page("plan"))
            st.button("Delete", on_click=action(work.plans.pop), args=(name, None), help="Forget this saved plan.")


def solvers() -> None:
    scenario = workspace().scenario
    labels: dict[str, str] = {name: SOLVER_NAMES[name] for name in SOLVERS}
    by_hand = "Hotspots and Random are what one might do without software."
    if scenario.preserves:
        labels = {"best": labels["best"], RULE_OF_THUMB: "A manager's rule"} | labels
        by_hand = "A manager's rule shares the releases among infested preserves by their hemlock, evenly spaced."
    unasked = ("continuous", "hotspot") if scenario.preserves else ("continuous",)
    names = st.pills(
        "Solvers",
        list(labels),
        selection_mode="multi",
        default=[name for name in labels if name not in unasked],
        format_func=labels.__getitem__,
        key=f"solvers to compare {scenario.kind.name}",
        persist_state="session",
        help=f"{by_hand} Continuous greedy may run to its time limit of {scenario.solver.time_limit_s:g} s.",
    )
    if not 0 < len(names) <= len(GROUPS):
        st.info(f"Choose from one to {len(GROUPS)} solvers.")
        return
    ordered = tuple(name for name in labels if name in names)
    found = on_request("Compare solvers", "Solve your scenario with each.", compare_solvers, scenario, ordered)
    if found:
        plans = {labels[name]: plan for name, plan in found.items()}
        _ranked(scenario, plans)
        with st.expander("Advanced: the work that each solver did"):
            work = [
                (name, f"{plan.seconds:.2f} s", f"{plan.oracle_calls or 0:,}")
                for name, plan in plans.items()
                if plan and plan.solver
            ]
            table = pd.DataFrame(work, columns=["Solver", "Time", "Oracle calls"])
            st.table(table.map(plain), hide_index=True, border="horizontal")
            st.caption("An oracle call is one question to the simulator about a site or a plan.")


def _ranked(scenario: Scenario, plans: Mapping[str, Plan | None]) -> None:
    found = {name: plan for name, plan in plans.items() if plan}
    if late := [name for name in plans if name not in found]:
        st.info(plain(f"Timed out: {listing(late)}."))
    if not found:
        return
    st.table(ranking(found).map(plain), hide_index=True, border="horizontal")
    caveats(outcome(max(found.values(), key=lambda plan: plan.fresh_value)), _SCORE)
    layer_map(sites_layer(scenario, {name: plan.releases for name, plan in found.items()}), key="compared")
