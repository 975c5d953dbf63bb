"""A plan on preserves in sentences: what is known, what is at stake, what to do, and on what conditions."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from biocontrol.ecology.stands import LONG_RELEASED, NEW_ENGLAND
from biocontrol.ecology.trees import TREES_PER_ACRE
from biocontrol.outcomes.figures import outcome
from biocontrol.outcomes.preserves.money import left_words
from biocontrol.outcomes.preserves.trees import about, alive_today, mostly_dead, tree_figures, tree_outlook
from biocontrol.outcomes.preserves.work import MOST_NAMED, Task, colonies, surveys_by_rank, tasks
from biocontrol.planning.checks import trespasses
from biocontrol.planning.plans import Plan, is_current
from biocontrol.planning.study import Study
from biocontrol.planning.treatment import treatable
from biocontrol.planning.trees import census_of
from biocontrol.territories import land_of, territory_of
from biocontrol.territories.preserves import wording
from biocontrol.territories.preserves.land import Land
from biocontrol.words import counted, dollars, listing

THE_LABEL = "The product's label, state law and a licensed applicator decide what may be applied, above all near water."
WORSE_IN_NEW_ENGLAND = (
    "Field results in New England were worse than our curve: none of these beetles was recovered in Massachusetts, "
    "New Hampshire or Vermont (Crandall et al. 2023)."
)
_COLD = 0.5
"""Cold is worth a warning where it makes more releases fail than take hold."""
_WHY_NO_WORK = {
    wording.FORBIDDEN: "you have forbidden it",
    wording.LIFELESS: "we know of no living hemlock",
    wording.TREATED: "it was treated recently",
    wording.COLD: "winters are too cold for the beetles",
    wording.SELDOM: "too few releases would take hold",
    wording.UNSEEN: "the pest has not been found",
    wording.UNCHECKED: "the last release is too young to check",
    wording.NO_BEETLES: "the strategy has no beetles",
}


def _named(names: Sequence[str]) -> str:
    """Join names into a phrase, giving only the first few if there are too many to read."""
    return listing(names, most=MOST_NAMED if len(names) <= MOST_NAMED else MOST_NAMED // 2)


def protected_until(jobs: Sequence[Task]) -> str:
    years = sorted(job.until for job in jobs if job.until)
    return "–".join(dict.fromkeys(map(str, (years[0], years[-1]))))


def _with(land: Land, jobs: Sequence[Task]) -> np.ndarray:
    """Return which preserves have any of these jobs, as bool[preserves]."""
    return land.preserves["name"].isin([job.preserve for job in jobs]).to_numpy()


def knowledge(plan: Plan) -> tuple[str, str]:
    """Say what the user's own records show, and what is only estimated."""
    land, size = land_of(plan.scenario), outcome(plan).size
    table, found = land.preserves, np.isfinite(land.first_find)
    missed, mapped = np.isfinite(land.last_absence) & ~found, table["mapped"] & (table["hemlock_acres"] > 0)
    stated, unsurveyed = ~table["estimated"] & ~table["mapped"], ~found & ~missed & (table["hemlock_acres"] > 0)
    finds = [f"{name} ({year:.0f})" for name, year in zip(land.names(found), land.first_find[found], strict=True)]
    held, hemlock = len(land.colonies(True)), table["hemlock_acres"]
    known = [
        f"The land is {territory_of(plan.scenario).words.name}, of {size(table['acres'].sum())}.",
        f"Known stands hold {size(hemlock[mapped].sum())} of forest with hemlock." if mapped.any() else "",
        f"You gave {size(hemlock[stated].sum())} of forest with hemlock, but not where it stands."
        if stated.any()
        else "",
        f"The pest was found in {listing(finds, most=4)}." if finds else "The pest has not been found on it.",
        f"Surveys found none in {counted(missed.sum(), 'preserve')}." if missed.any() else "",
        f"No survey is on record for {counted(unsurveyed.sum(), 'preserve')}." if unsurveyed.any() else "",
        f"Beetles are established at {counted(held, 'point')}." if held else "",
    ]
    guessed, unseen = table["estimated"], missed | unsurveyed
    estimated = [
        f"The hemlock of {counted(guessed.sum(), 'preserve')}, {size(hemlock[guessed].sum())}, is an estimate from the "
        "country around, and may be far off."
        if guessed.any()
        else "",
        f"Where it was not found, the pest is {wording.percents(land.pest_chance[unseen].clip(max=0.99))} likely."
        if unseen.any()
        else "",
        ""
        if tree_figures(plan)["counted"].all()
        else f"Trees are a rough estimate, at {TREES_PER_ACRE:.0f} an acre less those already dead.",
        "How fast trees die comes from studies elsewhere.",
    ]
    return " ".join(filter(None, known)), " ".join(filter(None, estimated))


