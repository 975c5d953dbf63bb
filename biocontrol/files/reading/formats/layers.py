"""GeoPackages and shapefiles: the only formats that reach GDAL.

GDAL picks its driver from a file's content and opens whatever that content refers to. So it gets only bytes whose
signature has been checked, under names of ours, in a zip in memory that holds nothing else.
"""

import re
import sqlite3
import threading
import warnings
from contextlib import closing
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from biocontrol.errors import InputError
from biocontrol.files.reading.formats.archive import Archive
from biocontrol.files.reading.formats.projection import in_degrees
from biocontrol.files.reading.formats.text import decodes
from biocontrol.files.reading.table import Table, quoted, table_from_features
from biocontrol.files.reading.upload import check_rows, zipped

_SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
_SPATIAL_INDEX = re.compile(r'CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree ?\([\w ,]+\)', re.IGNORECASE)
_WARNINGS_LOCK = threading.Lock()  # the warnings filter belongs to the whole process


class GeoPackage:
    def __init__(self, name: str, content: bytes) -> None:
        self._name = name
        # Bytes 18 and 19 ask for a write-ahead log beside the file, which a database in memory cannot have.
        self._content = content[:18] + b"\x01\x01" + content[20:]
        if content[68:70] != b"GP":
            raise InputError(f"{name} is a database, but not a GeoPackage. Export the layer as a GeoPackage.")
        try:
            with closing(sqlite3.connect(":memory:")) as database:
                database.deserialize(self._content)
                self.layers = self._stored_layers(database)
        except (sqlite3.Error, UnicodeError, MemoryError) as error:
            raise _damaged(name) from error
        if not self.layers:
            raise InputError(f"{name} holds no stored points, shapes or tables. Export the layer itself.")

    def _stored_layers(self, database: sqlite3.Connection) -> dict[str, int]:
        """Rows by layer. Views are left alone and virtual tables refused: they run queries and open other files."""
        database.execute("PRAGMA trusted_schema = OFF")
        stored = set()
        for kind, title, page, sql in database.execute("SELECT type, name, rootpage, sql FROM sqlite_master"):
            virtual = kind == "table" and not page and not _SPATIAL_INDEX.fullmatch(str(sql))
            if virtual or (kind == "view" and str(title).lower().startswith(("gpkg", "rtree"))):
                raise InputError(f"{self._name} has tables that draw on other sources. Export the layer on its own.")
            if kind == "table" and page:
                stored.add(title)
        query = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes') ORDER BY rowid"
        titles = [title for (title,) in database.execute(query) if isinstance(title, str) and title in stored]
        count = 'SELECT count(*) FROM "{}"'
        return {title: database.execute(count.format(title.replace('"', '""'))).fetchone()[0] for title in titles}

    def table(self, layer: str, every_column: bool) -> Table:
        name = f"{self._name} (layer {quoted(layer)})"
        check_rows(name, self.layers[layer])
        fields, count, shapes, system = _read(name, {"data.gpkg": self._content}, layer=layer)
        declared = None if system is None or "undefined" in system[:60].lower() else system
        return in_degrees(table_from_features(name, fields, count, shapes, every_column), declared)


def shapefile_table(name: str, archive: Archive, member: str, every_column: bool) -> Table:
    stem = member[: -len(".shp")].lower()
    beside = {PurePosixPath(other).suffix.lower(): other for other in archive.names if other[:-4].lower() == stem}
    if ".shx" not in beside:
        raise InputError(f"{name} lacks its .shx file. Keep the .shp, .shx, .dbf and .prj files together.")
    files = {f"data{suffix}": archive.read(beside[suffix]) for suffix in (".shp", ".shx", ".dbf") if suffix in beside}
    if not (files["data.shp"].startswith(_SHAPEFILE_MARK) and files["data.shx"].startswith(_SHAPEFILE_MARK)):
        raise _damaged(name)
    features = (len(files["data.shx"]) - 100) // 8
    check_rows(name, features)
    records = files.get("data.dbf")
    # GDAL goes on without a word when the table is shorter than the shapes or cannot be opened.
    if records is not None and not _is_whole(records, features):
        raise _damaged(name)

    def beside_text(suffix: str) -> str:
        return archive.read(beside[suffix]).decode("utf-8-sig", "replace").strip() if suffix in beside else ""

    encoding = _table_encoding(beside_text(".cpg"), records or b"")

    def recoded(value: Any) -> Any:
        if isinstance(value, str) and not value.isascii():
            return value.encode("latin-1", "replace").decode(encoding, "replace")
        return value

    # Latin-1 passes every byte through, whichever code pages this build of GDAL knows.
    fields, count, shapes, _ = _read(name, files, encoding="ISO-8859-1")
    fields = {recoded(header): map(recoded, values) for header, values in fields.items()}
    found = table_from_features(name, fields, count, shapes, every_column)
    found = replace(found, notes=(f"The text was read as {encoding}.",))
    return in_degrees(found, beside_text(".prj") or None, missing="has no .prj file")


def _is_whole(dbf: bytes, features: int) -> bool:
    count, header, record = (int.from_bytes(dbf[start:end], "little") for start, end in ((4, 8), (8, 10), (10, 12)))
    return count == features and len(dbf) >= max(32, header + count * record)


def _table_encoding(declared: str, dbf: bytes) -> str:
    page = re.fullmatch(r"(?:ANSI |OEM )?(\d{3,5})", declared)
    codec = f"cp{page[1]}" if page else declared
    if re.fullmatch(r"(?i)(utf-?8|cp\d+|windows-\d+|iso[-_]?8859[-_]\d+|latin-?1)", codec) and decodes(b"", codec):
        return codec
    return "UTF-8" if decodes(dbf[int.from_bytes(dbf[8:10], "little") :], "utf-8") else "Windows-1252"


def _read(name: str, files: dict[str, bytes], **options: str) -> tuple[dict[str, Any], int, Any, str | None]:
    """Fields by name, the number of features, their shapes (or None), and the coordinate system (or None)."""
    import shapely
    from pyogrio import raw

    with _WARNINGS_LOCK, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a shape that cannot be read comes back as None, and its row is reported
        try:
            meta, ids, wkb, values = raw.read(
                zipped(files), force_2d=True, return_fids=True, datetime_as_string=True, **options
            )
            shapes = None if wkb is None else shapely.from_wkb(wkb, on_invalid="ignore")
        except Exception as error:  # pyogrio lets GDAL's, numpy's and the codecs' own errors through
            raise _damaged(name) from error
    fields = {str(header): _plain(column) for header, column in zip(meta["fields"], values, strict=True)}
    return fields, len(ids), shapes, meta["crs"]


def _plain(column: np.ndarray) -> list[object]:
    """Python values. Single-precision numbers go through text, so that 0.1 stays 0.1."""
    return (column.astype(str).astype(float) if column.dtype == np.float32 else column).tolist()


def _damaged(name: str) -> InputError:
    return InputError(f"{name} is damaged or incomplete. Export it again from your GIS.")
