"""Marking patches on the map, and drawing a plan by hand."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import streamlit as st

from biocontrol import clock
from biocontrol import landscape as grid
from biocontrol.dashboard.frame import page
from biocontrol.dashboard.plan.headline import caveats, reach_metrics
from biocontrol.dashboard.plan.results import budget_bars
from biocontrol.dashboard.runtime.shared import remembered
from biocontrol.dashboard.solving import start_solving
from biocontrol.dashboard.widgets.map_view import layer_map
from biocontrol.dashboard.widgets.text import message, plain
from biocontrol.dashboard.workspace import action, explaining, workspace
from biocontrol.errors import InputError
from biocontrol.landscape.grid import great_circle_km
from biocontrol.maps.layers import chance_layer
from biocontrol.maps.plans import fixed_markers, markers
from biocontrol.outcomes.figures import outcome
from biocontrol.outcomes.spending import spending
from biocontrol.planning.checks import check
from biocontrol.planning.plans import evaluate
from biocontrol.planning.sites import shapes_of
from biocontrol.planning.study import Study
from biocontrol.scenarios import editing
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.stewardship.editing import keeping_releases
from biocontrol.territories import Territory, territory_of
from biocontrol.territories.places import town_location
from biocontrol.territories.preserves.patches import point_of
from biocontrol.words import counted

_MODES = {"required": "Require", "forbidden": "Forbid", "past": "Past release", "draft": "Draw a plan"}
_LISTED = 12


def site_editor() -> None:
    work = workspace()
    scenario, territory = work.scenario, territory_of(work.scenario)
    territory.rules.check()
    if scenario.preserves:
        _on_preserves(scenario)
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        mode = st.segmented_control(
            "A click on the map will",
            [mode for mode in _MODES if f"sites.{mode}" not in scenario.kind.unused],
            default="required",
            required=True,
            format_func=_MODES.__getitem__,
            key=f"click mode {scenario.kind.name}",
            persist_state="session",
            help="Require or forbid a release and let the solver do the rest, enter a release you have made, or draw a "
            "whole plan yourself. A second click takes the mark off.",
        )
        year = _year(mode, scenario)

        def click(patch: int) -> None:
            _mark(mode, territory.patches.ids[patch], year)

        town_picker(scenario, click)
    left, right = st.columns([5, 3])
    with left, explaining():
        pins = [
            *fixed_markers(scenario),
            *markers(scenario, work.draft if mode == "draft" else scenario.sites.required),
        ]
        layer = remembered(
            chance_layer, scenario, year if year in scenario.time.releases else scenario.time.releases[0]
        )
        layer_map(replace(layer, markers=pins), key="sites", height=900, on_click=click)
    with right:
        _draft(scenario) if mode == "draft" else _marks(scenario)


def _on_preserves(scenario: Scenario) -> None:
    """Point to where a work plan is edited, and offer whatever was drawn, uploaded or marked for this page."""
    work = workspace()
    st.info("On preserves, you change the plan where it is shown: move a job on the map, drop one or add one.")
    st.page_link(page("plan"), label="Go to the plan", icon=":material/arrow_forward:")
    if work.draft:
        st.markdown(f"**Your own plan** has {counted(len(work.draft), 'release')}.")
        with st.container(horizontal=True):
            if st.button("Keep them in the plan", type="primary", help="The rest is planned around them."):
                points = [(*point_of(patch), year) for patch, year in work.draft]
                work.decide(keeping_releases(scenario, points))
                start_solving()
                st.switch_page(page("plan"))
            st.button("Clear", on_click=setattr, args=(work, "draft", ()), help="Take every release off.")
        listed(territory_of(scenario), "draft", work.draft, lambda patch, year: _mark("draft", patch, year))
    if scenario.sites.required or scenario.sites.forbidden:
        _marks(scenario)


def _year(mode: str, scenario: Scenario) -> int:
    time = scenario.time
    past = range(min(clock.today().year, time.end), time.start - 1, -1) or [time.start]
    return st.selectbox(
        "Year",
        past if mode == "past" else time.releases,
        disabled=mode == "forbidden",
        width=110,
        help="The year of the release. A forbidden patch is forbidden in every year.",
    )


def town_picker(scenario: Scenario, click: Callable[[int], None]) -> None:
    """Show a box in which typing a town acts as a click on the patch that holds it, or else on a neighbour."""

    @action
    def pick() -> None:
        town, st.session_state["town to mark"] = st.session_state["town to mark"].strip(), ""
        if not town:
            return
        (lon, lat), shapes = town_location(grid.load(), town), shapes_of(scenario)
        km = great_circle_km(shapes.points[:, 0], shapes.points[:, 1], lon, lat)
        (holding,) = territory_of(scenario).patches.holding(lon, lat)
        if holding < 0 and km.min() > 2 * shapes.cell_km:
            raise InputError(f"{town} is far from every patch. Choose another town.")
        click(int(km.argmin() if holding < 0 else holding))

    st.text_input(
        "Or type a town",
        key="town to mark",
        on_change=pick,
        placeholder="Such as Ithaca, NY",
        width=200,
        help="The same as a click on the patch that holds the town.",
    )


@action
def _mark(mode: str, patch: str, year: int) -> None:
    work = workspace()
    if mode == "draft":
        work.draft = editing.toggled_release(work.draft, Release(patch, year))
    else:
        work.adopt(editing.toggled(work.scenario, mode, patch, year))


def listed(
    territory: Territory, key: str, entries: Sequence[tuple[str, int | None]], remove: Callable[..., None]
) -> None:
    """List the latest entries, each as a button that calls `remove(patch, year)`."""
    shown = entries[-_LISTED:]
    places = territory.patches.places(territory.patches.locate((patch for patch, _ in shown), "The list"))
    with st.container(gap=None):
        for number, ((patch, year), place) in enumerate(zip(shown, places, strict=True)):
            st.button(
                plain(f"{year}: {place}" if year else place),
                key=f"remove {key} {number} {patch} {year}",
                type="tertiary",
                icon=":material/close:",
                on_click=remove,
                args=(patch, year),
                help="Take this off.",
            )
    if len(entries) > len(shown):
        st.caption(f"And {len(entries) - len(shown):,} more.")


def _warnings(scenario: Scenario) -> list[str]:
    return check(Study(scenario))


def _marks(scenario: Scenario) -> None:
    with explaining():
        for warning in remembered(_warnings, scenario):
            st.warning(message(warning))
    territory, sites = territory_of(scenario), scenario.sites
    for kind, title in ("required", "Required releases"), ("forbidden", "Forbidden sites"), ("past", "Past releases"):
        if f"sites.{kind}" in scenario.kind.unused:
            continue
        entries = [(patch, None) for patch in sites.forbidden] if kind == "forbidden" else getattr(sites, kind)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{title}** ({len(entries) or 'none'})")
            if len(entries) > 1:
                clear = action(lambda kind=kind: workspace().change(sites={kind: []}))
                st.button("Clear", key=f"clear {kind}", on_click=clear, type="tertiary", help="Take all of these off.")
        listed(territory, kind, entries, lambda patch, year, kind=kind: _mark(kind, patch, year))
    st.caption(plain(f"Then press Solve for the rest. {territory.words.site}"))


def _draft(scenario: Scenario) -> None:
    work = workspace()
    with explaining():
        drawn = remembered(evaluate, work.draft, scenario)
        reach_metrics(outcome(drawn))
        st.markdown(plain(f"With {counted(len(work.draft), 'release')}, you add {outcome(drawn).score_words}."))
        caveats(outcome(drawn))
        budget_bars(spending(drawn.scenario, drawn.releases))
        for warning in drawn.warnings:
            st.warning(message(warning))
        if work.draft and st.button("Show on Plan", type="primary", help="Play it, explain it and export it."):
            work.show(drawn)
            st.switch_page(page("plan"))
    with st.container(horizontal=True):
        if work.plan:
            copy = {"on_click": setattr, "args": (work, "draft", work.plan.releases)}
            st.button("Start from the current plan", help="Replaces your drawing with its releases.", **copy)  # type: ignore[arg-type]
        if work.draft:
            st.button("Clear", on_click=setattr, args=(work, "draft", ()), help="Take every release off.")
    listed(territory_of(scenario), "draft", work.draft, lambda patch, year: _mark("draft", patch, year))
