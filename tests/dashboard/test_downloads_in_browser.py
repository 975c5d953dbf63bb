"""What a browser offers to download, and what it says when a file cannot be made."""

import pytest
from playwright.sync_api import expect

from biocontrol.paths import ROOT
from tests.driving import button, server, settle, visit

pytestmark = pytest.mark.browser

PAGE = """
import streamlit as st

from biocontrol import InputError
from biocontrol.dashboard import frame
from biocontrol.dashboard.widgets.download import download


def refuse():
    raise InputError("There is no room")


st.session_state["framed"] = True
frame.begin("Tables")
st.dataframe({"Preserve": ["=1+1"]})
st.data_editor({"Preserve": ["=1+1"]})
download("Export", refuse, "plan.gpkg", "It fails.")
"""


def test_no_table_writes_its_own_csv_and_a_failed_download_says_why(browser, tmp_path):
    (tmp_path / "page.py").write_text(PAGE)
    with server(tmp_path / "page.py", folder=ROOT) as (address, _), visit(browser, address) as page:
        expect(page.locator("button[aria-label=Search]")).to_have_count(2)
        assert not page.locator("button[aria-label='Download as CSV']").count()
        settle(page)
        button(page, "Export").click()
        expect(page.get_by_test_id("stAlert")).to_contain_text("There is no room")
