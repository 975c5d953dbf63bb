"""The grid and the base map on a plane, in km, with x to the east and y to the south as on a screen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from biocontrol import landscape
from biocontrol.errors import InputError

Points = NDArray[np.float64]
Bounds = tuple[float, float, float, float]

_EARTH_RADIUS_KM = 6371.0
_PARALLELS = np.radians([29.5, 45.5])
_CENTRAL_LON = -78.0
_SMALLEST_VIEW_KM = 160.0


@dataclass(frozen=True)
class City:
    name: str
    x: float
    y: float


@dataclass(frozen=True, eq=False)
class Geography:
    """cells: [n, 4, 2]. places: a heading and a detail for each patch. Rings and lines: [points, 2] each."""

    cells: Points
    places: list[tuple[str, str]]
    land: list[Points]
    lakes: list[Points]
    borders: list[Points]
    counties: list[Points]
    cities: list[City]  # the most important first

    @property
    def centres(self) -> Points:
        return self.cells.mean(axis=1)

    @property
    def cell_km(self) -> float:
        return float(np.linalg.norm(self.cells[0, 1] - self.cells[0, 0]))

    def require_size(self, title: str, size: int) -> None:
        if size != len(self.cells):
            raise InputError(f"'{title}' has {size} patches, but maps are of the hemlock grid's {len(self.cells)}.")

    def indices(self, patches: Sequence[int]) -> NDArray[np.int64]:
        found = np.array(list(patches), dtype=np.int64)
        if len(strays := found[(found < 0) | (found >= len(self.cells))]):
            raise InputError(f"Patch index {strays[0]} is not on the map. Use 0 to {len(self.cells) - 1}.")
        return found


@dataclass(frozen=True, eq=False)
class Region:
    """inside: [n]. bounds: left, top, right, bottom of the first view. outline: [segments, 2, 2]."""

    inside: NDArray[np.bool_]
    bounds: Bounds
    outline: Points


def project(lon_lat: ArrayLike) -> Points:
    """[..., 2] degrees to [..., 2] km: Albers' equal-area conic, with north up in the middle of the range."""
    lon, lat = np.moveaxis(np.radians(np.asarray(lon_lat, dtype=float)), -1, 0)
    cone = np.sin(_PARALLELS).mean()
    constant = np.cos(_PARALLELS[0]) ** 2 + 2 * cone * np.sin(_PARALLELS[0])
    radius = _EARTH_RADIUS_KM * np.sqrt(constant - 2 * cone * np.sin(lat)) / cone
    angle = cone * (lon - np.radians(_CENTRAL_LON))
    return np.stack([radius * np.sin(angle), radius * np.cos(angle)], axis=-1)


@cache
def geography() -> Geography:
    grid, base = landscape.load(), landscape.basemap()
    names = grid.patches[["patch", "town", "county", "state", "park"]].astype(object).fillna("").astype(str)
    return Geography(
        cells=project(grid.corners()),
        places=[_place(*row) for row in names.itertuples(index=False)],
        land=list(_lines(base["land"]["coordinates"])),
        lakes=list(_lines(base["lakes"]["coordinates"])),
        borders=list(_lines(base["borders"]["coordinates"])),
        counties=list(_lines(base["counties"]["coordinates"])),
        cities=[
            City(city["name"], *project([city["lon"], city["lat"]]).round(1).tolist())
            for city in sorted(base["cities"], key=lambda city: city["rank"])
        ],
    )


def region(focus: Sequence[int] | None) -> Region:
    """The region of these patches; the whole grid, without an outline, if there are none."""
    grid = geography()
    inside = np.zeros(len(grid.cells), dtype=bool)
    inside[grid.indices(() if focus is None else focus)] = True
    if inside.all() or not inside.any():
        return Region(np.ones_like(inside), _bounds(grid.cells, margin_km=grid.cell_km * 2), np.empty((0, 2, 2)))
    cells = grid.cells[inside]
    return Region(inside, _bounds(cells, margin_km=grid.cell_km * 1.25), _outline(cells, grid.cell_km))


def _place(patch: str, town: str, county: str, state: str, park: str) -> tuple[str, str]:
    details = [", ".join(filter(None, [county, state])), park, f"patch {patch}"]
    return f"Near {town}" if town else state, " · ".join(filter(None, details))


def _lines(coordinates: list[Any]) -> Iterator[Points]:
    """Every ring or line of a GeoJSON geometry's coordinates."""
    if coordinates and np.isscalar(coordinates[0][0]):
        yield project(coordinates)
    else:
        for part in coordinates:
            yield from _lines(part)


def _bounds(cells: Points, margin_km: float) -> Bounds:
    low, high = cells.min(axis=(0, 1)), cells.max(axis=(0, 1))
    middle, half = (low + high) / 2, np.maximum((high - low) / 2 + margin_km, _SMALLEST_VIEW_KM / 2)
    left, top, right, bottom = np.concatenate([middle - half, middle + half]).round(1).tolist()
    return left, top, right, bottom


def _outline(cells: Points, cell_km: float) -> Points:
    """The sides that no two of the cells share."""
    from scipy.spatial import KDTree

    sides = np.stack([cells, np.roll(cells, -1, axis=1)], axis=2).reshape(-1, 2, 2)
    middles = sides.mean(axis=1)
    return sides[KDTree(middles).query_ball_point(middles, cell_km / 10, return_length=True) == 1]
