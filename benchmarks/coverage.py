"""Greedy against submodlib and apricot, on one budget. Run `python -m benchmarks.coverage`.

The instance is the paper preset's first release year on a few samples, written out for them as explicit sets of
(sample, step, patch) cells. Writing it out is not timed, nor is their set-up or compiling.
"""

import numpy as np
from apricot import MaxCoverageSelection
from scipy.sparse import csr_matrix
from submodlib import SetCoverFunction

from benchmarks.timing import benchmark, median_seconds
from biocontrol import Scenario
from biocontrol.cascade import cache
from biocontrol.cascade.protection import Protection, remembered_singles
from biocontrol.planning.study import Study
from biocontrol.solvers.greedy import greedy

SAMPLES, PICKS = 16, 30


def explicit_sets(protection: Protection, levels: int) -> csr_matrix:
    """A row for each candidate and a column for each cell that any of them covers."""
    rows = [
        np.flatnonzero(protection.select([item]).depths()[:, :, None] > np.arange(levels))
        for item in range(protection.size)
    ]
    _, columns = np.unique(np.concatenate(rows), return_inverse=True)
    return csr_matrix((np.ones(len(columns)), columns, np.cumsum([0, *map(len, rows)])))


def main() -> None:
    budgets = {"insects": "none", "effort": "none", "releases": PICKS}
    study = Study(
        Scenario.preset("paper").replace(time={"releases": [2021]}, budgets=budgets, sampling={"samples": SAMPLES})
    )
    futures = study.futures()
    sets = explicit_sets(study.protection(futures, study.candidates), futures.steps - futures.first_step)
    print(f"{sets.shape[0]:,} sets, {sets.shape[1]:,} cells, {sets.nnz:,} memberships, {PICKS} picks")
    function = SetCoverFunction(sets.shape[0], [set(row.indices.tolist()) for row in sets], sets.shape[1])

    def unprepared() -> None:
        remembered_singles.clear()
        cache.memory.clear()
        function.clearMemoization()

    def by_apricot() -> list[int]:
        return list(MaxCoverageSelection(PICKS, optimizer="lazy").fit(sets).ranking)

    # apricot compiles on every fit. That cost is measured on a tiny instance and taken off.
    compiling = median_seconds(lambda: MaxCoverageSelection(1, optimizer="lazy").fit(sets[:2, :50]), repeats=3)
    for name, run, allowance in (
        ("ours", lambda: greedy(study.problem()), 0.0),
        ("submodlib", lambda: [item for item, _ in function.maximize(PICKS, "LazyGreedy", show_progress=False)], 0.0),
        ("apricot", by_apricot, compiling),
    ):
        covered = len(np.unique(sets[run()].indices))
        print(f"{name}: {covered:,} cells in {median_seconds(run, unprepared, 3) - allowance:.3f} s")


if __name__ == "__main__":
    with benchmark():
        main()
