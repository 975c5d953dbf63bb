"""Running a solver on a study."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from biocontrol.cascade.network import digest
from biocontrol.cascade.protection import Releases
from biocontrol.errors import InputError
from biocontrol.planning import trimming
from biocontrol.planning.study import Study
from biocontrol.progress import Enough, Progress, never, part, silent
from biocontrol.solvers.best import Draft
from biocontrol.solvers.problem import Problem
from biocontrol.solvers.ranked import Ranking
from biocontrol.solvers.run import BASELINES, NEED_RANKING, Options, Solution, run
from biocontrol.solvers.width import gamma
from biocontrol.territories.base import LandPart

MISFIT = "β = "
"""The warning for a lambda that does not suit beta begins with this."""
_MOSTLY_UNSPENT = 0.4


@dataclass(frozen=True, eq=False)
class Choice:
    """The releases that a solver chose, required ones included, with its solution and any warnings.

    The solution's bound, if it has one, holds for the study's problem.
    """

    releases: Releases
    solution: Solution
    warnings: list[str]


def choose(
    study: Study,
    progress: Progress = silent,
    enough: Enough = never,
    draft: Callable[[Releases], None] | None = None,
) -> Choice:
    """Run the scenario's solver, and return the releases that it chooses.

    If the solver passes over a required part of the land, that part gets its best release, and the rest is solved
    again.

    `draft` is given the releases of a first plan, if the solver has one long before its last.
    """
    everything, study = len(study.candidates), Study(study.scenario, thinned=True)
    study.problem(part(progress, 0, 0.1))  # This samples the futures, with progress.
    progress = part(progress, 0.1, 1)
    least = trimming.least_gain(study)
    first: list[int] = []

    def in_full(kept: list[int]) -> tuple[Releases, list[LandPart]]:
        """Return the kept and the required releases together, and the required parts that get none of them."""
        releases = study.required + study.candidates[np.array(kept, np.int64)]
        return releases, parts_passed_over(study, releases)

    def show(items: Sequence[int]) -> None:
        first[:] = trimming.tidied(study, problem, items, least, respend=False)
        releases, missing = in_full(first)
        if draft and not missing:
            draft(releases)

    while True:
        problem = solvers_problem(study)
        solution = run_solver(study, problem, progress, enough, show)
        kept = trimming.tidied(
            study, problem, solution.items, least, respend=study.scenario.solver.name not in BASELINES
        )
        if first and problem.objective.select(first).value > problem.objective.select(kept).value:
            kept = first  # Tidying can cost the searched plan its lead.
        releases, missing = in_full(kept)
        if not missing:
            if len(study.candidates) != everything:
                solution = replace(solution, upper_bound=None, cuts=None)
            return Choice(
                releases, solution, _misfit(problem, solution, study) or trimming.leftover(study, problem, kept, least)
            )
        for piece in missing:
            study = _pin(study, piece)


def parts_passed_over(study: Study, releases: Releases) -> list[LandPart]:
    """Return the required parts of the land that get none of these releases."""
    required = [part for part in study.territory.rules.parts if part.required]
    return [part for part in required if not np.isin(part.patches, releases.patches).any()]


def solvers_problem(study: Study, progress: Progress = silent) -> Problem:
    """Return the study's problem, with a cache key that lets the paper's method reuse its picks for each lambda."""
    problem = study.problem(progress)
    if study.scenario.solver.name != "width" or len(study.pinned):
        return problem
    return replace(problem, key=digest(study.futures().key, study.scenario.replace(solver={"lambda": None}).to_dict()))


def _misfit(problem: Problem, solution: Solution, study: Study) -> list[str]:
    """Return a warning if a fixed lambda made the paper's method leave most of the budgets unspent."""
    settings = study.scenario.solver
    if settings.name != "width" or settings.lambda_ is None or not len(problem.useful):
        return []
    width = gamma(settings.beta, problem.constraints)
    if problem.load(solution.items).mean() > _MOSTLY_UNSPENT or 1 / 2 < settings.lambda_ / width < 2:
        return []
    cause = "overflow, and are emptied" if settings.lambda_ < width else "stay nearly empty"
    return [
        f"{MISFIT}{settings.beta:g} fills the budgets {width:.0f} times over and λ = {settings.lambda_:g} "
        f"keeps one pick in {settings.lambda_:g}, so most years {cause}. "
        f"Choose a λ near {width:.0f}, or let the solver try many."
    ]


def _pin(study: Study, part: LandPart) -> Study:
    problem = study.problem()
    inside = problem.affordable[np.isin(study.candidates.patches[problem.affordable], part.patches)]
    if not len(inside):
        raise InputError(
            f"{part.name} is required, and the budgets leave no room for a release there. Require fewer, or raise them."
        )
    best = inside[[problem.objective.singles()[inside].argmax()]]
    return Study(study.scenario, study.pinned + study.candidates[best], thinned=True)


def run_solver(
    study: Study, problem: Problem, progress: Progress = silent, enough: Enough = never, draft: Draft | None = None
) -> Solution:
    settings = study.scenario.solver
    options = Options(**settings.model_dump(), seed=study.scenario.sampling.seed)
    ranking = _ranking(study) if settings.name in NEED_RANKING else None
    return run(problem, options, ranking, progress, enough, draft)


def _ranking(study: Study) -> Ranking:
    """Rank the candidates for the solvers that need a ranking.

    Where the pest is more likely there than not, the most hemlock comes first. Elsewhere, the highest chance of the
    pest comes first.
    """
    patches, chance = study.candidates.patches, study.pest_chance(study.candidates)
    likely = chance >= 0.5
    return Ranking(
        np.where(likely, study.territory.rules.appeal[patches], chance),
        likely,
        study.territory.rules.neighbourhoods[patches],
    )
