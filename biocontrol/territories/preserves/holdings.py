"""What the user says of each preserve as a whole, with estimates for what is missing."""

from functools import lru_cache

import numpy as np
import pandas as pd
import shapely

from biocontrol import landscape as grid
from biocontrol.landscape.grid import ACRES_PER_KM2
from biocontrol.scenarios.preserves import Preserve
from biocontrol.territories.preserves.outlines import Outlines, is_point, outlines_of

_NEAR_THE_GRID_KM = 25


def outlines(land: tuple[Preserve, ...]) -> Outlines:
    return outlines_of(tuple((preserve.shape, preserve.acres) for preserve in land))


@lru_cache(maxsize=8)
def holdings(land: tuple[Preserve, ...]) -> pd.DataFrame:
    """Return a row for each preserve: its name, position, size and hemlock, and which are estimates.

    `kept` is the share of its land that is under no smaller preserve. `nearest` is the number of the grid's nearest
    patch, and `patch` the same, or -1 if that is far away. The table is shared: do not change it.
    """
    drawn, landscape = outlines(land), grid.load()
    shapes = shapely.from_wkt([preserve.shape for preserve in land])
    lon, lat = shapely.get_coordinates(shapely.centroid(shapes)).T
    patch = landscape.locate(lon, lat)
    nearest = patch.copy()
    for number in np.flatnonzero(patch < 0):
        km = landscape.distance_km(lon[number], lat[number])
        nearest[number], patch[number] = km.argmin(), km.argmin() if km.min() <= _NEAR_THE_GRID_KM else -1

    whole = shapely.area(drawn.whole)
    kept = np.divide(shapely.area(drawn.own), whole, out=np.zeros(len(land)), where=whole > 0)
    given = np.array([preserve.hemlock_acres for preserve in land], float)
    share = landscape.patches["hemlock_acres"].to_numpy()[patch] / (grid.PATCH_KM2 * ACRES_PER_KM2) * (patch >= 0)
    return pd.DataFrame(
        {
            "name": [preserve.name for preserve in land],
            "lon": lon,
            "lat": lat,
            "is_point": is_point(shapes),
            "unsized": is_point(shapes) & np.array([preserve.acres is None for preserve in land], bool),
            "acres": drawn.acres,
            "kept": kept,
            "hemlock_acres": np.where(np.isnan(given), share * drawn.acres, np.minimum(given, drawn.acres)),
            "estimated": np.isnan(given),
            "patch": patch,
            "nearest": nearest,
            "state": landscape.patches["state"].to_numpy()[nearest],
        }
    )
