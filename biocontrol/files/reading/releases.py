"""Plans and past releases. A plan with a row missing is another plan, so every faulty row is an error."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from biocontrol.files.reading import cells
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.choices import Choices
from biocontrol.files.reading.column_guess import spare_columns
from biocontrol.files.reading.field_work import Places, keep_work, with_named_places, work_points
from biocontrol.files.reading.figures import counts_of, row_names
from biocontrol.files.reading.ledger import Fault, Ledger, Reading
from biocontrol.files.reading.opening import Need, opened
from biocontrol.files.reading.placement import NO_LOCATION, place
from biocontrol.files.reading.points import lacks_points, read_points, reject_astray
from biocontrol.files.reading.reshaping import with_listed_years_apart
from biocontrol.files.reading.roles import POINT_ROLES, meanings_in
from biocontrol.files.reading.table import Table, listed
from biocontrol.files.reading.timing import BAD_YEAR, calendar_years, lacks_year, real_years, year_cells
from biocontrol.files.reading.upload import Upload
from biocontrol.landscape import PATCH_KM, Landscape
from biocontrol.landscape.grid import great_circle_km

FAR = Fault("far from every patch of the network", "Check the coordinates, or name the patch.")
_EXPORTED = re.compile(
    r"patch|lon|lat|name|description|folder|place|county|state|park|forest or park|preserve|stand|no\.|pest_chance|"
    r"what|ogr_style|(cost_|adds[_ ]|pest at the point |pest present ).*",
    re.IGNORECASE,
)
NO_COORDINATES = Fault("no patch named", "The network has no lon and lat, so a plan needs a patch column.")


def read_releases(
    upload: Upload,
    places: Landscape | Sequence[str],
    years: Sequence[int] | None = None,
    *,
    coordinates: ArrayLike | None = None,
    choices: Choices | None = None,
) -> Reading[tuple[tuple[str, int], ...]]:
    """Read releases as pairs of a patch id and a year, in the file's order.

    `places` is the hemlock grid, or the patch ids of any network, whose `coordinates` (float[n, 2]: longitude and
    latitude) let a point stand for its nearest patch. With `years`, only those are allowed. Without, the releases
    are past ones, and any that is marked as failed is skipped.
    """
    with opened(upload, _PAST_NEED if years is None else _NEED, choices) as file:
        return file.described(_in_patches(Ledger(file.table, strict=True), places, years, coordinates))


def _in_patches(
    ledger: Ledger, places: Landscape | Sequence[str], years: Sequence[int] | None, coordinates: ArrayLike | None
) -> Reading[tuple[tuple[str, int], ...]]:
    _keep_releases(ledger)
    if isinstance(places, Landscape):
        placed = place(ledger, places, areas="middle", shores=years is None)
        patches, lon, lat = placed.preview(len(ledger.table))["patch"], placed.lon, placed.lat
    else:
        nodes = _nodes(ledger, places, coordinates)
        patches = np.array(places, dtype=object)[nodes]
        known = np.full((len(places), 2), np.nan) if coordinates is None else np.asarray(coordinates, dtype=float)
        lon, lat = known[nodes].T
    when = _years(ledger, years, counted_from_zero=not isinstance(places, Landscape))
    if years is None:
        failed = ledger.live & (_outcomes(ledger, "Such a release counts like any other.") == say.FAILED)
        ledger.show(lon, lat, say.FAILED, failed)
        ledger.skip(failed, "marked as failed, so it left no colony")
    releases = _once_each(ledger, "patch", patches, when)
    ledger.show(lon, lat)
    return ledger.reading(releases, {"patch": patches, "year": when})


def read_release_points(
    upload: Upload, *, choices: Choices | None = None, places: Places | None = None
) -> Reading[tuple[dict[str, Any], ...]]:
    """Read `lon`, `lat`, `year` and `established` (True, False, or None for unchecked), in the file's order.

    A file that counts its `beetles` gives those too. With `places`, a row may give the name of a preserve or a stand in
    place of its coordinates.
    """
    with opened(upload, with_named_places(_POINTS_NEED, places), choices) as file:
        return file.described(_at_points(Ledger(file.table, strict=True), places))


def _keep_releases(ledger: Ledger) -> None:
    keep_work(ledger, "release")
    column = ledger.table.column("agent")
    others = ledger.live & (meanings_in(ledger.table, "agent", column) == say.OTHER_PREDATOR)
    if others.any():
        named = listed(list(dict.fromkeys(column.cells[others])), 5)
        ledger.doubts.append(
            f"Only beetles are planned for, so releases of {named} are left out ({ledger.naming(others)})."
        )
        ledger.skip(others, "another predator")


def _at_points(ledger: Ledger, places: Places | None) -> Reading[tuple[dict[str, Any], ...]]:
    _keep_releases(ledger)
    points = work_points(ledger, places)
    years = real_years(ledger)
    said = _outcomes(ledger, "Such a release counts as unchecked.")
    established = np.array([{say.ESTABLISHED: True, say.FAILED: False}.get(word) for word in said], dtype=object)
    beetles = counts_of(ledger, row_names(ledger), "beetles")
    _once_each(ledger, "place", points.lon, points.lat, years, established)
    ledger.show(points.lon, points.lat, rows=ledger.live & (said != say.FAILED))
    ledger.show(points.lon, points.lat, say.FAILED, ledger.live & (said == say.FAILED))
    fields = {"lon": points.lon, "lat": points.lat, "year": years, "established": established}
    return ledger.records(fields | ({"beetles": beetles} if ledger.table.has("beetles") else {}))


def _outcomes(ledger: Ledger, if_unclear: str) -> np.ndarray:
    """Return whether each row's beetles took hold, as str[rows], with None where that is not understood."""
    column = ledger.table.column("established")
    said = meanings_in(ledger.table, "established", column)
    ledger.not_understood(column, ~said.astype(bool), if_unclear)
    return said


