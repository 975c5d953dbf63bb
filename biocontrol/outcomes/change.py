"""What a change of settings did to the plan."""

from dataclasses import dataclass

import numpy as np

from biocontrol.landscape.grid import great_circle_km
from biocontrol.outcomes.figures import outcome, rounded
from biocontrol.outcomes.spending import total_spent
from biocontrol.planning.plans import Plan
from biocontrol.planning.sites import shapes_of
from biocontrol.planning.study import Study

_NEAR_CELLS = 3.2
"""A release counts as moved if a new one is within three cells, or in the same part of the land, such as a preserve."""


@dataclass(frozen=True)
class Shifts:
    """The releases that were gained, lost and moved between two plans, given by their positions in those plans.

    `moved` pairs an old release with a new one close by, in any year.
    """

    gained: list[int]
    lost: list[int]
    moved: list[tuple[int, int]]


def shifts(old: Plan, new: Plan) -> Shifts:
    """Return which releases were gained, lost and moved from the old plan to the new. Both must be on the same land."""
    from scipy.optimize import linear_sum_assignment

    study, shapes = Study(new.scenario), shapes_of(new.scenario)
    lost, gained = (
        [position for position, one in enumerate(own.releases) if one not in other.releases]
        for own, other in ((old, new), (new, old))
    )
    was, now = (
        study.territory.patches.locate([plan.releases[position].patch for position in positions], "The plan")
        for plan, positions in ((old, lost), (new, gained))
    )
    km = great_circle_km(*shapes.points[was].T[:, :, None], *shapes.points[now].T)
    near = km <= _NEAR_CELLS * shapes.cell_km
    for part in study.territory.rules.parts:
        inside = np.isin(was, part.patches)
        near[inside] = np.isin(now, part.patches)
    pairs = zip(*linear_sum_assignment(np.where(near, km, km.sum() + 1)), strict=True)
    moved = [(lost[row], gained[column]) for row, column in pairs if near[row, column]]
    return Shifts(sorted({*gained} - {to for _, to in moved}), sorted({*lost} - {start for start, _ in moved}), moved)


def comparable(old: Plan, new: Plan) -> bool:
    """Say whether the plans differ in their settings, and yet share their land and their last year."""
    one, other = old.scenario, new.scenario
    return (
        one != other
        and one.time.end == other.time.end
        and np.array_equal(Study(one).ids, Study(other).ids)
        and np.array_equal(shapes_of(one).points, shapes_of(other).points)
    )


def _signed(number: float, text: str) -> str:
    return f"{'−' if number < 0 and text.strip('$0') else '+'}{text}"


def change_words(old: Plan, new: Plan) -> str:
    """Describe in one line how the new plan differs from the old.

    An example is "+120 acres with beetles in 2051, +$2,500. Sites: 2 gained, 0 lost, 1 moved."
    """
    before, after, moves = outcome(old), outcome(new), shifts(old, new)

    def more(first: float, second: float) -> str:
        return _signed(second - first, rounded(abs(second - first) * after.measure.factor, 2))

    reached = f"{more(before.figures['with'], after.figures['with'])} {after.measure.unit}"
    acres = f"{reached} with beetles in {new.scenario.time.end}"
    if before.field or after.field:
        real = more(*((one.field or one).figures["with"] for one in (before, after)))
        acres = f"{real} {after.measure.unit} with real beetles in {new.scenario.time.end}"
        acres += f", {reached} in the what-if" if before.field and after.field else ""
    was, now = (total_spent(plan) for plan in (old, new))
    amount = Study(new.scenario).amount
    money = [_signed(now[name] - was[name], amount(name, abs(now[name] - was[name]))) for name in now if name in was]
    counts = f"{len(moves.gained)} gained, {len(moves.lost)} lost, {len(moves.moved)} moved"
    return f"{', '.join([acres, *money])}. Sites: {counts}."


def shift_lines(old: Plan, new: Plan) -> list[str]:
    """Return lines that name the releases that were gained, lost and moved."""
    territory, moves = Study(new.scenario).territory, shifts(old, new)

    def name(plan: Plan, position: int) -> str:
        patch, year = plan.releases[position]
        return f"{territory.patches.places(territory.patches.locate([patch], 'The plan'))[0]} in {year}"

    kinds = {
        "Gained": [name(new, position) for position in moves.gained],
        "Lost": [name(old, position) for position in moves.lost],
        "Moved close by, or to another year": [f"{name(old, start)} → {name(new, to)}" for start, to in moves.moved],
    }
    return [f"{kind}: {'; '.join(names)}." for kind, names in kinds.items() if names]
