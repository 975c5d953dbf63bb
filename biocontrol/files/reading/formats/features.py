"""GeoJSON and Esri JSON. GDAL reads the shapes; the attributes stay as they were written."""

import json
import re
from typing import Any

import numpy as np

from biocontrol.errors import InputError
from biocontrol.files.reading.formats import gdal
from biocontrol.files.reading.formats.projection import in_degrees
from biocontrol.files.reading.formats.text import find_encoding
from biocontrol.files.reading.table import Keep, Table, table_from_records
from biocontrol.files.reading.upload import check_rows

_SHAPE_MEMBERS = {"type", "coordinates", "geometries", "x", "y", "points", "paths", "rings"}
_OWN_WORDS = re.compile(
    rf'"({"|".join(_SHAPE_MEMBERS)}|(multi)?(point|linestring|polygon)|geometrycollection)"', re.IGNORECASE
)
_CURVED = {"curverings": "rings", "curvepaths": "paths"}
_GEOJSON = (
    '{"type": "FeatureCollection", "features": [%s]}',
    '{"type": "Feature", "properties": {"n": %d}, "geometry": %s}',
)
_ESRI = (
    '{"geometryType": "esriGeometryPolygon", "fields": [{"name": "n", "type": "esriFieldTypeInteger"}], '
    '"features": [%s]}',
    '{"attributes": {"n": %d}, "geometry": %s}',
)


def table(name: str, content: bytes, keep: Keep) -> Table:
    encoding = find_encoding(name, content)
    try:
        document = _members(json.loads(encoding.text(content), strict=False))
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: not valid JSON ({error.msg}). Export it again.") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{name} is not valid GeoJSON. Export it again.") from error
    if "geometry" in document:
        features = [document]
    elif document.keys() & {"coordinates", "geometries", "rings", "paths"}:
        features = [{"geometry": document}]
    elif isinstance(document.get("features"), list):
        check_rows(name, len(document["features"]))
        features = [_members(feature) for feature in document["features"]]
    else:
        # Other JSON may lie beside the data in a zip, so this is no error until nothing else fits.
        return Table(name, (), (), np.zeros(0, dtype=int))
    esri = bool(document.keys() & {"spatialreference", "geometrytype"}) or any("attributes" in f for f in features[:1])
    attributes = (feature.get("attributes" if esri else "properties") for feature in features)
    records = [record if isinstance(record, dict) else {} for record in attributes]
    whole, each = _ESRI if esri else _GEOJSON
    shapes = [feature.get("geometry") for feature in features]
    curved = esri and any(_members(shape).keys() & _CURVED.keys() for shape in shapes)
    if esri:
        shapes = [_plain_esri(shape) for shape in shapes]
    copy = whole % ",".join(each % (at, _shape_text(shape)) for at, shape in enumerate(shapes))
    found = encoding.noted(table_from_records(name, records, gdal.numbered_shapes(name, copy, len(records), "n"), keep))
    if esri:
        found = found.with_legends(_legends(document.get("fields")))
    if curved:
        found = found.doubting("Curved edges were taken as straight lines between their points.")
    if document.get("exceededtransferlimit") or _members(document.get("properties")).get("exceededtransferlimit"):
        doubt = "The file says that its server holds more records, which were not fetched. Export the whole layer."
        found = found.doubting(doubt)
    return in_degrees(found, _esri_system(document, features) if esri else _geojson_system(name, document))


def _members(value: object) -> dict[str, Any]:
    return {key.strip().lower(): item for key, item in value.items()} if isinstance(value, dict) else {}


def _legends(fields: Any) -> dict[str, dict[str, str]]:
    """Return the label of each coded value, by its column."""
    try:
        domains = {field["name"]: _members(field.get("domain")).get("codedvalues") or () for field in fields}
        return {name: {str(one["code"]): str(one["name"]) for one in coded} for name, coded in domains.items()}
    except (TypeError, KeyError, AttributeError):
        return {}


def _plain_esri(geometry: object) -> object:
    """Return an Esri shape with only x and y, which GDAL can read: no curves, heights or measures."""
    shape = {_CURVED.get(key, key): item for key, item in _members(geometry).items()}
    try:
        for key in shape.keys() & {"rings", "paths"}:
            shape[key] = [[corner[:2] for step in line for corner in _corners(step)] for line in shape[key]]
        if "points" in shape:
            shape["points"] = [corner[:2] for corner in shape["points"]]
    except (TypeError, KeyError, IndexError, ValueError):
        return None
    return shape


def _corners(step: Any) -> list[Any]:
    """Return the points that a step of a line passes through. An arc, "c", gives its end and then its middle."""
    if not isinstance(step, dict):
        return [step]
    ((kind, points),) = step.items()
    return [points[1], points[0]] if kind == "c" else [points[0]]


def _shape_text(geometry: object) -> str:
    """Return a shape as JSON, without its `crs` or any other text that GDAL could take for a link."""

    match geometry:
        case {"type": "Point", "coordinates": [float(x), float(y)]} if abs(x) + abs(y) < 1e9:  # the usual case, quickly
            return f'{{"type": "Point", "coordinates": [{x}, {y}]}}'

    def bare(shape: object) -> dict[str, Any]:
        members = {key: item for key, item in _members(shape).items() if key in _SHAPE_MEMBERS}
        if isinstance(members.get("geometries"), list):
            members["geometries"] = [bare(part) for part in members["geometries"]]
        return members

    try:
        text = json.dumps(bare(geometry))
    except RecursionError:
        return "null"
    return "null" if text == "{}" or '"' in _OWN_WORDS.sub("", text) else text


def _geojson_system(name: str, document: dict[str, Any]) -> str:
    if not document.get("crs"):
        return "CRS84"
    system = _members(_members(document["crs"]).get("properties"))
    if "name" not in system and "code" not in system:
        raise InputError(f"{name} links to its coordinate system, and links are not followed. Export it in WGS 84.")
    return str(system.get("name", system.get("code")))


def _esri_system(document: dict[str, Any], features: list[dict[str, Any]]) -> str | None:
    holders = [document, *(_members(feature.get("geometry")) for feature in features[:1])]
    systems = [_members(holder.get("spatialreference")) for holder in holders]
    return next(
        (str(system[key]) for system in systems for key in ("latestwkid", "wkid", "wkt") if system.get(key)), None
    )
