"""A plan on preserves in sentences: what is known, what is at stake, and what to do."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from biocontrol.ecology.trees import TREES_PER_ACRE
from biocontrol.outcomes.figures import rounded
from biocontrol.outcomes.parts import closed_parts
from biocontrol.outcomes.preserves.cautions import having
from biocontrol.outcomes.preserves.money import left_words, money, why_left
from biocontrol.outcomes.preserves.promise import promise, promise_words
from biocontrol.outcomes.preserves.trees import about, tree_figures, tree_outlook
from biocontrol.outcomes.preserves.work import MOST_NAMED, colonies, span, surveys_by_rank
from biocontrol.planning.plans import Plan
from biocontrol.planning.study import Study
from biocontrol.stewardship import allowance, ground
from biocontrol.stewardship.trees import census_of
from biocontrol.stewardship.work_plan import work_plan
from biocontrol.territories import land_of, territory_of
from biocontrol.territories.preserves import wording
from biocontrol.words import counted, dollars, listing

_WHY_NO_WORK = {
    wording.FORBIDDEN: "you have forbidden it",
    wording.LIFELESS: "we know of no living hemlock",
    wording.TREATED: "it was treated recently",
    wording.COLD: "winters are too cold for the beetles",
    wording.SELDOM: "too few releases would take hold",
    wording.UNSEEN: "the pest has not been found",
    wording.NONE_FOUND: "recent surveys found no pest",
    wording.UNCHECKED: "the last release is too young to check",
    ground.AILING: "its health is too poor to recover",
    allowance.NO_BEETLES: "the strategy has no beetles",
    allowance.GROVE: "treatment keeps the infested hemlock whole",
    allowance.TREATED_AREA: "treated trees feed no beetles",
    allowance.DROPPED: "you dropped the release",
    allowance.SETTLED: "the adopted plan has none",
}


def _named(names: Sequence[str]) -> str:
    """Join names into a phrase, giving only the first few if there are too many to read."""
    return listing(names, most=MOST_NAMED if len(names) <= MOST_NAMED else MOST_NAMED // 2)


def knowledge(plan: Plan) -> tuple[str, str]:
    """Say what the user's own records show, and what is only estimated."""
    land, units = land_of(plan.scenario), plan.scenario.units

    def size(acres: float) -> str:
        return f"{rounded(acres * units.per_acre)} {units.area}"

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
        f"About {about(today)} hemlocks are alive in {trees.years[0]}. If nothing more is done, the pest kills about "
        f"{1 - left / today if today else 0:.0%} of them by {plan.scenario.time.end}, and about {about(left)} are left "
        f"({trees.range_words}, since sites differ)."
    )


def request(plan: Plan) -> str:
    """Say what the plan asks a board or a funder for."""
    total, years = work_plan(plan).dollars, plan.scenario.time.releases
    staff = "Surveys and checks take staff time, which is not priced." * bool(work_plan(plan).of("survey", "check"))
    if not total:
        return f"This plan asks for no money in {span(years)}. {staff}".strip()
    most = (money(plan)["treatment"] + money(plan)["beetles"]).max()
    yearly = f", at most {dollars(most)} in any year" * (len(years) > 1)
    return f"We ask for {dollars(total)} for {span(years)}{yearly}. {staff}".strip()


def colony_words(plan: Plan) -> str:
    """Write how many releases take hold, such as "about 5 of 24"."""
    expected = colonies(plan)
    return f"{f'about {expected:.0f}' if expected > 0.5 else 'probably 0'} of {len(plan.releases)}"


def _obstacles(plan: Plan) -> dict[str, list[str]]:
    """Return the preserves that are closed to releases in every year, by the reason."""
    found: dict[str, list[str]] = {}
    for name, reasons in closed_parts(plan).items():
        if reasons:
            found.setdefault(min(reasons, key=lambda reason: reason == allowance.SETTLED), []).append(name)
    return found


def _why_none_is_bought(plan: Plan) -> str:
    study, terms = Study(plan.scenario), plan.scenario.terms
    if not plan.solver:
        return "your plan has none"
    for name, limit in study.limits.items():
        if (least := study.territory.prices.costs[name].min()) > limit.max():
            if name != "dollars" or not terms.treats:
                return f"one needs {study.amount(name, least)}, and a year has {study.amount(name, limit.max())}"
            share = terms.most_for_beetles if terms.strategy == "recommended" else 1 - terms.share
            if least <= share * study.budgets[name].max():
                return "the treatments that come first take the money"
            return f"one costs {dollars(least)}, and beetles get at most {share:.0%} of a year's dollars"
    return "none is worth its cost, or within the budgets"


def why_no_release(plan: Plan) -> str:
    """Say why a plan has no releases. It is empty if the plan has some."""
    if plan.releases:
        return ""
    if not plan.scenario.terms.releases:
        return "This strategy releases no beetles."
    closed, count = _obstacles(plan), len(land_of(plan.scenario).preserves)
    if sum(map(len, closed.values())) < count:
        return f"No release is planned: {_why_none_is_bought(plan)}."
    causes = [_WHY_NO_WORK[reason] for reason in closed]
    if len(closed) > 1:
        places = (listing(names) if len(names) < 3 else f"{len(names)} preserves" for names in closed.values())
        causes = [f"{cause} in {place}" for cause, place in zip(causes, places, strict=True)]
    return f"Release no beetles for now: {listing(causes)}."


