"""What is left of the example in a sheet of our workbook, where someone has typed over it."""

import io
from dataclasses import replace
from typing import Any

from biocontrol.files.exports.land_workbook import SHEETS
from biocontrol.files.reading import Reading, Upload
from biocontrol.files.reading.reshaping import EXAMPLE, example_rows
from biocontrol.files.reading.table import Table, quoted
from biocontrol.scenarios.facts import FACTS, Facts


def changed_examples(kind: str, table: Table) -> list[str]:
    """Return a question if a row was filled in and is still marked as the example, so that it is not read."""
    title, fields = SHEETS[kind]
    examples = {field.header: str(field.example or "") for field in fields}
    for at in example_rows(table).nonzero()[0]:
        typed = [
            f"{column.header} {quoted(column.cells[at])}"
            for column in table.columns
            if column.header in examples and column.cells[at] not in ("", examples[column.header])
        ]
        if typed:
            return [
                f"{title}: row {table.rows[at]} is not read, since it is marked {EXAMPLE}, but it holds "
                f"{', '.join(typed)}. If it is yours, delete the mark."
            ]
    return []


def without_leftovers(kind: str, table: Table, found: Reading[Any], upload: Upload) -> Reading[Any]:
    """Ask about the example's values in a row that was typed over it. Several such facts of a place are left empty."""
    title, fields = SHEETS[kind]
    if found.preview.empty or found.preview["row"].iloc[0] != 2:
        return found
    cells = {column.header: column.cells[0] for column in table.columns}
    left = [
        one for one in fields if one.example and one.key != "preserve" and cells.get(one.header) == str(one.example)
    ]
    if not (left and _is_in_italics(upload, title)):
        return found
    facts = [field for field in left if field.key in FACTS and kind in ("preserves", "stands")]
    values = ", ".join(f"{field.header} {quoted(str(field.example))}" for field in left)
    question = f"Row 2 was typed over the example, and still has its {values}."
    if len(facts) > 1:
        empty = {field.key: Facts.model_fields[field.key].default for field in facts}
        found = replace(found, value=(found.value[0] | empty, *found.value[1:]))
        question += f" These are left empty: {', '.join(field.header for field in facts)}."
    return found.doubting(f"{question} If the values are your own, type that row again lower down.")


def _is_in_italics(upload: Upload, title: str) -> bool:
    """Say whether a sheet's second row still has the lettering of the example."""
    from openpyxl import load_workbook

    try:
        sheet = load_workbook(io.BytesIO(upload.content), read_only=True, keep_links=False)[title]
        return any(cell.font and cell.font.i for row in sheet.iter_rows(2, 2, max_col=8) for cell in row)
    except Exception:  # openpyxl refuses, in many ways, some files that our own reader takes.
        return False
