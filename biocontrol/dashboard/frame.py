"""What surrounds every page."""

from collections.abc import Callable, Mapping
from pathlib import Path

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from biocontrol.dashboard.autosave import session as autosave
from biocontrol.dashboard.solving import collect_plan
from biocontrol.dashboard.workspace import Workspace, action, complain, explaining, workspace
from biocontrol.files.saved import link
from biocontrol.paths import ROOT
from biocontrol.scenarios.scenario import Scenario

MENU = {
    "": ("home", "preserves", "plan"),
    "Refine": ("compare", "files"),
    "Evidence": ("evidence", "landscape"),
    "Teach": ("learn", "challenge", "room", "experiments"),
}
PAGES = tuple(name for names in MENU.values() for name in names)
FORMER_PAGES = ("sites",)
"""These addresses still work, and lead to the page that has taken their place."""
_ASSETS = Path(__file__).with_name("assets")
_STYLE = _ASSETS / "style.css"
_SCRIPT = (_ASSETS / "frame.js").read_text("utf-8")
_ICON = _ASSETS / "icon.png"


def page(name: str) -> StreamlitPage:
    return st.Page(
        ROOT / "pages" / f"{name}.py",
        title=name.capitalize(),
        url_path=name,
        default=name == "home",
        visibility="hidden" if name in FORMER_PAGES else "visible",
    )


def navigation() -> StreamlitPage:
    st.session_state["framed"] = True
    menu = MENU | {"": (*MENU[""], *FORMER_PAGES)}
    return st.navigation({group: [page(name) for name in names] for group, names in menu.items()}, position="top")


def run_page() -> None:
    """Run the page that the visitor asked for, and save whatever it changed."""
    navigation().run()
    autosave.save()


def begin(title: str) -> Workspace:
    """Set up a page and return the visitor's workspace. Every page calls this first."""
    if "framed" not in st.session_state:
        # On a fresh server, a deep link runs the page without app.py. Declaring the navigation ends that.
        navigation()
        st.rerun()
    st.set_page_config(f"{title} · Biocontrol", str(_ICON), layout="wide")
    st.html(_STYLE)
    if st.context.url:
        st.components.v2.component("biocontrol_frame", js=_SCRIPT)(key="frame-script", data=(*PAGES, *FORMER_PAGES))
    st.session_state["page title"] = title
    autosave.connect(by_link="preset" in st.query_params or "settings" in st.query_params)
    work = workspace()
    _follow_link()
    collect_plan(work)
    work.said.clear()
    autosave.notices()
    with st.container():
        show_refusal()
    return work


def show_refusal() -> None:
    """Say once why the visitor's last action was refused, if it was."""
    work = workspace()
    if work.refusal:
        complain(work.refusal)
    work.refusal = ""


def tabs(views: Mapping[str, Callable[[], None]], *, key: str) -> None:
    """Show `views` as tabs, and run only the open one.

    It is still open when the visitor comes back to the page, and when other tabs have come or gone.
    """
    widget, memory, titles = f"{key} tabs", f"last {key} tab", f"titles of the {key} tabs"
    is_new = widget not in st.session_state or st.session_state.get(titles, [*views]) != [*views]
    if is_new and memory in st.session_state:
        st.session_state[widget] = st.session_state[memory]
    st.session_state[titles] = [*views]
    shown = st.tabs(list(views), key=widget, on_change="rerun")
    for tab, (title, view) in zip(shown, views.items(), strict=True):
        if tab.open:
            st.session_state[memory] = title
            with tab, explaining():
                view()


def open_tab(key: str, title: str) -> None:
    """Have the `tabs` with this key open on one title when their page is next visited."""
    st.session_state[f"last {key} tab"] = title


def address_of(name: str) -> str:
    """Return the address of a page, as this visitor reaches the server."""
    here = (st.context.url or "").rstrip("/")
    root, _, last = here.rpartition("/")
    return f"{root if last in PAGES else here}/{name}"


@action
def _follow_link() -> None:
    """Adopt the preset or settings in the page's address, and remove them from it.

    They are taken only once, since the address does not follow later changes.
    """
    if preset := st.query_params.pop("preset", None):
        wanted = Scenario.preset(preset)
        workspace().adopt(workspace().on(preset) if wanted.preserves else wanted)
    if settings := st.query_params.pop("settings", None):
        scenario = link.decode(settings)
        if scenario.preserves:  # A link holds no land and no work plan, so the visitor's own stay.
            own = workspace().on("preserves")
            scenario = scenario.replace(preserves=own.preserves, work=own.work)
        workspace().adopt(scenario)
