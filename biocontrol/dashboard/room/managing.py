"""The owner's controls of a room."""

from collections.abc import Mapping

import streamlit as st

from biocontrol.dashboard.room.people import rooms, visitor
from biocontrol.dashboard.widgets.controls import bound
from biocontrol.dashboard.widgets.download import download
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import action, workspace
from biocontrol.planning.plans import Plan
from biocontrol.progress import silent
from biocontrol.rooms import results
from biocontrol.rooms.room import Room


def room_controls(room: Room, others: Mapping[str, Plan] | None) -> None:
    """Show the controls. `others` holds the plans that a class is ranked against, and is None until they are made."""
    owner = visitor()
    if room.kind == "class":
        st.button(
            "Hide the ranking" if room.is_revealed else "Reveal the ranking",
            type="secondary" if room.is_revealed else "primary",
            width="stretch",
            on_click=action(rooms().reveal),
            args=(owner, room.code, not room.is_revealed),
            help="Entries stop while it is shown.",
        )
    bound(
        st.toggle,
        "Take entries",
        "takes entries",
        room.takes_entries,
        lambda wanted: rooms().take_entries(owner, room.code, wanted),
        help="Teams keep their plans either way.",
    )
    with st.popover("Manage the room", width="stretch", icon=":material/tune:", help="Teams, results and closing."):
        _one_team(room)

        def csv() -> str:
            own = results.rivals(room.scenario, silent) if others is None else others
            return results.results_csv(room, own)

        download("Results as CSV", csv, f"room-{room.code}.csv", "Every entry.", disabled=not room.entries)
        sure = st.checkbox("Delete all its entries", key=f"closing {room.code}", help="Download the results first.")
        close = action(rooms().close)
        st.button("Close the room", disabled=not sure, on_click=close, args=(owner, room.code), help="It is for good.")


def _one_team(room: Room) -> None:
    names = sorted((member.name for member in room.members.values()), key=str.casefold)
    name = st.selectbox("Team", names, index=None, key="team to manage", help="For the two buttons below it.")
    with st.container(horizontal=True):
        st.button(
            "Keep as a saved plan",
            disabled=name not in room.entries,
            on_click=_keep,
            args=(room, name),
            help="It goes to Compare, and stays when the room is closed.",
        )
        st.button(
            "Remove",
            disabled=not name,
            on_click=action(rooms().remove),
            args=(visitor(), room.code, name),
            help="Its entry goes, and its name is free again.",
        )


@action
def _keep(room: Room, name: str) -> None:
    saved = workspace().keep(name, results.EntryPlans(room, [name])[name])
    st.toast(plain(f"Saved as “{saved}”. It is on Compare."), icon=":material/check:")
