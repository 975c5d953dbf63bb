"""Settings in, a plan out."""

import streamlit as st

from biocontrol.dashboard import frame
from biocontrol.dashboard.past_years import past_years_notice
from biocontrol.dashboard.plan import results
from biocontrol.dashboard.plan.headline import change_line, start_proof
from biocontrol.dashboard.preserves import plan_view
from biocontrol.dashboard.runtime.shared import remembered
from biocontrol.dashboard.settings.paper_method import lambda_chart
from biocontrol.dashboard.settings.sidebar import sidebar
from biocontrol.dashboard.solving import can_follow, follow
from biocontrol.dashboard.widgets import controls, waiting
from biocontrol.dashboard.widgets.map_view import layer_map
from biocontrol.dashboard.workspace import explaining
from biocontrol.maps.layers import land_layer
from biocontrol.outcomes.change import comparable
from biocontrol.planning.checks import check_settings
from biocontrol.planning.study import Study

work = frame.begin("Plan")
with st.container(key="unseen"):  # The map needs the room, so only screen readers get the title.
    st.title("The plan")
under_sliders = sidebar(on_plan_page=True)
if controls.touched():
    follow(work)
plan, solving = work.preview or work.plan, "solve" in work.tickets

past_years_notice(work.scenario)
with st.container(key="status"), explaining():
    if solving:
        waiting.progress("solve")
    elif work.refusal:
        frame.show_refusal()
    elif plan is None or plan.scenario != work.scenario:
        check_settings(Study(work.scenario))
        if plan is None:
            st.info(
                "Say where, which beetle and what budgets in the side menu, then press **Solve**.",
                icon=":material/arrow_back:",
            )
        else:
            st.warning(
                "The settings have changed since this plan was made. Press **Solve** for a new one.",
                icon=":material/sync_problem:",
            )
    elif plan.scenario.preserves:
        plan_view.status(plan, work.earlier)
    elif work.earlier and remembered(comparable, work.earlier, plan):
        change_line(work.earlier, plan)
    elif can_follow(work):
        st.caption("Move a budget in the sidebar, and the plan follows.")

view = plan_view if plan and plan.scenario.preserves else results
with explaining():
    start_proof()
    if plan is None:
        layer_map(land_layer(work.scenario), key="region", height=900)
    elif work.preview:
        view.first_screen(plan)
        st.container(height=600, border=False).caption("The details follow with the final plan.")
    else:
        view.first_screen(plan)
        view.the_rest(plan)
        if plan.solver == work.scenario.solver.name == "width":
            with under_sliders:
                lambda_chart(plan)
