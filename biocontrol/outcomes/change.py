"""What a change of settings did to the plan."""

from dataclasses import dataclass

import numpy as np

from biocontrol.landscape.grid import great_circle_km
from biocontrol.outcomes.figures import outcome, rounded
from biocontrol.outcomes.spending import total_spent
from biocontrol.planning.plans import Plan
from biocontrol.planning.sites import shapes_of
from biocontrol.planning.study import Study
from biocontrol.scenarios.scenario import Scenario
from biocontrol.words import listing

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

    An example is "+120 acres with beetles in 2051, +$2,500. Releases: 2 new, 1 moved."
    """
    before, after, moves = outcome(old), outcome(new), shifts(old, new)
    if old.releases == new.releases and before.headline == after.headline:
        return "The same releases are still the plan."
    gains: list[str] = []
    if [side.title for side in before.sides] == [side.title for side in after.sides]:
        for was, now in zip(before.sides, after.sides, strict=True):
            more = now.found.figures["with"] - was.found.figures["with"]
            unit = "" if gains else f" {after.measure.unit}" if now.tag else f" {after.label}"
            gains.append(f"{_signed(more, rounded(abs(more) * after.measure.factor, 2))}{unit}{now.tag}")
    spent, spends = (total_spent(plan) for plan in (old, new))
    amount = Study(new.scenario).amount
    money = [_signed(more := spends[one] - spent[one], amount(one, abs(more))) for one in spends if one in spent]
    counts = [
        f"{len(rows)} {verb}"
        for verb, rows in (("new", moves.gained), ("gone", moves.lost), ("moved", moves.moved))
        if rows
    ]
    return f"{', '.join([*gains, *money])}. Releases: {', '.join(counts) or 'the same'}."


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


def what_else_changed(old: Scenario, new: Scenario) -> str:
    """Name what another beetle has brought with it, or return an empty text if it has changed only the speed."""
    beetle, size = new.predator, new.costs.beetles_per_release
    holds = "always" if beetle.takes_hold == 1 else f"{beetle.takes_hold:.0%} of the time {beetle.about.where}"
    changes = [
        f"a release is {size:,.0f} beetles, not {old.costs.beetles_per_release:,.0f}"
        * (size != old.costs.beetles_per_release),
        f"it takes hold {holds}" * (beetle.takes_hold != old.predator.takes_hold),
        "the plan counts acres" * (new.benefit.counts != old.benefit.counts),
        "your cold limit is gone" * (old.predator.cold_limit_c is not None),
    ]
    return f"With this beetle, {listing([one for one in changes if one])}." if any(changes) else ""
