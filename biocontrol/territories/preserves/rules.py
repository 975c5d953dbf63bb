"""Which land on the preserves is open to releases, and which cells a solver tries."""

from functools import cached_property

import numpy as np

from biocontrol.cascade.protection import Releases
from biocontrol.ecology import stands
from biocontrol.errors import InputError
from biocontrol.territories.base import LandPart, Rules
from biocontrol.territories.preserves import notes, wording
from biocontrol.territories.preserves.aspect import OnPreserves
from biocontrol.territories.preserves.cells import check_cells, largest_in

_NEIGHBOURHOOD_M = 500
_FEW_CELLS = 25
_GPS_ERROR_M = 15
_UNLIMITED = "Releases cost nothing, so nothing limits them. Set budgets.insects to the beetles on offer."


class PreserveRules(OnPreserves, Rules):
    def closed(self, year: int) -> dict[str, np.ndarray]:
        if year not in self._closed_by_year:
            self._closed_by_year[year] = self._closed(year)
        return self._closed_by_year[year]

    @cached_property
    def _closed_by_year(self) -> dict[int, dict[str, np.ndarray]]:
        return {}

    def _closed(self, year: int) -> dict[str, np.ndarray]:
        land, table, step = self.land, self.land.stands, self.years.index(year)
        lifeless = (table["health"] == "dead") | (table["hemlock_acres"] <= 0) | (table["trees"] == 0)
        unchecked = [(cell, made - self.years[0]) for cell, made in land.colonies(None) if made < year]
        here = Releases(np.arange(self.patch_count), np.full(self.patch_count, step))
        judged = ~self._of_preserve(land.preserves["name"].isin(land.given.required))
        required = [patch for patch, when in self.scenario.sites.required if when == year]
        judged[self.territory.patches.find(required)] = False
        seldom = land.takes_hold[step] < land.given.least_takes_hold
        cold = seldom & ((land.follows_climate and self.scenario.predator.about.minds_cold) | ~land.mild[step])
        return {
            wording.FORBIDDEN: super().closed(year)["on a forbidden patch"] | self._of_preserve(land.forbidden),
            wording.LIFELESS: self._of_stand(lifeless),
            wording.TREATED: self._of_stand(land.untreated[step] == 0),
            wording.COLD: self._of_preserve(cold) & judged,
            wording.SELDOM: self._of_preserve(seldom & ~cold) & judged,
            wording.UNSEEN: self._of_preserve(~land.has_pest(year)) & judged,
            wording.NONE_FOUND: land.none_found & judged,
            wording.UNCHECKED: self.too_soon(here, Releases.of(unchecked)) & judged,
        }

    def too_soon(self, releases: Releases, others: Releases) -> np.ndarray:
        xy, found = self.land.cells.xy, np.zeros(len(releases), bool)
        x, y = xy[releases.patches].T
        for (east, north), step in zip(xy[others.patches], others.steps, strict=True):
            apart = np.abs(releases.steps - step)
            near = (x - east) ** 2 + (y - north) ** 2 < stands.ONE_POINT_M**2
            found |= near & (apart > 0) & (apart < stands.CHECK_AFTER_YEARS)
        return found

    @cached_property
    def tried(self) -> np.ndarray:
        """Return which cells the solvers try, as bool[n].

        They try the fullest cell in each square of four, or all in a small preserve, but none at the very edge of a
        stand.
        """
        cells = self.land.cells
        roomy = cells.room_m >= np.minimum(_GPS_ERROR_M, largest_in(cells.stand, cells.room_m))
        order = np.lexsort((-cells.share.round(6), ~roomy))
        blocks = np.column_stack([cells.stand, cells.island, cells.square // 2])[order]
        tried = self._of_preserve(np.bincount(cells.preserve) <= _FEW_CELLS)
        tried[order[np.unique(blocks, axis=0, return_index=True)[1]]] = True
        return tried & roomy

    @cached_property
    def neighbourhoods(self) -> np.ndarray:
        blocks = np.column_stack([self.land.cells.preserve, self.land.cells.xy // _NEIGHBOURHOOD_M])
        return np.unique(blocks, axis=0, return_inverse=True)[1].ravel()

    @property
    def appeal(self) -> np.ndarray:
        """Return the figure by which the solver `hotspot` ranks the cells, as float[n].

        The neighbourhoods with the most hemlock come first, and in each its middle.
        """
        off_centre = np.hypot(*(self.land.cells.xy % _NEIGHBOURHOOD_M / _NEIGHBOURHOOD_M - 0.5).T)
        hemlock = np.bincount(self.neighbourhoods, self.territory.score.amounts)
        return hemlock[self.neighbourhoods] * (1 - 1e-6 * off_centre)

    @cached_property
    def parts(self) -> list[LandPart]:
        """Return the preserves. A required one is required until it has had its release in a closed year."""
        land, parts = self.land, []
        closed = {year: self.closed(year) for year in self.scenario.time.releases}
        made = land.past_releases[land.past_releases["year"].between(land.origin, land.today - 1)]
        waiting = set(land.given.required if self.scenario.terms.releases else ())
        waiting -= set(made["preserve"].map(land.preserves["name"]))
        for number, name in enumerate(land.preserves["name"]):
            patches = np.flatnonzero(land.cells.preserve == number)
            obstacles = {year: why for year, reasons in closed.items() if (why := wording.obstacle(reasons, patches))}
            parts.append(LandPart(name, patches, obstacles, name in waiting))
        return parts

    def check(self) -> list[str]:
        return list(self._warnings)

    @cached_property
    def _warnings(self) -> list[str]:
        if not self.land.given.land:
            raise InputError(
                "There are no preserves to plan on. Add yours on the Preserves page, or name their file in "
                "files.preserves."
            )
        if not self.territory.score.amounts.any():
            remedy = "Tick the forest types that hold it." if self.land.given.stands else "Give their hemlock acres."
            raise InputError(" ".join([f"No preserve has any hemlock. {remedy}", *notes.notes(self.land)]))
        check_cells(self.patch_count, self.land.cells.size_m)
        costs = self.territory.prices.costs
        if self.scenario.terms.strategy == "recommended" or any(costs[name].any() for name in self.scenario.budgets):
            return notes.notes(self.land)
        return [*notes.notes(self.land), _UNLIMITED]
