"""Ideas for a better model, and the choice among them by error on counties that the fit has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from biocontrol.ecology.fitting.calibration import calibrate, forecast_origins, residuals
from biocontrol.ecology.fitting.counties import FOLDS, Study
from biocontrol.ecology.spread import Spread
from biocontrol.progress import Progress, part, share

FIRST_GUESS = Spread(strength=10, median_km=25, sigma=1)
KERNEL = ("strength", "median_km", "sigma")
GAIN_PER_CONSTANT = 0.005
"""An idea is kept if it lowers the error by this share for each constant that it adds."""
TEST_SEED = 1000


@dataclass(frozen=True)
class Effort:
    """The rounds of each fit, and the samples of each run when comparing ideas, in a final fit and in a test."""

    rounds: int = 6
    samples: int = 32
    final_samples: int = 96
    test_samples: int = 400


@dataclass(frozen=True)
class Idea:
    """`guess` holds the first values of the fields it sets. An idea is `ours` if a look at the record suggested it."""

    name: str
    guess: dict[str, Any]
    ours: bool = False

    @property
    def constants(self) -> list[str]:
        return [name for name, value in self.guess.items() if not isinstance(value, bool)]


IDEAS = (
    Idea("Saturating effect of hemlock", {"hemlock_power": 0.5}),
    Idea("Each year's real winter", {"real_winters": True}),
    Idea("Lag from arrival to detection", {"lag_years": 2.0}),
    Idea("Stronger effect of cold", {"warmth_per_c": 0.05}, ours=True),
    Idea("Near cities at first", {"city_power": 1.0, "city_until": 1985.0}, ours=True),
    Idea("Slow first two decades", {"early_pace": 0.5}),
    Idea("Preferred axis", {"axis_east": 0.0, "axis_northeast": 0.0}, ours=True),
    Idea("Preferred direction", {"drift_east": 0.0, "drift_north": 0.0}),
    Idea("Rare long jumps", {"jumps_per_million": 5.0}),
)


@dataclass(frozen=True)
class Choice:
    """The model fitted to the whole study, the same model fitted without each fold, and how it was chosen."""

    spread: Spread
    by_fold: list[Spread]
    comparison: list[dict[str, Any]]


def choose(study: Study, effort: Effort, progress: Progress) -> Choice:
    """Starts from the paper's form and adds each idea in turn, keeping those that help on withheld blocks."""
    origins, stages = forecast_origins(study), len(IDEAS) + 5
    free = list(KERNEL)
    fits = fit_folds(
        study, [FIRST_GUESS] * FOLDS, free, origins, 2 * effort.rounds, effort.samples, share(progress, 0, stages)
    )
    best = _withheld_error(study, fits, effort)
    comparison = [{"idea": "The paper's form", "constants": len(free), "error": best, "change": 0.0, "kept": True}]
    for stage, idea in enumerate(IDEAS, 1):
        starts = [replace(spread, **idea.guess) for spread in fits]
        report = share(progress, stage, stages, f"Trying: {idea.name.lower()}")
        tried = fit_folds(study, starts, free + idea.constants, origins, effort.rounds, effort.samples, report)
        error = _withheld_error(study, tried, effort)
        change = error / best - 1
        kept = change < -GAIN_PER_CONSTANT * len(idea.constants)
        comparison.append(
            {"idea": idea.name, "constants": len(idea.constants), "error": error, "change": change, "kept": kept}
        )
        if kept:
            fits, best, free = tried, error, free + idea.constants
    report = part(progress, (len(IDEAS) + 1) / stages, (stages - 1) / stages)
    fits = fit_folds(study, fits, free, origins, effort.rounds, effort.final_samples, report)
    middle: dict[str, Any] = {name: float(np.median([getattr(fit, name) for fit in fits])) for name in free}
    report = share(progress, stages - 1, stages)
    spread = calibrate(study, replace(fits[0], **middle), free, origins, effort.rounds, effort.final_samples, report)
    return Choice(spread, fits, comparison)


def fit_unchosen(study: Study, effort: Effort, progress: Progress) -> Spread:
    """Every idea that was listed before anyone looked at the record, fitted at once, with no choosing."""
    listed = [idea for idea in IDEAS if not idea.ours]
    start = replace(FIRST_GUESS, **{name: value for idea in listed for name, value in idea.guess.items()})
    free = [*KERNEL, *(name for idea in listed for name in idea.constants)]
    return calibrate(study, start, free, forecast_origins(study), 2 * effort.rounds, effort.final_samples, progress)


def fit_folds(
    study: Study,
    starts: Sequence[Spread],
    free: Sequence[str],
    origins: Sequence[int],
    rounds: int,
    samples: int,
    progress: Progress,
) -> list[Spread]:
    """One fit for each fold, with that fold's counties hidden."""
    return [
        calibrate(study.without(fold), start, free, origins, rounds, samples, share(progress, fold, FOLDS))
        for fold, start in enumerate(starts)
    ]


def _withheld_error(study: Study, fits: Sequence[Spread], effort: Effort) -> float:
    """The Brier score of the counties, each under the fit that did not see it."""
    origins = forecast_origins(study)
    misses = [
        residuals(study, spread, origins, effort.test_samples, TEST_SEED, study.in_fold(fold))
        for fold, spread in enumerate(fits)
    ]
    at_risk = sum((study.found > origin).sum() for origin in origins)
    return float(np.square(np.concatenate(misses)).sum() / at_risk)
