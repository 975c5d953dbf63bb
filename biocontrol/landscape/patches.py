"""The built grid, read from the data folder."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from biocontrol.errors import InputError
from biocontrol.landscape.grid import COLS, PATCH_KM, ROWS, Floats, great_circle_km, project, unproject
from biocontrol.paths import DATA


@dataclass(frozen=True, eq=False)
class Landscape:
    """The n patches and the places they lie in. `provenance()` describes the columns of `patches`.

    `counties` is indexed by FIPS code and holds name, state, lon, lat, area_km2, grid_share (of its area that patches
    cover), range_share (that the hemlock's range covers), first_year (of a dated detection), listed_2014,
    known_by (the first year by which a lasting infestation is on any list) and older_known_by (the same without the two
    newer lists, on which the forecast is tested), and newest_find (as for patches); a year is NaN where there is none.
    """

    patches: pd.DataFrame
    counties: pd.DataFrame
    towns: pd.DataFrame
    """Each town has a label, lon and lat. The largest comes first."""
    winter_years: NDArray[np.int64]
    """[Y] The year of each recorded winter's January."""
    winters_c: NDArray[np.float32]
    """[Y, n] The mean temperature from December to March, in each recorded winter and patch."""
    trend_years: NDArray[np.int64]
    """[K] The years at which the warming trends are given."""
    trends_c: dict[str, NDArray[np.float32]]
    """[K, n] for "moderate" and "strong": smoothed projected winter warming since the first of `trend_years`."""
    members: dict[str, NDArray[np.int64]]
    """The patches that stand for each county."""

    @property
    def size(self) -> int:
        return len(self.patches)

    @property
    def detection_years(self) -> pd.Series:
        """Return the year of each patch's record on any list, or NaN where it has none."""
        return self.patches["newest_find"].fillna(self.patches["first_detection"])

    def county_patches(self, fips: str) -> NDArray[np.int64]:
        """The patches that lie mostly in a county or, if none does, the one that holds most of it."""
        if fips not in self.members:
            raise InputError(f"County {fips!r} is not on the hemlock grid. Use a five-digit FIPS code such as '36109'.")
        return self.members[fips]

    def index_of(self, ids: Iterable[str]) -> NDArray[np.int64]:
        """The index of each patch id, or -1 for an unknown one."""
        return pd.Index(self.patches["patch"]).get_indexer(pd.Index(list(ids), dtype=object)).astype(np.int64)

    def locate(self, lon: ArrayLike, lat: ArrayLike) -> NDArray[np.int64]:
        """The index of the patch that holds each point, or -1 outside the grid. At least one-dimensional."""
        x_km, y_km = project(np.atleast_1d(lon), np.atleast_1d(lat))
        inside = (x_km >= 0) & (x_km < COLS * PATCH_KM) & (y_km >= 0) & (y_km < ROWS * PATCH_KM)
        found = np.full(x_km.shape, -1, dtype=np.int64)
        found[inside] = self._lattice[(y_km[inside] // PATCH_KM).astype(int), (x_km[inside] // PATCH_KM).astype(int)]
        return found

    def distance_km(self, lon: float, lat: float) -> Floats:
        """Return float[n], the distance from a point to the centre of every patch."""
        return great_circle_km(self.patches["lon"], self.patches["lat"], lon, lat)

    def corners(self) -> Floats:
        """[n, 4, 2] Longitude and latitude of every patch's corners, anticlockwise from the south-west."""
        x_km = (self.patches["col"].to_numpy()[:, None] + [0, 1, 1, 0]) * PATCH_KM
        y_km = (self.patches["row"].to_numpy()[:, None] + [0, 0, 1, 1]) * PATCH_KM
        return np.stack(unproject(x_km, y_km), axis=-1)

    @cached_property
    def _lattice(self) -> NDArray[np.int64]:
        lattice = np.full((ROWS, COLS), -1, dtype=np.int64)
        lattice[self.patches["row"], self.patches["col"]] = np.arange(self.size)
        return lattice


def _table(path: Path, years: Iterable[str] = ()) -> pd.DataFrame:
    """A table in which an empty cell is empty text, except in the columns of `years`, where it is NaN."""
    codes = dict.fromkeys(("fips", "county_fips", "patches"), str)
    missing = {column: [""] for column in years}
    return pd.read_csv(path, dtype=codes, keep_default_na=False, na_values=missing, encoding="utf-8")


@cache
def load(folder: Path = DATA) -> Landscape:
    """Return the grid that ships with the project, or one built elsewhere. It is cached, so do not change it."""
    counties = _table(folder / "counties.csv", ["first_year", "known_by", "older_known_by", "newest_find"]).set_index(
        "fips"
    )
    members = {str(fips): np.array(text.split(), dtype=np.int64) for fips, text in counties.pop("patches").items()}
    with np.load(folder / "winters.npz") as winters:
        return Landscape(
            patches=_table(folder / "patches.csv", ["first_detection", "newest_find"]),
            counties=counties,
            towns=_table(folder / "towns.csv"),
            winter_years=winters["years"].astype(np.int64),
            winters_c=winters["centidegrees"].astype(np.float32) / 100,
            trend_years=winters["trend_years"].astype(np.int64),
            trends_c={name: winters[name].astype(np.float32) / 100 for name in ("moderate", "strong")},
            members=members,
        )


@cache
def basemap() -> dict[str, Any]:
    """GeoJSON geometries "land", "lakes", "borders" and "counties", and "cities": name, lon, lat, rank (1 is top)."""
    return json.loads((DATA / "basemap.json").read_text(encoding="utf-8"))
