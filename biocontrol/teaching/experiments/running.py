"""Running an experiment, resuming one, and reading the results that ship."""

import json
import platform
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from biocontrol.cascade.network import digest
from biocontrol.compute import threads
from biocontrol.errors import TimedOut
from biocontrol.paths import DATA
from biocontrol.planning.plans import plan_of
from biocontrol.planning.solving import Choice, run_solver
from biocontrol.planning.study import Study
from biocontrol.progress import Progress, share, silent
from biocontrol.solvers.bounds import online_bound
from biocontrol.solvers.greedy import greedy
from biocontrol.storage import write_file
from biocontrol.teaching.experiments.designs import DESIGNS, FILLED, Case
from biocontrol.teaching.experiments.knapsack import knapsack_values

Results = dict[str, Any]
"""An experiment's results hold `name`, `command`, `settings`, `machine`, `complete`, and in `rows` a dict per run."""


def stored(name: str) -> Results:
    return json.loads((DATA / "experiments" / f"{name}.json").read_text(encoding="utf-8"))


def run_experiment(name: str, *, full: bool = False, out: Path | None = None, progress: Progress = silent) -> Results:
    """Run the experiment of that name, and return its results.

    With `out`, results are written there after every run, and the runs already there are not repeated.

    A solver that has timed out at one size is not tried again at that size or a larger one.
    """
    settings = DESIGNS[name].settings["full" if full else "quick"]
    path = out / f"{name}{'' if full else '-quick'}.json" if out else None
    earlier = _earlier_rows(path)
    rows: list[dict[str, Any]] = []
    results = {
        "format": 1,
        "name": name,
        "command": f"biocontrol experiment {name}{' --full' if full else ''} --out DIR",
        "settings": settings,
        "machine": f"{platform.system()} {platform.machine()}, {threads()} threads",
        "complete": False,
        "rows": rows,
    }
    cases = list(DESIGNS[name].cases(**settings))
    for index, case in enumerate(cases):
        stage = share(progress, index, len(cases), f"Run {index + 1} of {len(cases)}: {case.series}")
        stage(0, "")
        key = case_key(case)
        if key in earlier:
            rows += earlier[key]
            continue
        hopeless = any(row["timed_out"] and row["series"] == case.series and row["x"] <= case.x for row in rows)
        point = {"key": key, "panel": case.panel, "x": case.x, "series": case.series, "run": case.run}
        rows += [
            point | {"timed_out": False} | row for row in ([{"timed_out": True}] if hopeless else measure(case, stage))
        ]
        if path:
            write_file(path, _text(results))
    results["complete"] = True
    if path:
        write_file(path, _text(results))
    return results


def case_key(case: Case) -> str:
    """Return the key under which a case's results are saved.

    It changes with the settings and with the fitted constants, so that a resumed run never mixes two models.
    """
    constants = json.loads((DATA / "pest.json").read_text(encoding="utf-8"))["paper"]
    settings = case.scenario and case.scenario.model_dump(exclude_defaults=True)
    return digest(case.panel, case.x, case.series, settings, constants)[:12]


def _earlier_rows(path: Path | None) -> dict[str, list[dict[str, Any]]]:
    rows: dict[str, list[dict[str, Any]]] = {}
    with suppress(OSError, ValueError, KeyError, TypeError):
        for row in json.loads(path.read_text(encoding="utf-8"))["rows"] if path else ():
            rows.setdefault(row["key"], []).append(row)
    return rows


def _text(results: Results) -> str:
    return json.dumps(results, ensure_ascii=False).replace('{"key"', '\n{"key"') + "\n"


def measure(case: Case, progress: Progress = silent) -> list[dict[str, Any]]:
    """Run one case, and return its rows of results.

    The single sites, which every solver starts from, are rated beforehand, so the time does not include that work.
    """
    if case.scenario is None:
        return [{"series": series, "value": value, "bound": 1} for series, value in knapsack_values(case.x).items()]
    study = Study(case.scenario)
    problem = study.problem(progress)
    problem.objective.singles(progress)
    try:
        solution = run_solver(study, problem, progress)
    except TimedOut:
        return [{"timed_out": True}]
    if case.series == FILLED:
        solution = replace(solution, items=tuple(greedy(problem, start=solution.items)))
    plan = plan_of(study, Choice(study.candidates[np.array(solution.items, np.int64)], solution, []), progress)
    load = problem.load(solution.items).reshape(len(study.rounds), -1)
    return [
        {
            "value": round(plan.value, 3),
            "fresh_value": round(plan.fresh_value, 3),
            "bound": round(online_bound(problem, solution.items, progress), 3),
            "releases": len(plan.releases),
            "budget_used": round(float(load.max(axis=1).mean()), 3),
            "oracle_calls": solution.oracle_calls,
            "seconds": round(solution.seconds, 3),
        }
    ]
