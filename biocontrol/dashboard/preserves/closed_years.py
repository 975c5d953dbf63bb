"""The years that are closed, with what was planned beside what was done, and the way to reopen one."""

import streamlit as st

from biocontrol.dashboard.solving import start_solving
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import action, workspace
from biocontrol.outcomes.preserves.history import history_table
from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship import record
from biocontrol.stewardship.closing import reopen


def closed_years(scenario: Scenario) -> None:
    years = [closed.year for closed in record.closed_years(scenario)]
    if not years:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.subheader("Closed years: done, of planned", width="stretch")
        with st.popover("Reopen a year", help="To correct a survey or a count of trees, edit its own tab instead."):
            st.caption("Its work goes back into the form, as does that of any later year. Nothing is lost.")
            for year in reversed(years):
                st.button(f"Reopen {year}", on_click=_reopen, args=(scenario, year), width="stretch")
    st.table(history_table(scenario).map(plain), hide_index=True, border="horizontal")


@action
def _reopen(scenario: Scenario, year: int) -> None:
    work, (opened, sheets) = workspace(), reopen(scenario, year)
    work.adopt(opened)
    work.sheets = work.sheets | sheets
    start_solving()
