"""Where trees may be treated: which stands, how many trees in each, and the area that a crew is sent to."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import shapely

from biocontrol.ecology.stands import NONE_FOUND_M
from biocontrol.ecology.trees import CLEAR_OF_RELEASES_M, LEFT_FOR_BEETLES, MOST_TREATED_PER_ACRE, TREES_PER_ACRE
from biocontrol.stewardship.cohorts import SLACK, Counts
from biocontrol.stewardship.jobs import Job
from biocontrol.stewardship.trees import Census
from biocontrol.territories.preserves import wording
from biocontrol.territories.preserves.stands import TreatedStand

AILING = "in a stand whose health is poor"
_APART_M = 400
"""A treatment's point keeps this far from the releases if its stand allows."""
_CLEARANCES = (1, 0.5, 0.25)
"""Under a share, half of a small stand may be treated beside a release, and its area then comes closer than usual."""
_ROUND = 1.01
"""A circle is drawn as a polygon, whose sides must still keep the distance."""

Point = tuple[float, float]


def obstacles(census: Census, year: int) -> dict[str, np.ndarray]:
    """Return each reason not to treat in a year, with its stands as bool[stands]. Each completes "It would be ..."."""
    land, home = census.land, census.land.stand_shapes.preserve
    lasting = [one.stand for one in land.treatments if one.trees is None and 0 <= year - one.year < census.protection]
    open_cells = np.bincount(land.cells.stand, ~land.none_found, len(home))
    return {
        wording.FORBIDDEN: land.forbidden[home],
        wording.LIFELESS: census.by_arrival.sum(axis=1) < 1,
        AILING: (land.stands["health"] == "poor").to_numpy(),
        wording.UNSEEN: ~land.has_pest(year)[home],
        wording.NONE_FOUND: open_cells == 0,
        wording.TREATED: np.isin(np.arange(len(home)), lasting),
    }


def treatable(census: Census, year: int) -> np.ndarray:
    """Return which stands a plan may choose to treat in a year, as bool[stands]."""
    return ~np.any([*obstacles(census, year).values()], axis=0) & (census.land.stands["priority"] > 0).to_numpy()


def middle_of_the_best(xy: np.ndarray, cells: np.ndarray, worth: np.ndarray) -> int:
    """Return the cell in the middle of those of the `cells` that are worth nearly the most."""
    best = cells[worth[cells] >= 0.9 * worth[cells].max()]
    return int(best[np.hypot(*(xy[best] - xy[best].mean(axis=0)).T).argmin()])


