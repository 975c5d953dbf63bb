"""How many hemlocks there are, how fast the pest kills them, and what a chemical treatment does about it."""

import numpy as np

from biocontrol.ecology.parameter import Parameter

TREES_PER_ACRE = 80.0
NORTHERN_DEATH_RATE, SOUTHERN_DEATH_RATE = 0.023, 0.056
NOVA_SCOTIA, NOVA_SCOTIA_DEATH_RATE = "NS", 0.12
SITE_FACTORS = (1 / 3, 3.0)
SITE_FACTOR_WORDS = "a third to three times"
"""Real sites lose trees at about these multiples of the usual rate: see `ecology.tree_evidence`."""
ALIVE = {"good": 1.0, "fair": 0.75, "poor": 0.4, "dead": 0.0}
"""The share of a stand's hemlock that is alive today, by its stated health."""
BEETLE_EFFECT = 0.25
DOLLARS_PER_TREE = 35.0
PROTECTED_YEARS = 5
MOST_TREATED_PER_ACRE = 19
LEFT_FOR_BEETLES = 0.5
MOST_FOR_BEETLES = 1 / 3
LEAST_WORTH_RECOMMENDED = 0.25
BEETLES_A_YEAR = 1000
CLEAR_OF_RELEASES_M = 100.0
YEARS_WITHOUT_BEETLES = 7
"""Treated trees hold too little of the pest to feed beetles for this long."""

_NORTH_TO_SOUTH_WINTER_C = (0.0, 3.0)


def death_rate(winter_c: np.ndarray, state: np.ndarray) -> np.ndarray:
    """Return the share of infested trees that die in a year, by the mean winter temperature and the state."""
    usual = np.interp(winter_c, _NORTH_TO_SOUTH_WINTER_C, (NORTHERN_DEATH_RATE, SOUTHERN_DEATH_RATE))
    return np.where(state == NOVA_SCOTIA, NOVA_SCOTIA_DEATH_RATE, usual)


def parameters() -> list[Parameter]:
    north, south = _NORTH_TO_SOUTH_WINTER_C
    return [
        Parameter(
            "Trees: hemlocks of 5 inches and more",
            f"{TREES_PER_ACRE:.0f} to an acre of forest with hemlock",
            "assumed",
            "A rough figure: 43 square feet an acre, from the Forest Service's state totals, at 0.55 a tree.",
        ),
        Parameter(
            "Trees: deaths in the north",
            f"{NORTHERN_DEATH_RATE:.1%} of infested trees a year",
            "source",
            "65% lived 19 years, in “Patterns and predictors of survival in Tsuga canadensis populations infested by "
            "the exotic pest Adelges tsugae: 20 years of monitoring”.",
        ),
        Parameter(
            "Trees: deaths in the south",
            f"{SOUTHERN_DEATH_RATE:.1%} of infested trees a year",
            "source",
            "Half lived 12 years in western North Carolina (Vogt, Roesch and Brown 2016).",
        ),
        Parameter(
            "Trees: deaths in Nova Scotia",
            f"{NOVA_SCOTIA_DEATH_RATE:.0%} of infested trees a year",
            "assumed",
            "Trees there die within 3 to 15 years (Fidgen et al. 2025).",
        ),
        Parameter(
            "Trees: north and south",
            f"winters below {north:g} °C and above {south:g} °C",
            "assumed",
            f"The two rates are mixed in between. The range shown is for {SITE_FACTOR_WORDS} the rate.",
        ),
        Parameter(
            "Trees: alive, by stated health",
            ", ".join(f"{health} {share:.0%}" for health, share in ALIVE.items()),
            "assumed",
            "They decline from the year in which it was stated.",
        ),
        Parameter(
            "Trees: deaths that beetles prevent",
            f"{BEETLE_EFFECT:.0%}",
            "assumed",
            "No study of trees saved was found. The plan's own figure takes it as 0.",
        ),
        Parameter(
            "Treatment: price",
            f"${DOLLARS_PER_TREE:.0f} a tree",
            "source",
            "$33 in Onondaga County, New York (2021), and $39 in west Michigan (2017 to 2019), with labour.",
        ),
        Parameter(
            "Treatment: protection",
            f"the {PROTECTED_YEARS} years after it",
            "source",
            "Imidacloprid takes a year to reach the crown, and the Finger Lakes National Forest treats every five.",
        ),
        Parameter(
            "Treatment: most trees",
            f"{MOST_TREATED_PER_ACRE} an acre in a year",
            "source",
            "The label's yearly limit for an acre, for trees of 10 inches. Crews have treated 17 to 21.",
        ),
        Parameter(
            "Treatment: trees left for beetles",
            f"those within {CLEAR_OF_RELEASES_M:.0f} m of a release; under a share, "
            f"{LEFT_FOR_BEETLES:.0%} of its stand",
            "assumed",
            "Mayfield et al. (2020) advise treating some trees and establishing beetles on the others.",
        ),
        Parameter(
            "The recommended plan: beetles",
            f"at most {MOST_FOR_BEETLES:.0%} of the dollars and {BEETLES_A_YEAR:,} beetles a year; no release that "
            f"adds under {LEAST_WORTH_RECOMMENDED:.0%} of the best one",
            "assumed",
            "A rule of prudence, since their effect on trees has not been measured.",
        ),
        Parameter(
            "Treatment: beetles on treated trees",
            f"none for {YEARS_WITHOUT_BEETLES} years",
            "assumed",
            "The pest was still scarce after seven years (Benton et al. 2016).",
        ),
    ]
