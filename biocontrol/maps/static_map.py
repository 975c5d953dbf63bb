"""One map panel as a picture, or as the frames of a film."""

from collections.abc import Sequence
from functools import cached_property
from itertools import compress

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from PIL import Image, ImageDraw

from biocontrol.maps import framing, ground, palette
from biocontrol.maps.flat import Areas, Flat
from biocontrol.maps.framing import Region
from biocontrol.maps.geography import Bounds, Points
from biocontrol.maps.lettering import Badge, Lettering
from biocontrol.maps.palette import LIGHT
from biocontrol.maps.pen import Pen
from biocontrol.maps.spreading import spread
from biocontrol.maps.symbols import Pin, Symbol, Tag, muted
from biocontrol.maps.view import View

_SMALL_PIN_PX, _CREW_PIN_PX = 3, 11
_OFF_PAGE_PX = 100  # A pin further off the map than this can show nothing of itself.
_BADGE_REACH, _SELECTED_REACH = 1.35, 2.1  # how far a symbol with a badge and a selected one's ring go, in radii


class StaticMap:
    """One map panel as a picture: a view of `area` that fills `size`, with names kept clear of `pins`.

    With `badges`, the badges that would hide a small outline follow its name. A crew's map of the outline named
    `subject` shows north and its `letter`, and has its pins at full size, moved apart where they would hide each other.
    `tags` are the names of stands, and `to_treat` the areas that are hatched.
    """

    def __init__(
        self,
        flat: Flat,
        area: Region,
        size: tuple[int, int],
        density: int,
        pins: Sequence[Pin],
        symbols: Sequence[Symbol],
        *,
        miles: bool = False,
        subject: str | None = None,
        letter: str = "",
        badges: bool = True,
        tags: Sequence[Tag] = (),
        to_treat: Areas | None = None,
    ) -> None:
        self._flat, self._area, self._density, self._symbols = flat, area, density, symbols
        self._miles, self._letter, self._badges, self._tags, self._to_treat = miles, letter, badges, tags, to_treat
        self.view = view = View(area.bounds, size)
        points = view.project(np.reshape([pin.point for pin in pins], (-1, 2)))
        near = ((points > -_OFF_PAGE_PX) & (points < np.add(size, _OFF_PAGE_PX))).all(axis=1)
        self._pins = pins = list(compress(pins, np.atleast_1d(near)))
        self._cell_px = flat.cell_km * view.px_per_km
        self._part_px = flat.outlines.sizes * view.scale
        self._subject = subject
        surveys = np.reshape(list({pin.point * 2 for pin in pins if symbols[pin.symbol].minor}), (-1, 4))
        crowding = max(1, len(view.showing(surveys)) / framing.CROWD_OF_SURVEYS)
        self._survey_share = max(crowding**-0.5, framing.SMALLEST_SURVEY)
        self._moved = {} if subject is None else self._spread()
        self._dots, self._dot_patches, self._dot_radius = self._stand_dots()
        self.has_close_water = False
        self.names: list[tuple[str, Bounds]] = []

    def patches_in_view(self) -> NDArray[np.int64]:
        cells = self._flat.cells
        shown = self.view.showing(cells.boxes)
        shown = shown[shapely.intersects(cells.parts[shown], shapely.box(*self.view.box))]
        return np.union1d(cells.owners[shown], self._dot_patches[self._dot_patches >= 0])

    def shown_pins(self) -> list[Pin]:
        boxes = np.reshape([pin.point * 2 for pin in self._pins], (-1, 4))
        return [self._pins[index] for index in self.view.showing(boxes)]

    def draw(self, colours: ArrayLike) -> Image.Image:
        """Return the panel with its patches in these [n, 3] colours. This sets `has_close_water` and `names`.

        Everything is drawn straight onto one sheet, since at print size each pass over a whole sheet is slow.
        """
        pen, inks = self._ground(), muted(colours, self._area.inside)
        ground.fill(pen, self.view, self._flat.cells, inks)
        for (x, y), patch in zip(self._dots, self._dot_patches, strict=True):
            if patch >= 0:
                pen.circle(x, y, self._dot_radius, palette.hex_of(inks[patch]))
        self._draw_lines(pen)
        self._draw_pins(pen, self._pins, minor=True)
        self._write(pen)
        for pin, spot in self._moved.items():
            point = self.view.project(pin.point)
            if (point != spot).any():
                pen.line([point, spot], LIGHT.paper, 2.8)
                pen.circle(point[0], point[1], 3.2, LIGHT.paper)
                pen.line([point, spot], LIGHT.text, 1.2)
                pen.circle(point[0], point[1], 2.2, LIGHT.text)
        self._draw_pins(pen, self._pins, minor=False)
        return pen.image

    def _write(self, pen: Pen) -> None:
        taken = [self._box(pin) for pin in self._pins if not self._symbols[pin.symbol].minor]
        lettering = Lettering(pen, self.view, taken)
        lettering.scale_bar(self._miles, backed=self._subject is not None)
        if self._subject is not None:
            lettering.bearings(self._letter, self._miles)
        lettering.outlines(self._flat, self._marked(), self._subject)
        lettering.labels(self._tags)
        lettering.towns(quiet=bool(self._flat.names))
        self.names = lettering.written

    def _draw_pins(self, pen: Pen, pins: Sequence[Pin], *, minor: bool, new_after: float = np.inf) -> None:
        """Draw the minor pins or the others. Those of a year after `new_after` get a ring."""
        width, height = self.view.size
        for pin in (pin for pin in pins if self._symbols[pin.symbol].minor == minor):
            symbol, (x, y, radius) = self._symbols[pin.symbol], self._spot(pin)
            if -radius < x < width + radius and -radius < y < height + radius:
                if pin.year is not None and pin.year > new_after:
                    pen.circle(x, y, radius * 2.2, symbol.fill, ring_width=radius * 0.45)
                if pin.selected:
                    pen.circle(x, y, radius * _SELECTED_REACH + 1.5, palette.WHITE, ring_width=6)
                    pen.circle(x, y, radius * _SELECTED_REACH, palette.INK, ring_width=3)
                pen.marker(symbol, x, y, radius, "" if self._is_cramped(pin) else pin.badge)

    def _is_cramped(self, pin: Pin) -> bool:
        if self._subject is not None or pin.selected or pin.part is None:
            return False
        return self._part_px[pin.part] < framing.SMALL_OUTLINE_PX

    def _box(self, pin: Pin) -> Bounds:
        """Return the box that names must keep clear of."""
        x, y, radius = self._spot(pin)
        reach = radius * (_SELECTED_REACH if pin.selected else _BADGE_REACH if pin.badge else 1)
        return x - reach, y - reach, x + reach, y + reach

    def _spread(self) -> dict[Pin, Points]:
        shown = [pin for pin in self.shown_pins() if not self._symbols[pin.symbol].minor]
        points = self.view.project(np.reshape([pin.point for pin in shown], (-1, 2)))
        radius = _CREW_PIN_PX * max((pin.size for pin in shown), default=1)
        return dict(zip(shown, spread(points, radius, self.view.size), strict=True))

    def _spot(self, pin: Pin) -> tuple[float, float, float]:
        if pin in self._moved:
            x, y = self._moved[pin]
            return x, y, _CREW_PIN_PX * pin.size if pin.badge else 0.75 * _CREW_PIN_PX
        least = 10 if pin.badge else 6.5 if self._flat.names else 4.5
        radius = _SMALL_PIN_PX if self._is_cramped(pin) else pin.size * min(max(self._cell_px * 0.3, least), 12)
        symbol = self._symbols[pin.symbol]
        radius *= symbol.size * (self._survey_share if symbol.minor else 1)
        x, y = self.view.project(pin.point) + np.multiply(pin.shift, radius)
        return x, y, radius

    def _marked(self) -> dict[int, list[Badge]]:
        """Return the outlines that hold pins, each with the badges that it is too small for."""
        marked: dict[int, list[Badge]] = {}
        for pin in self._pins:
            if pin.part is not None and not self._symbols[pin.symbol].minor:
                own = marked.setdefault(int(self._flat.outlines.owners[pin.part]), [])
                if self._badges and pin.badge and self._is_cramped(pin):
                    own.append((self._symbols[pin.symbol], pin.badge))
        return marked

    def _stand_dots(self) -> tuple[Points, NDArray[np.int64], float]:
        """Return the pixels and patches of the stands in view that are too small to see, and their dots' radius."""
        stands, (points, patches) = self._flat.stands, self._flat.stand_dots
        shown = self.view.showing(stands.boxes)
        tiny = shown[stands.sizes[shown] * self.view.scale < framing.STAND_DOT_PX]
        share = max(max(1, len(tiny) / framing.CROWD_OF_DOTS) ** -0.5, framing.SMALLEST_DOT)
        return self.view.project(points[tiny]), patches[tiny], share * framing.STAND_DOT_PX / 2

    def _stroke(
        self, pen: Pen, areas: Areas, colour: str, width: float, opacity: float = 1, least_px: float = 0
    ) -> None:
        """Draw the edges of the parts that are at least `least_px` wide."""
        if opacity > 0:
            shown = self.view.showing(areas.boxes)
            parts = areas.parts[shown[areas.sizes[shown] * self.view.scale >= least_px]]
            ground.stroke(pen, self.view, ground.rings_of(parts), colour, width, opacity)

    def _is_crowd(self) -> bool:
        outlines = self._flat.outlines
        return len(set(outlines.owners[self.view.showing(outlines.boxes)])) > framing.CROWD_OF_OUTLINES

    def _draw_lines(self, pen: Pen) -> None:
        """Draw what lies over the cells, other than pins and words."""
        flat, view, area = self._flat, self.view, self._area
        cell_lines = 0.4 * float(np.clip((self._cell_px - 9) / 12, 0, 1))
        if pen.paper:  # There the lines of two neighbours add up.
            cell_lines = 1 - (1 - cell_lines) ** 0.5
        if flat.is_grid:
            self._stroke(pen, flat.cells, LIGHT.land, 1, cell_lines)
            ground.draw_base_map(pen, view, flat)
        else:
            shown, is_crowd = view.showing(flat.outlines.boxes), self._is_crowd()
            self._stroke(pen, flat.cells, LIGHT.land, 1, cell_lines, framing.TINY_OUTLINE_PX)
            self._stroke(pen, flat.outlines, LIGHT.text, 0.6 if is_crowd else 1.2, least_px=framing.SMALL_OUTLINE_PX)
            if self._subject is not None:
                own = np.array(flat.names)[flat.outlines.owners] == self._subject
                self._stroke(pen, Areas(flat.outlines.parts[own], flat.outlines.owners[own]), LIGHT.text, 2.4)
            radii = framing.ring_radii(flat.outlines.owners[shown], self._part_px[shown])
            for box, radius in zip(view.project_boxes(flat.outlines.boxes[shown]), radii, strict=True):
                if radius:
                    x, y = (box[:2] + box[2:]) / 2
                    pen.circle(x, y, radius, LIGHT.text, ring_width=0.75 if is_crowd else 1.2)
        # Each side is drawn a pixel too long, which closes the corners.
        along = area.edge - area.edge[:, ::-1]
        overshoot = along / np.linalg.norm(along, axis=2, keepdims=True).clip(1e-9) / view.scale
        ground.stroke(pen, view, area.edge + 2 * overshoot, LIGHT.paper, 4.5, 0.85)
        ground.stroke(pen, view, area.edge + overshoot, LIGHT.text, 2)
        if self._to_treat is not None:
            ground.draw_areas(pen, view, self._to_treat)

    def _ground(self) -> Pen:
        """Return a sheet with the base map, the preserves and the edges that lie under the cells.

        The cells hide the inner half of these lines, so that a small shape still shows its colours.
        """
        flat, pen = self._flat, Pen(self.view.size, self._density, LIGHT.land)
        if flat.is_grid:
            return pen
        self.has_close_water = ground.draw_base_map(pen, self.view, flat)
        if flat.names:
            ground.draw_preserves(pen, self.view, flat, self.has_close_water or ground.is_wide(self.view, flat))
            self._stroke(pen, flat.outlines, LIGHT.text, 1.2 if self._is_crowd() or len(flat.stands.parts) else 2.6)
        elif len(self.view.showing(flat.cells.boxes)) > framing.CROWD_OF_DOTS:
            self._stroke(pen, flat.cells, LIGHT.faint, 1)
        else:
            self._stroke(pen, flat.cells, LIGHT.text, 1.6)
        self._stroke(pen, flat.stands, LIGHT.faint, 1.4, least_px=framing.STAND_DOT_PX)
        for x, y in self._dots:
            pen.circle(x, y, 1.25 * self._dot_radius, LIGHT.faint)
        return pen


