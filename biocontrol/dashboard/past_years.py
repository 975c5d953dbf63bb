"""The notice for work whose first year is over, with the way on from there."""

import streamlit as st

from biocontrol import clock
from biocontrol.dashboard import frame
from biocontrol.dashboard.solving import start_solving
from biocontrol.dashboard.workspace import action, workspace
from biocontrol.planning.checks import past_years
from biocontrol.scenarios.editing import starting_in
from biocontrol.scenarios.scenario import Scenario

CLOSE_TAB = "Close the year"


def past_years_notice(scenario: Scenario) -> None:
    """Say so if the first year has passed. Offer to close it or, if nothing was decided or done, to start later."""
    if not past_years(scenario):
        return
    first, later = min(scenario.time.releases), starting_in(scenario, clock.coming_season())
    with st.container(horizontal=True, vertical_alignment="center", key="past-years"):
        st.warning(f"This work begins in {first}, and it is now {clock.today().year}.", icon=":material/event:")
        given = scenario.preserves
        if given and given.land and st.button(f"Close {first}", type="primary", help="Say what was done in it."):
            st.session_state.pop("preserves tabs", None)
            st.session_state["last preserves tab"] = CLOSE_TAB
            st.switch_page(frame.page("preserves"))
        if later != scenario and not scenario.work.kept and not (given and given.history):
            st.button(
                f"Start in {min(later.time.releases)}",
                on_click=_start_later,
                args=(later,),
                help="The same settings, with the years moved on.",
            )


@action
def _start_later(scenario: Scenario) -> None:
    workspace().adopt(scenario)
    if workspace().plan:
        start_solving()
