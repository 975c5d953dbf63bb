"""Turning workbooks and map layers into bytes that are whole, even on a full disk.

openpyxl and GDAL would go through the temporary folder, and GDAL does not notice when a text file is cut short there.
So every format is made in memory, except GeoPackage, whose layers cannot be added there. That one is read back.
"""

import io
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zipfile import ZIP_DEFLATED, ZipFile

from biocontrol.errors import InputError

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

Layers = Mapping[str, "GeoDataFrame"]

_KML_PARTS = re.compile(
    rb"(.*?<Document .*?)(\s*<Schema .*</Schema>|)(\s*<Document .*>)(\s*</Document>\s*</kml>\s*)", re.S
)


def workbook_bytes(book: Any) -> bytes:
    """Return an openpyxl workbook as an xlsx file."""
    from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    buffer = io.BytesIO()
    archive = ZipFile(buffer, "w", ZIP_DEFLATED)

    class InMemory(ExcelWriter):
        def write_worksheet(self, sheet: Any) -> None:
            sheet._drawing = SpreadsheetDrawing()
            sheet._drawing.charts, sheet._drawing.images = sheet._charts, sheet._images
            writer = WorksheetWriter(sheet, io.BytesIO())
            writer.write()
            sheet._rels = writer._rels
            archive.writestr(sheet.path[1:], writer.read())
            self.manifest.append(sheet)

    InMemory(book, archive).save()
    return buffer.getvalue()


def layer_bytes(layers: Layers, driver: str, **options: Any) -> bytes:
    """Return named layers as one file of a GDAL driver. Only GPKG and LIBKML take more than one layer."""
    if driver == "GPKG":
        return _geopackage(layers, options)
    files = []
    for name, layer in layers.items():
        layer.to_file(buffer := io.BytesIO(), driver=driver, layer=name, index=False, **options)
        files.append(buffer.getvalue())
    if driver == "LIBKML":
        return _joined_kml(files)
    (only,) = files
    return only


def _joined_kml(files: list[bytes]) -> bytes:
    """Join KML files of one layer each. The schemas of all must come before the first layer."""
    heads, schemas, layers, ends = zip(*(_KML_PARTS.findall(file)[0] for file in files), strict=True)
    return b"".join([heads[0], *schemas, *layers, ends[0]])


def _geopackage(layers: Layers, options: dict[str, Any]) -> bytes:
    from pyogrio import read_info
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder) / "plan.gpkg"
            for name, layer in layers.items():
                layer.to_file(
                    path, driver="GPKG", layer=name, mode="a" if path.exists() else "w", index=False, **options
                )
            if all(_is_whole(read_info(path, name), layer, options) for name, layer in layers.items()):
                return path.read_bytes()
    except (OSError, DataLayerError, DataSourceError) as error:
        raise _no_room() from error
    raise _no_room()


def _is_whole(found: dict[str, Any], layer: "GeoDataFrame", options: dict[str, Any]) -> bool:
    """Say whether a layer has its rows, and the index and description that GDAL adds last and without complaint."""
    return (
        found["features"] == len(layer)
        and found["capabilities"]["fast_spatial_filter"]
        and options.get("layer_metadata", {}).keys() <= (found["layer_metadata"] or {}).keys()
    )


def _no_room() -> InputError:
    return InputError(
        "The GeoPackage could not be made, because the computer's temporary folder is full or cannot be written. "
        "Free some disk space, or export KML, which needs none."
    )
