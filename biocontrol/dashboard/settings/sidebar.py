"""The scenario's settings, few at first and the rest folded away."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from biocontrol import clock
from biocontrol import landscape as grid
from biocontrol.dashboard.frame import page
from biocontrol.dashboard.plan.headline import work_done
from biocontrol.dashboard.settings.budget_controls import beetle_supply, budget_controls, budget_options
from biocontrol.dashboard.settings.solver_controls import solver_controls
from biocontrol.dashboard.solving import can_follow, start_solving
from biocontrol.dashboard.widgets.controls import bound, choice, setting
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import UNKNOWN_SPEED, action, workspace
from biocontrol.ecology.climate import degrees_by_2050
from biocontrol.ecology.record import FIRST_FIND
from biocontrol.ecology.species import FIELD_SPREAD_KM_PER_YEAR, SPECIES
from biocontrol.outcomes.change import what_else_changed
from biocontrol.outcomes.opening import PRESET
from biocontrol.scenarios import editing
from biocontrol.scenarios.kinds import LAST_YEAR
from biocontrol.scenarios.scenario import Scenario, about, value_of
from biocontrol.territories import land_of, territory_of
from biocontrol.territories.hemlock_range import COUNTS
from biocontrol.territories.places import county_code, county_labels, grid_state, state_names
from biocontrol.territories.preserves.wording import percents
from biocontrol.words import counted

_PLACES = {"preserves": "My preserves", "range": "A region"}
_REAL_BEETLES: dict[str, str] = {key: f"Real: {one.name}" for key, one in SPECIES.items() if key != "paper"}
_BEETLES = {UNKNOWN_SPEED: "Real, speed unknown", **_REAL_BEETLES, "paper": "What-if: the paper's"}


def sidebar(*, on_plan_page: bool = False) -> DeltaGenerator:
    """Show the side menu, and return the container under the budgets, for the chart of the paper's method."""
    scenario = workspace().scenario
    with st.sidebar:
        with st.container(key="solve"):
            solving = st.button(
                "Solve", type="primary", icon=":material/play_arrow:", width="stretch", on_click=start_solving
            )
        if solving and not on_plan_page:
            st.switch_page(page("plan"))
        if not scenario.preserves:  # There it is an advanced setting.
            solver_controls()
        _where()
        first, folds = _LAYOUTS[scenario.kind.name]
        first(scenario)
        if "predator" not in scenario.kind.unused:
            _which_beetle(scenario)
        budget_controls()
        if scenario.preserves:
            beetle_supply()
        under_budgets = st.container()
        if (more := st.expander("More settings", key="more-settings", on_change="rerun")).open:
            for title, controls in (
                {"Budgets": budget_options} | folds | {"Units": _units, "Advanced": _advanced}
            ).items():
                folded = more.expander(title, key=f"settings {title}", on_change="rerun")
                if folded.open:
                    with folded:
                        controls(scenario)
    return under_budgets


def _where() -> None:
    work = workspace()
    kind = work.scenario.kind.name
    bound(
        st.segmented_control,
        "Where?",
        "where",
        kind if kind in _PLACES else None,
        lambda place: work.adopt(work.on("preserves" if place == "preserves" else PRESET)) if place else None,
        options=list(_PLACES),
        format_func=_PLACES.__getitem__,
        width="stretch",
        label_visibility="collapsed",
        help="On your own preserves, a plan names the stand. For a region, up to the hemlock's whole range, it says "
        "which country to work in. Each keeps its own settings when you switch.",
    )


def _which_beetle(scenario: Scenario) -> None:
    work, beetle, described = workspace(), scenario.predator, about("predator.species")

    def choose(choice: str) -> None:
        follows = can_follow(work) and not scenario.preserves
        work.choose_beetle(choice)
        if follows:
            start_solving()

    bound(
        st.selectbox,
        described.label,
        "predator.species",
        beetle.species if beetle.fast_km_per_year is None else UNKNOWN_SPEED,
        choose,
        options=list(_REAL_BEETLES if scenario.preserves else _BEETLES),
        format_func=_BEETLES.__getitem__,
        help="The two species that are released today." if scenario.preserves else described.help,
    )
    if work.beetle_change and work.beetle_change[1] == scenario and (words := what_else_changed(*work.beetle_change)):
        st.caption(plain(words))


def pest_controls() -> None:
    choice("pest.model", {"forecast": "Ours, from the record", "paper": "The paper's, running freely"})
    winter_controls()


def winter_controls() -> None:
    names = {
        "today": "As today",
        "moderate": f"Moderate warming (+{degrees_by_2050('moderate'):.1f} °C)",
        "strong": f"Strong warming (+{degrees_by_2050('strong'):.1f} °C)",
        "custom": "Your own figure",
    }
    choice("pest.winters", names)
    if workspace().scenario.pest.winters == "custom":
        setting("pest.warming_c", step=0.5)


