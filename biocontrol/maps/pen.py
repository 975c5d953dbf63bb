"""Antialiased drawing with Pillow, in the pixels of a web page: drawn larger than the picture, then reduced."""

from collections.abc import Sequence
from functools import lru_cache
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont

from biocontrol.maps import palette
from biocontrol.maps.symbols import Symbol

_Font = ImageFont.FreeTypeFont | ImageFont.ImageFont


@lru_cache(maxsize=64)
def _font(pixels: float, bold: bool) -> _Font:
    """Return the dashboard's Source Sans, which Streamlit installs, or else Pillow's own font, which lacks accents."""
    folder = Path(str(distribution("streamlit").locate_file("streamlit/static/static/media")))
    try:
        font = ImageFont.truetype(next(folder.glob("SourceSans*Upright*")), pixels)
        font.set_variation_by_axes([650 if bold else 400])
    except (StopIteration, OSError):
        return ImageFont.load_default(pixels * 0.92)
    return font


class Pen:
    """An image of `size` page pixels to draw on, with `density` of its own pixels to each of the page's.

    It is transparent, unless it has the colour `paper`. Only on paper does pale ink mix with what lies under it.
    """

    def __init__(self, size: tuple[int, int], density: int, paper: str | None = None) -> None:
        self.size, self.density, self.paper = size, density, paper
        self.image = Image.new("RGB" if paper else "RGBA", (size[0] * density, size[1] * density), paper or 0)
        self._draw, self._mix = ImageDraw.Draw(self.image), ImageDraw.Draw(self.image, "RGBA")

    def copy(self) -> "Pen":
        twin = Pen(self.size, self.density, self.paper)
        twin.image.paste(self.image)
        return twin

    def scaled(self, points: ArrayLike) -> list[float]:
        return (np.asarray(points, dtype=float) * self.density).ravel().tolist()

    def line(self, points: ArrayLike, colour: str, width: float, opacity: float = 1) -> None:
        pixels = max(1, round(width * self.density))
        alpha = round(255 * min(1, opacity * width * self.density / pixels))
        draw = self._draw if opacity == 1 and pixels > 2 else self._mix
        ink = (*palette.rgb(colour), 255 if draw is self._draw else alpha)
        draw.line(self.scaled(points), ink, pixels, joint="curve" if pixels > 4 else None)

    def polygon(self, rings: Sequence[np.ndarray], colour: tuple[int, ...], opacity: float = 1) -> None:
        """Fill what lies within the first of the rings and within none of the others."""
        if len(rings) == 1 and opacity == 1:
            self._draw.polygon(self.scaled(rings[0]), colour)
            return
        low = np.floor(rings[0].min(axis=0)).clip(0, self.size)
        left, top, right, bottom = map(int, self.scaled([low, np.ceil(rings[0].max(axis=0) + 1).clip(0, self.size)]))
        mask = Image.new("1" if opacity == 1 else "L", (right - left, bottom - top))
        for place, ring in enumerate(rings):
            ImageDraw.Draw(mask).polygon(self.scaled(ring - low), 0 if place else round(255 * opacity))
        self.image.paste(colour, (left, top, right, bottom), mask)

    def box(self, edges: ArrayLike, colour: str, radius: float = 0) -> None:
        self._draw.rounded_rectangle(self.scaled(edges), radius * self.density, colour)

    def circle(self, x: float, y: float, radius: float, colour: str, ring_width: float = 0) -> None:
        edges = self.scaled([x - radius, y - radius, x + radius, y + radius])
        self._draw.ellipse(edges, None if ring_width else colour, colour, round(ring_width * self.density))

    def symbol(self, symbol: Symbol, x: float, y: float, radius: float, line_px: float = 1.2) -> None:
        if symbol.hatched:
            corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)]) * radius + (x, y)
            self.line(corners, symbol.fill, 1.6)
            for stripe in ([(-1, 0), (0, -1)], [(-1, 1), (1, -1)], [(0, 1), (1, 0)]):
                self.line(np.multiply(stripe, radius) + np.array([x, y]), symbol.fill, 1.4)
            return
        if not symbol.outline:
            self.box([x - radius, y - radius, x + radius, y + radius], symbol.fill, radius / 2.5)
            return
        points = np.array(symbol.outline) * radius + (x, y)
        self._draw.polygon(self.scaled(points), symbol.fill)
        self.line(np.vstack([points, points[:2]]), symbol.ink, min(line_px, radius / 4))

    def marker(self, symbol: Symbol, x: float, y: float, radius: float, badge: str) -> None:
        self.symbol(symbol, x, y, radius)
        if badge:
            self.text((x, y), badge, radius * (1.25 if len(badge) < 3 else 0.95), symbol.ink, bold=True, anchor="mm")

    def text(
        self,
        at: tuple[float, float],
        text: str,
        size: float,
        colour: str = palette.INK,
        *,
        bold: bool = False,
        anchor: str = "lm",
        halo: str | None = None,
    ) -> None:
        self._draw.text(
            (at[0] * self.density, at[1] * self.density),
            " ".join(text.split()),
            colour,
            _font(size * self.density, bold),
            anchor,
            stroke_width=1.4 * self.density if halo else 0,
            stroke_fill=halo,
        )


def text_width(text: str, size: float, bold: bool = False) -> float:
    return _font(100, bold).getlength(" ".join(text.split())) * size / 100


def wrap(text: str, size: float, width: float, most_lines: int, bold: bool = False) -> list[str]:
    """Return the text in lines no wider than `width`, cut short with an ellipsis if it needs more than `most_lines`."""
    lines: list[str] = []
    for word in text[:2000].split():
        if lines and (len(lines) == most_lines or text_width(f"{lines[-1]} {word}", size, bold) <= width):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    for place, line in enumerate(lines):
        while (excess := text_width(line, size, bold) / width) > 1:
            line = line[: int((len(line) - 2) / excess)] + "…"
        lines[place] = line
    return lines
