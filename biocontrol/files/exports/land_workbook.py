"""The workbook of a project's land and records, to fill in or to edit. `inputs.land_workbook` reads it back."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import shapely

from biocontrol.files.exports.safe_text import write_cell
from biocontrol.files.reading.reshaping import EXAMPLE
from biocontrol.scenarios.facts import FACTS, Fact
from biocontrol.scenarios.preserves import Place, Preserves, Stand

_LAST_ROW = 20_001
_LONGEST_CELL = 30_000  # Excel cuts a cell at 32,767 characters.
_COUNTED = ("beetles", *(key for key, fact in FACTS.items() if fact.kind == "trees"))
_YES_OR_NO = '"yes,no"'


@dataclass(frozen=True)
class Field:
    """A column of a sheet. `options` is the source of its drop-down list, as Excel writes it."""

    header: str
    key: str
    example: object
    help: str
    options: str = ""


def _field(key: str, fact: Fact) -> Field:
    hints = {
        "acres": " A share such as 30% will do.",
        "priority": " High, Medium and Low are 3, 2 and 1.",
        "words": f" List any of: {', '.join(fact.words)}.",
    }
    options = ",".join(("High", "Medium", "Low") if fact.kind == "priority" else fact.words)
    return Field(
        fact.label, key, fact.example, f"Optional. {fact.help}{hints.get(fact.kind, '')}", options and f'"{options}"'
    )


_POINT = (
    Field("Latitude", "lat", 42.444, "In degrees, such as 42.444. A point near the middle will do."),
    Field("Longitude", "lon", -76.502, "In degrees, with a minus sign, such as -76.502."),
)
_FACTS = (
    *(_field(key, fact) for key, fact in FACTS.items()),
    Field("Outline", "outline", None, "Optional. An outline as WKT, in place of the point and the acres."),
)
_ACRES = Field("Acres", "acres", 120, "The size of the whole place.")
_PRESERVE_NAMES = f"Preserves!$A$2:$A${_LAST_ROW}"
_RECORD = (
    Field("Preserve", "preserve", f"{EXAMPLE} Mill Brook", "The name will do, if you have no point.", _PRESERVE_NAMES),
    Field("Stand", "stand", None, "Optional. A stand of that preserve.", f"Stands!$A$2:$A${_LAST_ROW}"),
    Field("Latitude", "lat", None, "Optional. In degrees, such as 42.444."),
    Field("Longitude", "lon", None, "Optional. In degrees, with a minus sign, such as -76.502."),
    Field("Year", "year", 2024, "A year, or a date."),
)
SHEETS = {
    "preserves": ("Preserves", (Field("Name", "name", f"{EXAMPLE} Mill Brook", "Any name."), *_POINT, _ACRES, *_FACTS)),
    "stands": (
        "Stands",
        (
            Field("Name", "name", f"{EXAMPLE} Old Grove", "Optional. Any name."),
            Field("Preserve", "preserve", "Mill Brook", "Optional. The preserve that it is in.", _PRESERVE_NAMES),
            *_POINT,
            Field("Acres", "acres", 40, "The size of the stand."),
            Field("Forest type", "type", None, "Optional. Any words."),
            Field("Has hemlock", "hemlock", "yes", "Optional. It overrules the forest type.", _YES_OR_NO),
            *_FACTS,
        ),
    ),
    "surveys": ("Surveys", (*_RECORD, Field("HWA found", "found", "yes", "Whether you found the pest.", _YES_OR_NO))),
    "past_releases": (
        "Releases",
        (
            *_RECORD,
            Field("Established", "established", "yes", "Optional. A check with a date goes on Checks.", _YES_OR_NO),
            Field("Beetles", "beetles", 500, "Optional. How many were released."),
        ),
    ),
    "past_treatments": ("Treatments", (*_RECORD, Field("Trees treated", "trees", 80, "Optional. How many."))),
    "checks": ("Checks", (*_RECORD, Field("Beetles found", "found", "yes", "At the point of a release.", _YES_OR_NO))),
    "counts": ("Counts", (*_RECORD, *(_field(key, FACTS[key]) for key in ("trees", "health")))),
}
"""The title and the columns of the sheet for each kind of file."""


def land_workbook(given: Preserves | None = None) -> bytes:
    """Return a workbook with a sheet for each kind of file.

    A sheet that `given` has nothing for gets an example row.
    """
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    for kind, (title, fields) in SHEETS.items():
        _write_sheet(book.create_sheet(title), fields, list(_rows(given, kind)) if given else [])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _rows(given: Preserves, kind: str) -> Iterator[dict[str, Any]]:
    if kind == "preserves":
        land = [preserve for preserve in given.land if not preserve.from_stands]
        # The reader would lower a missing priority, which counts as 1, to the lowest that is given.
        is_low = any(preserve.priority is not None and 0 < preserve.priority < 1 for preserve in land)
        for preserve in land:
            yield _place_row(preserve) | ({"priority": 1} if is_low and preserve.priority is None else {})
    elif kind == "stands":
        yield from map(_place_row, given.stands)
    else:
        yield from map(dict, getattr(given, kind))


def _place_row(place: Place) -> dict[str, Any]:
    row = dict(place)
    if isinstance(place, Stand):
        row["hemlock"] = place.has_hemlock
    if not place.is_point:
        return row | {"outline": place.shape, "acres": None}
    point = shapely.from_wkt(place.shape)
    return row | {"lon": point.x, "lat": point.y}


def _write_sheet(sheet: Any, fields: tuple[Field, ...], rows: list[dict[str, Any]]) -> None:
    from openpyxl.styles import Font, PatternFill
    from openpyxl.worksheet.datavalidation import DataValidation

    lines = [_cells(fields, row) for row in rows] or [[field.example for field in fields]]
    further = max(map(len, lines)) - len(fields)
    sheet.append([*(field.header for field in fields), *(f"Outline {number + 2}" for number in range(further))])
    for number, line in enumerate(lines, 2):
        for column, value in enumerate(line, 1):
            cell = write_cell(sheet, number, column, value)
            if not rows:
                cell.font = Font(italic=True, color="6B6B6B")
    for field, cell in zip(fields, sheet[1], strict=False):
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E3EFE6")
        sheet.column_dimensions[cell.column_letter].width = 26 if field.key in ("name", "preserve", "type") else 15
        rule = DataValidation(
            type="list" if field.options else None,
            formula1=field.options or None,
            prompt=field.help,
            showInputMessage=True,
            allow_blank=True,
        )
        rule.add(f"{cell.column_letter}2:{cell.column_letter}{_LAST_ROW}")
        sheet.add_data_validation(rule)
    sheet.freeze_panes = "B2"


def _cells(fields: tuple[Field, ...], row: dict[str, Any]) -> list[Any]:
    """Return a row's cells. An outline that is too long for one cell goes on in the next, always from a comma."""
    cells: list[Any] = []
    for field in fields:
        value = row.get(field.key)
        if field.key == "outline" and value:
            cells += re.findall(rf".{{1,{_LONGEST_CELL}}}(?=,|$)", " ".join(value.split()))
        elif isinstance(value, bool):
            cells.append("yes" if value else "no")
        elif isinstance(value, float) and field.key in _COUNTED:
            cells.append(round(value))
        else:
            cells.append(", ".join(value) if isinstance(value, tuple) else value)
    return cells
