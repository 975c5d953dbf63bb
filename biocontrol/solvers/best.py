"""The best plan we know how to find: greedy by gain per cost, guidance from the coverage LP, then a search."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from biocontrol.progress import Enough, Progress, never, part, silent
from biocontrol.solvers.bounds import CoverageBound
from biocontrol.solvers.greedy import greedy
from biocontrol.solvers.lazy import FREE
from biocontrol.solvers.problem import Problem
from biocontrol.solvers.search import Search

_LEAST_PRICE = 0.02
"""Each budget's price is raised by this part of bound / budgets, so that breaking even a slack one is penalised."""
_FAVOURED_FRACTION = 0.02
"""An item that the LP has taken to this extent, on average, is sure of a place in the pool."""
_POOL_PER_RELEASE = 4
_LARGEST_POOL = 1200
_EVEN_FAVOUR = 0.5
"""The search draws items by weight: this much is spread evenly over the pool, and 1 as the LP's solutions took them."""


@dataclass(frozen=True)
class SearchEffort:
    """How much work `best` and its proof do. It is counted in steps, never seconds, so results repeat on any machine.

    guiding_cuts: the cuts of the coverage LP that are made before the search.
    pool: how many items the search chooses among. Large plans get more.
    rounds: the rounds of annealing, which also scale the number of greedy refills.
    proving_cuts: the cuts that are made when the plan's quality is proved. Slow ones count as several.
    """

    guiding_cuts: int
    pool: int
    rounds: int
    proving_cuts: int


EFFORTS = {
    "quick": SearchEffort(guiding_cuts=5, pool=300, rounds=2, proving_cuts=24),
    "normal": SearchEffort(guiding_cuts=9, pool=450, rounds=4, proving_cuts=64),
    "high": SearchEffort(guiding_cuts=32, pool=700, rounds=50, proving_cuts=240),
}

Draft = Callable[[list[int]], None]
"""A callback that is given a first plan, long before the final one is ready."""


def best(
    problem: Problem,
    effort: SearchEffort,
    seed: int,
    progress: Progress = silent,
    enough: Enough = never,
    draft: Draft | None = None,
) -> tuple[list[int], CoverageBound]:
    """A plan at least as good as greedy's by gain per cost, and the upper bound found on the way."""
    plan = greedy(problem, part(progress, 0, 0.2), prices=np.ones(problem.constraints))
    if draft:
        draft(plan)
    guide = CoverageBound(problem, plan, part(progress, 0.2, 0.2))
    guide.tighten(effort.guiding_cuts, part(progress, 0.2, 0.55, "Finding the promising sites"), enough)
    if 0 < len(plan) < _LARGEST_POOL and not enough():
        prices = guide.relaxation.prices + _LEAST_PRICE * guide.bound / problem.constraints
        search = Search(problem, prices, effort.rounds, np.random.default_rng(seed), enough)
        plan = search.improve(plan, _pool(problem, guide, prices, plan, effort.pool), part(progress, 0.55, 0.97))
        plan = greedy(problem, part(progress, 0.97, 1), start=plan)
    return plan, guide


def _pool(problem: Problem, guide: CoverageBound, prices: np.ndarray, plan: list[int], size: int) -> dict[int, float]:
    """Choose the *pool*, the items that the search may use. Return them best first, each with its weight in draws."""
    items, profits = guide.items, guide.relaxation.profits
    costs = problem.shares[items] @ prices + FREE
    ranks = np.minimum(_ranks(costs - profits), _ranks(-profits / costs))
    for group in problem.groups:  # Rough prices would otherwise give one group of budgets the whole pool.
        members = problem.shares[items][:, group].any(axis=1)
        ranks[members] = _ranks(ranks[members])
    ranks[guide.average > _FAVOURED_FRACTION] = -1
    ranks[np.isin(items, plan)] = -2
    chosen = np.argsort(ranks, kind="stable")[: min(max(size, _POOL_PER_RELEASE * len(plan)), _LARGEST_POOL)]
    favour = guide.average[chosen] / max(guide.average.sum(), FREE) + _EVEN_FAVOUR / len(chosen)
    return dict(zip(items[chosen].tolist(), favour.tolist(), strict=True))


def _ranks(numbers: np.ndarray) -> np.ndarray:
    return np.argsort(np.argsort(numbers, kind="stable"))
