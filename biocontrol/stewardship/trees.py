"""How many hemlocks live from year to year, worked out in each of the fresh futures.

From the year of a stand's count on, the share of trees alive is the product over the later years of

    1 - rate x infested x not protected x (1 - effect x beetles there)

Trees that share a stand, a year of infestation and a year of beetles fare alike, so they are counted together.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from biocontrol.ecology.trees import TREES_PER_ACRE
from biocontrol.scenarios.scenario import Scenario
from biocontrol.storage import Memo
from biocontrol.territories import land_of, territory_of
from biocontrol.territories.preserves.land import Land

_censuses: Memo["Census"] = Memo(80e6, lambda census: census.living.nbytes + 1e6)


class Cohort(NamedTuple):
    """A share of a stand's counted trees that are all treated in the same years."""

    stand: int
    share: float
    treated: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Census:
    """The trees as they were counted or estimated, and when the pest reaches them.

    `years` runs from the earliest count to the last year. `protection` is the number of years that a treatment lasts.
    `since` is the year of each stand's count, stated health or estimate, as int[stands].
    `infested` is the year in which each cell is infested, as int[samples, n].
    `living` is the number of trees that each cell had in its stand's year, as float[samples, n].
    """

    land: Land
    years: np.ndarray
    protection: int
    since: np.ndarray
    infested: np.ndarray
    living: np.ndarray

    def _step(self, years: np.ndarray) -> np.ndarray:
        return (years - self.years[0]).clip(0, len(self.years))

    @cached_property
    def by_arrival(self) -> np.ndarray:
        """Return the counted trees by the year in which the pest reaches them, as float[stands, years + 1].

        The last column holds the trees that it never reaches.
        """
        stands, span = len(self.land.stands), len(self.years) + 1
        slots = self.land.cells.stand * span + self._step(self.infested)
        return np.bincount(slots.ravel(), self.living.ravel(), stands * span).reshape(stands, span) / len(self.living)

    def step(self, year: int) -> int:
        """Return the position of a year in `years`, or that of the nearest."""
        return int(np.clip(year - self.years[0], 0, len(self.years) - 1))

    def _surviving(
        self,
        rate: np.ndarray,
        since: np.ndarray,
        infested: np.ndarray,
        treated: Sequence[int] = (),
        relief: np.ndarray | float = 1,
    ) -> np.ndarray:
        """Return the share of each group of trees that is alive in each year, as float[groups, years].

        Each group has a death rate in `rate`, was counted in its year in `since`, and is infested from its step in
        `infested`.
        """
        ago = self.years[:, None] - np.array(treated, int)
        exposed = ~((ago > 0) & (ago <= self.protection)).any(axis=1) & (self.years > since[:, None])
        at_risk = (infested[:, None] <= np.arange(len(self.years))) & exposed
        return np.cumprod(1 - np.minimum(rate, 1)[:, None] * at_risk * relief, axis=1)

    def of_stand(self, stand: int, treated: Sequence[int] = (), factor: float = 1) -> np.ndarray:
        """Return the number of a stand's trees that are alive in each year, as float[years].

        All of them are taken to be treated in the years `treated`, and to die at `factor` times the usual rate.
        """
        steps = np.arange(len(self.years) + 1)
        rate, since = factor * self.land.death_rate[[stand]], self.since[[stand]]
        return self.by_arrival[stand] @ self._surviving(rate, since, steps, treated)

    def alive(self, cohorts: Sequence[Cohort], factor: float = 1) -> np.ndarray:
        """Return the trees alive with these treatments and with beetles of no effect, as float[stands, years]."""
        rates, steps = self.land.death_rate, np.arange(len(self.years) + 1)
        untreated = np.empty((len(rates), len(self.years)))
        for rate, since in set(zip(rates.tolist(), self.since.tolist(), strict=True)):
            alike = (rates == rate) & (self.since == since)
            surviving = self._surviving(np.array([factor * rate]), np.array([since]), steps)
            untreated[alike] = self.by_arrival[alike] @ surviving
        alive = untreated.copy()
        for stand, share, treated in cohorts:
            alive[stand] += share * (self.of_stand(stand, treated, factor) - untreated[stand])
        return alive

    def saved_by_beetles(self, beetles: np.ndarray, cohorts: Sequence[Cohort], effect: float) -> np.ndarray:
        """Return the further trees alive if beetles prevent the share `effect` of deaths, as float[stands, years].

        `beetles` is the year in which they reach each cell, as int[samples, n]. It is after the last year if they never
        do.
        """
        sample, cell = np.nonzero(beetles <= self.years[-1])
        infested, span = self.infested[sample, cell], len(self.years) + 1
        keys = (self.land.cells.stand[cell] * span + self._step(infested)) * span + self._step(beetles[sample, cell])
        groups = np.bincount(keys, self.living[sample, cell]) / len(beetles)
        stand, arrival, reached = np.unravel_index(np.flatnonzero(groups), (len(self.land.stands), span, span))
        trees, relief = groups[groups != 0], 1 - effect * (reached[:, None] <= np.arange(len(self.years)))

        def gain(rows: np.ndarray, treated: Sequence[int]) -> np.ndarray:
            alike = self.land.death_rate[stand[rows]], self.since[stand[rows]], arrival[rows], treated
            return trees[rows, None] * (self._surviving(*alike, relief[rows]) - self._surviving(*alike))

        saved, untreated = np.zeros((len(self.land.stands), len(self.years))), gain(np.arange(len(stand)), ())
        np.add.at(saved, stand, untreated)
        for own, share, treated in cohorts:
            rows = np.flatnonzero(stand == own)
            saved[own] += share * (gain(rows, treated) - untreated[rows]).sum(axis=0)
        return saved


