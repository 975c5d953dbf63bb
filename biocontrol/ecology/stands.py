"""Pest and beetles at the scale of a stand: small cells, and steps of one year."""

import json
import math
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np

from biocontrol.cascade.futures import sample_futures
from biocontrol.cascade.network import Edges, Network, PredatorModel, PreyModel
from biocontrol.cascade.protection import Protection, Releases
from biocontrol.ecology.parameter import Parameter
from biocontrol.ecology.predator import FIRST_RADIUS_KM
from biocontrol.paths import DATA
from biocontrol.storage import write_file

ARRIVAL_CHANCE = 0.15
PEST_M_PER_YEAR = 300.0
LEAST_PEST_CHANCE = 0.9
LEAST_TAKES_HOLD = 0.1
DETECTION = 0.75
MOST_SURVEYS_A_YEAR = 3
SURVEY_HOLDS_YEARS = 3
"""A survey that found none closes its preserve to plans that are made within this many years."""
TOUCHING_M = 30.0
"""Land this close, as across a road, is joined."""
GAP_M = 200.0
CHECK_AFTER_YEARS = 3
ONE_POINT_M = 150.0
FASTER_M_PER_YEAR = (100, 300)
NONE_FOUND_M = 150.0
"""Without a stand map, a survey that found none closes the land within this distance."""
LIKELY_FIND = 0.25
SURVEY_EVERY_YEARS = 3
LONG_RELEASED = ("GA", "KY", "MD", "NC", "PA", "SC", "TN", "VA", "WV")

_SPREAD_FILE = "cell_spread.json"
_MEASURED_YEARS = 40


def miss_chance(years: np.ndarray, land_m2: np.ndarray | float) -> np.ndarray:
    """Return the chance that one survey point finds nothing, so many years after the pest reached land of that size."""
    infested = np.minimum(1, math.pi * (PEST_M_PER_YEAR * (years + 0.5)) ** 2 / np.maximum(land_m2, 1))
    return np.where(years < 0, 1, 1 - DETECTION * infested)


def arrival_hazard(in_patch: np.ndarray, chance: float) -> np.ndarray:
    """[years, sites] The chance that the pest reaches a site in a year, if it has not yet.

    in_patch: [years, sites], the chance that it is in the surrounding patch by then. From there on it has `chance`.
    """
    hazard, waiting = np.zeros(in_patch.shape), np.zeros(in_patch.shape[1])
    for year, newly in enumerate(np.diff(in_patch, axis=0, prepend=0)):
        waiting += newly
        absent = waiting + 1 - in_patch[year]
        hazard[year] = chance * np.divide(waiting, absent, out=np.ones_like(absent), where=absent > 1e-12)
        waiting *= 1 - chance
    return hazard


def edge_chance(m_per_year: float, cell_m: float, years: int) -> float:
    """The yearly chance of each edge to eight neighbours, at which a release covers its disc after so many years."""
    table, years = _spread_table(), int(np.clip(years, 1, _MEASURED_YEARS))
    radius = (1000 * FIRST_RADIUS_KM + m_per_year * years) / cell_m
    return float(np.interp(radius, np.array(table["radius"])[:, years], table["chance"]))


def measure_radii(chance: float, samples: int = 1024) -> np.ndarray:
    """[years + 1] In cells: the radius of a disc as large as the mean area that one release covers on open ground."""
    side, steps = 2 * _MEASURED_YEARS + 1, _MEASURED_YEARS + 1
    cells = np.arange(side * side).reshape(side, side)
    source = np.tile(cells[1:-1, 1:-1].ravel(), 8)
    shifts = [side * down + across for down, across in product((-1, 0, 1), repeat=2) if down or across]
    edges = Edges(source, source + np.repeat(shifts, len(source) // 8), np.full(len(source), chance))
    prey = PreyModel.constant(Edges(source[:0], source[:0], np.empty(0)), np.ones(cells.size, bool), steps)
    futures = sample_futures(Network(prey, PredatorModel.constant(edges, cells.size, steps)), samples, 0)
    depths = Protection(futures, Releases.of([(cells.size // 2, 0)])).select([0]).depths()
    covered = np.bincount(depths.ravel(), minlength=steps + 1)[:0:-1].cumsum() / samples
    return np.sqrt(covered / math.pi)


def calibrate(out: Path) -> None:
    """Write the table that turns a speed into the chance of an edge."""
    chances = [0.0, *np.geomspace(0.002, 1, 28).round(4).tolist()]
    radii = [measure_radii(chance).round(3).tolist() for chance in chances]
    write_file(out / _SPREAD_FILE, json.dumps({"chance": chances, "radius": radii}) + "\n")


@cache
def _spread_table() -> dict[str, list[float]]:
    return json.loads((DATA / _SPREAD_FILE).read_text(encoding="utf-8"))


def parameters() -> list[Parameter]:
    return [
        Parameter(
            "Preserves: the pest's arrival",
            f"{ARRIVAL_CHANCE:.0%} a year",
            "assumed",
            "For each preserve, once the range forecast has the pest in the surrounding patch.",
        ),
        Parameter("Preserves: the pest's spread", f"{PEST_M_PER_YEAR:.0f} m a year", "assumed", "From cell to cell."),
        Parameter(
            "Preserves: a survey point",
            f"finds the pest {DETECTION:.0%} of the time where it is; {MOST_SURVEYS_A_YEAR} points a year count",
            "assumed",
            "No rate was found for ground surveys. Observers err together, so further points add nothing.",
        ),
        Parameter(
            "Preserves: open land",
            f"the pest at least {LEAST_PEST_CHANCE:.0%} likely, and {LEAST_TAKES_HOLD:.0%} of releases taking hold",
            "assumed",
            "Crews release only on infested hemlock, and boards pay for what is known.",
        ),
        Parameter(
            "Preserves: a survey that found none",
            f"closes its stand for {SURVEY_HOLDS_YEARS} years; without stands, the land within {NONE_FOUND_M:.0f} m",
            "assumed",
            "Unless the pest was also found there.",
        ),
        Parameter(
            "Preserves: surveys",
            f"every year where a find is {LIKELY_FIND:.0%} likely and would open land; else every {SURVEY_EVERY_YEARS}",
            "assumed",
            "We found no cost of a survey, so they are not priced.",
        ),
        Parameter(
            "Preserves: gaps that beetles cross",
            f"up to {GAP_M:.0f} m",
            "assumed",
            "Between stands, and between the parcels of a preserve, in the time that the distance implies.",
        ),
        Parameter(
            "Preserves: checking a release",
            f"after {CHECK_AFTER_YEARS} years",
            "source",
            f"As Mausel et al. (2010) did. Until then none is repeated within {ONE_POINT_M:.0f} m, which is assumed.",
        ),
        Parameter(
            "Preserves: where beetles have long been released",
            ", ".join(LONG_RELEASED),
            "assumed",
            "We have no list of releases. Beetles are reported far from release sites in Virginia and North Carolina.",
        ),
        Parameter(
            "Preserves: luck",
            "shared within a preserve and year",
            "assumed",
            "Releases that meet the same site and winter take hold or fail together.",
        ),
    ]
