"""Maps as PNG and GIF files, each with its heading, legend and credits."""

import io
from collections.abc import Sequence
from dataclasses import replace
from string import ascii_uppercase

import numpy as np
import shapely
from PIL import Image

from biocontrol.errors import InputError
from biocontrol.landscape import water
from biocontrol.maps import ground, palette, symbols
from biocontrol.maps.close_ups import LOCATOR_PX, close_ups
from biocontrol.maps.content import Layer, Movie
from biocontrol.maps.flat import Areas, Flat, flatten
from biocontrol.maps.framing import around, region
from biocontrol.maps.geography import Points
from biocontrol.maps.palette import LIGHT
from biocontrol.maps.pen import Pen, text_width, wrap
from biocontrol.maps.static_map import Frames, StaticMap
from biocontrol.maps.symbols import Pin, Ramp, Shading, Symbol
from biocontrol.maps.view import View

_MARGIN = 16
_GUTTER = 6
_ROW = 24
_SMALL_ROW = 18
_READOUT_ROW = 20
_SHADE_WIDTH = 40
_PRINT_DENSITY = 4  # Reduced by two, which leaves two pixels to each of the page's.
_GIF_DENSITY = 2
_GIF_STEP_MS = 250
_GIF_CAPTION_MS = 2000
_GIF_END_MS = 3000
_LAYER_WIDTH, _LAYER_HEAD = 900, 52
_CLOSE_UP_HEIGHT = 465  # With its heading and one row of legend, the picture is 180 by 115 mm.


def movie_png(movie: Movie, year: int) -> bytes:
    """Return a PNG of a movie's expected shares in one year.

    A year between two steps shows the earlier step, under that step's year.
    """
    step = movie.step_of(year)
    return _png(_Film(movie, _PRINT_DENSITY).frame(step))


