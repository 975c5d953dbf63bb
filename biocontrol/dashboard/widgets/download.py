"""The dashboard's one download button."""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

import streamlit as st

from biocontrol.dashboard.workspace import workspace
from biocontrol.errors import InputError

# Python's `mimetypes` asks the Windows registry, where Excel claims ".csv" and GIS formats are unknown.
MIME_TYPES = {
    ".csv": "text/csv",
    ".geojson": "application/geo+json",
    ".gif": "image/gif",
    ".gpkg": "application/geopackage+sqlite3",
    ".gpx": "application/gpx+xml",
    ".html": "text/html",
    ".json": "application/json",
    ".kml": "application/vnd.google-earth.kml+xml",
    ".kmz": "application/vnd.google-earth.kmz",
    ".pdf": "application/pdf",
    ".png": "image/png",
    ".toml": "application/toml",
    ".txt": "text/plain",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".zip": "application/zip",
}


def download(label: str, make: Callable[[], bytes | str], name: str, purpose: str, **more: Any) -> None:
    """Show a button that makes the file `name` only when pressed, and reruns nothing. `more` goes to Streamlit.

    Streamlit only says that a download failed. So the reason is kept for the next run, which `frame.js` asks for.
    """
    work = workspace()

    def content() -> bytes | str:
        try:
            return make()
        except InputError as error:
            work.refusal = str(error)
            raise

    mime = MIME_TYPES.get(PurePath(name).suffix.lower(), "application/octet-stream")
    settings: dict[str, Any] = {"help": purpose, "on_click": "ignore", "icon": ":material/download:"}
    st.download_button(label, content, name, mime, **settings | more)
