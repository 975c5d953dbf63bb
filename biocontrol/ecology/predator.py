"""The predator beetle: where it establishes and how fast it spreads."""

import json
import math
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from biocontrol.cascade.futures import sample_futures
from biocontrol.cascade.network import Edges, Network, PredatorModel, PreyModel
from biocontrol.cascade.protection import Protection, Releases
from biocontrol.ecology.climate import winter_survival
from biocontrol.ecology.dispersal import landing_chance, pairs
from biocontrol.ecology.parameter import Parameter
from biocontrol.ecology.pest import fitted
from biocontrol.ecology.spread import STEP_YEARS
from biocontrol.landscape import PATCH_KM2, Landscape
from biocontrol.paths import DATA
from biocontrol.storage import write_file

VIRALITY = 2.0
MOST_VIRALITY = 10.0
CUTOFF_KM = 64.0
FIELD_SPREAD_KM_PER_YEAR = 0.039
FIELD_TAKES_HOLD = 13 / 65
COLD_LIMIT_C = -10.0

_LOGIT_PER_KM_HIGHER, _LOGIT_PER_C = 1.0, 0.1
_LEAST_ESTABLISHMENT = 0.02
_SPREAD_FILE = "predator_spread.json"
_MEASURED_STEPS = 12


def _logistic(logit: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-logit))


def _logit(chance: np.ndarray | float) -> np.ndarray:
    return np.log(chance / (1 - np.asarray(chance)))


@lru_cache(maxsize=2)
def establishment(landscape: Landscape) -> np.ndarray:
    """[n] Logistic in elevation and temperature, averaging the field's 13 in 65 over the Great Smoky Mountains."""
    from scipy.optimize import brentq

    patches = landscape.patches
    logit = (_LOGIT_PER_KM_HIGHER * patches["elevation_m"] / 1000 + _LOGIT_PER_C * patches["mean_c"]).to_numpy()
    smokies = logit[patches["park"].str.contains("Smoky")]
    intercept = brentq(lambda shift: _logistic(smokies + shift).mean() - FIELD_TAKES_HOLD, -20, 20)
    return np.maximum(_logistic(logit + intercept), _LEAST_ESTABLISHMENT)


@lru_cache(maxsize=2)
def _unit_edges(landscape: Landscape) -> Edges:
    """The edges at a virality of 1. At the paper's 2, an edge into the median patch is as likely as the pest's."""
    source, target, dx_km, dy_km = pairs(landscape, CUTOFF_KM)
    pest, patches, chance = fitted("paper"), landscape.patches, establishment(landscape)
    pests = pest.strength * np.median(patches["hemlock"] * winter_survival(patches["winter_c"].to_numpy()))
    landing = landing_chance(np.hypot(dx_km, dy_km), pest.median_km, pest.sigma)
    return Edges(source, target, landing * (chance / np.median(chance) * pests / VIRALITY)[target])


def predator_model(
    landscape: Landscape, warming: np.ndarray, virality: float, takes_hold: float = 1, cold_limit_c: float | None = None
) -> PredatorModel:
    """warming: float[steps, n]. `takes_hold` is the chance on the median patch; elsewhere it follows establishment."""
    unit = _unit_edges(landscape)
    mild = np.ones(warming.shape)
    if cold_limit_c is not None:
        mild *= landscape.patches["winter_min_c"].to_numpy() + warming >= cold_limit_c
    chance = np.full(landscape.size, float(takes_hold))
    if 0 < takes_hold < 1:
        logit = _logit(establishment(landscape))
        chance = _logistic(logit - np.median(logit) + _logit(takes_hold))
    return PredatorModel(Edges(unit.source, unit.target, unit.probability * virality), mild, mild * chance)


def measure_spread(landscape: Landscape, virality: float, samples: int = 1024) -> float:
    """km a year: the growth of the radius of a circle as large as the mean area that one release reaches.

    Measured over 24 years, from 150 patches spread over the grid, with the pest everywhere.
    """
    steps, everywhere = _MEASURED_STEPS + 1, np.ones(landscape.size, bool)
    nothing = Edges(np.empty(0, int), np.empty(0, int), np.empty(0))
    predator = predator_model(landscape, np.zeros((steps, landscape.size)), virality)
    futures = sample_futures(Network(PreyModel.constant(nothing, everywhere, steps), predator), samples, 0)
    sites = np.linspace(0, landscape.size - 1, 150).astype(int)
    protection = Protection(futures, Releases(sites, np.zeros_like(sites)))
    patches = np.mean([np.count_nonzero(protection.select([site]).arrays[0]) for site in range(len(sites))]) / samples
    return (math.sqrt(patches) - 1) * math.sqrt(PATCH_KM2 / math.pi) / (_MEASURED_STEPS * STEP_YEARS)


def calibrate(landscape: Landscape, out: Path) -> None:
    """Write the table that turns virality into km a year, and back."""
    viralities = [0.0, *(float(f"{value:.3g}") for value in np.geomspace(1e-4, MOST_VIRALITY, 31))]
    speeds = [float(f"{measure_spread(landscape, virality):.4g}") for virality in viralities]
    write_file(out / _SPREAD_FILE, json.dumps({"virality": viralities, "km_per_year": speeds}) + "\n")


@cache
def _spread_table() -> dict[str, list[float]]:
    return json.loads((DATA / _SPREAD_FILE).read_text(encoding="utf-8"))


def spread_km_per_year(virality: float) -> float:
    return float(np.interp(virality, _spread_table()["virality"], _spread_table()["km_per_year"]))


def virality_for(km_per_year: float) -> float:
    return float(f"{np.interp(km_per_year, _spread_table()['km_per_year'], _spread_table()['virality']):.3g}")


def parameters() -> list[Parameter]:
    """The predator's parameters, with their standing."""
    return [
        Parameter(
            "Predator's virality",
            f"{VIRALITY:g}, which spreads {spread_km_per_year(VIRALITY):.1f} km a year",
            "paper",
            "The paper picks 2 to roughly match the pest. Its unit is not published, so here, at 2, "
            "the predator enters "
            "the median patch as readily as the pest does, with the same log-normal dispersal.",
        ),
        Parameter("Predator's longest dispersal", f"{CUTOFF_KM:.0f} km", "paper", "Implied by the paper's edge count."),
        Parameter(
            "Predator's establishment: slopes",
            f"log-odds +{_LOGIT_PER_KM_HIGHER:g} per km of height, +{_LOGIT_PER_C:g} per °C; at least "
            f"{_LEAST_ESTABLISHMENT:.0%}",
            "assumed",
            "Hakeem (2013) reports that both are positive; we could not obtain the coefficients. The yearly mean "
            "stands in for the temperature of the release week.",
        ),
        Parameter(
            "Chance that a release takes hold",
            f"always (paper); {FIELD_TAKES_HOLD:.0%} (cautious)",
            "source",
            "Hakeem (2013) recovered beetles at 13 of 65 Great Smoky Mountains sites. This also sets the level of "
            "establishment.",
        ),
        Parameter(
            "Predator's spread in the field",
            f"{FIELD_SPREAD_KM_PER_YEAR * 1000:.0f} m a year (cautious)",
            "source",
            "Laricobius nigrinus in its first generations, from the abstract of one field study. Later spread may "
            "be faster.",
        ),
        Parameter(
            "Predator's cold limit",
            f"none (paper); mean winter night of {COLD_LIMIT_C:g} °C (cautious)",
            "assumed",
            "Crandall et al. (2023) find that establishment falls with the winter's lowest temperature. The number "
            "is ours.",
        ),
    ]
