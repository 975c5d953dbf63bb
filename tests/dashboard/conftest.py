import pytest
import streamlit as st

from biocontrol.dashboard.widgets import map_view


@pytest.fixture
def maps(monkeypatch, harness):
    """The harness runs one page and sees no map. This holds each map's data by its key, and the page switched to."""
    mounted = {}
    monkeypatch.setattr(map_view, "_mount", lambda key, data, **_: mounted.update({key: data}))
    monkeypatch.setattr(st, "switch_page", lambda page: mounted.update(switched_to=page.title))
    return mounted
