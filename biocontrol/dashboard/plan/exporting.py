"""Naming, keeping and downloading a plan."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from biocontrol.dashboard import frame
from biocontrol.dashboard.runtime.shared import remembered
from biocontrol.dashboard.widgets.controls import bound
from biocontrol.dashboard.widgets.download import download
from biocontrol.dashboard.widgets.map_view import movie_downloads
from biocontrol.dashboard.workspace import Workspace, action, workspace
from biocontrol.files.exports.catalogue import UNNAMED, Export, exports_for
from biocontrol.files.inputs.pending_file import rows_left_out
from biocontrol.maps.plans import plan_movie
from biocontrol.planning.plans import Plan
from biocontrol.scenarios.scenario import about
from biocontrol.territories import territory_of
from biocontrol.words import upper_first

_SAVED = "plan was saved"
_LONGEST_PLACE = 40


def name_and_save(*, is_title: bool = False) -> None:
    """Show the plan's name, which may stand as the page's title, and the button that saves the plan under it."""
    work = workspace()
    bound(
        st.text_input,
        "Name of this plan",
        "name",
        work.name,
        lambda name: setattr(work, "name", name),
        max_chars=80,
        placeholder=_name(work),
        label_visibility="collapsed" if is_title else "visible",
        help="It heads the report and the other files.",
        width=230 if is_title else 360,
    )
    help = "Keep this plan under its name, and set it beside the others on Compare."
    st.button("Save", icon=":material/bookmark:", disabled=not work.plan, on_click=_save, help=help)
    if st.session_state.pop(_SAVED, False):
        st.switch_page(frame.page("compare"))


def _name(work: Workspace) -> str:
    """Return the name that the visitor gave, or else one that says where the plan is."""
    scenario = work.plan.scenario if work.plan else work.scenario
    place = upper_first(territory_of(scenario).words.name)
    return work.name.strip() or (UNNAMED if scenario.kind.name != "range" or len(place) > _LONGEST_PLACE else place)


def downloads(plan: Plan) -> None:
    if given := plan.scenario.preserves:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            described = about("preserves.trust")
            bound(
                st.text_input,
                described.label,
                "trust",
                given.trust,
                _name_trust,
                max_chars=120,
                help=described.help,
                width=300,
            )
            name_and_save()
    name, exports = _name(workspace()), exports_for(plan)
    stem = re.sub(r"\W+", "-", name).strip("-").lower() or "plan"

    told = replace(plan, warnings=(*rows_left_out(workspace().uploads, plan.scenario), *plan.warnings))

    def offer(export: Export, **more: Any) -> None:
        download(export.label, partial(export.make, told, name), stem + export.ending, export.purpose, **more)

    in_sight = ("report", "xlsx", "csv") if given else ("report", "xlsx")
    with st.container(horizontal=True):
        for key in in_sight:
            offer(exports[key])
        with st.popover("Download the data", icon=":material/download:", help="For tables, GPS units and maps."):
            for key, export in exports.items():
                if key not in in_sight:
                    offer(export, width="stretch")
        movie_downloads(remembered(plan_movie, plan), key="movie files")
    st.caption("To share your work, or carry it to another computer, save the project on Files.")


def _name_trust(name: str) -> None:
    """Give the name to the settings and to the plan, which stays valid since a name changes no result."""
    work = workspace()
    if work.scenario.preserves:
        work.change(preserves={"trust": name})
    if work.plan:
        work.show(replace(work.plan, scenario=work.plan.scenario.replace(preserves={"trust": name})), work.earlier)


@action
def _save() -> None:
    work = workspace()
    if work.plan:
        work.name = st.session_state["name"]
        work.name = work.keep(_name(work), work.plan)
        st.session_state[_SAVED] = True
        frame.open_tab("compare", "Saved plans")
