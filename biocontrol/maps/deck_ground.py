"""What lies around the patches of a pydeck map: water, borders, outlines and names. None needs the internet."""

import json
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import pydeck
import shapely
from pydeck.types import String

from biocontrol import landscape
from biocontrol.maps import framing
from biocontrol.maps.flat import Areas
from biocontrol.maps.geography import Points, base_map, on_screen, water_near
from biocontrol.maps.relief import ON_TOP, Relief, as_text

Inks = Mapping[str, Any]
"""The colour of each of a theme's roles, such as "water", in a form that a pydeck layer takes."""

_OCEAN = (-111, -10, 20, 57.5)  # The base map's land is cut off just beyond this box's west and north.
_DETAIL = 1 / 1500  # Lines are simplified to this share of the first view's width.
_MOST_TOWNS, _MOST_NAMES = 9, 40
_TOWNS_APART = 0.11  # of the first view's width
_TOWNS_WITHIN_KM = 1200  # A narrower view names towns, and a wider one cities.


def water_layers(relief: Relief, inks: Inks) -> list[pydeck.Layer]:
    """Return the layers that lie under the patches. The land itself is the page's background."""
    if relief.is_close:
        water = water_near(framing.around(relief.bounds, 1))
        rings = np.split(water.corners.round(5), water.lengths.cumsum())[:-1]
        areas = {
            role: [[ring.tolist()] for ring, island in zip(rings, water.islands, strict=True) if island == is_land]
            for role, is_land in (("water", False), ("land", True))
        }
    else:
        areas = {"water": _polygons(relief, _water())}
    areas["preserve"] = _polygons(relief, relief.flat.outlines.parts)
    return [
        pydeck.Layer(
            "SolidPolygonLayer",
            [{"rings": rings} for rings in polygons],
            id=role,
            get_polygon="rings",
            get_fill_color=inks[role],
            parameters=ON_TOP,
        )
        for role, polygons in areas.items()
        if polygons
    ]


def border_layer(relief: Relief, inks: Inks) -> pydeck.Layer:
    """Return the outlines of the preserves, or else the borders of states and provinces, drawn over the patches."""
    if relief.flat.names:
        return _line_layer("outlines", relief, shapely.boundary(relief.flat.outlines.parts), inks["outline"], 1.5)
    return _line_layer("borders", relief, _borders(), inks["border"], 1.1, draped=True)


def name_layer(relief: Relief, inks: Inks) -> pydeck.Layer:
    """Return the names of the largest preserves and of a few towns, chosen to lie well apart."""
    flat, base = relief.flat, base_map()
    largest = np.argsort(-flat.outlines.sizes, kind="stable")
    parts = largest[np.sort(np.unique(flat.outlines.owners[largest], return_index=True)[1])][:_MOST_NAMES]
    boxes = flat.outlines.boxes[parts]
    points = list(np.column_stack([boxes[:, ::2].mean(axis=1), boxes[:, 3]]))
    names = [framing.shortened(flat.names[owner]) for owner in flat.outlines.owners[parts]]
    places = base.towns if relief.width_km < _TOWNS_WITHIN_KM else base.cities
    low, high = np.reshape(relief.bounds, (2, 2))
    for index in np.flatnonzero(((places.points > low) & (places.points < high)).all(axis=1)):
        if len(names) == len(parts) + _MOST_TOWNS:
            break
        if all(np.hypot(*(places.points[index] - other)) > _TOWNS_APART * relief.width for other in points):
            points.append(places.points[index])
            names.append(places.name(int(index)))
    return pydeck.Layer(
        "TextLayer",
        [{"name": as_text(name), "at": at} for name, at in zip(names, relief.standing(points), strict=True)],
        id="names",
        get_text="name",
        get_position="at",
        get_size=13,
        get_color=inks["text"],
        get_pixel_offset=[0, 9 if flat.names else 0],
        character_set=String("auto"),
        font_family=String("Source Sans, sans-serif"),
        font_weight=600,
        font_settings={"sdf": True, "fontSize": 40, "radius": 12, "buffer": 8, "smoothing": 0.2},
        outline_width=7,
        outline_color=inks["land"],
        parameters=ON_TOP,
    )


def _line_layer(
    name: str, relief: Relief, lines: np.ndarray, ink: Any, width: float, *, draped: bool = False
) -> pydeck.Layer:
    """Return the lines near the view as straight pieces. Those that are `draped` lie on the tops of the patches."""
    near = shapely.clip_by_rect(shapely.simplify(lines, _DETAIL * relief.width), *framing.around(relief.bounds, 0.6))
    pieces = _pieces(near)
    if draped and len(pieces):
        edges = shapely.boundary(relief.flat.cells.parts)
        crossed = edges[np.unique(shapely.STRtree(edges).query(shapely.linestrings(pieces), "intersects")[1])]
        pieces = _pieces(shapely.difference(near, shapely.multilinestrings(shapely.get_parts(crossed))))
    heights = relief.metres_at(pieces.mean(axis=1)) if draped else np.zeros(len(pieces))
    ends = (relief.standing(pieces[:, end], heights + relief.clearance_m) for end in (0, 1))
    return pydeck.Layer(
        "LineLayer",
        [{"start": start, "end": end} for start, end in zip(*ends, strict=True)],
        id=name,
        get_source_position="start",
        get_target_position="end",
        get_color=ink,
        get_width=width,
        opacity=0.3 if draped else 1,
    )


def _pieces(lines: np.ndarray) -> Points:
    """Return the two ends of each straight piece of the lines, as [pieces, 2, 2]."""
    corners, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    return np.stack([corners[:-1], corners[1:]], axis=1)[line[:-1] == line[1:]]


def _polygons(relief: Relief, parts: np.ndarray) -> list[list[Any]]:
    return relief.rings(shapely.simplify(parts, _DETAIL * relief.width))


def _shape(name: str) -> shapely.Geometry:
    return shapely.from_geojson(json.dumps(landscape.basemap()[name]))


@cache
def _borders() -> np.ndarray:
    return shapely.transform([shapely.clip_by_rect(_shape("borders"), *_OCEAN)], on_screen)


@cache
def _water() -> np.ndarray:
    sea = shapely.box(*_OCEAN).difference(_shape("land"))
    return Areas.of([sea, _shape("lakes")]).parts
