"""Maps for the browser: the code and geography that all of them share, each one's scene, and the one-file player."""

import base64
import html
import json
import re
import zlib
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from biocontrol.landscape.grid import PATCH_KM
from biocontrol.maps import palette, symbols
from biocontrol.maps.content import Layer, Movie
from biocontrol.maps.geography import Points, geography, region

_MODULES = (
    "support.js",
    "engine.js",
    "backdrop.js",
    "pins.js",
    "stage.js",
    "shell.js",
    "player.js",
    "still.js",
    "mount.js",
)


def asset(name: str) -> str:
    return (Path(__file__).parent / "assets" / name).read_text(encoding="utf-8")


@cache
def deck_bundle() -> Path:
    """The build of deck.gl that pydeck installs. Loading it defines the global `deck`."""
    return Path(str(distribution("pydeck").locate_file("pydeck/nbextension/static/index.js")))


@cache
def runtime() -> bytes:
    """One JavaScript module, exporting `mount`, with the code, style and geography of every map."""
    grid = geography()
    shared = {
        "markup": asset("map.html"),
        "style": asset("map.css"),
        "themes": {"light": asdict(palette.LIGHT), "dark": asdict(palette.DARK)},
        "states": list(symbols.STATES.items()),
        "colours": {"release": palette.RELEASE, "ink": palette.INK},
        "mutedStrength": symbols.MUTED_STRENGTH,
        "blendHint": symbols.BLEND_HINT,
        "bounds": region(None).bounds,
        "cellKm": PATCH_KM,
        "cells": grid.cells.round(2).tolist(),
        "places": grid.places,
        "cities": [vars(city) for city in grid.cities],
        "towns": [vars(town) for town in grid.towns],
        **{name: _paths(getattr(grid, name)) for name in ("land", "lakes", "borders", "counties")},
    }
    code = re.sub(r"^import .*;$", "", "\n".join(map(asset, _MODULES)), flags=re.MULTILINE)
    return f"const SHARED = JSON.parse({json.dumps(_json(shared))});\n{code}".encode()


def movie_scene(movie: Movie) -> dict[str, str]:
    """A movie, packed. Its bytes are [steps, panels, 3, n]: percent prey, percent predator, the sampled state."""
    size = len(geography().cells)
    frames = np.zeros((len(movie.years), len(movie.panels), 3, size), dtype=np.uint8)
    for place, panel in enumerate(movie.panels):
        for plane, (values, factor) in enumerate([(panel.prey, 100), (panel.predator, 100), (panel.future, 1)]):
            if values is not None:
                geography().require_size(panel.title, np.shape(values)[1])
                frames[:, place, plane] = np.rint(np.asarray(values, dtype=np.float32) * factor)
    frames[1:] -= frames[:-1].copy()  # Few patches change in a step, so the differences (modulo 256) pack well.
    legend = symbols.movie_symbols(movie)
    details = {
        "kind": "movie",
        "description": movie.description,
        "note": movie.note,
        "years": [int(year) for year in movie.years],
        "captions": [movie.caption_in(year) for year in movie.years],
        "standings": [movie.standing_in(year) for year in movie.years],
        "recordEnds": None if movie.record_ends is None else int(movie.record_ends),
        "hasFuture": all(panel.future is not None for panel in movie.panels),
        "symbols": [vars(symbol) for symbol in legend],
        "panels": [
            {"title": panel.title, "pins": [vars(pin) for pin in symbols.pins(panel.markers, legend)]}
            for panel in movie.panels
        ],
    }
    return _scene(details, movie.focus, frames.tobytes())


def layer_scene(layer: Layer) -> dict[str, str]:
    """A layer, packed. Its bytes are [n, 4]: red, green, blue, and whether the patch has data."""
    shading = symbols.shade(layer)
    details = {
        "kind": "layer",
        "title": layer.title,
        "description": layer.description,
        "readings": symbols.readings(layer),
        "tooltips": None if layer.tooltips is None else [str(line) for line in layer.tooltips],
        "ramp": shading.ramp and vars(shading.ramp),
        "symbols": [vars(symbol) for symbol in shading.symbols],
        "panels": [{"title": "", "pins": [vars(pin) for pin in symbols.pins(layer.markers, shading.symbols)]}],
    }
    return _scene(details, layer.focus, np.column_stack([shading.colours, shading.known]).tobytes())


def movie_html(movie: Movie) -> str:
    """The player as one page that needs no server and no network."""
    return Template(asset("page.html")).substitute(
        title=html.escape(" and ".join(panel.title for panel in movie.panels)),
        description=html.escape(movie.description),
        credit=html.escape(symbols.CREDIT),
        packed=_json({"scene": movie_scene(movie), **_packed_code()}),  # Base64 cannot close the script element.
        script=asset("support.js") + asset("page.js").partition("\n")[2],
    )


@cache
def _packed_code() -> dict[str, str]:
    return {"deck": _pack(deck_bundle().read_bytes(), level=6), "runtime": _pack(runtime(), level=6)}


def _scene(details: dict[str, Any], focus: Sequence[int] | None, content: bytes) -> dict[str, str]:
    area = region(focus)
    details |= {
        "bounds": area.bounds,
        "outline": _paths(list(area.outline)),
        "focus": None if area.inside.all() else np.flatnonzero(area.inside).tolist(),
    }
    return {"details": _pack(_json(details).encode()), "bytes": _pack(content)}


def _paths(lines: Sequence[Points]) -> str:
    """Lines as SVG path data."""
    return "".join("M" + " ".join(map(str, line.round(1).ravel().tolist())) for line in lines)


def _json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def _pack(content: bytes, level: int = 1) -> str:
    return base64.b64encode(zlib.compress(content, level)).decode("ascii")
