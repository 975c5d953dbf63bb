"""The preserves' outlines on a plane, where areas and distances can be measured."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
import shapely
from numpy.typing import ArrayLike

from biocontrol.landscape.grid import ACRES_PER_KM2

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

M2_PER_ACRE = 1e6 / ACRES_PER_KM2
ASSUMED_ACRES = 100.0
_DEGREES = "EPSG:4326"


@dataclass(frozen=True, eq=False)
class Plane:
    """An equal-area plane around the land, in metres."""

    system: "CRS | str"

    @cached_property
    def _projection(self) -> "Transformer":
        from pyproj import Transformer

        return Transformer.from_crs(_DEGREES, self.system, always_xy=True)

    def from_degrees(self, shapes: np.ndarray) -> np.ndarray:
        return self._moved(shapes, "FORWARD")

    def to_degrees(self, shapes: np.ndarray) -> np.ndarray:
        return self._moved(shapes, "INVERSE")

    def _moved(self, shapes: np.ndarray, direction: str) -> np.ndarray:
        def move(corners: np.ndarray) -> np.ndarray:
            x, y = corners[:, 0].tolist(), corners[:, 1].tolist()
            return np.column_stack(self._projection.transform(x, y, direction=direction))

        return shapely.transform(np.array(shapes, object), move)

    def points(self, lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
        return self.from_degrees(shapely.points(*(np.atleast_1d(np.asarray(one, float)) for one in (lon, lat))))

    def from_wkt(self, texts: list[str]) -> np.ndarray:
        """Return valid shapes in metres, from WKT in longitude and latitude."""
        shapes = self.from_degrees(shapely.from_wkt(np.array(texts, object)))
        return shapely.make_valid(shapes, method="structure", keep_collapsed=False)


@dataclass(frozen=True, eq=False)
class Outlines:
    """The preserves as shapes. Where they overlap, the smaller keeps the land.

    `whole` holds each preserve as it was drawn, and `own` holds the land that it keeps, which may be empty.
    `degrees` is `own` in longitude and latitude.
    """

    plane: Plane
    whole: np.ndarray
    own: np.ndarray
    degrees: np.ndarray

    @property
    def acres(self) -> np.ndarray:
        return shapely.area(self.own) / M2_PER_ACRE

    def holds(self, lon: float, lat: float) -> bool:
        return bool(shapely.intersects_xy(self.degrees, lon, lat).any())


@lru_cache(maxsize=8)
def outlines_of(drawn: tuple[tuple[str, float | None], ...]) -> Outlines:
    """Return the outlines of the preserves, each of which is given as its WKT, and its acres if it is a point."""
    texts = [shape for shape, _ in drawn]
    lon, lat = np.median(shapely.bounds(shapely.from_wkt(texts))[:, :2], axis=0).round() if drawn else (0, 0)
    plane = Plane(f"+proj=laea +lon_0={lon} +lat_0={lat} +datum=WGS84 +units=m")
    whole = plane.from_wkt(texts)
    for number in np.flatnonzero(is_point(whole)):
        whole[number] = disc(whole[number], drawn[number][1] or ASSUMED_ACRES)
    own = without_overlaps(whole, shapely.area(whole), np.ones(len(whole), bool))
    return Outlines(plane, whole, own, plane.to_degrees(own))


def is_point(shapes: np.ndarray) -> np.ndarray:
    return shapely.get_type_id(shapes) == shapely.GeometryType.POINT


def disc(centre: shapely.Point, acres: float) -> shapely.Polygon:
    return centre.buffer(math.sqrt(acres * M2_PER_ACRE / centre.buffer(1).area))


def without_overlaps(shapes: np.ndarray, sizes: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Return the shapes, with the land under any shape of a smaller size taken out of each that is `wanted`."""
    own, rank = shapes.copy(), np.argsort(np.argsort(sizes, kind="stable"))
    first, second = shapely.STRtree(shapes).query(shapes[wanted], predicate="intersects")
    first = np.flatnonzero(wanted)[first]
    first, second = first[rank[second] < rank[first]], second[rank[second] < rank[first]]
    for number in np.unique(first):
        own[number] = shapes[number].difference(shapely.union_all(shapes[second[first == number]]))
    return own


def nearest_within(shapes: shapely.STRtree, points: np.ndarray, metres: float) -> np.ndarray:
    """Return the number of the shape that holds each point, or else of the nearest within that distance, or -1."""
    found = np.full(len(points), -1)
    if len(points):
        asked, shape = shapes.query_nearest(points, max_distance=metres, all_matches=False)
        found[asked] = shape
    return found