def _living(land: Land, infested: np.ndarray) -> np.ndarray:
    """Return the trees that each cell had in the year of its count, health or estimate, as float[samples, n].

    The number comes from the user's count, or else from the stated health, or else from the years of infestation.

    A survey that found nothing brings no dead tree back. It spares trees only in the futures in which the pest is
    truly absent from the preserve.
    """
    cells, sampling = land.cells, land.scenario.sampling
    by_finds = land.infestation_by_finds.years(sampling.fresh_samples, sampling.seed)
    spared = (1 - land.death_rate[cells.stand]) ** (land.origin + 1 - by_finds).clip(0)
    for preserve in land.absences["preserve"].unique():
        own = np.flatnonzero(cells.preserve == preserve)
        spared[np.ix_((infested[:, own] > land.origin).all(axis=1), own)] = 1
    stated, counted = land.stated_alive[cells.stand], land.stands["trees"].to_numpy()[cells.stand] * cells.share
    estimate = TREES_PER_ACRE * territory_of(land.scenario).score.amounts * np.where(np.isnan(stated), spared, stated)
    return np.where(np.isnan(counted) | (stated == 0), estimate, counted)


def census_of(scenario: Scenario) -> Census:
    """Return the census of a scenario's trees. It does not depend on budgets, prices or the strategy."""

    def make() -> Census:
        land, sampling = land_of(scenario), scenario.sampling
        infested = land.infestation.years(sampling.fresh_samples, sampling.seed)
        table, by_count = land.stands, land.stands["trees"].notna() & (land.stands["health"] != "dead")
        stated = table["health_year"].where(table["health"] != "", land.origin)
        since = table["trees_year"].where(by_count, stated).to_numpy(int)
        years = np.arange(since.min(initial=land.origin), scenario.time.end + 1)
        return Census(land, years, scenario.terms.years, since, infested, _living(land, infested))

    same = scenario.model_copy(update={"budgets": {}, "solver": None, "units": None, "treatment": None, "work": None})
    return _censuses.get((same, scenario.terms.years), make)
