"""The paper's graph around one patch: its edges as arcs, and the patch's figures."""

from dataclasses import replace

import numpy as np

from biocontrol.cascade.network import Edges
from biocontrol.landscape.shapes import grid_shapes
from biocontrol.maps import palette
from biocontrol.maps.content import Arcs, Layer
from biocontrol.maps.geography import Bounds
from biocontrol.maps.layers import column_layer
from biocontrol.maps.symbols import readings
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.units import Units
from biocontrol.territories import territory_of

_PAPERS_PATCHES, _PAPERS_PEST_EDGES, _PAPERS_BEETLE_EDGES = 3489, 442_457, 110_525
_COLUMNS = ("hemlock_acres", "first_detection", "winter_c", "elevation_m", "city_km")
_MARGIN_DEGREES = (0.2, 0.1)


def arcs_from(patch: int) -> tuple[Arcs, Arcs]:
    """Return the pest's and the beetles' edges from a patch, with their chances in the step of the first releases.

    The pest's chances are averaged over the winters that this step may draw.
    """
    scenario = Scenario.preset("paper")
    cascades = territory_of(scenario).cascades
    prey, predator = cascades.prey, cascades.predator
    step = scenario.time.years.index(min(scenario.time.releases))
    winters = prey.conditions[slice(*prey.condition_rows[prey.lead + step])]

    def arcs(name: str, colour: str, edges: Edges, conditions: np.ndarray) -> Arcs:
        own = edges.source == patch
        chances = np.minimum(1, edges.probability[own] * conditions[:, edges.target[own]]).mean(axis=0)
        return Arcs(name, colour, patch, edges.target[own].tolist(), chances.tolist())

    return (
        arcs("The pest's chance of getting there", palette.PEST_ARC, prey.edges, winters),
        arcs("The beetles' chance", palette.PROTECTED, predator.edges, predator.conditions[step + 1 : step + 2]),
    )


def in_relief(colour: Layer, height: Layer | None, patch: int | None) -> Layer:
    """Return one layer's colours at another's heights. With a `patch`, the map shows its arcs and closes in on them."""
    if patch is None:
        return replace(colour, height=height)
    arcs = arcs_from(patch)
    return replace(colour, height=height, arcs=arcs, view=_view_of(arcs))


def _view_of(bundles: tuple[Arcs, ...]) -> Bounds:
    """Return the west, south, east and north of a view of all the arcs, around their source."""
    points = grid_shapes().points
    middle = points[bundles[0].source]
    ends = points[[target for arcs in bundles for target in arcs.targets]]
    half = np.abs(ends - middle).max(axis=0, initial=0) + _MARGIN_DEGREES
    west, south, east, north = np.concatenate([middle - half, middle + half]).tolist()
    return west, south, east, north


def figures(patch: int, shown: Layer, units: Units) -> list[str]:
    """Return lines about a patch: its values in the layers that are shown and in the main columns, and its arcs."""
    layers = [shown, *filter(None, [shown.height]), *(column_layer(column, units) for column in _COLUMNS)]
    values = {layer.title: readings(layer)[patch] for layer in layers}
    pest, beetles = (len(arcs.targets) for arcs in shown.arcs)
    return [
        *(f"{title}: {value}" for title, value in values.items()),
        f"Edges: {pest} for the pest, {beetles} for beetles",
    ]


def explanation() -> str:
    """Say what the arcs are, and how the size of our graph compares with the paper's."""
    scenario = Scenario.preset("paper")
    territory = territory_of(scenario)
    pest, beetles = (len(model.edges.source) for model in (territory.cascades.prey, territory.cascades.predator))
    return (
        f"The arcs are the paper's graph. The wider an arc, the likelier that jump within {scenario.time.step} years. "
        f"Ours has {territory.patches.size:,} patches, {pest:,} edges for the pest and {beetles:,} for the beetles. "
        f"The paper's has {_PAPERS_PATCHES:,}, {_PAPERS_PEST_EDGES:,} and {_PAPERS_BEETLE_EDGES:,}."
    )
