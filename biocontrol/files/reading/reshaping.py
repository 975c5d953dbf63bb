"""Reshaping tables that are laid out for people to read, into one row for each record and one column for each role."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from biocontrol.files.reading import cells
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.column_guess import INFESTATION
from biocontrol.files.reading.columns import FOLDER, SHEET_NAME, says, words
from biocontrol.files.reading.table import Column, Table, listed, quoted
from biocontrol.files.reading.upload import check_rows

EXAMPLE = "(example)"
"""A row with a cell that starts with this is the example of the workbook to fill in."""
EXAMPLE_ROW = "the example row"
YEAR_IN_THE_HEADER = "Year in the header"

_TOTAL = re.compile(r"(grand |sub-?)?totals?( acres)?:?|sum", re.IGNORECASE)
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_LIST_OF_YEARS = re.compile(r"\d{4}(?:(?:[ ,;&/]|and)+\d{4})+")
_MORE_OUTLINE = re.compile(r"Outline \d+")


def with_sheet_name(table: Table) -> Table:
    """Add the name of the sheet or layer as a column, which may give a result, a year or a preserve."""
    if not (table.part and table.headers):
        return table
    column = Column(SHEET_NAME, np.full(len(table), table.part, dtype=object))
    return replace(table, columns=(*table.columns, column))


def with_whole_outlines(table: Table) -> Table:
    """Join an outline that is too long for one cell, and goes on in the columns "Outline 2", "Outline 3" and so on."""
    more = [column for column in table.columns if _MORE_OUTLINE.fullmatch(column.header)]
    first = next((column for column in table.columns if column.header == "Outline"), None)
    if not (first and more):
        return table
    whole = Column(first.header, sum((column.cells for column in more), first.cells))
    return table.replacing([first, *more], [whole])


def example_rows(table: Table) -> np.ndarray:
    """Mark in bool[rows] the example of our own workbook, wherever its columns have been moved to."""
    marked = [*table.columns[:1], *(column for column in table.columns if column.header in ("Name", "Preserve"))]
    rows = [at for column in marked for at, text in enumerate(column.cells.tolist()) if text.startswith(EXAMPLE)]
    return np.isin(np.arange(len(table)), rows)


def without_other_folders(table: Table, wanted: str) -> Table:
    """If some folders of a KML file are named for what is being read, leave out the others."""
    folders = next((column.cells for column in table.columns if column.header == FOLDER), np.zeros(0))
    paths: list[str] = list(dict.fromkeys(map(str, folders)))
    others = [
        path for path in paths if not any(re.fullmatch(wanted, " ".join(words(its))) for its in path.split(" / "))
    ]
    if len(others) in (0, len(paths)):
        return table
    for path in others:
        table = table.leaving_out(folders == path, f"in the folder {quoted(path)}")
    read = listed([path for path in paths if path not in others])
    return table.doubting(
        f"Only {read} was read, and not {listed(others)}. To use another folder, choose it as the layer."
    )


def without_totals_or_example(table: Table) -> Table:
    """Leave out a row of totals, and the example row of our own workbook."""
    if table.geometry is not None or not table.columns or table.has("source") or table.has("patch"):
        return table
    first = table.columns[0].cells
    labels = table.columns_for("name")[0].cells if table.has("name") else first
    if (examples := example_rows(table)).any():
        table = table.leaving_out(examples, EXAMPLE_ROW)
    if totals := [at for at, text in enumerate(labels.tolist()) if _TOTAL.fullmatch(text)]:
        table = table.leaving_out(np.isin(np.arange(len(table)), totals), "a row of totals")
    return table


def year_columns(table: Table) -> list[Column]:
    """Return the columns that ask one question for several years, such as "HWA 2023" and "HWA 2024"."""
    questions: dict[str, list[Column]] = {}
    for column in table.columns:
        if len(_YEAR.findall(column.header)) == 1:
            questions.setdefault(cells.loose(_YEAR.sub("", column.header)), []).append(column)
    best = max(questions, key=lambda words: (says(words, INFESTATION), len(questions[words])), default=None)
    return [] if best is None else questions[best]


def with_a_row_for_each_year(table: Table, yearly: Sequence[Column], roles: Sequence[str]) -> Table:
    """Turn each filled cell of the `yearly` columns into a row, in which it plays the `roles`."""
    check_rows(table.name, len(table) * len(yearly))
    grid = np.column_stack([column.cells for column in yearly])
    wanted = ~cells.each(grid.ravel(), say.is_blank, bool).reshape(grid.shape)
    wanted[~wanted.any(axis=1), 0] = True  # A row with no answer stays, so that it is accounted for.
    rows, which = np.nonzero(wanted)
    years = np.array([_YEAR.findall(column.header)[0] for column in yearly], dtype=object)
    answers = Column(" / ".join(column.header for column in yearly), grid[rows, which])
    when = Column(YEAR_IN_THE_HEADER, years[which])
    table = table.replacing(yearly, []).taking(rows).replacing([], [when, answers]).with_role("year", when)
    for role in roles:
        table = table.with_role(role, answers)
    return replace(table, notes=(*table.notes, "Each year of a row counts as a row of its own."))


def with_listed_years_apart(table: Table) -> Table:
    """Turn a row whose year is a list, such as "2019, 2021", into a row for each of those years."""
    if not table.has("year"):
        return table
    texts = table.columns_for("year")[0].cells.tolist()
    if not any(map(_LIST_OF_YEARS.fullmatch, set(texts))):
        return table
    years = [re.findall(r"\d{4}", text) if _LIST_OF_YEARS.fullmatch(text) else [text] for text in texts]
    check_rows(table.name, sum(map(len, years)))
    table = table.taking(np.repeat(np.arange(len(table)), [len(its) for its in years]))
    table.columns_for("year")[0].cells[:] = [year for its in years for year in its]
    return table.doubting("A row that lists several years was read once for each of them.")
