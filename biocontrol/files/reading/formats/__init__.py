"""File formats. Each is recognised by its content and read into tables; none knows what the columns mean."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath

from biocontrol.errors import InputError
from biocontrol.files.reading.columns import column_key
from biocontrol.files.reading.formats import delimited, geojson, kml, layers, workbook
from biocontrol.files.reading.formats.archive import Archive
from biocontrol.files.reading.formats.text import opening
from biocontrol.files.reading.table import Table, listed, quoted
from biocontrol.files.reading.upload import Upload

_USE = "Save it as CSV, xlsx, GeoJSON, GeoPackage, KML or a zipped shapefile."
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "is an old (.xls) or password-protected Office file. Save it as .xlsx with no password.",
    b"\x00\x00\x27\x0a": "is only one part of a shapefile. Zip the .shp, .shx, .dbf and .prj files together.",
    b"%PDF": f"is a PDF, not a table. {_USE}",
    b"\x1f\x8b": "is packed with gzip. Unpack it first, or use a .zip file.",
}
_IN_A_ZIP = (".csv", ".tsv", ".txt", ".geojson", ".json", ".gpkg", ".kml")
# A GBIF archive holds every record a second time in verbatim.txt.
_DUPLICATES = ("verbatim.txt",)


@dataclass(frozen=True)
class Need:
    """What a reader looks for in a file."""

    fits: Callable[[Table], bool]
    wording: str  # completes "It needs ..."
    every_column: bool = False


@dataclass(frozen=True)
class _Part:
    """A sheet, a layer or a file in a zip; read only if it is asked for."""

    title: str
    load: Callable[[], Table]


def read_table(upload: Upload, need: Need, prefer: str = "") -> Table:
    """The first sheet or layer that fits, starting with one named `prefer`. The others are named in its doubts."""
    parts = sorted(_parts(upload, need.every_column), key=lambda part: column_key(part.title) != prefer)
    table = next(_fitting(upload, parts, need))
    return table if prefer and column_key(table.part) == prefer else _naming_unread([table], parts)[0]


def read_tables(upload: Upload, need: Need, choose: Callable[[list[Table]], list[Table]]) -> list[Table]:
    """Those that `choose` picks among all the sheets or layers that fit."""
    parts = _parts(upload, need.every_column)
    return _naming_unread(choose(list(_fitting(upload, parts, need))), parts)


def _fitting(upload: Upload, parts: list[_Part], need: Need) -> Iterator[Table]:
    headers: tuple[str, ...] = ()
    found = False
    for part in parts:
        table = part.load()
        headers = max(headers, table.headers, key=len)
        if need.fits(table):
            found = True
            notes = (f"Read from {quoted(part.title)}.",) if part.title else ()
            yield replace(table, part=part.title, notes=notes + table.notes)
    if not found:
        has = f"Its columns are {listed(headers)}." if headers else "It has no column names."
        raise InputError(f"{upload.name} needs {need.wording}. {has} Add or rename columns in the header row.")


def _naming_unread(tables: list[Table], parts: list[_Part]) -> list[Table]:
    read = {table.part for table in tables}
    unread = [part.title for part in parts if part.title not in read]
    if not unread:
        return tables
    doubt = f"Not read: {listed(unread)}. To use one of these, save it as a file of its own."
    return [replace(tables[0], doubts=(*tables[0].doubts, doubt)), *tables[1:]]


def _parts(upload: Upload, every_column: bool) -> list[_Part]:
    if not upload.content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _plain_parts(upload.name, upload.content, every_column)
    archive = Archive(upload)
    if workbook.INDEX in archive.names:
        book = workbook.Workbook(archive)
        return [_Part(title, partial(book.table, title, every_column)) for title in book.sheets]
    parts = []
    for member in archive.names:
        path, name = PurePosixPath(member), f"{upload.name} ({quoted(member)})"
        if path.suffix.lower() == ".shp":
            parts.append(_Part(member, partial(layers.shapefile_table, name, archive, member, every_column)))
        elif path.suffix.lower() in _IN_A_ZIP and path.name not in _DUPLICATES:
            inner = _plain_parts(name, archive.read(member), every_column, may_be_empty=True)
            parts += [replace(part, title=f"{member} {part.title}".strip()) for part in inner]
    if not parts:
        raise InputError(f"{upload.name} holds no table or map layer that can be read. Unzip or open it. {_USE}")
    return parts


def _plain_parts(name: str, content: bytes, every_column: bool, may_be_empty: bool = False) -> list[_Part]:
    for mark, problem in _REFUSED.items():
        if content.startswith(mark):
            raise InputError(f"{name} {problem}")
    if content.startswith(b"SQLite format 3\x00"):
        package = layers.GeoPackage(name, content)
        return [_Part(layer, partial(package.table, layer, every_column)) for layer in package.layers]
    start = opening(content)
    if not start and may_be_empty:
        return []
    if not start:
        raise InputError(f"{name} is empty. Save it again, with a header row.")
    read = {"{": geojson.table, "<": kml.table}.get(start, delimited.table)
    return [_Part("", partial(read, name, content, every_column))]
