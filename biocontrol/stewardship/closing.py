"""Closing a year, by which what was really done joins the record, and reopening it, which takes that back."""

from collections.abc import Sequence
from typing import Any

from biocontrol import clock
from biocontrol.errors import InputError
from biocontrol.planning.study import Study
from biocontrol.scenarios.preserves import Place
from biocontrol.scenarios.record import ENTRIES, Action, ClosedYear, Entry
from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship.editing import with_jobs
from biocontrol.stewardship.jobs import NOUNS, PAID
from biocontrol.stewardship.record import closed_years, funds
from biocontrol.stewardship.sheet import Row, Sheet, priced
from biocontrol.stewardship.work_plan import last_number
from biocontrol.territories import land_of
from biocontrol.territories.preserves.records import checked_release
from biocontrol.words import dollars, listing

_AMOUNTS: dict[Action, str] = {"treat": "trees", "release": "beetles"}
_SAME_POINT_DECIMALS = 4


def spent(scenario: Scenario, sheet: Sheet) -> float:
    """Return the dollars that a sheet says were spent, or else the price of the work that it ticks."""
    return sum(priced(scenario, row) for row in sheet.done) if sheet.spent is None else sheet.spent


def dollars_left(scenario: Scenario, sheet: Sheet) -> float | None:
    """Return what the first year leaves of its dollars, which is negative if it overspent, or None with no budget."""
    budgets, first = funds(scenario), scenario.time.releases.index(land_of(scenario).today)
    return float(budgets["dollars"][first]) - spent(scenario, sheet) if "dollars" in budgets else None


def doubts(scenario: Scenario, sheet: Sheet) -> list[str]:
    """Return the reasons to ask before the first year is closed with this sheet."""
    land, found = land_of(scenario), []
    if land.today >= clock.today().year:
        found.append(f"{land.today} has not ended: today is {clock.today().isoformat()}.")
    if not sheet.done:
        found.append(f"No job is marked as done, so {land.today} goes on record as a year with no work.")
    if unticked := [row.name for row in sheet.rows if row.found is not None and not row.done]:
        found.append(
            f"A result is given for {listing(unticked)}, but is not recorded unless the job is marked as done."
        )

    def point(one: Row | Entry) -> tuple[float, float]:
        return round(one.lon, _SAME_POINT_DECIMALS), round(one.lat, _SAME_POINT_DECIMALS)

    recorded = {(do, point(one)) for do in PAID for one in getattr(land.given, ENTRIES[do]) if one.year == land.today}
    if twins := [row.name for row in sheet.done if (row.do, point(row)) in recorded]:
        found.append(
            f"The record already has work of {land.today} at the point of {listing(twins)}. It would count twice."
        )
    return found


def overspending(scenario: Scenario, sheet: Sheet) -> str:
    """Return a remark if the sheet spends more than the first year's budget, and otherwise an empty text."""
    left, total = dollars_left(scenario, sheet), spent(scenario, sheet)
    if left is None or left > -0.5:
        return ""
    return (
        f"{land_of(scenario).today} spent {dollars(total)}, which is {dollars(-left)} over its budget of "
        f"{dollars(total + left)}. The later years' budgets are not cut for it."
    )


def check_sheet(scenario: Scenario, sheet: Sheet) -> None:
    """Raise `InputError`, naming the rows, if the first year cannot be closed with this sheet."""
    land, year = land_of(scenario), land_of(scenario).today
    if any(closed.year >= year for closed in land.given.history):
        last = closed_years(scenario)[-1].year
        raise InputError(
            f"{last} is closed already, and the plan begins in {year}. Reopen it, or plan from {last + 1}."
        )
    if year == scenario.time.end:
        raise InputError(f"{year} is the last year of the run, so no year would be left. Choose a later time.end.")
    made = [(one.lon, one.lat, one.year) for one in land.given.past_releases]
    made += [(row.lon, row.lat, year) for row in sheet.done if row.do == "release"]
    faults = {
        "No result is given for {}. Say whether anything was found, or mark it as not done.": [
            row for row in sheet.done if row.do not in PAID and row.found is None
        ],
        "The amount is 0 for {}. Give the real one, or mark it as not done.": [
            row for row in sheet.done if row.do in PAID and row.amount == 0
        ],
        "No release is on record at the point of {}. Correct its position, or add the release first.": [
            row for row in sheet.done if row.do == "check" and checked_release(row.lon, row.lat, year, made) is None
        ],
    }
    for message, rows in faults.items():
        if rows:
            raise InputError(message.format(listing([row.name for row in rows], most=12)))


