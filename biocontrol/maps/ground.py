"""What a picture draws under its cells: water, borders, and the ground and edges of preserves and stands."""

from collections.abc import Iterable, Iterator

import numpy as np
import shapely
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
        sheet = Pen(view.size, pen.density)
        for line in shown:
            sheet.line(line, colour, width, opacity)
        pen.image.alpha_composite(sheet.image)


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


def draw_preserves(pen: Pen, view: View, flat: Flat) -> None:
    """Tint the outlines, so that they read as land where they have no cells, and where the shore is wrong."""
    inside = np.asarray(numbered(flat.outlines.parts, np.ones_like(flat.outlines.owners), view, pen.density))
    tint = Image.new("RGBA", pen.image.size, palette.rgb(LIGHT.preserve))
    tint.putalpha(Image.fromarray(inside.astype(np.uint8) * round(255 * framing.PRESERVE_OPACITY)))
    pen.image.alpha_composite(tint)


def draw_areas(pen: Pen, view: View, areas: Areas) -> None:
    """Hatch and outline the areas to treat. A pale edge on every line shows it on dark stands, and in a grey print."""
    parts = areas.parts[view.showing(areas.boxes)]
    if not len(parts):
        return
    inside = np.asarray(numbered(parts, np.ones(len(parts)), view, pen.density)) > 0
    width, height = view.size
    stripes = Pen(view.size, pen.density)
    for colour, line_px in ((palette.WHITE, 3.2), (palette.TREAT, 1.6)):
        for start in range(0, width + height, framing.HATCH_PX):
            stripes.line([(start, 0), (start - height, height)], colour, line_px)
    pen.image.paste(stripes.image, mask=Image.fromarray(inside & (np.asarray(stripes.image.getchannel("A")) > 0)))
    for colour, line_px in ((palette.WHITE, 4.4), (palette.TREAT, 2.4)):
        for ring in rings_of(parts):
            pen.line(view.project(np.vstack([ring, ring[1]])), colour, line_px)


def draw_base_map(pen: Pen, view: View, flat: Flat) -> bool:
    """Draw borders and water. Returns whether it drew any of the water for close views, which must then be credited."""
    base, px_per_km = base_map(), view.px_per_km
    is_wide = px_per_km <= np.mean(framing.base_map_fades(flat))
    if is_wide:
        closeness = float(np.clip((px_per_km - 0.45) / 0.6, 0, 1))
        stroke(pen, view, base.counties, LIGHT.border, 0.6, 0.28 * closeness)
        stroke(pen, view, base.borders, LIGHT.border, 0.8 + 0.6 * closeness, 0.5 + 0.15 * closeness)
    if not flat.is_grid and px_per_km >= framing.WATER_FROM_PX_PER_KM:
        water = water_near(view.box)
        if (water.box[:2] < water.box[2:]).all():
            rings = np.split(on_screen(water.corners), water.lengths.cumsum())[:-1]
            return _draw_close_water(pen, view, rings, water.islands)
    if is_wide:
        pen.image.paste(LIGHT.water, mask=_within_odd(pen, view, [base.sea, *base.shores]))
        stroke(pen, view, base.shores, LIGHT.coast, 0.8)
    return False


def _draw_close_water(pen: Pen, view: View, rings: list[Points], islands: np.ndarray) -> bool:
    """Draw the detailed water of a close view, and return whether any was drawn.

    The water is painted over its shores, which hides the lines along which it was cut into squares.
    """
    mask = Image.new("1", pen.image.size)
    draw = ImageDraw.Draw(mask)
    for ring, is_island in zip(map(view.project, rings), islands, strict=True):
        if np.ptp(ring, axis=0).max() >= framing.SMALLEST_WATER_PX:
            pen.line(np.vstack([ring, ring[:1]]), LIGHT.coast, 1.4)
            draw.polygon(pen.scaled(ring), int(not is_island))
    pen.image.paste(LIGHT.water, mask=mask)
    return mask.getbbox() is not None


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
