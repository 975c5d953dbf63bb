"""A plan as tables for spreadsheets. Users' text stays text in each."""

import io

import pandas as pd

from biocontrol.files.exports.contents import contents_of
from biocontrol.files.exports.safe_text import csv_text, write_cell
from biocontrol.outcomes.assumptions import PAPER, in_words
from biocontrol.planning.plans import Plan
from biocontrol.planning.sites import site_table
from biocontrol.stewardship.work_plan import work_plan
from biocontrol.territories import territory_of

_WIDEST_COLUMN = 90


def _csv(table: pd.DataFrame) -> bytes:
    """Return a table as CSV, with a byte-order mark if Excel would otherwise garble an accent."""
    text = csv_text(table)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def plan_csv(plan: Plan) -> bytes:
    return _csv(site_table(plan.scenario, plan.releases))


def work_csv(plan: Plan) -> bytes:
    """Return the crew's sheet of a plan on preserves."""
    return _csv(work_plan(plan).table())


def plan_workbook(plan: Plan, name: str) -> bytes:
    """Write the sheets that the land supplies, and then the settings."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font

    settings = {
        "Name": name,
        "Solver": plan.solver or "none: drawn by hand or read from a file",
        **in_words(plan.scenario),
        "Method": PAPER,
        "Data": " ".join(territory_of(plan.scenario).words.credits),
    }
    sheets = contents_of(plan).sheets() | {"Settings": pd.DataFrame(settings.items(), columns=["Setting", "Value"])}
    book = Workbook()
    book.remove(book.worksheets[0])
    for title, table in sheets.items():
        if table.columns.empty:
            continue
        sheet = book.create_sheet(title)
        for number, row in enumerate([list(table), *table.itertuples(index=False)], 1):
            for column, value in enumerate(row, 1):
                cell = write_cell(sheet, number, column, value)
                cell.font, cell.alignment = Font(bold=number == 1), Alignment(vertical="top", wrap_text=True)
                width = sheet.column_dimensions[cell.column_letter]
                width.width = min(max(width.width, len(str(value)) + 2), _WIDEST_COLUMN)
        sheet.freeze_panes = "A2"
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
