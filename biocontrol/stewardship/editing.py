"""Making a plan the user's own: editing a job, dropping one, adding one, adopting all, and starting over.

Each function returns the scenario that holds the decision, or raises `InputError` and changes nothing.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from biocontrol.ecology.trees import CLEAR_OF_RELEASES_M
from biocontrol.errors import InputError
from biocontrol.planning.plans import Plan
from biocontrol.planning.study import Study
from biocontrol.scenarios.record import Action, SavedJob
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.work import Work
from biocontrol.stewardship.adoption import stamps
from biocontrol.stewardship.cohorts import SLACK
from biocontrol.stewardship.ground import Ground, middle_of_the_best
from biocontrol.stewardship.jobs import NOUNS, PAID, Job, costs_of, located
from biocontrol.stewardship.keeping import kept_jobs, obstacles_to
from biocontrol.stewardship.record import funds
from biocontrol.stewardship.trees import census_of
from biocontrol.stewardship.work_plan import last_number, work_plan
from biocontrol.territories import land_of, territory_of
from biocontrol.territories.preserves.records import checked_release
from biocontrol.words import upper_first


def with_jobs(scenario: Scenario, jobs: Iterable[SavedJob], **others: Any) -> Scenario:
    """Return the scenario with these as its saved jobs. No number that it has had, or has now, is given out again."""
    jobs = sorted(jobs, key=lambda job: job.id)
    highest = max([last_number(scenario), *(job.id for job in jobs)])
    return scenario.replace(work={"jobs": jobs, "last_number": highest, **others})


def _standing(job: SavedJob, standing: str) -> SavedJob:
    return job.model_copy(update={"standing": standing})


def numbered(plan: Plan, scenario: Scenario) -> Scenario:
    """Return the scenario with the plan's proposed jobs written down, so that their numbers stay theirs.

    The releases of a plan that was drawn by hand count as edited.
    """
    proposed = [
        _standing(job.saved(), "edited") if job.do == "release" and not plan.solver else job.saved()
        for job in work_plan(plan).jobs
        if not job.kept
    ]
    return with_jobs(scenario, [*scenario.work.kept, *proposed])


def adopted(scenario: Scenario, jobs: Iterable[SavedJob], settled: Iterable[int] = ()) -> Scenario:
    """Return the scenario with these jobs adopted. Nothing is added to the `settled` years until something changes.

    Kept jobs beyond the plan's last year, which reopening a year leaves behind, stay for when it is closed again.
    """
    kept = {job.id: job if job.kept else _standing(job, "adopted") for job in jobs}
    beyond = [job for job in scenario.work.kept if job.year > max(scenario.time.releases) and job.id not in kept]
    scenario = with_jobs(scenario, [*kept.values(), *beyond])
    others = {year: stamp for year, stamp in scenario.work.adopted.items() if year not in scenario.time.releases}
    return scenario.replace(work={"adopted": dict(sorted((others | stamps(scenario, settled)).items()))})


def adopt(plan: Plan) -> Scenario:
    """Adopt all the jobs of a plan, so that they keep their numbers and their points."""
    return adopted(plan.scenario, (job.saved() for job in work_plan(plan).jobs), plan.scenario.time.releases)


def afresh(scenario: Scenario) -> Scenario:
    """Return the scenario with nothing kept or dropped. A job that is planned again has the number that it had."""
    proposed = [_standing(job, "proposed") for job in scenario.work.jobs]
    return scenario if scenario.work == Work() else with_jobs(scenario, proposed, dropped=(), adopted={})


def keeping_releases(scenario: Scenario, releases: Sequence[tuple[float, float, int]]) -> Scenario:
    """Return the scenario with just these releases adopted, each a longitude, a latitude and a year."""
    known = {(job.lon, job.lat, job.year): job for job in scenario.work.jobs if job.do == "release"}
    size, first = scenario.costs.beetles_per_release, last_number(scenario) + 1
    jobs = [
        known.get((lon, lat, year)) or SavedJob(id=number, do="release", year=year, lon=lon, lat=lat, amount=size)
        for number, (lon, lat, year) in enumerate(dict.fromkeys(releases), first)
    ]
    others = [job for job in scenario.work.jobs if job.do != "release"]
    return with_jobs(scenario, [*others, *(job if job.kept else _standing(job, "adopted") for job in jobs)], adopted={})


def drop(plan: Plan, number: int) -> Scenario:
    """Take a job out of the plan, and keep planning from bringing it back. A release takes its checks with it."""
    job = work_plan(plan).job(number)
    gone = {number, *(check.id for check in _checks_of(plan, job))}
    scenario = _without_requirement(numbered(plan, plan.scenario), job)
    jobs = [one for one in scenario.work.jobs if one.id not in gone]
    return with_jobs(scenario, jobs, dropped=[*scenario.work.dropped, job.saved()])


def edit(
    plan: Plan,
    number: int,
    *,
    year: int | None = None,
    point: tuple[float, float] | None = None,
    amount: float | None = None,
) -> Scenario:
    """Give a job another year, another longitude and latitude, or another amount. A release's checks follow it."""
    old, scenario = work_plan(plan).job(number), numbered(plan, plan.scenario)
    lon, lat = _on_the_hemlock(scenario, old.do, point) if point else (old.lon, old.lat)
    new = replace(old, year=year or old.year, lon=lon, lat=lat, standing="edited")
    new = new if amount is None else replace(new, amount=_whole(old.do, amount))
    checks = [replace(one, year=one.year + new.year - old.year, lon=lon, lat=lat) for one in _checks_of(plan, old)]
    changed = {job.id: job.saved() for job in (new, *checks)}
    dropped = scenario.work.dropped
    if (new.year, new.lon, new.lat) != (old.year, old.lon, old.lat):
        scenario, dropped = _without_requirement(scenario, old), (*dropped, old.saved())
    jobs = [changed.get(job.id, job) for job in scenario.work.jobs]
    return _checked(plan.scenario, with_jobs(scenario, jobs, dropped=dropped), new.saved(), moved=bool(point))


