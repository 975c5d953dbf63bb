"""The three tests: withheld counties, withheld years, and the speed of the front."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu

from biocontrol.ecology.fitting import rivals
from biocontrol.ecology.fitting.counties import Chances, Study
from biocontrol.ecology.fitting.ideas import TEST_SEED
from biocontrol.ecology.record import FIRST_FIND, RECORD_ENDS
from biocontrol.ecology.spread import Spread

Row = dict[str, Any]

SPLIT_YEAR = 2001
_YEARS = np.arange(FIRST_FIND, 2052)
_CHECK_YEAR = 2013
_RATE_YEARS = np.arange(1990, 2005)
_PENNSYLVANIA_LAT = 39.72
_PUBLISHED_KM_PER_YEAR = {"South": 15.6, "North": 8.1}


def withheld_counties(
    study: Study, fits: Mapping[str, Sequence[Spread]], samples: int
) -> tuple[list[Row], pd.DataFrame]:
    """The skill of each model and rival at dating counties in blocks that it has not seen, and each county's years.

    A "free" run starts from Richmond alone. A "guided" one plays the record outside the withheld blocks.
    """
    table = study.counties[["fold"]].assign(recorded=np.where(study.dated, study.found, np.nan))
    unlisted, check = np.isinf(study.found), _CHECK_YEAR - FIRST_FIND
    rows = []
    for model, by_fold in fits.items():
        for run, origin in (("guided", study.ends), ("free", FIRST_FIND)):
            runs = [study.without(k).chances(fit, origin, _YEARS, samples, TEST_SEED) for k, fit in enumerate(by_fold)]
            arrived, detected = _own_fold(study, runs)
            year, early, late = (_YEARS[(detected[:, :-1] < level).sum(axis=1)] for level in (0.5, 0.1, 0.9))
            table[f"{model}_{run}"] = year
            within = ((early <= study.found) & (study.found <= late))[_scored(study)]
            rows.append(
                {"model": model, "run": run}
                | _dating(study, year)
                | {
                    "wrongly_infested": (arrived[unlisted, check] >= 0.5).mean(),
                    "mean_chance_unlisted": arrived[unlisted, check].mean(),
                    "within_range": within.mean(),
                }
            )
    for name, year in rivals.years(study).items():
        wrongly = (year[unlisted] < _CHECK_YEAR + 0.5).mean()
        rows.append({"model": name, "run": "rule"} | _dating(study, year) | {"wrongly_infested": wrongly})
    return rows, table


def withheld_years(study: Study, fits: Mapping[str, Spread], samples: int) -> list[Row]:
    """The skill at predicting the 2014 list of models fitted to, and started from, the record up to 2001."""
    past, whole = study.as_of(SPLIT_YEAR), study.as_of(SPLIT_YEAR, whole_grid=True)
    rows: dict[str, Row] = {}
    for suffix, known in (("", past), ("_whole_grid", whole)):
        at_risk = np.isinf(known.found)
        listed = study.landscape.counties.loc[known.counties.index, "listed_2014"].to_numpy()[at_risk]
        predictions = {
            model: known.chances(spread, SPLIT_YEAR, np.array([RECORD_ENDS]), samples, TEST_SEED).detected[at_risk, 0]
            for model, spread in fits.items()
        }
        predictions |= {name: chance[at_risk] for name, chance in rivals.chances(known, RECORD_ENDS).items()}
        front_km = rivals.distance_from_front_km(known, SPLIT_YEAR)[at_risk]
        predictions["hindsight"] = rivals.logistic(front_km, listed, front_km)
        for model, chance in predictions.items():
            squares = (chance - listed) ** 2
            scores = {
                "brier": squares.mean(),
                "stderr": _block_stderr(squares, known.counties["block"].to_numpy()[at_risk]),
                "auc": mannwhitneyu(chance[listed], chance[~listed]).statistic / listed.sum() / (~listed).sum(),
                "expected": chance.sum(),
                "listed": listed.sum(),
                "counties": len(listed),
            }
            rows.setdefault(model, {"model": model}).update({key + suffix: value for key, value in scores.items()})
    return list(rows.values())


def spread_rates(study: Study, fits: Mapping[str, Sequence[Spread]], samples: int) -> list[Row]:
    """Km a year: the slope of distance from the counties listed by 1990 on the year of detection, 1991 to 2004.

    The models start from the record of 1990, and each county is taken from the fit that has not seen it.
    """
    origin = int(_RATE_YEARS[0])
    detected = {"record": np.nan_to_num(study.outcomes(_RATE_YEARS))}
    for model, by_fold in fits.items():
        runs = [study.chances(spread, origin, _RATE_YEARS, samples, TEST_SEED) for spread in by_fold]
        detected[model] = _own_fold(study, runs).detected
    km = rivals.distance_from_front_km(study, origin)
    north = study.counties["lat"].to_numpy() >= _PENNSYLVANIA_LAT
    rows = []
    for region, published in _PUBLISHED_KM_PER_YEAR.items():
        inside = (north == (region == "North")) & (study.found > origin)
        year, distance = np.meshgrid(_RATE_YEARS[1:] - origin, km[inside])
        row: Row = {"region": region, "published": published}
        for name, chance in detected.items():
            weights = np.maximum(np.diff(chance[inside]), 0)
            row[name] = np.polyfit(year.ravel(), distance.ravel(), 1, w=np.sqrt(weights.ravel()))[0]
        rows.append(row)
    return rows


def _own_fold(study: Study, runs: Sequence[Chances]) -> Chances:
    """Each county's chances from the run of its own fold."""
    return Chances(*np.array(runs)[study.counties["fold"].to_numpy(), :, np.arange(len(study.found))].swapaxes(0, 1))


def _scored(study: Study) -> np.ndarray:
    return study.dated & (study.found > FIRST_FIND)


def _dating(study: Study, predicted: np.ndarray) -> Row:
    scored = _scored(study)
    errors = predicted[scored] - study.found[scored]
    return {
        "mae_years": np.abs(errors).mean(),
        "stderr_years": _block_stderr(np.abs(errors), study.counties["block"].to_numpy()[scored]),
        "bias_years": errors.mean(),
        "dated": scored.sum(),
        "unlisted": np.isinf(study.found).sum(),
    }


def _block_stderr(values: np.ndarray, blocks: np.ndarray) -> float:
    """The standard error of a mean, allowing for the likeness of counties in one block."""
    sums = pd.Series(values - values.mean()).groupby(blocks).sum()
    return float(np.sqrt((sums**2).sum() * len(sums) / (len(sums) - 1)) / len(values))