def why_no_treatment(plan: Plan) -> str:
    """Say why a plan treats no tree or, if its strategy has no treatment, what treatment could do."""
    scenario, terms, census = plan.scenario, plan.scenario.terms, census_of(plan.scenario)
    possible = np.any([ground.treatable(census, year) for year in scenario.time.releases], axis=0)
    if not terms.treats:
        offer = (
            f"This strategy treats no trees. Treatment works in any climate, at {dollars(terms.dollars_per_tree)} a "
            'tree: see the strategy "recommended".'
        )
        return offer if possible.any() else ""
    if not possible.any():
        closed = ground.obstacles(census, census.land.today)
        first = np.argmax([*closed.values(), np.ones(len(possible), bool)], axis=0)
        causes = [*(_WHY_NO_WORK[reason] for reason in closed), "its priority is 0"]
        living = first[~closed[wording.LIFELESS]] if not closed[wording.LIFELESS].all() else first
        commonest = [causes[at] for at, _ in Counter(living.tolist()).most_common()]
        return f"Treat no trees for now: {listing(commonest, 'or')}."
    if not (money(plan)["left"] >= terms.dollars_per_tree).any():
        return f"No tree is treated: one costs {dollars(terms.dollars_per_tree)}, and no year has that left."
    if work_plan(plan).treatments.at_capacity:
        return "No tree is treated in these years, as none is due."
    return "No tree is treated: those that could be are protected already, are left for beetles, or were dropped."


def treatment_words(plan: Plan) -> str:
    jobs = work_plan(plan).of("treat")
    if not jobs:
        return why_no_treatment(plan)
    places, due = Counter[str](), round(sum(job.due for job in jobs))
    for job in jobs:
        places[job.preserve] += round(job.amount)
    where = _named([f"{name} ({count:,})" if len(places) > 1 else name for name, count in places.most_common()])
    return (
        f"Treat {counted(places.total(), 'tree')} in {where} in {span([job.year for job in jobs])}, for "
        f"{dollars(sum(job.dollars for job in jobs))}." + f" Of these, {due:,} are due again." * (due > 0)
    )


def overdue_words(plan: Plan) -> str:
    """Say which treated trees fall due in the plan's years and are not treated by it."""
    last = max(plan.scenario.time.releases)
    due = listing([f"{trees:,} in {year}" for year, trees in promise(plan).due.items() if year <= last])
    return f"Trees that were treated before fall due, and this plan does not treat them: {due}." if due else ""


def release_words(plan: Plan) -> str:
    jobs = work_plan(plan).of("release")
    if not jobs:
        return why_no_release(plan) if plan.scenario.terms.releases else ""
    places, expected = Counter(job.preserve for job in jobs), colony_words(plan)
    where = _named([f"{name} ({count})" if len(places) > 1 else name for name, count in places.most_common()])
    earlier = ", with those of the closed years," * any(one.job for one in land_of(plan.scenario).given.past_releases)
    return (
        f"Make {counted(len(jobs), 'release')} of beetles in {where}, for {dollars(sum(job.dollars for job in jobs))}. "
        f"Expect {expected} to take hold. If beetles prevent {plan.scenario.trees.beetle_effect:.0%} of deaths, which "
        f"nobody has measured, they{earlier} may save {about(tree_outlook(plan).figures['beetles_may_add'])} trees."
    )


def _surveys(plan: Plan) -> str:
    land = land_of(plan.scenario)
    certain, ranked = land.names(land.has_pest(land.today)), surveys_by_rank(plan)
    is_closed = {job.id: job.cell >= 0 and land.none_found[job.cell] for job in ranked}
    places = [
        job.place if job.preserve in certain else job.preserve
        for job in ranked
        if job.preserve not in certain or is_closed[job.id]
    ]
    if not (names := [*dict.fromkeys(places)]):
        return ""
    order = ", in that order" * (len(names) > 1) + " and as far as time allows" * (len(names) > MOST_NAMED)
    if plan.scenario.terms.treats and left_words(plan):
        return f"Survey {_named(names)}{order}."
    held = f" That leaves {left_words(plan)}." if left_words(plan) else ""
    return f"Survey {_named(names)}{order}. Plan again when you find the pest.{held}"


def _the_rest(plan: Plan) -> str:
    land, terms = land_of(plan.scenario), plan.scenario.terms
    idle = land.names(~having(land, work_plan(plan).of("survey", "treat", "release")))
    if len(idle) == len(land.preserves) or terms.strategy == "nothing":
        return ""
    could_treat = land.names(land.by_preserve(ground.treatable(census_of(plan.scenario), land.today).astype(float)) > 0)
    reasons = {
        name: _WHY_NO_WORK[reason]
        for reason, names in _obstacles(plan).items()
        for name in names
        if reason not in (allowance.NO_BEETLES, allowance.SETTLED) and not (terms.treats and name in could_treat)
    }
    groups: dict[str, list[str]] = {}
    for name in idle:
        otherwise = "the money goes further elsewhere" if plan.solver else "it is not in your plan"
        groups.setdefault(reasons.get(name, otherwise), []).append(name)
    return " ".join(f"No work in {_named(names)}: {why}." for why, names in groups.items())


def what_to_do(plan: Plan) -> list[str]:
    """Say what to do, naming every preserve unless there are very many. A plan with no work opens with its reason."""
    terms, work = plan.scenario.terms, [treatment_words(plan), release_words(plan)]
    if terms.strategy == "nothing" and not work_plan(plan).dollars:
        work = ["This strategy spends nothing."]
    elif not work_plan(plan).of("treat") and (plan.releases or not terms.treats):
        work.reverse()
    return [line for line in (*work, overdue_words(plan), _surveys(plan), why_left(plan), _the_rest(plan)) if line]


def recommendation(plan: Plan) -> list[str]:
    """Return the promise of a plan that treats trees, followed by what to do."""
    lines = what_to_do(plan)
    promised = [promise_words(plan)] if promise(plan).trees else []
    return [*promised, *lines] if work_plan(plan).of("treat") else [*lines, *promised]
