"""What is wrong with a scenario or a plan, said before any time is spent on it."""

import numpy as np

from biocontrol import clock
from biocontrol.cascade.limits import check_costs
from biocontrol.cascade.protection import Releases
from biocontrol.errors import InputError
from biocontrol.planning.study import Study
from biocontrol.scenarios.kinds import check_budgeted
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sense import queries
from biocontrol.scenarios.unused import unused_settings
from biocontrol.solvers.problem import LIMIT
from biocontrol.words import listing

NO_RELEASE = "No release can be planned in these years"
PAST_YEARS = "The release years"
_UNLIKELY = 0.2


def overspending(study: Study, releases: Releases) -> list[str]:
    """Return a sentence for each budget that the releases break."""
    spent, whose = study.spent(releases), " for beetles" if study.allowance.is_shared else ""
    broken = [
        f"{year} needs {study.amount(name, used)}, and its budget{whose} is {study.amount(name, budget).split()[0]}."
        for name, budgets in study.limits.items()
        for year, used, budget in zip(study.scenario.time.releases, spent[name], budgets, strict=True)
        if used > budget * (LIMIT + 1e-12)
    ]
    unfunded = np.setdiff1d(releases.steps, study.rounds)
    return broken + [f"{study.years[step]} is not a release year, so it has no budget." for step in unfunded]


def trespasses(study: Study, releases: Releases) -> list[str]:
    """Return a sentence for each release that is made where the scenario allows none."""
    sentences = []
    for step in np.unique(releases.steps):
        closed, patches = study.closed(study.years[step]), releases.patches[releases.steps == step]
        for patch, place in zip(patches, study.territory.patches.places(patches), strict=True):
            reasons = [reason for reason, where in closed.items() if where[patch]]
            sentences += [f"The release of {study.years[step]} ({place}) is {reason}." for reason in reasons[:1]]
    return list(dict.fromkeys(sentences))


def repeats(study: Study, releases: Releases) -> list[str]:
    """Return a list of one sentence if releases are repeated at a point before they could have been checked."""
    places = dict.fromkeys(
        study.territory.patches.places(releases.patches[study.territory.rules.too_soon(releases, releases)])
    )
    return [f"Releases are repeated before they could have been checked, in {listing([*places])}."] if places else []


def past_years(scenario: Scenario) -> list[str]:
    """Return a list of one sentence if any release year is over. The paper's own setup and networks have no today."""
    gone, paper = [year for year in sorted(scenario.time.releases) if year < clock.today().year], Scenario()
    is_the_paper = (scenario.time, scenario.region, scenario.budgets) == (paper.time, paper.region, paper.budgets)
    if not gone or is_the_paper or scenario.network:
        return []
    remedy = "close them, or choose" if scenario.preserves else "choose"
    return [f"{PAST_YEARS} {', '.join(map(str, gone))} have gone by. To plan from today, {remedy} later time.releases."]


def check(study: Study) -> list[str]:
    """Raise `InputError` for a scenario that cannot be solved; otherwise return what is worth a warning."""
    warnings = check_settings(study)
    study.check_size()
    return warnings + _check_pest(study)


def check_settings(study: Study) -> list[str]:
    """Run the part of `check` that needs no simulation of the scenario's futures, and return its warnings."""
    warnings = [*study.territory.rules.check(), *unused_settings(study.scenario), *past_years(study.scenario)]
    warnings += queries(study.scenario)
    try:
        check_budgeted(study.scenario)
    except ValueError as error:
        raise InputError(str(error)) from None
    if study.scenario.benefit.counts == "priority" and not study.territory.score.weights(0).any():
        raise InputError(
            "No priority area lies where the benefit is counted. Add priority areas, or change what counts."
        )
    if study.allowance.refusal:
        raise InputError(study.allowance.refusal)
    check_costs(study.size * len(study.rounds), len(study.budgets) * len(study.rounds))
    if len(unfunded := np.setdiff1d(study.required.steps, study.rounds)):
        raise InputError(
            f"A release is required in {study.years[unfunded[0]]}, but {study.years[unfunded[0]]} is not a release "
            "year. Add it to time.releases, or move the release to "
            f"{' or '.join(map(str, study.scenario.time.releases))}."
        )
    if conflicts := trespasses(study, study.required):
        raise InputError(
            f"A required release conflicts with where releases are allowed. {conflicts[0]} Remove one of the two."
        )
    if broken := overspending(study, study.required):
        raise InputError(
            f"The required releases do not fit the budgets: {broken[0]} Require fewer, move them, or raise the budget."
        )
    return [*warnings, *study.allowance.losses, *_check_parts(study), *_check_budgets(study)]


