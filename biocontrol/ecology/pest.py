"""The pest's two fitted models: the paper's, and the forecast that starts from the record."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Literal

import numpy as np

from biocontrol.cascade.network import NEVER, PreyModel
from biocontrol.cascade.prey import sample_arrivals
from biocontrol.ecology import climate
from biocontrol.ecology.parameter import Parameter
from biocontrol.ecology.record import FIRST_FIND, LAST_FIND, RECORD_ENDS, Record, full_record
from biocontrol.ecology.spread import CUTOFF_KM, STEP_YEARS, Spread, edges, prey_model, winter_factor
from biocontrol.errors import InputError
from biocontrol.landscape import Landscape
from biocontrol.paths import DATA

__all__ = ["LAST_FIND", "RECORD_ENDS", "fitted", "paper_kernel", "paper_offspring", "parameters", "pest_model"]

Model = Literal["paper", "forecast"]
VIRALITY = 680.0
"""The paper's constant. Its unit of hemlock was never published, so here it stands for the fitted strength."""
_CATCH_UP_SAMPLES = 128


@cache
def fitted(model: Model) -> Spread:
    """The constants that `biocontrol fit` found."""
    fits = json.loads((DATA / "pest.json").read_text(encoding="utf-8"))
    if model not in fits:
        raise InputError(f"Unknown pest model {model!r}. Use 'paper' or 'forecast'.")
    return Spread(**fits[model])


def pest_model(
    landscape: Landscape,
    years: Sequence[int],
    model: Model,
    virality: float = VIRALITY,
    warming: np.ndarray | None = None,
    surveys: Mapping[int, int] | None = None,
) -> PreyModel:
    """The pest over `years` (two apart), starting from the record up to the first of them.

    "paper" ignores the later record. "forecast" plays it, and spreads from each patch's last evidence on.
    warming: float[steps, n] in degrees. surveys: patch index -> a year by which the pest was seen there.
    """
    if len(years) == 0 or years[0] < FIRST_FIND or (np.diff(years) != STEP_YEARS).any():
        raise InputError(f"The pest model needs years {STEP_YEARS} apart, from {FIRST_FIND} or later.")
    if not 0 <= virality < np.inf:
        raise InputError(f"The pest's virality is {virality}. Use 0 or more; {VIRALITY:.0f} is the fitted value.")
    spread, scale = fitted(model), virality / VIRALITY
    spread = replace(spread, strength=spread.strength * scale, jumps_per_million=spread.jumps_per_million * scale)
    record = full_record(landscape) if model == "forecast" else full_record(landscape).until(years[0])
    record = record.with_surveys(surveys or {})
    prey = prey_model(landscape, spread, years, record, warming)
    if model == "forecast" and years[0] > RECORD_ENDS:
        prey.introduced[0] = _chance_by(landscape, spread, record, years[0])
    return prey


def _chance_by(landscape: Landscape, spread: Spread, record: Record, year: int) -> np.ndarray:
    """[n] A run that starts after the record ends must not lose the spread in between."""
    years = range(year, RECORD_ENDS - 8 * STEP_YEARS, -STEP_YEARS)[::-1]
    return (sample_arrivals(prey_model(landscape, spread, years, record), _CATCH_UP_SAMPLES, 0) != NEVER).mean(axis=0)


def paper_kernel() -> tuple[float, float]:
    """(median_km, sigma) of the log-normal dispersal in the paper's model."""
    return fitted("paper").median_km, fitted("paper").sigma


def paper_offspring(landscape: Landscape) -> float:
    """In the paper's model, the mean over patches of the summed chances of their outgoing edges in a normal winter."""
    spread = fitted("paper")
    network = edges(landscape, spread)
    survival = winter_factor(spread, landscape.patches["winter_c"].to_numpy())
    return float(np.minimum(network.probability * survival[network.target], 1).sum() / landscape.size)


def parameters() -> list[Parameter]:
    """Every parameter of the pest and of the winters, with its standing."""
    return [
        Parameter(
            "Time step", f"{STEP_YEARS} years", "paper", "About the time from first arrival to full infestation."
        ),
        Parameter("Longest ordinary dispersal", f"{CUTOFF_KM:.0f} km", "paper", "Implied by the paper's edge count."),
        *climate.parameters(),
    ]
