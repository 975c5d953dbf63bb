"""GeoPackages, shapefiles and file geodatabases: what is checked before GDAL reads them."""

from __future__ import annotations

import re
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

import numpy as np

from biocontrol.errors import InputError
from biocontrol.files.reading.formats import gdal
from biocontrol.files.reading.formats.archive import Archive
from biocontrol.files.reading.formats.projection import in_degrees
from biocontrol.files.reading.formats.text import decodes
from biocontrol.files.reading.table import Keep, Table, quoted, table_from_features
from biocontrol.files.reading.upload import MAX_ROWS, check_rows, zipped

if TYPE_CHECKING:
    import pandas as pd

GEODATABASE_CATALOG = "a00000001.gdbtable"
_GEODATABASE_TABLE = re.compile(r"a[0-9a-f]{8}\.gdbtabl[ex]")
_SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
_SPATIAL_INDEX = re.compile(r'CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree ?\([\w ,]+\)', re.IGNORECASE)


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
                self._legends = _legends(database)
        except (sqlite3.Error, UnicodeError, MemoryError) as error:
            raise gdal.damaged(name) from error
        if not self.layers:
            raise InputError(f"{name} holds no stored points, shapes or tables. Export the layer itself.")

    def _stored_layers(self, database: sqlite3.Connection) -> dict[str, int]:
        """Return the number of rows in each stored layer.

        Views are ignored and virtual tables refused, since they run queries and open other files.
        """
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

    def table(self, layer: str, keep: Keep) -> Table:
        name = f"{self._name} (layer {quoted(layer)})"
        check_rows(name, self.layers[layer])
        return _declared(name, gdal.frame(name, zipped({"data.gpkg": self._content}), layer=layer), keep).with_legends(
            self._legends.get(layer, {})
        )


def _legends(database: sqlite3.Connection) -> dict[str, dict[str, dict[str, str]]]:
    """Return the label of each coded value, by its layer and its column."""
    stored = {title for (title,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
    if not stored >= {"gpkg_data_columns", "gpkg_data_column_constraints"}:
        return {}
    labels: dict[str, dict[str, str]] = {}
    query = (
        "SELECT constraint_name, value, description FROM gpkg_data_column_constraints WHERE constraint_type = 'enum'"
    )
    for domain, code, label in database.execute(query):
        if label:
            labels.setdefault(domain, {})[str(code)] = str(label)
    found: dict[str, dict[str, dict[str, str]]] = {}
    for layer, column, domain in database.execute(
        "SELECT table_name, column_name, constraint_name FROM gpkg_data_columns"
    ):
        found.setdefault(layer, {})[column] = labels.get(domain, {})
    return found


class Geodatabase:
    """A file geodatabase in a zip. GDAL knows one only by the name of its folder, so its tables are put in one."""

    def __init__(self, archive: Archive, catalog: str) -> None:
        self._archive = archive
        self._members = [
            member
            for member in map(PurePosixPath, archive.names)
            if member.parent == PurePosixPath(catalog).parent and _GEODATABASE_TABLE.fullmatch(member.name)
        ]
        with self._unpacked() as folder:
            self.layers = gdal.layer_names(archive.name, folder)

    @contextmanager
    def _unpacked(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch) / "data.gdb"
            folder.mkdir()
            for member in self._members:
                (folder / member.name).write_bytes(self._archive.read(str(member)))
            yield folder

    def table(self, layer: str, keep: Keep) -> Table:
        name = f"{self._archive.name} (layer {quoted(layer)})"
        with self._unpacked() as folder:
            return _declared(name, gdal.frame(name, folder, layer=layer, max_features=MAX_ROWS + 1), keep)


def shapefile_table(name: str, archive: Archive, member: str, keep: Keep) -> Table:
    stem = member[: -len(".shp")].lower()
    beside = {PurePosixPath(other).suffix.lower(): other for other in archive.names if other[:-4].lower() == stem}
    if ".shx" not in beside:
        raise InputError(f"{name} lacks its .shx file. Keep the .shp, .shx, .dbf and .prj files together.")
    files = {f"data{suffix}": archive.read(beside[suffix]) for suffix in (".shp", ".shx", ".dbf") if suffix in beside}
    if not (files["data.shp"].startswith(_SHAPEFILE_MARK) and files["data.shx"].startswith(_SHAPEFILE_MARK)):
        raise gdal.damaged(name)
    features = (len(files["data.shx"]) - 100) // 8
    check_rows(name, features)
    records = files.get("data.dbf")
    # GDAL goes on without a word when the table is shorter than the shapes or cannot be opened.
    if records is not None and not _is_whole(records, features):
        raise gdal.damaged(name)

    def beside_text(suffix: str) -> str:
        return archive.read(beside[suffix]).decode("utf-8-sig", "replace").strip() if suffix in beside else ""

    encoding = _table_encoding(beside_text(".cpg"), records or b"")

    def recoded(value: Any) -> Any:
        if isinstance(value, str) and not value.isascii():
            return value.encode("latin-1", "replace").decode(encoding, "replace")
        return value

    # Latin-1 passes every byte through, whichever code pages this build of GDAL knows.
    found = _table(name, gdal.frame(name, zipped(files), encoding="ISO-8859-1"), keep, recoded)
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


def _declared(name: str, frame: pd.DataFrame, keep: Keep) -> Table:
    system = getattr(frame, "crs", None)
    known = system is not None and "undefined" not in system.name.lower()
    return in_degrees(_table(name, frame, keep), system.srs if system and known else None)


def _table(name: str, frame: pd.DataFrame, keep: Keep, recoded: Callable[[Any], Any] = lambda value: value) -> Table:
    def values(column: pd.Series) -> Iterator[object]:
        # Single-precision numbers go through text, so that 0.1 stays 0.1.
        plain = column.to_numpy().astype(str).astype(float) if column.dtype == np.float32 else column
        yield from map(recoded, plain.tolist())

    fields = {recoded(header): values(column) for header, column in frame.items() if column.dtype.name != "geometry"}
    shapes = frame.geometry.to_numpy() if len(fields) < frame.shape[1] and hasattr(frame, "crs") else None
    return table_from_features(name, fields, len(frame), shapes, keep)
