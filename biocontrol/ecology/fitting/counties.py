"""The county record as something to fit to and be tested on, with parts of it withheld."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from biocontrol.cascade.network import NEVER
from biocontrol.cascade.prey import sample_arrivals
from biocontrol.ecology.record import FIRST_FIND, RECORD_ENDS, Record
from biocontrol.ecology.spread import STEP_YEARS, Spread, prey_model
from biocontrol.landscape import Landscape

BLOCK_KM = 200
FOLDS = 5


@dataclass(frozen=True, eq=False)
class Study:
    """The c counties under study, and what may be known of them.

    counties: name, state, position, block, fold, native, found (the year it was listed by, or inf) and dated.
    members: the patches of each county. usable: bool[n], the patches that exist.
    hidden: bool[c], counties of which nothing is known. ends: the last year of which anything is known.
    """

    landscape: Landscape
    counties: pd.DataFrame
    members: list[np.ndarray]
    usable: np.ndarray
    hidden: np.ndarray
    ends: int

    @cached_property
    def found(self) -> np.ndarray:
        return self.counties["found"].to_numpy()

    @cached_property
    def dated(self) -> np.ndarray:
        return self.counties["dated"].to_numpy()

    def in_fold(self, fold: int) -> np.ndarray:
        """bool[c] The counties in one fold's blocks. Richmond is in none: every run starts there."""
        return (self.counties["fold"] == fold).to_numpy() & (self.found > FIRST_FIND)

    def distance_km(self, known: np.ndarray) -> np.ndarray:
        """[c, known] Between the middles of the counties' patches."""
        places = self.counties[["x_km", "y_km"]].to_numpy()
        return np.linalg.norm(places[:, None] - places[known], axis=2)

    def without(self, fold: int) -> "Study":
        """With the counties of one fold's blocks hidden."""
        return replace(self, hidden=self.in_fold(fold))

    def as_of(self, year: int, *, whole_grid: bool = False) -> "Study":
        """As it stood in `year`.

        Outside the hemlock's range a county is on the grid only because the pest was found there, which would give
        the future away. So those not yet found are removed, with their patches, unless `whole_grid` is set.
        """
        known = self.found <= year
        counties = self.counties.assign(found=np.where(known, self.found, np.inf), dated=self.dated & known)
        if whole_grid:
            return replace(self, counties=counties, ends=year)
        patches = self.landscape.patches
        usable = (patches["in_range"] | (patches["first_detection"] <= year)).to_numpy()
        keep = known | self.counties["native"].to_numpy()
        members = [own[usable[own]] for own, kept in zip(self.members, keep, strict=True) if kept]
        return Study(self.landscape, counties[keep], members, usable, self.hidden[keep], year)

    def record(self, origin: int) -> Record:
        """What the counties that are not hidden say of each patch, up to `origin`."""
        found = np.full(self.landscape.size, np.inf)
        unseen_until = np.full(self.landscape.size, float(origin))
        for own, year, dated, hidden in zip(self.members, self.found, self.dated, self.hidden, strict=True):
            if hidden or (year <= origin and not dated):
                unseen_until[own] = -np.inf
            if not hidden and year <= origin:
                found[own] = np.minimum(found[own], year)
        if origin <= FIRST_FIND:
            unseen_until[:] = -np.inf
        return Record(found, np.where(self.usable, np.minimum(unseen_until, found), np.inf))

    def outcomes(self, years: np.ndarray) -> np.ndarray:
        """[c, years] 1 if listed by then and 0 if not; NaN if hidden, or listed without a date and not yet due."""
        listed = self.found[:, None] <= years
        unknown = self.hidden[:, None] | ((np.isfinite(self.found) & ~self.dated)[:, None] & ~listed)
        return np.where(unknown, np.nan, listed)

    def chances(self, spread: Spread, origin: int, years: np.ndarray, samples: int, seed: int) -> "Chances":
        """Simulates on from the record up to `origin`, and gives each county's chances by each of `years`."""
        first = FIRST_FIND if origin >= years.min() else origin - int(spread.lag_years) - STEP_YEARS
        first = max(FIRST_FIND, first - (first - FIRST_FIND) % STEP_YEARS)
        steps = range(first, years.max() + STEP_YEARS, STEP_YEARS)
        model = prey_model(self.landscape, spread, steps, self.record(origin), last_winter=self.ends)
        arrivals = sample_arrivals(model, samples, seed)[:, np.concatenate(self.members)]
        earliest = np.minimum.reduceat(arrivals, np.cumsum([0, *map(len, self.members[:-1])]), axis=1)
        return Chances(chance_by(earliest, steps, years), chance_by(earliest, steps, years, spread.lag_years))


class Chances(NamedTuple):
    """[c, years] each: that the pest has arrived in a county, and that it has been detected there."""

    arrived: np.ndarray
    detected: np.ndarray


def whole_study(landscape: Landscape) -> Study:
    """Every county that has a patch of its own or a dated detection, with the record to its end."""
    patches, counties = landscape.patches, landscape.counties
    found = counties["known_by"].where(counties["known_by"] <= RECORD_ENDS, np.inf)
    dated = counties["first_year"] <= found.clip(upper=RECORD_ENDS)
    table = counties[["name", "state", "lon", "lat"]].assign(found=found, dated=dated & np.isfinite(found))
    table = table[table.index.isin(patches["county_fips"]) | table["dated"]]
    members = [landscape.county_patches(fips) for fips in table.index]
    table[["x_km", "y_km"]] = [patches[["x_km", "y_km"]].to_numpy()[own].mean(axis=0) for own in members]
    table["native"] = table.index.isin(patches.loc[patches["in_range"], "county_fips"])
    across, up = ((table[axis] // BLOCK_KM).astype(int) for axis in ("x_km", "y_km"))
    table["block"] = across * 1000 + up
    # A knight's move pattern: no block touches another of its fold, not even at a corner.
    table["fold"] = (across + 2 * up) % FOLDS
    return Study(landscape, table, members, np.ones(landscape.size, bool), np.zeros(len(table), bool), RECORD_ENDS)


def chance_by(arrivals: np.ndarray, steps: Sequence[int], years: np.ndarray, lag_years: float = 0.0) -> np.ndarray:
    """[c, years] The chance of detection by each year: of arrival, if there is no lag.

    An arrival is spread evenly over the two years that lead to its step, and the wait for detection is geometric.
    """
    samples, count = arrivals.shape
    cells = (np.arange(count) * (NEVER + 1) + arrivals).ravel()
    at_step = np.bincount(cells, minlength=count * (NEVER + 1)).reshape(count, -1)[:, : len(steps)] / samples
    chances = np.maximum(years - np.asarray(steps)[:, None] + np.arange(1, STEP_YEARS + 1)[:, None, None], 0)
    return at_step @ (1 - (lag_years / (1 + lag_years)) ** chances).mean(axis=0)
