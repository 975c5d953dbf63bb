"""The button that opens a room."""

import streamlit as st

from biocontrol.dashboard.frame import page
from biocontrol.dashboard.room.people import rooms, visitor
from biocontrol.dashboard.workspace import action
from biocontrol.rooms.results import prepare
from biocontrol.rooms.room import Kind
from biocontrol.rooms.settings import shared_settings
from biocontrol.scenarios.scenario import Scenario

LEFT_OUT = "left out of the room"
_HELP = {
    "class": "Teams join on their phones, play this challenge and send their plans to your screen.",
    "meeting": "Groups join on these settings, make their own proposals and send them to your screen.",
}


def open_room_button(kind: Kind, scenario: Scenario) -> None:
    """Offer to open a room on these settings, or to go to one's own. A member of another's room gets neither."""
    if rooms().owned_by(visitor()):
        is_new = st.session_state.pop("room was opened", False)
        if is_new or st.button("Show the room", icon=":material/groups:", help="Your room is open."):
            st.switch_page(page("room"))
    elif not rooms().joined_by(visitor()):
        st.button("Open a room", icon=":material/groups:", on_click=_open, args=(kind, scenario), help=_HELP[kind])


@action
def _open(kind: Kind, scenario: Scenario) -> None:
    shared, st.session_state[LEFT_OUT] = shared_settings(scenario)
    with st.spinner("Opening the room…"):
        prepare(shared)
    rooms().open(visitor(), kind, scenario)
    st.session_state["room was opened"] = True
