"""What the Files page shows of the kept work: other tabs', other browsers', what was set aside, and starting afresh."""

from datetime import UTC, datetime, timedelta

import streamlit as st

from biocontrol.dashboard.autosave import session
from biocontrol.dashboard.autosave.folders import WorkFolder, earlier_folders, visitor_folders
from biocontrol.dashboard.autosave.session import Visit
from biocontrol.dashboard.widgets.download import download
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import action
from biocontrol.errors import InputError

_TABS_IN_VIEW = 5


def how_it_is_kept() -> None:
    visit = session.current_visit()
    if visit and visit.trouble:
        st.write(plain(f"Your work is not being kept: {visit.trouble}. Save the project before you close this tab."))
    elif visit and visit.by_owner:
        st.write(
            "Your work is kept on this computer as you go, and comes back whenever you start Biocontrol. "
            "Save the project for a spare copy, or to pass it on."
        )
    else:
        st.write(
            "Your work is kept as you go, and comes back while this browser keeps its cookies, which may be only "
            "days. Save the project for a lasting copy, or to pass it on."
        )
        st.caption("If you started Biocontrol yourself, your own work is in the window that it opens as it starts.")


def kept_work() -> None:
    if not (visit := session.current_visit()):
        return
    folder = visit.tab.folder
    kept, unlisted = folder.tabs(), {visit.tab.name, *folder.twins(visit.tab.name)}
    others = [(name, changed) for name, changed in kept.items() if name not in unlisted]
    if others:
        st.subheader("Work from other tabs")
        st.caption("Each tab has its own. If you switch, this tab's is listed here in its place.")
        older = others[_TABS_IN_VIEW:]
        _switches(visit, others[:_TABS_IN_VIEW])
        if older:
            with st.expander("Older work"):
                _switches(visit, older)
    foreign = [*earlier_folders(), *visitor_folders()] if visit.by_owner else []
    _other_browsers(visit, foreign)
    aside = {path: about for one in (folder, *foreign) for path, about in one.files_set_aside().items()}
    if aside:
        st.subheader("Set aside")
        st.caption("This work could not be brought back. If a newer Biocontrol made it, open it there.")
        for path, (part, changed) in aside.items():
            label = f"The {part} of {_when(changed)}"
            download(label, path.read_bytes, path.name, "The file as it was found.", key=path.name)
    _fresh_start(visit, has_other_work=bool(kept.keys() - {visit.tab.name} or folder.files_set_aside()))


def _switches(visit: Visit, tabs: list[tuple[str, float]]) -> None:
    for name, changed in tabs:
        label = f"Switch to the work of {_when(changed)}"
        st.button(label, key=name, on_click=_switch, args=(visit, visit.tab.folder, name))


def _other_browsers(visit: Visit, folders: list[WorkFolder]) -> None:
    """Offer the owner the work that was kept under cookies, since some may be their own and its cookie lost."""
    found = {(folder, name): changed for folder in folders for name, changed in folder.tabs().items()}
    if not found:
        return
    with st.expander("Work from other browsers and earlier versions"):
        st.caption("Only you see this list, because you started Biocontrol.")
        latest_first = sorted(found, key=found.__getitem__, reverse=True)
        labels = {f"{_when(found[one])} ({one[1][:4]})": one for one in latest_first}
        folder, name = labels[st.selectbox("Last changed", labels)]
        with st.container(horizontal=True):
            st.button("Open a copy", on_click=_switch, args=(visit, folder, name))
            with st.popover("Delete"):
                st.button("Delete it for good", on_click=_delete, args=(folder, name))


def _fresh_start(visit: Visit, *, has_other_work: bool) -> None:
    st.subheader("Start afresh")
    times = st.session_state.get("fresh starts", 0)
    sure = st.checkbox("Delete my settings, preserves, uploads and plans", key=f"afresh {times}")
    everything = has_other_work and st.checkbox(
        "Also delete my closed tabs' work, and what was set aside", key=f"all afresh {times}", disabled=not sure
    )
    st.button(
        "Start afresh",
        icon=":material/delete:",
        disabled=not sure,
        on_click=_start_afresh,
        args=(visit, everything),
        help="This cannot be undone. Projects that you saved as files stay." if sure else "Tick the box first.",
    )


def _when(seconds: float) -> str:
    """Return a moment as it reads on the visitor's clock."""
    moment = datetime.fromtimestamp(seconds, UTC) - timedelta(minutes=st.context.timezone_offset or 0)
    return f"{moment.day} {moment:%B %Y, %H:%M}"


@action
def _switch(visit: Visit, folder: WorkFolder, name: str) -> None:
    session.switch_to(visit, folder, name)


@action
def _delete(folder: WorkFolder, name: str) -> None:
    try:
        folder.delete(name)
    except OSError as error:
        raise InputError(f"That work could not be deleted: {error.strerror}. Try again.") from error


@action
def _start_afresh(visit: Visit, everything: bool) -> None:
    st.session_state["fresh starts"] = st.session_state.get("fresh starts", 0) + 1
    try:
        session.start_afresh(visit, everything=everything)
    except OSError as error:
        raise InputError(f"Some of the other work could not be deleted: {error.strerror}. Try again.") from error
    st.toast("You have a fresh start.", icon=":material/check:")
