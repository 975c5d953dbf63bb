"""How well the pest's models match the record: the stored results of `biocontrol fit`, ready to show."""

import json
from collections.abc import Sequence
from functools import cache
from typing import Any, Literal

import numpy as np
import pandas as pd

from biocontrol.cascade.network import PreyModel
from biocontrol.ecology.pest import Model, fitted
from biocontrol.ecology.record import FIRST_FIND, full_record
from biocontrol.ecology.spread import prey_model
from biocontrol.landscape import Landscape, load
from biocontrol.paths import DATA

Run = Literal["guided", "free"]

MODEL_NAMES = {
    "forecast": "Our model",
    "paper": "The paper's model",
    "unchosen": "Our model, with only the ideas listed beforehand",
    "hindsight": "Distance from the known front, fitted to the answers",
}
RUN_NAMES = {"guided": "the record elsewhere", "free": "Richmond alone", "rule": "the record elsewhere"}

METHODS = {
    "year_skill": "The map is cut into 200 km blocks, dealt into five groups. Each group's counties are dated by a "
    "model fitted without them, either from Richmond in 1951 alone or with the record outside those blocks played as "
    "it happened. The ideas in our model were chosen on the same blocks, which flatters it a little.",
    "forecast_skill": "Each model is chosen, fitted and started on the record up to 2001, and gives every county in "
    "the hemlock's range not listed by then a chance of being on the 2014 list. The Brier score is the mean squared "
    "error of those chances: 0 is perfect, and 0.25 is a coin toss. Some of the ideas it could choose from were "
    "suggested by the whole record, so a version without them is shown too.",
    "spread_rates": "How fast the distance from the counties listed by 1990 grew with the year of detection, from 1991 "
    "to 2004. North is Pennsylvania and beyond. The published rates are from Evans and Gregoire (2007).",
    "ideas": "Each idea is added in turn to those kept so far. It stays if it lowers the error on withheld blocks by "
    "0.5% for each constant it adds.",
}

LIMITS = (
    "It is fitted to the years in which counties first reported the pest. Nobody knows when it really arrived, and "
    "a county that is on no list may simply not have been searched.",
    "The systematic record ends in 2014. Since then we have only scattered finds, so today's map is itself a forecast, "
    "and it will be wrong in places that you know. Add your own surveys.",
    "It cannot say where people will carry the pest next. Michigan and Nova Scotia are on the map because they are in "
    "the record, not because the model foresaw them.",
    "Tested 13 years ahead, it foresaw too few new counties, and did no better than a rule based on distance alone. "
    "2051 is 37 years past the end of the record, and in colder country than most of the counties it learnt from.",
    "A patch is 400 km² and is infested or not. The model knows nothing of single stands, the number of insects, "
    "the death of trees, or chemical treatment, and an infested patch never recovers.",
    "A recorded county counts as infested all over from its year on, which overstates large counties.",
    "Winter acts through its mean temperature. Short deep freezes, summer heat and the pest's adaptation to cold are "
    "left out, and the warming scenarios come from one climate model.",
    "Hemlock in Ontario and the Maritimes is imputed, and no Canadian record was used in the fit or the tests.",
    "The ranges shown are chance alone, with the constants held fixed. The real uncertainty is wider.",
    "None of this tests the predator. There is no record of its spread at this scale to test it against.",
)


@cache
def _stored() -> dict[str, Any]:
    return json.loads((DATA / "evidence.json").read_text(encoding="utf-8"))


def _table(name: str, labels: dict[str, str]) -> pd.DataFrame:
    table = pd.DataFrame(_stored()[name]).replace({"model": MODEL_NAMES, "run": RUN_NAMES})
    return table[list(labels)].rename(columns=labels)


def year_skill() -> pd.DataFrame:
    """Dating withheld counties: a row for each model and run, and for each rival. Shares run from 0 to 1."""
    labels = {"model": "Model", "run": "Given", "mae_years": "Mean error (years)", "stderr_years": "Standard error"}
    labels |= {"bias_years": "Late by (years)", "wrongly_infested": "Unlisted counties infested by 2013"}
    return _table("withheld_counties", labels)


