"""What a member of a room sees: the form to join, and the controls that send a plan."""

from contextlib import suppress

import streamlit as st

from biocontrol.dashboard.frame import page
from biocontrol.dashboard.room.people import rooms, visitor
from biocontrol.dashboard.solving import start_solving
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import Game, action, workspace
from biocontrol.errors import InputError
from biocontrol.rooms.room import LONGEST_NAME, Kind, Room
from biocontrol.scenarios.sections import Release

_PAGES = {"class": "challenge", "meeting": "plan"}
_JOINED = "room was joined"


def own_room(kind: Kind) -> Room | None:
    """Return the room of this kind that the visitor is a member of."""
    room = rooms().joined_by(visitor())
    return room if room and room.kind == kind else None


def joining() -> None:
    """Show a member their place in the room, and anyone else the form by which they join."""
    room, code = rooms().joined_by(visitor()), st.query_params.get("code", "")
    if room and st.session_state.pop(_JOINED, False):
        st.switch_page(page(_PAGES[room.kind]))
    if room and code.upper() in ("", room.code):
        st.title("You are in the room")
        entry = room.members[visitor().key].entry
        st.markdown(standing(room, entry.releases if entry else ()))
        with st.container(horizontal=True):
            if st.button("Go on with your plan", type="primary", help="Sending again replaces your entry."):
                st.switch_page(page(_PAGES[room.kind]))
            leave = action(rooms().leave)
            st.button("Leave the room", on_click=leave, args=(visitor(), room.code), help="Your entry is removed.")
        return
    st.title("Join a room")
    with st.form("join", border=False, width=420):
        st.text_input("The room's code", code, key="room code", max_chars=12, help="It is on the big screen.")
        st.text_input("Your team's name", key="team name", max_chars=LONGEST_NAME, help="Everyone will see it.")
        st.form_submit_button("Join", type="primary", on_click=_join, help="You need no account.")
    st.caption("To open a room of your own, go to Challenge for a class, or to Compare for a meeting.")


@action
def _join() -> None:
    work = workspace()
    room = rooms().join(visitor(), st.session_state["room code"], st.session_state["team name"])
    st.session_state[_JOINED] = True
    if room.kind == "meeting":
        _take_settings(room)
    else:
        work.game = Game(room.scenario)
        work.drop("challenge")


def _take_settings(room: Room) -> None:
    """Start on the room's settings. A plan that the member had is saved first, so that joining loses nothing."""
    work = workspace()
    if work.plan and not work.saved_as(work.plan):
        with suppress(InputError):
            work.keep(work.name or "Before the room", work.plan)
    work.decide(room.scenario)
    start_solving()


def standing(room: Room, releases: tuple[Release, ...]) -> str:
    """Return Markdown that names the team and its room, and says whether these releases are what it has sent."""
    member = room.members[visitor().key]
    if not member.entry:
        state = "Not sent yet."
    else:
        state = "Sent." if set(member.entry.releases) == set(releases) else "Changed since you sent it."
    return f"**{plain(member.name)}**, room {room.code}. {state}{' Entries have stopped.' * (not room.takes_entries)}"


def proposal_bar() -> None:
    """Show a member of a meeting the button that sends the plan on show."""
    if not (room := own_room("meeting")):
        return
    work = workspace()
    is_ready = work.plan is not None and work.plan.scenario == work.scenario and "solve" not in work.tickets
    with st.container(horizontal=True, vertical_alignment="center", key="proposal"):
        st.markdown(standing(room, work.plan.releases if work.plan else ()), width="stretch")
        st.button(
            "Back to the room's settings",
            type="tertiary",
            on_click=action(_take_settings),
            args=(room,),
            help="Start your proposal again. This plan is saved first.",
        )
        st.button(
            "Send our proposal",
            type="primary",
            icon=":material/send:",
            disabled=not is_ready,
            on_click=_propose,
            args=(room.code,),
            help="It goes to the big screen with its region, budgets and kept sites, in place of your last.",
        )


@action
def _propose(code: str) -> None:
    if plan := workspace().plan:
        rooms().send(visitor(), code, plan.releases, plan.scenario)
