"""Maps for the browser: the code and geography that all of them share, each one's scene, and the one-file player."""

import base64
import html
import json
import re
import zlib
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from string import Template
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from biocontrol.landscape import water
from biocontrol.landscape.grid import EARTH_RADIUS_KM
from biocontrol.landscape.shapes import Shapes, grid_shapes
from biocontrol.maps import framing, geography, palette, symbols
from biocontrol.maps.backgrounds import backgrounds
from biocontrol.maps.content import Layer, Movie, Replay
from biocontrol.maps.flat import Areas, flatten
from biocontrol.maps.geography import Places, Points, base_map

_MODULES = (
    "support.js",
    "plane.js",
    "shapes.js",
    "water.js",
    "backdrop.js",
    "lettering.js",
    "tiles.js",
    "pins.js",
    "raster.js",
    "stage.js",
    "gestures.js",
    "finder.js",
    "relief.js",
    "shell.js",
    "playback.js",
    "dials.js",
    "player.js",
    "still.js",
    "replay.js",
    "mount.js",
)
_STEPS_PER_CELL = 2000  # Corners are sent as whole steps.
_COARSEST_OUTLINE_STEP = 1e-4
_TOWN_STEP = 0.02
_SEEN_BEYOND_REACH = 2  # times its longer side, which is enough for a window four times as wide as it is high
_PACKED_SHAPES: WeakKeyDictionary[Shapes, str] = WeakKeyDictionary()


def asset(name: str) -> str:
    return (Path(__file__).parent / "assets" / name).read_text(encoding="utf-8")


@cache
def deck_bundle() -> Path:
    """Return the file of deck.gl that pydeck installs, without importing pydeck, which would delay the first map."""
    return Path(str(distribution("pydeck").locate_file("pydeck/nbextension/static/index.js")))


@cache
def runtime() -> bytes:
    """Return one JavaScript module, exporting `mount`, with the code, style and geography of every map.

    Every visitor gets the same, so of all shapes it holds only the grid's. Any others travel with their scene.
    """
    base = base_map()
    shared = {
        "markup": asset("map.html"),
        "style": asset("map.css"),
        "themes": {"light": asdict(palette.LIGHT), "dark": asdict(palette.DARK)},
        "states": list(symbols.STATES),
        "coloursByPercent": symbols.colours_by_percent(),
        "shadeLabels": symbols.SHADE_LABELS,
        "colours": {
            "release": palette.RELEASE,
            "ink": palette.INK,
            "treat": palette.TREAT,
            "within": palette.PROTECTED_SHADES[1],
            "over": palette.INFESTED,
        },
        "mutedStrength": symbols.MUTED_STRENGTH,
        "blendHint": symbols.BLEND_HINT,
        "plane": {"lon": geography.ORIGIN[0], "radius": geography.RADIUS, "equatorY": geography.EQUATOR_Y},
        "earthRadiusKm": EARTH_RADIUS_KM,
        "country": framing.HEMLOCK_COUNTRY,
        "townsFromPxPerKm": framing.TOWNS_FROM_PX_PER_KM,
        "smallOutlinePx": framing.SMALL_OUTLINE_PX,
        "tinyOutlinePx": framing.TINY_OUTLINE_PX,
        "crowdOfOutlines": framing.CROWD_OF_OUTLINES,
        "crowdedRingPx": framing.CROWDED_RING_PX,
        "pixelsPerName": framing.PIXELS_PER_NAME,
        "triesPerName": framing.TRIES_PER_NAME,
        "preserveOpacity": framing.PRESERVE_OPACITY,
        "hatchPx": framing.HATCH_PX,
        "standDotPx": framing.STAND_DOT_PX,
        "crowdOfDots": framing.CROWD_OF_DOTS,
        "smallestDot": framing.SMALLEST_DOT,
        "water": {
            "step": water.STEP,
            "credit": water.CREDIT,
            "fromPxPerKm": framing.WATER_FROM_PX_PER_KM,
            "smallestPx": framing.SMALLEST_WATER_PX,
        },
        "crowdOfSurveys": framing.CROWD_OF_SURVEYS,
        "smallestSurvey": framing.SMALLEST_SURVEY,
        "kmPerMile": framing.KM_PER_MILE,
        "grid": _shapes(grid_shapes()),
        "cities": _places(base.cities),
        "towns": _places(base.towns),
        "sea": _paths([base.sea], 1),
        **{name: _paths(getattr(base, name), 1) for name in ("shores", "borders", "counties")},
    }
    code = re.sub(r"^import [^;]*;$", "", "\n".join(map(asset, _MODULES)), flags=re.MULTILINE)
    return f"const SHARED = JSON.parse({json.dumps(_json(shared))});\n{code}".encode()


