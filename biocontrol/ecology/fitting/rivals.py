"""Simple rules that a spread model has to beat."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from biocontrol.ecology.fitting.counties import FOLDS, Study
from biocontrol.ecology.record import FIRST_FIND

_SPEEDS_KM_PER_YEAR = np.geomspace(1, 100, 41)


def years(study: Study) -> dict[str, np.ndarray]:
    """[c] by rival: each county's year of detection, from the dated counties outside its fold."""
    rules = {
        "One year for all": _one_year,
        "Distance from Richmond": _from_richmond,
        "Distance from the known front": _from_front,
    }
    predicted = {name: np.full(len(study.found), float(FIRST_FIND)) for name in rules}
    for fold in range(FOLDS):
        withheld = study.in_fold(fold)
        for name, rule in rules.items():
            predicted[name][withheld] = rule(study, study.dated & ~withheld)[withheld]
    return predicted


def chances(study: Study, year: int) -> dict[str, np.ndarray]:
    """[c] by rival: the chance of being listed by `year`, learnt from the same span of years before the study ends."""
    before = study.ends - (year - study.ends)
    at_risk, listed = study.found > before, study.found <= study.ends
    richmond_km = distance_from_front_km(study, FIRST_FIND)
    front_km = distance_from_front_km(study, before)
    return {
        "One chance for all": np.full(len(listed), listed[at_risk].mean()),
        "Distance from Richmond": logistic(richmond_km[at_risk], listed[at_risk], richmond_km),
        "Distance from the known front": logistic(
            front_km[at_risk], listed[at_risk], distance_from_front_km(study, study.ends)
        ),
    }


def distance_from_front_km(study: Study, year: int) -> np.ndarray:
    """[c] To the nearest county listed by that year."""
    return study.distance_km(study.found <= year).min(axis=1)


def logistic(known_km: np.ndarray, outcomes: np.ndarray, wanted_km: np.ndarray) -> np.ndarray:
    """The logistic curve in distance that best fits the outcomes, at the wanted distances."""

    def loss(line: np.ndarray) -> float:
        odds = line[0] + line[1] * known_km / 100
        return float((np.logaddexp(0, odds) - outcomes * odds).mean())

    intercept, slope = minimize(loss, np.zeros(2)).x
    return expit(intercept + slope * wanted_km / 100)


def _one_year(study: Study, known: np.ndarray) -> np.ndarray:
    return np.full(len(known), np.median(study.found[known]))


def _from_richmond(study: Study, known: np.ndarray) -> np.ndarray:
    km = distance_from_front_km(study, FIRST_FIND)
    return np.polyval(np.polyfit(km[known], study.found[known], 1), km)


def _from_front(study: Study, known: np.ndarray) -> np.ndarray:
    """The pest leaves every known county in its year at one speed, and is found a fixed time after it arrives.

    The speed and the time are those that best predict each known county from the known ones in other folds.
    """
    km, found = study.distance_km(known), study.found[known]
    fold = study.counties["fold"].to_numpy()[known]
    apart_km = np.where(fold[:, None] == fold, np.inf, km[known])
    misses = found - (found + apart_km / _SPEEDS_KM_PER_YEAR[:, None, None]).min(axis=2)
    waits = np.median(misses, axis=1)
    best = np.abs(misses - waits[:, None]).mean(axis=1).argmin()
    return (found + km / _SPEEDS_KM_PER_YEAR[best]).min(axis=1) + waits[best]