def movie_gif(movie: Movie) -> bytes:
    """Return a looping GIF of the expected shares in every step, with a pause in each key year and at the end."""
    film = _Film(movie, _GIF_DENSITY)
    last = len(movie.years) - 1
    # One set of colours for all frames keeps them from flickering, and lets the file hold only what changes.
    samples = np.vstack([np.asarray(film.frame(step)) for step in sorted({last // 2, 3 * last // 4, last})])
    shared = Image.fromarray(samples).quantize(255, Image.Quantize.FASTOCTREE)
    frames = [film.frame(step).quantize(palette=shared, dither=Image.Dither.NONE) for step in range(last + 1)]
    captions = ["", *map(movie.caption_in, movie.years)]
    pauses = {*map(movie.step_of, movie.key_years)} or {at for at in range(last) if captions[at] != captions[at + 1]}
    durations = [_GIF_CAPTION_MS if step in pauses else _GIF_STEP_MS for step in range(last)]
    file = io.BytesIO()
    frames[0].save(
        file, "GIF", save_all=True, append_images=frames[1:], duration=[*durations, _GIF_END_MS], loop=0, optimize=False
    )
    return file.getvalue()


def layer_png(layer: Layer) -> bytes:
    """Return a PNG of a still map, sharp enough to print across a page."""
    size, flat, shading = (_LAYER_WIDTH, 580), flatten(layer.shapes), symbols.shade(layer)
    pins = symbols.pins(layer.markers, shading.symbols, flat)
    area = region(flat, layer.focus, layer.view)
    tags, to_treat = symbols.tags(layer.labels, flat), Areas.of([own.shape for own in layer.areas])
    static_map = StaticMap(
        flat, area, size, _PRINT_DENSITY, pins, shading.symbols, miles=layer.miles, tags=tags, to_treat=to_treat
    )
    picture = static_map.draw(_colours(shading))
    pen = _layer_page(layer.title, shading, size[1], static_map.has_close_water)
    pen.image.paste(picture, (0, _LAYER_HEAD * _PRINT_DENSITY))
    return _png(_reduced(pen))


def outline_png(layer: Layer, name: str) -> bytes:
    """Return a PNG for a crew of the outline with this name, to print about 180 mm wide and 115 mm high.

    Where the whole outline would show its markers too small, up to four close views show them, beside a sketch of it.
    """
    flat, shading = flatten(layer.shapes), symbols.shade(layer)
    own = np.isin(flat.outlines.owners, [outline for outline, other in enumerate(flat.names) if other == name])
    if not own.any():
        raise InputError(f"The map has no outline named '{name}'.")
    pins, area = symbols.pins(layer.markers, shading.symbols, flat), region(flat, layer.focus)
    work = _work(flat, own, [pin for pin in pins if not shading.symbols[pin.symbol].minor])
    views, is_whole = close_ups(flat.outlines.boxes[own], work, flat.cell_km, (_LAYER_WIDTH, _CLOSE_UP_HEIGHT))
    tags, to_treat = symbols.tags(layer.labels, flat), Areas.of([own.shape for own in layer.areas])
    letters = ascii_uppercase if len(views) > 1 else [""]
    static_maps = [
        StaticMap(
            flat,
            replace(area, bounds=view.bounds),
            view.size,
            _PRINT_DENSITY,
            pins,
            shading.symbols,
            miles=layer.miles,
            subject=name,
            letter=letter,
            tags=tags,
            to_treat=to_treat,
        )
        for (_, view), letter in zip(views, letters, strict=False)
    ]
    pictures = [static_map.draw(_colours(shading)) for static_map in static_maps]
    has_water = any(static_map.has_close_water for static_map in static_maps)
    pen = _layer_page(name, _in_view(shading, static_maps, to_treat), _CLOSE_UP_HEIGHT, has_water, layer.title)
    for ((left, top), _), picture in zip(views, pictures, strict=True):
        pen.image.paste(picture, (left * _PRINT_DENSITY, (_LAYER_HEAD + top) * _PRINT_DENSITY))
    if not is_whole:
        _draw_locator(
            pen, Areas(flat.outlines.parts[own], flat.outlines.owners[own]), [view for _, view in views], letters
        )
    return _png(_reduced(pen))


def _work(flat: Flat, own: np.ndarray, pins: Sequence[Pin]) -> Points:
    """Return the points of the numbered pins on the `own` parts of the outlines; failing those, of any pins on them."""
    points = np.reshape([pin.point for pin in pins], (-1, 2))
    pin, part = shapely.STRtree(flat.outlines.parts).query_nearest(shapely.points(points), flat.cell_km or None)
    here = np.unique(pin[own[part]])
    return points[[index for index in here if pins[index].badge] or here]


def _in_view(shading: Shading, static_maps: Sequence[StaticMap], to_treat: Areas) -> Shading:
    """Return the shading, with a legend of only what the maps show."""
    patches = np.concatenate([static_map.patches_in_view() for static_map in static_maps])
    fills = set(map(palette.hex_of, np.unique(_colours(shading)[patches], axis=0)))
    pinned = {pin.symbol for static_map in static_maps for pin in static_map.shown_pins()}
    if any(len(static_map.view.showing(to_treat.boxes)) for static_map in static_maps):
        pinned.add(shading.symbols.index(symbols.AREA_TO_TREAT))
    legend = [
        symbol
        for place, symbol in enumerate(shading.symbols)
        if (place in pinned if symbol.outline or symbol.hatched else symbol.fill in fills)
    ]
    if any(static_map.has_close_water for static_map in static_maps):
        legend.append(Symbol("Water (approximate)", LIGHT.water))
    return replace(shading, symbols=legend, ramp=shading.ramp if shading.known[patches].any() else None)


def _draw_locator(pen: Pen, parcels: Areas, views: Sequence[View], letters: Sequence[str]) -> None:
    """Sketch the whole preserve to the right of its close views, with a frame where each of them lies."""
    left, top, size = _LAYER_WIDTH - LOCATOR_PX, _LAYER_HEAD + _ROW, (LOCATOR_PX, 200)
    boxes = np.array([view.box for view in views])
    whole, sketch = View(around(np.vstack([parcels.boxes, boxes]), 0.12), size), Pen(size, pen.density, LIGHT.paper)
    ground.fill(sketch, whole, parcels, palette.rgb(LIGHT.preserve))
    ground.stroke(sketch, whole, ground.rings_of(parcels.parts), LIGHT.faint, 0.8)
    for letter, box in zip(letters, whole.project_boxes(boxes) + np.array([-1.5, -1.5, 1.5, 1.5]), strict=False):
        sketch.line(shapely.get_coordinates(shapely.box(*box)), palette.FOUND, 1.6)
        at = ((box[0] + box[2]) / 2, box[1] - 8)
        sketch.text(at, letter, 13, palette.FOUND, bold=True, anchor="mm", halo=LIGHT.paper)
    pen.image.paste(sketch.image, (left * pen.density, top * pen.density))
    pen.text((left + LOCATOR_PX / 2, top - 12), "Where in the preserve", 13, LIGHT.faint, anchor="mm")


def _layer_page(title: str, shading: Shading, height: int, has_close_water: bool, subtitle: str = "") -> Pen:
    """Return a page with a layer's title, legend and credits, and with `height` left free for its maps."""
    pen = _page(_LAYER_WIDTH, _LAYER_HEAD + height, _PRINT_DENSITY, shading.symbols, "", has_close_water)
    ramp_width = _draw_ramp(pen, shading.ramp, _LAYER_WIDTH - _MARGIN) if shading.ramp else 0
    width = _LAYER_WIDTH - 3 * _MARGIN - ramp_width
    if subtitle:
        pen.text((_MARGIN, 17), "".join(wrap(title, 19, width, 1, bold=True)), 19, bold=True)
        pen.text((_MARGIN, 38), "".join(wrap(subtitle, 14, width, 1)), 14, LIGHT.faint)
    else:
        _draw_heading(pen, title, (_MARGIN, _LAYER_HEAD / 2), width, 19, bold=True)
    return pen


def _colours(shading: Shading) -> np.ndarray:
    return np.where(shading.known[:, None], shading.colours, palette.rgb(LIGHT.no_data))


class _Film:
    """The frames of a movie, on one page. While its panels are the same, one map stands for both."""

    def __init__(self, movie: Movie, density: int) -> None:
        self._movie, self._density = movie, density
        self._flat = flatten(movie.shapes)
        self._width, self._map_height = (1280, 470) if len(movie.panels) == 2 else (960, 600)
        self._map_top = 104 + _READOUT_ROW * any(len(panel.readouts) for panel in movie.panels)
        self._symbols = symbols.movie_symbols(movie)
        self._pins = [symbols.pins(panel.markers, self._symbols, self._flat) for panel in movie.panels]
        self._static_maps: dict[int, Frames] = {}
        small_print = f"{symbols.BLEND_HINT}. {movie.note}"
        height = self._map_top + self._map_height
        self._page = _page(self._width, height, density, self._symbols, small_print, not self._flat.is_grid)

    def frame(self, step: int) -> Image.Image:
        movie, year = self._movie, int(self._movie.years[step])
        pen = self._page.copy()
        pen.text((_MARGIN, 38), str(year), 56, bold=True)
        left = 2 * _MARGIN + text_width("0" * len(str(year)), 56, bold=True)
        standing = movie.standing_in(year)
        pen.text((self._width - _MARGIN, 38), standing, 16, LIGHT.faint, bold=True, anchor="rm")
        _draw_heading(pen, movie.caption_in(year), (left, 38), self._width - left - (150 if standing else _MARGIN), 20)
        titles = [movie.shared_title] if step < movie.shared_steps else [panel.title for panel in movie.panels]
        width = (self._width - _GUTTER * (len(titles) - 1)) // len(titles)
        for place, (title, panel) in enumerate(zip(titles, movie.panels, strict=False)):
            left = place * (width + _GUTTER)
            pins = [pin for pin in self._pins[place] if pin.year is None or pin.year <= year]
            colours = symbols.state_colours(panel.prey[step], panel.predator[step])
            picture = self._static_map(width).frame(colours, pins, movie.years[step - 1] if step else year - 1)
            pen.image.paste(picture, (left * self._density, self._map_top * self._density))
            for line in wrap(title, 18, width - 2 * _MARGIN, 1, bold=True):
                pen.text((left + _MARGIN, 88), line, 18, bold=True)
            for line in wrap(panel.readouts[step] if len(panel.readouts) else "", 15, width - _MARGIN, 1):
                pen.text((left + _MARGIN, self._map_top - 15), line, 15, LIGHT.faint)
        return _reduced(pen)

    def _static_map(self, width: int) -> Frames:
        if width not in self._static_maps:
            area, size = region(self._flat, self._movie.focus), (width, self._map_height)
            pins = [pin for own in self._pins for pin in own]
            self._static_maps[width] = Frames(
                self._flat, area, size, self._density, pins, self._symbols, miles=self._movie.miles, badges=False
            )
        return self._static_maps[width]


def _page(width: int, top: int, density: int, legend: Sequence[Symbol], note: str, credits_water: bool) -> Pen:
    """Return a white page with the legend, the note and the credits drawn below `top`."""
    entries, x, y = [], float(_MARGIN), top + (_ROW - 4 if legend else 0)
    for symbol in legend:
        name = "".join(wrap(symbol.name, 15, width / 2, 1))
        span = _sample_width(symbol) + text_width(name, 15)
        if x + span > width - _MARGIN:
            x, y = _MARGIN, y + _ROW
        entries.append((symbol, name, x, y))
        x += span + 20
    credit = symbols.CREDIT + f" · {water.CREDIT}" * credits_water
    small_print = [*wrap(note, 13, width - 2 * _MARGIN, 3), credit]
    height = y + _SMALL_ROW * len(small_print) + 20
    pen = Pen((width, height), density, LIGHT.paper)
    for symbol, name, x, row in entries:
        _draw_sample(pen, symbol, x, row)
        pen.text((x + _sample_width(symbol), row), name, 15)
    for place, line in enumerate(small_print, start=1):
        pen.text((_MARGIN, y + 5 + place * _SMALL_ROW), line, 11 if line is credit else 13, LIGHT.faint)
    return pen


def _sample_width(symbol: Symbol) -> int:
    return (_SHADE_WIDTH * len(symbol.shades) or 15) + 7


def _draw_sample(pen: Pen, symbol: Symbol, x: float, y: float) -> None:
    if not symbol.shades:
        pen.symbol(symbol, x + 7, y, 6.5 if symbol.outline else 7.5)
    for place, fill in enumerate(symbol.shades):
        left = x + place * _SHADE_WIDTH
        pen.box([left, y - 9, left + _SHADE_WIDTH, y + 9], fill)
        pen.text(
            (left + _SHADE_WIDTH / 2, y), symbols.SHADE_LABELS[place], 12, symbols.ink_on(fill), bold=True, anchor="mm"
        )


def _draw_heading(pen: Pen, text: str, at: tuple[float, float], width: float, size: float, bold: bool = False) -> None:
    """Draw a heading of up to two lines, centred on the height of `at`."""
    lines = wrap(text, size, width, 2, bold)
    for place, line in enumerate(lines):
        pen.text((at[0], at[1] + (place - (len(lines) - 1) / 2) * size * 1.15), line, size, bold=bold)


def _draw_ramp(pen: Pen, ramp: Ramp, right: int) -> float:
    """Draw the legend of a continuous colour scale, ending at `right`, and return the width that it takes."""
    left = right - 220
    for x, colour in enumerate(symbols.along(ramp.colours, np.linspace(0, 1, right - left)), start=left):
        pen.box([x, 13, x + 1, 25], palette.hex_of(colour))
    for middle, anchor, label in zip((left, (left + right) / 2, right), ("lm", "mm", "rm"), ramp.labels, strict=True):
        pen.text((middle, 36), label, 13, anchor=anchor)
    unit = "".join(wrap(ramp.unit, 13, 200, 1))
    pen.text((left - 8, 19), unit, 13, LIGHT.faint, anchor="rm")
    return right - left + 8 + text_width(unit, 13)


def _reduced(pen: Pen) -> Image.Image:
    return pen.image.reduce(2)


def _png(image: Image.Image) -> bytes:
    file = io.BytesIO()
    image.save(file, "PNG", dpi=(192, 192), compress_level=3)
    return file.getvalue()
