"""The promise that rests on evidence: so many hemlocks kept by treatment, in these groves, for so much a year."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from biocontrol.outcomes.preserves.trees import about
from biocontrol.outcomes.preserves.work import span
from biocontrol.planning.plans import Plan
from biocontrol.planning.study import Study
from biocontrol.stewardship.ground import obstacles
from biocontrol.stewardship.groves import groves, trees_in_a_cycle, valued
from biocontrol.stewardship.work_plan import work_plan
from biocontrol.storage import Memo
from biocontrol.words import counted, dollars, listing

_MOST_NAMED = 4
_promises: Memo["Promise"] = Memo(24)


@dataclass(frozen=True)
class Grove:
    """A stand that is treated or that matters, as the plan leaves it.

    Attributes:
        reasons: These say why it matters.
        kept: So many of its trees live on if their treatment is kept up.
        untreated: So many others are alive in the plan's last year.
        due: This gives the trees that fall due again in each year, after the plan's own treatments.
        wanting: If it matters and is not kept whole, this says what more that would take.
    """

    place: str
    reasons: str
    kept: float
    untreated: float
    due: dict[int, float]
    wanting: str


@dataclass(frozen=True)
class Promise:
    """What treatment keeps, counting every tree that was ever treated.

    Attributes:
        upkeep: These dollars a year treat each of those trees again when it is due.
        cost_to_the_end: This is the cost of the plan and of all that upkeep, to the last year.
        if_it_stops, if_never_treated: So many of the same trees are alive in the last year in each case.
    """

    groves: tuple[Grove, ...]
    upkeep: float
    cost_to_the_end: float
    if_it_stops: float
    if_never_treated: float

    @property
    def trees(self) -> int:
        return round(sum(grove.kept for grove in self.groves))

    @property
    def due(self) -> dict[int, int]:
        """Return the trees that fall due again, by year."""
        trees = sum((Counter(grove.due) for grove in self.groves), Counter[int]())
        return {year: round(count) for year, count in sorted(trees.items()) if round(count)}

    @property
    def places(self) -> str:
        return listing([grove.place for grove in self.groves if grove.kept >= 1], most=_MOST_NAMED)


def promise(plan: Plan) -> Promise:
    return _promises.get((plan.scenario, plan.releases), lambda: _promise(plan))


def _promise(plan: Plan) -> Promise:
    scenario, work, trees = plan.scenario, work_plan(plan), work_plan(plan).treatments.trees
    land, terms, end, last = trees.census.land, scenario.terms, scenario.time.end, max(scenario.time.releases)
    kept, due, later = np.zeros(len(land.stands)), dict[int, dict[int, float]](), 0.0
    for cohort, again in zip(trees, trees.kept_up(land.today, end), strict=True):
        year, own = max(trees.due_in(cohort), land.today), due.setdefault(cohort.stand, {})
        kept[cohort.stand] += trees.living(again, end)
        own[year] = own.get(year, 0) + trees.living(again, year)
        later += sum(trees.living(again, when) for when in again.treated[len(cohort.treated) :])
    matters, is_grove, closed = valued(scenario), groves(scenario), obstacles(trees.census, last)
    spare = trees_in_a_cycle(scenario) - kept.sum()

    def what_more(stand: int, untreated: float) -> str:
        if round(untreated) < 1 or not (matters[stand] or is_grove[stand]):
            return ""
        if reason := next((reason for reason, marked in closed.items() if marked[stand]), ""):
            return f"No treatment for now: it would be {reason}."
        yearly = dollars(untreated * terms.dollars_per_tree / terms.years)
        if is_grove[stand] and untreated <= spare:
            return f"The other {about(untreated)} follow in later years, on the same budget."
        return (
            f"The other {about(untreated)} would take {yearly} more a year."
            if kept[stand]
            else f"It would take {yearly} more a year."
        )

    def grove(stand: int) -> Grove:
        untreated, row = trees.counts(stand, last).never, land.stands.iloc[stand]
        place = (len(land.given.land) == 1 and row["name"]) or land.place_of(stand)
        reasons = ", ".join(row["values"]) or "highest priority" * bool(matters[stand])
        return Grove(place, reasons, float(kept[stand]), untreated, due.get(stand, {}), what_more(stand, untreated))

    shown = np.flatnonzero((kept > 0) | ((matters | is_grove) & (trees.census.by_arrival.sum(axis=1) >= 1)))
    shown = shown[np.lexsort((-kept[shown], -land.stands["priority"].to_numpy()[shown], kept[shown] == 0))]
    return Promise(
        tuple(map(grove, shown.tolist())),
        float(kept.sum()) * terms.dollars_per_tree / terms.years,
        work.dollars + later * terms.dollars_per_tree,
        sum(trees.living(cohort, end) for cohort in trees),
        sum(trees.living(cohort._replace(treated=()), end) for cohort in trees),
    )


def shortfall(plan: Plan) -> str:
    """Say so if the yearly budget could not keep up all the trees that were ever treated."""
    kept, most = promise(plan), trees_in_a_cycle(plan.scenario)
    if "dollars" not in plan.scenario.budgets or kept.trees <= most + 1:
        return ""
    budget = dollars(Study(plan.scenario).budgets["dollars"].mean())
    return f"Keeping up every treated tree costs more than the budget: {budget} a year keeps up only {most:,} of them."


def promise_words(plan: Plan) -> str:
    """Return the promise in a sentence, or an empty text if no tree has been or will be treated."""
    kept = promise(plan)
    if not kept.trees:
        return ""
    return (
        f"{dollars(kept.upkeep)} a year keeps {counted(kept.trees, 'hemlock')} alive for as long as it is paid, in "
        f"{kept.places}."
    )


def afterwards(plan: Plan) -> list[str]:
    """Say when the treated trees are due again, what keeping them costs in all, and what happens if the money stops."""
    kept, time = promise(plan), plan.scenario.time
    if not kept.trees:
        return []
    last, due = max(time.releases), [f"{trees:,} in {year}" for year, trees in kept.due.items()]
    lasts = counted(plan.scenario.terms.years, "year")
    return [
        f"A treatment lasts {lasts}. Trees fall due again: {listing(due, most=10)}.",
        f"This plan and that upkeep cost {dollars(round(kept.cost_to_the_end, -2))} to {time.end}, at today's prices.",
        f"If the money stops after {last}, about {about(kept.if_it_stops)} of these trees are alive in {time.end}. "
        f"Never treated, about {about(kept.if_never_treated)} would be.",
    ]


def wanting(plan: Plan) -> list[str]:
    """Say for each stand that matters, and that the plan does not keep whole, what more that would take."""
    lines = [f"{grove.place} is not kept whole. {grove.wanting}" for grove in promise(plan).groves if grove.wanting]
    return lines if plan.scenario.terms.treats else []


def grove_table(plan: Plan) -> pd.DataFrame:
    """Return a row of text for each stand that is treated or that matters. A column with nothing to say is left out."""
    rows = [
        (
            grove.place,
            grove.reasons.capitalize(),
            f"{'All ' * (round(grove.untreated) < 1)}{grove.kept:,.0f}" if grove.kept else "None",
            span([*grove.due]) if grove.due else "",
            grove.wanting,
        )
        for grove in promise(plan).groves
    ]
    table = pd.DataFrame(rows, columns=["Where", "Why it matters", "Trees kept", "Due again", "To keep it whole"])
    return table.loc[:, table.any()] if rows else table
