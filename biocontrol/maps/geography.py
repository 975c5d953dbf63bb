"""The grid and the base map on a plane, in km, with x to the east and y to the south as on a screen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from biocontrol import landscape
from biocontrol.errors import InputError
from biocontrol.landscape.grid import PATCH_KM, project

Points = NDArray[np.float64]
Bounds = tuple[float, float, float, float]

_TURN = np.radians(-10.85)  # Brings north to the top at 78 degrees west, the middle of the range.
_NEAR_KM = 20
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
    towns: list[City]  # named only in close views

    @property
    def centres(self) -> Points:
        return self.cells.mean(axis=1)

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


def on_screen(lon_lat: ArrayLike) -> Points:
    """[..., 2] degrees to [..., 2] km: the grid's own equal-area projection, turned upright."""
    east, north = project(*np.moveaxis(np.asarray(lon_lat, dtype=float), -1, 0))
    turned = (east + 1j * north) * np.exp(1j * _TURN)
    return np.stack([turned.real, -turned.imag], axis=-1)


@cache
def geography() -> Geography:
    grid, base = landscape.load(), landscape.basemap()
    names = grid.patches[["patch", "town", "town_km", "county", "state_name", "park"]]
    cities = sorted(base["cities"], key=lambda city: city["rank"])
    return Geography(
        cells=on_screen(grid.corners()),
        places=[_place(*row) for row in names.itertuples(index=False)],
        land=list(_lines(base["land"]["coordinates"])),
        lakes=list(_lines(base["lakes"]["coordinates"])),
        borders=list(_lines(base["borders"]["coordinates"])),
        counties=list(_lines(base["counties"]["coordinates"])),
        cities=_cities(cities),
        towns=_towns(grid),
    )


def region(focus: Sequence[int] | None) -> Region:
    """The region of these patches; the whole grid, without an outline, if there are none."""
    grid = geography()
    inside = np.zeros(len(grid.cells), dtype=bool)
    inside[grid.indices(() if focus is None else focus)] = True
    if inside.all() or not inside.any():
        return Region(np.ones_like(inside), _bounds(grid.cells, margin_km=PATCH_KM * 2), np.empty((0, 2, 2)))
    cells = grid.cells[inside]
    return Region(inside, _bounds(cells, margin_km=PATCH_KM * 1.25), _outline(cells))


def _place(patch: str, town: str, town_km: float, county: str, state: str, park: str) -> tuple[str, str]:
    heading = f"Near {town}" if town_km <= _NEAR_KM else f"{town_km:.0f} km from {town}"
    area = f"County: {county}, {state}" if county else state
    return heading, "\n".join(filter(None, [area, park, f"Patch {patch}"]))


def _cities(rows: Sequence[dict[Any, Any]]) -> list[City]:
    points = on_screen([(row["lon"], row["lat"]) for row in rows]).round(1).tolist()
    return [City(row["name"], *point) for row, point in zip(rows, points, strict=True)]


def _towns(grid: landscape.Landscape) -> list[City]:
    """The places that patches are named after: large cities, then the towns that name the most patches."""
    patches = grid.patches
    labels = [*patches["city"].value_counts().index, *(patches["town"] + ", " + patches["state"]).value_counts().index]
    towns = grid.towns.set_index("label").reindex(list(dict.fromkeys(labels))).dropna()
    return _cities(towns.assign(name=[label.rpartition(", ")[0] for label in towns.index]).to_dict("records"))


def _lines(coordinates: list[Any]) -> Iterator[Points]:
    """Every ring or line of a GeoJSON geometry's coordinates."""
    if coordinates and np.isscalar(coordinates[0][0]):
        yield on_screen(coordinates)
    else:
        for part in coordinates:
            yield from _lines(part)


def _bounds(cells: Points, margin_km: float) -> Bounds:
    low, high = cells.min(axis=(0, 1)), cells.max(axis=(0, 1))
    middle, half = (low + high) / 2, np.maximum((high - low) / 2 + margin_km, _SMALLEST_VIEW_KM / 2)
    left, top, right, bottom = np.concatenate([middle - half, middle + half]).round(1).tolist()
    return left, top, right, bottom


def _outline(cells: Points) -> Points:
    """The sides that no two of the cells share."""
    from scipy.spatial import KDTree

    sides = np.stack([cells, np.roll(cells, -1, axis=1)], axis=2).reshape(-1, 2, 2)
    middles = sides.mean(axis=1)
    return sides[KDTree(middles).query_ball_point(middles, PATCH_KM / 10, return_length=True) == 1]