def forecast_skill() -> pd.DataFrame:
    """Predicting the 2014 list from 2001: a row for each model and rival."""
    labels = {"model": "Model", "brier": "Brier score", "stderr": "Standard error", "auc": "AUC"}
    return _table("withheld_years", labels | {"expected": "Counties expected", "listed": "Counties listed"})


def spread_rates() -> pd.DataFrame:
    """Km a year in the south and the north: published, in the county record, and in each model."""
    labels = {"region": "Region", "published": "Published", "record": "County record"}
    return _table("spread_rates", labels | {model: MODEL_NAMES[model] for model in ("forecast", "paper")})


def ideas() -> pd.DataFrame:
    """The ideas in the order tried. "Change" is a share of the best error before it."""
    labels = {"idea": "Idea", "constants": "Constants", "error": "Error", "change": "Change", "kept": "Kept"}
    return _table("ideas", labels)


def targets() -> pd.DataFrame:
    """What we set out to reach, and what our model reaches: Test, Target, Reached (texts) and Met."""
    rows = []
    for row in _stored()["withheld_counties"]:
        if row["model"] == "forecast":
            years, wrong = row["mae_years"], row["wrongly_infested"]
            rows.append(
                (
                    f"Year of detection in withheld counties, given {RUN_NAMES[row['run']]}",
                    "within 5.5 years, with at most 15% of unlisted counties infested by 2013",
                    f"{years:.1f} years, with {wrong:.0%}",
                    years <= 5.5 and wrong <= 0.15,
                )
            )
    brier = {row["model"]: row["brier"] for row in _stored()["withheld_years"]}
    ours, rival, test = brier["forecast"], brier["Distance from the known front"], "The 2014 list, predicted from 2001"
    rows.append((test, "Brier score of 0.085 or less", f"{ours:.3f}", ours <= 0.085))
    rows.append((test, f"better than distance alone ({rival:.3f})", f"{ours:.3f}", ours < rival))
    for row in _stored()["spread_rates"]:
        rate, published = row["forecast"], row["published"]
        test = f"Speed of spread in the {row['region'].lower()}"
        rows.append((test, f"within 30% of {published} km a year", f"{rate:.1f}", abs(rate / published - 1) <= 0.3))
    return pd.DataFrame(rows, columns=["Test", "Target", "Reached", "Met"])


def counties() -> pd.DataFrame:
    """By FIPS code: name, state, lon, lat, fold, recorded (NaN without a date), and the predicted year of detection.

    The predictions are forecast_guided, forecast_free, paper_guided and paper_free: medians under the fit that did
    not see the county. 2051 stands for that year or later.
    """
    years = pd.read_csv(DATA / "evidence_counties.csv", dtype={"fips": str}, encoding="utf-8").set_index("fips")
    return load().counties[["name", "state", "lon", "lat"]].join(years, how="inner")


def patch_years(landscape: Landscape, model: Model = "forecast", run: Run = "guided") -> pd.DataFrame:
    """For each patch, its county's recorded and predicted year and the error (positive is late); NaN where none."""
    table = counties().reindex(landscape.patches["county_fips"]).reset_index(drop=True)
    predicted = table[f"{model}_{run}"]
    return pd.DataFrame({"recorded": table["recorded"], "predicted": predicted, "error": predicted - table["recorded"]})


def recorded_by(landscape: Landscape, years: Sequence[int]) -> np.ndarray:
    """bool[len(years), n]: the patches with a lasting find by each year."""
    return full_record(landscape).found <= np.asarray(years)[:, None]


def free_run(landscape: Landscape, years: Sequence[int], model: Model = "forecast") -> PreyModel:
    """The fitted model from Richmond alone, over 1951, 1953 and so on. It gives arrival, which precedes detection."""
    return prey_model(landscape, fitted(model), years, full_record(landscape).until(FIRST_FIND))
