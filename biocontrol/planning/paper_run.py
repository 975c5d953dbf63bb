"""The paper's two algorithms laid open, from the same calls, with the same problem and seed, as the solver's."""

from dataclasses import dataclass

import numpy as np

from biocontrol.planning.solving import solvers_problem
from biocontrol.planning.study import Study
from biocontrol.progress import Progress, part, silent
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.solvers.problem import Problem
from biocontrol.solvers.rounding import best_rounding
from biocontrol.solvers.width import Pick, alter, coin_tosses, gamma, remembered_picks


@dataclass(frozen=True, eq=False)
class Packing:
    """A run of Algorithm 1 on budgets that are `width` times too wide.

    Each of the `picks` has one of the `releases` and a row of `shares`, which is float[picks, budgets]. Each of the
    `budgets` is a year and a resource.
    """

    picks: list[Pick]
    releases: list[Release]
    shares: np.ndarray
    budgets: list[tuple[int, str]]
    width: float


@dataclass(frozen=True, eq=False)
class Rounding:
    """One run of Algorithm 2. Of the picks, `heads` won their toss, and `kept` are left after the overflow is removed.

    The solver takes the rounding numbered `best`, from 0. This one is worth `share_of_best` of that.
    """

    heads: np.ndarray
    kept: np.ndarray
    best: int
    share_of_best: float


def _run(scenario: Scenario, progress: Progress = silent) -> tuple[Study, Problem, list[Pick]]:
    study = Study(scenario, thinned=True)
    problem = solvers_problem(study, part(progress, 0, 0.2))
    return study, problem, remembered_picks(problem, scenario.solver.beta, part(progress, 0.2, 1))


def packed(scenario: Scenario, progress: Progress = silent) -> Packing:
    """Return Algorithm 1's run on a scenario whose solver is the paper's method."""
    study, problem, picks = _run(scenario, progress)
    items = np.array([pick.item for pick in picks], np.int64)
    chosen = study.candidates[items]
    return Packing(
        picks,
        [
            Release(study.ids[patch], study.years[step])
            for patch, step in zip(chosen.patches, chosen.steps, strict=True)
        ],
        problem.shares[items],
        [(year, name) for year in scenario.time.releases for name in study.limits],
        gamma(scenario.solver.beta, problem.constraints),
    )


def rounding(scenario: Scenario, lambda_: float, number: int) -> Rounding:
    """Return the rounding with this number, from 0, of those that the solver tries at this lambda."""
    _, problem, picks = _run(scenario)
    items = np.array([pick.item for pick in picks], np.int64)
    heads = coin_tosses(len(items), lambda_, scenario.solver.roundings, scenario.sampling.seed)
    kept = alter(problem.shares[items], heads)
    _, best = best_rounding(problem, items, kept, silent)
    own, most = problem.objective.values([items[kept[number]], items[kept[best]]])
    return Rounding(heads[number], kept[number], best, float(own / most) if most else 1.0)
