"""Leaving releases of little worth out of a plan, and saying what money is left and why."""

from collections.abc import Sequence

import numpy as np

from biocontrol.cascade.protection import Releases
from biocontrol.planning.study import Study
from biocontrol.solvers.problem import LIMIT, Problem
from biocontrol.words import listing


def least_gain(study: Study) -> float:
    """Return the least value that a release must add to stay in a plan.

    It is a share of what the best affordable release would add if there were no past releases. Otherwise, on land that
    those already cover, the threshold would be zero.
    """
    share = study.allowance.least_worth
    if not share or not len(study.candidates):
        return 0.0
    bare = study.objective(study.candidates, Releases.of([]))
    return share * float(bare.singles()[(study.shares <= LIMIT).all(axis=1)].max(initial=0))


def worthwhile(problem: Problem, items: Sequence[int], least: float) -> list[int]:
    """Return the items that are left after repeatedly dropping the one that adds least, while that is under `least`.

    Dropping an item can only raise what each of the others adds.
    """
    kept, objective = list(items), problem.objective
    if least <= 0:
        return kept
    objective.focus(np.array(kept, np.int64))
    adds = dict.fromkeys(kept, 0.0)
    while adds and adds[weakest := min(adds, key=adds.__getitem__)] < least:
        others = [item for item in kept if item != weakest]
        adds[weakest] = float(objective.select(others).gains(np.array([weakest]))[0])
        if adds[weakest] < least and adds[weakest] <= min(adds.values()):
            kept = others
            del adds[weakest]
    return kept


def without_repeats(study: Study, problem: Problem, items: Sequence[int]) -> list[int]:
    """Of the items that repeat each other too soon, keep those that add most. Required releases come first."""
    left = np.array(items, np.int64)
    clashing = too_soon(study, left, items)
    if not clashing.any():
        return list(items)
    kept, left = left[~clashing].tolist(), left[clashing]
    cover = problem.objective.select(kept)
    while len(left := left[~too_soon(study, left, kept)]):
        best = int(left[cover.gains(left).argmax()])
        cover.add([best])
        kept, left = [*kept, best], left[left != best]
    return kept


def too_soon(study: Study, items: np.ndarray, kept: Sequence[int]) -> np.ndarray:
    """Mark each of `items` that would repeat a kept or required release before that could be checked."""
    return study.territory.rules.too_soon(
        study.candidates[items], study.required + study.candidates[np.array(kept, np.int64)]
    )


def _fitting(problem: Problem, kept: Sequence[int]) -> np.ndarray:
    return np.setdiff1d(np.flatnonzero((problem.shares <= LIMIT - problem.load(kept)).all(axis=1)), kept)


def has_room(problem: Problem, kept: Sequence[int]) -> bool:
    """Say whether what these items leave of the budgets would buy another."""
    return bool(len(_fitting(problem, kept)))


def _next_best(study: Study, problem: Problem, kept: Sequence[int]) -> tuple[int, float] | None:
    """Of the other items that what is left would buy, return the one that adds most, and its gain."""
    room = _fitting(problem, kept)
    room = room[~too_soon(study, room, kept)]
    if not len(room):
        return None
    gains = problem.objective.select(kept).gains(room)
    return int(room[gains.argmax()]), float(gains.max())


def tidied(study: Study, problem: Problem, items: Sequence[int], least: float, *, respend: bool) -> list[int]:
    """Leave out what is of little worth and what repeats another release, and replace each repeat if possible.

    With `respend`, all the money that this frees goes to whatever adds `least` or more.
    """
    worthy = worthwhile(problem, items, least)
    kept = without_repeats(study, problem, worthy)
    return filled(study, problem, kept, least, np.inf if respend and len(kept) < len(items) else len(worthy))


def filled(study: Study, problem: Problem, kept: list[int], least: float, most: float = np.inf) -> list[int]:
    """Add the item that adds most and still fits, until there are `most` or none adds `least`."""
    while len(kept) < most and (found := _next_best(study, problem, kept)) and found[1] >= least and found[1] > 0:
        kept = worthwhile(problem, [*kept, found[0]], least)
    return kept


def binding(study: Study, releases: Releases) -> list[str]:
    """Return the resources that run out, in that a round has too little left for a release like those of the plan."""
    sites = releases.patches if len(releases) else np.flatnonzero(study.allowed.any(axis=0))
    if not len(sites):
        return []
    spent = study.spent(releases)
    short = {
        name: np.count_nonzero(
            (budget - spent[name]) * LIMIT < np.median(study.territory.prices.costs[name][sites]) - 1e-6
        )
        for name, budget in study.limits.items()
    }
    return [name for name, rounds in short.items() if rounds and 2 * rounds >= max(short.values())]


def leftover(study: Study, problem: Problem, kept: Sequence[int], least: float) -> list[str]:
    """Return a sentence on what a plan leaves unspent and why, or an empty list if there is nothing to explain."""
    if study.allowance.is_shared:
        return []
    releases = study.required + study.candidates[np.array(kept, np.int64)]
    spent, singles = study.spent(releases), problem.objective.singles()
    left = {name: float((budget - spent[name]).clip(0).sum()) for name, budget in study.limits.items()}
    money = ["dollars"] if "dollars" in left else list(left)
    unspent = f"{study.territory.description.unspent}: " + " and ".join(
        f"{study.amount(name, left[name])} of {study.amount(name, study.limits[name].sum())}" for name in money
    )
    if len(study.earlier) and len(problem.affordable) and singles[problem.affordable].max() <= least:
        parts = [part.name for part in study.territory.rules.parts if study.allowed[:, part.patches].any()]
        covered = f"the land that is open to releases, in {listing(parts)}" if parts else study.territory.words.name
        return [f"Past releases already cover {covered}, so more would add next to nothing. {unspent}."]
    limits = binding(study, releases)
    if limits and "dollars" in left and "dollars" not in limits:
        names = " and ".join(
            f"budgets.{name} ({study.amount(name, study.limits[name].max())} a round)" for name in limits
        )
        return [f"{unspent}, because the plan is limited by {names}. Raise or lift that to use the rest."]
    if least and (found := _next_best(study, problem, kept)) and found[1] < least:
        worth = study.allowance.least_worth
        return [
            f"{unspent}. Any further release that it buys would add under {worth * 100:g}% of what the best one does."
        ]
    return []
