"""What planning again did to the jobs: which were added, dropped, moved or changed, and why."""

from collections.abc import Callable, Hashable, Sequence
from typing import Literal, NamedTuple

from biocontrol.stewardship.jobs import PAID, Job, located
from biocontrol.stewardship.keeping import obstacles_to
from biocontrol.stewardship.work_plan import WorkPlan

_SAME_JOB: tuple[Callable[[Job], Hashable], ...] = (
    lambda job: job.id if job.kept else object(),
    lambda job: (job.do, job.year, job.lon, job.lat),
    lambda job: (job.do, job.year, job.preserve, job.stand),
    lambda job: (job.do, job.preserve) if job.do in ("release", "check") else object(),
)
"""These pair an earlier job with a later one, the surest first."""


class Change(NamedTuple):
    """One difference between two work plans. A job that was added has no `old`, and one that was dropped no `new`."""

    kind: Literal["dropped", "moved", "changed", "added"]
    old: Job | None
    new: Job | None
    why: str


def changes(work: WorkPlan, earlier: Sequence[Job] = ()) -> list[Change]:
    """Compare a work plan with the jobs that its scenario has saved or, if it has none, with the `earlier` ones."""
    scenario = work.scenario
    old, new = located(scenario, scenario.work.jobs or [job.saved() for job in earlier]), list(work.jobs)
    if not old and not scenario.work.dropped:
        return []
    old = [job for job in old if job.year <= max(scenario.time.releases) or job.do == "check" or not job.kept]
    reasons = dict(zip((job.id for job in old), obstacles_to(scenario, old), strict=True))
    reasons |= {loss.job.id: loss.reason for loss in work.losses}
    found, lost = [], {loss.job.id for loss in work.losses if not loss.left}

    def why(job: Job, otherwise: str) -> str:
        return reasons.get(job.id) or otherwise

    for key in _SAME_JOB:
        waiting: dict[Hashable, list[Job]] = {}
        for job in new:
            waiting.setdefault(key(job), []).append(job)
        for job in [job for job in old if job.id not in lost]:
            if alike := waiting.get(key(job)):
                now = alike.pop(0)
                old.remove(job)
                new.remove(now)
                if (now.year, now.lon, now.lat) != (job.year, job.lon, job.lat):
                    found.append(Change("moved", job, now, why(job, "it was only proposed, and does more there")))
                elif now.amount != job.amount:
                    found.append(Change("changed", job, now, why(job, "it takes what the other jobs leave")))
    gave_way = {True: "it was only proposed, and its money went to other jobs", False: "it is no longer needed"}
    found += [Change("dropped", job, None, why(job, gave_way[job.do in PAID])) for job in old]
    found += [Change("added", None, job, job.why) for job in new]
    return sorted(found, key=lambda change: ("dropped", "moved", "changed", "added").index(change.kind))
