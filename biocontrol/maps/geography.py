"""The plane that maps are drawn on, and the base map on it.

The plane is Web Mercator, so north is up in every view and map tiles fit it. As on a screen, x runs east and y south.
Its unit is a km at the origin's latitude; `units_per_km` gives the stretch elsewhere.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from biocontrol import landscape
from biocontrol.landscape.grid import EARTH_RADIUS_KM
from biocontrol.landscape.water import Water, load_water

Points = NDArray[np.float64]
Bounds = tuple[float, float, float, float]
"""Left, top, right and bottom."""

ORIGIN = (-78.0, 42.0)  # The middle of the range, so that graphics cards' 32-bit numbers are exact to a few inches.
RADIUS = float(EARTH_RADIUS_KM * np.cos(np.radians(ORIGIN[1])))
EQUATOR_Y = float(RADIUS * np.arcsinh(np.tan(np.radians(ORIGIN[1]))))
_FURTHEST_LATITUDE = 85
_SEA = [(-112, 58), (-20, 58), (-20, 12), (-112, 12), (-112, 58)]  # Beyond it the base map knows nothing.


@dataclass(frozen=True, eq=False)
class Places:
    """Named points, the most important first. A label is a name, perhaps with a comma and its state."""

    labels: list[str]
    points: Points

    def name(self, index: int) -> str:
        return self.labels[index].rsplit(", ", 1)[0]


@dataclass(frozen=True, eq=False)
class BaseMap:
    """The sea, shores, borders and towns that are drawn under every map.

    Rings and lines are [points, 2] each. Water lies within an odd number of the rings `sea` and `shores`.
    """

    sea: Points
    shores: list[Points]
    borders: list[Points]
    counties: list[Points]
    cities: Places  # spread over the range, for wide views
    towns: Places  # the largest first, for close views


def on_screen(lon_lat: ArrayLike) -> Points:
    """Project [..., 2] longitudes and latitudes, in degrees, to [..., 2] points on the plane."""
    lon, lat = np.moveaxis(np.asarray(lon_lat, dtype=float), -1, 0)
    north = np.arcsinh(np.tan(np.radians(np.clip(lat, -_FURTHEST_LATITUDE, _FURTHEST_LATITUDE))))
    return np.stack([RADIUS * np.radians(lon - ORIGIN[0]), EQUATOR_Y - RADIUS * north], axis=-1)


def lon_lat(points: ArrayLike) -> Points:
    """Return the [..., 2] longitudes and latitudes, in degrees, of [..., 2] points on the plane."""
    x, y = np.moveaxis(np.asarray(points, dtype=float), -1, 0)
    return np.stack([ORIGIN[0] + np.degrees(x / RADIUS), np.degrees(np.arctan(np.sinh((EQUATOR_Y - y) / RADIUS)))], -1)


def water_near(box: ArrayLike) -> Water:
    """Return the lakes and the sea in a box of the plane, in longitude and latitude."""
    left, top, right, bottom = np.asarray(box, dtype=float)
    return load_water().near(lon_lat([(left, bottom), (right, top)]))


def units_per_km(y: float) -> float:
    return float(RADIUS / EARTH_RADIUS_KM * np.cosh((EQUATOR_Y - y) / RADIUS))


def bounds_of(west: float, south: float, east: float, north: float) -> Bounds:
    left, top, right, bottom = on_screen([(west, north), (east, south)]).ravel().tolist()
    return left, top, right, bottom


@cache
def base_map() -> BaseMap:
    base, towns = landscape.basemap(), landscape.load().towns
    cities = sorted(base["cities"], key=lambda city: city["rank"])
    return BaseMap(
        sea=on_screen(_SEA),
        shores=_lines(base["land"]) + _lines(base["lakes"]),
        borders=_lines(base["borders"]),
        counties=_lines(base["counties"]),
        cities=Places([city["name"] for city in cities], on_screen([(city["lon"], city["lat"]) for city in cities])),
        towns=Places(towns["label"].tolist(), on_screen(towns[["lon", "lat"]])),
    )


def _lines(geometry: dict[str, Any]) -> list[Points]:
    """Return the lines of a GeoJSON geometry, and the rings of its polygons."""
    match geometry["type"]:
        case "GeometryCollection":
            return [line for part in geometry["geometries"] for line in _lines(part)]
        case "MultiPolygon":
            lines = [ring for polygon in geometry["coordinates"] for ring in polygon]
        case "Polygon" | "MultiLineString":
            lines = geometry["coordinates"]
        case "LineString":
            lines = [geometry["coordinates"]]
        case _:
            return []
    corners = on_screen([corner for line in lines for corner in line])
    return np.split(corners, np.cumsum([len(line) for line in lines])[:-1])
