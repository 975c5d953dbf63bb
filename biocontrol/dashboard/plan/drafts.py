"""Releases that came from a file or from an earlier version's drawing, and are not yet part of the plan."""

import streamlit as st

from biocontrol.dashboard.solving import start_solving
from biocontrol.dashboard.workspace import action, workspace
from biocontrol.planning.plans import evaluate
from biocontrol.scenarios.editing import with_kept
from biocontrol.stewardship.editing import keeping_releases
from biocontrol.territories.preserves.patches import point_of
from biocontrol.words import counted


def draft_offer() -> None:
    """Offer to score the visitor's own releases, or to plan around them."""
    work = workspace()
    if work.draft:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(f"**Your own list** has {counted(len(work.draft), 'release')}.", width="stretch")
            st.button("Show it as it is", on_click=_show, help="It is scored, even if it breaks a budget.")
            st.button("Plan around it", on_click=_keep, help="Its releases are kept, and the budgets are filled.")
            st.button("Discard it", on_click=setattr, args=(work, "draft", ()), help="The plan does not change.")
    if work.scenario.preserves and (closed := work.scenario.sites.forbidden):
        st.button(
            f"Allow releases on the {counted(len(closed), 'spot')} that you forbade",
            on_click=action(lambda: work.change(sites={"forbidden": []})),
            help="They are the crosses on the map.",
        )


@action
def _show() -> None:
    work = workspace()
    plan = evaluate(work.draft, work.scenario)
    work.decide(work.scenario, plan)
    work.draft = ()


@action
def _keep() -> None:
    work = workspace()
    scenario = work.scenario
    if scenario.preserves:
        work.decide(keeping_releases(scenario, [(*point_of(patch), year) for patch, year in work.draft]))
    else:
        work.decide(with_kept(scenario, work.draft))
    work.draft = ()
    start_solving()
