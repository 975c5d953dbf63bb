"""Past chemical treatments: where, in which year, and perhaps of how many trees."""

from typing import Any

import numpy as np

from biocontrol.files.reading.choices import Choices
from biocontrol.files.reading.column_guess import spare_columns
from biocontrol.files.reading.columns import says
from biocontrol.files.reading.field_work import Places, keep_work, with_named_places, work_points
from biocontrol.files.reading.figures import counts_of, row_names
from biocontrol.files.reading.ledger import Ledger, Reading, not_empty
from biocontrol.files.reading.opening import Need, opened
from biocontrol.files.reading.points import lacks_points
from biocontrol.files.reading.reshaping import with_listed_years_apart
from biocontrol.files.reading.roles import POINT_ROLES
from biocontrol.files.reading.table import Table
from biocontrol.files.reading.timing import lacks_year, real_years
from biocontrol.files.reading.upload import Upload


def read_treatments(
    upload: Upload, *, choices: Choices | None = None, places: Places | None = None
) -> Reading[tuple[dict[str, Any], ...]]:
    """Read `lon`, `lat`, `year` and `trees` for each treatment. `trees` is None if they were not counted.

    With `places`, a row may give the name of a preserve or a stand in place of its coordinates.
    """
    with opened(upload, with_named_places(_NEED, places), choices) as file:
        return file.described(not_empty(_read(Ledger(file.table), places), upload.name, "treatment"))


def _read(ledger: Ledger, places: Places | None) -> Reading[tuple[dict[str, Any], ...]]:
    table = ledger.table
    keep_work(ledger, "treat")
    points = work_points(ledger, places)
    years = real_years(ledger)
    trees = counts_of(ledger, row_names(ledger), "treated_trees")
    # A scenario keeps equal treatments once, so rows of one place and year are added up here.
    first_rows: dict[tuple[float, float, int], int] = {}
    for at in np.flatnonzero(ledger.live).tolist():
        first = first_rows.setdefault((points.lon[at], points.lat[at], years[at]), at)
        if first != at and np.isfinite(trees[at]):
            trees[first] = np.nansum(trees[[first, at]])
    if len(first_rows) < ledger.live.sum():
        ledger.remarks.append("Rows of one place and year make one treatment, and their trees are added up.")
    ledger.show(points.lon, points.lat)
    only = np.isin(np.arange(len(table)), list(first_rows.values()))
    return ledger.records({"lon": points.lon, "lat": points.lat, "year": years, "trees": trees}, only=only)


def _settle(table: Table) -> Table:
    """Take any count of trees as the number treated, and give each of a row's listed years a row of its own."""
    if "treated_trees" not in table.chosen and not table.has("treated_trees"):
        counts = [column for column in spare_columns(table, table.roles) if says(column.header, "trees|stems")]
        table = table.with_role("treated_trees", *counts[:1])
    return with_listed_years_apart(table)


_NEED = Need(
    (*POINT_ROLES, "year", "treated_trees", "task", "done"),
    lambda table: lacks_points(table) + lacks_year(table),
    prefer=("treatments", "pasttreatments"),
    yearly="done",
    settle=_settle,
    ours=lambda table: [one.header for one in table.columns_for("treated_trees") if one.header.lower() == "trees"],
)
