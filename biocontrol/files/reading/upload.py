"""A user's file as a name and bytes, and the limits on its size."""

from __future__ import annotations

import io
import os
import sqlite3
import tempfile
import zipfile
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from biocontrol.errors import InputError

MEGABYTE = 1024 * 1024
MAX_UPLOAD_BYTES = 50 * MEGABYTE
MAX_UNPACKED_BYTES = 500 * MEGABYTE
MAX_ROWS = 1_000_000
MAX_CELLS = 30_000_000
EXTENSIONS = ("csv", "tsv", "txt", "xlsx", "geojson", "json", "gpkg", "zip", "kml", "kmz", "gpx")
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
LOG = "-wal"
"""The latest edits to a GeoPackage may be in a file beside it, whose name has this added."""
SMALLER = "Export only the species, area and columns that you need."


@dataclass(frozen=True)
class Upload:
    """A file's content, with the name that messages call it by. The content decides its format, not the name."""

    name: str
    content: bytes = field(repr=False)

    def __post_init__(self) -> None:
        _check_size(self.name, len(self.content))

    @classmethod
    def from_path(cls, path: str | os.PathLike[str]) -> Upload:
        """Read a file from disk. A shapefile or a GeoPackage comes with its other parts, which lie beside it."""
        path = Path(path)
        try:
            if path.is_dir():
                remedy = "Zip it" if path.suffix.lower() == ".gdb" else "Give the path of a file in it"
                raise InputError(f"{path} is a folder. {remedy}.")
            if not path.is_file():
                raise InputError(f"{path}: there is no such file. Check the name and the folder.")
            parts = [path]
            if path.suffix.lower() in (".shp", ".gpkg"):
                parts = [
                    one
                    for one in sorted(path.parent.iterdir())
                    if belong_together(one.name, path.name) and one.is_file()
                ]
            _check_size(path.name, sum(part.stat().st_size for part in parts))
            if len(parts) == 1 and path.suffix.lower() != ".shp":
                return cls(path.name, path.read_bytes())
            return cls.from_parts({part.name: part.read_bytes() for part in parts})
        except OSError as error:
            raise InputError(
                f"{path} cannot be opened ({error.strerror}). Close it in other programs, and check its permissions."
            ) from error

    @classmethod
    def from_parts(cls, parts: Mapping[str, bytes]) -> Upload:
        """Make one file of the parts of a shapefile, or of a GeoPackage and its log. They are given by their names."""
        name = next((name for name in parts if name.lower().endswith((".shp", ".gpkg"))), None)
        if name is None:
            raise InputError(f"{', '.join(parts)}: the main file is missing. Choose the .shp or .gpkg file too.")
        if name.lower().endswith(".shp"):
            return cls(f"{name[:-4]}.zip", zipped(dict(sorted(parts.items()))))
        return cls(name, with_log(name, parts[name], parts.get(name + LOG, b"")))


def belong_together(first: str, second: str) -> bool:
    """Say whether two files are one, or parts of one shapefile or GeoPackage, by their names."""

    def whole(name: str) -> str:
        return f"{name[:-4]}.shp" if name.endswith(SHAPEFILE_PARTS) else name.removesuffix(LOG)

    return whole(first.lower()) == whole(second.lower())


def with_log(name: str, database: bytes, log: bytes) -> bytes:
    """Return a GeoPackage with the edits that are still in its write-ahead log."""
    if not log:
        return database
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "data.gpkg"
            path.write_bytes(database)
            path.with_name(path.name + LOG).write_bytes(log)
            with closing(sqlite3.connect(path)) as connection:
                connection.execute("PRAGMA trusted_schema = OFF")
                pages, size = (connection.execute(f"PRAGMA page_{key}").fetchone()[0] for key in ("count", "size"))
                if pages * size > len(database) + len(log):
                    raise sqlite3.DataError
                return connection.serialize()
    except (sqlite3.Error, UnicodeError, OSError) as error:
        raise InputError(
            f"{name} could not be joined with its {LOG} file. Close it in your GIS, and add it again."
        ) from error


def zipped(files: Mapping[str, bytes]) -> bytes:
    """Return an uncompressed zip without time stamps, so that the same files give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return buffer.getvalue()


def check_rows(name: str, rows: int, columns: int = 1) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"{name} has more than {MAX_ROWS:,} rows, which is the limit. {SMALLER}")
    if rows * columns > MAX_CELLS:
        raise InputError(f"{name} has more than {MAX_CELLS:,} cells to read, which is the limit. {SMALLER}")


def _check_size(name: str, size_bytes: int) -> None:
    if size_bytes > MAX_UPLOAD_BYTES:
        raise InputError(
            f"{name} is larger than the limit of {MAX_UPLOAD_BYTES // MEGABYTE} MB a file. {SMALLER} Or zip it."
        )