class Ground:
    """The land that is left for treatment around the releases of a plan, and around past ones that have not failed."""

    def __init__(self, census: Census, releases: Sequence[Job] = ()) -> None:
        self.census, self.land = census, census.land
        self._plane, self._releases = census.land.stand_shapes.outlines.plane, releases
        self._regions: dict[tuple[int, float], shapely.Geometry] = {}

    @cached_property
    def beetles(self) -> np.ndarray:
        """Return the points of the releases, in metres."""
        past = zip(self.land.given.past_releases, self.land.release_states, strict=True)
        points = [(one.lon, one.lat) for one, state in past if state is not False]
        return self._plane.points(*np.reshape(points + [(job.lon, job.lat) for job in self._releases], (-1, 2)).T)

    @cached_property
    def has_beetles(self) -> np.ndarray:
        """Return which stands hold a release, as bool[stands]."""
        cells = [cell for cell, _ in self.land.colonies(True, None)] + [job.cell for job in self._releases]
        return np.isin(np.arange(len(self.land.stands)), self.land.cells.stand[cells])

    def region(self, stand: int, clearance: float = 1) -> shapely.Geometry:
        """Return the part of a stand that is clear of releases, and of surveys that found none, in metres."""
        if (stand, clearance) not in self._regions:
            shape, missed = self.land.stand_shapes.shapes[stand], self.land.recent_absences
            avoided = [(self.beetles, clearance * CLEAR_OF_RELEASES_M)]
            if len(missed := missed[missed["stand"] == stand]):
                avoided.append((self._plane.points(missed["lon"], missed["lat"]), NONE_FOUND_M))
            discs = [shapely.buffer(at[shapely.dwithin(shape, at, m)], _ROUND * m) for at, m in avoided]
            self._regions[stand, clearance] = shape.difference(shapely.union_all(np.concatenate(discs)))
        return self._regions[stand, clearance]

    def most_in_a_year(self, stand: int) -> float:
        """Return the trees that the label's limit for an acre allows. A count of trees outranks estimated acres."""
        acres, trees = self._sizes[stand]
        return MOST_TREATED_PER_ACRE * float(np.fmax(acres, trees / TREES_PER_ACRE))

    @cached_property
    def _sizes(self) -> np.ndarray:
        return self.land.stands[["hemlock_acres", "trees"]].to_numpy(float)

    def most(self, stand: int, counts: Counts, *, by_half: bool) -> int:
        """Return the most trees of a stand that one year may treat. Those that are due again need no further room.

        Beetles keep the trees around their release points or, `by_half`, half the trees of their stand.
        """
        room = self.region(stand).area / max(self.land.stand_shapes.shapes[stand].area, SLACK)
        yearly, share = self.most_in_a_year(stand), room
        if by_half and self.has_beetles[stand]:
            room, share = 1, 1 - LEFT_FOR_BEETLES
        new = min(counts.never, max(share * sum(counts) - counts.due - counts.protected, 0))
        # The last tree counts even if it is only half likely to be alive, so that a grove can be treated whole.
        trees = round(counts.due + new) if new >= counts.never - SLACK else round(counts.due) + math.floor(new + SLACK)
        return min(trees, math.floor(max(room * yearly, min(counts.due, yearly)) + SLACK))

    def point(self, stand: int) -> Point:
        """Choose where a crew begins: where the pest most likely is, and away from the beetles."""
        census, cells = self.census, self.land.cells
        own = np.flatnonzero(cells.stand == stand)
        apart = cells.xy[own, None] - shapely.get_coordinates(self.beetles)
        metres = np.hypot(*apart.T).min(axis=0, initial=_APART_M)
        clear = shapely.intersects_xy(region := self._roomiest(stand, 0), *cells.xy[own].T)
        if not clear.any():
            (inside,) = self._plane.to_degrees(np.array([region.representative_point()]))
            return round(inside.x, 5), round(inside.y, 5)
        worth, infested = np.zeros(len(cells.stand)), (census.infested[:, own] <= self.land.origin).mean(axis=0)
        worth[own] = (infested + 0.01) * (metres + 1) * cells.share[own] * clear
        lon, lat = cells.points[middle_of_the_best(cells.xy, own, worth)].tolist()
        return lon, lat

    def _roomiest(self, stand: int, needed_m2: float) -> shapely.Geometry:
        """Return the stand's region at the widest clearance that leaves the area needed, or else the whole stand."""
        regions = (self.region(stand, clearance) for clearance in _CLEARANCES)
        return next((one for one in regions if one.area > needed_m2), self.land.stand_shapes.shapes[stand])

    def areas(self, treatments: Iterable[TreatedStand], *, by_half: bool) -> dict[tuple[int, Point], shapely.Geometry]:
        """Return the area, in metres, that holds the trees of the treatments at each point of each stand.

        It is the land nearest the point that is large enough for all the trees of a cycle, and for one year's at the
        label's limit.
        """
        by_point: dict[tuple[int, Point], Counter[int]] = {}
        for one in treatments:
            years = by_point.setdefault((one.stand, one.point or self.point(one.stand)), Counter())
            years[one.year] += 10**9 if one.trees is None else math.ceil(one.trees)
        centres, areas = self._plane.points(*np.reshape([point for _, point in by_point], (-1, 2)).T), {}
        for ((stand, point), years), centre in zip(by_point.items(), centres, strict=True):
            cycle = max(sum(years[year - ago] for ago in range(self.census.protection)) for year in years)
            living = self.census.of_stand(stand)[self.census.step(max(years))]
            share = max(cycle / max(living, 1), max(years.values()) / max(self.most_in_a_year(stand), 1))
            needed = min(share, 1) * self.land.stand_shapes.shapes[stand].area
            least = min(share, 1 - LEFT_FOR_BEETLES) / min(share, 1) * needed / 2 if by_half and share else 0
            areas[stand, point] = _nearest_part(self._roomiest(stand, least), centre, needed)
        return areas


def _nearest_part(region: shapely.Geometry, centre: shapely.Point, needed_m2: float) -> shapely.Geometry:
    """Return the part of a region that is nearest a point and has about the area needed."""
    if needed_m2 >= 0.9 * region.area:
        return region
    radius = math.sqrt(max(needed_m2, 1) / math.pi)
    while (part := region.intersection(centre.buffer(radius))).area < 0.99 * needed_m2:
        radius *= 1.1
    return part
