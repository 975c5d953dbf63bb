"""The paper's method as a replay: Algorithm 1 pick by pick, and then one rounding by Algorithm 2."""

from dataclasses import replace

import numpy as np

from biocontrol.maps.content import Mark, Replay, Step
from biocontrol.maps.layers import land_layer
from biocontrol.maps.plans import hemlock_height
from biocontrol.planning.paper_run import Packing, Rounding, packed, rounding
from biocontrol.scenarios.scenario import Scenario
from biocontrol.solvers.problem import LIMIT
from biocontrol.solvers.width import price_step
from biocontrol.territories import territory_of
from biocontrol.words import counted

_SLOW_PICKS = 4  # The first picks are played slowly enough to read.
_TOSSING_STEPS = 8
_READING_SECONDS, _QUICK_SECONDS, _TOSSING_SECONDS = 2.5, 0.25, 0.5


def method_replay(scenario: Scenario, lambda_: float, number: int) -> Replay:
    """Return the solver's run on a scenario, up to its rounding with this number, from 0."""
    packing, rounded, territory = packed(scenario), rounding(scenario, lambda_, number), territory_of(scenario)
    layer = replace(
        land_layer(scenario),
        description="The picks of Algorithm 1, and those that Algorithm 2 keeps, on the hemlock of the range.",
        height=hemlock_height(scenario),
    )
    patches = territory.patches.locate((patch for patch, _ in packing.releases), "The picks").tolist()
    picking = _picking(packing, [layer.shapes.captions[patch][0] for patch in patches], scenario.solver.beta)
    batches = np.array_split(np.arange(len(patches)), max(1, min(_TOSSING_STEPS, len(patches))))
    steps = [*picking, *_tossing(packing, rounded, batches, lambda_, number)]
    steps += _ending(packing, rounded, number, scenario.solver.roundings)
    overflow, end = len(steps) - 2, len(steps) - 1
    marks = []
    for tossed, batch in enumerate(batches, len(picking)):
        for index in batch.tolist():
            patch, text = patches[index], f"Pick {index + 1}, for {packing.releases[index].year}"
            marks += [Mark(patch, "newest", text, index + 1, index + 2), Mark(patch, "picked", text, index + 2, tossed)]
            if not rounded.heads[index]:
                marks.append(Mark(patch, "tails", f"{text}: lost the toss", tossed))
            elif rounded.kept[index]:
                marks += [Mark(patch, "heads", text, tossed, end), Mark(patch, "kept", f"{text}: kept", end)]
            else:
                dropped = Mark(patch, "overflow", f"{text}: overflows", overflow, end)
                marks += [Mark(patch, "heads", text, tossed, overflow), dropped]
    return Replay(
        layer,
        steps,
        marks,
        [f"{year} {territory.prices.resource(name).unit}" for year, name in packing.budgets],
        packing.width,
        f"The line is the real budget, and a whole bar the widened one, {packing.width:.1f} times as large.",
        ("Algorithm 1", "Algorithm 2"),
        len(picking),
    )


def _picking(packing: Packing, places: list[str], beta: float) -> list[Step]:
    """Return a step before the first pick, one for each pick, and one after the last.

    The solver scales its prices to sum to 1, which changes no pick. They are shown unscaled, so that they rise from 1.
    """
    opening = f"β = {beta:g} widens each budget {packing.width:.1f} times, and every price starts at 1. Press play."
    loads, prices = np.zeros(len(packing.budgets)), np.ones(len(packing.budgets))
    steps = [Step("Algorithm 1", opening, loads, prices, _TOSSING_SECONDS, is_key=True)]
    for count, (pick, release, place) in enumerate(zip(packing.picks, packing.releases, places, strict=True), 1):
        is_first_over = loads.max() <= LIMIT < pick.load.max()
        loads, prices = pick.load, (1 + price_step(beta)) ** pick.load
        caption = f"{place}, in {release.year}. " + (
            "It has the most gain for its price, and the budgets that it uses get dearer."
            if count == 1
            else f"It adds {pick.gain / packing.picks[0].gain:.0%} as much as the first pick."
        )
        caption += " A real budget is now overspent, and the picking goes on." * bool(is_first_over)
        is_key = count <= _SLOW_PICKS or bool(is_first_over)
        steps.append(
            Step(f"Pick {count}", caption, loads, prices, _READING_SECONDS if is_key else _QUICK_SECONDS, is_key)
        )
    closing = (
        "Algorithm 1 stops when the next pick would break a widened budget, or add nothing. "
        f"It has spent the fullest real budget {loads.max():.1f} times over."
    )
    return [*steps, Step(counted(len(places), "pick"), closing, loads, prices, _READING_SECONDS, is_key=True)]


def _tossing(packing: Packing, rounded: Rounding, batches: list[np.ndarray], lambda_: float, number: int) -> list[Step]:
    steps, left = [], np.ones(len(packing.picks), dtype=bool)
    for batch in batches:
        left[batch] = rounded.heads[batch]
        tossed = int(batch.max(initial=-1)) + 1
        caption = (
            f"Rounding {number + 1}. A coin keeps each pick with a chance of 1 in {lambda_:g}. "
            f"Of {counted(tossed, 'toss', 'tosses')}, {rounded.heads[:tossed].sum()} won."
        )
        is_last = batch is batches[-1]
        seconds = _READING_SECONDS if is_last else _TOSSING_SECONDS
        steps.append(Step("Algorithm 2", caption, left @ packing.shares, None, seconds, is_last))
    return steps


def _ending(packing: Packing, rounded: Rounding, number: int, roundings: int) -> list[Step]:
    """Return the step that marks the overflow, and the one that shows the plan that is left."""
    dropped = int((rounded.heads & ~rounded.kept).sum())
    overflow = (
        f"Algorithm 2 removes {counted(dropped, 'pick')}: all that use a budget which the small picks overspend, and "
        "any that share a budget with a pick that takes over half of it."
        if dropped
        else "Every budget holds, so nothing is removed."
    )
    worth = (
        f"It is the best of the solver's {roundings} roundings, and so its answer."
        if number == rounded.best
        else f"It is worth {rounded.share_of_best:.0%} of rounding {rounded.best + 1}, which the solver takes as the "
        f"best of its {roundings}."
    )
    plan = f"Rounding {number + 1} leaves {counted(int(rounded.kept.sum()), 'release')}, within every budget. {worth}"
    return [
        Step("Overflow", overflow, rounded.heads @ packing.shares, None, _READING_SECONDS, is_key=True),
        Step("The plan", plan, rounded.kept @ packing.shares, None, _READING_SECONDS, is_key=True),
    ]
