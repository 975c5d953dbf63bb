"""Choosing which trees to treat, around the treatments that are kept.

Every treated tree gains the same protected years, so no solver is needed. Trees that are due again come first, then
the groves of the recommended plan, and then the stands in order of priority times death rate.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship.adoption import settled_years
from biocontrol.stewardship.cohorts import SLACK, TreatedTrees
from biocontrol.stewardship.ground import Ground, Point, treatable
from biocontrol.stewardship.groves import groves, trees_in_a_cycle
from biocontrol.stewardship.jobs import Job, job_at, located
from biocontrol.stewardship.keeping import kept_jobs
from biocontrol.stewardship.record import funds
from biocontrol.stewardship.trees import census_of
from biocontrol.territories.preserves.stands import TreatedStand


@dataclass(frozen=True)
class Treatments:
    """The planned and the kept treatments, and the treated `trees` that they leave.

    `at_capacity` says whether money was left because further trees could not have been kept up.
    """

    jobs: tuple[Job, ...]
    trees: TreatedTrees
    at_capacity: bool


def as_treated(scenario: Scenario, jobs: Sequence[Job]) -> list[TreatedStand]:
    cells = census_of(scenario).land.cells
    return [TreatedStand(int(cells.stand[job.cell]), job.year, job.amount, (job.lon, job.lat), True) for job in jobs]


def past_treatments(scenario: Scenario) -> list[TreatedStand]:
    """Return the treatments on record. One that has no point is taken to lie where a crew would have been sent."""
    ground = Ground(census_of(scenario))
    return [one._replace(point=one.point or ground.point(one.stand)) for one in ground.land.treatments]


def plan_treatments(scenario: Scenario, releases: Sequence[Job], most_dollars: Mapping[int, float]) -> Treatments:
    """Spend on treatment what these releases and the kept treatments leave of each year's dollars.

    In a year that `most_dollars` names, only trees that are due and groves may take treatment past that sum.
    """
    planner, jobs = _Planner(scenario, releases), []
    money = dict(zip(scenario.time.releases, funds(scenario).get("dollars", ()), strict=False))
    for year in sorted(scenario.time.releases):
        kept = [job for job in planner.kept if job.year == year]
        chosen: list[Job] = planner.apply(kept)
        if scenario.terms.treats and year in money and year not in settled_years(scenario):
            spent = sum(job.dollars for job in kept)
            left = money[year] - spent - sum(job.dollars for job in releases if job.year == year)
            chosen += planner.apply(planner.choose(year, left, most_dollars.get(year, math.inf) - spent))
        jobs += chosen
    return Treatments(tuple(jobs), planner.trees, planner.at_capacity)


class _Planner:
    """The state of the trees as treatments are chosen, one year after another."""

    def __init__(self, scenario: Scenario, releases: Sequence[Job]) -> None:
        self.scenario, self.census = scenario, census_of(scenario)
        self.land, self.ground, self.trees = self.census.land, Ground(self.census, releases), TreatedTrees(self.census)
        self.kept, self.groves, self.at_capacity = kept_jobs(scenario).of("treat"), groves(scenario), False
        self.is_recommended = scenario.terms.strategy == "recommended"
        dropped = located(scenario, [job for job in scenario.work.dropped if job.do == "treat"])
        decided = [job for job in dropped if job.cell >= 0] + [job for job in self.kept if job.standing == "edited"]
        self.decided = {(self.stand_of(job), job.year) for job in decided}
        proposed = located(scenario, [job for job in scenario.work.jobs if job.do == "treat" and not job.kept])
        self.proposed = {(self.stand_of(job), job.year) for job in proposed if job.cell >= 0}
        earlier = [*past_treatments(scenario), *as_treated(scenario, self.kept)]
        self.points: dict[int, Point] = {one.stand: one.point for one in earlier if one.point}

    def stand_of(self, job: Job) -> int:
        return int(self.land.cells.stand[job.cell])

    def apply(self, jobs: list[Job]) -> list[Job]:
        """Treat the trees of these jobs, and return the jobs with how many of them were due again."""
        done = []
        for job in jobs:
            done.append(replace(job, due=min(self.trees.counts(self.stand_of(job), job.year).due, job.amount)))
            self.trees.treat(self.stand_of(job), job.year, job.amount)
        return done

    def _order(self, year: int) -> list[int]:
        """Return the stands that may be treated in a year, the most deserving first."""
        census, land = self.census, self.land
        trees = census.by_arrival.sum(axis=1)
        infested = census.by_arrival[:, : census.step(year) + 1].sum(axis=1) / np.maximum(trees, SLACK)
        lapsed = np.isin(land.stands.index, [one.stand for one in land.treatments if one.trees is None])
        begun = np.isin(land.stands.index, [cohort.stand for cohort in self.trees]) & self.is_recommended
        # Of two stands that are both begun, the one that was proposed stays, so that an edit moves no other year.
        stays = begun & np.isin(land.stands.index, [stand for stand, when in self.proposed if when == year])
        seen = np.isfinite(land.first_find)[land.stands["preserve"]]
        worth = (land.stands["priority"].to_numpy() * land.death_rate).round(9)
        beetles = self.ground.has_beetles & self.is_recommended
        # Among equals, the pest that was seen comes before the pest that is presumed. Small groves come before large
        # ones, so that more are kept whole, and elsewhere a full stand comes before a thin one.
        size = np.where(self.groves, trees, -trees)
        order = np.lexsort((size, -infested.round(1), ~stays, ~begun, beetles, ~seen, -worth, ~lapsed))
        allowed = order[treatable(census, year)[order]].tolist()
        return [stand for stand in allowed if (stand, year) not in self.decided]

    def _room(self, stand: int, year: int) -> tuple[int, int, float]:
        """Return a stand's trees that are due, all that this year may treat, and all that were never treated.

        Trees that kept jobs of later years will treat are not among them.
        """
        counts, own = self.trees.counts(stand, year), [job for job in self.kept if self.stand_of(job) == stand]
        survives = max(1 - self.land.death_rate[stand], SLACK)
        promised = sum((job.amount - job.due) / survives ** (job.year - year) for job in own if job.year > year)
        promised = min(promised, counts.never)
        counts = counts._replace(never=counts.never - promised, protected=counts.protected + promised)
        by_label = self.ground.most_in_a_year(stand) - sum(job.amount for job in own if job.year == year)
        most = min(self.ground.most(stand, counts, by_half=not self.is_recommended), math.floor(by_label + SLACK))
        return min(round(counts.due), most), most, counts.never

    def _spare(self, year: int) -> float:
        """Return how many more trees could be kept up for good on the yearly money. Only the recommended plan asks."""
        if not self.is_recommended:
            return math.inf
        promised = sum(job.amount - job.due for job in self.kept if job.year > year)
        return trees_in_a_cycle(self.scenario) - promised - sum(self.trees.living(one, year) for one in self.trees)

    def choose(self, year: int, dollars: float, most_dollars: float) -> list[Job]:
        """Return the treatments of one year, for these dollars. Only urgent ones may cost more than `most_dollars`."""
        price, order, chosen = self.scenario.terms.dollars_per_tree, self._order(year), Counter[int]()

        def affordable(money: float) -> int:
            return math.floor(money / price + SLACK) - chosen.total()

        treated, spare = {cohort.stand for cohort in self.trees}, self._spare(year)
        for stand in (stand for stand in order if stand in treated):
            chosen[stand] = max(min(self._room(stand, year)[0], affordable(dollars)), 0)
        for stand in sorted(order, key=lambda stand: not self.groves[stand]):
            money = affordable(dollars if self.groves[stand] else min(dollars, most_dollars))
            if money <= 0:
                break
            due, most, never = self._room(stand, year)
            new = max(min(most - due, money), 0)
            if new > spare + SLACK:
                new, self.at_capacity = max(math.floor(spare + SLACK), 0), True
            chosen[stand] += new
            spare -= max(never, new) if self.groves[stand] else new  # A grove has first call on later years too.
        return [self._job(stand, year, trees) for stand, trees in chosen.items() if trees > 0]

    def _job(self, stand: int, year: int, trees: int) -> Job:
        if stand not in self.points:
            self.points[stand] = self.ground.point(stand)
        (lon, lat), cells = self.points[stand], self.land.cells
        own = np.flatnonzero(cells.stand == stand)
        cell = own[np.hypot(*(cells.points[own] - (lon, lat)).T).argmin()]
        return replace(job_at(self.scenario, "treat", year, cell, trees), lon=lon, lat=lat)
