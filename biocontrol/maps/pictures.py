"""Maps as PNG and GIF files, each with its heading, legend and credits."""

import io
from collections.abc import Sequence

import numpy as np
from PIL import Image

from biocontrol.maps import palette, symbols
from biocontrol.maps.content import Layer, Movie
from biocontrol.maps.geography import geography, region
from biocontrol.maps.palette import LIGHT
from biocontrol.maps.pen import Pen, text_width, wrap
from biocontrol.maps.plate import Plate
from biocontrol.maps.symbols import Ramp, Symbol

_MARGIN = 16
_GUTTER = 6
_ROW = 24
_SMALL_ROW = 18
_PRINT_DENSITY = 4  # Reduced by two, which leaves two pixels to each of the page's.
_GIF_DENSITY = 2
_GIF_STEP_MS = 250
_GIF_CAPTION_MS = 2000
_GIF_END_MS = 3000


def movie_png(movie: Movie, year: int) -> bytes:
    """The probabilities in one year. A year between two steps shows the earlier step, under its own year."""
    step = movie.step_of(year)
    return _png(_Film(movie, _PRINT_DENSITY).frame(step))


def movie_gif(movie: Movie) -> bytes:
    """The probabilities in every step, looping, with a pause at each new caption and at the end."""
    film = _Film(movie, _GIF_DENSITY)
    last = len(movie.years) - 1
    # One set of colours for all frames keeps them from flickering, and lets the file hold only what changes.
    samples = np.vstack([np.asarray(film.frame(step)) for step in sorted({last // 2, 3 * last // 4, last})])
    shared = Image.fromarray(samples).quantize(255, Image.Quantize.FASTOCTREE)
    frames = [film.frame(step).quantize(palette=shared, dither=Image.Dither.NONE) for step in range(last + 1)]
    captions = ["", *map(movie.caption_in, movie.years)]
    durations = [_GIF_STEP_MS if captions[step] == captions[step + 1] else _GIF_CAPTION_MS for step in range(last)]
    file = io.BytesIO()
    frames[0].save(
        file, "GIF", save_all=True, append_images=frames[1:], duration=[*durations, _GIF_END_MS], loop=0, optimize=False
    )
    return file.getvalue()


def layer_png(layer: Layer) -> bytes:
    """A still map, sharp enough to print across a page."""
    width, head, map_height = 900, 52, 580
    shading = symbols.shade(layer)
    pins = symbols.pins(layer.markers, shading.symbols)
    pen = _page(width, head + map_height, _PRINT_DENSITY, shading.symbols, "")
    ramp_width = _draw_ramp(pen, shading.ramp, width - _MARGIN) if shading.ramp else 0
    _draw_heading(pen, layer.title, (_MARGIN, head / 2), width - 3 * _MARGIN - ramp_width, 19, bold=True)
    colours = np.where(shading.known[:, None], shading.colours, palette.rgb(LIGHT.no_data))
    plate = Plate(region(layer.focus), (width, map_height), _PRINT_DENSITY, pins)
    pen.image.paste(plate.draw(colours, pins, shading.symbols), (0, head * _PRINT_DENSITY))
    return _png(_reduced(pen))


class _Film:
    """The frames of a movie, on one page and one plate."""

    def __init__(self, movie: Movie, density: int) -> None:
        self._movie, self._density = movie, density
        for panel in movie.panels:
            geography().require_size(panel.title, np.shape(panel.prey)[1])
        self._width, map_height = (1280, 470) if len(movie.panels) == 2 else (960, 600)
        self._map_top = 104
        self._panel_width = (self._width - _GUTTER * (len(movie.panels) - 1)) // len(movie.panels)
        self._symbols = symbols.movie_symbols(movie)
        self._pins = [symbols.pins(panel.markers, self._symbols) for panel in movie.panels]
        every_pin = [pin for pins in self._pins for pin in pins]
        self._plate = Plate(region(movie.focus), (self._panel_width, map_height), density, every_pin)
        small_print = f"{symbols.BLEND_HINT}. {movie.note}"
        self._page = _page(self._width, self._map_top + map_height, density, self._symbols, small_print)
        for place, panel in enumerate(movie.panels):
            for title in wrap(panel.title, 18, self._panel_width - 2 * _MARGIN, 1, bold=True):
                self._page.text((self._left(place) + _MARGIN, self._map_top - 16), title, 18, bold=True)

    def frame(self, step: int) -> Image.Image:
        movie, year = self._movie, int(self._movie.years[step])
        pen = self._page.copy()
        pen.text((_MARGIN, 38), str(year), 56, bold=True)
        left = 2 * _MARGIN + text_width("0" * len(str(year)), 56, bold=True)
        standing = movie.standing_in(year)
        pen.text((self._width - _MARGIN, 38), standing, 16, LIGHT.faint, bold=True, anchor="rm")
        _draw_heading(pen, movie.caption_in(year), (left, 38), self._width - left - (150 if standing else _MARGIN), 20)
        for place, panel in enumerate(movie.panels):
            pins = [pin for pin in self._pins[place] if pin.year is None or pin.year <= year]
            colours = symbols.state_colours(panel.prey[step], panel.predator[step])
            picture = self._plate.draw(colours, pins, self._symbols, movie.years[step - 1] if step else year - 1)
            pen.image.paste(picture, (self._left(place) * self._density, self._map_top * self._density))
        return _reduced(pen)

    def _left(self, place: int) -> int:
        return place * (self._panel_width + _GUTTER)


def _page(width: int, top: int, density: int, legend: Sequence[Symbol], note: str) -> Pen:
    """A white page with the legend, the note and the credits below `top`."""
    entries, x, y = [], float(_MARGIN), top + (_ROW - 4 if legend else 0)
    for symbol in legend:
        name = "".join(wrap(symbol.name, 15, width / 2, 1))
        span = 22 + text_width(name, 15)
        if x + span > width - _MARGIN:
            x, y = _MARGIN, y + _ROW
        entries.append((symbol, name, x, y))
        x += span + 20
    small_print = [*wrap(note, 13, width - 2 * _MARGIN, 3), symbols.CREDIT]
    height = y + _SMALL_ROW * len(small_print) + 20
    pen = Pen((width, height), density)
    pen.box([0, 0, width, height], LIGHT.paper)
    for symbol, name, x, row in entries:
        pen.symbol(symbol, x + 7, row, 6.5 if symbol.outline else 7.5)
        pen.text((x + 22, row), name, 15)
    for place, line in enumerate(small_print, start=1):
        pen.text((_MARGIN, y + 5 + place * _SMALL_ROW), line, 11 if line is symbols.CREDIT else 13, LIGHT.faint)
    return pen


def _draw_heading(pen: Pen, text: str, at: tuple[float, float], width: float, size: float, bold: bool = False) -> None:
    """Up to two lines, centred on the height of `at`."""
    lines = wrap(text, size, width, 2, bold)
    for place, line in enumerate(lines):
        pen.text((at[0], at[1] + (place - (len(lines) - 1) / 2) * size * 1.15), line, size, bold=bold)


def _draw_ramp(pen: Pen, ramp: Ramp, right: int) -> float:
    """Returns the width that it takes."""
    left = right - 220
    for x, colour in enumerate(symbols.along(ramp.colours, np.linspace(0, 1, right - left)), start=left):
        pen.box([x, 13, x + 1, 25], palette.hex_of(colour))
    for middle, anchor, label in zip((left, (left + right) / 2, right), ("lm", "mm", "rm"), ramp.labels, strict=True):
        pen.text((middle, 36), label, 13, anchor=anchor)
    unit = "".join(wrap(ramp.unit, 13, 200, 1))
    pen.text((left - 8, 19), unit, 13, LIGHT.faint, anchor="rm")
    return right - left + 8 + text_width(unit, 13)


def _reduced(pen: Pen) -> Image.Image:
    return pen.image.convert("RGB").reduce(2)


def _png(image: Image.Image) -> bytes:
    file = io.BytesIO()
    image.save(file, "PNG", dpi=(192, 192))
    return file.getvalue()
