"""A column of priorities or other values, as numbers or as words such as High."""

import numpy as np

from biocontrol.files.reading import cells
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.ledger import Ledger
from biocontrol.files.reading.roles import meanings_in
from biocontrol.files.reading.table import Column, Table, quoted


def ranked_role(table: Table, role: str) -> str:
    return "rank" if table.has("rank") else role


def ranked(ledger: Ledger, role: str) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's number or NaN, and mark the rows that have none because their cell was not understood.

    A column in the role `rank` takes the place of the role's own, and its numbers are turned round so that 1 leads.
    """
    role = ranked_role(ledger.table, role)
    column = ledger.table.column(role)
    said = meanings_in(ledger.table, role, column)
    written = said == say.AS_WRITTEN
    values = cells.numbers(ledger.table, Column(column.header, np.where(written, column.cells, "")))
    if role == "rank" and (counted := ledger.live & (values >= 0)).any():
        values[counted] = values[counted].max() + 1 - values[counted]
    values[~written] = cells.each(said[~written], lambda meaning: say.RANKS.get(meaning, cells.number(meaning or "")))
    worded = ~written & np.isfinite(values)
    if worded.any():
        pairs = sorted(dict(zip(column.cells[worded], values[worded], strict=True)).items(), key=lambda pair: -pair[1])
        taken = ", ".join(f"{quoted(text)} as {value:g}" for text, value in pairs)
        remarks = ledger.doubts if written.any() and not ledger.table.meanings.get(role) else ledger.notes
        remarks.append(f"In column {quoted(column.header)}, words were taken as numbers: {taken}.")
    return values, np.isnan(values) & (said != say.UNKNOWN)
