"""Making a plan, scoring one, and proving how little is left to gain."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from biocontrol.cascade.protection import Releases
from biocontrol.planning.checks import check, overspending, repeats, trespasses
from biocontrol.planning.sites import site_layer
from biocontrol.planning.solving import Choice, choose
from biocontrol.planning.study import Study
from biocontrol.progress import Enough, Progress, never, part, silent
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.solvers.best import EFFORTS
from biocontrol.solvers.bounds import CoverageBound, Cuts
from biocontrol.storage import Memo

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pydeck import Deck

_CUTS_PER_REPORT = 8
_SHORT_PROOF = (
    "On this much land the proof of the plan's quality is kept short, so the plan is probably closer to the best "
    "possible than is proved."
)
_values: Memo[float] = Memo(64)


@dataclass(frozen=True)
class Plan:
    """Releases and what they achieve under a scenario. Values are in the weights that the scenario maximises.

    `value` is measured on the scenario's own samples, which a solver overfits. `fresh_value` is measured on
    independent ones, the same for every plan. No plan that is both `feasible` and `allowed` has a `value` above
    `upper_bound`. If the beetles' speed is unknown, a value is the sum of two shares: of what a greedy plan
    for slow beetles would reach with those, and likewise for fast ones.
    """

    scenario: Scenario = field(repr=False)
    releases: tuple[Release, ...]
    value: float
    fresh_values: tuple[float, ...] = field(repr=False)
    feasible: bool
    warnings: tuple[str, ...] = ()
    upper_bound: float | None = None
    solver: str | None = None
    lambda_: float | None = None
    oracle_calls: int | None = field(default=None, compare=False)
    seconds: float | None = field(default=None, compare=False)
    _search: tuple[Scenario, Cuts] | None = field(default=None, compare=False, repr=False)

    @property
    def fresh_value(self) -> float:
        return float(np.mean(self.fresh_values))

    @property
    def fresh_stderr(self) -> float:
        return standard_error(self.fresh_values)

    @property
    def allowed(self) -> bool:
        """Say whether every release is on land that is open to it."""
        study = Study(self.scenario)
        return not trespasses(study, study.indexed(self.releases))

    def to_geodataframe(self) -> "GeoDataFrame":
        """Return a row for each release, with its place, its costs and its point in longitude and latitude."""
        return site_layer(self.scenario, self.releases)

    def to_deck(self, year: int | None = None) -> "Deck":
        """Return a pydeck map in 3-D of the pest, the beetles and the releases in a year, by default the last.

        It needs no internet. A year off the steps, or a network without positions, raises `InputError`.
        """
        # Maps are drawn from plans, so that package is named here only when a map is wanted.
        return import_module("biocontrol.maps.notebook").plan_deck(self, year)


def standard_error(values: Iterable[float]) -> float:
    array = np.fromiter(values, float)
    return float(array.std(ddof=1) / np.sqrt(len(array)))


def margin(values: Iterable[float]) -> float:
    """Return the half-width of the 95% interval of the mean of these values."""
    return 1.96 * standard_error(values)


def solve(scenario: Scenario, *, progress: Progress = silent, enough: Enough = never) -> Plan:
    """Return a plan within every budget, by the scenario's solver, with a first upper bound that `certify` tightens.

    Once `enough()` is true, the solver `best` ends its search and returns the best plan so far.

    >>> plan = biocontrol.solve(biocontrol.load_scenario("preserves"))
    >>> len(plan.releases), plan.feasible
    (12, True)
    """
    plan = make_plan(scenario, part(progress, 0, 0.95), enough)
    if plan.upper_bound is None:
        study = Study(scenario)
        bound = _first_bound(study, study.indexed(plan.releases), part(progress, 0.95, 1)).bound
        plan = replace(plan, upper_bound=_whole_bound(study, bound, plan))
    return plan


def make_plan(
    scenario: Scenario, progress: Progress = silent, enough: Enough = never, draft: Callable[[Plan], None] | None = None
) -> Plan:
    """Return a plan as `solve` does, but with no upper bound unless the solver found one on its way.

    `draft` may be called with a first plan early on.
    """
    study = Study(scenario)
    warnings = check(study)

    def show(releases: Releases) -> None:
        if draft:
            draft(replace(scored(study, releases, lambda _, message: progress(0, message)), solver="ratio"))

    choice = choose(study, part(progress, 0, 0.95), enough, draft and show)
    plan, solution = plan_of(study, choice, part(progress, 0.95, 1)), choice.solution
    return replace(
        plan,
        warnings=(*warnings, *choice.warnings),
        upper_bound=None if solution.upper_bound is None else _whole_bound(study, solution.upper_bound, plan),
        _search=solution.cuts and (scenario, solution.cuts),
    )


def plan_of(study: Study, choice: Choice, progress: Progress = silent) -> Plan:
    """Score a solver's choice, and return it as a plan."""
    solution = choice.solution
    return replace(
        scored(study, choice.releases, progress),
        solver=study.scenario.solver.name,
        lambda_=solution.lambda_,
        oracle_calls=solution.oracle_calls,
        seconds=solution.seconds,
    )


