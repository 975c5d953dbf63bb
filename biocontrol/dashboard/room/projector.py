"""The owner's view of a room, made for a projector: how to join, the entries as they come, and the results."""

from collections.abc import Mapping
from functools import partial
from html import escape

import pandas as pd
import streamlit as st

from biocontrol.dashboard import frame
from biocontrol.dashboard.compare.side_by_side import side_by_side
from biocontrol.dashboard.room.invitation import invitation
from biocontrol.dashboard.room.managing import room_controls
from biocontrol.dashboard.room.people import rooms
from biocontrol.dashboard.runtime.shared import SOLVES, remembered
from biocontrol.dashboard.widgets.map_view import layer_map
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.widgets.waiting import in_background
from biocontrol.dashboard.workspace import workspace
from biocontrol.maps.layers import choices_layer
from biocontrol.outcomes.figures import NO_PROOF, outcome_of
from biocontrol.planning.plans import Plan
from biocontrol.rooms import results
from biocontrol.rooms.room import SOLVER, Room
from biocontrol.words import counted, upper_first

_POLL_SECONDS = 0.7
_RIVALS = "rivals of the class"


def projector(room: Room) -> None:
    _watch(room.code, room.changed_at)
    left, right = st.columns([2, 5], gap="large")
    with right, st.container(key="projector"):
        if trouble := rooms().troubles.get(room.code):
            st.warning(plain(f"This room would not outlast a restart, as it cannot be saved: {trouble}."))
        others = _class(room) if room.kind == "class" else _meeting(room)
    with left:
        invitation(room)
        room_controls(room, others)


@st.fragment(run_every=_POLL_SECONDS)
def _watch(code: str, shown_at: float) -> None:
    """Draw the page again whenever the room has changed."""
    if rooms().find(code).changed_at != shown_at:
        st.rerun()


def _teams(room: Room) -> None:
    """Show every team in large type, with a tick if it has sent a plan."""
    st.title(
        f"{len(room.entries)} of {counted(len(room.members), 'team')} sent" if room.members else "Waiting for teams"
    )
    tiles = (
        f'<li class="bc-sent">✓ <bdi>{escape(one.name)}</bdi></li>'
        if one.entry
        else f"<li><bdi>{escape(one.name)}</bdi></li>"
        for one in room.members.values()
    )
    if room.members:
        st.html(f'<ul class="bc-teams" style="--teams: {len(room.members)}">{"".join(tiles)}</ul>')


def _table(table: pd.DataFrame, room: Room) -> None:
    st.table(table.map(plain), hide_index=True, border="horizontal")
    found = remembered(outcome_of, room.scenario, ())
    premise = f"This is a what-if, in which {found.premise}." if found.field else found.optimism
    st.caption(plain(f"{premise} {NO_PROOF}"))


def _class(room: Room) -> Mapping[str, Plan] | None:
    """Show a class, and return the plans that it is ranked against once those are made."""
    work = workspace()
    if not room.is_revealed:
        if _RIVALS not in work.tickets or work.tickets[_RIVALS].job.key[1] != (room.scenario,):
            work.start(_RIVALS, SOLVES, results.rivals, room.scenario)
        _teams(room)
        return work.result(_RIVALS)
    st.title("The ranking")
    if not (others := in_background(_RIVALS, results.rivals, room.scenario)):
        return None
    ranking = results.class_ranking(room, others)
    teams = [name for name in ranking["Team"] if name in room.entries]
    plans = results.EntryPlans(room, teams, others)
    layer = choices_layer(room.scenario, results.votes(room), "Where the class released", "teams", others[SOLVER])
    views = {
        "Scores": partial(_table, ranking, room),
        "The class and the solver": partial(layer_map, layer, key="room map", height=900),
        "Side by side": partial(_pair, plans, [*teams[:1], SOLVER]),
    }
    frame.tabs(views, key="class")
    return others


def _pair(plans: Mapping[str, Plan], first: list[str]) -> None:
    if len(plans) < 2:
        st.info("Two proposals are needed.")
    else:
        side_by_side(plans, "room pair", first if len(first) == 2 else None)


def _meeting(room: Room) -> Mapping[str, Plan]:
    if not room.entries:
        _teams(room)
        return {}
    st.title(f"{counted(len(room.entries), 'proposal')} from {counted(len(room.members), 'team')}")
    names = list(room.entries)
    views = {
        "Proposals": partial(_table, results.proposals(room), room),
        "Where they agree": partial(_agreement, room),
        "Side by side": partial(_pair, results.EntryPlans(room, names), names[:2]),
    }
    frame.tabs(views, key="meeting")
    return {}


def _agreement(room: Room) -> None:
    places, (left, right) = results.agreed_places(room), st.columns([2, 3])
    with left:
        lines = [
            f"- {plain(upper_first(place))}: **{count} of {len(room.entries)}**" for place, count in places.items()
        ]
        st.markdown("\n".join(lines) or "There is no place yet on which most proposals agree.")
    with right:
        layer = choices_layer(room.scenario, results.votes(room), "Releases here or close by", "proposals")
        layer_map(layer, key="room map", height=900)
