"""The server's rooms, and the visitor as a room knows them."""

import threading
from functools import cache
from pathlib import Path

import streamlit as st

from biocontrol.dashboard.autosave.folders import new_token, root, write_private
from biocontrol.dashboard.autosave.session import current_visit
from biocontrol.rooms.registry import Person, Rooms

_starting = threading.Lock()


def rooms() -> Rooms:
    with _starting:
        return _rooms_in(root() / "rooms")


@cache
def _rooms_in(folder: Path) -> Rooms:
    return Rooms(folder, write_private)


def visitor() -> Person:
    """Return the visitor, who is known by their browser's cookie or, where there is no browser, for this session."""
    if visit := current_visit():
        return Person(visit.token, visit.by_owner)
    return Person(st.session_state.setdefault("token without a browser", new_token()))
