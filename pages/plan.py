"""Settings in, a plan out."""

import streamlit as st

from biocontrol.dashboard import frame, waiting
from biocontrol.dashboard.headline import headline, optimism_line, overfit_line, solver_line
from biocontrol.dashboard.map_view import layer_map, player
from biocontrol.dashboard.results import details
from biocontrol.dashboard.shared import remembered
from biocontrol.dashboard.sidebar import sidebar
from biocontrol.dashboard.text import plain
from biocontrol.dashboard.workspace import explaining
from biocontrol.maps.layers import region_layer
from biocontrol.maps.plans import plan_movie, telling_year
from biocontrol.planning.checks import check_settings
from biocontrol.planning.study import Study

work = frame.begin("Plan")
sidebar(on_plan_page=True)
plan, solving = work.plan, "solve" in work.tickets

with st.container(), explaining():
    if solving:
        waiting.progress("solve")
    elif plan is None:
        st.info("Choose your region and budgets in the sidebar, then press **Solve**.", icon=":material/arrow_back:")
    elif plan.scenario != work.scenario:
        st.warning(
            "The settings have changed since this plan was made. Press **Solve** for a new one.",
            icon=":material/sync_problem:",
        )
    if not solving and not st.session_state["refused"] and (plan is None or plan.scenario != work.scenario):
        check_settings(Study(work.scenario))

with explaining():
    if plan is None:
        layer_map(region_layer(work.scenario), key="region", height=900)
    else:
        headline()
        optimism_line(plan.scenario)
        movie = remembered(plan_movie, plan)
        player(movie, key="plan", height=900, start_year=telling_year(movie))
        for warning in plan.warnings:
            st.warning(plain(warning))
        with st.container(gap="xxsmall"):
            overfit_line(plan)
            solver_line(plan)
        details(plan)
