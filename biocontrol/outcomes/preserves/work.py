"""The work plan in words and tables, for pages, reports and the crew."""

from collections.abc import Sequence
from itertools import groupby

import pandas as pd

from biocontrol.ecology.trees import MOST_TREATED_PER_ACRE
from biocontrol.planning.plans import Plan
from biocontrol.stewardship.changes import Change
from biocontrol.stewardship.jobs import NOUNS, PAID, Job, season
from biocontrol.stewardship.work_plan import work_plan
from biocontrol.words import counted, dollars, listing, upper_first

MOST_NAMED = 12
WHICH_TREES = (
    "In each hatched area, treat the trees that are due again, and then the largest that still have most of their "
    f"needles, nearest the point first. Treat at most {MOST_TREATED_PER_ACRE} an acre in a year, and tag each one."
)
_MOST_SURVEYS_NAMED = 6


def colonies(plan: Plan) -> float:
    """Return how many of the releases are expected to take hold."""
    return sum(job.chance or 0 for job in work_plan(plan).of("release"))


def surveys_by_rank(plan: Plan) -> list[Job]:
    return sorted(work_plan(plan).of("survey"), key=lambda job: (job.rank, job.year))


def span(years: Sequence[int]) -> str:
    """Write the first and the last of some years, such as "2027–2031"."""
    return "–".join(dict.fromkeys(map(str, (min(years), max(years)))))


def numbers(jobs: Sequence[Job]) -> str:
    """Write the numbers of jobs, with a run of three or more as its ends, such as "1, 4–9"."""
    ordered = sorted(job.id for job in jobs)
    runs = [[number for _, number in run] for _, run in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0])]
    return ", ".join(span(run) if len(run) > 2 else ", ".join(map(str, run)) for run in runs)


def what(*jobs: Job) -> str:
    """Say what some jobs of one kind amount to, such as "1,000 beetles at 2 points"."""
    amount, count = round(sum(job.amount for job in jobs)), len({(job.lon, job.lat) for job in jobs})
    points = f" at {count} points" * (count > 1)
    return {
        "survey": "Look for the pest" + ", in this order" * (count > 1),
        "treat": counted(amount, "tree"),
        "release": counted(amount, "beetle") + points,
        "check": "Look for beetles" + points,
    }[jobs[0].do]


def title(job: Job) -> str:
    """Name a job as a list or a GPS unit shows it, such as "3 Release 2027, Mill Brook"."""
    return f"{job.id} {job.do.capitalize()} {job.year}, {job.place}"


def standing(plan: Plan) -> str:
    """Say how much of the plan the user has made their own."""
    jobs = work_plan(plan).jobs
    proposed = sum(not job.kept for job in jobs)
    if not plan.scenario.work.kept:
        return "Proposed, and not yet adopted"
    if not proposed:
        return "Adopted, but not all of it can be done" if work_plan(plan).losses else "Adopted"
    return f"{counted(len(jobs) - proposed, 'job')} kept, and {proposed:,} proposed"


def work_table(plan: Plan, year: int | None = None) -> pd.DataFrame:
    """Return the work of all years, or of one, as text. A year's like jobs share a row.

    Where some jobs are kept, the others say that they are only proposed.
    """
    groups: dict[tuple[object, ...], list[Job]] = {}
    for job in work_plan(plan).jobs:
        alike = {"treat": job.id, "release": (job.place, job.standing == "edited")}.get(job.do)
        if year in (None, job.year):
            groups.setdefault((job.year, job.do, job.kept, alike), []).append(job)
    rows = []
    for jobs in groups.values():
        first, places = jobs[0], [*dict.fromkeys(job.place for job in jobs)]
        places = [*dict.fromkeys(job.preserve for job in jobs)] if len(places) > 1 else places
        reasons = [*dict.fromkeys(job.why for job in jobs)]
        if len(reasons) > 1:  # Only the chances differ, which follow a bracket or a semicolon.
            reasons = [*dict.fromkeys(why.split(" (")[0].split(";")[0] for why in reasons)]
        rows.append(
            (
                str(first.year),
                numbers(jobs),
                first.do.capitalize() + " (proposed)" * bool(plan.scenario.work.kept and not first.kept),
                season(first.do, plan.scenario),
                listing(places, most=_MOST_SURVEYS_NAMED),
                what(*jobs),
                ". ".join(reasons),
                dollars(sum(job.dollars for job in jobs)) if first.do in PAID else "Staff time",
            )
        )
    return pd.DataFrame(rows, columns=["Year", "No.", "Do", "Season", "Where", "What", "Why", "Cost"])


def crew_table(plan: Plan) -> pd.DataFrame:
    """Return the table of work.csv, with each job's season and reason after it."""
    work = work_plan(plan)
    return work.table().assign(
        season=[season(job.do, plan.scenario) for job in work.jobs], why=[job.why for job in work.jobs]
    )


def change_line(change: Change) -> str:
    """Say what became of one job, and why."""
    old, new, why = change.old, change.new, change.why[:1].lower() + change.why[1:]
    if old and new and change.kind == "moved":
        to = f"{new.place}, {new.year}" if (old.place, old.year) != (new.place, new.year) else "another point"
        return f"Moved {old.name} to {to}{f', as job {new.id}' * (new.id != old.id)}: {why}."
    if old and new:
        return f"Changed {new.name} from {old.amount:,.0f} to {what(new)}: {why}."
    job = old or new
    assert job
    return f"{upper_first(change.kind)} {job.name}: {why}."


def loss_lines(plan: Plan, most: int | None = None) -> list[str]:
    """Say which kept jobs could not be kept in full, and why. Beyond `most` of them, the rest are only counted."""
    losses = work_plan(plan).losses
    lines = [
        f"{upper_first(job.name)} is {f'cut to {left:,.0f} trees' if left else 'not kept'}: {reason}."
        for job, reason, left in losses[:most]
    ]
    more = len(losses) - len(lines)
    return [*lines, f"{counted(more, 'more job')} cannot be done in full: see the changes."] if more else lines


def change_counts(changes: Sequence[Change]) -> str:
    """Count changes by their kind, such as "2 releases moved and 1 survey added"."""
    jobs = [(change.kind, job.do) for change in changes if (job := change.old or change.new)]
    return listing([f"{counted(jobs.count(one), NOUNS[one[1]])} {one[0]}" for one in dict.fromkeys(jobs)], most=16)
