"""Naming, keeping and downloading a plan."""

import re
from dataclasses import replace
from functools import partial

import streamlit as st

from biocontrol.dashboard.runtime.shared import remembered
from biocontrol.dashboard.widgets.controls import bound
from biocontrol.dashboard.widgets.download import download
from biocontrol.dashboard.widgets.map_view import movie_downloads
from biocontrol.dashboard.workspace import action, workspace
from biocontrol.files.exports.catalogue import UNNAMED, exports_for
from biocontrol.maps.plans import plan_movie
from biocontrol.planning.plans import Plan
from biocontrol.scenarios.scenario import about


def downloads(plan: Plan) -> None:
    work = workspace()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        bound(
            st.text_input,
            "Name of this plan",
            "name",
            work.name,
            lambda name: setattr(work, "name", name),
            max_chars=80,
            placeholder=UNNAMED,
            help="It heads the report and the other files.",
            width=360,
        )
        if given := plan.scenario.preserves:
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
        st.button(
            "Save for comparing",
            on_click=_save,
            icon=":material/bookmark:",
            help="Saved plans are on Compare, and go into the project file.",
        )
    name = work.name.strip() or UNNAMED
    stem = re.sub(r"\W+", "-", name).strip("-").lower() or "plan"
    with st.container(horizontal=True):
        for export in exports_for(plan).values():
            download(export.label, partial(export.make, plan, name), stem + export.ending, export.purpose)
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
        work.keep(st.session_state["name"], work.plan)
        st.toast("Saved. It is on Compare.", icon=":material/check:")
