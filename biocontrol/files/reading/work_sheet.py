"""The crew's sheet: work.csv, or the sheet "Work plan" of the exported workbook, with what was done and found."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from biocontrol.errors import InputError
from biocontrol.files.reading import cells
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.columns import column_key
from biocontrol.files.reading.formats import parts_of
from biocontrol.files.reading.ledger import Fault, Ledger, Reading
from biocontrol.files.reading.points import read_points, reject_slips
from biocontrol.files.reading.reshaping import without_totals_or_example
from biocontrol.files.reading.table import Table, listed
from biocontrol.files.reading.timing import calendar_years
from biocontrol.files.reading.upload import Upload

HEADERS = ("id", "do", "year", "preserve", "stand", "lon", "lat", "amount", "dollars", "done", "found")
_TELLING = ("id", "do", "done")
"""A table that has two of these headers is a crew's sheet."""


def is_work_sheet(upload: Upload) -> bool:
    """Say whether a file has the columns of the crew's sheet."""
    try:
        return next(_sheets(upload), None) is not None
    except InputError:  # The reader that gets the file instead says what is wrong with it.
        return False


def read_work_sheet(upload: Upload) -> Reading[tuple[dict[str, Any], ...]]:
    """Read each job's `row` in the file, its `id_text` as typed, and a value for each of `HEADERS`.

    An empty cell is None, but "" for a name and False for `done`. An `id` that is no whole number is None too. Any
    other cell that is not understood raises `InputError`.
    """
    table = next(_sheets(upload), None)
    if table is None:
        raise InputError(
            f"{upload.name} is not a crew's sheet: it needs the columns id, do and done. Fill in work.csv, or the "
            'sheet "Work plan" of the workbook, and keep its headers.'
        )
    ledger = Ledger(without_totals_or_example(table), strict=True)
    if missing := [header for header in HEADERS if not table.has(header)]:
        ledger.doubts.append(f"Columns that are missing, and count as empty: {listed(missing)}.")
    ids, year = table.column("id").cells, table.column("year")
    years = calendar_years(ledger, year)
    _refuse_unread(ledger, "year", np.isnan(years), "Give a year such as 2027.")
    points = read_points(ledger, ledger.live)
    reject_slips(ledger, points)
    ledger.show(points.lon, points.lat)
    found = _words(ledger, "found", _found, "Write yes or no, or leave it empty.")
    return ledger.records(
        {
            "row": table.rows,
            "id": cells.each(ids, _job_number, object),
            "id_text": ids,
            "do": _words(ledger, "do", say.task, "Write survey, treat, release or check."),
            "year": cells.whole(years),
            "preserve": cells.each(table.column("preserve").cells, cells.unescaped, object),
            "stand": cells.each(table.column("stand").cells, cells.unescaped, object),
            "lon": points.lon,
            "lat": points.lat,
            "amount": _amounts(ledger, "amount"),
            "dollars": _amounts(ledger, "dollars"),
            "done": _words(ledger, "done", _done, "Write yes, no or the date, and correct the amount.").astype(bool),
            "found": found,
        }
    )


def _sheets(upload: Upload) -> Iterator[Table]:
    """Yield the tables that are a crew's sheet, the one named "Work plan" first."""
    parts = parts_of(upload, lambda header: column_key(header) in HEADERS)
    for part in sorted(parts, key=lambda part: column_key(part.title) != "workplan"):
        table = part.load()
        keys = {column: column_key(column.header) for column in table.columns}
        roles = {role: tuple(column for column, key in keys.items() if key == role) for role in HEADERS}
        if sum(bool(roles[role]) for role in _TELLING) > 1:
            yield replace(table, roles=roles)


def _refuse_unread(ledger: Ledger, role: str, unread: np.ndarray, remedy: str) -> None:
    column = ledger.table.column(role)
    ledger.reject(unread & ~cells.each(column.cells, say.is_blank, bool), Fault("not understood", remedy), column)


def _words(ledger: Ledger, role: str, judge: Callable[[str], object], remedy: str) -> np.ndarray:
    said = cells.each(ledger.table.column(role).cells, judge, object)
    _refuse_unread(ledger, role, np.array([meaning is None for meaning in said], dtype=bool), remedy)
    return said


def _amounts(ledger: Ledger, role: str) -> np.ndarray:
    amounts = cells.each(ledger.table.column(role).cells, cells.count)
    _refuse_unread(ledger, role, np.isnan(amounts), "Give a plain number of zero or more.")
    return amounts


def _job_number(text: str) -> int | None:
    number = cells.count(text)
    return int(number) if number.is_integer() else None


def _done(text: str) -> bool | None:
    if answer := say.yes_or_no(text):
        return answer == say.YES
    return True if cells.is_date(text) else None


def _found(text: str) -> bool | None:
    meanings = {say.FOUND: True, say.ESTABLISHED: True, say.NOT_FOUND: False, say.FAILED: False}
    return meanings.get(say.result(text) or say.outcome(text) or "")
