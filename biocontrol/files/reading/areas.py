"""Boundaries, and numbers for each patch."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

import numpy as np

from biocontrol.errors import InputError
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.choices import Choices
from biocontrol.files.reading.column_guess import spare_columns
from biocontrol.files.reading.columns import SHEET_NAME, column_key, known_headers
from biocontrol.files.reading.ledger import Fault, Ledger, Reading, not_empty
from biocontrol.files.reading.opening import Need, Opened, opened
from biocontrol.files.reading.placement import lacks_location, place
from biocontrol.files.reading.ranks import ranked, ranked_role
from biocontrol.files.reading.roles import PLACE_ROLES
from biocontrol.files.reading.table import Column, Table, listed
from biocontrol.files.reading.upload import Upload

if TYPE_CHECKING:
    from biocontrol.landscape import Landscape

NO_VALUE = Fault("no value", "Give a number.")
NOT_A_NUMBER = Fault("value is not a number", "Give a plain number, with no unit.", True)
NEGATIVE = Fault("value is negative", "Give zero or more.", True)

_NOT_VALUES = {
    *(name for role in ("patch", "lon", "lat", "crs", "fips", "county", "year") for name in known_headers(role)),
    *("", "id", "fid", "objectid", "shapearea", "shapeleng", "shapelength", column_key(SHEET_NAME)),
}


def read_boundary(upload: Upload, landscape: Landscape, *, choices: Choices | None = None) -> Reading[tuple[str, ...]]:
    """Return the ids of the patches that a file's shapes, points, counties or patch ids select, in the grid's order."""
    with opened(upload, Need(PLACE_ROLES, lacks_location), choices) as file:
        ledger = Ledger(file.table)
        placed = place(ledger, landscape, areas="whole")
        ledger.show(placed.lon, placed.lat)
        reading = ledger.reading(tuple(placed.ids[np.unique(placed.patches)]), placed.preview(len(ledger.table)))
        return file.described(not_empty(reading, upload.name, "patch of the hemlock grid"))


def value_columns(upload: Upload, *, choices: Choices | None = None) -> list[str]:
    """Return the columns that `read_values` can read, the likeliest first.

    They hold numbers or ranks, and are not a location, a year or an id.
    """
    with _opened_for_values(upload, choices, None) as file:
        return [column.header for column in _candidates(file.table)]


def read_values(
    upload: Upload, landscape: Landscape, column: str | None = None, *, choices: Choices | None = None
) -> Reading[dict[str, float]]:
    """Read a number of zero or more for each patch id. A patch that several rows cover gets their largest number."""
    with _opened_for_values(upload, choices, column) as file:
        reading = _largest(Ledger(file.table), landscape)
        return file.described(not_empty(reading, upload.name, "value for any patch of the hemlock grid"))


def _opened_for_values(upload: Upload, choices: Choices | None, column: str | None) -> AbstractContextManager[Opened]:
    """Open a file for its column of values. The role `priority` is another name for `value` here."""
    given = choices or Choices()
    renamed = {"priority": "value"}
    columns = {renamed.get(role, role): header for role, header in given.columns}
    meanings = [(renamed.get(role, role), said) for role, said in given.meanings]
    need = Need((*PLACE_ROLES, "value", "rank"), lacks_location, every_column=True, settle=_settle)
    return opened(
        upload, need, given.replace(columns=columns | ({} if column is None else {"value": column}), meanings=meanings)
    )


def _largest(ledger: Ledger, landscape: Landscape) -> Reading[dict[str, float]]:
    values = _values(ledger)
    placed = place(ledger, landscape, areas="whole")
    ledger.show(placed.lon, placed.lat)
    largest = np.zeros(len(placed.ids))
    np.maximum.at(largest, placed.patches, values[placed.rows])
    outdone = placed.rows[values[placed.rows] < largest[placed.patches]]
    if outdone.size:
        ledger.doubts.append(
            f"A patch that was given several numbers keeps the largest, not their sum "
            f"(first at {ledger.table.row_word} {ledger.table.rows[outdone[0]]})."
        )
    found = {placed.ids[patch]: float(largest[patch]) for patch in np.unique(placed.patches)}
    return ledger.reading(found, {**placed.preview(len(values)), "value": values})


def _values(ledger: Ledger) -> np.ndarray:
    table = ledger.table
    role = ranked_role(table, "value")
    if not table.has(role):
        if "value" not in table.chosen and (several := [column.header for column in _candidates(table)]):
            raise InputError(
                f"{table.name} has several columns of numbers: {listed(several)}. Choose one, or name it value."
            )
        if table.geometry is None and "value" not in table.chosen:
            raise InputError(f"{table.name} has no column of numbers. Add one named value, with a row for each place.")
        ledger.doubts.append("The places carry no numbers, so each counts as 1.")
        return np.ones(len(table))
    column = table.column(role)
    values, unread = ranked(ledger, "value")
    ledger.reject(np.isnan(values) & ~unread, NO_VALUE)
    ledger.not_understood(column, unread, "Such a row is left out.")
    ledger.reject(unread, NOT_A_NUMBER, column)
    ledger.reject(values < 0, NEGATIVE, column)
    return values


def _settle(table: Table) -> Table:
    """Pick the column of values and, if it is mostly numbers, treat words such as High as not understood.

    The numbers may be dollars or hours, so such a word has no size among them.
    """
    table = _with_value_column(table)
    for column in table.columns_for("value")[:1]:
        if column.mostly(lambda text: say.rank(text) == say.AS_WRITTEN):
            worded = (text for text in set(column.cells) if say.rank(text) in say.RANKS)
            return table.meaning("value", dict.fromkeys(worded))
    return table


def _with_value_column(table: Table) -> Table:
    """Give the role `value` to the only column that could have it, if no column is named as a value."""
    if "value" in table.chosen or table.fills("value") or table.has("rank"):
        return table
    candidates = _candidates(table)
    if len(candidates) == 1:
        return table.with_role("value", *candidates)
    return table.with_role("value") if candidates else table


def _candidates(table: Table) -> list[Column]:
    found = [
        column
        for column in spare_columns(table, PLACE_ROLES)
        if column_key(column.header) not in _NOT_VALUES and column.mostly(say.rank)
    ]
    return sorted(found, key=lambda column: column not in table.columns_for("value"))
