"""Choosing which trees to treat, with the dollars that the releases leave.

Every treated tree gains the same protected years, so no solver is needed: trees that are due again come first, and
then the stands in order of priority times death rate.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from biocontrol.ecology.trees import LEFT_FOR_BEETLES, MOST_TREATED_PER_ACRE
from biocontrol.planning.study import Study
from biocontrol.planning.trees import Census, Cohort, census_of
from biocontrol.scenarios.scenario import Scenario

_SLACK = 1e-6


class Treatment(NamedTuple):
    """A planned treatment of one stand in one year. The `trees` are protected up to and including the year `until`."""

    stand: int
    year: int
    trees: int
    dollars: float
    until: int


@dataclass(frozen=True)
class TreatmentPlan:
    """The planned treatments, with the cohorts of treated trees `before` and `after` them.

    `kept_up` holds the same cohorts as `after`, with the plan's trees treated again whenever they are due.
    `trees` is the number of different trees that the plan treats.
    """

    treatments: tuple[Treatment, ...]
    before: tuple[Cohort, ...]
    after: tuple[Cohort, ...]
    kept_up: tuple[Cohort, ...]
    trees: int

    @property
    def dollars(self) -> float:
        return sum(treatment.dollars for treatment in self.treatments)


class _TreatedTrees:
    """The cohorts of treated trees in each stand, as treatments are added year by year."""

    def __init__(self, census: Census) -> None:
        self._census = census
        self.cohorts: dict[int, list[Cohort]] = {}

    def living(self, cohort: Cohort, year: int) -> float:
        step = int(np.clip(year - self._census.years[0], 0, len(self._census.years) - 1))
        return cohort.share * float(self._census.of_stand(cohort.stand, cohort.treated)[step])

    def _is_due(self, cohort: Cohort, year: int) -> bool:
        return bool(cohort.treated) and year >= cohort.treated[-1] + self._census.protection

    def _of(self, stand: int) -> list[Cohort]:
        return self.cohorts.get(stand) or [Cohort(stand, 1, ())]

    def counts(self, stand: int, year: int) -> tuple[float, float, float]:
        """Return a stand's living trees that are due again, that were never treated, and that are still protected."""
        due, never, protected = 0.0, 0.0, 0.0
        for cohort in self._of(stand):
            trees = self.living(cohort, year)
            if self._is_due(cohort, year):
                due += trees
            elif cohort.treated:
                protected += trees
            else:
                never += trees
        return due, never, protected

    def treat(self, stand: int, year: int, trees: float, *, planned: bool) -> None:
        """Treat so many living trees: those that are due again, and then those that were never treated."""
        cohorts = []
        for cohort in sorted(self._of(stand), key=lambda cohort: not cohort.treated):
            living = self.living(cohort, year) if self._is_due(cohort, year) or not cohort.treated else 0
            part = min(trees / living, 1) if living > 0 and trees > _SLACK else 0
            trees -= part * living
            cohorts += [Cohort(stand, part * cohort.share, (*cohort.treated, year), planned)] if part > 0 else []
            cohorts += [cohort._replace(share=(1 - part) * cohort.share)] if part < 1 else []
        self.cohorts[stand] = cohorts

    def treated(self) -> tuple[Cohort, ...]:
        return tuple(cohort for cohorts in self.cohorts.values() for cohort in cohorts if cohort.treated)


def plan_treatment(scenario: Scenario, releases: Iterable[tuple[str, int]]) -> TreatmentPlan:
    study, census, terms = Study(scenario), census_of(scenario), scenario.terms
    land, indexed, record = census.land, study.indexed(releases), _TreatedTrees(census)
    for stand, year, count in land.treatments:
        record.treat(stand, year, count or 0, planned=False)
    before, treatments = record.treated(), []
    if terms.treats and "dollars" in study.funds:
        with_beetles = set(land.cells.stand[np.append(indexed.patches, study.earlier.patches)].tolist())
        money = study.funds["dollars"] - study.spent(indexed)["dollars"]
        for year, dollars in sorted(zip(scenario.time.releases, money, strict=True)):
            affordable = math.floor(dollars / terms.dollars_per_tree + _SLACK)
            for stand, trees in _share_out(census, record, year, affordable, with_beetles).items():
                record.treat(stand, year, trees, planned=True)
                treatments.append(Treatment(stand, year, trees, trees * terms.dollars_per_tree, year + terms.years))

    def repeated(cohort: Cohort) -> Cohort:
        later = range(cohort.treated[-1] + terms.years, scenario.time.end, terms.years)
        return cohort._replace(treated=(*cohort.treated, *later)) if cohort.planned else cohort

    after = record.treated()
    kept_up = map(repeated, after)
    trees = round(sum(record.living(cohort, cohort.treated[-1]) for cohort in after if cohort.planned))
    return TreatmentPlan(tuple(treatments), before, after, tuple(kept_up), trees)


def treatable(census: Census, year: int) -> np.ndarray:
    """Return which stands may be treated in a year, as bool[stands].

    In such a stand the pest is known, trees can still recover, and no past treatment of an unknown number of trees
    still lasts.
    """
    land, table = census.land, census.land.stands
    possible = (land.has_pest(year) & ~land.forbidden)[table["preserve"]] & (census.today >= 1)
    possible &= (~table["health"].isin(("poor", "dead")) & (table["priority"] > 0)).to_numpy()
    for stand, treated, count in land.treatments:
        possible[stand] &= count is not None or not 0 <= year - treated < census.protection
    return possible


def _share_out(
    census: Census, record: _TreatedTrees, year: int, affordable: int, with_beetles: set[int]
) -> dict[int, int]:
    """Return the trees to treat in each stand in one year."""
    land, step = census.land, year - census.years[0]
    infested = census.by_arrival[:, : step + 1].sum(axis=1) / np.maximum(census.today, _SLACK)
    lapsed = np.isin(land.stands.index, [stand for stand, _, count in land.treatments if count is None])
    seen = np.isfinite(land.first_find)[land.stands["preserve"]]
    worth = (land.stands["priority"].to_numpy() * land.death_rate).round(9)
    # Among equals, the pest that was seen comes before the pest that is presumed, and a full stand before a thin one.
    order = np.lexsort((-census.today, -infested.round(1), ~seen, -worth, ~lapsed))
    order = order[treatable(census, year)[order]].tolist()

    chosen: dict[int, int] = {}
    for only_due in (True, False):
        for stand in order:
            if affordable <= 0:
                break
            if only_due and stand not in record.cohorts:
                continue
            due, never, protected = record.counts(stand, year)
            most = min(due + never, MOST_TREATED_PER_ACRE * land.stands["hemlock_acres"][stand])
            if stand in with_beetles:
                most = min(most, (1 - LEFT_FOR_BEETLES) * (due + never + protected) - protected)
            trees = chosen.get(stand, 0)
            more = min(math.floor((min(most, due) if only_due else most) + _SLACK) - trees, affordable)
            if more > 0:
                chosen[stand], affordable = trees + more, affordable - more
    return chosen
