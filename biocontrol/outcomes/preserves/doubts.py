"""The doubts that could change a decision on preserves, in order of the dollars that depend on each."""

import math

import numpy as np

from biocontrol.ecology.trees import SITE_FACTOR_WORDS
from biocontrol.outcomes.figures import outcome, outcome_of
from biocontrol.outcomes.preserves.cautions import did_worse_in_the_field
from biocontrol.outcomes.preserves.money import money
from biocontrol.outcomes.preserves.trees import alive_today, mostly_dead
from biocontrol.outcomes.preserves.work import colonies
from biocontrol.planning.plans import Plan
from biocontrol.stewardship.work_plan import work_plan
from biocontrol.territories import land_of, territory_of
from biocontrol.territories.preserves.wording import percent, percents
from biocontrol.words import dollars, listing

_ESTIMATE_WRONG = 0.5
"""We take an estimate of the hemlock, or of the beetles' speed, to be as likely misleading as not."""
_PRICE_WRONG = 0.25
_RATE_WRONG = 0.1
"""The death rate changes how much is at stake, but seldom what to do."""

Doubt = tuple[float, str]
"""A doubt is a weight and a sentence. The weight is the dollars that would be misspent, times the chance of that."""


def doubts(plan: Plan) -> list[str]:
    weighed = [*_about_beetles(plan), *_about_treatment(plan), *_about_the_land(plan)]
    return [text for _, text in sorted(weighed, key=lambda doubt: -doubt[0])]


def _about_beetles(plan: Plan) -> list[Doubt]:
    jobs = work_plan(plan).of("release")
    if not jobs:
        return []
    spent, failing = sum(job.dollars for job in jobs), 1 - colonies(plan) / len(jobs)
    stake = spent or len(jobs)
    luck = {(job.preserve, job.year): job.chance or 0 for job in sorted(jobs, key=lambda job: job.chance or 0)}
    none = f", and the chance that none takes hold is {percent(math.prod(1 - chance for chance in luck.values()))}"
    is_optimistic = did_worse_in_the_field(plan)
    found = [
        (
            stake,
            f"Beetles may save no trees. They are known to establish and to eat the pest, but no study has measured "
            f"trees saved. All {dollars(spent)} for beetles rests on that.",
        ),
        (
            stake * failing,
            f"{percent(failing).capitalize()} of the releases are expected to fail"
            f"{', and it may be all' * is_optimistic}. "
            f"Those of one preserve and year tend to fail together{none * (not is_optimistic)}.",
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
    spent = sum(job.dollars for job in work_plan(plan).of("treat"))
    if not spent:
        return []
    return [
        (
            spent * _PRICE_WRONG,
            f"Treatment may cost more than {dollars(plan.scenario.terms.dollars_per_tree)} a tree: injection by a firm "
            "can cost $200. Get a quote.",
        ),
        (
            spent * _RATE_WRONG,
            "Some treated trees will die all the same. Treatment is known to remove nearly all of the pest, and we "
            "count no deaths while it lasts, but we found no study of how many treated trees survive.",
        ),
    ]


def _about_the_land(plan: Plan) -> list[Doubt]:
    land, table = land_of(plan.scenario), money(plan)
    names = land.preserves["name"]
    by_name = dict.fromkeys(names, 0.0)
    for job in work_plan(plan).of("treat", "release"):
        by_name[job.preserve] += job.dollars
    spent = np.array([*by_name.values()])
    stake = max(table["budget"].sum(), spent.sum(), 1)
    at_stake = spent if spent.any() else np.full(len(spent), stake / len(spent))
    found = [
        (
            stake * _RATE_WRONG,
            f"Trees die at {SITE_FACTOR_WORDS} our rate, from site to site. The faster they die, the more it is worth "
            "to keep treatment up.",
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
