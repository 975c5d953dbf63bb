"""How far to trust the forecast: the short answer, its limits, and what the maps of the evidence show."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from biocontrol.cascade.network import PreyModel
from biocontrol.ecology import trials
from biocontrol.ecology.pest import Model, fitted, members
from biocontrol.ecology.record import FIRST_FIND, NEWEST_FIND, RECORD_ENDS, full_record
from biocontrol.ecology.spread import mixed_model, plain_model
from biocontrol.landscape import Landscape
from biocontrol.paths import DATA

LIMITS = (
    "It is fitted to the years in which counties first reported the pest, not to its real arrival. A listed county "
    "counts as infested all over, and an unlisted one may never have been searched.",
    f"The full record ends in {RECORD_ENDS}, with only scattered finds to {NEWEST_FIND}. So today's map is itself a "
    "forecast, and will be wrong in places that you know. Add your own surveys.",
    "It cannot say where people will carry the pest next. Michigan and Nova Scotia are on the map because they are in "
    "the record, not because the model foresaw them.",
    "It was tested up to 19 years ahead, and designed with hindsight. 2051 is 37 years past the full record, and in "
    "colder country than most of the counties it learnt from. Its ranges cover chance, slow and fast periods and the "
    "disagreement of its models, but not what they all get wrong.",
    "A patch is 400 km² and is infested or not, for good. The forecast knows nothing of single stands, the number of "
    "insects, the death of trees or chemical treatment. Hemlock in Ontario and the Maritimes is imputed.",
    "Winter acts through its mean temperature. Deep freezes, summer heat and the pest's adaptation to cold are left "
    "out, and the warming scenarios come from one climate model.",
    "None of this tests the beetles. There is no record of their spread at this scale to test against.",
)
PICTURE = (
    "Above the dotted line, more counties reported the pest than the forecast said. Easy negatives are the states that "
    "were far from the pest."
)


def answer() -> list[str]:
    """Say how far to trust the forecast, in three short paragraphs for someone who reads nothing else."""
    every, south, north, new_york = (trials.scores().loc[part] for part in ("all", "south", "north", "new_york"))
    bands = trials.results("reliability").query("part == 'north_hard'")
    likely, unlikely = (
        np.average(side["happened"], weights=side["cases"])
        for side in (bands[bands["from"] >= 0.7], bands[bands["to"] <= 0.3])
    )
    return [
        "About as far as a good rule of thumb, such as distance from the nearest find. Started from five past years "
        f"and run to {RECORD_ENDS}, it had {1 - north['brier'] / north['rule_brier']:.0%} less error than the best "
        "such rule in the North, where the pest is going, "
        f"and {south['brier'] / south['rule_brier'] - 1:.0%} more in the South. "
        "Either gap could be chance, and we designed it knowing how those years turned out.",
        f"In those runs it was late, and expected {1 - every['expected'] / every['listed']:.0%} fewer new counties "
        f"than were listed. In the North, leaving out the states far from the pest, {likely:.0%} of the counties that "
        f"it called likely (70% or more) went on to report the pest, and so did {unlikely:.0%} of those it called "
        "unlikely (under 30%).",
        f"Since then it may be early: it expected {new_york['expected']:.0f} new counties in New York by 2020, where "
        f"{new_york['listed']} were recorded, and the best rule did a little better. It missed the long jumps to "
        "Michigan and Nova Scotia. So land that the map shows as clear still needs surveying.",
    ]


def paper_note() -> str:
    """Return the warning for maps made with the paper's model, whose speed is far from the record's."""
    north = trials.results("spread_rates").set_index("region").loc["North"]
    times = north["paper"] / north["record"]
    return f"As fitted, the paper's model spreads {times:.1f} times as fast as the record in the North."


def patch_years(landscape: Landscape) -> pd.DataFrame:
    """For each patch, its county's recorded year and that given by a forecast that has not seen it; NaN where none.

    2051 stands for that year or later.
    """
    years = pd.read_csv(DATA / "evidence_counties.csv", dtype={"fips": str}, encoding="utf-8").set_index("fips")
    return years.reindex(landscape.patches["county_fips"]).reset_index(drop=True)


def recorded_by(landscape: Landscape, years: Sequence[int]) -> np.ndarray:
    """bool[len(years), n]: the patches with a lasting find by each year."""
    return full_record(landscape).found <= np.asarray(years)[:, None]


def free_run(landscape: Landscape, years: Sequence[int], model: Model) -> PreyModel:
    """Return the fitted model, started from the first find in Richmond and given no later record.

    `years` are 1951, 1953 and so on. The model gives the pest's arrival, which comes before its detection.
    """
    richmond = full_record(landscape).until(FIRST_FIND)
    if model == "paper":
        return plain_model(landscape, fitted(model), years, richmond)
    return mixed_model(landscape, members(), years, richmond)
