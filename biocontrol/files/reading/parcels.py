"""Rows of one name that lie near each other make one preserve."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from biocontrol.files.reading import outlines
from biocontrol.files.reading.figures import Figures, doubt_about
from biocontrol.files.reading.ledger import Ledger
from biocontrol.files.reading.shape_limits import MOST_PARTS_IN_A_PRESERVE
from biocontrol.landscape.grid import EARTH_RADIUS_KM
from biocontrol.scenarios.facts import FACTS
from biocontrol.words import counted

if TYPE_CHECKING:
    from shapely import Geometry

OUTLINES_WITHIN_KM = 100
"""This is generous, since a preserve may be a string of islands. A gap over `POINTS_WITHIN_KM` is a doubt."""
POINTS_WITHIN_KM = 3
"""Points become one point, so they must be close."""
_SUMMED = tuple(key for key, fact in FACTS.items() if fact.kind in ("acres", "trees") and not fact.year_in)


def joined(ledger: Ledger, names: np.ndarray, figures: Figures) -> np.ndarray:
    """Put each preserve's shape and figures into its first row, and mark those rows in bool[rows]."""
    import shapely

    shapes = figures["shape"]
    outlined = shapely.get_dimensions(shapes) == 2
    namesakes: dict[tuple[str, bool], list[int]] = {}
    for at in np.flatnonzero(ledger.live & (names != "")).tolist():
        namesakes.setdefault((names[at].casefold(), outlined[at]), []).append(at)
    first = ledger.live.copy()
    doubts: dict[str, np.ndarray] = {}
    for rows in (np.array(rows) for rows in namesakes.values() if len(rows) > 1):
        for group in _neighbours(shapes, rows, OUTLINES_WITHIN_KM if outlined[rows[0]] else POINTS_WITHIN_KM):
            first[group[1:]] = False
            for doubt in _join(figures, group) if len(group) > 1 else ():
                doubts.setdefault(doubt, np.zeros(len(names), dtype=bool))[group[0]] = True
    if first.sum() < ledger.live.sum():
        figures["acres"][outlined] = outlines.acres_of(shapes[outlined])
        ledger.remarks.append(
            f"Neighbouring {ledger.table.row_word}s of one name were joined, which gives "
            f"{counted(int(first.sum()), 'preserve')} of {np.nansum(figures['acres'][first]):,.0f} acres."
        )
        if any(ledger.table.has(role) for role in (*FACTS, "rank")):
            ledger.remarks.append(
                "Each has the sum of their hemlock and trees, their highest priority, their last treatment, and the "
                "health of the largest."
            )
    for doubt, rows in doubts.items():
        doubt_about(ledger, names, rows, doubt)
    return first


def _neighbours(shapes: np.ndarray, rows: np.ndarray, km: float) -> list[np.ndarray]:
    """Split rows into groups in which no gap is wider than about `km`."""
    import shapely

    scale = math.radians(EARTH_RADIUS_KM) * np.array([math.cos(math.radians(shapes[rows[0]].bounds[1])), 1])
    boxes = shapely.transform(shapely.envelope(shapes[rows]), lambda corners: corners * scale)
    if math.dist(*shapely.total_bounds(boxes).reshape(2, 2)) <= km:
        return [rows]
    # Gaps are measured between boxes of whole kilometres, of which thousands of parcels have only a few.
    bounds = shapely.bounds(boxes)
    rounded = np.unique(np.column_stack([np.floor(bounds[:, :2]), np.ceil(bounds[:, 2:])]), axis=0)
    reach = shapely.get_parts(shapely.union_all(shapely.buffer(shapely.box(*rounded.T), km / 2, quad_segs=2)))
    own, label = shapely.STRtree(reach).query(shapely.centroid(boxes), "intersects")
    return [rows[own[label == one]] for one in np.unique(label)]


def _join(figures: Figures, rows: np.ndarray) -> list[str]:
    """Merge the rows into the first of them, and return what is in doubt about it."""
    import shapely

    own, at, doubts = {role: column[rows] for role, column in figures.items()}, rows[0], []
    by_size = np.argsort(-np.nan_to_num(own["acres"]), kind="stable")
    # Rows with the very same shape, such as one for each treatment, tell of the same acres and trees.
    places = np.unique(shapely.to_wkb(own["shape"], hex=True), return_inverse=True)[1]
    for role in ("acres", *_SUMMED):
        each = np.full(places.max() + 1, np.nan)
        np.fmax.at(each, places, own[role])
        figures[role][at] = _total(each)
        what = role.replace("_", " ")
        if role == "acres" and own["shape"][0].area:
            continue
        if 0 < np.isnan(each).sum() < len(each):
            doubts.append(f"Only some rows give their {what}, so the sum may be too low for")
        elif len(each) > 1 and each.min() == each.max() > 0:
            doubts.append(f"Every row gives the same {what}, and they were added up, for")
    if own["shape"][0].area:
        if len(_neighbours(figures["shape"], rows, POINTS_WITHIN_KM)) > 1:
            doubts.append("Joined by name although miles apart (if they are different places, rename one)")
        figures["shape"][at] = _union(own["shape"])
    else:
        figures["shape"][at] = own["shape"][by_size[0]]
    for key, fact in FACTS.items():
        if fact.year_in:
            last = np.fmax.reduce(own[fact.year_in])
            figures[key][at] = _total(own[key][np.isnan(last) | (own[fact.year_in] == last)])
        elif fact.kind in ("priority", "year"):
            figures[key][at] = np.fmax.reduce(own[key])
        elif fact.kind == "word":
            figures[key][at] = next(filter(None, own[key][by_size]), None)
        elif fact.kind == "words":
            figures[key][at] = tuple(word for word in fact.words if any(word in its for its in own[key]))
    return doubts


def _union(shapes: np.ndarray) -> Geometry:
    """Return one outline. Parts that are too many to be a preserve are only gathered, since their union is slow."""
    import shapely

    if len(shapes) > MOST_PARTS_IN_A_PRESERVE:
        touching = np.bincount(shapely.STRtree(shapes).query(shapes, "intersects")[0])
        if (touching == 1).sum() > MOST_PARTS_IN_A_PRESERVE:
            return shapely.multipolygons(shapely.get_parts(shapes))
    return shapely.set_precision(shapely.union_all(shapes), 10.0**-outlines.DECIMALS)


def _total(amounts: np.ndarray) -> float:
    return math.nan if np.isnan(amounts).all() else float(np.nansum(amounts))
