"""What each strategy buys, in figures that can stand side by side."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from biocontrol.outcomes.preserves.promise import is_made, promise
from biocontrol.outcomes.preserves.trees import about, tree_outlook
from biocontrol.outcomes.preserves.work import span
from biocontrol.planning.plans import Plan
from biocontrol.scenarios.treatment import Strategy
from biocontrol.stewardship.strategies import STRATEGIES
from biocontrol.stewardship.work_plan import work_plan
from biocontrol.words import counted, dollars

WHAT_EACH_IS_FOR = (
    "Treatment protects chosen trees, for as long as it is paid for. Beetles might help the whole forest, but nobody "
    "has measured that. The recommended plan is a rule of prudence, not an optimum: trees that are due, then groves, "
    "then a few beetles, then more treatment."
)
NOT_POSSIBLE = "It cannot pay for the required releases."


@dataclass(frozen=True)
class Figure:
    """One figure by which the strategies are compared, such as the cost.

    `size` is the length of its bar, from 0 to 1, if it has one. `kind` says what the figure rests on: "cost",
    "evidence" or "assumed".
    """

    label: str
    text: str
    kind: str
    size: float | None = None
    remark: str = ""


@dataclass(frozen=True)
class Option:
    """One strategy in the comparison, with its figures.

    It has no `strategy` if it is the plan's own mix, and no figures if it is not possible.
    """

    strategy: Strategy | None
    name: str
    is_the_plan: bool
    figures: tuple[Figure, ...]


def options(plan: Plan, others: Mapping[Strategy, Plan | None]) -> list[Option]:
    """Return the strategies that differ, followed by the plan if it is none of them. With no choice, return none."""

    def work_of(one: Plan) -> frozenset[tuple[object, ...]]:
        jobs = work_plan(one).of("treat", "release")
        return frozenset((job.do, job.year, job.lon, job.lat, job.amount) for job in jobs)

    own, plans = plan.scenario.terms.strategy, dict[Strategy | None, Plan | None]()
    for strategy in sorted(others, key=lambda strategy: strategy not in (own, "nothing")):
        one = others[strategy]
        if one is None or all(work_of(one) != work_of(other) for other in plans.values() if other):
            plans[strategy] = one
    plans = {strategy: plans[strategy] for strategy in others if strategy in plans}
    if others and all(work_of(plan) != work_of(one) for one in plans.values() if one):
        plans[None] = plan
    if len(plans) < 2:
        return []
    figures = {strategy: _figures(one) if one else [] for strategy, one in plans.items()}
    largest = [
        max(figure.size or 0 for figure in alike) or 1 for alike in zip(*filter(None, figures.values()), strict=True)
    ]
    return [
        Option(
            strategy,
            STRATEGIES[strategy] if strategy else "This plan",
            one is not None and work_of(one) == work_of(plan),
            tuple(
                replace(figure, size=figure.size and figure.size / most)
                for figure, most in zip(figures[strategy], largest, strict=False)
            ),
        )
        for strategy, one in plans.items()
    ]


def _kept(plan: Plan) -> int:
    return promise(plan).trees * is_made(plan)


def _figures(plan: Plan) -> list[Figure]:
    """Return a plan's figures, with the raw numbers in `size`, not yet scaled to 0..1."""
    trees, kept, time, cost = tree_outlook(plan).figures, promise(plan), plan.scenario.time, work_plan(plan).dollars
    upkeep, releases = f"for {dollars(kept.upkeep)} a year", f"by {counted(len(plan.releases), 'release')}"
    may_add = trees["beetles_may_add"]
    return [
        Figure("Hemlocks kept alive", f"{_kept(plan):,}", "evidence", _kept(plan), upkeep * is_made(plan)),
        Figure(
            "Trees that beetles may add (assumed)", about(may_add), "assumed", may_add, releases * bool(plan.releases)
        ),
        Figure(f"Cost in {span(time.releases)}", dollars(cost), "cost", cost),
    ]


def gain_words(old: Plan, new: Plan) -> str:
    """Say in one line how a new plan's figures differ from an old one's. It is empty if they do not."""
    trees, releases = _kept(new) - _kept(old), len(new.releases) - len(old.releases)
    may_add = tree_outlook(new).figures["beetles_may_add"] - tree_outlook(old).figures["beetles_may_add"]
    cost = work_plan(new).dollars - work_plan(old).dollars
    differences = (
        (trees, f"{counted(abs(trees), 'hemlock')} kept alive"),
        (releases, counted(abs(releases), "release")),
        (may_add, f"{about(abs(may_add))} {'tree' if round(abs(may_add)) == 1 else 'trees'} that beetles may save"),
        (cost, dollars(abs(cost))),
    )
    words = ", ".join(f"{'−' if more < 0 else '+'}{text}" for more, text in differences if round(more))
    return words and f"{words}."


def option_table(compared: list[Option]) -> pd.DataFrame:
    rows = [
        {"Strategy": one.name + " (this plan)" * bool(one.is_the_plan and one.strategy)}
        | (
            {figure.label: figure.text + f" ({figure.remark})" * bool(figure.remark) for figure in one.figures}
            or {"Hemlocks kept alive": NOT_POSSIBLE}
        )
        for one in compared
    ]
    return pd.DataFrame(rows)
