"""Following a small change by adjusting a plan, so that it stays recognisable and no solver has to run."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from biocontrol.cascade.protection import Releases
from biocontrol.planning import trimming
from biocontrol.planning.checks import check
from biocontrol.planning.plans import Plan, make_plan, scored
from biocontrol.planning.solving import parts_passed_over
from biocontrol.planning.study import Study
from biocontrol.progress import Progress, part, silent
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.solvers.greedy import greedy
from biocontrol.solvers.problem import LIMIT, Problem

CLEARLY_BETTER = 0.03
"""A plan that moves many more releases is worth having only if it does this much better."""
_ROOMY = 0.6
"""A budget that was broken may be cleared down to this share before it is filled again."""


def adjusted(plan: Plan, scenario: Scenario, leaving: Sequence[Release] = (), progress: Progress = silent) -> Plan:
    """Return a plan for `scenario` with the releases of `plan` that still fit, and the best that the rest will buy.

    The releases in `leaving` are taken out, and are not chosen again.
    """
    study = Study(scenario, thinned=True)
    warnings, problem = check(study), study.problem(part(progress, 0, 0.5))
    banned = _items(study, leaving)
    earlier = np.setdiff1d(_items(study, plan.releases), banned)
    earlier = earlier[~study.territory.rules.too_soon(study.candidates[earlier], study.required)]
    earlier = np.intersect1d(earlier, problem.affordable).tolist()
    kept, least = _within_budgets(problem, earlier, LIMIT), 0.0
    if trimming.has_room(problem, kept) or kept != earlier:
        least, among = trimming.least_gain(study), np.setdiff1d(problem.useful, banned)
        fill, by_cost = partial(_filled, study, problem, among, least), np.ones(problem.constraints)
        fills = [fill(kept, None), fill(kept, by_cost)]
        if kept != earlier:  # What a dropped release leaves seldom buys another, so making more room is tried too.
            roomy = np.where(problem.load(earlier) > LIMIT, _ROOMY, LIMIT)
            fewer = _within_budgets(problem, kept, roomy)
            fills += [fill(fewer, None), fill(fewer, by_cost)]
        values = problem.objective.values([np.array(items, np.int64) for items in fills])
        values[2:] /= 1 + CLEARLY_BETTER
        kept = fills[int(values.argmax())]
    releases = study.required + study.candidates[np.array(kept, np.int64)]
    if parts_passed_over(study, releases):
        return make_plan(scenario, progress)
    warnings += trimming.leftover(study, problem, kept, least)
    return replace(scored(study, releases, part(progress, 0.5, 1)), warnings=tuple(warnings), solver=plan.solver)


def is_adjusted(plan: Plan) -> bool:
    """Say whether a plan came from adjusting another, and not from a solver's own run."""
    return plan.solver is not None and plan.oracle_calls is None


def _items(study: Study, releases: Sequence[Release]) -> np.ndarray:
    """Return the positions among the study's candidates of those releases that are candidates."""
    patches = study.territory.patches.find([release.patch for release in releases])
    steps = np.array([(release.year - study.years[0]) // study.years.step for release in releases], np.int64)
    return study.candidates.find(Releases(patches, steps)[patches >= 0])


def _within_budgets(problem: Problem, given: list[int], limits: float | np.ndarray) -> list[int]:
    """While a budget is used past its limit, drop the item that loses least for the excess that it frees."""
    items = list(given)
    while (excess := (problem.load(items) - limits).clip(0)).any():
        problem.objective.focus(np.array(items, np.int64))
        frees = np.minimum(problem.shares[items], excess).sum(axis=1)
        options = np.flatnonzero(frees)
        whole, *others = problem.objective.values([np.array(items), *(np.delete(items, one) for one in options)])
        del items[options[np.argmin((whole - np.array(others)) / frees[options])]]
    return items


def _filled(
    study: Study, problem: Problem, among: np.ndarray, least: float, kept: list[int], prices: np.ndarray | None
) -> list[int]:
    """Add items greedily, by gain or by gain for their `prices`, but none that adds under `least` or comes too soon."""
    items, cover = list(kept), problem.objective.select(kept)
    among = among[problem.objective.singles()[among] >= least]
    while len(among := among[~trimming.too_soon(study, among, items)]):
        for item in greedy(problem, start=items, prices=prices, among=among)[len(items) :]:
            if trimming.too_soon(study, np.array([item]), items).any():
                break  # The money that this frees is spent in another round of choosing.
            if cover.gains(np.array([item]))[0] >= least:
                items.append(item)
                cover.add([item])
        else:
            break
    return items
