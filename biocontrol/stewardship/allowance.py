"""What the rest of the work plan leaves to the solver: the money for releases, and the land."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from biocontrol.ecology.stands import ONE_POINT_M
from biocontrol.ecology.trees import BEETLES_A_YEAR, CLEAR_OF_RELEASES_M, YEARS_WITHOUT_BEETLES
from biocontrol.planning.allowance import Allowance, KeptRelease
from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship.adoption import settled_years
from biocontrol.stewardship.cohorts import SLACK
from biocontrol.stewardship.ground import Ground, treatable
from biocontrol.stewardship.groves import groves
from biocontrol.stewardship.jobs import Job, costs_of
from biocontrol.stewardship.keeping import kept_jobs
from biocontrol.stewardship.record import funds
from biocontrol.stewardship.treatment import as_treated, past_treatments, plan_treatments
from biocontrol.stewardship.trees import census_of
from biocontrol.storage import Memo
from biocontrol.territories import land_of, territory_of
from biocontrol.territories.preserves.patches import point_id
from biocontrol.words import counted

# Each reason for closing land completes "A release would be ...".
NO_BEETLES = "outside the strategy, which has no beetles"
GROVE = "in or beside a grove that is kept by treatment"
TREATED_AREA = "in or beside an area that is treated"
DROPPED = "where you dropped a release"
SETTLED = "in a year whose work is adopted"

_NO_DOLLARS = "Treatment is paid from the yearly dollars, and there are none. Set budgets.dollars."
_allowances: Memo[Allowance] = Memo(24)


def allowance(scenario: Scenario) -> Allowance:
    """Return the terms on which the solver plans releases on preserves. `planning.allowance` calls this by name."""

    def make() -> Allowance:
        terms, kept, years = scenario.terms, kept_jobs(scenario), scenario.time.years
        return Allowance(
            _limits(scenario),
            terms.least_worth if terms.strategy == "recommended" else scenario.benefit.least_worth,
            {
                (job.cell, years.index(job.year)): KeptRelease(
                    point_id(job.lon, job.lat), (job.lon, job.lat), costs_of(scenario, job.do, job.amount, job.cell)
                )
                for job in kept.of("release")
            },
            _Closures(scenario).closed,
            is_shared=terms.treats or bool(kept.jobs),
            refusal=_NO_DOLLARS if terms.treats and "dollars" not in scenario.budgets else "",
            otherwise=lambda: _offer_of_treatment(scenario),
        )

    return _allowances.get(scenario, make)


def beetles_on_offer(scenario: Scenario) -> float:
    """Return the beetles a year that the recommended plan counts on until the user gives a budget of them."""
    return max(BEETLES_A_YEAR, scenario.costs.beetles_per_release)


def _by_year(scenario: Scenario, jobs: Sequence[Job], resource: str) -> np.ndarray:
    costs = [(job.year, costs_of(scenario, job.do, job.amount, job.cell).get(resource, 0)) for job in jobs]
    return np.array([sum(cost for when, cost in costs if when == year) for year in scenario.time.releases], float)


def _limits(scenario: Scenario) -> dict[str, np.ndarray]:
    terms, kept, limits = scenario.terms, kept_jobs(scenario), dict(funds(scenario))
    if terms.strategy == "recommended" and "insects" not in limits:
        limits["insects"] = np.maximum(beetles_on_offer(scenario), _by_year(scenario, kept.releases, "insects"))
    if "dollars" not in limits:
        return limits
    dollars, first = limits["dollars"], kept.of("treat")
    share, promised = 1 - terms.share * terms.treats, _by_year(scenario, kept.of("release"), "dollars")
    if terms.strategy == "recommended" and land_of(scenario).given.land:
        first = [*plan_treatments(scenario, kept.releases, dict.fromkeys(scenario.time.releases, 0)).jobs]
        free = dollars - _by_year(scenario, kept.of("treat"), "dollars")
        share, promised = terms.most_for_beetles, _with_required(scenario, free)
    limit = np.minimum(share * dollars, dollars - _by_year(scenario, first, "dollars"))
    return limits | {"dollars": np.maximum(limit, promised)}


def _with_required(scenario: Scenario, dollars: np.ndarray) -> np.ndarray:
    """Return each year's dollars for the releases that the user insists on, which outrank the recommended order.

    A required preserve that has no such release gets the money for one, in the earliest year that has least promised.
    """
    releases, territory = kept_jobs(scenario).releases, territory_of(scenario)
    promised, years = np.minimum(_by_year(scenario, releases, "dollars"), dollars), scenario.time.releases
    for part in territory.rules.parts:
        if part.required and len(part.patches) and part.name not in {job.preserve for job in releases}:
            cost = territory.prices.costs["dollars"][part.patches[0]]
            fits = [turn for turn, year in enumerate(years) if year not in part.obstacles]
            fits = [turn for turn in fits if promised[turn] + cost <= dollars[turn] + SLACK]
            if fits:
                promised[min(fits, key=lambda turn: (promised[turn], years[turn]))] += cost
    return promised


def _offer_of_treatment(scenario: Scenario) -> str:
    dollars, census = funds(scenario).get("dollars", np.zeros(1)).max(), census_of(scenario)
    trees = math.floor(dollars / scenario.terms.dollars_per_tree + SLACK)
    if not trees or not treatable(census, census.land.today).any():
        return ""
    return f'Or treat {counted(trees, "tree")} a year with it: set treatment.strategy to "recommended".'


class _Closures:
    """The land that other work closes to new releases. The user's own releases are never on closed land for this."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.land = scenario, land_of(scenario)

    def _near(self, shapes: Sequence[shapely.Geometry], metres: float) -> np.ndarray:
        near = np.zeros(len(self.land.cells.xy), bool)
        if len(shapes):
            near[self._points.query(np.array(shapes, object), "dwithin", metres)[1]] = True
        return near

    @cached_property
    def _points(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.points(self.land.cells.xy))

    @cached_property
    def _in_any_year(self) -> dict[str, np.ndarray]:
        scenario, land, kept = self.scenario, self.land, kept_jobs(self.scenario)
        is_recommended, closed = scenario.terms.strategy == "recommended", {}
        if is_recommended:
            closed[GROVE] = self._near(land.stand_shapes.shapes[groves(scenario)], CLEAR_OF_RELEASES_M)
        if kept.of("treat") or any(is_recommended or one.from_a_job for one in land.treatments):
            past = [
                one
                for one in past_treatments(scenario)
                if (is_recommended and one.trees) or (one.from_a_job and land.today - one.year < YEARS_WITHOUT_BEETLES)
            ]
            treated, ground = past + as_treated(scenario, kept.of("treat")), Ground(census_of(scenario), kept.releases)
            areas = ground.areas(treated, by_half=not is_recommended)
            closed[TREATED_AREA] = self._near([*areas.values()], CLEAR_OF_RELEASES_M)
        if dropped := [(job.lon, job.lat) for job in scenario.work.dropped if job.do == "release"]:
            closed[DROPPED] = self._near([*land.stand_shapes.outlines.plane.points(*np.array(dropped).T)], ONE_POINT_M)
        for part in territory_of(scenario).rules.parts:  # Requiring a preserve outranks these, if it must.
            if part.required and closed and np.any([cells[part.patches] for cells in closed.values()], axis=0).all():
                for cells in closed.values():
                    cells[part.patches] = False
        return closed

    def closed(self, year: int) -> dict[str, np.ndarray]:
        others = np.ones(len(self.land.cells.xy), bool)
        others[[job.cell for job in kept_jobs(self.scenario).releases if job.year == year]] = False
        if not self.scenario.terms.releases:
            return {NO_BEETLES: others}
        if year in settled_years(self.scenario):
            return {SETTLED: others}
        return {reason: cells & others for reason, cells in self._in_any_year.items()}


