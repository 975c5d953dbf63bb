"""Badanidiyuru and Vondrak (2014): decreasing thresholds on gain, for each of many thresholds on density."""

import math

import numpy as np

from biocontrol.progress import Progress, silent
from biocontrol.solvers.lazy import FREE, LazyGains
from biocontrol.solvers.problem import LIMIT, Problem

EPSILON = 0.1


def enumerative(problem: Problem, progress: Progress = silent) -> list[int]:
    """The best plan over all density thresholds. Density is gain over an item's summed share of all budgets."""
    items = problem.useful
    if not len(items):
        return []
    singles = problem.objective.singles()[items]
    sizes = np.maximum(problem.shares[items].sum(axis=1), FREE)
    lowest = singles.max() / (1 + problem.constraints)
    turns = math.floor(math.log(2 * len(items), 1 + EPSILON)) + 1
    best, best_value = [int(items[np.argmax(singles)])], singles.max()
    for turn in range(turns):
        needed = lowest * (1 + EPSILON) ** turn * sizes
        dense = singles >= needed
        if not dense.any():
            break
        lazy = LazyGains(problem.objective.select(), items[dense], singles[dense], exact=True)
        plan = _descend(problem, lazy, needed[dense])
        if lazy.selection.value > best_value:
            best, best_value = plan, lazy.selection.value
        progress(turn / turns, "Trying thresholds")
    return best


def _descend(problem: Problem, lazy: LazyGains, needed: np.ndarray) -> list[int]:
    """Take dense items above a falling threshold, and stop at the first that breaks a budget.

    The method also tries that item alone, which can never beat the best single item.
    """
    plan: list[int] = []
    load = np.zeros(problem.constraints)
    threshold = lazy.bounds.max()
    floor = EPSILON / len(problem.useful) * threshold
    while threshold >= floor and (lazy.bounds >= needed).any():
        bar = np.maximum(needed, threshold)
        waiting = np.flatnonzero(lazy.bounds >= bar)
        while len(waiting):
            lazy.refresh(waiting[:32])
            passing = np.flatnonzero(lazy.bounds[waiting[:32]] >= bar[waiting[:32]])
            if not len(passing):
                waiting = waiting[32:]
                continue
            position = waiting[passing[0]]
            load += problem.shares[lazy.items[position]]
            if load.max() > LIMIT:
                return plan
            plan.append(lazy.take(position))
            waiting = waiting[passing[0] + 1 :]
            waiting = waiting[lazy.bounds[waiting] >= bar[waiting]]
        threshold /= 1 + EPSILON
    return plan
