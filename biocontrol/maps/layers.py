"""Still maps of the grid's data and of the pest's outlook."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from biocontrol import landscape as grid
from biocontrol.maps.content import Layer
from biocontrol.maps.plans import fixed_markers, ground, markers
from biocontrol.maps.preserves import hemlock_layer
from biocontrol.outcomes.figures import rounded
from biocontrol.planning import outlook
from biocontrol.planning.plans import Plan
from biocontrol.planning.study import Study
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.units import Units
from biocontrol.territories import territory_of
from biocontrol.words import upper_first

_NO_YES = {"categories": ("No", "Yes"), "scale": "cool"}
COLUMNS: dict[str, dict[str, Any]] = {
    "hemlock_acres": {"scale": "green", "number_format": ",.0f"},
    "hemlock": {"scale": "green", "number_format": ".2f"},
    "first_detection": {"scale": "years", "number_format": ".0f", "missing": "No record"},
    "winter_c": {"scale": "diverging"},
    "winter_min_c": {"scale": "years"},
    "mean_c": {"scale": "heat"},
    "elevation_m": {"scale": "heat", "number_format": ".0f"},
    "city_km": {"scale": "cool", "number_format": ".0f"},
    "park": _NO_YES,
    "hemlock_imputed": _NO_YES,
    "in_range": _NO_YES,
}
"""The columns of the grid that make a map, and how each is drawn."""


def _top(values: np.ndarray) -> float:
    """Return a round end for a scale, which a few high values do not stretch."""
    return float(f"{np.quantile(values, 0.98):.1g}") if len(values) else 1.0


def column_layer(column: str, units: Units) -> Layer:
    patches, about = grid.load().patches, grid.provenance()[column]
    kinds = patches["detection_is"].mask(patches["newest_find"].notna(), "by")
    patches = patches.assign(first_detection=grid.load().detection_years, detection_is=kinds)
    values = (patches[column] != "" if column == "park" else patches[column]).to_numpy(float)
    converted = {"acres": (units.area, units.per_acre), "km": (units.distance, units.per_km), "year": ("", 1)}
    unit, factor = converted.get(about["unit"], (about["unit"], 1))
    imputed = patches["hemlock_imputed"].map({True: "Imputed", False: "From forest plots"})
    notes = {
        "hemlock": imputed,
        "hemlock_acres": imputed,
        "first_detection": patches["detection_is"].map(
            {"first": "First detection", "by": "Present by then", "eradicated": "Eradicated", "": ""}
        ),
        "city_km": patches["city"],
        "park": patches["park"],
    }
    return Layer(
        about["label"],
        values * factor,
        f"{about['label']}, for each patch from Georgia to Nova Scotia and Minnesota. {about['method']}",
        unit,
        limits=(0, _top(values * factor)) if column in ("hemlock", "hemlock_acres") else None,
        tooltips=notes[column].tolist() if column in notes else None,
        miles=units.distance == "miles",
        **COLUMNS[column],
    )


def winter_layer(year: int) -> Layer:
    landscape = grid.load()
    values = landscape.winters_c[landscape.winter_years.tolist().index(year)]
    title = f"The winter of {year - 1} to {year}"
    return Layer(title, values, f"{title}: the December to March mean of each patch.", "°C", "diverging", (-14, 14))


def land_layer(scenario: Scenario) -> Layer:
    """Return a map of the amount that is scored in each patch, with the region and the user's marks."""
    territory = territory_of(scenario)
    if scenario.preserves:
        layer = hemlock_layer(scenario)
        return replace(layer, markers=[*layer.markers, *markers(scenario, scenario.sites.required)])
    measure = territory.score.measure
    title, values = upper_first(measure.of.removeprefix("of ") or "weight"), territory.score.amounts * measure.factor
    return Layer(
        f"{title} in each patch",
        values,
        f"{title} in {territory.words.name}.",
        measure.unit if measure.of else "",
        limits=(0, _top(values)),
        markers=[*fixed_markers(scenario), *markers(scenario, [*scenario.sites.required, *scenario.sites.kept])],
        number_format=",.0f" if _top(values) > 20 else ".1f",
        **ground(scenario),
    )


