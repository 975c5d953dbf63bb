"""Saving, opening and sharing."""

import streamlit as st

from biocontrol.dashboard.autosave.view import how_it_is_kept, kept_work
from biocontrol.dashboard.frame import address_of
from biocontrol.dashboard.widgets.download import download
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import action, explaining, workspace
from biocontrol.errors import InputError
from biocontrol.files.reading import Upload
from biocontrol.files.reading.upload import MAX_UPLOAD_BYTES, MEGABYTE
from biocontrol.files.saved import link
from biocontrol.files.saved.project import SUFFIX, Project, project_file, read_project
from biocontrol.files.saved.scenario_file import read_scenario, scenario_toml
from biocontrol.scenarios.scenario import Scenario
from biocontrol.words import counted, listing


def saving() -> None:
    work = workspace()
    left, right = st.columns(2, gap="large")
    with left:
        st.subheader("Save")
        how_it_is_kept()
        project = work.project()
        with st.container(horizontal=True):
            download(
                "Save project",
                lambda: project_file(project),
                f"project.{SUFFIX}",
                "Settings, preserves, uploads and plans in one file, which reopens to the same numbers.",
                type="primary",
            )
            download(
                "Save settings only",
                lambda: settings_file(project.scenario),
                "scenario.toml",
                "A text file that also runs on the command line: `biocontrol solve scenario.toml`",
            )
        st.subheader("Share the settings")
        _link(work.scenario)
    with right:
        with explaining():
            _opening()
        kept_work()


def settings_file(scenario: Scenario) -> bytes:
    """Return the settings as a file, unless it would be too large to open."""
    content = scenario_toml(scenario).encode()
    if len(content) > MAX_UPLOAD_BYTES:
        raise InputError(
            f"With your land, the settings are larger than the {MAX_UPLOAD_BYTES // MEGABYTE} MB that can be opened "
            "again. Use Save project."
        )
    return content


def _link(scenario: Scenario) -> None:
    try:
        text, left_out = link.encode(scenario)
    except InputError as error:
        st.info(plain(str(error)))
        return
    st.code(f"{address_of('plan')}?settings={text}", None)
    private = f" It leaves out your {listing(left_out)}, so results may differ." if left_out else ""
    st.caption(
        f"Copy it with the button at its right. It works wherever that address reaches a running Biocontrol.{private}"
    )


def _opening() -> None:
    st.subheader("Open")
    given = st.file_uploader(
        "A saved project or settings file",
        key=f"open {st.session_state.get('files opened', 0)}",
        help=f"A .{SUFFIX} file from Save project, or a .toml file.",
    )
    if given is None:
        return
    content = given.getvalue()
    opened: Project | Scenario
    if content.startswith(b"PK") or given.name.lower().endswith(SUFFIX):
        opened = read_project(given.name, content)
        plans = len(opened.plans) + (opened.plan is not None and opened.plan not in opened.plans.values())
        holds = f"{counted(plans, 'plan')} and {counted(len(opened.uploads), 'upload')}"
        st.info(plain(f"This project holds {holds}. It will replace your settings, plans and uploads."))
    else:
        opened = read_scenario(Upload(given.name, content))
        st.info("These settings will replace yours. Your plans stay.")
    st.button(
        "Open", type="primary", on_click=_open, args=(opened,), help="Save first if you want to keep what you have."
    )


@action
def _open(opened: Project | Scenario) -> None:
    if isinstance(opened, Project):
        workspace().open(opened)
    else:
        workspace().adopt(opened)
    st.session_state["files opened"] = st.session_state.get("files opened", 0) + 1
    st.toast("Opened. Go on to Plan.", icon=":material/check:")