def close(scenario: Scenario, sheet: Sheet) -> Scenario:
    """Return the scenario once its first year is over, with a further year at the end of its plan.

    The scenario's saved jobs are the plan, so adopt it first. Work that was not planned gets a number of its own.
    """
    check_sheet(scenario, sheet)
    land, study, years = land_of(scenario), Study(scenario), scenario.time.releases
    given, year, first = land.given, land.today, years.index(land.today)
    entries: dict[str, list[Any]] = {key: list(getattr(given, key)) for key in ENTRIES.values()}
    highest = max([last_number(scenario), *(row.id or 0 for row in sheet.rows)])
    for row in sheet.done:
        highest += row.id is None
        result = {_AMOUNTS[row.do]: row.amount} if row.do in PAID else {"found": row.found}
        entries[ENTRIES[row.do]].append(
            {"lon": row.lon, "lat": row.lat, "year": year, "job": row.id or highest} | result
        )

    places = [*given.land, *given.stands]
    undated = [at for at, one in enumerate(places) if one.counted is None and (one.trees is not None or one.health)]
    extended = max(years) < scenario.time.end
    closed = ClosedYear(
        year=year,
        dollars=spent(scenario, sheet),
        budgets={name: float(budget[first]) for name, budget in study.budgets.items()},
        carry_over=sheet.carry_over,
        planned=tuple(job for job in scenario.work.jobs if job.year == year),
        dated=tuple(undated),
        required=tuple(patch for patch, when in scenario.sites.required if when == year),
        extended=extended,
    )
    turns = [turn for turn in sorted(range(len(years)), key=years.__getitem__) if turn != first]
    last = years.index(max(years))
    return scenario.replace(
        preserves=entries | _dated(scenario, undated, None, land.origin) | {"history": [*given.history, closed]},
        time={"releases": [years[turn] for turn in turns] + [max(years) + 1] * extended},
        budgets={
            name: [limit[turn] for turn in turns + [last] * extended]
            for name, limit in scenario.budgets.items()
            if isinstance(limit, tuple)
        },
        sites={"required": [visit for visit in scenario.sites.required if visit[1] != year]},
        work={"jobs": [job for job in scenario.work.jobs if job.year > year], "last_number": highest},
    )


def _dated(scenario: Scenario, positions: Sequence[int], old: int | None, new: int | None) -> dict[str, list[Place]]:
    """Return the land and the stands, with `counted` changed from `old` to `new` at these positions among them."""
    given, chosen = land_of(scenario).given, set(positions)
    places: list[Place] = [
        one.model_copy(update={"counted": new}) if at in chosen and one.counted == old else one
        for at, one in enumerate((*given.land, *given.stands))
    ]
    return {"land": places[: len(given.land)], "stands": places[len(given.land) :]} if chosen else {}


def reopen(scenario: Scenario, year: int) -> tuple[Scenario, dict[int, Sheet]]:
    """Reopen a closed year and all after it. Return the scenario, and each year's sheet with what was done in it."""
    if year not in [closed.year for closed in closed_years(scenario)]:
        raise InputError(f"{year} is not a closed year.")
    sheets = {}
    for closed in reversed([closed for closed in closed_years(scenario) if closed.year >= year]):
        scenario, sheets[closed.year] = _reopen_last(scenario, closed)
    return scenario, sheets


def _reopen_last(scenario: Scenario, closed: ClosedYear) -> tuple[Scenario, Sheet]:
    land, year, rows = land_of(scenario), closed.year, []
    entries: dict[str, list[Entry]] = {}
    for do, key in ENTRIES.items():
        held = getattr(land.given, key)
        added = _added_by(closed, do, held)
        entries[key] = [entry for at, entry in enumerate(held) if at not in added]
        rows += [_row(do, held[at], closed, len(added)) for at in added]
    sheet = Sheet(rows=tuple(rows), carry_over=closed.carry_over or closed.carried > 0)
    sheet = sheet if spent(scenario, sheet) == closed.dollars else sheet.model_copy(update={"spent": closed.dollars})

    later, budgets = sorted(other for other in scenario.time.releases if other > year), {}
    later = later[:-1] if closed.extended and later else later
    turns = [scenario.time.releases.index(other) for other in later]
    for name, amounts in Study(scenario).budgets.items():
        limit, then = scenario.budgets[name], closed.budgets.get(name, float(amounts[0]))
        if isinstance(limit, tuple) or then != amounts[0]:
            budgets[name] = [then, *(limit[turn] if isinstance(limit, tuple) else limit for turn in turns)]
    history = [other for other in land.given.history if other.year != year]
    opened = scenario.replace(
        preserves=entries | _dated(scenario, closed.dated, land.origin, None) | {"history": history},
        time={"releases": [year, *later]},
        budgets=budgets,
        sites={"required": [*((patch, year) for patch in closed.required), *scenario.sites.required]},
    )
    jobs = {job.id: job for job in (*(closed.planned or ()), *scenario.work.jobs)}
    return with_jobs(opened, jobs.values()), sheet


def _added_by(closed: ClosedYear, do: Action, entries: Sequence[Any]) -> list[int]:
    """Return the positions of the entries that closing a year added.

    Format 3 did not mark them. It put them last, and wrote down how many there were.
    """
    own = [at for at, entry in enumerate(entries) if entry.year == closed.year]
    if closed.planned is not None:
        return [at for at in own if entries[at].job]
    if do == "treat":
        return [at for at in own if sum(entries[one].trees or 0 for one in own if one > at) < closed.trees]
    return own[max(len(own) - {"survey": closed.surveys, "release": closed.releases, "check": 0}[do], 0) :]


def _row(do: Action, entry: Any, closed: ClosedYear, alike: int) -> Row:
    """Return an entry as a row of its year's sheet. Format 3 kept only the year's total of beetles."""
    if do == "release" and entry.established is not None:
        raise InputError(
            f"A {NOUNS[do]} of {closed.year} is marked as {'established' if entry.established else 'failed'}, and "
            "reopening would lose that. Set it to Unchecked first, and enter the result as a check with its year."
        )
    amount = getattr(entry, _AMOUNTS[do]) if do in PAID else None
    if do == "release" and amount is None and closed.beetles:
        amount = closed.beetles / alike
    found = None if do in PAID else entry.found
    return Row(id=entry.job, do=do, lon=entry.lon, lat=entry.lat, amount=amount, done=True, found=found)