def sites_layer(scenario: Scenario, plans: Mapping[str, Iterable[tuple[str, int]]]) -> Layer:
    pins = [pin for name, releases in plans.items() for pin in markers(scenario, releases, group=name)]
    return replace(land_layer(scenario), description=f"The release sites of {len(plans)} plans.", markers=pins)


def _release_costs(study: Study) -> list[str]:
    """Say for each patch what a release there takes."""
    costs = study.territory.prices.costs
    amounts = ([study.amount(name, cost) for cost in costs[name]] for name in study.budgets or costs)
    return [f"A release takes {', '.join(own)}" for own in zip(*amounts, strict=True)]


def chance_layer(scenario: Scenario, year: int) -> Layer:
    study, chance = Study(scenario), outlook.chance_by(scenario, year)
    measure = study.territory.score.measure
    return Layer(
        f"{study.territory.words.chance_title} by {year}",
        100 * chance,
        f"The chance that each patch is infested by {year}. "
        f"It is above one half in {(chance > 0.5).mean():.0%} of them.",
        "%",
        "pest",
        (0, 100),
        tooltips=[
            f"{rounded(amount * measure.factor)} {measure.unit} {measure.of}".strip() + f".\n{costs}."
            for amount, costs in zip(study.territory.score.amounts, _release_costs(study), strict=True)
        ],
        number_format=".0f",
        **ground(scenario),
    )


def stakes_layer(scenario: Scenario, year: int) -> Layer:
    """Return a map of what a plan is scored on, with each patch's chance of the pest and release cost as tooltips."""
    lines = zip(outlook.chance_by(scenario, year), _release_costs(Study(scenario)), strict=True)
    tooltips = [f"Chance of the pest by {year}: {chance:.0%}.\n{costs}." for chance, costs in lines]
    return replace(land_layer(scenario), tooltips=tooltips)


def arrival_layer(scenario: Scenario) -> Layer:
    early, middle, late = outlook.arrival_years(scenario)
    beyond = f"after {scenario.time.end}"

    def words(first: float, last: float) -> str:
        if np.isnan(first):
            return f"In nine of ten futures: {beyond}"
        return f"In eight of ten futures: {first:.0f} to {beyond if np.isnan(last) else int(last)}"

    return Layer(
        "Likely year of arrival",
        middle,
        f"The year by which the pest has reached each patch in half the futures. Grey is {beyond}.",
        scale="years",
        limits=(scenario.time.start, scenario.time.end),
        tooltips=list(map(words, early, late)),
        missing=f"Probably {beyond}",
        number_format=".0f",
        **ground(scenario),
    )


def votes_layer(plan: Plan, votes: np.ndarray, cases: int) -> Layer:
    return Layer(
        "Good bets whatever happens",
        votes.astype(float),
        f"In how many of {cases} cases the plan made for it releases here or close by. The markers are "
        "the current plan.",
        "cases",
        "cool",
        (0, cases),
        markers=markers(plan.scenario, plan.releases),
        number_format=".0f",
        **ground(plan.scenario),
    )


def choices_layer(scenario: Scenario, votes: np.ndarray, title: str, unit: str, rival: Plan | None = None) -> Layer:
    """Return a map of how many of a room's entries chose each patch, with the sites of the solver's plan if given."""
    focus, chosen = ground(scenario)["focus"], ground(scenario)["shapes"].points[votes > 0]
    return Layer(
        title,
        np.where(votes > 0, votes, np.nan),
        f"{title}: the number of {unit} for each patch.",
        unit,
        "votes",
        (1, max(int(votes.max()), 2)),
        markers=markers(scenario, rival.releases, group="The solver's releases") if rival else (),
        number_format=".0f",
        missing="None",
        view=None if focus or not votes.any() else (*(chosen.min(axis=0) - 1), *(chosen.max(axis=0) + 1)),
        **ground(scenario, focus=focus and sorted({*focus, *np.flatnonzero(votes).tolist()})),
    )
