"""The beetles on offer, and the chance that a release of each takes hold."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from biocontrol.ecology.parameter import Parameter
from biocontrol.landscape import Landscape

SpeciesKey = Literal["paper", "laricobius", "sasajiscymnus"]
FIELD: SpeciesKey = "laricobius"
"""This real species is the one that is compared with the paper's beetle."""
FIELD_SPREAD_KM_PER_YEAR = 0.039
FAST_SPREAD_KM_PER_YEAR = 4.8
"""This is the speed of the paper's beetle, and the fast case of a plan for an unknown speed."""

_TAKES_HOLD_IN_SMOKIES = 13 / 65
_LOGIT_PER_KM_HIGHER, _LOGIT_PER_C = 1.0, 0.1
_LEAST_ESTABLISHMENT = 0.02

_TAKES_HOLD_IN_VIRGINIA = 0.82
_ZONES_5A_TO_7A_C = (-28.9, -15.0)
_EVEN_ODDS_C, _COLD_SCALE_C = -23.8, 1.9
_COLDEST_PER_C, _COLDEST_AT_0_C = 1.2, -13.0


@dataclass(frozen=True)
class Species:
    """A beetle that can be released, with all that differs by species.

    Attributes:
        spread_km_per_year: This is None for the paper's beetle, which has a virality instead.
        takes_hold: This is the chance that a release succeeds in the place that `where` names.
        spread_is_measured: Otherwise the spread is borrowed from another species.
        minds_cold: Its chance of taking hold follows the winter's coldest night.
        release_season, check_season: These say when in the year a crew releases it and looks for it.
        supply: This says how it is obtained, and where its price comes from.
        worse_in: In these states, field results were worse than our chance of taking hold, as `worse_words` says.
        none_recovered_in: In these states, the beetles were looked for after releases and none was found.
    """

    name: str
    spread_km_per_year: float | None
    takes_hold: float
    where: str
    beetles_per_release: float
    spread_is_measured: bool = False
    minds_cold: bool = False
    release_season: str = "Ask the supplier"
    check_season: str = "Ask the supplier"
    supply: str = ""
    worse_in: tuple[str, ...] = ()
    worse_words: str = ""
    none_recovered_in: tuple[str, ...] = ()


SPECIES: dict[SpeciesKey, Species] = {
    "paper": Species("The paper's beetle", None, 1.0, "on a typical patch", 1500),
    "laricobius": Species(
        "Laricobius nigrinus",
        FIELD_SPREAD_KM_PER_YEAR,
        13 / 22,
        "in hardiness zones 5a to 7a",
        500,
        spread_is_measured=True,
        minds_cold=True,
        release_season="Late fall",
        check_season="November to May",
        supply="We found no seller of Laricobius nigrinus: it comes through state programmes. Our usual price is "
        "assumed, and is another species'.",
        worse_in=("CT", "MA", "ME", "NH", "RI", "VT"),
        worse_words="Field results in New England were worse than our curve: none of these beetles was recovered in "
        "Massachusetts, New Hampshire or Vermont (Crandall et al. 2023).",
        none_recovered_in=("MA", "NH", "VT"),
    ),
    "sasajiscymnus": Species(
        "Sasajiscymnus tsugae",
        FIELD_SPREAD_KM_PER_YEAR,
        _TAKES_HOLD_IN_SMOKIES,
        "in the Great Smoky Mountains",
        1500,
        supply="Sasajiscymnus tsugae has sold at $2 to $2.75 a beetle (Portland Press Herald, 2023 and 2024).",
    ),
}


def species_key(given: object) -> object:
    """Return the key of the species named by a key, a full name or "L. nigrinus". Return anything else unchanged."""
    words = set(given.lower().replace(".", " ").split()) if isinstance(given, str) else set()
    named = (key for key, one in SPECIES.items() if key != "paper" and words & set(one.name.lower().split()))
    return next(named, given)


def _logistic(logit: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-logit))


def _logit(chance: np.ndarray | float) -> np.ndarray:
    return np.log(chance / (1 - np.asarray(chance)))


def _shift(logit: np.ndarray, mean: float) -> float:
    """What must be added to these log-odds for their chances to have that mean."""
    from scipy.optimize import brentq

    return brentq(lambda shift: _logistic(logit + shift).mean() - mean, -20, 20)


def _in_smokies(landscape: Landscape) -> np.ndarray:
    return landscape.patches["park"].str.contains("Smoky").to_numpy()


@lru_cache(maxsize=2)
def establishment(landscape: Landscape) -> np.ndarray:
    """Return float[n], the paper's chance that a release establishes in each patch.

    It is logistic in elevation and temperature, and averages 13 in 65 over the Great Smoky Mountains.
    """
    patches = landscape.patches
    logit = (_LOGIT_PER_KM_HIGHER * patches["elevation_m"] / 1000 + _LOGIT_PER_C * patches["mean_c"]).to_numpy()
    return np.maximum(
        _logistic(logit + _shift(logit[_in_smokies(landscape)], _TAKES_HOLD_IN_SMOKIES)), _LEAST_ESTABLISHMENT
    )


