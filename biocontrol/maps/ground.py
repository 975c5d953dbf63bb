"""What a picture draws under its cells: water, borders, and the ground and edges of preserves and stands."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike
from PIL import Image, ImageChops, ImageDraw

from biocontrol.maps import framing, palette
from biocontrol.maps.flat import Areas, Flat
from biocontrol.maps.geography import Points, base_map, on_screen, water_near
from biocontrol.maps.palette import LIGHT
from biocontrol.maps.pen import Pen
from biocontrol.maps.view import View


def stroke(pen: Pen, view: View, lines: Iterable[Points], colour: str, width: float, opacity: float = 1) -> None:
    """Draw lines that are given in the coordinates of the plane."""
    if opacity > 0 and (shown := list(_in_view(view, lines))):
        sheet = pen if pen.paper or opacity == 1 else Pen(view.size, pen.density)
        for line in shown:
            sheet.line(line, colour, width, opacity)
        if sheet is not pen:
            pen.image.alpha_composite(sheet.image)


def fill(pen: Pen, view: View, areas: Areas, colours: ArrayLike, opacity: float = 1) -> None:
    """Fill the areas that are in view. `colours` is one red, green and blue for all, or [owners, 3]."""
    shown = view.showing(areas.boxes)
    table = np.asarray(colours)
    inks = table[areas.owners[shown]] if table.ndim == 2 else np.tile(table, (len(shown), 1))
    rings, part = shapely.get_rings(areas.parts[shown], return_index=True)
    corners = np.split(view.project(shapely.get_coordinates(rings)), shapely.get_num_coordinates(rings).cumsum())
    for ink, (first, end) in zip(inks.tolist(), pairwise(np.searchsorted(part, range(len(shown) + 1))), strict=True):
        pen.polygon(corners[first:end], tuple(ink), opacity)


def rings_of(parts: np.ndarray) -> Iterator[Points]:
    return map(shapely.get_coordinates, shapely.get_rings(parts))


def numbered(parts: np.ndarray, numbers: np.ndarray, view: View, density: int) -> Image.Image:
    """Return a sheet on which each pixel holds the number of the polygon under it, or 0."""
    sheet = Image.new("I", (view.size[0] * density, view.size[1] * density))
    draw, boxes = ImageDraw.Draw(sheet), shapely.bounds(parts)
    shown = view.showing(boxes)
    # The widest go first, since a hole is painted as empty and may hold another polygon.
    shown = shown[np.argsort(boxes[shown, 0] - boxes[shown, 2], kind="stable")]
    rings, part = shapely.get_rings(parts[shown], return_index=True)
    fills = np.where(np.diff(part, prepend=-1), numbers[shown][part], 0)
    points = view.project(shapely.get_coordinates(rings)) * density
    for ring, fill in zip(np.split(points, shapely.get_num_coordinates(rings).cumsum()), fills, strict=False):
        draw.polygon(ring.ravel().tolist(), int(fill))
    return sheet


def draw_preserves(pen: Pen, view: View, flat: Flat, over_water: bool) -> None:
    """Tint the outlines, so that they read as land where they have no cells, and where the shore is wrong."""
    tint, land = np.array(palette.rgb(LIGHT.preserve)), palette.rgb(LIGHT.land)
    if over_water:
        fill(pen, view, flat.outlines, tint, framing.PRESERVE_OPACITY)
    else:  # Mixing the colour once is far quicker than mixing it in every pixel.
        fill(pen, view, flat.outlines, np.rint(land + (tint - land) * framing.PRESERVE_OPACITY).astype(int))


def draw_areas(pen: Pen, view: View, areas: Areas) -> None:
    """Hatch and outline the areas to treat. A pale edge on every line shows it on dark stands, and in a grey print."""
    parts = shapely.transform(areas.parts[view.showing(areas.boxes)], view.project)
    if not len(parts):
        return
    width, height = view.size
    across = [[(start, 0), (start - height, height)] for start in range(0, width + height, framing.HATCH_PX)]
    within = shapely.get_parts(shapely.intersection(shapely.multilinestrings(across), shapely.make_valid(parts)))
    stripes = [shapely.get_coordinates(stripe) for stripe in within[shapely.length(within) > 0]]
    edges = [np.vstack([ring, ring[1]]) for ring in rings_of(parts)]
    for lines, line_px in ((stripes, 1.6), (edges, 2.4)):
        for colour, extra_px in ((palette.WHITE, 1.8), (palette.TREAT, 0)):
            for line in lines:
                pen.line(line, colour, line_px + extra_px)


def is_wide(view: View, flat: Flat) -> bool:
    """Say whether the view is wide enough for the base map's borders and coarse shores."""
    return bool(view.px_per_km <= np.mean(framing.base_map_fades(flat)))


