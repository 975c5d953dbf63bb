"""The crew's sheet coming back: work.csv, or that sheet of the workbook, matched with the plan that it came from."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from biocontrol.errors import InputError
from biocontrol.files.inputs.kinds import read_plan
from biocontrol.files.inputs.named_places import named_places
from biocontrol.files.reading import Upload, read_release_points
from biocontrol.files.reading.work_sheet import is_work_sheet, read_work_sheet
from biocontrol.planning.plans import Plan, make_plan
from biocontrol.scenarios.editing import with_kept
from biocontrol.scenarios.record import SavedJob
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.settings import explain
from biocontrol.stewardship import closing, editing
from biocontrol.stewardship.jobs import NOUNS, PAID, Job
from biocontrol.stewardship.keeping import kept_jobs
from biocontrol.stewardship.sheet import Row, Sheet, priced
from biocontrol.stewardship.work_plan import last_number, work_plan
from biocontrol.territories import land_of
from biocontrol.words import listing

Warn = Callable[[str], None]
_HALF_A_CENT = 0.005


@dataclass
class Line:
    """A row of the file, completed from the planned job that has its number, if there is one."""

    where: str
    year: int
    row: Row
    dollars: float | None
    planned: Job | None

    def saved(self, scenario: Scenario) -> SavedJob:
        """Return the row as a job to keep. It counts as edited if it differs from its planned job."""
        row, planned = self.row, self.planned
        if row.do == "treat" and not row.amount:
            raise InputError(f"{self.where}: the treatment has no amount. Give its number of trees, or delete the row.")
        amount = (row.amount or scenario.costs.beetles_per_release) if row.do in PAID else 0
        job = SavedJob(id=row.id or 0, do=row.do, year=self.year, lon=row.lon, lat=row.lat, amount=amount)
        if planned is None:
            return job
        same = planned.saved().model_copy(update={"standing": "adopted"}) == job
        return planned.saved() if same else job.model_copy(update={"standing": "edited"})


@dataclass
class CrewSheet:
    """The `lines` of a file, and the `remarks` that its reader should hear."""

    scenario: Scenario
    lines: list[Line] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def first_year(self, *, carry_over: bool = False) -> Sheet:
        """Return the sheet of the plan's first year. A row's dollars count only if someone has changed them."""
        year = land_of(self.scenario).today
        lines = [line for line in self.lines if line.year == year]
        corrected = [
            line.dollars - priced(self.scenario, line.row)
            for line in lines
            if line.row.done and line.dollars is not None
            if not line.planned or abs(line.dollars - line.planned.dollars) > _HALF_A_CENT
        ]
        sheet = Sheet(rows=tuple(line.row for line in lines), carry_over=carry_over)
        total = round(closing.spent(self.scenario, sheet) + sum(corrected), 2)
        return sheet.model_copy(update={"spent": total}) if any(corrected) else sheet

    def out_of_turn(self) -> list[str]:
        """Return a list of one remark if rows of other years than the first are marked as done."""
        year = land_of(self.scenario).today
        names = [f"{line.row.name} ({line.year})" for line in self.lines if line.row.done and line.year != year]
        remedy = f"Change its year if it was done in {year}."
        return [f"Marked as done, but not recorded as work of {year}: {listing(names, most=12)}. {remedy}"] * bool(
            names
        )


def read_crew_sheet(upload: Upload, scenario: Scenario, planned: Sequence[Job] | None) -> CrewSheet:
    """Read a sheet against the plan's jobs. With `planned` None, any number is taken as it stands.

    A row with a number that the plan lacks is named. It keeps that number if no job has had it.
    """
    reading, jobs = read_work_sheet(upload), {job.id: job for job in planned or kept_jobs(scenario).jobs}
    found = CrewSheet(scenario, remarks=[f"{upload.name}: {doubt}" for doubt in reading.doubts])
    year, retired, matches = land_of(scenario).today, last_number(scenario), dict[int, int]()
    saved = {job.id: job.do for job in scenario.work.jobs}
    for cells in reading.value:
        job = jobs.get(cells["id"])
        if job and cells["do"] in (None, job.do) and job.id not in matches.values():
            matches[cells["row"]] = job.id
    taken, unknown = {*matches.values(), *(job.id for job in jobs.values() if job.year == year)}, []
    for cells in reading.value:
        number, job = cells["id"], jobs.get(matches.get(cells["row"], 0))
        if not job:
            is_free = number and number not in taken and (number > retired or saved.get(number) == cells["do"])
            number = number if is_free and number <= 10**9 else None
            taken.add(number or 0)
            if cells["id_text"] and (planned is not None or not number):
                unknown.append(f"“{cells['id'] or cells['id_text']}” (row {cells['row']})")
        found.lines.append(_line(f"{upload.name}, row {cells['row']}", cells, number, job, scenario))
    if unknown:
        found.remarks.append(
            f"{upload.name}: the plan has no such job, or has it in another row: {listing(unknown, most=12)}. Each is "
            "taken as work that was added."
        )
    return found


def _line(where: str, cells: Mapping[str, Any], number: int | None, job: Job | None, scenario: Scenario) -> Line:
    do, lon, lat = cells["do"] or (job and job.do), cells["lon"], cells["lat"]
    unknown = f"the plan has no job “{cells['id'] or cells['id_text']}”, and " if cells["id_text"] and not job else ""
    if not do:
        raise InputError(f"{where}: {unknown}`do` is empty. Write survey, treat, release or check.")
    names = cells["preserve"], cells["stand"]
    is_renamed = job and any(name and name != own for name, own in zip(names, (job.preserve, job.stand), strict=True))
    if lon is None or lat is None or (job and is_renamed and (lon, lat) == (job.lon, job.lat)):
        places = {tuple(map(str.casefold, key)): point for key, point in named_places(scenario).items()}
        point = places.get(tuple(map(str.casefold, names))) if is_renamed or not job else None
        if not point and not job:
            raise InputError(
                f"{where}: {unknown}the {NOUNS[do]} has no place. Give its lon and lat, or the name of its preserve."
            )
        lon, lat = point or (job.lon, job.lat)  # type: ignore[union-attr]
    amount = job.amount if job and cells["amount"] is None else cells["amount"]
    try:
        row = Row(
            id=number,
            do=do,
            lon=lon,
            lat=lat,
            amount=amount if do in PAID else None,
            done=cells["done"],
            found=None if do in PAID else cells["found"],
        )
    except ValidationError as error:
        raise InputError(f"{where}: {explain(error, Row)}") from None
    year = cells["year"] or (job.year if job else land_of(scenario).today)
    if not scenario.time.start <= year <= 2200:
        raise InputError(f"{where}: the year is {year}. Give one of the plan's years.")
    return Line(where, year, row, cells["dollars"], job)


def _jobs(scenario: Scenario, lines: Sequence[Line], highest: int) -> list[SavedJob]:
    """Return lines as jobs to keep. Those without a number get the next ones after `highest`."""
    for line in lines:
        if line.row.id is None:
            line.row = line.row.model_copy(update={"id": (highest := highest + 1)})
    return [line.saved(scenario) for line in lines]


def keeping(scenario: Scenario, upload: Upload, warn: Warn) -> Scenario:
    """Return the scenario with the rows of a plan.csv or a work.csv kept, wherever they are still possible."""
    if scenario.preserves and is_work_sheet(upload):
        sheet = read_crew_sheet(upload, scenario, None)
        highest = max([last_number(scenario), *(line.row.id or 0 for line in sheet.lines)])
        kept = editing.with_jobs(scenario, _jobs(scenario, sheet.lines, highest))
        remarks = sheet.remarks
        if kept.work.jobs != scenario.work.jobs:
            kept = kept.replace(work={"adopted": {}})
    elif scenario.preserves:
        points = read_release_points(upload)
        kept = editing.keeping_releases(scenario, [(row["lon"], row["lat"], row["year"]) for row in points.value])
        remarks = [f"{upload.name}: {doubt}" for doubt in points.doubts]
    else:
        releases = read_plan(upload, scenario, on_steps=False)
        kept = with_kept(scenario, releases.value)
        remarks = [f"{upload.name}: {remark}" for remark in releases.doubts]
    for remark in remarks:
        warn(remark)
    return kept


def close_year(
    scenario: Scenario | Plan,
    work: str | os.PathLike[str] | pd.DataFrame,
    *,
    spent: float | None = None,
    carry_over: bool = False,
    warn: Warn = lambda _: None,
) -> Scenario:
    """Close the first year of a scenario on preserves, or of a plan, and return the next year's scenario.

    `work` is the crew's sheet, as a file or a table. Its first year's rows that are done join the record, its later
    rows become the adopted plan, and the years move on by one. The dollars `spent` are those of the rows unless they
    are given, and with `carry_over` what is left goes to the next year. `warn` is told whatever is worth a warning.

    >>> plan = biocontrol.solve(biocontrol.load_scenario("preserves"))
    >>> sheet = biocontrol.work_plan(plan).table()
    >>> sheet.loc[(sheet["year"] == 2027) & sheet["do"].isin(["treat", "release"]), "done"] = "yes"
    >>> min(biocontrol.close_year(plan, sheet).time.releases)
    2028
    """
    plan, scenario = (scenario, scenario.scenario) if isinstance(scenario, Plan) else (None, scenario)
    if not scenario.preserves:
        raise InputError("Only work on preserves has years to close. Give a scenario that has preserves.")
    if spent is not None and not 0 <= spent < 1e15:
        raise InputError(f"The dollars spent are {spent:g}. Use 0 or more.")
    is_table = isinstance(work, pd.DataFrame)
    upload = Upload("The table", work.to_csv(index=False).encode()) if is_table else Upload.from_path(Path(work))  # type: ignore[union-attr]
    planned, year = work_plan(plan or make_plan(scenario)).jobs, land_of(scenario).today
    found = read_crew_sheet(upload, scenario, planned)
    sheet = found.first_year(carry_over=carry_over)
    sheet = sheet if spent is None else sheet.model_copy(update={"spent": spent})

    later = [line for line in found.lines if line.year > year]
    highest = max([last_number(scenario), *(job.id for job in planned), *(line.row.id or 0 for line in found.lines)])
    jobs = {job.id: job.saved() for job in planned if job.year == year or (job.kept and not later)}
    jobs = {number: job for number, job in jobs.items() if job.year == year or number not in [r.id for r in sheet.rows]}
    jobs |= {job.id: job for job in _jobs(scenario, later, highest)}
    settled = [
        one
        for one in scenario.time.releases
        if {job for job in jobs.values() if job.year == one} == {job.saved() for job in planned if job.year == one}
    ]
    adopted = editing.adopted(scenario.replace(work={"last_number": highest}), jobs.values(), settled)
    try:
        closed = closing.close(adopted, sheet)
    except InputError as error:
        raise InputError(f"{upload.name}: {error}") from None
    for remark in (*found.remarks, *found.out_of_turn(), *closing.doubts(adopted, sheet)):
        warn(remark)
    if remark := closing.overspending(adopted, sheet):
        warn(remark)
    return closed
