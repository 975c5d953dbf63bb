"""`best` against HiGHS on the same sampled problem as a mixed-integer programme. Run `python -m benchmarks.mip`.

Cells that the same releases reach are merged into one variable, which makes the programme as small as it can be.
Neither that nor the sampling is timed. Both sides get the same candidates.
"""

import time
from collections import Counter
from typing import Any, NamedTuple

import highspy
import numpy as np
import pandas as pd
from scipy.sparse import csr_array, eye_array, hstack, vstack

from benchmarks.preserves import made_up_land
from benchmarks.timing import benchmark
from biocontrol import Scenario
from biocontrol.cascade.protection import Protection, remembered_singles
from biocontrol.planning.study import Study
from biocontrol.solvers.best import EFFORTS, best
from biocontrol.solvers.problem import LIMIT, Problem

LIMIT_SECONDS = 60
NEAR = 0.99
_REGION = Scenario.preset("forecast").replace(region={"town": "Ithaca, NY"})
CASES = {
    "Finger Lakes, L. nigrinus": _REGION.replace(predator={"species": "laricobius"}),
    "Finger Lakes, the paper's beetle": _REGION,
    "The same on 16 futures": _REGION.replace(sampling={"samples": 16}),
    "3 preserves": made_up_land(3, 600, 2500),
    "The same on 16 futures ": made_up_land(3, 600, 2500).replace(sampling={"samples": 16}),
}


class Run(NamedTuple):
    """`trail`: the seconds at which each better plan was found, and its value. `seconds` include the proof."""

    trail: list[tuple[float, float]]
    bound: float
    seconds: float


def merged_cells(problem: Problem) -> tuple[csr_array, np.ndarray]:
    """[cells, useful items]: which items reach each merged cell; and the cells' weights."""
    objective = problem.objective
    assert isinstance(objective, Protection)
    base = objective.baseline[0]
    rows = np.flatnonzero((objective.select(problem.useful).arrays[0] > base).any(axis=1) & (objective.row_weights > 0))
    depths = np.array([(objective.select([item]).arrays[0] - base)[rows] for item in problem.useful])
    weights: Counter[bytes] = Counter()
    for position, lane in np.argwhere(depths.any(axis=0)):
        column, below = depths[:, position, lane], 0
        for level in np.unique(column[column > 0]).tolist():
            weights[np.packbits(column >= level).tobytes()] += (level - below) * objective.row_weights[rows[position]]
            below = level
    packed = np.frombuffer(b"".join(weights), np.uint8).reshape(len(weights), -1)
    reaches = csr_array(np.unpackbits(packed, axis=1, count=len(problem.useful)))
    return reaches.astype(float), np.array(list(weights.values())) / objective.futures.samples


def by_highs(problem: Problem, reaches: csr_array, weights: np.ndarray) -> Run:
    cells, items = reaches.shape
    budgets = hstack([csr_array(problem.shares[problem.useful].T), csr_array((problem.constraints, cells))])
    matrix, scale = vstack([hstack([-reaches, eye_array(cells)]), budgets], format="csr"), weights.mean()
    highs, trail = highspy.Highs(), []
    for option, value in (("output_flag", False), ("time_limit", float(LIMIT_SECONDS)), ("mip_rel_gap", 1 - NEAR)):
        highs.setOptionValue(option, value)
    columns, limits = (
        np.arange(items + cells, dtype=np.int32),
        np.append(np.zeros(cells), [LIMIT] * problem.constraints),
    )
    highs.addVars(len(columns), np.zeros(len(columns)), np.ones(len(columns)))
    highs.changeColsCost(len(columns), columns, np.append(np.zeros(items), -weights / scale))
    highs.changeColsIntegrality(items, columns[:items], np.ones(items, np.uint8))
    rows = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
    highs.addRows(len(limits), np.full(len(limits), -np.inf), limits, matrix.nnz, *rows)

    def found(event: Any) -> None:
        chosen = np.array(event.data_out.mip_solution[:items]) > 0.5
        trail.append((time.perf_counter() - started, problem.useful[chosen], weights @ (reaches @ chosen > 0)))

    highs.cbMipImprovingSolution += found
    started = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - started
    assert all(np.isclose(problem.objective.select(plan).value, value) for _, plan, value in trail), "Not the same f."
    return Run([(when, value) for when, _, value in trail], -highs.getInfo().mip_dual_bound * scale, seconds)


def by_best(problem: Problem) -> Run:
    plans, effort = [], EFFORTS["normal"]
    remembered_singles.clear()
    started = time.perf_counter()

    def found(plan: list[int]) -> None:
        plans.append((time.perf_counter() - started, plan))

    plan, guide = best(problem, effort, 0, draft=found)
    found(plan)
    bound, seconds = guide.prove(effort.proving_cuts), time.perf_counter() - started
    return Run([(when, problem.objective.select(plan).value) for when, plan in plans], bound, seconds)


def measure(scenario: Scenario) -> dict[str, object]:
    study = Study(scenario, thinned=True)
    by_best(study.problem())  # Loads the kernels.
    problem = study.problem()
    ours = by_best(problem)
    reaches, weights = merged_cells(problem)
    theirs = by_highs(problem, reaches, weights)
    known = max(value for trail, _, _ in (ours, theirs) for _, value in trail)
    row: dict[str, object] = {"candidates": len(problem.useful), "merged cells": len(weights)}
    for name, (trail, bound, seconds) in (("best", ours), ("HiGHS", theirs)):
        value = max((value for _, value in trail), default=0)
        row[f"{name}: near at"] = next((when for when, value in trail if value >= NEAR * known), np.nan)
        row |= {f"{name}: value": value / known, f"{name}: proved": value / bound, f"{name}: in": seconds}
    return row


def main() -> None:
    print(pd.DataFrame({name: measure(scenario) for name, scenario in CASES.items()}).round(3).to_string())


if __name__ == "__main__":
    with benchmark():
        main()
