"""KML placemarks, from every folder. Read without GDAL, so that no link in the file is ever followed."""

from __future__ import annotations

import html
import re
from dataclasses import replace
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element

import numpy as np

from biocontrol.errors import InputError
from biocontrol.files.reading.formats.geojson import fields_of
from biocontrol.files.reading.formats.text import XML_ERRORS, find_encoding, local_name, xml_root
from biocontrol.files.reading.table import Table, table_from_features
from biocontrol.files.reading.upload import check_rows

if TYPE_CHECKING:
    from shapely import Geometry

# ArcGIS writes a layer's attributes as a table of two columns in the description.
_DESCRIBED = re.compile(r"<t[dh][^<>]*>([^<>]*)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>\s*</tr>", re.IGNORECASE)


def table(name: str, content: bytes, every_column: bool) -> Table:
    encoding = find_encoding(name, content)
    try:
        # Once decoded, the text must not declare its old encoding.
        root = xml_root(re.sub(r"\A<\?xml[^>]*>", "", encoding.text(content)))
    except XML_ERRORS as error:
        line = f", line {error.position[0]}" if hasattr(error, "position") else ""
        raise InputError(f"{name}{line}: not valid KML. Save it again as KML, or as CSV.") from error
    if local_name(root) not in ("kml", "Document", "Folder", "Placemark"):
        raise InputError(f"{name} is a web page or XML, but not KML. Save it as CSV, xlsx, GeoJSON or KML.")
    for element in root.iter():
        element.tag = local_name(element)
    marks = list(root.iter("Placemark"))
    check_rows(name, len(marks))
    linked = root.find(".//NetworkLink") is not None
    if linked and not marks:
        raise InputError(f"{name} only links to other files, which are not opened. Save the places themselves as KML.")
    shapes = np.array([_shape(mark) for mark in marks], dtype=object)
    found = table_from_features(name, fields_of([_record(mark) for mark in marks]), len(marks), shapes, every_column)
    doubts = ("Links to other files were not followed.",) if linked else ()
    return encoding.noted(replace(found, row_word="placemark", doubts=doubts))


def _record(mark: Element) -> dict[str, str]:
    described = _DESCRIBED.findall(mark.findtext("description", ""))
    record = {html.unescape(key): html.unescape(value) for key, value in described}
    record.update((item.get("name", ""), item.findtext("value", "")) for item in mark.iter("Data"))
    record.update((item.get("name", ""), item.text or "") for item in mark.iter("SimpleData"))
    own = {"name": mark.findtext("name"), "when": next((item.text for item in mark.iter("when")), None)}
    taken = {key.lower() for key in record}
    return record | {key: text for key, text in own.items() if text and key not in taken}


def _shape(mark: Element) -> Geometry | None:
    import shapely

    try:
        with np.errstate(all="ignore"):
            parts = [shapely.points(_positions(point)[0]) for point in mark.iter("Point")]
            parts += [shapely.linestrings(_positions(line)) for line in mark.iter("LineString")]
            parts += [shapely.linestrings(_positions(ring)) for ring in mark.findall("LinearRing")]
            for polygon in mark.iter("Polygon"):
                outer = polygon.findall("outerBoundaryIs/LinearRing")[0]
                holes = polygon.findall("innerBoundaryIs/LinearRing")
                parts.append(shapely.Polygon(_positions(outer), [_positions(hole) for hole in holes]))
    except (ValueError, IndexError, shapely.errors.ShapelyError):
        return None
    return parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)


def _positions(element: Element) -> list[tuple[float, float]]:
    text = ",".join(piece.strip() for piece in element.findtext("coordinates", "").split(","))
    return [(float(lon), float(lat)) for lon, lat, *_ in (position.split(",") for position in text.split())]
