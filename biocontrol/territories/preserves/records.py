"""The user's surveys, past releases and past treatments, each placed on its preserve and its cell."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from biocontrol.ecology.stands import PEST_M_PER_YEAR
from biocontrol.scenarios.record import Point
from biocontrol.territories.preserves.cells import Cells
from biocontrol.territories.preserves.outlines import Outlines, nearest_within

REACH_M = PEST_M_PER_YEAR
"""A record applies to land that is this close to it."""


def placed(records: Sequence[Point], kind: type[Point], outlines: Outlines, cells: Cells) -> pd.DataFrame:
    """Return a row for each record, with its fields and three more.

    `preserve` is -1 for a record that is far from all of them. `cell` is the nearest cell of that preserve, or -1 if
    it has none. `on_hemlock` says whether that cell is within reach.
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
    return table.assign(year=table["year"].astype(int), preserve=preserve, cell=cell, on_hemlock=on_hemlock)
