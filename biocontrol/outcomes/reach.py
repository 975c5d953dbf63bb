"""How far beetles get under some releases, on the fresh futures. Every figure that people see comes from here."""

from dataclasses import dataclass

import numpy as np

from biocontrol.cascade.futures import share_by_step
from biocontrol.cascade.network import NEVER
from biocontrol.planning.occupancy import histories
from biocontrol.planning.study import Study
from biocontrol.progress import silent
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.storage import Memo
from biocontrol.territories import territory_of


@dataclass(frozen=True, eq=False)
class Reach:
    """How far the beetles and the pest get under some releases, on the fresh futures.

    Amounts are of the counted land, in the territory's own measure, such as acres.
    `amount` is what has beetles, and `infested` is what has the pest with beetles or without, as [samples, steps].
    `score` is the score in each future, as [samples].
    `last` is each patch's mean amount with beetles in the last year, as [n].
    `beetles` and `pest` are the expected shares of each patch with beetles and with the pest alone, as [steps, n].
    `future` is one sampled future, as uint8[steps, n], in which a patch has beetles once they cover half of it.
    """

    amount: np.ndarray
    infested: np.ndarray
    score: np.ndarray
    last: np.ndarray
    beetles: np.ndarray
    pest: np.ndarray
    future: np.ndarray


_reaches: Memo[Reach] = Memo(60e6, lambda reach: sum(array.nbytes for array in vars(reach).values()))


def reach(scenario: Scenario, releases: tuple[Release, ...]) -> Reach:
    """Return how far the beetles and the pest get under these releases.

    The result does not depend on budgets, strategy, solver, units or what is maximised.
    """
    scenario = territory_of(scenario).score.measured
    key = scenario.model_copy(update={"budgets": {}, "solver": None, "units": None, "treatment": None, "work": None})
    return _reaches.get((key, releases), lambda: _reach(Study(scenario), releases))


def _reach(study: Study, releases: tuple[Release, ...]) -> Reach:
    territory, steps = study.territory, len(study.years)
    pest, beetles = histories(study, releases, True, silent)
    amounts, ages = (
        territory.score.amounts * territory.score.counted,
        np.subtract.outer(np.arange(steps), np.arange(steps)),
    )
    grown = np.tril(territory.score.colony[ages.clip(0)])

    def arriving(first_steps: np.ndarray) -> np.ndarray:
        return np.array([np.bincount(row, amounts, steps)[:steps] for row in first_steps])

    if releases:  # No plan changes where the pest gets.
        without = reach(study.scenario, ())
        infested, reached = without.infested, without.pest + without.beetles
    else:
        infested, reached = arriving(pest).cumsum(axis=1), share_by_step(pest, steps)
    sample, patch = np.nonzero(beetles != NEVER)
    came = beetles[sample, patch].astype(np.intp)
    chances = np.bincount(came * study.size + patch, minlength=steps * study.size).reshape(steps, -1) / len(beetles)
    covered, now = grown @ chances, np.arange(steps)[:, None]
    return Reach(
        arriving(beetles) @ grown.T,
        infested,
        np.bincount(sample, territory.score.credit[steps - came, patch], len(beetles)),
        covered[-1] * amounts,
        covered.astype(np.float32),
        (reached - covered).clip(0).astype(np.float32),
        (pest[0] <= now).astype(np.uint8)
        + ((beetles[0] <= now) & (territory.score.colony[(now - beetles[0]).clip(0)] >= 0.5)),
    )
