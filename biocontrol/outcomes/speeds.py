"""A plan for beetles of unknown speed, set against the best plan for each speed."""

from typing import NamedTuple

from biocontrol.outcomes.figures import outcome
from biocontrol.planning.plans import Plan
from biocontrol.planning.yardstick import share_of_best
from biocontrol.progress import Progress, share, silent


class Speed(NamedTuple):
    """The acres that a plan reaches at one speed, and its value there as a share of a plan made for that speed."""

    km_per_year: float
    acres: float
    share_of_best: float


def speeds(plan: Plan, progress: Progress = silent) -> list[Speed]:
    """Return the slow and the fast case, or nothing if the beetles' speed is known."""
    cases = plan.scenario.at_each_speed()
    if len(cases) == 1:
        return []
    given = plan.scenario.predator.km_per_year, plan.scenario.predator.fast_km_per_year or 0
    return [
        Speed(given[at], side.found.figures["with"], share_of_best(plan.releases, case, share(progress, at, 2)))
        for at, (case, side) in enumerate(zip(cases, outcome(plan).sides, strict=True))
    ]


def share_words(plan: Plan) -> str:
    """Say how the plan compares with one made for each speed. The text is empty if the speed is known."""
    if not (found := speeds(plan)) or not plan.releases:
        return ""
    slow, fast = (f"{one.share_of_best:.0%}" for one in found)
    return f"Over the years it does {slow} as well as a plan made for slow beetles, and {fast} as well as one for fast."