def movie_scene(movie: Movie) -> dict[str, str]:
    """Pack a movie for the browser.

    Its bytes are [steps, panels, 3, n]: a panel's two `percents`, and its sampled state.
    """
    size = len(movie.shapes.cells)
    frames = np.zeros((len(movie.years), len(movie.panels), 3, size), dtype=np.uint8)
    for place, panel in enumerate(movie.panels):
        frames[:, place, :2] = panel.percents().swapaxes(0, 1)
        if panel.future is not None:
            frames[:, place, 2] = panel.future
    frames[1:] -= frames[:-1].copy()  # Few patches change in a step, so the differences (modulo 256) pack well.
    legend = symbols.movie_symbols(movie)
    details = {
        "kind": "movie",
        "description": movie.description,
        "note": movie.note,
        "years": [int(year) for year in movie.years],
        "captions": [movie.caption_in(year) for year in movie.years],
        "keySteps": sorted({movie.step_of(year) for year in movie.key_years}),
        "standings": [movie.standing_in(year) for year in movie.years],
        "recordEnds": None if movie.record_ends is None else int(movie.record_ends),
        "sharedSteps": movie.shared_steps,
        "sharedTitle": movie.shared_title,
        "hasFuture": all(panel.future is not None for panel in movie.panels),
        "panels": [{"title": panel.title, "readouts": list(map(str, panel.readouts))} for panel in movie.panels],
    }
    pins = [symbols.pins(panel.markers, legend, flatten(movie.shapes)) for panel in movie.panels]
    return _scene(movie, details, frames.tobytes(), legend, pins)


def layer_scene(layer: Layer) -> dict[str, str]:
    """Pack a layer for the browser. Its bytes are [n, 4]: red, green, blue, and whether the patch has data."""
    shading = symbols.shade(layer)
    pins = symbols.pins(layer.markers, shading.symbols, flatten(layer.shapes))
    return _layer_scene(layer, shading, pins, {})


def replay_scene(replay: Replay) -> dict[str, str]:
    """Pack a replay for the browser, as its layer with more details. Its years are the numbers of its steps."""
    steps, (pins, legend) = replay.steps, symbols.replay_pins(replay)
    details = {
        "years": list(range(len(steps))),
        "headings": [step.heading for step in steps],
        "captions": [step.caption for step in steps],
        "paces": [1 / step.seconds for step in steps],
        "keySteps": [number for number, step in enumerate(steps) if step.is_key],
        "stages": list(zip((0, replay.ending_step), replay.stages, strict=True)),
        "endingStep": replay.ending_step,
        "budgets": list(replay.budgets),
        "width": replay.width,
        "budgetNote": replay.budget_note,
        "loads": [step.loads.round(6).tolist() for step in steps],
        "loadWords": [[f"{load:.0%}" for load in step.loads] for step in steps],
        "priceWords": [
            [""] * len(replay.budgets) if step.prices is None else [f"{price:,.1f}" for price in step.prices]
            for step in steps
        ],
    }
    return _layer_scene(replay.layer, replace(symbols.shade(replay.layer), symbols=legend), pins, details)


def _layer_scene(
    layer: Layer, shading: symbols.Shading, pins: Sequence[symbols.Pin], more: dict[str, Any]
) -> dict[str, str]:
    # With all outer rings wound one way and all holes the other, areas that overlap do not cancel each other.
    to_treat = Areas.of(shapely.orient_polygons(np.array([area.shape for area in layer.areas], dtype=object)))
    details = {
        "kind": "layer",
        "title": layer.title,
        "description": layer.description,
        "readings": symbols.readings(layer),
        "tooltips": None if layer.tooltips is None else [str(line) for line in layer.tooltips],
        "ramp": shading.ramp and vars(shading.ramp),
        "labels": [vars(tag) for tag in symbols.tags(layer.labels, flatten(layer.shapes))],
        "areas": _areas(to_treat, _COARSEST_OUTLINE_STEP),
        "areaTitles": [str(area.title) or symbols.AREA_TO_TREAT.name for area in layer.areas],
        "panels": [{"title": ""}],
    }
    content = np.column_stack([shading.colours, shading.known]).tobytes()
    return _scene(layer, details | more, content, shading.symbols, [pins], layer.view)


def movie_html(movie: Movie) -> str:
    """Return the movie's player as one HTML page that needs no server and no network."""
    packed = {"scene": movie_scene(movie), "water": _water_around(movie.shapes), "runtime": _packed_runtime()}
    licence = html.escape(water.LICENCE.read_text(encoding="utf-8"))
    return Template(asset("page.html")).substitute(
        water_licence=Template(asset("water_licence.html")).substitute(licence=licence) if packed["water"] else "",
        title=html.escape(" and ".join(panel.title for panel in movie.panels)),
        description=html.escape(movie.description),
        credit=html.escape(symbols.CREDIT),
        packed=_json(packed),  # Base64 cannot close the script element.
        script=asset("support.js") + asset("page.js").partition("\n")[2],
    )