def _check_parts(study: Study) -> list[str]:
    parts, rounds = study.territory.rules.parts, len(study.rounds)
    for part in parts:
        if part.required and len(part.obstacles) == rounds:
            raise InputError(
                f"{part.name} is required, but any release there would be {part.obstacles[max(part.obstacles)]}. Stop "
                "requiring it, or choose later release years."
            )
    if study.allowed.any():
        return []
    if not parts:
        raise InputError("Every patch of the region is forbidden. Allow some, or widen the region.")
    if not study.scenario.terms.releases or any(len(part.obstacles) < rounds for part in parts):
        return []
    reasons = dict.fromkeys(part.obstacles[max(part.obstacles)] for part in parts)
    return [f"{NO_RELEASE}: each would be {' or '.join(reasons)}."]


def _check_budgets(study: Study) -> list[str]:
    if not study.allowed.any():
        return []
    affordable = (study.shares <= LIMIT).all(axis=1)
    funded = np.isin(study.rounds, np.append(study.candidates.steps[affordable], study.required.steps))
    if study.allowance.is_shared:
        return []
    if not funded.any():
        cheapest = {name: study.territory.prices.costs[name][study.allowed.any(axis=0)].min() for name in study.budgets}
        short = [
            f"the cheapest release needs {study.amount(name, cheapest[name])}, and budgets.{name} allows "
            f"{study.amount(name, budget.max())}"
            for name, budget in study.limits.items()
            if cheapest[name] > budget.max()
        ]
        cause = "; ".join(short) or "no site is cheap enough in every resource at once"
        raise InputError(
            f"The budget affords nothing: {cause}. Raise the budget. {study.allowance.otherwise()}".strip()
        )
    return [
        f"The budgets of {year} afford no release." if allowed.any() else f"No site is open to a release in {year}."
        for year, allowed, has_money in zip(study.scenario.time.releases, study.allowed, funded, strict=True)
        if not has_money
    ]


def _check_pest(study: Study) -> list[str]:
    last, patches = int(study.rounds.max()), np.flatnonzero(study.allowed.any(axis=0))
    if not len(patches):
        return []
    likeliest = study.pest_chance(Releases(patches, np.full(len(patches), last))).max()
    remedy = "Beetles need the pest to live on: choose later release years, widen the region, or add surveys."
    if likeliest == 0:
        cause = f"The pest reaches no allowed patch by {study.years[last]} in any simulated future."
        if study.territory.score.hemlock_acres is None:
            return [cause]
        raise InputError(f"{cause} {remedy}")
    warnings = []
    if likeliest < _UNLIKELY:
        warnings.append(
            f"No allowed patch has more than a {likeliest:.0%} chance of the pest by {study.years[last]}. {remedy}"
        )
    if not study.network.predator.takes_hold[study.rounds][:, patches].any():
        raise InputError(
            "No release can take hold in the region. Lower the cold limit, or raise the chance of taking hold."
        )
    required = study.required
    for place, step, chance in zip(
        study.territory.patches.places(required.patches), required.steps, study.pest_chance(required), strict=True
    ):
        if chance < _UNLIKELY:
            warnings.append(
                f"The required release {place} has a {chance:.0%} chance of finding the pest in {study.years[step]}."
            )
    return warnings
