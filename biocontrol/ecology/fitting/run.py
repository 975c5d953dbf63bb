"""The whole fit, and the files it writes."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from biocontrol.cascade.network import NEVER
from biocontrol.cascade.prey import sample_arrivals
from biocontrol.ecology.fitting import forms, jumps, later, origins, speed, withheld
from biocontrol.ecology.fitting.counties import FOLDS, whole_study
from biocontrol.ecology.fitting.ensemble import Effort, fit_members
from biocontrol.ecology.fitting.scores import TEST_SEED, Row
from biocontrol.ecology.pest import fitted, members
from biocontrol.ecology.record import FIRST_FIND, LAST_FIND, RECORD_ENDS, fitted_record, full_record
from biocontrol.ecology.spread import STEP_YEARS, Spread, mixed_model
from biocontrol.landscape import Landscape, load
from biocontrol.paths import DATA
from biocontrol.progress import Progress, part, share, silent

_FULL_EFFORT = Effort()


def fit(out: Path, progress: Progress | None = None, effort: Effort = _FULL_EFFORT) -> None:
    """Writes pest.json and the evidence files. It needs only the built grid, and is seeded.

    The constants of the `paper` preset are carried over, so that its results never move.
    """
    progress = progress or silent
    out.mkdir(parents=True, exist_ok=True)
    landscape = load()
    samples = effort.test_samples
    whole = whole_study(landscape)
    years = (*origins.ORIGINS, RECORD_ENDS)
    studies = [*map(whole.as_of, years), *map(whole.without, range(FOLDS))]
    report = part(progress, 0, 0.85)
    fits = [fit_members(study, effort, share(report, index, len(studies))) for index, study in enumerate(studies)]
    by_year, by_fold = dict(zip(years, fits, strict=False)), fits[len(years) :]
    compared = []
    for index, study in enumerate(studies[: len(years)]):
        progress(0.85 + 0.1 * index / len(years), "Comparing forms")
        compared.append(forms.compare(study, effort.rounds, effort.samples, samples))

    progress(0.95, "Testing")
    study = whole.as_of(RECORD_ENDS)
    tested = by_year[RECORD_ENDS]
    # Only now that they have served as a test may the later finds set the rate of long jumps.
    found = fitted_record(landscape).found
    shipped = jumps.with_jumps(tested, landscape, found, whole.usable, LAST_FIND)
    dating, counties = withheld.skill(whole, by_fold, samples)
    evidence = origins.skill(whole, {origin: by_year[origin] for origin in origins.ORIGINS}, samples)
    evidence["brier"] += later.skill(study, tested, samples)
    evidence |= {
        "forms": compared,
        "withheld_counties": dating,
        "later_finds": later.finds(study, tested, samples),
        "jumps": jumps.listed(landscape, found, LAST_FIND),
        "spread_rates": speed.spread_rates(study, {"forecast": shipped, "paper": [fitted("paper")]}, samples),
        **_with_newest_finds(landscape, shipped, samples),
    }
    paper = json.loads((DATA / "pest.json").read_text(encoding="utf-8"))["paper"]
    _write(out / "pest.json", {"paper": paper, "forecast": shipped})
    _write(out / "evidence.json", evidence)
    _write(out / "evidence_fits.json", {"by_year": by_year, "by_fold": by_fold}, indent=None)
    counties.to_csv(out / "evidence_counties.csv", encoding="utf-8", lineterminator="\n")
    progress(1, "Done")


def update_evidence(out: Path) -> None:
    """Work out again the part of the evidence that depends on the newest finds, with the constants as they are."""
    evidence = json.loads((DATA / "evidence.json").read_text(encoding="utf-8"))
    _write(out / "evidence.json", evidence | _with_newest_finds(load(), members(), _FULL_EFFORT.test_samples))


def _with_newest_finds(landscape: Landscape, shipped: Sequence[Spread], samples: int) -> dict[str, list[Row]]:
    return {
        "outlook": [_outlook(landscape, shipped, samples)],
        "newest_finds": later.newest_finds(landscape, shipped, samples),
    }


def _outlook(landscape: Landscape, members: Sequence[Spread], samples: int) -> Row:
    """The patches infested by 2051 in nine futures of ten, and how wide that range is within one member."""
    model = mixed_model(landscape, members, range(FIRST_FIND, 2052, STEP_YEARS), full_record(landscape))
    infested = (sample_arrivals(model, samples, TEST_SEED) != NEVER).sum(axis=1)
    low, high = np.quantile(infested, [0.05, 0.95])
    widths = [np.ptp(np.quantile(infested[one :: len(members)], [0.05, 0.95])) for one in range(len(members))]
    return {"low": low, "high": high, "width_of_one": np.median(widths)}


def _write(path: Path, content: dict[str, Any], indent: int | None = 1) -> None:
    text = json.dumps(content, default=lambda value: asdict(value) if isinstance(value, Spread) else value.item())
    plain = json.loads(text, parse_float=lambda number: round(float(number), 4))
    path.write_text(json.dumps(plain, indent=indent) + "\n", encoding="utf-8", newline="\n")
