"""The method of Bjorck et al.: pack budgets that are gamma times too wide, then thin the result at random."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from biocontrol.progress import Progress, part, silent
from biocontrol.solvers.lazy import LazyGains
from biocontrol.solvers.problem import LIMIT, Problem
from biocontrol.solvers.rounding import best_rounding
from biocontrol.storage import Memo

_SWEEP_POINTS = 20
_packings: "Memo[list[Pick]]" = Memo(32)
"""Lambda does not enter Algorithm 1, so a change of lambda alone reuses its picks."""


@dataclass(frozen=True, eq=False)
class Pick:
    """One turn of Algorithm 1, with the prices y and the budgets' load after it."""

    item: int
    gain: float
    prices: np.ndarray
    load: np.ndarray


def gamma(beta: float, constraints: int) -> float:
    """How many times too wide the relaxed budgets are."""
    return max(1.0, beta * math.log(constraints))


def price_step(beta: float) -> float:
    """The paper's epsilon: a whole budget's worth of picks raises its price by this share."""
    return math.sqrt(1 / beta)


def relaxed_picks(problem: Problem, beta: float, progress: Progress = silent) -> list[Pick]:
    """Algorithm 1 with the gamma and epsilon that follow from beta."""
    return list(relaxed_dual_packing(problem, gamma(beta, problem.constraints), price_step(beta), progress))


def relaxed_dual_packing(problem: Problem, width: float, epsilon: float, progress: Progress = silent) -> Iterator[Pick]:
    """Algorithm 1, pick by pick."""
    items = problem.useful
    shares = problem.shares[items]
    lazy = LazyGains(problem.objective.select(), items, problem.objective.singles()[items], exact=True)
    prices, load = np.ones(problem.constraints), np.zeros(problem.constraints)
    while (position := lazy.best(shares @ prices)) is not None:
        load = load + shares[position]
        if load.max() > width * LIMIT:
            return
        gain = float(lazy.bounds[position])
        prices = prices * (1 + epsilon) ** shares[position]
        prices /= prices.sum()
        yield Pick(lazy.take(position), gain, prices, load)
        progress(float(load.max()) / width, "Packing the widened budgets")


def alter(shares: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Lines 4 to 10 of Algorithm 2, on many draws at once. shares: [items, m]; kept: bool[draws, items].

    A cost of exactly 1/2 counts as small, as in the proof. As printed, it would escape both tests.
    """
    kept = kept.copy()
    for share in shares.T:
        members = np.flatnonzero(share)
        inside, big = kept[:, members], share[members] > 0.5
        other_big = (inside & big).sum(axis=1, keepdims=True) - big > 0
        too_many_small = (inside @ np.where(big, 0, share[members]) > LIMIT)[:, None]
        kept[:, members] = inside & ~other_big & ~too_many_small
    return kept


def lambda_sweep(problem: Problem, beta: float) -> np.ndarray:
    """From keeping everything to the guarantee's 4 gamma k, most finely around gamma, where the budgets just fit."""
    width = gamma(beta, problem.constraints)
    around = np.geomspace(max(1, width / 3), 3 * width, _SWEEP_POINTS - 4)
    return np.unique(np.round([1, max(1, width / 6), *around, 3.5 * width, 4 * width * problem.sparsity], 2))


def coin_tosses(items: int, lambda_: float, roundings: int, seed: int) -> np.ndarray:
    """Lines 1 to 3 of Algorithm 2, as bool[roundings, items]. Every lambda gets the same draws from one seed."""
    return np.random.default_rng(seed).random((roundings, items)) < 1 / lambda_


def thinnings(shares: np.ndarray, lambdas: Iterable[float], roundings: int, seed: int) -> np.ndarray:
    """bool[lambdas x roundings, items]: Algorithm 2, `roundings` times for each lambda. All share their draws."""
    return np.concatenate([alter(shares, coin_tosses(len(shares), value, roundings, seed)) for value in lambdas])


def thin(
    problem: Problem, relaxed: list[int], lambdas: np.ndarray, roundings: int, seed: int, progress: Progress = silent
) -> tuple[list[int], float]:
    """The best of the thinnings, and its lambda."""
    items = np.array(relaxed, np.int64)
    plan, row = best_rounding(problem, items, thinnings(problem.shares[items], lambdas, roundings, seed), progress)
    return plan, float(lambdas[row // roundings])


def remembered_picks(problem: Problem, beta: float, progress: Progress = silent) -> list[Pick]:
    """Algorithm 1's picks, remembered if the problem has a key."""
    pack = partial(relaxed_picks, problem, beta, progress)
    return _packings.get((problem.key, beta), pack, lambda: progress(0, "")) if problem.key else pack()


def packing(problem: Problem, beta: float, progress: Progress = silent) -> list[int]:
    """The items of Algorithm 1's picks."""
    return [pick.item for pick in remembered_picks(problem, beta, progress)]


def width(
    problem: Problem, beta: float, lambda_: float | None, roundings: int, seed: int, progress: Progress = silent
) -> tuple[list[int], float]:
    """Algorithms 1 and 2: the plan and the lambda that made it. Without a `lambda_`, a sweep finds the best."""
    relaxed = packing(problem, beta, part(progress, 0, 0.7))
    lambdas = lambda_sweep(problem, beta) if lambda_ is None else np.array([lambda_])
    return thin(problem, relaxed, lambdas, roundings, seed, part(progress, 0.7, 1))
