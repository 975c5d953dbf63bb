"""The family of spread models to which both the paper's and ours belong."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from biocontrol.cascade.network import Edges, PreyModel
from biocontrol.ecology.climate import POOL_YEARS, winter_survival
from biocontrol.ecology.dispersal import landing_chance, pairs
from biocontrol.ecology.record import Record
from biocontrol.landscape import Landscape

STEP_YEARS = 2
CUTOFF_KM = 135.0
SLOW_UNTIL = 1971
CITY_REACH_KM = 50.0
CITY_FADE_YEARS = 12


@dataclass(frozen=True)
class Spread:
    """The constants of one model. With the defaults it is the paper's; each further field belongs to one idea.

    The chance per step of an edge is strength x landing chance x a factor for its compass direction x the target's
    hemlock ^ hemlock_power, times the target's conditions at that step: its winter and, early on, its pace.
    """

    strength: float
    median_km: float
    sigma: float
    hemlock_power: float = 1.0
    warmth_per_c: float = 0.0
    """Winter survival is multiplied by exp(this x the winter's mean)."""
    real_winters: bool = False
    """Whether a year on record has its own winter rather than a drawn one."""
    lag_years: float = 0.0
    """The mean wait from arrival to detection. A patch that the lists lack may have been infested for this long."""
    early_pace: float = 1.0
    """A factor on all spread up to SLOW_UNTIL."""
    city_power: float = 0.0
    city_until: float = 1985.0
    """Spread is multiplied by nearness to a city ^ city_power, a power that fades to 0 around the year city_until."""
    drift_east: float = 0.0
    drift_north: float = 0.0
    """The direction's factor is exp(drift_east cos a + drift_north sin a), with a anticlockwise from east..."""
    axis_east: float = 0.0
    axis_northeast: float = 0.0
    """...times exp(axis_east cos 2a + axis_northeast sin 2a), which favours both ways along a line."""
    jumps_per_million: float = 0.0
    """The chance, from each infested patch, of a jump to a patch at a city; it fades with distance from the city."""


@lru_cache(maxsize=4)
def edges(landscape: Landscape, spread: Spread) -> Edges:
    """The edges, before the conditions of a step."""
    source, target, dx_km, dy_km = pairs(landscape, CUTOFF_KM)
    distance_km = np.sqrt(dx_km**2 + dy_km**2)
    east, north = dx_km / distance_km, dy_km / distance_km
    heading = east * (spread.drift_east + 2 * spread.axis_northeast * north) + spread.drift_north * north
    heading += spread.axis_east * (east**2 - north**2)
    food = spread.strength * landscape.patches["hemlock"].to_numpy() ** spread.hemlock_power
    landing = landing_chance(distance_km, spread.median_km, spread.sigma)
    return Edges(source, target, landing * np.exp(heading) * food[target])


def prey_model(
    landscape: Landscape,
    spread: Spread,
    years: Sequence[int],
    record: Record,
    warming: np.ndarray | None = None,
    last_winter: int | None = None,
) -> PreyModel:
    """The model that plays `record` and spreads wherever the record is silent.

    warming: float[steps, n], added to the winters that lead to each step. No winter after `last_winter` is used.
    """
    steps = np.asarray(years)
    found_at = np.searchsorted(steps, record.found)
    introduced = (found_at == np.arange(len(steps))[:, None]).astype(np.float64)
    conditions, rows = _conditions(landscape, spread, steps, record, warming, last_winter)
    jump = None
    if spread.jumps_per_million:
        jump = spread.jumps_per_million * 1e-6 * np.exp(-landscape.patches["city_km"].to_numpy() / CITY_REACH_KM)
    return PreyModel(edges(landscape, spread), introduced, conditions, rows, jump)


def winter_factor(spread: Spread, winters_c: np.ndarray) -> np.ndarray:
    """What a winter does to the edges into a patch."""
    return winter_survival(winters_c) * np.exp(spread.warmth_per_c * winters_c)


def _conditions(
    landscape: Landscape,
    spread: Spread,
    years: np.ndarray,
    record: Record,
    warming: np.ndarray | None,
    last_winter: int | None,
) -> tuple[np.ndarray, np.ndarray]:
    """The rows of factors and each step's range of them. Steps in a row with the same pool share it."""
    known = landscape.winter_years <= (last_winter or landscape.winter_years[-1])
    winter_years, winters_c = landscape.winter_years[known], landscape.winters_c[known]
    blocks = [np.ones((0 if len(years) > 1 else 1, landscape.size), np.float32)]
    rows = np.zeros((len(years) - 1, 2), np.int64)
    nearness = 70 / (landscape.patches["city_km"].to_numpy() + 10)
    end, previous = 0, None
    for step, year in enumerate(years[1:]):
        open_share = np.clip((year - record.unseen_until + spread.lag_years) / STEP_YEARS, 0, 1)
        city_power = spread.city_power * np.clip(0.5 + (spread.city_until - year) / CITY_FADE_YEARS, 0, 1)
        pace = open_share * nearness**city_power * (spread.early_pace if year <= SLOW_UNTIL else 1.0)
        warmer_c = np.zeros(landscape.size) if warming is None else warming[step + 1]
        setting = np.array([pace, warmer_c], np.float32)
        if spread.real_winters and year <= winter_years[-1]:
            own = winters_c[(winter_years > year - STEP_YEARS) & (winter_years <= year)]
            blocks.append(winter_factor(spread, own + setting[1]).mean(axis=0, keepdims=True) * setting[0])
            end += 1
        elif previous is None or not np.array_equal(setting, previous):
            blocks.append(winter_factor(spread, winters_c[-POOL_YEARS:] + setting[1]) * setting[0])
            end, previous = end + len(blocks[-1]), setting
        rows[step] = end - len(blocks[-1]), end
    return np.concatenate(blocks), rows