def loss(plan: Plan) -> str:
    """Say what is lost if nothing is done."""
    trees = tree_outlook(plan)
    today, left = trees.figures["today"], trees.figures["without"]
    return (
        f"About {about(today)} hemlocks are alive today. If nothing is done, the pest kills about "
        f"{1 - left / today if today else 0:.0%} of them by {plan.scenario.time.end}, and about {about(left)} are left "
        f"({trees.range_words}, since sites differ)."
    )


def alerts(plan: Plan) -> list[str]:
    """Return what must stand beside the headline: a plan that is outdated or on closed land, dead hemlock, and cold."""
    land, found = land_of(plan.scenario), []
    if not is_current(plan):
        found.append("An earlier version of Biocontrol made this plan. Solve again for today's advice.")
    if not plan.allowed:
        study = Study(plan.scenario)
        found.append(f"This plan releases on closed land. {trespasses(study, study.indexed(plan.releases))[0]}")
    if (dead := mostly_dead(plan.scenario)).any():
        stated = land.by_preserve(np.isnan(land.stated_alive).astype(float))[dead].sum() == 0
        found.append(
            f"Most of the hemlock is probably dead already in {listing(land.names(dead), most=4)}: about "
            f"{wording.percents(alive_today(plan.scenario)[dead])} of it is left."
            + ("" if stated else " Look before you spend, and enter its health or a count of trees.")
        )
    chance = land.climate_chance_today
    relevant = (
        _with(land, tasks(plan, "Release")) if plan.releases else (land.preserves["hemlock_acres"] > 0).to_numpy()
    )
    cold = relevant & (chance < _COLD) & (plan.scenario.predator.species == "laricobius")
    if cold.any():
        where = "here" if (cold == relevant).all() else f"in {listing(land.names(cold), most=3)}"
        own = "" if land.follows_climate else f" The plan uses your figure of {plan.scenario.predator.takes_hold:.0%}."
        found.append(
            f"Winters {where} are cold for these beetles: a release takes hold only {wording.percents(chance[cold])} "
            f"of the time.{own}"
        )
    return found


def colony_words(plan: Plan) -> str:
    """Write how many releases take hold, such as "about 5 of 24"."""
    expected = colonies(plan)
    return f"{f'about {expected:.0f}' if expected > 0.5 else 'probably 0'} of {len(plan.releases)}"


def _obstacles(plan: Plan) -> dict[str, list[str]]:
    """Return the preserves that are closed to releases in every year, by the reason."""
    found: dict[str, list[str]] = {}
    for part in territory_of(plan.scenario).rules.parts:
        if len(part.obstacles) == len(plan.scenario.time.releases):
            found.setdefault(part.obstacles[min(part.obstacles)], []).append(part.name)
    return found


def why_no_release(plan: Plan) -> str:
    """Say why a plan has no releases. It is empty if the plan has some."""
    if plan.releases:
        return ""
    if not plan.scenario.terms.releases:
        return "This strategy releases no beetles."
    closed, count = _obstacles(plan), len(land_of(plan.scenario).preserves)
    if sum(map(len, closed.values())) < count:
        cause = "none is worth its cost, or within the budgets" if plan.solver else "your plan has none"
        return f"No release is planned: {cause}."
    causes = [_WHY_NO_WORK[reason] for reason in closed]
    if len(closed) > 1:
        places = (listing(names) if len(names) < 3 else f"{len(names)} preserves" for names in closed.values())
        causes = [f"{cause} in {place}" for cause, place in zip(causes, places, strict=True)]
    return f"Release no beetles for now: {listing(causes)}."


def treatment_words(plan: Plan) -> str:
    trees, jobs, terms = tree_outlook(plan), tasks(plan, "Treat"), plan.scenario.terms
    if not jobs:
        possible = treatable(census_of(plan.scenario), land_of(plan.scenario).today).any()
        if terms.treats and not possible:
            return "Treat no trees for now: treatment is for untreated stands that have the pest and can still recover."
        offer = f"Treatment works in any climate, at {dollars(terms.dollars_per_tree)} a tree: see the strategies."
        return offer if possible and not plan.releases and not terms.treats else ""
    places = Counter[str]()
    for job in jobs:
        places[job.preserve] += int(job.amount)
    where = _named([f"{name} ({count:,})" if len(places) > 1 else name for name, count in places.items()])
    return (
        f"Treat {counted(trees.treatment.trees, 'tree')} in {where}, for {dollars(trees.treatment.dollars)}. They are "
        f"protected until {protected_until(jobs)}, and about {about(trees.kept_by_treatment)} more trees "
        f"live to {plan.scenario.time.end}. Keeping it up costs "
        f"{dollars(trees.treatment.trees * terms.dollars_per_tree / terms.years)} a year, and would "
        f"make that {about(trees.kept_up)}."
    )


