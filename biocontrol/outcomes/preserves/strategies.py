"""What each strategy buys, in figures that can stand side by side."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from biocontrol.outcomes.figures import outcome
from biocontrol.outcomes.preserves.advice import protected_until
from biocontrol.outcomes.preserves.money import cost
from biocontrol.outcomes.preserves.trees import about, tree_outlook
from biocontrol.outcomes.preserves.work import tasks
from biocontrol.planning.plans import Plan
from biocontrol.planning.strategies import STRATEGIES
from biocontrol.scenarios.treatment import Strategy
from biocontrol.words import dollars

WHAT_EACH_IS_FOR = (
    "Treatment surely keeps chosen groves, for as long as it is paid for. Beetles might help the whole forest, but "
    "nobody has measured that."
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
    """Return the four strategies, followed by the plan if it is none of them."""

    def is_the_plan(one: Plan | None) -> bool:
        return one is not None and (one.scenario, one.releases) == (plan.scenario, plan.releases)

    plans: dict[Strategy | None, Plan | None] = dict([*others.items()])
    if others and not any(map(is_the_plan, others.values())):
        plans[None] = plan
    figures = {strategy: _figures(one) if one else [] for strategy, one in plans.items()}
    largest = [
        max(figure.size or 0 for figure in alike) or 1 for alike in zip(*filter(None, figures.values()), strict=True)
    ]
    return [
        Option(
            strategy,
            STRATEGIES[strategy] if strategy else "This plan",
            is_the_plan(one),
            tuple(
                replace(figure, size=figure.size and figure.size / most)
                for figure, most in zip(figures[strategy], largest, strict=False)
            ),
        )
        for strategy, one in plans.items()
    ]


def _figures(plan: Plan) -> list[Figure]:
    """Return a plan's figures, with the raw numbers in `size`, not yet scaled to 0..1."""
    trees, found, end, treated = tree_outlook(plan), outcome(plan), plan.scenario.time.end, tasks(plan, "Treat")
    alive, may_add, acres = about(trees.figures["without"]), trees.figures["beetles_may_add"], found.figures["with"]
    return [
        Figure("Cost", dollars(cost(plan)), "cost", cost(plan)),
        Figure(
            "Trees protected",
            f"{trees.treatment.trees:,}",
            "evidence",
            trees.treatment.trees,
            f"to {protected_until(treated)}" if treated else "",
        ),
        Figure(
            f"Trees alive in {end}",
            f"{alive} + {about(trees.kept_by_treatment)}" if treated else alive,
            "evidence",
            remark=f"+ {about(trees.kept_up)} if kept up" if treated else "",
        ),
        Figure("Trees that beetles may add (assumed)", about(may_add), "assumed", may_add),
        Figure(f"{found.measure.unit.capitalize()} with beetles in {end}", found.number(acres), "assumed", acres),
    ]


def option_table(compared: list[Option]) -> pd.DataFrame:
    rows = [
        {"Strategy": one.name + " (this plan)" * bool(one.is_the_plan and one.strategy)}
        | (
            {figure.label: figure.text + f" ({figure.remark})" * bool(figure.remark) for figure in one.figures}
            or {"Cost": NOT_POSSIBLE}
        )
        for one in compared
    ]
    return pd.DataFrame(rows)
