"""How many hemlocks there are, how fast the pest kills them, and what a chemical treatment does about it."""

import numpy as np

from biocontrol.ecology.parameter import Parameter

TREES_PER_ACRE = 80.0
NORTHERN_DEATH_RATE, SOUTHERN_DEATH_RATE = 0.023, 0.056
SITE_FACTORS = (0.5, 2.0)
"""Real sites lose trees at about half to twice the usual rate."""
ALIVE = {"good": 1.0, "fair": 0.75, "poor": 0.4, "dead": 0.0}
"""The share of a stand's hemlock that is alive today, by its stated health."""
BEETLE_EFFECT = 0.25
DOLLARS_PER_TREE = 35.0
PROTECTED_YEARS = 5
MOST_TREATED_PER_ACRE = 19
LEFT_FOR_BEETLES = 0.5
MOST_FOR_BEETLES = 1 / 3
LEAST_WORTH_RECOMMENDED = 0.25
YEARS_WITHOUT_BEETLES = 7
"""Treated trees hold too little of the pest to feed beetles for this long."""

_NORTH_TO_SOUTH_WINTER_C = (0.0, 3.0)


def death_rate(winter_c: np.ndarray) -> np.ndarray:
    """Return the share of infested trees that die in a year, where winters have this mean temperature."""
    return np.interp(winter_c, _NORTH_TO_SOUTH_WINTER_C, (NORTHERN_DEATH_RATE, SOUTHERN_DEATH_RATE))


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
            "the exotic pest Adelges tsugae: 20 years of monitoring”. Trees in Nova Scotia die much faster.",
        ),
        Parameter(
            "Trees: deaths in the south",
            f"{SOUTHERN_DEATH_RATE:.1%} of infested trees a year",
            "source",
            "Half lived 12 years in western North Carolina (Vogt, Roesch and Brown 2016).",
        ),
        Parameter(
            "Trees: north and south",
            f"winters below {north:g} °C and above {south:g} °C",
            "assumed",
            "The two rates are mixed in between. The range shown is from half the rate to twice the rate.",
        ),
        Parameter(
            "Trees: alive today, by stated health",
            ", ".join(f"{health} {share:.0%}" for health, share in ALIVE.items()),
            "assumed",
            "They decline from there.",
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
            f"{LEFT_FOR_BEETLES:.0%} of a stand with beetles",
            "assumed",
            "Mayfield et al. (2020) advise treating some trees and establishing beetles on the others.",
        ),
        Parameter(
            "Treatment: beetles on treated trees",
            f"none for {YEARS_WITHOUT_BEETLES} years",
            "assumed",
            "The pest was still scarce after seven years (Benton et al. 2016).",
        ),
    ]
