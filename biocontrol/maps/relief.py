"""The geometry of a map in 3-D: how tall each patch stands, and where the camera starts."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from biocontrol.maps import framing
from biocontrol.maps.content import Layer
from biocontrol.maps.flat import Flat
from biocontrol.maps.geography import RADIUS, Bounds, Points, lon_lat, units_per_km

FRAME_PX = (900, 440)
"""The size of window that a camera is set for, which is about that of a notebook's."""

ON_TOP = {"depthCompare": "always", "depthWriteEnabled": False}
"""With these parameters, a layer is painted over the earlier ones, however tall they are."""

_PITCH = 48
_TALLEST = 0.08  # of the first view's width, but no more than so many cells' widths:
_TALLEST_CELLS = 13
_LEVELS = 100  # Heights are rounded to this many, which leaves no wall between most low patches.
_WALL_SHADE, _WALL_CONTRAST = 0.68, 0.14
_BRIGHTEST_WALL = np.radians(250)  # the way that a wall facing west-south-west runs on the plane
_WORLD_PX = 512  # the width of deck.gl's world at zoom 0


class Face(NamedTuple):
    """A top or a wall of a patch: rings of longitude, latitude and metres, and how brightly it is lit, up to 1."""

    patch: int
    rings: list[Any]
    shade: float


