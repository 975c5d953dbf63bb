"""Past chemical treatments: where, in which year, and perhaps of how many trees."""

from functools import partial
from typing import Any

import numpy as np

from biocontrol.files.reading import cells
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.choices import Choices
from biocontrol.files.reading.column_guess import OTHER_MEASURE, spare_columns
from biocontrol.files.reading.columns import says
from biocontrol.files.reading.field_work import (
    Places,
    keep_meaning,
    keep_work,
    sheets_of,
    with_named_places,
    work_points,
)
from biocontrol.files.reading.figures import counts_of, row_names
from biocontrol.files.reading.ledger import Ledger, Reading, all_read, not_empty
from biocontrol.files.reading.opening import Need, opened
from biocontrol.files.reading.points import lacks_points
from biocontrol.files.reading.reshaping import with_listed_years_apart
from biocontrol.files.reading.roles import POINT_ROLES, meanings_in
from biocontrol.files.reading.table import Table
from biocontrol.files.reading.timing import lacks_year, real_years
from biocontrol.files.reading.upload import Upload


def read_treatments(
    upload: Upload, *, choices: Choices | None = None, places: Places | None = None
) -> Reading[tuple[dict[str, Any], ...]]:
    """Read `lon`, `lat`, `year` and `trees` for each treatment. `trees` is None if they were not counted.

    A log may have a row for each tree or for each product, and a sheet for each year. With `places`, a row may give
    the name of a preserve or a stand in place of its coordinates.
    """
    with opened(upload, with_named_places(_NEED, places), choices) as file:
        return file.described(not_empty(all_read(file.tables, partial(_read, places)), upload.name, "treatment"))


def _read(places: Places | None, ledger: Ledger) -> Reading[tuple[dict[str, Any], ...]]:
    table = ledger.table
    keep_work(ledger, "treat")
    keep_meaning(ledger, "species", say.OTHER_SPECIES, "against another species")
    products = meanings_in(table, "product", table.column("product"))
    ledger.filter("product", products == say.OTHER_PRODUCT, "not a product for the adelgid")
    ledger.not_understood(table.column("product"), ~products.astype(bool), "It still counts as against the adelgid.")
    points = work_points(ledger, places)
    years = real_years(ledger)
    trees = counts_of(ledger, row_names(ledger), "treated_trees")
    if not table.fills("treated_trees") and (table.fills("tag") or table.fills("diameter")):
        trees[:] = 1
        ledger.remarks.append("Each row was taken as one tree.")
    # A scenario keeps equal treatments once, so rows of one place and year are added up here.
    groups: dict[tuple[float, float, int], list[int]] = {}
    for at in np.flatnonzero(ledger.live).tolist():
        groups.setdefault((points.lon[at], points.lat[at], years[at]), []).append(at)
    if len(groups) < ledger.live.sum():
        _add_up(ledger, [rows for rows in groups.values() if len(rows) > 1], trees)
    ledger.show(points.lon, points.lat)
    only = np.isin(np.arange(len(table)), [rows[0] for rows in groups.values()])
    return ledger.records({"lon": points.lon, "lat": points.lat, "year": years, "trees": trees}, only=only)


def _add_up(ledger: Ledger, groups: list[list[int]], trees: np.ndarray) -> None:
    """Put the trees of each group of rows into its first. A tree that got two products, or two rows, counts once."""
    dates, products, tags = (ledger.table.column(role).cells for role in ("year", "product", "tag"))
    shared, repeated = np.zeros((2, len(trees)), dtype=bool)
    for rows in groups:
        visits: dict[tuple[str, str], dict[str, list[int]]] = {}
        for at in (at for at in rows if np.isfinite(trees[at])):
            visit = ("", tags[at]) if tags[at] else (dates[at], "")
            visits.setdefault(visit, {}).setdefault(str(at) if tags[at] else cells.loose(products[at]), []).append(at)
        total = 0.0
        for (_, tag), by_product in visits.items():
            total += max(trees[its].sum() for its in by_product.values())
            for its in by_product.values():
                shared[its] = len(by_product) > 1 and not tag
                repeated[its] = len(its) > 1 and len(set(trees[its])) == 1 and trees[its[0]] > 1
        trees[rows[0]] = total if visits else np.nan
    ledger.remarks.append("Rows of one place and year make one treatment, and their trees are added up.")
    if shared.any():
        ledger.doubts.append(
            f"Products of one place and date were taken to be on the same trees ({ledger.naming(shared)})."
        )
    if repeated.any():
        ledger.doubts.append(f"Rows with the same place, date and trees were added up ({ledger.naming(repeated)}).")


def _settle(table: Table) -> Table:
    """Take any count of trees as the number treated, and give each of a row's listed years a row of its own."""
    if "treated_trees" not in table.chosen and not table.has("treated_trees"):
        counting = "trees|stems|^amount$" if table.has("task") else "trees|stems"
        counts = [
            column
            for column in spare_columns(table, table.roles)
            if says(column.header, counting) and not says(column.header, OTHER_MEASURE)
        ]
        table = table.with_role("treated_trees", *counts[:1])
    return with_listed_years_apart(table)


_NEED = Need(
    (*POINT_ROLES, "year", "treated_trees", "task", "done", "species", "product", "tag", "diameter"),
    lambda table: lacks_points(table) + lacks_year(table),
    prefer=("treatments", "pasttreatments"),
    yearly="done",
    settle=_settle,
    several=partial(sheets_of, "treat"),
    ours=lambda table: [one.header for one in table.columns_for("treated_trees") if one.header.lower() == "trees"],
)