def add(plan: Plan, do: Action, year: int, point: tuple[float, float], amount: float = 0) -> Scenario:
    """Add a job at a longitude and latitude. It has the highest number in the scenario that is returned."""
    scenario = numbered(plan, plan.scenario)
    (lon, lat), number = _on_the_hemlock(scenario, do, point), scenario.work.last_number + 1
    job = SavedJob(id=number, do=do, year=year, lon=lon, lat=lat, amount=_whole(do, amount), standing="edited")
    jobs = [*scenario.work.jobs, job]
    if do == "check":  # Its release must stay, or there would be nothing to check.
        ours = {one.id for one in work_plan(plan).of("release") if _is_check_of(job, one, plan) and not one.kept}
        jobs = [_standing(one, "adopted") if one.id in ours else one for one in jobs]
    return _checked(plan.scenario, with_jobs(scenario, jobs), job, moved=True)


def point_in(plan: Plan, do: Action, stand: int) -> tuple[float, float]:
    """Return the longitude and latitude for a job whose stand is chosen from a list, and not clicked."""
    ground, cells = Ground(census_of(plan.scenario), work_plan(plan).of("release")), land_of(plan.scenario).cells
    if do == "treat":
        return ground.point(stand)
    lon, lat = cells.points[middle_of_the_best(cells.xy, np.flatnonzero(cells.stand == stand), cells.share)].tolist()
    return lon, lat


def _is_check_of(check: Job | SavedJob, release: Job, plan: Plan) -> bool:
    planned = work_plan(plan).of("release")
    made = [(one.lon, one.lat, one.year) for one in planned]
    made += [(one.lon, one.lat, one.year) for one in land_of(plan.scenario).given.past_releases]
    return release in planned and checked_release(check.lon, check.lat, check.year, made) == planned.index(release)


def _checks_of(plan: Plan, job: Job) -> list[Job]:
    return [check for check in work_plan(plan).of("check") if _is_check_of(check, job, plan)]