def _states(scenario: Scenario) -> None:
    names, described, region = state_names(grid.load()), about("region.states"), scenario.region
    bound(
        st.multiselect,
        described.label,
        "region.states",
        list(dict.fromkeys(grid_state(grid.load(), state) for state in region.states)),
        lambda states: workspace().change(region={"states": states}),
        options=list(names),
        format_func=names.__getitem__,
        placeholder="No whole state" if region.counties or region.town or region.patches else "The whole range",
        label_visibility="collapsed",
        help=described.help,
    )


def _land(scenario: Scenario) -> None:
    label = plain(f"Edit {territory_of(scenario).words.name}")
    st.page_link(page("preserves"), label=label, icon=":material/edit_location_alt:")


def _nodes(scenario: Scenario) -> None:
    st.caption(f"Planning on your network of {counted(territory_of(scenario).patches.size, 'patch', 'patches')}.")


def _region(scenario: Scenario) -> None:
    landscape, region = grid.load(), scenario.region
    counties, described = county_labels(landscape), about("region.counties")
    bound(
        st.multiselect,
        described.label,
        "region.counties",
        list(dict.fromkeys(county_code(landscape, county) for county in region.counties)),
        lambda codes: workspace().change(region={"counties": codes}),
        options=list(counties.index),
        format_func=counties.to_dict().__getitem__,
        placeholder="Type a name",
        select_all=False,
        help=described.help,
    )
    setting("region.town", st.text_input, value=None, placeholder="Such as Ithaca, NY")
    if region.town:
        _per_distance("region.radius_km", "Distance from the town ({}s)", scenario.units.per_km, step=10.0)
    if region.patches:
        st.caption(f"Your boundary adds {counted(len(region.patches), 'patch', 'patches')}.")
    st.page_link(page("files"), label="Upload a boundary or priorities", icon=":material/upload:")
    choice("benefit.counts", COUNTS)
    choice("region.benefit", {"region": "In the region", "everywhere": "Everywhere"})


def _years(scenario: Scenario) -> None:
    time, work = scenario.time, workspace()
    for key, widget, options, value, edit in (
        ("releases", st.multiselect, list(time.years), list(time.releases), editing.with_release_years),
        ("start", st.selectbox, range(FIRST_FIND, LAST_YEAR), time.start, editing.with_first_year),
    ):
        described = about(f"time.{key}")
        bound(
            widget,
            described.label,
            f"time.{key}",
            value,
            lambda new, edit=edit: work.adopt(edit(work.scenario, new)),  # type: ignore[misc]
            options=options,
            help=described.help,
        )
    setting("time.end", st.selectbox, options=range(time.start, LAST_YEAR + 1, time.step))
    if time.step > 1:
        st.caption(f"The model moves in steps of {time.step} years. For the years between, move the first year by one.")


def _per_distance(key: str, label: str, factor: float, **more: Any) -> None:
    """Show the control for a setting that is held in km, as `factor` times as much in the visitor's unit."""
    work, (table, name) = workspace(), key.split(".")
    unit = work.scenario.units.distance
    bound(
        st.number_input,
        label.replace("{}s", unit).replace("{}", unit.rstrip("s")),
        key,
        float(f"{value_of(work.scenario, key) * factor:.4g}"),
        lambda new: work.change(**{table: {name: round(new / factor, 6)}}),
        format="%g",
        help=about(key).help,
        **more,
    )


def _share(key: str) -> None:
    setting(key, st.slider, min_value=0.0, max_value=1.0, step=0.01, format="percent")


def _pest_on_preserves(scenario: Scenario) -> None:
    _share("preserves.arrival_chance")
    _share("preserves.least_pest_chance")
    winter_controls()


def _beetles(scenario: Scenario) -> None:
    work, units = workspace(), scenario.units
    bound(
        st.number_input,
        f"Spread ({units.distance} a year)",
        "predator.spread",
        float(f"{scenario.predator.km_per_year * units.per_km:.2g}"),
        lambda speed: work.change(predator={"spread_km_per_year": speed / units.per_km}),
        step=0.05,
        format="%g",
        help=f"How fast a colony widens. The one field study found {units.length(FIELD_SPREAD_KM_PER_YEAR)} a year.",
    )
    if scenario.predator.fast_km_per_year is not None:
        _per_distance("predator.fast_km_per_year", "Spread if they are fast ({}s a year)", units.per_km, step=0.5)
    if scenario.preserves and scenario.preserves.land:
        _takes_hold_here(scenario)
        _share("preserves.least_takes_hold")
    else:
        _share("predator.takes_hold")
    setting("predator.cold_limit_c", step=1.0, placeholder="None")


