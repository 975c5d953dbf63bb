"""What the record adds up to: each closed year's work and money, and each count beside what we expected."""

from dataclasses import dataclass

import numpy as np

from biocontrol.planning.study import Study
from biocontrol.scenarios.record import ClosedYear
from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship.cohorts import TreatedTrees
from biocontrol.stewardship.trees import census_of
from biocontrol.territories import land_of


@dataclass(frozen=True)
class Totals:
    """The work of one year, planned or done. `beetles` counts those released, and `trees` those treated."""

    surveys: int
    checks: int
    releases: int
    beetles: float
    trees: float


@dataclass(frozen=True)
class YearDone:
    """A closed year. Its `budget` of dollars includes what was carried into it.

    `planned` and `budget` are None for a year that was closed in format 3, which did not keep them.
    """

    year: int
    planned: Totals | None
    done: Totals
    budget: float | None
    spent: float
    carried: float


def closed_years(scenario: Scenario) -> list[ClosedYear]:
    return sorted(land_of(scenario).given.history, key=lambda closed: closed.year)


def _money(scenario: Scenario) -> list[tuple[float | None, float]]:
    """Return the budget of each closed year, with what was carried into it, and the dollars that it carried on."""
    years, carried = [], 0.0
    for closed in closed_years(scenario):
        budget = closed.budgets["dollars"] + carried if "dollars" in closed.budgets else None
        carried = max(budget - closed.dollars, 0) if closed.carry_over and budget is not None else closed.carried
        years.append((budget, carried))
    return years


def funds(scenario: Scenario) -> dict[str, np.ndarray]:
    """Return each resource's budgets, as float[rounds], with the dollars carried over added to the first year."""
    study, money = Study(scenario), _money(scenario)
    if not money or "dollars" not in study.budgets:
        return study.budgets
    return study.budgets | {"dollars": study.budgets["dollars"] + money[-1][1] * (study.rounds == study.rounds.min())}


def history(scenario: Scenario) -> list[YearDone]:
    """Return each closed year, with its work summed from the entries of that year."""
    return [
        YearDone(closed.year, _planned(closed), _done(scenario, closed), budget, closed.dollars, carried)
        for closed, (budget, carried) in zip(closed_years(scenario), _money(scenario), strict=True)
    ]


def _planned(closed: ClosedYear) -> Totals | None:
    if closed.planned is None:
        return None
    surveys, checks, releases, treatments = (
        [job.amount for job in closed.planned if job.do == do] for do in ("survey", "check", "release", "treat")
    )
    return Totals(len(surveys), len(checks), len(releases), sum(releases), sum(treatments))


def _done(scenario: Scenario, closed: ClosedYear) -> Totals:
    land, year = land_of(scenario), closed.year
    beetles = [one.beetles or 0 for one in land.given.past_releases if one.year == year]
    trees = [one.trees or 0 for one in land.given.past_treatments if one.year == year]
    trees += [one.trees or 0 for one in land.treatments if one.year == year and one.point is None]
    return Totals(
        sum(one.year == year for one in land.given.surveys) or closed.surveys,
        sum(one.year == year for one in land.given.checks),
        len(beetles) or closed.releases,
        sum(beetles) or closed.beetles,
        sum(trees) or closed.trees,
    )


def expected_counts(scenario: Scenario) -> list[float | None]:
    """Return for each later count the trees that we expected in its stand from what was known before.

    It is None for a count that is off the hemlock, or older than its stand's own.
    """
    land, found = land_of(scenario), list[float | None]()
    for count, cell in zip(land.given.counts, land.counts["cell"], strict=True):
        earlier = [one for one in land.given.counts if one.year < count.year]
        census, stand = census_of(scenario.replace(preserves={"counts": earlier})), land.cells.stand[cell]
        is_later = cell >= 0 and (count.year >= census.since[stand] or census.land.stands["trees"].isna()[stand])
        found.append(sum(TreatedTrees(census).counts(stand, count.year)) if is_later else None)
    return found
