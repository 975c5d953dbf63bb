"""Plans and past releases. A plan with a row missing is another plan, so every faulty row is an error."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from biocontrol.files.reading import cells
from biocontrol.files.reading.formats import Need, read_table
from biocontrol.files.reading.ledger import Fault, Ledger, Reading
from biocontrol.files.reading.placement import NO_LOCATION, place
from biocontrol.files.reading.points import has_points, read_points, reject_astray
from biocontrol.files.reading.table import Table, listed
from biocontrol.files.reading.timing import BAD_YEAR, calendar_years, year_cells
from biocontrol.files.reading.upload import Upload
from biocontrol.landscape import PATCH_KM, Landscape
from biocontrol.landscape.grid import great_circle_km

FAR = Fault("far from every patch of the network", "Check the coordinates, or name the patch.")
NO_COORDINATES = Fault("no patch named", "The network has no lon and lat, so a plan needs a patch column.")


def read_releases(
    upload: Upload,
    places: Landscape | Sequence[str],
    years: Sequence[int] | None = None,
    *,
    coordinates: ArrayLike | None = None,
) -> Reading[tuple[tuple[str, int], ...]]:
    """(patch id, year) pairs in the file's order.

    `places` is the hemlock grid, or the patch ids of any network, whose `coordinates` (float[n, 2]: longitude and
    latitude) let a point stand for its nearest patch. With `years`, only those are allowed.
    """
    ledger = Ledger(read_table(upload, _NEED, prefer="plan"), strict=True)
    if isinstance(places, Landscape):
        placed = place(ledger, places, areas="middle")
        patches = placed.ids[placed.patches]
    else:
        patches = np.array(places, dtype=object)[_nodes(ledger, places, coordinates)]
    when = _years(ledger, years, counted_from_zero=not isinstance(places, Landscape))
    first_rows: dict[tuple[str, int], int] = {}
    for at, release in enumerate(zip(patches.tolist(), when.tolist(), strict=True)):
        first_rows.setdefault(release, at)
    repeated = ~np.isin(np.arange(len(when)), list(first_rows.values()))
    ledger.skip(repeated, "repeats an earlier release in the same patch and year")
    return ledger.reading(tuple(first_rows), {"patch": patches, "year": when})


def _fits(table: Table) -> bool:
    empty_layer = table.geometry is not None and not len(table)  # has nowhere to keep its column names
    return empty_layer or (table.has("year") and (table.has("patch") or has_points(table)))


_NEED = Need(_fits, "the columns patch and year, or lon, lat and year")


def _nodes(ledger: Ledger, ids: Sequence[str], coordinates: ArrayLike | None) -> np.ndarray:
    column = ledger.table.column("patch")
    node = cells.positions(column.cells, ids)
    ledger.uses("patch", column)
    unknown = Fault("unknown patch", f"The network's patches are {listed(ids, 5)}.")
    ledger.reject(column.filled & (node < 0), unknown, column)
    if (node >= 0).all():
        return node
    if coordinates is None:
        ledger.reject(node < 0, NO_COORDINATES)
    import shapely

    points = read_points(ledger, node < 0)
    ledger.reject((node < 0) & ~points.given, NO_LOCATION)
    lon, lat = np.asarray(coordinates, dtype=float).T
    squeeze = np.cos(np.radians(lat.mean()))
    rows = points.given
    node[rows] = shapely.STRtree(shapely.points(lon * squeeze, lat)).nearest(
        shapely.points(points.lon[rows] * squeeze, points.lat[rows])
    )
    distance_km = great_circle_km(points.lon, points.lat, lon[node], lat[node])
    across_km = great_circle_km(lon.min(), lat.min(), lon.max(), lat.max())
    reject_astray(ledger, points, distance_km > max(PATCH_KM, float(across_km)), FAR)
    ledger.notes.append(f"Each point stands for its nearest patch, at most {np.nanmax(distance_km):.1f} km away.")
    return node


def _years(ledger: Ledger, allowed: Sequence[int] | None, counted_from_zero: bool) -> np.ndarray:
    """int[rows]. A number that is allowed is taken as it is; otherwise the cell must be a year or a date."""
    column = year_cells(ledger)
    written = cells.each(column.cells, cells.any_number)
    years = calendar_years(ledger, column)
    if allowed is None:
        if counted_from_zero:
            years = np.where((written % 1 == 0) & (np.abs(written) <= cells.LAST_YEAR), written, years)
        ledger.reject(np.isnan(years), BAD_YEAR, column)
        return years.astype(int)
    valid = np.unique(np.array(allowed, dtype=int))
    years = np.where(np.isin(written, valid) | np.isnan(years), written, years)
    ledger.reject(np.isnan(years), BAD_YEAR, column)
    wrong = ~np.isin(years, valid)
    if wrong.any():
        year = years[wrong][0]
        nearest = [*valid[valid < year][-1:], *valid[valid > year][:1]]
        remedy = f"The nearest {'are' if len(nearest) > 1 else 'is'} {' and '.join(map(str, nearest))}."
        remedy = f"{remedy} Change the row, or the scenario's release years." if nearest else "The scenario has none."
        ledger.reject(wrong, Fault("not a release year", remedy), column)
    return years.astype(int)
