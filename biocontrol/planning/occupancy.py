"""Where pest and predator are, year by year."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from biocontrol.cascade.futures import share_by_step
from biocontrol.cascade.network import NEVER
from biocontrol.cascade.protection import Protection
from biocontrol.planning.plans import Plan
from biocontrol.planning.study import Study
from biocontrol.progress import Progress, silent
from biocontrol.scenarios.scenario import Scenario
from biocontrol.territories import territory_of


@dataclass(frozen=True, eq=False)
class Occupancy:
    """The simulated state of every patch in every year.

    `prey` and `predator` are the chances of those two states, as float[years, patches].
    `future` is one sampled future, as uint8[years, patches] (0 unoccupied, 1 prey, 2 predator).
    """

    scenario: Scenario
    years: tuple[int, ...]
    prey: np.ndarray
    predator: np.ndarray
    future: np.ndarray

    def table(self) -> pd.DataFrame:
        """Return the table for occupancy.csv, with a row for each patch and year."""
        territory = territory_of(self.scenario)
        places = territory.patches.sites.reindex(columns=["patch", "lon", "lat"]).assign(
            county_fips=territory.patches.sites.get("county_fips", "")
        )
        rows = places.loc[places.index.repeat(len(self.years))].reset_index(drop=True)
        rows = rows.assign(
            year=np.tile(self.years, territory.patches.size), prey=self.prey.T.ravel(), predator=self.predator.T.ravel()
        )
        acres = territory.score.hemlock_acres
        return rows if acres is None else rows.assign(hemlock_acres=np.repeat(acres, len(self.years)).round(4))


def histories(
    study: Study, releases: Iterable[tuple[str, int]], fresh: bool, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Return the steps at which the pest and the predator arrive, as two uint8[samples, n], with NEVER for never."""
    indexed = study.indexed(releases)
    study.territory.rules.check()
    study.check_size()
    if not len(indexed) + len(study.earlier):
        arrivals = study.arrivals(progress, fresh=fresh)
        return arrivals, np.full_like(arrivals, NEVER)
    futures = study.futures(progress, fresh=fresh, reaching=indexed)
    depths = Protection(futures, indexed, earlier=study.earlier).select(np.arange(len(indexed))).depths()
    return futures.by_sample(futures.arrival), np.where(depths > 0, futures.steps - depths, NEVER).astype(np.uint8)


def simulate(
    scenario: Scenario, plan: Plan | Iterable[tuple[str, int]] = (), *, fresh: bool = False, progress: Progress = silent
) -> Occupancy:
    """Simulate the spread of pest and predator under a plan, or under none.

    It runs on the scenario's own samples or, with `fresh`, on the independent ones that score plans.

    >>> occupancy = biocontrol.simulate(biocontrol.load_scenario("preserves"))
    >>> occupancy.years[-1], list(occupancy.table())[4:7]
    (2051, ['year', 'prey', 'predator'])
    """
    study = Study(scenario)
    pest, predator = histories(study, plan.releases if isinstance(plan, Plan) else plan, fresh, progress)
    steps = np.arange(len(study.years))[:, None]
    infested, protected = share_by_step(pest, len(steps)), share_by_step(predator, len(steps))
    future = (pest[0] <= steps).astype(np.uint8) + (predator[0] <= steps)
    return Occupancy(scenario, tuple(study.years), infested - protected, protected, future)
