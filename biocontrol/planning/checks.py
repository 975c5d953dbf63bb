"""What is wrong with a scenario or a plan, said before any time is spent on it."""

from datetime import date

import numpy as np

from biocontrol.cascade.limits import check_costs
from biocontrol.cascade.protection import Releases
from biocontrol.errors import InputError
from biocontrol.planning.study import Study
from biocontrol.solvers.problem import LIMIT

_UNLIKELY = 0.2


def amount(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def overspending(study: Study, releases: Releases) -> list[str]:
    """One sentence for each budget that the releases break."""
    spent = study.spent(releases)
    broken = [
        f"{year} needs {amount(used)} {study.unit(name)}, and its budget is {amount(budget)}."
        for name, budgets in study.budgets.items()
        for year, used, budget in zip(study.scenario.time.releases, spent[name], budgets, strict=True)
        if used > budget * (LIMIT + 1e-12)
    ]
    unfunded = np.setdiff1d(releases.steps, study.rounds)
    return broken + [f"{study.years[step]} is not a release year, so it has no budget." for step in unfunded]


def trespasses(study: Study, releases: Releases) -> list[str]:
    """One sentence for each release where the scenario allows none."""
    patches = np.unique(releases.patches[~study.allowed[releases.patches]])
    return [
        f"The release {place} is {'on a forbidden patch' if patch in study.forbidden else 'outside the region'}."
        for patch, place in zip(patches, study.places(patches), strict=True)
    ]


def check(study: Study) -> list[str]:
    """Raise `InputError` for a scenario that cannot be solved; otherwise return what is worth a warning."""
    warnings = check_settings(study)
    study.check_size()
    return warnings + _check_pest(study)


def check_settings(study: Study) -> list[str]:
    """The part of `check` that needs no simulation."""
    check_costs(study.size * len(study.rounds), len(study.budgets) * len(study.rounds))
    if conflicts := trespasses(study, study.required):
        raise InputError(
            f"A required release conflicts with where releases are allowed. {conflicts[0]} Remove one of the two."
        )
    if broken := overspending(study, study.required):
        raise InputError(
            f"The required releases do not fit the budgets: {broken[0]} Require fewer, move them, or raise the budget."
        )
    if not study.allowed.any():
        raise InputError("Every patch of the region is forbidden. Allow some, or widen the region.")
    if study.landscape and not study.weights.any():
        raise InputError(
            "No priority area lies where the benefit is counted. Add priority areas, or change what counts."
        )
    return _check_budgets(study)


def _check_budgets(study: Study) -> list[str]:
    affordable = (study.shares <= LIMIT).all(axis=1)
    funded = np.isin(study.rounds, np.append(study.candidates.steps[affordable], study.required.steps))
    if not funded.any():
        cheapest = {name: study.costs[name][study.allowed].min() for name in study.budgets}
        short = [
            f"the cheapest release needs {amount(cheapest[name])} {study.unit(name)}, and budgets.{name} is "
            f"{amount(budget.max())}"
            for name, budget in study.budgets.items()
            if cheapest[name] > budget.max()
        ]
        cause = "; ".join(short) or "no patch is cheap enough in every resource at once"
        raise InputError(f"The budget affords nothing: {cause}. Raise the budget.")
    return [f"The budgets of {study.years[step]} afford no release." for step in study.rounds[~funded]]


def _check_pest(study: Study) -> list[str]:
    last = int(study.rounds.max())
    patches = np.flatnonzero(study.allowed)
    likeliest = study.pest_chance(Releases(patches, np.full(len(patches), last))).max()
    remedy = "Beetles need the pest to live on: choose later release years, widen the region, or add surveys."
    if likeliest == 0:
        cause = f"The pest reaches no allowed patch by {study.years[last]} in any simulated future."
        if study.landscape:
            raise InputError(f"{cause} {remedy}")
        return [cause]
    warnings = []
    if likeliest < _UNLIKELY:
        warnings.append(
            f"No allowed patch has more than a {likeliest:.0%} chance of the pest by {study.years[last]}. {remedy}"
        )
    if late := sum(year > date.today().year for year in study.scenario.pest.surveys.values()):
        warnings.append(f"The surveys of {late:,} patches are dated in the future. Check their years.")
    held = study.network.predator.takes_hold[study.rounds][:, patches]
    if not held.any():
        raise InputError(
            "No release can take hold in the region. Lower the cold limit, or raise the chance of taking hold."
        )
    chances = study.pest_chance(study.required)
    for place, step, chance in zip(study.places(study.required.patches), study.required.steps, chances, strict=True):
        if chance < _UNLIKELY:
            warnings.append(
                f"The required release {place} has a {chance:.0%} chance of finding the pest in {study.years[step]}."
            )
    return warnings
