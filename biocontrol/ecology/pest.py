"""The pest's two fitted models: the paper's, and the forecast that starts from the record."""

import json
import math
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
from biocontrol.ecology.spread import CUTOFF_KM, SLOW_UNTIL, STEP_YEARS, Spread, prey_model
from biocontrol.errors import InputError
from biocontrol.landscape import Landscape
from biocontrol.paths import DATA

__all__ = ["LAST_FIND", "RECORD_ENDS", "fitted", "parameters", "pest_model"]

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


def parameters() -> list[Parameter]:
    """Every parameter of the pest and of the winters, with its standing."""
    return [
        Parameter("Time step", f"{STEP_YEARS} years", "paper", "About the time from arrival to full infestation."),
        Parameter("Longest ordinary dispersal", f"{CUTOFF_KM:.0f} km", "paper", "Implied by the paper's edge count."),
        Parameter(
            "Pest's virality",
            f"{VIRALITY:.0f}",
            "paper",
            "The paper's unit of hemlock was never published, so this stands for the fitted strength. Other values "
            "scale it.",
        ),
        *_constants("paper", "Paper's model"),
        *_constants("forecast", "Our model"),
        *climate.parameters(),
    ]


def _constants(model: Model, whose: str) -> list[Parameter]:
    """The kernel, and the constants of each idea that the model has kept."""
    fit = fitted(model)
    heading, axis = math.atan2(fit.drift_east, fit.drift_north), math.atan2(fit.axis_northeast, fit.axis_east) / 2
    rows = [
        (True, "strength", f"{fit.strength:.3g}", "Scales the chance of every edge."),
        (True, "dispersal", f"median {fit.median_km:.0f} km, σ = {fit.sigma:.2f}", "Log-normal in distance."),
        (
            fit.hemlock_power != 1,
            "effect of hemlock",
            f"abundance to the power {fit.hemlock_power:.2f}",
            "Below 1, a little hemlock is nearly as inviting as a lot.",
        ),
        (
            fit.warmth_per_c,
            "extra effect of winter",
            f"× {math.exp(fit.warmth_per_c):.2f} for each °C",
            "On top of the paper's winter mortality.",
        ),
        (fit.lag_years, "wait for detection", f"{fit.lag_years:.1f} years", "The mean time from arrival to a report."),
        (fit.early_pace != 1, "early pace", f"× {fit.early_pace:.2f} until {SLOW_UNTIL}", "The slow first decades."),
        (
            fit.city_power,
            "early pull of cities",
            f"nearness to the power {fit.city_power:.1f}, fading around {fit.city_until:.0f}",
            "Early finds cluster near cities. It has no effect on later years.",
        ),
        (
            fit.drift_east or fit.drift_north,
            "preferred direction",
            f"× {math.exp(math.hypot(fit.drift_east, fit.drift_north)):.1f} on a bearing of "
            f"{math.degrees(heading) % 360:.0f}°",
            "And as much less the opposite way.",
        ),
        (
            fit.axis_east or fit.axis_northeast,
            "preferred axis",
            f"× {math.exp(math.hypot(fit.axis_east, fit.axis_northeast)):.1f} along a bearing of "
            f"{90 - math.degrees(axis):.0f}°, both ways",
            "And as much less across it.",
        ),
        (
            fit.jumps_per_million,
            "long jumps",
            f"{fit.jumps_per_million:.2g} in a million",
            "The chance at each step, from each infested patch to each patch at a city.",
        ),
    ]
    return [Parameter(f"{whose}: {name}", value, "fitted", note) for kept, name, value, note in rows if kept]
