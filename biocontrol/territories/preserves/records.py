"""The entries of the record, each placed on its preserve and its cell."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from biocontrol.ecology.stands import ONE_POINT_M, PEST_M_PER_YEAR
from biocontrol.landscape.grid import great_circle_km
from biocontrol.scenarios.record import Check, PastRelease, Point
from biocontrol.territories.preserves.cells import Cells
from biocontrol.territories.preserves.outlines import Outlines, nearest_within

REACH_M = PEST_M_PER_YEAR
"""A record applies to land that is this close to it."""


def placed(records: Sequence[Point], kind: type[Point], outlines: Outlines, cells: Cells) -> pd.DataFrame:
    """Return a row for each record, with its fields and four more.

    `preserve` is -1 for a record that is far from all of them. `cell` is the nearest cell of that preserve, or -1 if
    it has none. `on_hemlock` says whether that cell is within reach, and `metres` how far away it is.
    """
    table = pd.DataFrame([dict(record) for record in records], columns=list(kind.model_fields))
    points = outlines.plane.points(table["lon"].to_numpy(float), table["lat"].to_numpy(float))
    preserve = nearest_within(shapely.STRtree(outlines.own), points, REACH_M)
    cell = nearest_within(cells.pieces, points, REACH_M)
    on_hemlock = (preserve >= 0) & (cell >= 0) & (np.append(cells.preserve, -1)[cell] == preserve)
    for row in np.flatnonzero((preserve >= 0) & ~on_hemlock):
        own = np.flatnonzero(cells.preserve == preserve[row])
        metres = shapely.distance(cells.pieces.geometries[own], points[row])
        cell[row], on_hemlock[row] = (own[metres.argmin()], metres.min() <= REACH_M) if len(own) else (-1, False)
    cell[preserve < 0] = -1
    metres = shapely.distance(np.append(cells.pieces.geometries, np.array([None]))[cell], points)
    table = table.astype({"year": int}) if "year" in table else table
    return table.assign(preserve=preserve, cell=cell, on_hemlock=on_hemlock, metres=metres)


def checked_release(lon: float, lat: float, year: int, releases: Sequence[tuple[float, float, int]]) -> int | None:
    """Return which of the releases a check in that year is of, or None if none was made near its point by then.

    Each release is a longitude, a latitude and a year. It is the nearest, and at one point the latest before the check.
    """
    east, north, made = np.array(releases, float).reshape(-1, 3).T
    metres = 1000 * great_circle_km(east, north, lon, lat)
    near = np.flatnonzero((metres <= ONE_POINT_M) & (made <= year))
    return min(near.tolist(), key=lambda one: (made[one] == year, metres[one].round(-1), -made[one]), default=None)


def release_states(releases: Sequence[PastRelease], checks: Sequence[Check]) -> list[bool | None]:
    """Return for each release whether its latest check found beetles, or None if it has not been checked."""
    states, points = [one.established for one in releases], [(one.lon, one.lat, one.year) for one in releases]
    for check in sorted(checks, key=lambda check: (check.year, check.found)):
        if (release := checked_release(check.lon, check.lat, check.year, points)) is not None:
            states[release] = check.found
    return states