def draw_base_map(pen: Pen, view: View, flat: Flat) -> bool:
    """Draw borders and water. Returns whether it drew any of the water for close views, which must then be credited."""
    base, px_per_km = base_map(), view.px_per_km
    if is_wide(view, flat):
        closeness = float(np.clip((px_per_km - 0.45) / 0.6, 0, 1))
        stroke(pen, view, base.counties, LIGHT.border, 0.6, 0.28 * closeness)
        stroke(pen, view, base.borders, LIGHT.border, 0.8 + 0.6 * closeness, 0.5 + 0.15 * closeness)
    if not flat.is_grid and px_per_km >= framing.WATER_FROM_PX_PER_KM:
        water = water_near(view.box)
        if (water.box[:2] < water.box[2:]).all():
            rings = np.split(on_screen(water.corners), water.lengths.cumsum())[:-1]
            return _draw_close_water(pen, view, rings, water.islands)
    if is_wide(view, flat):
        pen.image.paste(LIGHT.water, mask=_within_odd(pen, view, [base.sea, *base.shores]))
        stroke(pen, view, base.shores, LIGHT.coast, 0.8)
    return False


def _draw_close_water(pen: Pen, view: View, rings: list[Points], islands: np.ndarray) -> bool:
    """Draw the detailed water of a close view, and return whether any was drawn.

    The water is painted over its shores, which hides the lines along which it was cut into squares.
    """
    if not rings:
        return False
    mask = Image.new("1", pen.image.size)
    draw = ImageDraw.Draw(mask)
    for ring, is_island in zip(map(view.project, rings), islands, strict=True):
        if np.ptp(ring, axis=0).max() >= framing.SMALLEST_WATER_PX:
            pen.line(np.vstack([ring, ring[:1]]), LIGHT.coast, 1.4)
            draw.polygon(pen.scaled(ring), int(not is_island))
    if wet := mask.getbbox():
        pen.image.paste(LIGHT.water, wet, mask.crop(wet))
    return wet is not None


def _in_view(view: View, lines: Iterable[Points]) -> Iterator[Points]:
    for line in map(view.project, lines):
        if (line.max(axis=0) >= 0).all() and (line.min(axis=0) <= view.size).all():
            yield line


def _within_odd(pen: Pen, view: View, rings: Iterable[Points]) -> Image.Image:
    """Return a mask of what lies within an odd number of the rings."""
    mask = Image.new("1", pen.image.size)
    for ring in _in_view(view, rings):
        corner = np.floor(ring.min(axis=0)).clip(0)
        far_corner = np.minimum(np.ceil(ring.max(axis=0)) + 1, view.size)
        left, top, right, bottom = map(int, pen.scaled([corner, far_corner]))
        within = Image.new("1", (right - left, bottom - top))
        ImageDraw.Draw(within).polygon(pen.scaled(ring - corner), 1)
        mask.paste(ImageChops.logical_xor(mask.crop((left, top, right, bottom)), within), (left, top))
    return mask
