"""What part of the plane a map shows, and how much detail suits each scale: the same in the browser and in pictures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from biocontrol.maps.flat import Flat
from biocontrol.maps.geography import Bounds, Points, bounds_of, units_per_km

HEMLOCK_COUNTRY = bounds_of(-95, 32, -59, 50)
TOWNS_FROM_PX_PER_KM = 0.7
SMALL_OUTLINE_PX = 44  # A marker of full size would hide an outline narrower than this.
TINY_OUTLINE_PX = 9  # One narrower than this is ringed, so that it can be found.
CROWD_OF_OUTLINES = 15  # With more in view, their names and rings are smaller, and their lines thinner.
CROWDED_RING_PX = 4
PIXELS_PER_NAME = 26000  # A crowd gets one name for so much of the map.
TRIES_PER_NAME = 3
PRESERVE_OPACITY = 0.75  # A pond in a preserve shows through, and an island that the coast misses is still land.
LABELS_FROM_PX_PER_KM = 15  # Stands are named in closer views than this, once their outline is this wide:
LABELLED_OUTLINE_PX = 110
HATCH_PX = 11  # from one stripe of an area to the next, across the page
STAND_DOT_PX = 5  # A stand narrower than this is drawn as a dot of this width.
CROWD_OF_DOTS = 200  # With more in view the dots shrink, down to this share of their size:
SMALLEST_DOT = 0.55
WATER_FROM_PX_PER_KM = 1.5  # Closer than this, finer water replaces the base map's.
SMALLEST_WATER_PX = 2.5
CROWD_OF_SURVEYS = 200  # With more in view they shrink, down to this share of their size:
SMALLEST_SURVEY = 0.35

_FEWEST_CELLS_ACROSS = 8
_SMALLEST_VIEW_KM = 0.3
_MARGIN_CELLS = 1.25
_MARGIN_FOR_NAMES = 0.12  # of the longer side
_CONTEXT_KM = 40
_LONGEST_LABEL = 24
KM_PER_MILE, _FEET_PER_MILE = 1.609344, 5280


@dataclass(frozen=True, eq=False)
class Region:
    """The part of a map that is in focus.

    `inside` is [n], and marks the patches that are not muted. `bounds` is the first view. `edge` is [segments, 2, 2],
    the line around a focus.
    """

    inside: NDArray[np.bool_]
    bounds: Bounds
    edge: Points


def region(flat: Flat, focus: Sequence[int] | None = None, view: Bounds | None = None) -> Region:
    """Return the region of the patches in `focus`, or of all. A `view`, in degrees, overrides its bounds."""
    inside = np.zeros(len(flat.points), dtype=bool)
    inside[flat.indices(() if focus is None else focus)] = True
    chosen = inside[flat.cells.owners]
    if inside.all() or not chosen.any():
        inside[:], bounds, edge = True, extent(flat), np.empty((0, 2, 2))
    else:
        bounds, edge = _fit(flat, flat.cells.boxes[chosen]), _edge(flat.cells.parts[chosen])
    return Region(inside, bounds if view is None else around(bounds_of(*view), least_km=_SMALLEST_VIEW_KM), edge)


def extent(flat: Flat) -> Bounds:
    """Return a view of all the shapes."""
    boxes = np.vstack([flat.cells.boxes, flat.outlines.boxes, flat.stands.boxes])
    return _fit(flat, boxes) if len(boxes) else HEMLOCK_COUNTRY


def close_up(flat: Flat, outline: int) -> Bounds:
    """Return a view of one outline."""
    boxes = flat.outlines.boxes[flat.outlines.owners == outline]
    return around(boxes, share=_MARGIN_FOR_NAMES, least_km=_SMALLEST_VIEW_KM) if len(boxes) else extent(flat)


def reach(flat: Flat, first_view: Bounds, markers: Points) -> Bounds:
    """Return how far the camera may go: over all that is drawn and, where that is small, to the towns around it."""
    return around(np.vstack([extent(flat), first_view, np.tile(markers, 2)]), least_km=_CONTEXT_KM)


def ring_radii(owners: NDArray[np.int64], sizes_px: Points) -> Points:
    """Return the radius of the ring to draw around each part of the outlines in view.

    Only the largest part of a tiny outline gets a ring. The others get 0.
    """
    order = np.argsort(-sizes_px, kind="stable")
    largest = order[np.unique(owners[order], return_index=True)[1]]
    radius = TINY_OUTLINE_PX if len(largest) <= CROWD_OF_OUTLINES else CROWDED_RING_PX
    radii = np.zeros(len(owners))
    radii[largest[sizes_px[largest] < radius]] = radius
    return radii


def base_map_fades(flat: Flat) -> tuple[float, float]:
    """Return the pixels per km at which shores and borders start to fade, and at which they are gone.

    They are hidden in close views because they can be wrong by a km or two.
    """
    return (2, 3) if flat.names else (9, 13)


def scale_lengths(miles: bool) -> list[tuple[float, str]]:
    """Return the lengths that a scale bar may have, in km and in words, the longest first."""
    long, short = (1000, 500, 200, 100, 50, 20, 10, 5, 2, 1), (2000, 1000, 500, 200, 100, 50, 20, 10)
    if miles:
        return [(count * KM_PER_MILE, f"{count:,} mile{'s' * (count > 1)}") for count in long] + [
            (count * KM_PER_MILE / _FEET_PER_MILE, f"{count:,} feet") for count in short
        ]
    return [(count, f"{count:,} km") for count in long] + [(count / 1000, f"{count} m") for count in short[2:]]


def shortened(name: str) -> str:
    """Return a name on one line, cut short with an ellipsis if it is too long to write on a map."""
    text = " ".join(name.split())
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1].rstrip() + "…"


def _fit(flat: Flat, boxes: Points) -> Bounds:
    share = 0 if flat.is_grid else _MARGIN_FOR_NAMES
    return around(boxes, share, _MARGIN_CELLS * flat.cell_km, _FEWEST_CELLS_ACROSS * flat.cell_km)


def around(boxes: ArrayLike, share: float = 0, margin_km: float = 0, least_km: float = 0) -> Bounds:
    """Return the bounds of `boxes`, with a margin that is a `share` of their size or `margin_km`, whichever is more."""
    corners = np.reshape(boxes, (-1, 2))
    low, high = corners.min(axis=0), corners.max(axis=0)
    middle = (low + high) / 2
    km = units_per_km(middle[1])
    half = np.maximum((high - low) / 2 + max(share * (high - low).max(), margin_km * km), least_km * km / 2)
    left, top, right, bottom = np.concatenate([middle - half, middle + half]).round(4).tolist()
    return left, top, right, bottom


def _edge(parts: np.ndarray) -> Points:
    """Return the sides that no two of the polygons share."""
    points, ring = shapely.get_coordinates(shapely.get_rings(parts), return_index=True)
    sides = np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]]
    _, first, count = np.unique(sides.mean(axis=1).round(4) @ [1, 1j], return_index=True, return_counts=True)
    return sides[first[count == 1]]
