"""Plans beside each other, each with the figures that it leads with wherever else it is shown."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from biocontrol.outcomes.figures import outcome
from biocontrol.outcomes.preserves import promise
from biocontrol.outcomes.spending import total_cost
from biocontrol.planning.plans import Plan, margin
from biocontrol.stewardship.work_plan import work_plan
from biocontrol.territories import territory_of
from biocontrol.words import dollars, upper_first


def reach_figures(plan: Plan) -> dict[str, str]:
    """Return what a plan's beetles reach in each case that it was chosen for, by the heading of its column."""
    return {upper_first(side.found.label) + side.tag: side.found.reached for side in outcome(plan).sides}


def plan_figures(plan: Plan) -> dict[str, str]:
    """Return what a plan achieves and costs under its own settings, by the headings of their columns."""
    where = {"Where": upper_first(territory_of(plan.scenario).words.name)}
    if not plan.scenario.preserves:
        return reach_figures(plan) | {"Releases": str(len(plan.releases)), "Cost": total_cost(plan)} | where
    kept = {"Hemlocks kept alive": f"{promise.promise(plan).trees:,}"} if promise.is_made(plan) else {}
    cost = {"Releases": str(len(plan.releases)), "Cost": dollars(work_plan(plan).dollars)}
    return kept | (reach_figures(plan) if plan.releases else {}) | cost | where


def figure_table(rows: Mapping[str, Mapping[str, str]], heading: str = "Plan") -> pd.DataFrame:
    """Return named plans' `plan_figures` as a table, in which what they achieve comes before what they cost."""
    table = pd.DataFrame([{heading: name, **figures} for name, figures in rows.items()]).fillna("")
    last = [title for title in ("Releases", "Cost", "Where") if title in table]
    return table[[*table.columns.drop(last), *last]]


def standing(plan: Plan, best: Plan) -> float:
    """Return a plan's score as a share of another's. Both have one scenario, and the score is what that maximises."""
    return plan.fresh_value / best.fresh_value if best.fresh_value else float(not plan.fresh_value)


def differs_clearly(plan: Plan, other: Plan) -> bool:
    """Say whether two plans' scores, compared future by future, differ by more than chance."""
    gaps = np.subtract(plan.fresh_values, other.fresh_values)
    return bool(abs(gaps.mean()) > margin(gaps))


def ranking(plans: Mapping[str, Plan]) -> pd.DataFrame:
    """Return plans for one scenario as a table, in the order of the score that they were all chosen for."""
    order = sorted(plans, key=lambda name: -plans[name].fresh_value)
    best, rows = plans[order[0]], {}
    for name in order:
        plan = plans[name]
        is_level = name != order[0] and not differs_clearly(plan, best)
        score = {"Score, against the first": f"{standing(plan, best):.0%}" + " (no clear difference)" * is_level}
        rows[name] = score | reach_figures(plan) | {"Releases": str(len(plan.releases))}
    return figure_table(rows, "Solver")
