"""Questions about values that are allowed but hard to believe, whether they were read, typed or clicked."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from biocontrol.clock import today
from biocontrol.ecology.stands import PEST_M_PER_YEAR
from biocontrol.landscape.grid import ACRES_PER_KM2, EARTH_RADIUS_KM
from biocontrol.scenarios.facts import FACTS
from biocontrol.scenarios.preserves import Place, Preserves
from biocontrol.scenarios.record import Count, PastTreatment
from biocontrol.scenarios.scenario import Scenario
from biocontrol.words import listing

MOST_TREES_PER_ACRE = 600
"""Trees of 5 inches and more do not stand this close. The limit is assumed, and generous."""
ACRES_OF_A_TREE = 0.05
"""This is a crown 50 feet across."""
_KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
_RECORD = {
    "surveys": "survey",
    "past_releases": "release",
    "past_treatments": "treatment",
    "checks": "check",
    "counts": "count",
}


def queries(scenario: Scenario) -> list[str]:
    """Return a sentence for each kind of value that is hard to believe, which names where it is."""
    given = scenario.preserves
    if not given:
        dated = [*scenario.pest.surveys.items(), *(() if scenario.network else scenario.sites.past)]
        future = [f"{patch} ({year})" for patch, year in dated if year > today().year]
        return _naming(future, "Surveys or past releases are dated in the future: {}. Correct the year.")
    stands = [(one.name or f"Stand {at}", one) for at, one in enumerate(given.stands, 1) if one.has_hemlock]
    places: list[tuple[str, Place]] = [*((one.name, one) for one in given.land), *stands]
    acres = acres_of([place for _, place in places])
    tiny = [name for (name, _), size in zip(stands, acres[len(given.land) :], strict=True) if size < ACRES_OF_A_TREE]
    if 2 * len(tiny) < len(stands):  # Most maps have a few slivers.
        tiny = [name for name, stand in stands if stand.is_point and name in tiny]
    is_bare = not stands and all(preserve.hemlock_acres == 0 for preserve in given.land)
    return [
        *_naming(
            list(_in_the_future(given, places)),
            "Dated in the future: {}. Correct the year, or delete what is only planned.",
        ),
        *_naming(
            list(_too_many_trees(given, places, acres)),
            "More trees than the land can hold: {}. Check that these are counts of hemlocks, and not dates or inches.",
        ),
        *_naming(
            [name for name, place in places if place.trees == 0 and place.hemlock_acres != 0],
            "0 trees: {}. Is that none, or unknown? If nobody counted, leave it empty, or it gets no work.",
        ),
        *_naming(
            [name for name, place in places if place.priority == 0 and place.trees == 0],
            "A priority of 0 as well: {}. A shapefile writes 0 where a figure was left empty.",
        ),
        *_naming(
            [preserve.name for preserve in given.land if is_bare],
            "0 acres of hemlock on all the land: {}. If they are unknown, leave them empty.",
        ),
        *_naming(tiny, "No larger than one tree: {}. If the rows are single trees, add them as counts, not as stands."),
    ]


def acres_of(places: Sequence[Place]) -> np.ndarray:
    """Return the size of each place to within a percent, as float[n]. It is NaN for a point with no acres."""
    shapes = shapely.from_wkt([place.shape for place in places])
    squeeze = np.cos(np.radians(shapely.bounds(shapes).reshape(-1, 4)[:, 1].astype(float)))
    drawn = shapely.area(shapes) * squeeze * _KM_PER_DEGREE**2 * ACRES_PER_KM2
    return np.where([place.is_point for place in places], np.array([place.acres for place in places], float), drawn)


def holders(given: Preserves, lon: Sequence[float], lat: Sequence[float]) -> np.ndarray:
    """Return the number of the preserve that each point is on or next to, or -1, as int[n]."""
    found = np.full(len(lon), -1)
    if not (given.land and len(lon)):
        return found
    shapes = shapely.from_wkt([preserve.shape for preserve in given.land])
    km = _KM_PER_DEGREE * np.array([math.cos(math.radians(shapes[0].bounds[1])), 1])
    radius = np.sqrt(np.array([(one.acres or 0) * one.is_point for one in given.land]) / ACRES_PER_KM2 / math.pi)
    shapes = shapely.transform(shapes, lambda corners: corners * km)
    shapes[radius > 0] = shapely.buffer(shapes[radius > 0], radius[radius > 0])
    points = shapely.points(np.column_stack([lon, lat]) * km)
    point, preserve = shapely.STRtree(shapes).query_nearest(points, PEST_M_PER_YEAR / 1000, all_matches=False)
    found[point] = preserve
    return found


def _naming(names: Sequence[str], sentence: str) -> list[str]:
    return [sentence.format(listing(list(dict.fromkeys(names))))] if names else []


def _in_the_future(given: Preserves, places: Sequence[tuple[str, Place]]) -> Iterator[str]:
    """Yield what is dated after this year. A year that the user has closed has come, whatever the clock says."""
    last = max([today().year, *(closed.year for closed in given.history)])
    for key, fact in FACTS.items():
        for name, place in places if fact.kind == "year" else ():
            if (year := getattr(place, key) or 0) > last:
                yield f"{name} ({fact.label.lower()} {year})"
    for kind, noun in _RECORD.items():
        late = [entry for entry in getattr(given, kind) if entry.year > last]
        for entry, at in zip(late, holders(given, [one.lon for one in late], [one.lat for one in late]), strict=True):
            where = given.land[at].name if at >= 0 else f"{entry.lat:.4f} {entry.lon:.4f}"
            yield f"{where} (a {noun} of {entry.year})"


def _too_many_trees(given: Preserves, places: Sequence[tuple[str, Place]], acres: np.ndarray) -> Iterator[str]:
    for (name, place), size in zip(places, acres, strict=True):
        trees, size = max(place.trees or 0, place.treated_trees or 0), place.hemlock_acres or size
        if trees > MOST_TREES_PER_ACRE * size:
            yield f"{name} ({trees:,.0f} on {size:,.1f} acres)"
    entries: list[PastTreatment | Count] = [*given.past_treatments, *given.counts]
    for entry, at in zip(
        entries, holders(given, [one.lon for one in entries], [one.lat for one in entries]), strict=True
    ):
        if at >= 0 and (entry.trees or 0) > MOST_TREES_PER_ACRE * (given.land[at].hemlock_acres or acres[at]):
            yield f"{given.land[at].name} ({entry.trees:,.0f} in {entry.year})"
