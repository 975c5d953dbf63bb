"""The work plan: every job of a plan on preserves, with its number. Pages, reports and exports only show it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count

import numpy as np
import pandas as pd
import shapely

from biocontrol.errors import InputError
from biocontrol.planning.plans import Plan
from biocontrol.planning.study import Study
from biocontrol.scenarios.record import ACTIONS, Action
from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship.allowance import most_for_treatment
from biocontrol.stewardship.ground import Ground, Point
from biocontrol.stewardship.groves import groves, valued
from biocontrol.stewardship.jobs import PAID, Job, job_at, located
from biocontrol.stewardship.keeping import Loss, kept_jobs
from biocontrol.stewardship.surveys import plan_checks, plan_surveys
from biocontrol.stewardship.treatment import Treatments, as_treated, past_treatments, plan_treatments
from biocontrol.stewardship.trees import census_of
from biocontrol.storage import Memo
from biocontrol.territories import land_of
from biocontrol.territories.preserves.wording import percent
from biocontrol.words import upper_first

COLUMNS = ("id", "do", "year", "preserve", "stand", "lon", "lat", "amount", "dollars", "done", "found")
"""These are the columns of work.csv."""
_work_plans: Memo["WorkPlan"] = Memo(24)


@dataclass(frozen=True, eq=False)
class WorkPlan:
    """What to survey, treat, release and check on preserves, as `jobs` in order of year.

    `losses` says which edited or adopted jobs can no longer be done in full, and why. `held_back` gives the dollars
    that treatment may not pass in a year, because a slightly larger budget would spend the rest on a release.
    """

    scenario: Scenario = field(repr=False)
    jobs: tuple[Job, ...]
    losses: tuple[Loss, ...] = ()
    treatments: Treatments = field(repr=False, kw_only=True)
    held_back: Mapping[int, float] = field(repr=False, kw_only=True)

    def of(self, *actions: Action) -> list[Job]:
        """Return the jobs of these kinds."""
        return [job for job in self.jobs if job.do in actions]

    def job(self, number: int) -> Job:
        """Return the job with this number."""
        for job in self.jobs:
            if job.id == number:
                return job
        raise InputError(f"The plan has no job {number}.")

    @property
    def dollars(self) -> float:
        return float(sum(job.dollars for job in self.jobs))

    def table(self) -> pd.DataFrame:
        """Return the crew's sheet: a row for each job, with the columns of work.csv. `done` and `found` are empty."""
        rows = [
            (job.id, job.do, job.year, job.preserve, job.stand, job.lon, job.lat, job.amount, round(job.dollars, 2))
            for job in self.jobs
        ]
        table = pd.DataFrame(rows, columns=COLUMNS[:-2]).astype({"amount": float, "dollars": float})
        whole = [name for name in ("amount", "dollars") if (table[name] % 1 == 0).all() and table[name].sum() < 2**53]
        return table.astype(dict.fromkeys(whole, "int64")).assign(done="", found="")

    @cached_property
    def areas(self) -> dict[Point, shapely.Geometry]:
        """Return the area to treat at each point that has a treatment, in longitude and latitude."""
        scenario, planned = self.scenario, as_treated(self.scenario, self.of("treat"))
        points, ground = {one.point for one in planned}, Ground(census_of(scenario), self.of("release"))
        earlier = [one for one in past_treatments(scenario) if one.point in points]
        areas = ground.areas(earlier + planned, by_half=scenario.terms.strategy != "recommended")
        shapes = ground.land.stand_shapes.outlines.plane.to_degrees(np.array([*areas.values()], object))
        return {point: shape for (_, point), shape in zip(areas, shapes, strict=True)}


def work_plan(plan: Plan) -> WorkPlan:
    """Return all the work of a plan on preserves: its releases, and the treatments, surveys and checks around them.

    >>> work = biocontrol.work_plan(biocontrol.solve(biocontrol.load_scenario("preserves")))
    >>> list(work.table())[:3], work.jobs[0].year
    (['id', 'do', 'year'], 2027)
    """
    if not plan.scenario.preserves:
        raise InputError("Only a plan on preserves has a work plan. Elsewhere the plan's releases are all its work.")
    return _work_plans.get((plan.scenario, plan.releases), lambda: _work_plan(plan))


