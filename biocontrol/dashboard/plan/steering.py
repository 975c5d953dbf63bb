"""Steering a plan on its own map: keeping, moving, forbidding and adding releases."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from biocontrol import clock
from biocontrol.dashboard.solving import follow
from biocontrol.dashboard.widgets.text import message, plain
from biocontrol.dashboard.workspace import workspace
from biocontrol.errors import InputError
from biocontrol.planning import steering
from biocontrol.scenarios.editing import unmarked
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.territories import territory_of
from biocontrol.words import upper_first

_CHOSEN, _MOVING, _REFUSAL = "patch to steer", "release to move", "refused steering"


def chosen_patch(scenario: Scenario) -> int | None:
    """Return the index of the patch that the visitor has clicked, unless it is not on this land."""
    name = st.session_state.get(_CHOSEN)
    patch = -1 if name is None or scenario.preserves else territory_of(scenario).patches.find([name])[0]
    return None if patch < 0 else int(patch)


def _choose(name: str | None, moving: Release | None = None) -> None:
    st.session_state[_CHOSEN], st.session_state[_MOVING] = name, moving


def click(patch: int) -> None:
    """Choose a patch or, if a release is being moved, put that release there."""
    scenario, moving = workspace().scenario, st.session_state.get(_MOVING)
    name = territory_of(scenario).patches.ids[patch]
    if moving and name != moving.patch:
        _decide(steering.keep, Release(name, moving.year), moving, leaving=(moving,))
    else:
        _choose(None if name == st.session_state.get(_CHOSEN) else name)


def _decide(decision: Callable[..., Scenario], *arguments: Any, leaving: tuple[Release, ...] = ()) -> None:
    """Apply a decision to the settings, and have the plan follow. A refusal is shown beside the controls."""
    work = workspace()
    try:
        work.decide(decision(work.scenario, *arguments))
    except InputError as error:
        st.session_state[_REFUSAL] = str(error)
        return
    _choose(None)
    follow(work, leaving)


def _button(label: str, help: str, decision: Callable[..., Scenario], *arguments: Any) -> None:
    st.button(label, help=help, on_click=_decide, args=(decision, *arguments))


def patch_controls(patch: int) -> None:
    """Show, in one row, the chosen patch and all that can be done with it."""
    with st.container(key="moves"):
        with st.container(horizontal=True, vertical_alignment="center"):
            _row(patch)
        if refusal := st.session_state.pop(_REFUSAL, None):
            st.error(message(refusal), icon=":material/block:")


def _row(patch: int) -> None:
    work = workspace()
    scenario, patches = work.scenario, territory_of(work.scenario).patches
    name, sites, place = patches.ids[patch], scenario.sites, patches.places([patch])[0]
    kept = [Release(*one) for one in (*sites.required, *sites.kept) if one[0] == name]
    planned = [one for one in (work.plan.releases if work.plan else ()) if one.patch == name]
    release, past = next(iter([*kept, *planned]), None), [year for one, year in sites.past if one == name]
    if moving := st.session_state.get(_MOVING):
        st.markdown(f"**Click the map to move the release of {moving.year} there.**", width="stretch")
    else:
        st.markdown(
            f"**{plain(f'Release of {release.year}, {place}' if release else upper_first(place))}**", width="stretch"
        )
        if name in sites.forbidden:
            _button("Allow", "Plans may release here again.", unmarked, name)
        elif release:
            if kept:
                _button("Let go", "Plans no longer have to keep this release.", unmarked, name)
            else:
                _button("Keep", "Every later plan is made around this release.", steering.keep, release)
            st.button("Move", on_click=_choose, args=(name, release), help="Then click its new place.")
        else:
            _adding(scenario, name, past)
        if name not in sites.forbidden:
            _button("Forbid", "No plan releases here, in any year.", steering.forbid, name)
        if past:
            _button("Remove the past release", "It was entered by mistake.", steering.with_past_releases, name, [])
    st.button("Cancel" if moving else "Done", on_click=_choose, args=(None,), help="Go back to the whole plan.")


def _adding(scenario: Scenario, name: str, past: list[int]) -> None:
    time = scenario.time
    gone = [year for year in range(min(clock.today().year, time.end), time.start - 1, -1) if year not in time.releases]
    year = st.selectbox(
        "Year",
        [*sorted(time.releases), *gone],
        format_func=lambda year: str(year) if year in time.releases else f"{year}: made",
        label_visibility="collapsed",
        width=130,
        help="A year of the plan, or one in which you have already released here.",
    )
    if year in time.releases:
        _button("Add a release", "It is kept, and other releases give way.", steering.keep, Release(name, year))
    else:
        _button("Add a past release", "It costs nothing now.", steering.with_past_releases, name, [*past, year])