def evaluate(releases: Plan | Iterable[tuple[str, int]], scenario: Scenario, *, progress: Progress = silent) -> Plan:
    """Score any releases, given as (patch, year), also ones that break a budget.

    >>> plan = biocontrol.evaluate([("42.37200N 76.65300W", 2027)], biocontrol.load_scenario("preserves"))
    >>> plan.fresh_value > 0, plan.allowed
    (True, True)
    """
    study = Study(scenario)
    notes = study.territory.rules.check()
    study.check_size()
    plan = scored(study, study.indexed(releases.releases if isinstance(releases, Plan) else releases), progress)
    return replace(plan, warnings=(*notes, *plan.warnings))


def scored(study: Study, releases: Releases, progress: Progress) -> Plan:
    value = _value(study, releases, part(progress, 0, 0.3))
    fresh_values = study.fresh_values(releases, part(progress, 0.3, 1, "Scoring the plan"))
    broken = overspending(study, releases)
    warnings = (*broken, *trespasses(study, releases), *repeats(study, releases))
    return Plan(study.scenario, study.named(releases), value, tuple(fresh_values.tolist()), not broken, warnings)


def _value(study: Study, releases: Releases, progress: Progress = silent) -> float:
    return float(study.objective(releases, progress=progress).values([np.arange(len(releases))])[0])


def is_current(plan: Plan) -> bool:
    """Say whether today's model still gives a plan its recorded value, which an earlier version may have saved."""

    def value_now() -> float:
        study = Study(plan.scenario)
        return _value(study, study.indexed(plan.releases))

    return math.isclose(_values.get((plan.scenario, plan.releases), value_now), plan.value, rel_tol=1e-6)


def _first_bound(study: Study, releases: Releases, progress: Progress, begun: Cuts | None = None) -> CoverageBound:
    problem = study.problem(progress)
    problem.objective.singles(progress)
    chosen = study.candidates.find(releases)
    return CoverageBound(problem, chosen if problem.feasible(chosen) else [], progress, begun)


def _whole_bound(study: Study, bound: float, plan: Plan) -> float:
    """Turn a bound on what a solver can add to the required releases into a bound on the value of whole plans."""
    total = bound + _value(study, study.required)
    assert total >= plan.value * (1 - 1e-12), "An upper bound lies below a feasible plan."
    return max(total, plan.value)


def tightening(plan: Plan, progress: Progress = silent) -> Iterator[Plan]:
    """Yield the same plan with ever lower upper bounds, for as much work as its scenario's effort allows.

    The proof goes on from the cuts that guided the search, if the plan has them and its scenario is still the same.
    A plan with an earlier version's value is left as it is, since today's bound says nothing of that value.
    """
    if not is_current(plan):
        yield plan
        return
    study = Study(plan.scenario)
    begun = plan._search[1] if plan._search and plan._search[0] == plan.scenario else None
    certificate = _first_bound(study, study.indexed(plan.releases), part(progress, 0, 0), begun)
    reports = EFFORTS[plan.scenario.solver.effort].proving_cuts // _CUTS_PER_REPORT
    required_value = _value(study, study.required)
    for report in range(reports):
        bound = required_value + certificate.prove(
            _CUTS_PER_REPORT, part(progress, report / reports, (report + 1) / reports)
        )
        plan = replace(plan, upper_bound=min(bound, plan.upper_bound or bound), _search=None)
        if certificate.shortened and _SHORT_PROOF not in plan.warnings:
            plan = replace(plan, warnings=(*plan.warnings, _SHORT_PROOF))
        yield plan
        if certificate.settled:
            return


def certify(plan: Plan, *, progress: Progress = silent) -> Plan:
    """Return the same plan with the lowest upper bound that its scenario's effort finds.

    >>> plan = biocontrol.certify(biocontrol.solve(biocontrol.load_scenario("preserves")))
    >>> 0.8 < plan.value / plan.upper_bound <= 1
    True
    """
    *_, certified = tightening(plan, progress)
    return certified