def coldest_night_c(landscape: Landscape) -> np.ndarray:
    return _COLDEST_AT_0_C + _COLDEST_PER_C * landscape.patches["winter_min_c"].to_numpy()


def hardiness(landscape: Landscape, species: SpeciesKey, warming: np.ndarray) -> np.ndarray:
    """[steps, n] From 0 to 1: how well the species stands the winters. warming: float[steps, n]."""
    if not SPECIES[species].minds_cold:
        return np.ones(warming.shape)
    return _logistic((coldest_night_c(landscape) + _COLDEST_PER_C * warming - _EVEN_ODDS_C) / _COLD_SCALE_C)


def holding_chance(landscape: Landscape, species: SpeciesKey, takes_hold: float, warming: np.ndarray) -> np.ndarray:
    """[steps, n] The chance that a release takes hold, which is `takes_hold` where the species was measured."""
    if takes_hold in (0, 1):
        return np.full(warming.shape, float(takes_hold))
    sure = float(np.clip(takes_hold, 1e-6, 1 - 1e-6))
    logit = _logit(establishment(landscape))
    if species == "paper":
        logit = logit - np.median(logit) + _logit(takes_hold)
    elif species == "sasajiscymnus":
        logit = logit + _shift(logit[_in_smokies(landscape)], sure)
    else:
        patches = landscape.patches
        today = hardiness(landscape, species, np.zeros(landscape.size))
        native = (patches["in_range"] & (patches["county_fips"] != "")).to_numpy()
        mildest = _TAKES_HOLD_IN_VIRGINIA / today[native & (patches["state"] == "VA")].mean()
        zones = native & (np.digitize(coldest_night_c(landscape), _ZONES_5A_TO_7A_C) == 1)
        logit = _logit(mildest * hardiness(landscape, species, warming)) + _shift(_logit(mildest * today[zones]), sure)
    return _logistic(logit) * np.ones(warming.shape)


def parameters() -> list[Parameter]:
    laricobius, sasajiscymnus = "Laricobius nigrinus: ", "Sasajiscymnus tsugae: "
    metres = f"{FIELD_SPREAD_KM_PER_YEAR * 1000:.0f} m a year"
    return [
        Parameter("The paper's beetle: takes hold", "always", "paper", "Poorer patches are given more beetles."),
        Parameter(
            f"{laricobius}spread",
            metres,
            "source",
            "Davis et al. (2012), in its first five generations. Later spread may be much faster.",
        ),
        Parameter(
            "An unknown speed: the fast case",
            f"{FAST_SPREAD_KM_PER_YEAR} km a year",
            "assumed",
            "The speed of the paper's beetle. The slow case is the measured speed.",
        ),
        Parameter(
            f"{laricobius}takes hold",
            f"13 in 22 in hardiness zones 5a to 7a; about {_TAKES_HOLD_IN_VIRGINIA:.0%} in Virginia",
            "source",
            "Mausel et al. (2010); Jubb et al. (2021). The curve of cold is scaled to both.",
        ),
        Parameter(
            f"{laricobius}cold",
            f"even odds at a coldest night of {_EVEN_ODDS_C} °C, scale {_COLD_SCALE_C} °C",
            "source",
            "Crandall et al. (2023), second-hand through Natural Resources Canada's BioSIM.",
        ),
        Parameter(
            "A winter's coldest night",
            f"{_COLDEST_PER_C} × the mean winter night, less {-_COLDEST_AT_0_C:g} °C",
            "assumed",
            "The grid holds mean nights only.",
        ),
        Parameter(
            f"{laricobius}beetles in a release",
            f"{SPECIES['laricobius'].beetles_per_release:.0f}",
            "source",
            "175,000 at 347 sites (State of Vermont, 2012).",
        ),
        Parameter(f"{laricobius}price", "as Sasajiscymnus tsugae", "assumed", "No price was found."),
        Parameter(
            f"{sasajiscymnus}takes hold",
            "13 in 65 in the Great Smoky Mountains",
            "source",
            "Hakeem (2013). This also sets the level of the paper's establishment.",
        ),
        Parameter(f"{sasajiscymnus}spread", metres, "assumed", "No rate was found, so it has the other species'."),
        Parameter(
            "Establishment of that species and of the paper's: slopes",
            f"log-odds +{_LOGIT_PER_KM_HIGHER:g} per km of height, +{_LOGIT_PER_C:g} per °C; at least "
            f"{_LEAST_ESTABLISHMENT:.0%}",
            "assumed",
            "Hakeem (2013) reports that both are positive; we could not obtain the coefficients. The yearly mean "
            "stands in for the temperature of the release week.",
        ),
    ]
