"""What must stand beside a plan on preserves: alerts about its footing, and conditions to meet before spending."""

import math
from collections.abc import Sequence

import numpy as np

from biocontrol.ecology.stands import LONG_RELEASED
from biocontrol.ecology.trees import NOVA_SCOTIA, NOVA_SCOTIA_DEATH_RATE
from biocontrol.outcomes.preserves.promise import shortfall
from biocontrol.outcomes.preserves.trees import alive_today, mostly_dead
from biocontrol.planning.checks import trespasses
from biocontrol.planning.plans import Plan, is_current
from biocontrol.planning.study import Study
from biocontrol.stewardship.ground import treatable
from biocontrol.stewardship.jobs import Job
from biocontrol.stewardship.work_plan import work_plan
from biocontrol.territories import land_of
from biocontrol.territories.preserves import wording
from biocontrol.territories.preserves.land import Land
from biocontrol.words import counted, dollars, listing

THE_LABEL = "The product's label, state law and a licensed applicator decide what may be applied, above all near water."
_COLD = 0.5
"""Cold is worth a warning where it makes more releases fail than take hold."""


def having(land: Land, jobs: Sequence[Job]) -> np.ndarray:
    """Return which preserves have any of these jobs, as bool[preserves]."""
    return land.preserves["name"].isin([job.preserve for job in jobs]).to_numpy()


def alerts(plan: Plan) -> list[str]:
    """Return what must stand beside the headline, such as a plan on closed land, dead hemlock, or cold."""
    land, found = land_of(plan.scenario), []
    if not is_current(plan):
        found.append("An earlier version of Biocontrol made this plan. Solve again for today's advice.")
    if not plan.allowed:
        study = Study(plan.scenario)
        found.append(f"This plan releases on closed land. {trespasses(study, study.indexed(plan.releases))[0]}")
    found.append(shortfall(plan))
    if (dead := mostly_dead(plan.scenario)).any():
        is_known = ~np.isnan(land.stated_alive) | land.stands["trees"].notna().to_numpy()
        stated = land.by_preserve((~is_known).astype(float))[dead].sum() == 0
        is_presumed = not stated and np.isnan(land.first_find[dead]).all()
        found.append(
            ("If the pest came when it came to the country around, much" if is_presumed else "Much")
            + f" of the hemlock is probably dead already in {listing(land.names(dead), most=4)}: about "
            f"{wording.percents(alive_today(plan.scenario)[dead])} of it is left."
            + ("" if stated else " Look before you spend, and enter its health or a count of trees.")
        )
    if (land.preserves["state"] == NOVA_SCOTIA).any() and plan.scenario.trees.death_rate is None:
        found.append(
            "In Nova Scotia, infested trees die within 3 to 15 years. We assume that "
            f"{NOVA_SCOTIA_DEATH_RATE:.0%} die each year."
        )
    chance, released = land.climate_chance_today, having(land, work_plan(plan).of("release"))
    if (cold := released & (chance < _COLD) & plan.scenario.predator.about.minds_cold).any():
        where = "here" if (cold == released).all() else f"in {listing(land.names(cold), most=3)}"
        own = "" if land.follows_climate else f" The plan uses your figure of {plan.scenario.predator.takes_hold:.0%}."
        found.append(
            f"Winters {where} are cold for these beetles: a release takes hold only {wording.percents(chance[cold])} "
            f"of the time.{own}"
        )
    return [alert for alert in found if alert]


def did_worse_in_the_field(plan: Plan) -> bool:
    """Say whether the plan releases in or near the states where its beetle did worse than our chance of taking hold."""
    land, beetle = land_of(plan.scenario), plan.scenario.predator.about
    alike = land.preserves["state"].isin(beetle.worse_in).to_numpy() | (land.climate_chance_today < _COLD)
    return bool(beetle.worse_in) and bool((having(land, work_plan(plan).of("release")) & alike).any())


def _supply(plan: Plan) -> str:
    """Say where beetles come from, and what their money does if none come."""
    work, last = work_plan(plan), max(plan.scenario.time.releases)
    spent, trees = sum(job.dollars for job in work.of("release")), work.treatments.trees
    stands: list[int] = np.flatnonzero(treatable(trees.census, last)).tolist()
    untreated = sum(trees.counts(stand, last).never for stand in stands)
    more = math.floor(min(spent / plan.scenario.terms.dollars_per_tree, untreated))
    otherwise = f"would treat up to {counted(more, 'more tree')}" if more else "is not spent"
    instead = f" If none come, their {dollars(spent)} {otherwise}." if spent else ""
    return f"{plan.scenario.predator.about.supply} A release may need a permit.{instead}".strip()


def conditions(plan: Plan) -> list[str]:
    """Return what must be done or known before the money is spent."""
    land, work, found = land_of(plan.scenario), work_plan(plan), []
    table, released, treated = land.preserves, having(land, work.of("release")), having(land, work.of("treat"))
    if (unseen := (released | treated) & np.isnan(land.first_find)).any():
        what = "that there is hemlock, and the pest," if (unseen & table["estimated"]).any() else "the pest"
        found.append(f"First confirm {what} in {listing(land.names(unseen), most=4)}. No find is on record there.")
    if released.any():
        found.append(_supply(plan))
    due_now = [job for job in work.of("check") if job.year == land.today]
    if (released & table["state"].isin(LONG_RELEASED)).any():
        found.append(
            "Beetles have been released in this part of the range since about 2003, and may have spread to your land. "
            "Look for them before you buy any."
        )
    elif unchecked := land.names(released & having(land, due_now)):
        found.append(f"Look for the beetles of your earlier releases in {listing(unchecked)} before you buy more.")
    if did_worse_in_the_field(plan):
        found.append(plan.scenario.predator.about.worse_words)
    if (rough := (released | treated) & ~table["mapped"]).any():
        guess = "the hemlock is an estimate, and " if (rough & table["estimated"]).any() else ""
        found.append(
            f"With no stand map of {listing(land.names(rough), most=3)}, {guess}a point is only a neighbourhood: work "
            "on the nearest infested hemlock that is still healthy."
        )
    if treated.any():
        found.append(THE_LABEL)
    return found