def _once_each(ledger: Ledger, place: str, *fields: np.ndarray) -> tuple[Any, ...]:
    """Return the different releases of the live rows, and skip the rows that repeat one."""
    first_rows: dict[tuple[Any, ...], int] = {}
    for at, *release in zip(
        np.flatnonzero(ledger.live), *(field[ledger.live].tolist() for field in fields), strict=True
    ):
        first_rows.setdefault(tuple(release), at)
    repeated = ~np.isin(np.arange(len(ledger.table)), list(first_rows.values()))
    ledger.skip(repeated, f"repeats an earlier release in the same {place} and year")
    return tuple(first_rows)


def _lacks(table: Table, patch_will_do: bool) -> list[str]:
    if table.geometry is not None and not len(table):  # an empty layer has nowhere to keep its column names
        return []
    if not patch_will_do:
        return lacks_points(table) + lacks_year(table)
    places = [] if table.has("patch") else lacks_points(table, "the column patch, or lon and lat")
    return places + lacks_year(table)


def _exported_headers(table: Table) -> Sequence[str]:
    """Return the further columns of a plan that Biocontrol wrote. They describe its sites, and need no mention."""
    headers = table.headers
    if not any(header in ("patch", "task") or header.startswith("Adds (") for header in headers):
        return ()
    # In the workbook, a cost for each resource stands between the year and the chance of the pest.
    pest = next((at for at, header in enumerate(headers) if header.startswith("Pest ")), 0)
    costs = headers[headers.index("Year") + 1 : pest] if "Year" in headers else ()
    spare = {column.header for column in spare_columns(table, table.roles)}
    return [*filter(_EXPORTED.fullmatch, headers), *(header for header in costs if header in spare)]


_NEED = Need(
    ("patch", *POINT_ROLES, "year", "task"),
    partial(_lacks, patch_will_do=True),
    prefer=("plan",),
    ours=_exported_headers,
)
_PAST_NEED = replace(
    _NEED,
    roles=(*_NEED.roles, "established", "agent", "done"),
    prefer=("plan", "releases", "pastreleases"),
    yearly="done",
    settle=with_listed_years_apart,
)
_POINTS_NEED = replace(_PAST_NEED, roles=(*_PAST_NEED.roles[1:], "beetles"), lacks=partial(_lacks, patch_will_do=False))


def _nodes(ledger: Ledger, ids: Sequence[str], coordinates: ArrayLike | None) -> np.ndarray:
    column = ledger.table.column("patch")
    node = cells.positions(column.cells, ids)
    unknown = Fault("unknown patch", f"The network's patches are {listed(ids, 5)}.")
    ledger.reject(column.filled & (node < 0), unknown, column)
    if (node[ledger.live] >= 0).all():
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
    """Return each row's release year, as int[rows].

    A number that is allowed is taken as it is; otherwise the cell must be a year or a date.
    """
    if allowed is None and not counted_from_zero:
        return real_years(ledger)
    column = year_cells(ledger)
    written = cells.each(column.cells, cells.any_number)
    years = calendar_years(ledger, column)
    if allowed is None:
        years = np.where((written % 1 == 0) & (np.abs(written) <= cells.LAST_YEAR), written, years)
        ledger.reject(np.isnan(years), BAD_YEAR, column)
        return np.nan_to_num(years).astype(int)
    valid = np.unique(np.array(allowed, dtype=int))
    years = np.where(np.isin(written, valid) | np.isnan(years), written, years)
    ledger.reject(np.isnan(years), BAD_YEAR, column)
    wrong = ledger.live & ~np.isin(years, valid)
    if wrong.any():
        year = years[wrong][0]
        nearest = [*valid[valid < year][-1:], *valid[valid > year][:1]]
        remedy = f"The nearest {'are' if len(nearest) > 1 else 'is'} {' and '.join(map(str, nearest))}."
        remedy = f"{remedy} Change the row, or the scenario's release years." if nearest else "The scenario has none."
        ledger.reject(wrong, Fault("not a release year", remedy), column)
    return np.nan_to_num(years).astype(int)
