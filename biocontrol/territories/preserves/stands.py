"""Where the hemlock is: the known stands within each preserve, or else the whole preserve as one stand."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from biocontrol.ecology.stands import TOUCHING_M
from biocontrol.ecology.trees import TREES_PER_ACRE
from biocontrol.scenarios.facts import VALUES
from biocontrol.scenarios.preserves import Place, Preserves
from biocontrol.scenarios.record import Count
from biocontrol.scenarios.stand_land import ASSUMED_STAND_ACRES
from biocontrol.territories.preserves import outlines as shaping
from biocontrol.territories.preserves.outlines import M2_PER_ACRE, Outlines

COVERED = 0.9
"""A map that covers this share of a preserve and shows no hemlock in it means that there is none."""
LEAST_ROOM_M = 2.0
"""Land with no point this far from its edge is a sliver: a release point could not be sure to lie in it."""
_SLIVER_SHARE, _SLIVER_ACRES = 0.05, 1.0
"""A part of a stand that is under both of these lies across a boundary only because two maps disagree."""


class TreatedStand(NamedTuple):
    """A treatment of one stand. `trees` is None if nobody counted them, and `point` if it has none.

    `from_a_job` says whether it is a job of a work plan, planned or done.
    """

    stand: int
    year: int
    trees: float | None
    point: tuple[float, float] | None = None
    from_a_job: bool = False


@dataclass(frozen=True, eq=False)
class Stands:
    """The m pieces of land that get cells, one preserve after another.

    `shapes` holds the m shapes, in metres, and `preserve` the number of each one's preserve, as int[m].
    `source` is the number of the user's stand, or -1 where hemlock is spread evenly over a preserve, as int[m].
    `share` is each piece's share of the land of that stand that lies in any preserve, as float[m].
    `mapped` says where the stands are known, as bool[preserves].
    `covered` is the share of each preserve that the map covers, as float[preserves].
    `typed` says where the map also shows land without hemlock, as bool[preserves].
    `strays` holds the numbers of the user's hemlock stands that lie in no preserve.
    """

    outlines: Outlines
    shapes: np.ndarray
    preserve: np.ndarray
    source: np.ndarray
    share: np.ndarray
    mapped: np.ndarray
    covered: np.ndarray
    typed: np.ndarray
    strays: np.ndarray


@lru_cache(maxsize=8)
def stands_of(outlines: Outlines, drawn: tuple[tuple[str, float | None, bool], ...]) -> Stands:
    """Return the user's hemlock stands cut to the preserves, with each unmapped preserve as one stand.

    Each stand in `drawn` is given as its WKT, its acres if it is a point, and whether it has hemlock.
    """
    land, count = outlines.own, len(outlines.own)
    shapes, hemlock = outlines.plane.from_wkt([shape for shape, _, _ in drawn]), np.array([h for *_, h in drawn], bool)
    clicked, tree = np.flatnonzero(shaping.is_point(shapes)), shapely.STRtree(land)
    for number, home in zip(clicked, shaping.nearest_within(tree, shapes[clicked], TOUCHING_M), strict=True):
        acres = drawn[number][1] or ASSUMED_STAND_ACRES
        shapes[number] = _disc_within(shapes[number], acres, land[home]) if home >= 0 else shapely.Polygon()
    sizes = shapely.area(shapes)
    sizes[clicked] -= sizes.max(initial=0)  # What the user clicked outranks the map.
    shapes = shaping.without_overlaps(shapes, sizes, hemlock)

    preserve, source = shapely.STRtree(shapes).query(land, predicate="intersects")
    pieces = shapes[source]
    shapely.prepare(land)
    across = ~shapely.contains(land[preserve], pieces)
    pieces[across] = shapely.buffer(shapely.intersection(pieces[across], land[preserve[across]]), 0)
    area = shapely.area(pieces)
    covered = np.bincount(preserve, area, count) / np.maximum(shapely.area(land), 1)
    real = (area > 0) & (area >= np.minimum(_SLIVER_SHARE * shapely.area(shapes[source]), _SLIVER_ACRES * M2_PER_ACRE))
    kept, bare = real & hemlock[source], real & ~hemlock[source]
    kept[kept] = shapely.length(shapely.maximum_inscribed_circle(pieces[kept], 0.5)) >= LEAST_ROOM_M
    mapped = (np.bincount(preserve[kept], minlength=count) > 0) | (covered >= COVERED)

    others = np.flatnonzero(~mapped)
    rest = land.copy()
    for number in np.intersect1d(others, preserve[bare]):
        rest[number] = land[number].difference(shapely.union_all(pieces[bare & (preserve == number)]))
    owner, origin = np.append(preserve[kept], others), np.append(source[kept], np.full(len(others), -1))
    order = np.lexsort((origin, owner))
    return Stands(
        outlines,
        np.concatenate([pieces[kept], rest[others]])[order],
        owner[order],
        origin[order],
        np.append(area[kept] / np.bincount(source[kept], area[kept])[source[kept]], np.ones(len(others)))[order],
        mapped,
        covered,
        np.bincount(preserve[bare], minlength=count) > 0,
        np.setdiff1d(np.flatnonzero(hemlock), source[real]),
    )


def _disc_within(centre: shapely.Point, acres: float, land: shapely.Geometry) -> shapely.Geometry:
    """Return the part of the land around a point that has these acres. Near a boundary, it reaches further in."""
    drawn, inside = acres, shapely.Polygon()
    for _ in range(12):
        inside = shaping.disc(centre, drawn).intersection(land).buffer(0)
        if inside.area >= 0.999 * min(acres * M2_PER_ACRE, land.area):
            break
        drawn *= min(acres * M2_PER_ACRE / max(inside.area, 1), 4)
    return inside


def stand_table(given: Preserves, stands: Stands, holdings: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each of the `stands`, with what the user said of it or else of its preserve.

    `name` is empty where a whole preserve stands in for its stands. `trees` is NaN where nobody has counted them.
    `trees_year` and `health_year` are NaN where no year was given.
    """
    known = stands.source >= 0
    preserves = [given.land[number] for number in stands.preserve]
    own = [given.stands[number] if number >= 0 else None for number in stands.source]

    def stated(places: list, key: str) -> np.ndarray:
        return np.array([getattr(place, key, None) for place in places], float)

    def inherited(key: str, otherwise: object = None) -> list:
        pairs = ((getattr(stand, key, None), getattr(land, key)) for stand, land in zip(own, preserves, strict=True))
        return [next((value for value in pair if value is not None), otherwise) for pair in pairs]

    acres, land = shapely.area(stands.shapes) / M2_PER_ACRE, holdings.iloc[stands.preserve]
    hemlock = np.fmin(acres, stated(own, "hemlock_acres") * stands.share)
    unmapped = land["hemlock_acres"] * np.where(land["estimated"], acres / np.maximum(land["acres"], 1e-9), 1)
    hemlock = np.where(known, hemlock, np.minimum(unmapped, acres))

    counted = stated(own, "trees") * stands.share
    uncounted = np.where(np.isnan(counted), hemlock, 0)
    left = (stated(preserves, "trees") - np.bincount(stands.preserve, np.nan_to_num(counted))[stands.preserve]).clip(0)
    shared = left * uncounted / np.maximum(np.bincount(stands.preserve, uncounted)[stands.preserve], 1e-9)
    trees, names = np.where(np.isnan(counted), shared, counted), stand_names(given)
    estimated = ~known & land["estimated"].to_numpy()
    hemlock = np.where(estimated, np.fmax(hemlock, np.minimum(trees / TREES_PER_ACRE, acres)), hemlock)
    own_year, preserve_year = stated(own, "counted"), stated(preserves, "counted")
    has_own_health = np.array([bool(stand and stand.health) for stand in own], bool)
    values = [
        tuple(value for value in VALUES if value in land.values or (stand and value in stand.values))
        for stand, land in zip(own, preserves, strict=True)
    ]
    priority = np.array(inherited("priority"), float)
    return pd.DataFrame(
        {
            "preserve": stands.preserve,
            "name": [names.get(number, "") for number in stands.source],
            "acres": acres,
            "hemlock_acres": hemlock,
            "trees": trees,
            "trees_year": np.where(np.isnan(counted), preserve_year, own_year),
            "priority": np.where(np.isnan(priority), [1.0 + len(reasons) for reasons in values], priority),
            "values": pd.Series(values, dtype=object),
            "health": pd.Series(inherited("health", ""), dtype=object),
            "health_year": np.where(has_own_health, own_year, preserve_year),
        }
    )


