"""The longitude and latitude of each row, from its shape or its columns."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from biocontrol.files.reading import cells
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.formats.projection import in_degrees
from biocontrol.files.reading.ledger import Fault, Ledger
from biocontrol.files.reading.table import NOTHING, Column, Table

_SIMPLE_WKT = re.compile(r"(?:SRID=4326;)?((?:POINT|POLYGON|LINES|MULTIP|MULTIL).*)", re.IGNORECASE | re.DOTALL)

NO_POINT = Fault("no location", "Give a longitude and a latitude.")
BAD_COORDINATES = Fault(
    "longitude or latitude missing or not understood", "Give both in degrees, such as -76.5 and 42.4.", True
)
NAME_A_TOWN = (
    'Name a town near the land, so that the coordinate system can be found (in a scenario file, near = "Ithaca, NY"), '
    'or give the system\'s code (crs = "EPSG:26918", or in a column named epsg).'
)
NOT_DEGREES = Fault(
    "coordinates are not degrees",
    NAME_A_TOWN,
    True,
)
BAD_SHAPE = Fault("shape not understood", "Repair it in your GIS and export it again.", True)
NO_AREA = Fault("an outline with no area, whose corners lie on one line", "Draw it again in your GIS.", True)
SWAPPED = Fault("latitude and longitude look swapped", "Here longitude is near -76 and latitude near 42.", True)
LOST_MINUS = Fault("longitude seems to have lost its minus sign", "West is negative, such as -76.5.", True)


@dataclass(frozen=True, eq=False)
class Points:
    lon: np.ndarray  # float[rows], NaN where a row has no location
    lat: np.ndarray
    shapes: np.ndarray  # shapely[rows] where a row is more than one point (lon and lat are then inside it), else None
    repaired: np.ndarray  # bool[rows]: an outline that was not valid

    @property
    def given(self) -> np.ndarray:
        return np.isfinite(self.lon) & np.isfinite(self.lat)

    def shown(self, rows: np.ndarray) -> list[Column]:
        """Return the coordinates of the first of `rows`, for a message."""
        columns = [Column(header, np.full(len(rows), "", dtype=object)) for header in ("longitude", "latitude")]
        for at in np.flatnonzero(rows)[:1]:
            columns[0].cells[at], columns[1].cells[at] = f"{self.lon[at]:.10g}", f"{self.lat[at]:.10g}"
        return columns


def has_points(table: Table) -> bool:
    paired = table.has("position") or (table.has("lon") and table.has("lat"))
    return paired or table.geometry is not None or table.has("wkt")


def lacks_points(table: Table, wording: str = "the columns lon and lat, or map shapes") -> list[str]:
    if has_points(table):
        return []
    return ["a latitude column" if table.has("lon") else "a longitude column" if table.has("lat") else wording]


def read_points(ledger: Ledger, wanted: np.ndarray, check: Callable[[np.ndarray], None] = lambda _: None) -> Points:
    """Return the locations of the `wanted` rows, from a shape or else from columns, and reject unreadable ones.

    `check` sees the shapes before any work is done on them, and may refuse the file.
    """
    count = len(ledger.table)
    points = Points(np.full(count, np.nan), np.full(count, np.nan), np.full(count, None), np.full(count, False))
    _from_shapes(ledger, wanted & ledger.live, points, check)
    _from_columns(ledger, wanted & ledger.live & ~points.given, points)
    _from_positions(ledger, wanted & ledger.live & ~points.given, points)
    beyond = ledger.live & ((np.abs(points.lon) > 180) | (np.abs(points.lat) > 90))
    swapped = beyond & (np.abs(points.lon) <= 90) & (np.abs(points.lat) <= 180)
    ledger.reject(swapped, SWAPPED, *points.shown(swapped))
    ledger.reject(beyond, NOT_DEGREES, *points.shown(beyond & ledger.live))
    return points


def reject_slips(ledger: Ledger, points: Points, among: np.ndarray | bool = True) -> None:
    """Reject rows that a swap of the coordinates, or a minus sign, would put in eastern North America."""

    def in_the_east(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        return (lon >= -105) & (lon <= -50) & (lat >= 24) & (lat <= 56)

    for rows, fault in (
        (in_the_east(-np.abs(points.lat), points.lon), SWAPPED),
        (in_the_east(-points.lon, points.lat), LOST_MINUS),
    ):
        rows = rows & among & ledger.live
        ledger.reject(rows, fault, *points.shown(rows))


def reject_astray(ledger: Ledger, points: Points, astray: np.ndarray, otherwise: Fault) -> None:
    """Reject rows that lie in the wrong place, naming the slip where there is one."""
    reject_slips(ledger, points, astray)
    ledger.reject(astray, otherwise, *points.shown(astray & ledger.live))


def _from_shapes(ledger: Ledger, wanted: np.ndarray, points: Points, check: Callable[[np.ndarray], None]) -> None:
    table = ledger.table
    if not wanted.any() or (table.geometry is None and not table.has("wkt")):
        return
    import shapely

    shapes = _from_wkt(ledger, wanted) if table.geometry is None else table.geometry
    corners, owners = shapely.get_coordinates(shapes, return_index=True)
    broken = np.isin(np.arange(len(table)), owners[~(np.abs(corners) < 1e9).all(axis=1)])
    ledger.reject(wanted & broken, BAD_SHAPE)
    present = wanted & ledger.live & (shapely.get_num_coordinates(shapes) > 0)
    wider = present & (shapely.get_type_id(shapes) != shapely.GeometryType.POINT)
    inside = shapes.copy()
    inside[~present] = None
    check(inside)
    points.shapes[wider] = shapes[wider]
    for at in np.flatnonzero(wider & ~shapely.is_valid(inside)):
        points.shapes[at], points.repaired[at] = _repaired(shapes[at]), shapely.get_dimensions(shapes[at]) == 2
    inside[wider] = shapely.point_on_surface(points.shapes[wider])
    points.lon[:], points.lat[:] = shapely.bounds(inside).T[:2].round(9)  # as finely as a geodatabase stores them
    ledger.reject(wider & shapely.is_empty(points.shapes), NO_AREA)
    ledger.reject(present & ~points.given, BAD_SHAPE)


def _repaired(shape: object) -> object:
    import shapely

    try:
        return shapely.make_valid(shape, method="structure")
    except shapely.errors.ShapelyError:
        return None


def parsed_wkt(given: np.ndarray) -> np.ndarray:
    """Return the shape that each text describes, or None."""
    import shapely

    # Curves are beyond shapely, and collections can nest without end.
    texts = cells.each(given, lambda text: found[1] if (found := _SIMPLE_WKT.fullmatch(text)) else "", object)
    with np.errstate(all="ignore"):
        return shapely.from_wkt(texts, on_invalid="fix")


def _from_wkt(ledger: Ledger, wanted: np.ndarray) -> np.ndarray:
    import shapely

    column = ledger.table.column("wkt")
    shapes = parsed_wkt(np.where(wanted, column.cells, ""))
    if not shapely.is_geometry(shapes).any():
        return shapes
    systems = _systems(ledger.table, (np.abs(shapely.bounds(shapes)) > 180).any(axis=1))
    for system in dict.fromkeys(systems.cells[wanted & systems.filled]):
        rows = systems.cells == system
        shapes[rows] = _unprojected(ledger, shapes[rows], system)
    return shapes


def _systems(table: Table, projected: np.ndarray | bool = True) -> Column:
    """Return each row's coordinate system: its own, or else the user's if the row is `projected`."""
    column = table.column("crs")
    stated = cells.each(column.cells, lambda text: cells.utm_system(text) or text, object)
    old = _on_nad27(table)
    stated[old] = cells.each(column.cells[old], lambda text: cells.utm_system(text, "NAD27") or text, object)
    return Column(column.header, np.where(~column.filled & projected, table.system, stated))


def _on_nad27(table: Table) -> np.ndarray:
    """Mark in bool[rows] those on the datum of 1927. The later ones agree to within a metre or two."""
    return cells.each(table.column("datum").cells, say.datum, object) == "NAD27"


def _unprojected(ledger: Ledger, shapes: np.ndarray, system: str) -> np.ndarray | None:
    moved = in_degrees(replace(ledger.table, geometry=shapes, notes=()), system)
    ledger.notes += moved.notes
    return moved.geometry


def _from_positions(ledger: Ledger, wanted: np.ndarray, points: Points) -> None:
    column = ledger.table.column("position")
    if (wanted := wanted & column.filled).any():
        pairs = cells.each(column.cells[wanted], lambda text: cells.position(text) or (np.nan, np.nan))
        points.lon[wanted], points.lat[wanted] = pairs.T
        ledger.reject(wanted & ~points.given, BAD_COORDINATES, column)


def _from_columns(ledger: Ledger, wanted: np.ndarray, points: Points) -> None:
    table = ledger.table
    if not (wanted.any() and table.has("lon") and table.has("lat")):
        return
    lon, lat = table.column("lon"), table.column("lat")
    points.lon[wanted], points.lat[wanted] = cells.coordinates(lon.cells[wanted], lat.cells[wanted])
    unread = wanted & ~points.given
    unread[unread] = [
        not {x.lower(), y.lower()} <= NOTHING for x, y in zip(lon.cells[unread], lat.cells[unread], strict=True)
    ]
    ledger.reject(unread, BAD_COORDINATES, lon, lat)
    # Coordinates that already are degrees stay so: a column of systems then describes others, or a shape now gone.
    projected = (np.abs(points.lon) > 180) | (np.abs(points.lat) > 180)
    systems = np.where(projected, _systems(table).cells, np.where(_on_nad27(table) & points.given, "EPSG:4267", ""))
    if table.has("datum"):
        datum = table.column("datum")
        ledger.not_understood(datum, wanted & ~cells.each(datum.cells, say.datum, bool), "It was taken as NAD83.")
    for system in filter(None, dict.fromkeys(systems[wanted])):
        import shapely

        rows = wanted & (systems == system)
        moved = _unprojected(ledger, shapely.points(points.lon[rows], points.lat[rows]), system)
        points.lon[rows], points.lat[rows] = shapely.bounds(moved).T[:2]
        ledger.reject(rows & ~points.given, NOT_DEGREES, lon, lat)
