"""From a file's coordinate system to longitude and latitude."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from biocontrol.errors import InputError
from biocontrol.files.reading.table import Table, quoted

if TYPE_CHECKING:
    from pyproj import Transformer

_CODE = re.compile(r"(?:.*\b(EPSG|ESRI)\b.*?[:/ ])?(\d{4,6})(?:\.0)?", re.IGNORECASE)
_DEGREES = re.compile(r"(.*CRS:?84|WGS ?84|NAD ?83)", re.IGNORECASE)
# A definition can name grid files or addresses for PROJ to open.
_REFERS_TO_FILES = re.compile(r"PARAMETERFILE|grids\b|\b(init|file|model)\s*=", re.IGNORECASE)
_REMEDY = "Export it again in WGS 84 (EPSG:4326)."


def to_degrees(name: str, definition: str) -> tuple[Transformer, str]:
    """A transformer from x, y in the system given by a code or by WKT, and a note that names the system."""
    import pyproj

    pyproj.network.set_network_enabled(False)
    definition = definition.strip()
    if _REFERS_TO_FILES.search(definition):
        raise InputError(f"{name} has a coordinate system that refers to other files, which are not opened. {_REMEDY}")
    short = definition if len(definition) < 100 else ""
    try:
        if _DEGREES.fullmatch(short):
            system = pyproj.CRS.from_epsg(4326)
        elif code := _CODE.fullmatch(short):
            system = pyproj.CRS.from_authority((code[1] or "EPSG").upper(), code[2])
        else:
            system = pyproj.CRS.from_wkt(definition)
        if not (system.is_geographic or system.is_projected):
            raise ValueError(definition)
        return pyproj.Transformer.from_crs(system, 4326, always_xy=True), f"Coordinates are in {quoted(system.name)}."
    except (pyproj.exceptions.ProjError, ValueError) as error:
        raise InputError(
            f"{name} has a coordinate system that is not known: {quoted(definition)}. {_REMEDY}"
        ) from error


def in_degrees(table: Table, definition: str | None, missing: str = "declares no coordinate system") -> Table:
    """The table with its shapes in longitude and latitude. With no definition, they must already look like that."""
    import shapely

    if table.geometry is None:
        return table
    if definition is None:
        beyond = np.flatnonzero((np.abs(shapely.bounds(table.geometry)) > 180).any(axis=1))
        if beyond.size:
            raise InputError(
                f"{table.where(beyond[0])}: the coordinates are not longitude and latitude, and the file {missing}. "
                "Export it again with its coordinate system."
            )
        doubt = f"The file {missing}; its coordinates were taken as longitude and latitude."
        return replace(table, doubts=(*table.doubts, doubt))
    transformer, note = to_degrees(table.name, definition)
    shapes = table.geometry.copy()
    with np.errstate(all="ignore"):
        # A long straight edge bends when it is reprojected, so it gets more corners first.
        length = shapely.length(shapes)
        long = np.isfinite(length) & (length > 100_000)
        try:
            shapes[long] = shapely.segmentize(shapes[long], length[long] / 100)
            shapes = shapely.transform(shapes, lambda xy: np.column_stack(transformer.transform(*xy.T.tolist())))
        except shapely.errors.ShapelyError as error:
            raise InputError(f"{table.name} has shapes that do not fit its coordinate system. {_REMEDY}") from error
    return replace(table, geometry=shapes, notes=(*table.notes, note))
