"""Maps in 3-D, described with pydeck: the patches as blocks, markers on their tops, and arcs between them."""

import base64
import io
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pydeck
from pydeck.types import String

from biocontrol.maps import deck_ground, palette
from biocontrol.maps.content import Arcs
from biocontrol.maps.deck_ground import Inks
from biocontrol.maps.pen import Pen
from biocontrol.maps.relief import ON_TOP, Relief, as_text, camera
from biocontrol.maps.symbols import Pin, Symbol

LIGHT_INKS: Inks = {role: list(palette.rgb(colour)) for role, colour in asdict(palette.LIGHT).items()}
PAGE_INKS: Inks = {role: String(f"@@#{role}") for role in LIGHT_INKS}
"""These name deck.gl constants, which the dashboard's page sets from its theme."""

_ICON_PX, _ICON_RADIUS_PX = 32, 9
_MARKER_RADIUS_PX = 6.5
_WIDEST_ARC_PX, _THINNEST_ARC_PX = 7, 1


def deck_settings(relief: Relief, inks: Inks, patches: pydeck.Layer, over: Sequence[pydeck.Layer]) -> dict[str, Any]:
    """Return the arguments of a `pydeck.Deck` with its own base map, these `patches`, and the layers `over` them."""
    under = deck_ground.water_layers(relief, inks)
    lines = [deck_ground.border_layer(relief, inks), deck_ground.name_layer(relief, inks)]
    return {
        "layers": [layer for layer in (*under, patches, *lines, *over) if layer.data],
        "initial_view_state": pydeck.ViewState(**camera(relief.bounds)),
        "map_provider": None,
        "tooltip": {"text": "{tip}"},
    }


def patch_layer(relief: Relief, colours: np.ndarray | None = None, tips: Sequence[str] = ()) -> pydeck.Layer:
    """Return the patches as blocks, with their [n, 3] colours and their tooltips, unless the page is to give those."""
    rows = [face._asdict() for face in relief.faces()]
    if colours is not None:
        for row in rows:
            row["colour"] = (colours[row["patch"]] * float(row["shade"])).round().astype(int).tolist()
            row["tip"] = as_text(tips[row["patch"]])
    return pydeck.Layer(
        "SolidPolygonLayer",
        rows,
        id="patches",
        get_polygon="rings",
        get_fill_color="colour",
        pickable=True,
        _full3d=True,
    )


def marker_layer(relief: Relief, pins: Sequence[Pin], legend: Sequence[Symbol]) -> pydeck.Layer:
    """Return the pins as the flat map's symbols. The page shows each from its year `since`, and not from `until`."""
    places = relief.standing([pin.point for pin in pins])
    rows = [
        {
            "at": at,
            "patch": pin.patch,
            "symbol": str(pin.symbol),
            "size": legend[pin.symbol].size * _MARKER_RADIUS_PX * _ICON_PX / _ICON_RADIUS_PX,
            "shift": [_MARKER_RADIUS_PX * part for part in pin.shift],
            "since": pin.year,
            "until": pin.until,
            "tip": as_text(pin.text),
        }
        for pin, at in zip(pins, places, strict=True)
    ]
    return pydeck.Layer(
        "IconLayer",
        rows,
        id="markers",
        get_position="at",
        get_icon="symbol",
        get_size="size",
        get_pixel_offset="shift",
        parameters=ON_TOP,
        pickable=True,
        **_icons(legend),
    )


def arc_layer(relief: Relief, bundles: Sequence[Arcs]) -> pydeck.Layer:
    """Return an arc for each edge, the wider the higher its chance. Each bundle flies higher than the one before."""
    tops = relief.standing(relief.flat.points, relief.metres)
    highest = max((max(arcs.chances, default=0) for arcs in bundles), default=0) or 1
    rows = [
        {
            "start": tops[arcs.source],
            "end": tops[target],
            "colour": palette.rgb(arcs.colour),
            "width": round(max(_THINNEST_ARC_PX, _WIDEST_ARC_PX * (chance / highest) ** 0.5), 2),
            "lift": 0.3 + 0.7 * place,
            "tip": as_text(f"{arcs.name}: {_percent(chance)}"),
        }
        for place, arcs in enumerate(bundles)
        for target, chance in zip(arcs.targets, arcs.chances, strict=True)
    ]
    return pydeck.Layer(
        "ArcLayer",
        rows,
        id="arcs",
        get_source_position="start",
        get_target_position="end",
        get_source_color="colour",
        get_target_color="colour",
        get_width="width",
        get_height="lift",
        num_segments=20,
        parameters=ON_TOP,
        pickable=True,
    )


def _percent(chance: float) -> str:
    return f"{100 * chance:.3g}%" if chance >= 1e-4 else "under 0.01%"


def _icons(legend: Sequence[Symbol]) -> dict[str, Any]:
    """Return the arguments that give an `IconLayer` a picture of each symbol, named by its place in the legend."""
    pen = Pen((_ICON_PX * max(1, len(legend)), _ICON_PX), 4)
    for place, symbol in enumerate(legend):
        pen.symbol(symbol, _ICON_PX * (place + 0.5), _ICON_PX / 2, _ICON_RADIUS_PX, line_px=1.7)
    file, side = io.BytesIO(), 2 * _ICON_PX
    pen.image.reduce(2).save(file, "PNG")
    return {
        "icon_atlas": String(f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode('ascii')}"),
        "icon_mapping": {
            str(place): {"x": place * side, "y": 0, "width": side, "height": side} for place in range(len(legend))
        },
    }