def most_for_treatment(scenario: Scenario, releases: Sequence[Job], open_cells: np.ndarray) -> dict[int, float]:
    """Return the most that the recommended plan spends on further treatment, for the years in which it holds back.

    A release is bought whole, so a budget that just affords one more leaves less for treatment than a slightly smaller
    one does. Treatment never gets more than it would get then, so that more money never keeps fewer trees.
    `open_cells` says where a release may go in each round, as bool[rounds, n].
    """
    terms, costs, limits = scenario.terms, territory_of(scenario).prices.costs, allowance(scenario).limits
    if terms.strategy != "recommended" or not terms.most_for_beetles or "dollars" not in limits:
        return {}
    most, spent = {}, {name: _by_year(scenario, releases, name) for name in limits}
    for turn, year in enumerate(scenario.time.releases):
        if not open_cells[turn].any():
            continue
        with_another = {name: spent[name][turn] + costs[name][open_cells[turn]].min() for name in limits}
        dollars = with_another.pop("dollars")
        is_on_offer = all(used <= limits[name][turn] + SLACK for name, used in with_another.items())
        if is_on_offer and dollars > terms.most_for_beetles * funds(scenario)["dollars"][turn] + SLACK:
            most[year] = dollars / terms.most_for_beetles - dollars
    return most
