"""The whole fit, and the files it writes."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from biocontrol.ecology.fitting import skill
from biocontrol.ecology.fitting.calibration import calibrate
from biocontrol.ecology.fitting.counties import FOLDS, Study, whole_study
from biocontrol.ecology.fitting.ideas import FIRST_GUESS, KERNEL, Effort, choose, fit_unchosen
from biocontrol.ecology.record import FIRST_FIND
from biocontrol.ecology.spread import Spread
from biocontrol.landscape import load
from biocontrol.progress import Progress, part, share, silent

_FULL_EFFORT = Effort()


def fit(out: Path, progress: Progress | None = None, effort: Effort = _FULL_EFFORT) -> None:
    """Writes pest.json, evidence.json and evidence_counties.csv. It needs only the built grid, and is seeded."""
    progress = progress or silent
    out.mkdir(parents=True, exist_ok=True)
    study = whole_study(load())
    past = study.as_of(skill.SPLIT_YEAR)
    studies = [study, past, *map(study.without, range(FOLDS))]
    report = part(progress, 0, 0.08, "Fitting the paper's model")
    paper, past_paper, *paper_by_fold = (
        fit_paper(known, effort, share(report, index, len(studies))) for index, known in enumerate(studies)
    )
    ours = choose(study, effort, part(progress, 0.08, 0.58))
    past_ours = choose(past, effort, part(progress, 0.58, 0.93))
    unchosen = fit_unchosen(past, effort, part(progress, 0.93, 0.98))

    progress(0.98, "Testing")
    by_fold = {"forecast": ours.by_fold, "paper": paper_by_fold}
    past_fits = {"forecast": past_ours.spread, "unchosen": unchosen, "paper": past_paper}
    dating, counties = skill.withheld_counties(study, by_fold, effort.test_samples)
    evidence = {
        "withheld_counties": dating,
        "withheld_years": skill.withheld_years(study, past_fits, effort.test_samples),
        "spread_rates": skill.spread_rates(study, by_fold, effort.test_samples),
        "ideas": ours.comparison,
        "ideas_to_2001": past_ours.comparison,
        "fits_by_fold": {model: [asdict(spread) for spread in fits] for model, fits in by_fold.items()},
        "fits_to_2001": {model: asdict(spread) for model, spread in past_fits.items()},
    }
    _write(out / "pest.json", {"paper": asdict(paper), "forecast": asdict(ours.spread)})
    _write(out / "evidence.json", evidence)
    counties.to_csv(out / "evidence_counties.csv", encoding="utf-8", lineterminator="\n")
    progress(1, "Done")


def fit_paper(study: Study, effort: Effort, progress: Progress = silent) -> Spread:
    """The paper's model is fitted as it is used: running free from the first find."""
    return calibrate(study, FIRST_GUESS, KERNEL, [FIRST_FIND], 3 * effort.rounds, 2 * effort.final_samples, progress)


def _write(path: Path, content: dict[str, Any]) -> None:
    plain = json.loads(json.dumps(content, default=np.generic.item), parse_float=lambda text: round(float(text), 4))
    path.write_text(json.dumps(plain, indent=1) + "\n", encoding="utf-8", newline="\n")
