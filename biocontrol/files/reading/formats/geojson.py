"""GeoJSON. Read without GDAL, which would follow a `crs` link to the network."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from biocontrol.errors import InputError
from biocontrol.files.reading.formats.projection import in_degrees
from biocontrol.files.reading.formats.text import find_encoding
from biocontrol.files.reading.table import Table, table_from_features
from biocontrol.files.reading.upload import check_rows


def table(name: str, content: bytes, every_column: bool) -> Table:
    encoding = find_encoding(name, content)
    try:
        document = json.loads(encoding.text(content), strict=False)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: not valid JSON ({error.msg}). Export it again.") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{name} is not valid GeoJSON. Export it again.") from error
    document = _members(document)
    if "geometry" in document:
        features = [document]
    elif "coordinates" in document or "geometries" in document:
        features = [{"geometry": document}]
    elif isinstance(document.get("features"), list) and "spatialreference" not in document:
        check_rows(name, len(document["features"]))
        features = [_members(feature) for feature in document["features"]]
    else:
        # Other JSON may lie beside the data in a zip, so this is no error until nothing else fits.
        return Table(name, (), (), np.zeros(0, dtype=int))
    records = [found if isinstance(found := feature.get("properties"), dict) else {} for feature in features]
    shapes = _shapes([_members(feature.get("geometry")) for feature in features])
    found = encoding.noted(table_from_features(name, fields_of(records), len(records), shapes, every_column))
    if not document.get("crs"):
        return in_degrees(found, "CRS84")
    system = _members(_members(document["crs"]).get("properties"))
    if "name" not in system and "code" not in system:
        raise InputError(f"{name} links to its coordinate system, and links are not followed. Export it in WGS 84.")
    return in_degrees(found, str(system.get("name", system.get("code"))))


def fields_of(records: list[dict[str, Any]]) -> dict[str, Iterator[object]]:
    """Records turned into columns, each made only if it is read."""

    def values(key: str) -> Iterator[object]:
        return (record.get(key) for record in records)

    return {key: values(key) for key in dict.fromkeys(key for record in records for key in record)}


def _members(value: object) -> dict[str, Any]:
    return {key.strip().lower(): item for key, item in value.items()} if isinstance(value, dict) else {}


def _shapes(geometries: list[dict[str, Any]]) -> np.ndarray:
    """shapely[n]; None where a geometry is missing or broken."""
    import shapely

    def as_text(geometry: dict[str, Any]) -> str:
        try:
            return json.dumps(geometry)
        except RecursionError:
            return ""

    texts = np.array([as_text(geometry) for geometry in geometries], dtype=object)
    with np.errstate(all="ignore"):
        return shapely.from_geojson(texts, on_invalid="ignore")