class Frames(StaticMap):
    """A map that is drawn many times. What does not change is drawn once, so that a frame is little but a lookup."""

    _minor: tuple[list[Pin], Image.Image] | None = None

    def frame(self, colours: ArrayLike, pins: Sequence[Pin], new_after: float) -> Image.Image:
        """Return the panel in these [n, 3] colours, with these pins. Those of a year after `new_after` get a ring."""
        under, patch_of_pixel, covered, over = self._sheets
        table = np.full((len(self._flat.points) + 1, 4), 255, dtype=np.uint8)
        table[1:, :3] = muted(colours, self._area.inside)
        pen = under.copy()
        pen.image.paste(Image.frombytes("RGBA", over.size, table.view(np.uint32)[patch_of_pixel].tobytes()), covered)
        pen.image.paste(over, over)
        if minor := [pin for pin in pins if self._symbols[pin.symbol].minor]:
            if self._minor is None or minor != self._minor[0]:  # Surveys may be thousands, and seldom change.
                sheet = Pen(self.view.size, self._density)
                self._draw_pins(sheet, minor, minor=True)
                self._write(sheet)
                self._minor = (minor, sheet.image)
            pen.image.paste(self._minor[1], self._minor[1])
        self._draw_pins(pen, pins, minor=False, new_after=new_after)
        return pen.image

    @cached_property
    def _sheets(self) -> tuple[Pen, NDArray[np.int32], Image.Image, Image.Image]:
        """Return the ground, each pixel's patch plus one, a mask of the cells, and what lies over them."""
        cells, over = self._flat.cells, Pen(self.view.size, self._density)
        numbers = ground.numbered(cells.parts, cells.owners + 1, self.view, self._density)
        draw = ImageDraw.Draw(numbers)
        for point, patch in zip(self._dots, self._dot_patches, strict=True):
            if patch >= 0:
                draw.circle((point * self._density).tolist(), self._dot_radius * self._density, int(patch) + 1)
        self._draw_lines(over)
        self._write(over)
        return self._ground(), np.asarray(numbers), Image.fromarray(np.asarray(numbers) > 0), over.image
