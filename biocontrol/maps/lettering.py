"""The words on a picture's map: the scale bar, and the names of outlines and towns, none on top of another."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from biocontrol.maps import framing
from biocontrol.maps.flat import Flat
from biocontrol.maps.geography import Bounds, Points, base_map, units_per_km
from biocontrol.maps.palette import LIGHT
from biocontrol.maps.pen import Pen, text_width, wrap
from biocontrol.maps.symbols import Symbol, Tag, badge_size
from biocontrol.maps.view import View

_TOWN_SIZE, _OUTLINE_SIZE, _CROWDED_OUTLINE_SIZE = 12, 15, 12
_LABEL_SIZE = 12
_LABEL_GAPS_PX = (6, 19, 26, 34)
_WIDEST_NAME_PX = 230
_LONGEST_BAR_PX = 110
_PIXELS_PER_TOWN = 24000
_TOWNS_APART_PX = 26
_BADGE_PX, _MOST_BADGES = 19, 8
_BADGE_PITCH_PX = 24
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))
_GAPS_PX = (5, 20, 38)  # Beyond the first, a line joins the name to its outline.
_LINE_CLEAR_FROM = 0.25  # The share of that line which may lie by its own outline.
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")

_NORTH = Symbol("North", LIGHT.text, ((0, -1.2), (0.7, 1), (0, 0.5), (-0.7, 1)), LIGHT.land)

Badge = tuple[Symbol, str]


class Lettering:
    """A writer of labels on a map, which keeps them from overlapping.

    It writes with `pen`, clear of the boxes `taken`. `written` holds each name and its box.
    """

    def __init__(self, pen: Pen, view: View, taken: ArrayLike) -> None:
        self._pen, self._view, self._taken = pen, view, np.reshape(taken, (-1, 4))
        self._outline_size = _OUTLINE_SIZE
        self.written: list[tuple[str, Bounds]] = []

    def scale_bar(self, miles: bool, backed: bool = False) -> None:
        """Draw the scale bar. A `backed` bar lies on a blank strip, for a map that may be coloured to its corners."""
        lengths, px_per_km = framing.scale_lengths(miles), self._view.px_per_km
        km, label = next((length for length in lengths if length[0] * px_per_km <= _LONGEST_BAR_PX), lengths[-1])
        right, y = self._view.size[0] - 12, self._view.size[1] - 12
        left = right - km * px_per_km
        box = (left - 10 - text_width(label, _TOWN_SIZE, bold=True), y - 12, *self._view.size)
        if backed:
            self._pen.box(box, LIGHT.paper)
        self._pen.line([(left, y - 4), (left, y), (right, y), (right, y - 4)], LIGHT.faint, 1.2)
        self._pen.text((left - 6, y - 2), label, _TOWN_SIZE, LIGHT.faint, bold=True, anchor="rm", halo=LIGHT.land)
        self._take(box)

    def bearings(self, letter: str, miles: bool) -> None:
        """Show north, and say where the view is, after the `letter` that tells it from others."""
        width = self._view.size[0]
        self._pen.box((width - 28, 0, width, 46), LIGHT.paper)
        self._pen.symbol(_NORTH, width - 14, 32, 10)
        self._pen.text((width - 14, 11), "N", _OUTLINE_SIZE, bold=True, anchor="mm")
        self._take((width - 28, 0, width, 46))
        where = f"{letter}: " * bool(letter) + whereabouts(self._view.middle, miles)
        for row, line in enumerate(wrap(where, 13, width - 48, 2)):
            box = (0, 18 * row, text_width(line, 13) + 16, 18 * row + 20)
            self._pen.box(box, LIGHT.paper)
            self._pen.text((8, 18 * row + 10), line, 13)
            self._take(box)

    def outlines(self, flat: Flat, marked: Mapping[int, Sequence[Badge]], unnamed: str | None = None) -> None:
        """Name outlines beside their largest parts in view, the largest first, until the map has enough names.

        Those `marked` with pins go first, each followed by the badges that it is too small to carry.
        """
        shown = self._view.showing(flat.outlines.boxes)
        boxes = self._view.project_boxes(flat.outlines.boxes[shown])
        sizes = (boxes[:, 2:] - boxes[:, :2]).max(axis=1)
        owners = flat.outlines.owners[shown]
        rings = (framing.ring_radii(owners, sizes) - sizes / 2).clip(0)
        self._take((boxes + rings[:, None] * [-1, -1, 1, 1])[sizes < 2 * framing.SMALL_OUTLINE_PX])
        parts = shapely.transform(flat.outlines.parts[shown], self._view.project)
        self._outline_size = _OUTLINE_SIZE if len(set(owners)) <= framing.CROWD_OF_OUTLINES else _CROWDED_OUTLINE_SIZE
        wanted = max(framing.CROWD_OF_OUTLINES, np.prod(self._view.size) / framing.PIXELS_PER_NAME)
        tried: set[int] = set()
        for place in np.lexsort([-sizes, ~np.isin(owners, list(marked))]):
            owner = int(owners[place])
            if len(self.written) >= wanted or len(tried) >= framing.TRIES_PER_NAME * wanted:
                break
            if owner not in tried and flat.names[owner] != unnamed:
                tried.add(owner)
                others = parts[owners != owner]
                self._outline(flat.names[owner], parts[place], others, rings[place], marked.get(owner, ()))

    def labels(self, tags: Sequence[Tag]) -> None:
        """Write each label that suits the scale on its point, or else in the nearest free spot, if there is one."""
        view = self._view
        for index in view.showing(np.reshape([tag.point * 2 for tag in tags], (-1, 4))):
            tag = tags[index]
            if view.scale >= tag.from_scale:
                point, size = view.project(tag.point), (text_width(tag.text, _LABEL_SIZE), _LABEL_SIZE + 2)
                spots = [((0, 0), 0), *((side, gap) for gap in _LABEL_GAPS_PX for side in _SIDES)]
                if box := next(filter(self._is_free, (_beside(point, *spot, size) for spot in spots)), None):
                    self._pen.box(np.add(box, (-2, 0, 2, 0)), LIGHT.land, 3)
                    self._pen.text((box[0], (box[1] + box[3]) / 2), tag.text, _LABEL_SIZE)
                    self.written.append((tag.text, box))
                    self._take(np.add(box, (-4, -1, 4, 1)))

    def towns(self, quiet: bool) -> None:
        """Name the most important places in view that have room. `quiet` names are fainter, and fewer."""
        view, base = self._view, base_map()
        places = base.towns if view.px_per_km > framing.TOWNS_FROM_PX_PER_KM else base.cities
        points = view.project(places.points)
        wanted = np.clip(np.prod(view.size) / _PIXELS_PER_TOWN / (1 + quiet), 5, 22)
        colour = LIGHT.faint if quiet else LIGHT.text
        names: dict[str, Bounds] = {}
        for index in np.flatnonzero(((points > 8) & (points < np.subtract(view.size, 8))).all(axis=1)):
            name, point = places.name(int(index)), points[index]
            if len(names) >= wanted:
                break
            if _meets((*point, *point), [box for _, box in self.written], room=3):
                continue
            size = (text_width(name, _TOWN_SIZE, bold=True), _TOWN_SIZE + 2)
            boxes = (_beside(point, side, gap, size) for gap in (5, 12) for side in _SIDES[:4])
            box = next(filter(self._is_free, boxes), None)
            if box and name not in names and not _meets(box, list(names.values()), room=_TOWNS_APART_PX):
                names[name] = box
                self._pen.circle(point[0], point[1], 3, LIGHT.land)
                self._pen.circle(point[0], point[1], 2, colour)
                self._write(name, box, _TOWN_SIZE, colour, bold=not quiet)

    def _outline(
        self, name: str, part: shapely.Polygon, others: np.ndarray, ring: float, badges: Sequence[Badge]
    ) -> None:
        """Write an outline's name and badges in the first free spot beside it, if there is one.

        The name never lies on one of the `others`, where it would be taken for that outline's name.
        """
        text = "".join(wrap(name, self._outline_size, _WIDEST_NAME_PX, 1, bold=True))
        badges = badges if len(badges) <= _MOST_BADGES else ()
        width = text_width(text, self._outline_size, bold=True)
        larger = max((badge_size(badge) for _, badge in badges), default=1)
        size = (
            width + larger * _BADGE_PITCH_PX * len(badges) + 3 * bool(badges),
            larger * _BADGE_PX if badges else self._outline_size + 2,
        )
        for box, start, far in _spots(shapely.get_coordinates(part), ring, size, self._view.size):
            if self._is_free(box) and not shapely.intersects(others, shapely.box(*box)).any():
                if far:
                    end = np.clip(start, box[:2], box[2:])
                    path = shapely.LineString([start + (end - start) * _LINE_CLEAR_FROM, end])
                    if _meets(path.bounds, self._taken):
                        continue
                    self._pen.line([start, end], LIGHT.text, 0.9)
                    self._take(path.bounds)
                self._write(text, box, self._outline_size, LIGHT.text, bold=True)
                for place, (symbol, badge) in enumerate(badges):
                    x = box[0] + width + 3 + larger * _BADGE_PITCH_PX * (place + 0.5)
                    self._pen.marker(symbol, x, (box[1] + box[3]) / 2, badge_size(badge) * (_BADGE_PX / 2 - 1), badge)
                self._take(box)
                return

    def _write(self, text: str, box: Bounds, size: float, colour: str, bold: bool) -> None:
        self._pen.text((box[0], (box[1] + box[3]) / 2), text, size, colour, bold=bold, halo=LIGHT.land)
        self.written.append((text, box))

    def _is_free(self, box: Bounds) -> bool:
        width, height = self._view.size
        return min(box[:2]) >= 2 and box[2] <= width - 2 and box[3] <= height - 2 and not _meets(box, self._taken)

    def _take(self, boxes: ArrayLike) -> None:
        self._taken = np.vstack([self._taken, boxes])


def whereabouts(point: Points, miles: bool) -> str:
    """Describe a point by the nearest town, such as "3 miles north-east of Dryden, NY"."""
    towns = base_map().towns
    nearest = int(np.hypot(*(point - towns.points).T).argmin())
    east, south = point - towns.points[nearest]
    unit_km = framing.KM_PER_MILE if miles else 1
    count = round(float(np.hypot(east, south)) / units_per_km(point[1]) / unit_km)
    if count == 0:
        return f"At {towns.labels[nearest]}"
    unit = "mile" + "s" * (count > 1) if miles else "km"
    return f"{count:,} {unit} {_COMPASS[round(np.arctan2(east, -south) / np.pi * 4) % 8]} of {towns.labels[nearest]}"


def _spots(
    corners: Points, ring: float, size: tuple[float, float], room: tuple[int, int]
) -> Iterator[tuple[Bounds, Points, bool]]:
    """Yield the boxes in which a shape's name could go, the best first.

    Each comes with the point that it is beside, and whether it is far from that point.
    """
    low, high = corners.min(axis=0), corners.max(axis=0)
    small = (high - low).max() < 2 * framing.SMALL_OUTLINE_PX
    for gap in _GAPS_PX:
        for side in _SIDES:
            start = (low + high + (high - low) * side) / 2 if small else corners[(corners @ side).argmax()]
            start = start + np.multiply(side, ring) / np.hypot(*side)
            yield _beside(start, side, gap, size), start, gap > _GAPS_PX[0]
    if not small:
        middle = np.clip([low, high], 0, room).mean(axis=0)
        for side in ((0, 0), *_SIDES):
            yield _beside(middle, side, _GAPS_PX[1], size), middle, False


def _beside(point: Points, side: tuple[int, int], gap: float, size: tuple[float, float]) -> Bounds:
    left, top = point + np.multiply(side, gap) + np.subtract(side, 1) * size / 2
    return left, top, left + size[0], top + size[1]


def _meets(box: Bounds, others: ArrayLike, room: float = 0) -> bool:
    boxes = np.reshape(others, (-1, 4))
    return bool(((boxes[:, :2] - room < box[2:]) & (boxes[:, 2:] + room > box[:2])).all(axis=1).any())
