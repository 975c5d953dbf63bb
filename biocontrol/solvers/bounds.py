"""Upper bounds: numbers that no feasible plan can exceed."""

from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from biocontrol.progress import Enough, Progress, never, part, share, silent
from biocontrol.solvers.knapsack import pack
from biocontrol.solvers.master import Master, Relaxation
from biocontrol.solvers.objective import Items
from biocontrol.solvers.problem import LIMIT, Problem

_CLOSE_ENOUGH = 1e-3
_KNAPSACK_WORK = 300_000
_FIRST_STEPS, _CUTS_PER_STEP, _MOST_STEPS = 3.5, 1.6, 80
"""The average moves one part in so many towards each solution. Small moves also make the next cut cheap."""
_COUNTS = np.arange(1, 41)
_SLOW_GAIN = 10
"""A gain that must be worked out afresh costs about this many times more than one from a stored footprint."""
_FEW_SLOW_GAINS = 1000
"""So many slow gains in a cut take too little time to be worth a looser bound."""


@runtime_checkable
class PartlyStored(Protocol):
    """An objective that rates items quickly only as far as its memory lasts."""

    def slow_share(self, items: np.ndarray) -> float:
        """Return the share of these items whose gains must be worked out afresh each time."""


def online_bound(problem: Problem, plan: Items, progress: Progress = silent) -> float:
    """Leskovec et al. (2007): a plan's value, plus the best fractional packing of what each item would add to it.

    The same bound for the empty plan is used if it is lower.
    """
    items = problem.useful
    if not len(items):
        return 0.0
    singles, selection = problem.objective.singles()[items], problem.objective.select(plan)
    bounds = []
    for constant, gains in ((0.0, singles), (selection.value, selection.gains(items, progress))):
        master = Master(problem.shares[items], singles.max())
        master.add_cut(constant, gains)
        bounds.append(master.solve().bound)
    return min(bounds)


class Cuts(NamedTuple):
    """The work done on a bound, to be taken up again: each cut's constant and gains, and the running average."""

    rows: tuple[tuple[float, np.ndarray], ...]
    average: np.ndarray


class CoverageBound:
    """The coverage LP bound, tightened one cut at a time.

    For any set M of cells, f(X) <= |M| + the sum over X of each item's gain outside M. Each M is one cut. The next M
    is what a running average of the programme's solutions covers fully.
    """

    def __init__(self, problem: Problem, plan: Items, progress: Progress = silent, begun: Cuts | None = None) -> None:
        """`begun` must come from a bound on the same problem."""
        self._problem, self.items = problem, problem.useful
        self._singles, self._shares = problem.objective.singles()[self.items], problem.shares[self.items]
        selection = problem.objective.select(plan)
        self.bound, self._reached = np.inf if len(self.items) else 0.0, selection.value
        self.average = begun.average.copy() if begun else np.isin(self.items, plan).astype(float)
        self._rows: list[tuple[float, np.ndarray]] = []
        self._owed = 0.0
        self.shortened = False
        if len(self.items):
            self._master = Master(self._shares, self._singles.max())
            self._master.add_cut(0.0, self._singles)
            self._add(*(begun.rows if begun else [(selection.value, selection.gains(self.items, progress))]))

    @property
    def cuts(self) -> Cuts:
        return Cuts(tuple(self._rows), self.average.copy())

    @property
    def settled(self) -> bool:
        """Whether more cuts would change next to nothing."""
        return self.bound <= self._reached * (1 + _CLOSE_ENOUGH)

    def tighten(self, cuts: int, progress: Progress = silent, enough: Enough = never) -> float:
        for turn in range(cuts):
            if self.settled or enough():
                break
            progress(turn / cuts, "Proving how good the plan is")
            self.average += (self.relaxation.fractions - self.average) / min(
                _FIRST_STEPS + len(self._rows) / _CUTS_PER_STEP, _MOST_STEPS
            )
            self.average[self.average < 1e-3] = 0
            fractions = np.zeros(self._problem.objective.size)
            fractions[self.items] = self.average
            saturated = self._problem.objective.saturated(fractions)
            self._add((saturated.value, saturated.gains(self.items, part(progress, turn / cuts, turn / cuts))))
            if len(self._rows) % 4 == 0:
                self._round_down()
        return self.bound

    def prove(self, cuts: int, progress: Progress = silent) -> float:
        """`tighten`, with further limits that lower the bound but are of no use in guiding a search.

        A cut with slow gains counts as several, so that the work grows only as the number of items does. `shortened`
        then says that cuts were left out.
        """
        objective = self._problem.objective
        for turn in range(cuts):
            if self.settled:
                break
            if self._owed >= 1:
                self._owed, self.shortened = self._owed - 1, True
                continue
            self._count_whole()
            self.tighten(1, share(progress, turn, cuts))
            if isinstance(objective, PartlyStored):
                self._owed += _SLOW_GAIN * max(objective.slow_share(self.items) - _FEW_SLOW_GAINS / len(self.items), 0)
        return self.bound

    def _add(self, *rows: tuple[float, np.ndarray]) -> None:
        for constant, gains in rows:
            self._master.add_cut(constant, gains)
        self._rows += rows
        self.relaxation: Relaxation = self._master.solve()
        self.bound = min(self.bound, self.relaxation.bound)

    def _round_down(self) -> None:
        """Releases come whole: no group of budgets can earn more than its best whole packing. Add that as a limit."""
        profits, fractions = self.relaxation.profits, self.relaxation.fractions
        for group in self._problem.groups:
            members = np.flatnonzero(self._shares[:, group].any(axis=1))
            prices = self.relaxation.prices[group] + 1e-3 * self._singles.max()
            shares, room = np.ascontiguousarray(self._shares[members][:, group]), np.full(len(group), LIMIT + 1e-12)
            _, most = pack(profits[members], shares, room, prices, 1e-4, _KNAPSACK_WORK)
            if most > 0 and profits[members] @ fractions[members] > most * (1 + _CLOSE_ENOUGH):
                limit = np.zeros(len(self.items))
                limit[members] = profits[members].clip(0) / most
                self._master.add_limit(limit)

    def _count_whole(self) -> None:
        """At most k items fit a budget if each takes more than 1/(k + 1) of it, and larger ones count several times.

        For each budget, the k that the programme's solution breaks most is added as a limit (Fekete and Schepers 2001).
        """
        used = np.flatnonzero(self.relaxation.fractions)
        for shares in self._shares.T:
            loads = _whole_parts(shares[used], _COUNTS[:, None]) @ self.relaxation.fractions[used]
            if loads.max() > 1 + _CLOSE_ENOUGH:
                self._master.add_limit(_whole_parts(shares, _COUNTS[loads.argmax()]))


def _whole_parts(shares: np.ndarray, count: np.ndarray) -> np.ndarray:
    return np.floor(shares * (count + 1) / (LIMIT + 1e-9)) / count