def _takes_hold_here(scenario: Scenario) -> None:
    """Show a slider for the chance that a release takes hold on the user's land, not where the species was measured."""
    land, work, usual = land_of(scenario), workspace(), scenario.predator.about.takes_hold
    by_climate = land.climate_chance_today
    bound(
        st.slider,
        "Chance that a release takes hold here",
        "takes hold here",
        round(float(by_climate.mean()), 2) if land.follows_climate else scenario.predator.takes_hold,
        lambda chance: work.change(predator={"takes_hold": chance}),
        min_value=0.0,
        max_value=1.0,
        step=0.01,
        format="percent",
        help=f"Move it to use one figure of your own on all your land. {scenario.predator.about.worse_words}",
    )
    if land.follows_climate:
        st.caption(f"It follows each preserve's climate: {percents(by_climate)}.")
    else:
        follow = action(lambda: work.change(predator={"takes_hold": usual}))
        st.button(f"Follow the climate ({percents(by_climate)})", on_click=follow, help="Drop your own figure.")


def _trees(scenario: Scenario) -> None:
    work, terms, described = workspace(), scenario.terms, about("trees.death_rate")
    for name, step in ("dollars_per_tree", 5.0), ("years", 1):
        bound(
            st.number_input,
            about(f"treatment.{name}").label,
            f"treatment.{name}",
            getattr(terms, name),
            lambda new, name=name: work.change(treatment=dict(terms) | {name: new}),  # type: ignore[misc]
            step=step,
            format="%g" if name == "dollars_per_tree" else "%d",
            help=plain(about(f"treatment.{name}").help),
        )
    if terms.strategy == "recommended":
        _share("treatment.most_for_beetles")
    rate = scenario.trees.death_rate
    bound(
        st.number_input,
        f"{described.label} (%)",
        "trees.death_rate",
        None if rate is None else round(100 * rate, 6),
        lambda percent: work.change(trees={"death_rate": None if percent is None else percent / 100}),
        value=None,
        min_value=0.0,
        max_value=100.0,
        step=0.5,
        format="%g",
        placeholder="By the winters",
        help=described.help,
    )
    _share("trees.beetle_effect")


def _costs(scenario: Scenario) -> None:
    setting("costs.beetles_per_release", step=100.0)
    if not scenario.preserves:  # There it is part of the question of supply.
        setting("costs.dollars_per_beetle", step=0.25, format="%.2f")
    _per_distance("costs.dollars_per_km", "Dollars per volunteer {}", 1 / scenario.units.per_km, step=0.05)
    _share("treatment.least_worth" if scenario.terms.strategy == "recommended" else "benefit.least_worth")
    st.page_link(page("files"), label="Add your offices", icon=":material/upload:")


def _units(scenario: Scenario) -> None:
    for name, options in ("area", ("acres", "hectares")), ("distance", ("km", "miles")):
        described = about(f"units.{name}")
        bound(
            st.segmented_control,
            described.label,
            f"units.{name}",
            getattr(scenario.units, name),
            lambda unit, name=name: workspace().choose_units(**{name: unit}),  # type: ignore[misc]
            options=options,
            required=True,
            help=described.help,
        )


def _advanced(scenario: Scenario) -> None:
    work = workspace()
    if scenario.preserves:
        solver_controls()
    choice("solver.effort", {"quick": "Quick", "normal": "Normal", "high": "High"})
    if scenario.solver.name == "continuous":
        choice("solver.rate", {1: "n", 3: "n³", 5: "n⁵"})
        setting("solver.time_limit_s", step=10.0)
    if scenario.preserves:
        setting("preserves.cell_m", step=25.0, placeholder="Automatic")
    setting("sampling.samples", step=250)
    setting("sampling.seed", step=1)
    if scenario.kind.name == "range":
        setting("pest.virality", step=50.0)
        if scenario.predator.species == "paper":
            setting("predator.virality", step=0.25)
        bound(
            st.toggle,
            "The paper's own setup",
            "paper setup",
            editing.preset_of(scenario) == "paper",
            lambda on: work.adopt(
                editing.with_preset(scenario, "paper")
                if on
                else editing.starting_in(editing.with_preset(scenario, PRESET), clock.coming_season())
            ),
            help="Its pest model, beetle, release years and score, as published. Your region and budgets stay.",
        )
    if work.plan and work.plan.solver:
        st.caption(plain(work_done(work.plan)))


_Controls = Callable[[Scenario], None]
_LAYOUTS: dict[str, tuple[_Controls, dict[str, _Controls]]] = {
    "range": (
        _states,
        {
            "Region and what counts": _region,
            "Years": _years,
            "Pest and winters": lambda _: pest_controls(),
            "Beetles": _beetles,
            "Costs": _costs,
        },
    ),
    "preserves": (
        _land,
        {
            "Years": _years,
            "Pest and winters": _pest_on_preserves,
            "Beetles": _beetles,
            "Trees and treatment": _trees,
            "Costs": _costs,
        },
    ),
    "network": (_nodes, {}),
}
"""For each kind of land: what stands above the budgets, and what is folded away below them."""
