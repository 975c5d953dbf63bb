"""What every aspect of the preserves as a territory needs: the land, and its figures cell by cell."""

import numpy as np
from numpy.typing import ArrayLike

from biocontrol.scenarios.scenario import Scenario
from biocontrol.storage import Memo
from biocontrol.territories.base import Territory
from biocontrol.territories.base.aspect import Aspect
from biocontrol.territories.preserves.land import Land

_lands: Memo[Land] = Memo(24)


def land_of(scenario: Scenario) -> Land:
    """Return what is known of a scenario's preserves. Trees, treatment and surveys are planned on no other land.

    The land knows nothing of the work plan, so the land's own `scenario` is no starting point for a change of settings.
    """
    scenario = scenario.without_work()
    return _lands.get(scenario, lambda: Land(scenario))


class OnPreserves(Aspect):
    def __init__(self, territory: Territory) -> None:
        super().__init__(territory)
        self.land = land_of(territory.scenario)

    def _of_preserve(self, values: ArrayLike) -> np.ndarray:
        """Give each cell the value of its preserve, along the last axis."""
        return np.asarray(values)[..., self.land.cells.preserve]

    def _of_stand(self, values: ArrayLike) -> np.ndarray:
        """Give each cell the value of its stand, along the last axis."""
        return np.asarray(values)[..., self.land.cells.stand]