@dataclass(frozen=True, eq=False)
class Relief:
    """The patches of `flat`, standing as tall as the values of `height`, or flat without it or outside the `area`."""

    flat: Flat
    area: framing.Region
    height: Layer | None

    @property
    def bounds(self) -> Bounds:
        return self.area.bounds

    @property
    def width(self) -> float:
        """Return the longer side of the first view, on the plane."""
        left, top, right, bottom = self.bounds
        return max(right - left, bottom - top)

    @property
    def width_km(self) -> float:
        return self.width / units_per_km(float(np.mean(self.bounds[1::2])))

    @property
    def is_close(self) -> bool:
        """Say whether the view needs the detailed water, as a flat map of the same land would."""
        return not self.flat.is_grid and FRAME_PX[0] / self.width_km >= framing.WATER_FROM_PX_PER_KM

    @property
    def clearance_m(self) -> float:
        """Return how far above a surface a line must lie, so that the surface does not hide it."""
        return self.width_km / 2

    @cached_property
    def span(self) -> tuple[float, float]:
        """Return the values that stand for no height and for the greatest."""
        values = np.asarray(self.height.values if self.height else [], dtype=float)
        known = values[np.isfinite(values) & self.area.inside[: len(values)]]
        if not self.height or not len(known):
            return 0, 0
        return float(min([known.min(), *(self.height.limits or ())[:1]])), float(known.max())

    @cached_property
    def metres(self) -> NDArray[np.float64]:
        """Return the height of each patch, as [n]."""
        low, high = self.span
        if not self.height or high <= low:
            return np.zeros(len(self.flat.points))
        tallest_km = min(_TALLEST * self.width_km, _TALLEST_CELLS * self.flat.cell_km)
        shares = np.nan_to_num((np.asarray(self.height.values, dtype=float) - low) / (high - low))
        return 1000 * tallest_km * np.rint(_LEVELS * shares) / _LEVELS * self.area.inside

    @property
    def legend(self) -> str:
        """Say what the height shows, or nothing if the map is flat."""
        if not self.height:
            return ""
        low, high = self.span
        if self.height.categories is not None:
            return f"Height: {self.height.title}, from “{self.height.categories[int(low)]}” up"
        form = self.height.number_format
        return f"Height: {self.height.title}, {low:{form}} to {high:{form}} {self.height.unit}".strip()

    def faces(self) -> list[Face]:
        """Return the top of each patch, and each wall that shows above the ground or above a neighbour.

        Without a graphics card, deck.gl draws these several times as fast as blocks that it extrudes itself.
        """
        cells = self.flat.cells
        parts = shapely.orient_polygons(shapely.simplify(cells.parts, self.flat.cell_km / 20))
        tops = [
            Face(patch, [[[*corner, metres] for corner in ring] for ring in rings], 1)
            for patch, metres, rings in zip(
                cells.owners.tolist(), self.metres[cells.owners].round(1).tolist(), self.rings(parts), strict=True
            )
        ]
        rings, part = shapely.get_rings(parts, return_index=True)
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        is_side = ring[:-1] == ring[1:]
        starts, ends, owners = corners[:-1][is_side], corners[1:][is_side], cells.owners[part[ring[1:][is_side]]]
        high = self.metres[owners]
        _, side, count = np.unique((starts + ends).round(3) @ [1, 1j], return_inverse=True, return_counts=True)
        low = np.where(count[side] == 2, np.bincount(side, high)[side] - high, 0)
        shown = high > low + 0.1
        east, south = (ends - starts)[shown].T
        shades = _WALL_SHADE + _WALL_CONTRAST * np.cos(np.arctan2(south, east) - _BRIGHTEST_WALL)
        outline = zip((starts, ends, ends, starts), (low, low, high, high), strict=True)
        walls = zip(*(self.standing(points[shown], metres[shown]) for points, metres in outline), strict=True)
        return tops + [
            Face(patch, [list(wall)], shade)
            for patch, wall, shade in zip(owners[shown].tolist(), walls, shades.round(2).tolist(), strict=True)
        ]

    def metres_at(self, points: ArrayLike) -> NDArray[np.float64]:
        """Return the height of the patch under each of [k, 2] points of the plane, or 0 where there is none."""
        spots = shapely.points(np.reshape(points, (-1, 2)))
        spot, part = shapely.STRtree(self.flat.cells.parts).query(spots, "intersects")
        heights = np.zeros(len(spots))
        heights[spot] = self.metres[self.flat.cells.owners[part]]
        return heights

    def standing(self, points: ArrayLike, metres: ArrayLike | None = None) -> list[list[float]]:
        """Return the longitude, latitude and height of points of the plane. By default they stand on the patches."""
        heights = np.round(self.metres_at(points) if metres is None else np.asarray(metres), 1)
        return np.column_stack([self._degrees(np.reshape(points, (-1, 2))), heights]).tolist()

    def rings(self, parts: np.ndarray) -> list[list[Any]]:
        """Return the rings of each polygon of the plane, in longitude and latitude."""
        rings, part = shapely.get_rings(parts, return_index=True)
        corners = self._degrees(shapely.get_coordinates(rings)).tolist()
        ends = shapely.get_num_coordinates(rings).cumsum().tolist()
        found: list[list[Any]] = [[] for _ in parts]
        for owner, start, end in zip(part.tolist(), [0, *ends], ends, strict=False):
            found[owner].append(corners[start:end])
        return found

    def _degrees(self, points: Points) -> Points:
        return lon_lat(points).round(3 if self.flat.is_grid else 6)


def camera(bounds: Bounds) -> dict[str, float]:
    """Return the tilted view in which a box of the plane fills `FRAME_PX`, as the arguments of a `ViewState`."""
    left, top, right, bottom = bounds
    # Tilting shortens the view from north to south, and brings its south nearer.
    scale = min(FRAME_PX[0] / (right - left), 1.33 * FRAME_PX[1] / (bottom - top))
    lon, lat = lon_lat([(left + right) / 2, top + 0.57 * (bottom - top)]).tolist()
    zoom = float(np.log2(scale * 2 * np.pi * RADIUS / _WORLD_PX))
    return {"longitude": lon, "latitude": lat, "zoom": zoom, "pitch": _PITCH, "bearing": 0}


def as_text(text: str) -> str:
    """Return text that deck.gl shows as it stands, by breaking up its codes with a space of no width.

    It would run a text that begins with "@@" as an expression, and its tooltips read "$&" and the like as patterns.
    """
    return re.sub(r"^(?=@@)|(?<=\$)(?=[$&`'])", "\u200b", text)
