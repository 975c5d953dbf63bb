"""The download button."""

import pytest
import streamlit as st

from biocontrol.dashboard.widgets.download import download


@pytest.mark.parametrize(
    ("name", "mime"),
    [("sites.CSV", "text/csv"), ("crew.gpx", "application/gpx+xml"), ("project.other", "application/octet-stream")],
)
def test_a_download_has_its_suffixs_type_and_is_not_made_until_asked_for(monkeypatch, name, mime):
    calls, made = [], []
    monkeypatch.setattr(st, "download_button", lambda *given, **named: calls.append((given, named)))
    download("Save", lambda: made.append(name) or b"whole", name, "To keep.", type="primary", icon=None)
    settings = {"help": "To keep.", "on_click": "ignore", "icon": None, "type": "primary"}
    (((label, make, *given), named),) = calls
    assert (label, given, named, made) == ("Save", [name, mime], settings, [])
    assert make() == b"whole"
