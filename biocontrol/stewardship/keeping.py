"""Which of the jobs that the user has edited or adopted can still be done, and why any cannot."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from biocontrol.cascade.protection import Releases
from biocontrol.ecology.trees import MOST_TREATED_PER_ACRE
from biocontrol.planning.study import Study
from biocontrol.scenarios.record import Action
from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship.cohorts import SLACK, TreatedTrees
from biocontrol.stewardship.ground import Ground, obstacles
from biocontrol.stewardship.jobs import PAID, Job, costs_of, job_at, located, with_amount
from biocontrol.stewardship.record import funds
from biocontrol.stewardship.trees import census_of
from biocontrol.storage import Memo
from biocontrol.territories import land_of, territory_of
from biocontrol.territories.preserves import wording
from biocontrol.territories.preserves.patches import point_id
from biocontrol.territories.preserves.records import checked_release
from biocontrol.words import counted

_kept: Memo["Kept"] = Memo(24)


class Loss(NamedTuple):
    """A kept job that cannot be done in full, with the `reason` and the amount that is `left` of it, which may be 0."""

    job: Job
    reason: str
    left: float = 0


@dataclass(frozen=True)
class Kept:
    """The kept jobs as they can be done, and what was lost of them.

    `required` holds the releases that the scenario requires and that are not among the jobs.
    """

    jobs: tuple[Job, ...]
    losses: tuple[Loss, ...]
    required: tuple[Job, ...]

    def of(self, do: Action) -> list[Job]:
        return [job for job in self.jobs if job.do == do]

    @property
    def releases(self) -> list[Job]:
        """Return the releases that every plan has."""
        return [*self.of("release"), *self.required]


def kept_jobs(scenario: Scenario) -> Kept:
    return _kept.get(scenario, lambda: _Sifting(scenario).result())


def obstacles_to(scenario: Scenario, jobs: list[Job]) -> list[str]:
    """Return for each job why the land or the calendar rules it out, whatever else is planned, or an empty text."""
    land, territory = land_of(scenario), territory_of(scenario)
    on_hemlock = territory.patches.find([point_id(job.lon, job.lat) for job in jobs]) >= 0
    closed: dict[tuple[Action, int], dict[str, np.ndarray]] = {}

    def obstacle(job: Job, is_on_hemlock: bool) -> str:
        if job.year not in scenario.time.releases and (job.do != "check" or job.year < land.today):
            return f"{job.year} is not one of the plan's years"
        if not job.preserve:
            return "it would be on none of the preserves"
        if job.do not in PAID:
            return f"it would be {wording.FORBIDDEN}" if job.preserve in land.given.forbidden else ""
        if not is_on_hemlock or job.cell < 0:
            return "it would be in no stand of hemlock"
        if (key := (job.do, job.year)) not in closed:
            is_release = job.do == "release"
            closed[key] = territory.rules.closed(job.year) if is_release else obstacles(census_of(scenario), job.year)
        where = job.cell if job.do == "release" else land.cells.stand[job.cell]
        return next((f"it would be {reason}" for reason, marked in closed[key].items() if marked[where]), "")

    return [obstacle(job, inside) for job, inside in zip(jobs, on_hemlock.tolist(), strict=True)]


class _Sifting:
    """The kept jobs, passed through one test after another. What the user edited outranks what was only adopted."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.study, self.land = scenario, Study(scenario), land_of(scenario)
        given = located(scenario, scenario.work.kept)
        given.sort(key=lambda job: (job.standing != "edited", job.do != "release", job.id))
        self.given, self.jobs = {job.id: job for job in given}, {job.id: job for job in given}
        self.reasons: dict[int, str] = {}
        named = self.study.indexed(scenario.sites.required if scenario.terms.releases else (), "sites.required")
        taken = {(job.cell, job.year) for job in given if job.do == "release"}
        pairs = [(int(cell), self.study.years[step]) for cell, step in zip(named.patches, named.steps, strict=True)]
        size = scenario.costs.beetles_per_release
        self.required = [
            job_at(scenario, "release", year, cell, size) for cell, year in pairs if (cell, year) not in taken
        ]

    def result(self) -> Kept:
        if self.jobs:
            for job, reason in zip(
                self.given.values(), obstacles_to(self.scenario, [*self.jobs.values()]), strict=True
            ):
                if reason:
                    self._cut(job, reason)
            self._keep_releases_apart()
            self._fit_the_stands()
            self._fit_the_budgets()
            self._tie_checks_to_releases()
        losses = [
            Loss(self.given[number], reason, self.jobs[number].amount if number in self.jobs else 0)
            for number, reason in sorted(self.reasons.items())
        ]
        return Kept(tuple(self.jobs.values()), tuple(losses), tuple(self.required))

    def _of(self, *actions: Action) -> list[Job]:
        return [job for job in self.jobs.values() if job.do in actions]

    def _cut(self, job: Job, reason: str, left: float = 0) -> None:
        self.reasons[job.id] = reason
        if left > 0:
            self.jobs[job.id] = with_amount(self.scenario, job, left)
        else:
            del self.jobs[job.id]

    def _keep_releases_apart(self) -> None:
        def indexed(jobs: list[Job]) -> Releases:
            return Releases.of([(job.cell, self.study.years.index(job.year)) for job in jobs])

        accepted: list[Job] = []
        for job in self._of("release"):
            clashes = self.study.territory.rules.too_soon(indexed(accepted), indexed([job]))
            clashes[indexed(accepted).find(indexed([job]))] = True
            if clashes.any():
                other = accepted[clashes.argmax()]
                self._cut(job, f"it would repeat release {other.id} of {other.year} before that could be checked")
            else:
                accepted.append(job)

    def _fit_the_stands(self) -> None:
        if not self._of("treat"):
            return
        census = census_of(self.scenario)
        ground, trees, used = Ground(census, self._of("release")), TreatedTrees(census), dict[tuple[int, int], float]()
        for job in sorted(self._of("treat"), key=lambda job: job.year):
            stand = int(self.land.cells.stand[job.cell])
            counts = trees.counts(stand, job.year)
            by_label = math.floor(ground.most_in_a_year(stand) + SLACK) - used.get((stand, job.year), 0)
            most = min(by_label, max(ground.most(stand, counts, by_half=half) for half in (True, False)))
            if job.amount > most:
                if most == by_label:
                    reason = f"the limit of {MOST_TREATED_PER_ACRE} trees an acre in a year allows {most:,.0f} there"
                elif most < round(counts.due + counts.never):
                    reason = f"releases and surveys leave room to treat only {counted(int(most), 'tree')} there"
                else:
                    reason = f"we know of only {counted(int(most), 'living tree')} there that would need it"
                self._cut(job, reason, most)
            if amount := min(job.amount, most):
                self.jobs[job.id] = replace(self.jobs[job.id], due=min(counts.due, amount))
                trees.treat(stand, job.year, amount)
                used[stand, job.year] = used.get((stand, job.year), 0) + amount

    def _fit_the_budgets(self) -> None:
        years, budgets = self.scenario.time.releases, funds(self.scenario)
        left = {name: dict(zip(years, budget.tolist(), strict=True)) for name, budget in budgets.items()}
        for job in [*(one for one in self.required if one.year in years), *self._of(*PAID)]:
            costs = costs_of(self.scenario, job.do, job.amount, job.cell)
            short = [name for name in left if costs.get(name, 0) > left[name][job.year] + SLACK]
            if short and job.id:
                budget = self.study.amount(short[0], budgets[short[0]][years.index(job.year)])
                trees = left["dollars"][job.year] / self.scenario.terms.dollars_per_tree if job.do == "treat" else 0
                self._cut(job, f"the budget of {job.year}, {budget}, does not cover it", math.floor(trees + SLACK))
                costs = {"dollars": self.jobs[job.id].dollars} if job.id in self.jobs else {}
            for name in left:
                left[name][job.year] -= costs.get(name, 0)

    def _tie_checks_to_releases(self) -> None:
        releases = [(one.lon, one.lat, one.year) for one in self.land.given.past_releases]
        releases += [(job.lon, job.lat, job.year) for job in [*self._of("release"), *self.required]]
        for job in self._of("check"):
            if checked_release(job.lon, job.lat, job.year, releases) is None:
                self._cut(job, "no release is made at its point by then")
