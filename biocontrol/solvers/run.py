"""One way to run any solver."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from biocontrol.errors import InputError
from biocontrol.progress import Enough, Progress, never, part, silent
from biocontrol.solvers.best import EFFORTS, Draft, best
from biocontrol.solvers.bounds import Cuts
from biocontrol.solvers.continuous import continuous
from biocontrol.solvers.enumerative import enumerative
from biocontrol.solvers.greedy import greedy
from biocontrol.solvers.objective import Counted, SetFunction
from biocontrol.solvers.problem import Problem
from biocontrol.solvers.ranked import Ranking, down_the_list
from biocontrol.solvers.width import width

SolverName = Literal["best", "ratio", "width", "greedy", "enumerative", "continuous", "hotspot", "random"]
SOLVERS: tuple[SolverName, ...] = get_args(SolverName)
BASELINES = frozenset(SOLVERS) - {"best"}
"""These are compared as they were published, so nothing is added to their plans afterwards."""
NEED_RANKING = frozenset({"hotspot", "random"})


@dataclass(frozen=True)
class Options:
    name: SolverName = "best"
    beta: float = 7.0
    lambda_: float | None = None
    roundings: int = 500
    effort: Literal["quick", "normal", "high"] = "normal"
    rate: int = 1
    time_limit_s: float = 60.0
    seed: int = 0


@dataclass(frozen=True)
class Solution:
    """The chosen items, their value and the work it took.

    Only the solver `width` sets `lambda_`, and only `best` sets `upper_bound` and `cuts`.
    """

    items: tuple[int, ...]
    value: float
    oracle_calls: int
    seconds: float
    lambda_: float | None = None
    upper_bound: float | None = None
    cuts: Cuts | None = field(default=None, repr=False, compare=False)


def run(
    problem: Problem,
    options: Options,
    ranking: Ranking | None = None,
    progress: Progress = silent,
    enough: Enough = never,
    draft: Draft | None = None,
) -> Solution:
    """Run the solver that `options` names.

    `hotspot` and `random` choose by `ranking`. Without one, `hotspot` ranks the items by their value alone.
    """
    started = time.perf_counter()
    objective = Counted(problem.objective)
    problem = replace(problem, objective=objective)
    lambda_ = bound = cuts = None
    if options.name in ("hotspot", "random"):
        everywhere = np.ones(objective.size, bool)
        ranking = ranking or Ranking(objective.singles(progress), everywhere, np.arange(objective.size))
        if options.name == "random":
            ranking = replace(ranking, appeal=np.random.default_rng(options.seed).random(objective.size))
        items = down_the_list(problem, ranking)
    else:
        objective.singles(part(progress, 0, 0.1))
        progress = part(progress, 0.1, 1)
        match options.name:
            case "greedy":
                items = greedy(problem, progress)
            case "ratio":
                items = greedy(problem, progress, prices=np.ones(problem.constraints))
            case "enumerative":
                items = enumerative(problem, progress)
            case "continuous":
                limits = options.rate, options.time_limit_s, options.roundings
                items = continuous(problem, *limits, options.seed, progress)
            case "width":
                items, lambda_ = width(
                    problem, options.beta, options.lambda_, options.roundings, options.seed, progress
                )
            case "best":
                items, guide = best(problem, EFFORTS[options.effort], options.seed, progress, enough, draft)
                bound, cuts = guide.bound, guide.cuts
    value = float(objective.values([np.array(items, np.int64)])[0])
    return Solution(tuple(sorted(items)), value, objective.calls, time.perf_counter() - started, lambda_, bound, cuts)


def maximise(
    function: Callable[[frozenset[int]], float],
    costs: ArrayLike,
    budgets: ArrayLike,
    solver: str = "best",
    **options: Any,
) -> Solution:
    """Maximise any monotone submodular `function` of a set of item numbers, under `costs @ x <= budgets`.

    costs: [constraints, items]. The options are those of a scenario's [solver] table, with `lambda_`, and `seed`.

    >>> sets = [{1, 2}, {2, 3}, {4}]
    >>> biocontrol.maximise(lambda items: len(set().union(*(sets[i] for i in items))), [[1, 1, 1]], [2]).value
    3.0
    """
    name = next((known for known in SOLVERS if known == solver), None)
    if name is None:
        raise InputError(f"There is no solver {solver!r}. Choose one of {', '.join(SOLVERS)}.")
    matrix = np.atleast_2d(np.asarray(costs, float))
    problem = Problem.of(SetFunction(function, matrix.shape[1]), matrix, np.asarray(budgets, float))
    return run(problem, Options(name, **options))
