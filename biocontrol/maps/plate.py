"""One map panel as a picture. What does not change is drawn once, so that a frame costs little more than a lookup."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image, ImageChops, ImageDraw

from biocontrol.landscape.grid import PATCH_KM
from biocontrol.maps import palette
from biocontrol.maps.geography import Points, Region, geography
from biocontrol.maps.palette import LIGHT
from biocontrol.maps.pen import Pen, text_width
from biocontrol.maps.symbols import MUTED_STRENGTH, Pin, Symbol

_NAME_SIZE = 12
_TOWNS_FROM_CELL_PX = 14


class Plate:
    """A view of `area` that fills `size`. City names keep clear of `pins`."""

    def __init__(self, area: Region, size: tuple[int, int], density: int, pins: Sequence[Pin]) -> None:
        self._grid, self._size, self._density = geography(), size, density
        low, high = np.reshape(area.bounds, (2, 2))
        self._middle, self._scale = (low + high) / 2, float(np.min(size / (high - low)))
        self._cell_px = PATCH_KM * self._scale
        self._strength = np.where(area.inside, 1, MUTED_STRENGTH)[:, None]
        self._centres = self._project(self._grid.centres)
        self._patch_of_pixel = self._number_pixels()
        pen = Pen(size, density)
        self._draw_outlines(pen, area)
        taken = [(x - radius, y - radius, x + radius, y + radius) for x, y, radius in map(self._spot, pins)]
        self._draw_cities(pen, area, [*taken, self._draw_scale_bar(pen)])
        self._overlay = pen.image

    def draw(
        self, colours: ArrayLike, pins: Sequence[Pin], symbols: Sequence[Symbol], new_after: float = np.inf
    ) -> Image.Image:
        """The panel with these [n, 3] colours. Pins of a year after `new_after` get a ring."""
        land = np.array(palette.rgb(LIGHT.land))
        table = np.full((len(self._centres) + 1, 4), 255, dtype=np.uint8)
        table[:, :3] = np.vstack([land, land + (np.asarray(colours) - land) * self._strength]).round().clip(0, 255)
        pen = Pen(self._size, self._density)
        pen.image.frombytes(table.view(np.uint32).ravel()[self._patch_of_pixel].tobytes())
        pen.image.alpha_composite(self._overlay)
        for pin in pins:
            symbol, (x, y, radius) = symbols[pin.symbol], self._spot(pin)
            if pin.year is not None and pin.year > new_after:
                pen.circle(x, y, radius * 2.2, symbol.fill, ring_width=radius * 0.45)
            pen.symbol(symbol, x, y, radius)
            pen.text(
                (x, y), pin.badge, radius * (1.25 if len(pin.badge) < 3 else 0.9), symbol.ink, bold=True, anchor="mm"
            )
        return pen.image

    def _project(self, points: ArrayLike) -> Points:
        return (np.asarray(points) - self._middle) * self._scale + np.divide(self._size, 2)

    def _in_view(self, lines: Sequence[Points] | Points) -> Iterator[Points]:
        for line in map(self._project, lines):
            if (line.max(axis=0) >= 0).all() and (line.min(axis=0) <= self._size).all():
                yield line

    def _spot(self, pin: Pin) -> tuple[float, float, float]:
        radius = float(np.clip(self._cell_px * 0.3, 10 if pin.badge else 4.5, 12))
        x, y = self._centres[pin.patch] + np.multiply(pin.shift, radius)
        return x, y, radius

    def _number_pixels(self) -> NDArray[np.int32]:
        """[height, width]: one more than the patch under each pixel, or 0."""
        sheet = Image.new("I", (self._size[0] * self._density, self._size[1] * self._density))
        draw = ImageDraw.Draw(sheet)
        for patch, cell in enumerate(self._project(self._grid.cells) * self._density):
            draw.polygon(cell.ravel().tolist(), patch + 1)
        return np.asarray(sheet)

    def _draw_outlines(self, pen: Pen, area: Region) -> None:
        grid, closeness = self._grid, float(np.clip((self._cell_px - 9) / 12, 0, 1))

        def stroke(lines: Sequence[Points] | Points, colour: str, width: float, opacity: float = 1) -> None:
            if opacity > 0:
                sheet = Pen(self._size, self._density)
                for line in self._in_view(lines):
                    sheet.line(line, colour, width, opacity)
                pen.image.alpha_composite(sheet.image)

        stroke(grid.cells[:, [0, 1, 2, 3, 0]], LIGHT.land, 1, 0.4 * closeness)
        stroke(grid.counties, LIGHT.border, 0.6, 0.28 * closeness)
        stroke(grid.borders, LIGHT.border, 0.8 + 0.6 * closeness, 0.5 + 0.15 * closeness)
        pen.image.paste(LIGHT.water, mask=self._water(pen))
        stroke(grid.land + grid.lakes, LIGHT.coast, 0.8)
        # Each side is drawn a little too long, which closes the corners.
        overshoot = (area.outline - area.outline[:, ::-1]) / self._cell_px
        stroke(area.outline + 2 * overshoot, LIGHT.paper, 4.5, 0.85)
        stroke(area.outline + overshoot, LIGHT.text, 2)

    def _water(self, pen: Pen) -> Image.Image:
        """A mask of what lies within an even number of shores."""
        water = Image.new("1", pen.image.size, 1)
        for ring in self._in_view(self._grid.land + self._grid.lakes):
            corner = np.floor(ring.min(axis=0)).clip(0)
            far_corner = np.minimum(np.ceil(ring.max(axis=0)) + 1, self._size)
            left, top, right, bottom = map(int, pen.scaled([corner, far_corner]))
            within = Image.new("1", (right - left, bottom - top))
            ImageDraw.Draw(within).polygon(pen.scaled(ring - corner), 1)
            water.paste(ImageChops.logical_xor(water.crop((left, top, right, bottom)), within), (left, top))
        return water

    def _draw_scale_bar(self, pen: Pen) -> tuple[float, float, float, float]:
        km = next((km for km in (1000, 500, 200, 100, 50, 20) if km * self._scale <= 110), 10)
        right, y = self._size[0] - 12, self._size[1] - 12
        left = right - km * self._scale
        pen.line([(left, y - 4), (left, y), (right, y), (right, y - 4)], LIGHT.faint, 1.2)
        pen.text((left - 6, y - 2), f"{km} km", _NAME_SIZE, LIGHT.faint, bold=True, anchor="rm", halo=LIGHT.water)
        return left - 50, y - 12, *self._size

    def _draw_cities(self, pen: Pen, area: Region, taken: list[tuple[float, float, float, float]]) -> None:
        """Name the most important cities in view that have room; in a close view also towns, the area's first."""
        width, height = self._size
        names: list[tuple[float, float, float, float]] = []
        named = set()
        left, top, right, bottom = area.bounds
        towns = self._grid.towns if self._cell_px > _TOWNS_FROM_CELL_PX else []
        towns = sorted(towns, key=lambda town: not (left < town.x < right and top < town.y < bottom))

        def meets(box: tuple[float, ...], others: Sequence[tuple[float, ...]], room: float) -> bool:
            return any(
                all(box[k] < other[k + 2] + room and other[k] < box[k + 2] + room for k in (0, 1)) for other in others
            )

        for city in self._grid.cities + towns:
            x, y = self._project([city.x, city.y])
            if not (8 < x < width - 8 and 8 < y < height - 8) or len(names) >= np.clip(width * height / 24000, 5, 22):
                continue
            if city.name in named:
                continue
            reach = text_width(city.name, _NAME_SIZE, bold=True) + 7
            for side, box in ((1, (x - 4, y - 7, x + reach, y + 7)), (-1, (x - reach, y - 7, x + 4, y + 7))):
                if (
                    box[0] > 0
                    and box[2] < width
                    and not meets(box, taken, 0)
                    and not meets(box, names, max(14, self._cell_px * 0.6))
                ):
                    names.append(box)
                    named.add(city.name)
                    pen.circle(x, y, 3, LIGHT.land)
                    pen.circle(x, y, 2, LIGHT.text)
                    anchor = "lm" if side > 0 else "rm"
                    pen.text((x + 6 * side, y), city.name, _NAME_SIZE, bold=True, anchor=anchor, halo=LIGHT.land)
                    break