def _water_around(shapes: Shapes) -> str:
    """Return the packed water that the camera can see from anywhere in its reach. The grid's maps need none."""
    flat = flatten(shapes)
    if flat.is_grid:
        return ""
    seen = framing.around(framing.reach(flat, framing.extent(flat), np.empty((0, 2))), _SEEN_BEYOND_REACH)
    return base64.b64encode(geography.water_near(seen).to_bytes()).decode("ascii")


@cache
def _packed_runtime() -> str:
    return _pack(runtime(), level=6)


def _scene(
    shown: Movie | Layer,
    details: dict[str, Any],
    content: bytes,
    legend: Sequence[symbols.Symbol],
    pins: Sequence[Sequence[symbols.Pin]],
    view: geography.Bounds | None = None,
) -> dict[str, str]:
    """Pack a scene, after adding what movies and layers have in common. `pins` holds those of each panel."""
    flat = flatten(shown.shapes)
    area = framing.region(flat, shown.focus, view)
    for panel, own in zip(details["panels"], pins, strict=True):
        panel["pins"] = [vars(pin) for pin in own]
    details |= {
        "symbols": [
            vars(symbol) | {"minor": symbol.minor, "shades": [(fill, symbols.ink_on(fill)) for fill in symbol.shades]}
            for symbol in legend
        ],
        "bounds": area.bounds,
        "fixedView": view is not None,
        "reach": framing.reach(flat, area.bounds, np.reshape([pin.point for own in pins for pin in own], (-1, 2))),
        "edge": _paths(list(area.edge), 4),
        "focus": None if area.inside.all() else np.flatnonzero(area.inside).tolist(),
        "miles": bool(shown.miles),
        "scaleLengths": framing.scale_lengths(shown.miles),
        "backgrounds": backgrounds(),
    }
    if shown.shapes not in _PACKED_SHAPES:
        _PACKED_SHAPES[shown.shapes] = "" if flat.is_grid else _pack(_json(_shapes(shown.shapes)).encode(), level=6)
    return {"details": pack_json(details), "bytes": _pack(content), "shapes": _PACKED_SHAPES[shown.shapes]}


def _shapes(shapes: Shapes) -> dict[str, Any]:
    flat = flatten(shapes)
    step = (
        min(flat.cell_km / _STEPS_PER_CELL, _COARSEST_OUTLINE_STEP if flat.names or len(flat.stands.parts) else np.inf)
        or _TOWN_STEP
    )
    dots, dot_patches = flat.stand_dots
    return {
        "cells": _areas(flat.cells, step),
        "points": _steps(flat.points, step),
        "captions": [[str(heading), str(detail)] for heading, detail in shapes.captions],
        "cellKm": flat.cell_km,
        "outlines": _areas(flat.outlines, step),
        "stands": _areas(flat.stands, step),
        "standDots": {"points": _steps(dots, step), "patches": dot_patches.tolist()},
        "names": flat.names,
        "closeUps": [framing.close_up(flat, outline) for outline in range(len(flat.names))],
        "extent": framing.extent(flat),
        "overhangsShores": flat.is_grid,
        "baseMapFades": framing.base_map_fades(flat),
    }


def _areas(areas: Areas, step: float) -> dict[str, Any]:
    """Encode areas as each part's owner and number of rings, each ring's number of corners, and the corners."""
    rings = shapely.get_rings(areas.parts)
    return {
        "owners": areas.owners.tolist(),
        "rings": (shapely.get_num_interior_rings(areas.parts) + 1).tolist(),
        "lengths": shapely.get_num_coordinates(rings).tolist(),
        "corners": _steps(shapely.get_coordinates(rings), step),
    }


def _places(places: Places) -> dict[str, Any]:
    return {"labels": "|".join(places.labels), "points": _steps(places.points, _TOWN_STEP)}


def _steps(points: Points, step: float) -> dict[str, Any]:
    """Encode points as whole steps from each to the next, which are short to write and pack well."""
    return {"step": step, "moves": np.diff(np.rint(points / step).astype(int), axis=0, prepend=0).ravel().tolist()}


def _paths(lines: Sequence[Points], decimals: int) -> str:
    """Return lines as SVG path data."""
    return "".join("M" + " ".join(map(str, line.round(decimals).ravel().tolist())) for line in lines)


def _json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def pack_json(value: object) -> str:
    """Return a value as the browser unpacks it: JSON, compressed, in base64."""
    return _pack(_json(value).encode())


def _pack(content: bytes, level: int = 1) -> str:
    return base64.b64encode(zlib.compress(content, level)).decode("ascii")
