"""Which of each stand's trees were treated in which years, and so when they are due again."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from biocontrol.stewardship.trees import Census, Cohort

SLACK = 1e-6


class Counts(NamedTuple):
    """A stand's living trees in one year: those that are due again, were never treated, and are still protected."""

    due: float
    never: float
    protected: float


class TreatedTrees:
    """The cohorts of each stand. It begins with the treatments on record, and further ones are added year by year."""

    def __init__(self, census: Census) -> None:
        self.census = census
        self._cohorts: dict[int, list[Cohort]] = {}
        self._alive: dict[tuple[int, tuple[int, ...]], np.ndarray] = {}
        for past in census.land.treatments:
            self.treat(past.stand, past.year, past.trees or 0)

    def living(self, cohort: Cohort, year: int) -> float:
        if (key := (cohort.stand, cohort.treated)) not in self._alive:
            self._alive[key] = self.census.of_stand(*key)
        return cohort.share * float(self._alive[key][self.census.step(year)])

    def due_in(self, cohort: Cohort) -> int:
        """Return the year in which a treated cohort must be treated again to stay protected."""
        return cohort.treated[-1] + self.census.protection

    def _of(self, stand: int) -> list[Cohort]:
        return self._cohorts.get(stand) or [Cohort(stand, 1, ())]

    def counts(self, stand: int, year: int) -> Counts:
        due, never, protected = 0.0, 0.0, 0.0
        for cohort in self._of(stand):
            trees = self.living(cohort, year)
            if not cohort.treated:
                never += trees
            elif year >= self.due_in(cohort):
                due += trees
            else:
                protected += trees
        return Counts(due, never, protected)

    def treat(self, stand: int, year: int, trees: float) -> None:
        """Treat so many living trees: those that have been due longest, and then those that were never treated."""
        cohorts = []
        for cohort in sorted(self._of(stand), key=lambda cohort: cohort.treated[-1] if cohort.treated else np.inf):
            living = self.living(cohort, year) if not cohort.treated or year >= self.due_in(cohort) else 0
            part = min(trees / living, 1) if living > 0 and trees > SLACK else 0
            trees -= part * living
            cohorts += [Cohort(stand, part * cohort.share, (*cohort.treated, year))] if part > 0 else []
            cohorts += [cohort._replace(share=(1 - part) * cohort.share)] if part < 1 else []
        self._cohorts[stand] = cohorts

    def __iter__(self) -> Iterator[Cohort]:
        """Yield the cohorts that have been treated."""
        return (cohort for cohorts in self._cohorts.values() for cohort in cohorts if cohort.treated)

    def kept_up(self, today: int, last_year: int) -> tuple[Cohort, ...]:
        """Return the treated cohorts, each treated again whenever it is due. One that is overdue begins today."""
        step = self.census.protection
        return tuple(
            cohort._replace(treated=(*cohort.treated, *range(max(self.due_in(cohort), today), last_year, step)))
            for cohort in self
        )
