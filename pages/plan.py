"""Settings in, a plan out."""

from dataclasses import replace

import streamlit as st

from biocontrol.dashboard import frame
from biocontrol.dashboard.past_years import past_years_notice
from biocontrol.dashboard.plan import results, steering
from biocontrol.dashboard.plan.drafts import draft_offer
from biocontrol.dashboard.plan.headline import start_work_behind
from biocontrol.dashboard.plan.status import status
from biocontrol.dashboard.preserves import plan_view
from biocontrol.dashboard.room.member import proposal_bar
from biocontrol.dashboard.settings.sidebar import sidebar
from biocontrol.dashboard.settings.solver_controls import lambda_chart
from biocontrol.dashboard.solving import follow
from biocontrol.dashboard.widgets import controls
from biocontrol.dashboard.widgets.map_view import layer_map
from biocontrol.dashboard.workspace import explaining
from biocontrol.maps.layers import land_layer
from biocontrol.maps.plans import with_choice

work = frame.begin("Plan")
with st.container(key="unseen"):  # The map needs the room, so only screen readers get the title.
    st.title("The plan")
under_budgets = sidebar(on_plan_page=True)
if controls.touched():
    follow(work)
plan = work.preview or work.plan

with st.container():  # One place for whatever is said here, so that the map keeps its own.
    past_years_notice(work.scenario)
    draft_offer()
    proposal_bar()
with st.container(key="status"), explaining():
    status(work)

view = plan_view if plan and plan.scenario.preserves else results
with explaining():
    start_work_behind()
    if plan is None:
        land = land_layer(work.scenario)
        land = replace(land, markers=with_choice(land.markers, steering.chosen_patch(work.scenario)))
        layer_map(land, key="region", height=900, on_click=None if work.scenario.preserves else steering.click)
    elif work.preview:
        view.first_screen(plan)
        st.container(height=600, border=False).caption("The details follow with the final plan.")
    else:
        view.first_screen(plan)
        view.the_rest(plan)
        if plan.solver == work.scenario.solver.name == "width":
            with under_budgets:
                lambda_chart(plan)
