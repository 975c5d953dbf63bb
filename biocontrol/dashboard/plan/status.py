"""The row above the plan: its name, how it stands, and the controls of a patch that has been clicked."""

import streamlit as st

from biocontrol.dashboard import frame
from biocontrol.dashboard.plan import steering
from biocontrol.dashboard.plan.exporting import name_and_save
from biocontrol.dashboard.plan.headline import change_line
from biocontrol.dashboard.preserves import plan_view
from biocontrol.dashboard.runtime.shared import remembered
from biocontrol.dashboard.widgets import waiting
from biocontrol.dashboard.widgets.place_search import place_search
from biocontrol.dashboard.workspace import Workspace
from biocontrol.outcomes.change import comparable
from biocontrol.planning.checks import check_settings
from biocontrol.planning.study import Study
from biocontrol.territories import territory_of


def status(work: Workspace) -> None:
    plan, scenario = work.plan, work.scenario
    if "solve" in work.tickets:
        waiting.progress("solve")
    elif work.refusal:
        frame.show_refusal()
    elif (patch := steering.chosen_patch(scenario)) is not None:
        steering.patch_controls(patch)
    elif plan is None or plan.scenario != scenario:
        check_settings(Study(scenario))
        with st.container(horizontal=True, vertical_alignment="center"):
            _asking_to_solve(is_first=plan is None)
            if not scenario.preserves:
                place_search(scenario, steering.click)
    elif scenario.preserves:
        plan_view.status(plan, work.earlier)
    else:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            name_and_save(is_title=True)
            if work.earlier and remembered(comparable, work.earlier, plan):
                change_line(work.earlier, plan)
            else:
                st.caption("Click a release or a patch to change the plan.", width="stretch")
            if work.can_undo:
                st.button("Undo", icon=":material/undo:", on_click=work.undo, help="The last step.")
            sites = territory_of(scenario).patches.find([release.patch for release in plan.releases])
            place_search(scenario, steering.click, sites.tolist())


def _asking_to_solve(*, is_first: bool) -> None:
    if is_first:
        st.info(
            "Say where, which beetle and what budgets in the side menu, then press **Solve**.",
            icon=":material/arrow_back:",
        )
    else:
        st.warning(
            "The settings have changed since this plan was made. Press **Solve** for a new one.",
            icon=":material/sync_problem:",
        )