def with_counts(table: pd.DataFrame, counts: Iterable[tuple[int, Count]], undated: int) -> pd.DataFrame:
    """Return the `stand_table` with each stand's latest count and latest health, and with the year of each.

    Each count comes with the number of its stand. What the table gives without a year is of the year `undated`.
    """
    table = table.fillna({"trees_year": undated, "health_year": undated})
    for stand, count in sorted(counts, key=lambda pair: pair[1].year):
        row = table.loc[stand]
        if count.trees is not None and (np.isnan(row["trees"]) or count.year >= row["trees_year"]):
            table.loc[stand, ["trees", "trees_year"]] = count.trees, count.year
        revived = count.trees and row["health"] == "dead"
        if (count.health or revived) and (not row["health"] or count.year >= row["health_year"]):
            table.loc[stand, ["health", "health_year"]] = count.health or "", count.year
    return table


def stand_names(given: Preserves) -> dict[int, str]:
    """Return the name of each stand with hemlock, by its number. One without a name is called by its row in the map."""
    return {row: stand.name or f"Stand {row + 1}" for row, stand in enumerate(given.stands) if stand.has_hemlock}


def stated_treatments(
    given: Preserves, stands: Stands, hemlock: np.ndarray, recorded: Sequence[TreatedStand]
) -> list[TreatedStand]:
    """Return the treatments in the rows of preserves and stands, less those that only repeat the `recorded` ones.

    A row repeats the records of its own land and year unless it counts other trees than they do. A count of trees is
    shared among the stands that its row covers, by their `hemlock`.
    """
    found = []
    rows: tuple[tuple[tuple[Place, ...], np.ndarray], ...] = (
        (given.land, stands.preserve),
        (given.stands, stands.source),
    )
    for places, owner in rows:
        for number, place in enumerate(places):
            if place.treated is None:
                continue
            members, trees = np.flatnonzero(owner == number), place.treated_trees
            alike = [one.trees or 0 for one in recorded if one.year == place.treated and owner[one.stand] == number]
            if alike and (trees is None or trees in (*alike, sum(alike))):
                continue
            shares = hemlock[members] / max(hemlock[members].sum(), 1e-9)
            found += [
                TreatedStand(int(stand), place.treated, None if trees is None else trees * share)
                for stand, share in zip(members, shares, strict=True)
            ]
    return found