def _work_plan(plan: Plan) -> WorkPlan:
    scenario, releases = plan.scenario, _releases(plan)
    held_back = most_for_treatment(scenario, releases, Study(scenario).allowed)
    treatments = plan_treatments(scenario, releases, held_back)
    paid = [*_explained(scenario, treatments.jobs), *releases]
    jobs = _numbered(scenario, [*paid, *plan_surveys(scenario, paid), *plan_checks(scenario, releases)])
    jobs.sort(key=lambda job: (job.year, ACTIONS.index(job.do), job.rank, job.id))
    return WorkPlan(scenario, tuple(jobs), kept_jobs(scenario).losses, treatments=treatments, held_back=held_back)


def _releases(plan: Plan) -> list[Job]:
    scenario, study, land = plan.scenario, Study(plan.scenario), land_of(plan.scenario)
    releases, kept = (
        study.indexed(plan.releases),
        {(job.cell, job.year): job for job in kept_jobs(scenario).of("release")},
    )
    holds = study.territory.cascades.predator.takes_hold[releases.steps, releases.patches]
    chances, jobs = study.pest_chance(releases, fresh=True) * holds, []
    for cell, step, chance in zip(releases.patches.tolist(), releases.steps.tolist(), chances.tolist(), strict=True):
        year, found = study.years[step], land.first_find[land.cells.preserve[cell]]
        job = kept.pop((cell, year), None) or job_at(
            scenario, "release", year, cell, scenario.costs.beetles_per_release
        )
        pest = f"Pest found in {found:.0f}" if np.isfinite(found) else "Pest presumed"
        lead = "You required this preserve" if job.preserve in land.given.required else pest
        jobs.append(replace(job, why=f"{lead}; {percent(chance)} likely to take hold", chance=chance))
    return jobs


def _explained(scenario: Scenario, treatments: Sequence[Job]) -> list[Job]:
    if not treatments:
        return []
    land, is_grove, is_valued = land_of(scenario), groves(scenario), valued(scenario)

    def why(job: Job) -> str:
        stand = land.cells.stand[job.cell]
        is_found = np.isfinite(land.first_find[land.cells.preserve[job.cell]])
        reason = f"{'infested' if is_found else 'presumed infested'}, and can still be saved"
        if is_valued[stand] or is_grove[stand]:
            matters = ", ".join(land.stands["values"][stand]) or ("highest priority" if is_valued[stand] else "")
            reason = ": ".join(filter(None, ["a grove to keep whole" * bool(is_grove[stand]), matters]))
        if round(job.due) >= job.amount:
            return "Due again"
        return f"{round(job.due):,} are due again; {reason}" if round(job.due) else upper_first(reason)

    return [replace(job, why=why(job)) for job in treatments]


def last_number(scenario: Scenario) -> int:
    """Return the highest number that any job has had."""
    work, given = scenario.work, land_of(scenario).given
    entries = (*given.surveys, *given.past_releases, *given.past_treatments, *given.checks)
    jobs = (*work.jobs, *work.dropped, *(job for closed in given.history for job in closed.planned or ()))
    return max([work.last_number, *(job.id for job in jobs), *(entry.job or 0 for entry in entries)])


def _numbered(scenario: Scenario, jobs: list[Job]) -> list[Job]:
    """Give each new job the number that the same job had when it was proposed before, or else one that none has had.

    Treatments and releases get the lowest, as they are the ones that people talk about.
    """

    def identity(job: Job) -> tuple[object, ...]:
        """A treatment is the same one anywhere in its stand, since its point is only the middle of an area."""
        return job.do, job.year, *((job.preserve, job.stand) if job.do == "treat" and job.stand else (job.lon, job.lat))

    proposed = {identity(job): job.id for job in located(scenario, scenario.work.jobs) if not job.kept}
    unused, numbered = count(last_number(scenario) + 1), []
    for job in sorted(jobs, key=lambda job: (job.do not in PAID, job.year, ACTIONS.index(job.do), job.rank)):
        number = job.id or proposed.pop(identity(job), 0) or next(unused)
        numbered.append(replace(job, id=number, why="Your choice" if job.standing == "edited" else job.why))
    return numbered