def release_words(plan: Plan) -> str:
    jobs = tasks(plan, "Release")
    if not jobs:
        return ""
    places, expected = Counter(job.preserve for job in jobs), colony_words(plan)
    where = _named([f"{name} ({count})" if len(places) > 1 else name for name, count in places.most_common()])
    return (
        f"Make {counted(len(jobs), 'release')} of beetles in {where}, for {dollars(sum(job.dollars for job in jobs))}. "
        f"Expect {expected} to take hold. If beetles prevent {plan.scenario.trees.beetle_effect:.0%} of deaths, which "
        f"nobody has measured, they may save {about(tree_outlook(plan).figures['beetles_may_add'])} trees."
    )


def _surveys(plan: Plan) -> str:
    land = land_of(plan.scenario)
    certain = land.names(land.has_pest(land.today))
    names = [job.preserve for job in surveys_by_rank(plan) if job.preserve not in certain]
    if not names:
        return ""
    held = f" That leaves {left_words(plan)}." if left_words(plan) else ""
    order = ", in that order" * (len(names) > 1) + " and as far as time allows" * (len(names) > MOST_NAMED)
    return f"Survey {_named(names)}{order}. Plan again when you find the pest.{held}"


def _the_rest(plan: Plan) -> str:
    land, closed = land_of(plan.scenario), _obstacles(plan)
    idle = land.names(~_with(land, tasks(plan, "Survey", "Treat", "Release")))
    groups: dict[str, list[str]] = {}
    reasons = {
        name: _WHY_NO_WORK[reason] for reason, names in closed.items() for name in names if reason != wording.NO_BEETLES
    }
    otherwise = "the money goes further elsewhere" if plan.solver else "it is not in your plan"
    for name in idle:
        groups.setdefault(reasons.get(name, otherwise), []).append(name)
    if len(idle) == len(land.preserves) or plan.scenario.terms.strategy == "nothing":
        return ""
    return " ".join(f"No work in {_named(names)}: {why}." for why, names in groups.items())


def recommendation(plan: Plan) -> list[str]:
    """Say what to do, naming every preserve unless there are very many. An empty plan opens with its reason."""
    if plan.scenario.terms.strategy == "nothing" and not plan.releases:
        opening = "This strategy spends nothing."
    else:
        opening = why_no_release(plan) if plan.scenario.terms.releases else ""
    return [
        line for line in (opening, treatment_words(plan), release_words(plan), _surveys(plan), _the_rest(plan)) if line
    ]


def conditions(plan: Plan) -> list[str]:
    """Return what must be done or known before the money is spent."""
    land, found = land_of(plan.scenario), []
    table, released, treated = land.preserves, _with(land, tasks(plan, "Release")), _with(land, tasks(plan, "Treat"))
    if (unseen := (released | treated) & np.isnan(land.first_find)).any():
        what = "that there is hemlock, and the pest," if (unseen & table["estimated"]).any() else "the pest"
        found.append(f"First confirm {what} in {listing(land.names(unseen), most=4)}. No find is on record there.")
    if (released & table["state"].isin(LONG_RELEASED)).any():
        found.append(
            "Beetles have been released in this part of the range since about 2003, and may have spread to your land. "
            "Look for them before you buy any."
        )
    elif unchecked := land.names(
        released & _with(land, [job for job in tasks(plan, "Check") if not job.label and job.year == land.today])
    ):
        found.append(f"Look for the beetles of your earlier releases in {listing(unchecked)} before you buy more.")
    north = table["state"].isin(NEW_ENGLAND).to_numpy() | (land.climate_chance_today < _COLD)
    if (released & north).any() and plan.scenario.predator.species == "laricobius":
        found.append(WORSE_IN_NEW_ENGLAND)
    if (rough := (released | treated) & ~table["mapped"]).any():
        guess = "the hemlock is an estimate, and " if (rough & table["estimated"]).any() else ""
        found.append(
            f"With no stand map of {listing(land.names(rough), most=3)}, {guess}a point is only a neighbourhood: work "
            "on the nearest infested hemlock that is still healthy."
        )
    if treated.any():
        found.append(THE_LABEL)
    return found
