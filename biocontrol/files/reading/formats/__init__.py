"""File formats. Each is recognised by its content and read into tables; none knows what the columns mean."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath

from biocontrol.errors import InputError
from biocontrol.files.reading.formats import delimited, features, layers, markup, workbook
from biocontrol.files.reading.formats.archive import Archive
from biocontrol.files.reading.formats.text import opening
from biocontrol.files.reading.table import Keep, Table, quoted
from biocontrol.files.reading.upload import LOG, Upload, with_log

_USE = "Save it as CSV, xlsx, GeoJSON, GeoPackage, KML, GPX, a shapefile, or a zipped geodatabase."
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "is an old (.xls) or password-protected Office file. Save it as .xlsx with no password.",
    b"\x00\x00\x27\x0a": "is only one part of a shapefile. Choose the .shp, .shx, .dbf and .prj files together.",
    b"%PDF": f"is a PDF, not a table. {_USE}",
    b"\x1f\x8b": "is packed with gzip. Unpack it first, or use a .zip file.",
}
_IN_A_ZIP = (".csv", ".tsv", ".txt", ".geojson", ".json", ".gpkg", ".kml", ".gpx")
# A GBIF archive holds every record a second time in verbatim.txt.
_DUPLICATES = ("verbatim.txt",)


@dataclass(frozen=True)
class SheetOrLayer:
    """A sheet, a layer or a file in a zip, which is read only when `load` is called."""

    title: str
    load: Callable[[], Table]
    is_folder: bool = False  # A folder of a KML file is read alone only if it is chosen.


def parts_of(upload: Upload, keep: Keep) -> list[SheetOrLayer]:
    if not upload.content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _plain_parts(upload.name, upload.content, keep)
    archive = Archive(upload)
    if workbook.INDEX in archive.names:
        book = workbook.Workbook(archive)
        return [SheetOrLayer(title, partial(book.table, title, keep)) for title in book.sheets]
    if {"content.xml", "mimetype"} <= set(archive.names) or "Index/Document.iwa" in archive.names:
        raise InputError(f"{upload.name} is an OpenDocument or Numbers file. Save it as xlsx (Excel), and add that.")
    parts = []
    for member in archive.names:
        path, name = PurePosixPath(member), f"{upload.name} ({quoted(member)})"
        if path.suffix.lower() == ".shp":
            parts.append(SheetOrLayer(member, partial(layers.shapefile_table, name, archive, member, keep)))
        elif path.name == layers.GEODATABASE_CATALOG:
            database = layers.Geodatabase(archive, member)
            parts += [SheetOrLayer(layer, partial(database.table, layer, keep)) for layer in database.layers]
        elif path.suffix.lower() in _IN_A_ZIP and path.name not in _DUPLICATES:
            content = archive.read(member)
            if member + LOG in archive.names:
                content = with_log(name, content, archive.read(member + LOG))
            inner = _plain_parts(name, content, keep, may_be_empty=True)
            parts += [replace(part, title=f"{member} {part.title}".strip()) for part in inner]
    if not parts:
        raise InputError(f"{upload.name} holds no table or map layer that can be read. Unzip or open it. {_USE}")
    return parts


def _plain_parts(name: str, content: bytes, keep: Keep, may_be_empty: bool = False) -> list[SheetOrLayer]:
    for mark, problem in _REFUSED.items():
        if content.startswith(mark):
            raise InputError(f"{name} {problem}")
    if content.startswith(b"SQLite format 3\x00"):
        package = layers.GeoPackage(name, content)
        return [SheetOrLayer(layer, partial(package.table, layer, keep)) for layer in package.layers]
    start = opening(content)
    if not start and may_be_empty:
        return []
    if not start:
        raise InputError(f"{name} is empty. Save it again, with a header row.")
    if start == "<":
        found = markup.layers(name, content, keep)
        return [SheetOrLayer(title, load, is_folder=bool(title) and "" in found) for title, load in found.items()]
    read = features.table if start == "{" else delimited.table
    return [SheetOrLayer("", partial(read, name, content, keep))]
