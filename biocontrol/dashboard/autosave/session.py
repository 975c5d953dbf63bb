"""Tying a Streamlit session to its kept work, by cookies that name the browser, its last tab and the owner."""

import threading
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import streamlit as st
from streamlit import runtime
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx

from biocontrol.dashboard.autosave.arrival import Arrival, copy_for_owner, tab_for
from biocontrol.dashboard.autosave.folders import WorkFolder, new_token, owner_folder
from biocontrol.dashboard.autosave.launch_key import KEY_PARAMETER
from biocontrol.dashboard.autosave.owner import is_owner, owner_token
from biocontrol.dashboard.autosave.tabs import OpenTabs, Tab
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import Workspace

COOKIE = "biocontrol"
OWNER_COOKIE = "biocontrol_owner"
_TAB_PARAMETER = "tab"
_NOTICE_SECONDS = 3
_HERE = Path(__file__).parent
_SCRIPT = "\n".join(path.read_text("utf-8") for path in (_HERE.parent / "assets" / "clipboard.js", _HERE / "tab.js"))
_starting = threading.Lock()


@dataclass
class Visit:
    """A Streamlit session's record of its browser and tab. `notice` is the page's place for a warning."""

    token: str
    tab: Tab
    work_is_back: bool = False
    refuses_cookies: bool = False
    notice: DeltaGenerator | None = None

    @property
    def by_owner(self) -> bool:
        return self.tab.folder == owner_folder()

    @property
    def trouble(self) -> str:
        """Return why the work is not being kept, or "" if it is. The owner's work is found without cookies."""
        return "this browser refuses cookies" if self.refuses_cookies and not self.by_owner else self.tab.trouble

    def show(self, tab: Tab) -> None:
        self.tab, st.session_state["workspace"] = tab, tab.work


def current_visit() -> Visit | None:
    """Return this session's visit, or None where there is no browser, as under Streamlit's test harness."""
    return st.session_state.get("visit")


def connect(*, by_link: bool) -> None:
    """Bring the work back on a session's first run, and have it saved from then on."""
    if not st.context.url:
        return
    visit = current_visit()
    if not visit:
        visit = st.session_state["visit"] = _first_visit(by_link=by_link)
    for name in KEY_PARAMETER, _TAB_PARAMETER:
        st.query_params.pop(name, None)
    visit.show(_open_tabs().keep_open(visit.tab, _session()))
    cookies = {OWNER_COOKIE: owner_token()} if visit.by_owner else {}
    st.html(_HERE / "tab.css")
    st.components.v2.component("biocontrol_tab", js=_SCRIPT)(
        key="tab-script",
        data={"cookie": COOKIE, "token": visit.token, "tab": visit.tab.name, "others": cookies, "run": new_token()},
        on_again_change=lambda: None,
        on_blocked_change=lambda: setattr(visit, "refuses_cookies", True),
    )


def notices() -> None:
    """Say once that the work is back, and that it is not being kept for as long as that is so."""
    if not (visit := current_visit()):
        return
    if visit.work_is_back:
        visit.work_is_back = False
        st.toast("Your work is back. To start afresh, go to Files.", icon=":material/history:")
    visit.notice = st.empty()
    _show_trouble(visit)


def save() -> None:
    """Save the work once the page is drawn, so that a failure is told with the change that it concerns."""
    if visit := current_visit():
        visit.tab.save()
        _show_trouble(visit)


def _show_trouble(visit: Visit) -> None:
    if visit.notice and visit.trouble:
        with visit.notice.container():
            _warning(visit)
    elif visit.notice:
        visit.notice.empty()


@st.fragment(run_every=_NOTICE_SECONDS)
def _warning(visit: Visit) -> None:
    if visit.trouble:
        advice = "Save the project on Files before you close this tab."
        st.warning(plain(f"Your work is not being kept: {visit.trouble}. {advice}"))


def switch_to(visit: Visit, folder: WorkFolder, name: str) -> None:
    """Show another tab's work, or a copy of it if it is in another folder. This tab's work stays on disk."""
    tabs, is_own = _open_tabs(), folder == visit.tab.folder
    tabs.close(visit.tab)
    visit.show(tabs.open(folder, name, _session()) if is_own else copy_for_owner(folder, name, tabs, _session()))
    visit.work_is_back = not visit.tab.is_blank


def start_afresh(visit: Visit, *, everything: bool) -> None:
    """Delete this tab's work and, with `everything`, that of this person's other tabs and what was set aside."""
    tab = visit.tab
    tab.replace_work(Workspace())
    visit.show(tab)
    if everything:
        for name in tab.folder.tabs().keys() - {tab.name}:
            tab.folder.delete(name)
        for path in tab.folder.files_set_aside():
            path.unlink(missing_ok=True)


def _first_visit(*, by_link: bool) -> Visit:
    cookies, asked = st.context.cookies, st.query_params
    by_owner = is_owner(asked.get(KEY_PARAMETER, ""), cookies.get(OWNER_COOKIE, ""), st.context.ip_address, _host())
    page = Arrival.of(cookies.get(COOKIE, ""), asked.get(_TAB_PARAMETER, ""), by_owner=by_owner, by_link=by_link)
    tab = tab_for(page, _open_tabs(), _session())
    return Visit(page.token, tab, work_is_back=not tab.is_blank)


def _host() -> str:
    return st.get_option("server.address") or "localhost"


def _session() -> str:
    context = get_script_run_ctx()
    assert context
    return context.session_id


def _open_tabs() -> OpenTabs:
    with _starting:
        return _started()


@cache
def _started() -> OpenTabs:
    tabs = OpenTabs(runtime.get_instance().is_active_session)
    tabs.start()
    return tabs