def _without_requirement(scenario: Scenario, job: Job) -> Scenario:
    """Return the scenario without the entry of sites.required that this job stands for, if it has one."""
    required = scenario.sites.required
    cells = territory_of(scenario).patches.find([patch for patch, _ in required])
    others = [one for one, cell in zip(required, cells, strict=True) if (cell, one[1]) != (job.cell, job.year)]
    return scenario.replace(sites={"required": others}) if job.do == "release" and required else scenario


def _whole(do: Action, amount: float) -> float:
    if do in PAID and not (1 <= amount <= 1e9 and amount == int(amount)):
        things = "trees" if do == "treat" else "beetles"
        raise InputError(f"A {NOUNS[do]} needs a whole number of {things}, 1 or more. To do none, drop the job.")
    return amount if do in PAID else 0


def _on_the_hemlock(scenario: Scenario, do: Action, point: tuple[float, float]) -> tuple[float, float]:
    """Return a clicked point to a metre. Work that just misses the edge of a stand is moved into it."""
    patches, (lon, lat) = territory_of(scenario).patches, (round(degrees, 5) for degrees in point)
    (cell,), cells = patches.holding(lon, lat), land_of(scenario).cells
    if do in PAID and cell < 0:
        raise InputError("That point is in no stand of hemlock. Choose one inside a stand, or add the stand first.")
    if do in PAID and not shapely.intersects_xy(cells.degrees[cell], lon, lat):
        lon, lat = cells.points[cell].tolist()
    return lon, lat


def _checked(before: Scenario, after: Scenario, saved: SavedJob, *, moved: bool) -> Scenario:
    """Return `after`, unless its job breaks a rule or a budget, or would cost any other kept job its place."""
    (job,) = located(after, [saved])
    others = [one for one in (*kept_jobs(before).jobs, *kept_jobs(after).required) if one.id != job.id]
    known = {(loss.job.id, loss.left) for loss in kept_jobs(before).losses if loss.job.id != job.id}
    losses = [loss for loss in kept_jobs(after).losses if (loss.job.id, loss.left) not in known]
    losses.sort(key=lambda loss: loss.job.id != job.id)
    fault = (
        obstacles_to(after, [job])[0] or _over_budget(after, job, others) or (moved and _too_near(after, job, others))
    )
    if not fault and losses:
        loss = losses[0]
        fault = loss.reason if loss.job.id == job.id else f"it would undo {loss.job.name}, as {loss.reason}"
    if fault:
        raise InputError(f"{upper_first(NOUNS[job.do])} {job.id} cannot be planned so: {fault}. Nothing was changed.")
    return after


def _over_budget(scenario: Scenario, job: Job, others: Sequence[Job]) -> str:
    jobs = [one for one in (job, *others) if one.year == job.year]
    for name, budgets in funds(scenario).items() if job.do in PAID else ():
        used = sum(costs_of(scenario, one.do, one.amount, one.cell).get(name, 0) for one in jobs)
        if used > (budget := budgets[scenario.time.releases.index(job.year)]) + SLACK:
            amount, kept = Study(scenario).amount, " with the jobs that are kept" * any(one.dollars for one in jobs[1:])
            return f"{job.year} would need {amount(name, used)}{kept}, and its budget is {amount(name, budget)}"
    return ""


def _too_near(scenario: Scenario, job: Job, others: Sequence[Job]) -> str:
    """Say so if a treatment would begin beside a release, or a release lie beside the point of a treatment."""
    land, apart = land_of(scenario), scenario.units.length(CLEAR_OF_RELEASES_M / 1000)
    plane = land.stand_shapes.outlines.plane
    if job.do == "treat":
        points, what = Ground(census_of(scenario), [one for one in others if one.do == "release"]).beetles, "a release"
    elif job.do == "release":
        treated = [(one.lon, one.lat) for one in others if one.do == "treat"]
        treated += [one.point for one in land.treatments if one.from_a_job and one.point]
        points, what = plane.points(*np.reshape(treated, (-1, 2)).T), "a treatment"
    else:
        return ""
    is_near = shapely.dwithin(points, plane.points(job.lon, job.lat)[0], CLEAR_OF_RELEASES_M).any()
    return f"it would be within {apart} of {what}, and treated trees feed no beetles" if is_near else ""
