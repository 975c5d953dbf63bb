"""The doubts that could change a decision on preserves, in order of the dollars that depend on each."""

import math

import numpy as np

from biocontrol.outcomes.figures import outcome, outcome_of
from biocontrol.outcomes.preserves.money import money
from biocontrol.outcomes.preserves.trees import about, alive_today, mostly_dead, tree_outlook
from biocontrol.outcomes.preserves.work import colonies, tasks
from biocontrol.planning.plans import Plan
from biocontrol.territories import land_of, territory_of
from biocontrol.territories.preserves.wording import percent, percents
from biocontrol.words import dollars, listing

_ESTIMATE_WRONG = 0.5
"""We take an estimate of the hemlock, or of the beetles' speed, to be as likely misleading as not."""
_RATE_WRONG = 0.1
"""The death rate changes how much is at stake, but seldom what to do."""

Doubt = tuple[float, str]
"""A doubt is a weight and a sentence. The weight is the dollars that would be misspent, times the chance of that."""


def doubts(plan: Plan) -> list[str]:
    weighed = [*_about_beetles(plan), *_about_treatment(plan), *_about_the_land(plan)]
    return [text for _, text in sorted(weighed, key=lambda doubt: -doubt[0])]


def _about_beetles(plan: Plan) -> list[Doubt]:
    jobs = tasks(plan, "Release")
    if not jobs:
        return []
    spent, failing = sum(job.dollars for job in jobs), 1 - colonies(plan) / len(jobs)
    stake = spent or len(jobs)
    luck = {(job.preserve, job.year): job.chance or 0 for job in sorted(jobs, key=lambda job: job.chance or 0)}
    found = [
        (
            stake,
            f"Beetles may save no trees. They are known to establish and to eat the pest, but no study has measured "
            f"trees saved. All {dollars(spent)} for beetles rests on that.",
        ),
        (
            stake * failing,
            f"{percent(failing).capitalize()} of the releases are expected to fail. Those of one preserve and year "
            f"tend to fail together, and the chance that none takes hold is "
            f"{percent(math.prod(1 - chance for chance in luck.values()))}.",
        ),
    ]
    (own, _), *faster = territory_of(plan.scenario).description.cases.items()
    if faster:
        name, case = faster[-1]
        here, there = outcome(plan), outcome_of(case, plan.releases)
        found.append(
            (
                stake * _ESTIMATE_WRONG * (1 - failing),
                f"Nobody knows how fast beetles spread in the long run. At {own}, {here.size(here.figures['with'])} "
                f"have them in {plan.scenario.time.end}. At {name}, {there.number(there.figures['with'])} would, and "
                "fewer releases would do.",
            )
        )
    return found


def _about_treatment(plan: Plan) -> list[Doubt]:
    trees = tree_outlook(plan)
    if not trees.treatment.treatments:
        return []
    lapsing = 1 - trees.kept_by_treatment / trees.kept_up if trees.kept_up > 0 else 0
    return [
        (
            trees.treatment.dollars * lapsing,
            f"Treatment must be repeated every {plan.scenario.terms.years} years. If it stops with this plan, "
            f"it keeps about {about(trees.kept_by_treatment)} trees alive to {plan.scenario.time.end}, against "
            f"{about(trees.kept_up)} if it goes on. Get a quote, too: injection by a firm can cost $200 a tree.",
        )
    ]


def _about_the_land(plan: Plan) -> list[Doubt]:
    land, trees, table = land_of(plan.scenario), tree_outlook(plan), money(plan)
    names = land.preserves["name"]
    by_name = dict.fromkeys(names, 0.0)
    for job in tasks(plan):
        by_name[job.preserve] += job.dollars
    spent = np.array([*by_name.values()])
    stake = max(table["budget"].sum(), spent.sum(), 1)
    at_stake = spent if spent.any() else np.full(len(spent), stake / len(spent))
    found = [
        (
            stake * _RATE_WRONG,
            f"Trees die at about half to twice our rate, from site to site. That would leave {trees.range_words} in "
            f"{plan.scenario.time.end}. The faster they die, the more treatment is worth.",
        )
    ]
    if (dead := mostly_dead(plan.scenario)).any():
        found.append(
            (
                at_stake[dead].sum() * (2 - alive_today(plan.scenario)[dead].mean()),
                f"There may be little left to save in {listing(land.names(dead))}. A walk would settle it.",
            )
        )
    if (guessed := land.preserves["estimated"].to_numpy() & (at_stake > 0)).any():
        found.append(
            (
                at_stake[guessed].sum() * _ESTIMATE_WRONG,
                f"The hemlock of {listing(land.names(guessed))} is an estimate from the country around. A stand map, "
                "or your own figure, could move the work elsewhere.",
            )
        )
    unseen = np.isnan(land.first_find) & (land.preserves["hemlock_acres"].to_numpy() > 0) & ~land.forbidden
    if (waiting := unseen & ~land.has_pest(land.today)).any():
        hemlock = land.preserves["hemlock_acres"].to_numpy()
        likely = percents(land.pest_chance[waiting].clip(max=0.99))
        share = (hemlock * land.pest_chance)[waiting].sum() / hemlock.sum()
        found.append(
            (
                stake * share,
                f"The pest may already be where it has not been found ({likely} likely). That land has "
                f"{hemlock[waiting].sum() / hemlock.sum():.0%} of the hemlock, so one find could "
                "change where the money goes.",
            )
        )
    return found
