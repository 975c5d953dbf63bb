"""The small made-up examples that the lessons run the engine on, and the class challenge."""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from biocontrol.planning.comparisons import trial
from biocontrol.planning.occupancy import simulate
from biocontrol.planning.plans import evaluate
from biocontrol.scenarios.network import AnyNetwork
from biocontrol.scenarios.scenario import Scenario

ROWS, COLUMNS, LAST_STEP = 7, 11, 14
FARTHEST = 8
SAMPLE_COUNTS = (1, 2, 4, 8, 16, 64, 250)
REPEATS = 8
CHALLENGE = Scenario.preset("forecast").replace(
    time={"releases": (2027, 2031)},
    region={"states": ("NY", "VT", "NH", "MA", "CT", "RI")},
    budgets={"insects": 7000, "effort": 400},
)


def toy_patch(row: int, column: int) -> str:
    return f"{chr(ord('A') + row)}{column + 1}"


@cache
def _forest(infested_all_over: bool) -> AnyNetwork:
    """Return the lessons' toy forest, a small grid of patches.

    Unless it is infested all over, the pest starts at the middle of the left edge. A release costs more beetles to the
    north, and more effort to the east.
    """
    cells = list(product(range(ROWS), range(COLUMNS)))
    pairs = [
        (i, j) for (i, a), (j, b) in product(enumerate(cells), repeat=2) if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1
    ]
    return AnyNetwork(
        patches=tuple(toy_patch(*cell) for cell in cells),
        states=tuple("prey" if infested_all_over or cell == (ROWS // 2, 0) else "unoccupied" for cell in cells),
        costs={
            "beetles": tuple(2 + (ROWS - 1 - row) / 2 for row, _ in cells),
            "effort": tuple(2 + column / 2 for _, column in cells),
        },
        source=tuple(i for i, _ in pairs),
        target=tuple(j for _, j in pairs),
        prey=(0.45,) * len(pairs),
        predator=(0.18,) * len(pairs),
    )


def toy(*, seed: int = 0, samples: int = 250, infested_all_over: bool = False) -> Scenario:
    return Scenario(
        network=_forest(infested_all_over),
        time={
            "start": 0,
            "end": 8 if infested_all_over else LAST_STEP,
            "step": 1,
            "releases": (0,) if infested_all_over else (5, 7),
        },
        budgets={"beetles": 10, "effort": 10},
        sampling={"seed": seed, "samples": samples},
        solver={"name": "greedy"},
    )


@dataclass(frozen=True, eq=False)
class Overlap:
    """The objective f of two releases in the toy forest, each alone and both together.

    `columns` says where they are made, and `chance` is the chance of beetles at the end, as float[ROWS, COLUMNS].
    """

    first: float
    second: float
    both: float
    columns: tuple[int, int]
    chance: np.ndarray


def overlap(apart: int) -> Overlap:
    scenario, left = toy(infested_all_over=True), (COLUMNS - 1 - apart) // 2
    first, second = ((toy_patch(ROWS // 2, column), 0) for column in (left, left + apart))
    values = (evaluate(releases, scenario).value for releases in ([first], [second], [first, second]))
    chance = simulate(scenario, [first, second]).predator[-1].reshape(ROWS, COLUMNS)
    return Overlap(next(values), next(values), next(values), (left, left + apart), chance)


def overfitting(seed: int) -> pd.DataFrame:
    """Return a plan's mean value on its `own` futures and on `fresh` ones, by the number of futures planned on."""
    rows = []
    for samples in SAMPLE_COUNTS:
        plans = [trial(toy(seed=seed * REPEATS + repeat, samples=samples)) for repeat in range(REPEATS)]
        rows.append(np.mean([(plan.value, plan.fresh_value) for plan in plans], axis=0))
    return pd.DataFrame(rows, SAMPLE_COUNTS, ["own", "fresh"])
