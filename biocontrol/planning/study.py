"""A scenario worked out for a solver: budgets, candidates, futures and the problem."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from biocontrol.cascade.futures import Futures, cached_arrivals, sample_futures
from biocontrol.cascade.limits import check_memory, check_size
from biocontrol.cascade.network import Network
from biocontrol.cascade.protection import Protection, Releases
from biocontrol.errors import InputError
from biocontrol.planning.allowance import Allowance, allowance_of
from biocontrol.progress import Progress, share, silent
from biocontrol.scenarios.budgets import per_round
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release, Solver
from biocontrol.scenarios.units import Units
from biocontrol.solvers.greedy import greedy
from biocontrol.solvers.objective import Objective
from biocontrol.solvers.problem import Problem, scale
from biocontrol.solvers.summed import WeightedSum
from biocontrol.storage import Memo
from biocontrol.territories import territory_of
from biocontrol.words import dollars

_greedy_values: Memo[float] = Memo(256)


class Study:
    """A scenario in the form that solvers need: its budgets, its candidate releases and its simulated futures.

    A study is cheap to make, because each part is worked out when it is first needed.

    `pinned` releases join the required ones. With `thinned`, only the patches worth trying are candidates.
    """

    def __init__(self, scenario: Scenario, pinned: Releases | None = None, *, thinned: bool = False) -> None:
        self.scenario, self.years, self.territory = scenario, scenario.time.years, territory_of(scenario)
        self.pinned, self._thinned = pinned or Releases.of([]), thinned
        self.ids, self.size = self.territory.patches.ids, self.territory.patches.size
        self.rounds = np.array([self.years.index(year) for year in scenario.time.releases])

    def _steps(self, years: Iterable[int], what: str) -> np.ndarray:
        try:
            return np.array([self.scenario.time.step_of(year, f"{what}: the release year") for year in years], np.int64)
        except ValueError as error:
            raise InputError(str(error)) from None

    def indexed(self, releases: Iterable[tuple[str, int]], what: str = "The plan") -> Releases:
        """Convert (patch id, year) pairs to patch numbers and steps, without repeats. `what` names them in errors."""
        pairs = list(dict.fromkeys((patch, year) for patch, year in releases))
        steps = self._steps((year for _, year in pairs), what)
        return Releases(self.territory.patches.locate((patch for patch, _ in pairs), what), steps)

    def named(self, releases: Releases) -> tuple[Release, ...]:
        """Convert releases to patch ids and years, in order of year and then as the territory lists them.

        A kept release has the id that it was given, which on preserves is its own point.
        """
        pairs = zip(releases.patches.tolist(), releases.steps.tolist(), strict=True)
        ordered = sorted(pairs, key=lambda pair: (pair[1], self.territory.patches.order(pair[0])))
        kept = self.allowance.kept
        return tuple(
            Release(kept[patch, step].id if (patch, step) in kept else self.ids[patch], self.years[step])
            for patch, step in ordered
        )

    @cached_property
    def allowance(self) -> Allowance:
        return allowance_of(self.scenario, self.budgets)

    def closed(self, year: int) -> dict[str, np.ndarray]:
        """Return each reason not to release in `year`, with its patches as bool[n]: the land's own, then the others."""
        return self.territory.rules.closed(year) | self.allowance.closed(year)

    @cached_property
    def allowed(self) -> np.ndarray:
        """Return where a solver may release in each round, as bool[rounds, n]."""
        return np.array([~np.any([*self.closed(year).values()], axis=0) for year in self.scenario.time.releases])

    @cached_property
    def budgets(self) -> dict[str, np.ndarray]:
        """Return each round's budget, as float[rounds], for each resource that has a budget."""
        return {
            name: np.array(
                [
                    per_round(one, self.years.step, self.territory.prices.costs[name].sum())
                    for one in (limit if isinstance(limit, tuple) else [limit] * len(self.rounds))
                ]
            )
            for name, limit in self.scenario.budgets.items()
        }

    @property
    def limits(self) -> dict[str, np.ndarray]:
        """Return what releases may use in each round: the budgets, less whatever other work takes of them."""
        return self.allowance.limits

    def costs(self, releases: Releases) -> dict[str, np.ndarray]:
        """Return how much of each resource each release uses, as float[releases]."""
        costs = {name: cost[releases.patches].astype(float) for name, cost in self.territory.prices.costs.items()}
        for row, kept in self.allowance.among(releases):
            for name, cost in kept.costs.items():
                costs[name][row] = cost
        return costs

    def spent(self, releases: Releases) -> dict[str, np.ndarray]:
        """Return how much of each resource the releases use in each round, as float[rounds]."""
        in_round = releases.steps == self.rounds[:, None]
        return {name: in_round @ cost for name, cost in self.costs(releases).items()}

    @cached_property
    def required(self) -> Releases:
        """Return the releases that every plan has: the kept ones, those that the user requires, and the pinned ones."""
        kept, named = Releases.of([*self.allowance.kept]), self.indexed(self.scenario.sites.required, "sites.required")
        others = named[np.delete(np.arange(len(named)), named.find(kept))] + self.pinned
        return kept + others if self.scenario.terms.releases else kept

    @cached_property
    def earlier(self) -> Releases:
        """Return the past releases, which are there under every plan. Each counts from the first step not before it."""
        time, past = self.scenario.time, self.territory.cascades.past
        years = [max(time.start, year + (time.start - year) % time.step) for _, year in past]
        return Releases(np.array([patch for patch, _ in past], np.int64), self._steps(years, "sites.past"))

    @cached_property
    def network(self) -> Network:
        first_step = int(np.append(self.rounds, self.earlier.steps).min())
        return Network(self.territory.cascades.prey, self.territory.cascades.predator, first_step)

    def check_names(self) -> None:
        """Refuse an unknown patch, state, county or town, or a year off the steps, wherever it is named."""
        self.territory.rules.check_names()
        self.territory.patches.locate((patch for patch, _ in self.scenario.sites.kept), "sites.kept")
        _ = self.indexed(self.scenario.sites.required, "sites.required"), self.earlier

    def check_size(self) -> None:
        """Refuse a scenario that is too large to simulate, before any sampling has begun."""
        prey, sampling = self.network.prey, self.scenario.sampling
        check_size(self.size, len(prey.edges.source), prey.steps, sampling.samples)
        check_memory(self.speeds[-1].network, sampling.fresh_samples)

    def futures(self, progress: Progress = silent, *, fresh: bool = False, reaching: Releases | None = None) -> Futures:
        """Return the futures that solvers plan on or, with `fresh`, the independent ones that score plans.

        They begin early enough to cover the releases in `reaching` too.
        """
        network, sampling = self.network, self.scenario.sampling
        if reaching and reaching.steps.min() < network.first_step:
            network = Network(network.prey, network.predator, int(reaching.steps.min()))
        samples = sampling.fresh_samples if fresh else sampling.samples
        return sample_futures(network, samples, sampling.seed, fresh=fresh, progress=progress)

    def arrivals(self, progress: Progress = silent, *, fresh: bool = False) -> np.ndarray:
        """Return the step at which the pest reaches each patch in each future, as uint8[samples, n]."""
        sampling = self.scenario.sampling
        samples = sampling.fresh_samples if fresh else sampling.samples
        return cached_arrivals(self.territory.cascades.prey, samples, sampling.seed, fresh=fresh, progress=progress)

    def pest_chance(self, releases: Releases, *, fresh: bool = False) -> np.ndarray:
        """Return, for each release, the chance that the pest is on its patch by its step."""
        return (self.arrivals(fresh=fresh)[:, releases.patches] <= releases.steps).mean(axis=0)

    def protection(self, futures: Futures, releases: Releases, *, scoring: bool = False) -> Protection:
        """Return the objective f over these releases or, with `scoring`, the same for the score that people see."""
        first_step = int(np.append(self.rounds, releases.steps).min())
        weights = (self.territory.score.scoring if scoring else self.territory.score.weights)(first_step)
        return Protection(futures, releases, weights, self.earlier)

    @cached_property
    def candidates(self) -> Releases:
        """Return the releases that a solver may add to the required ones."""
        rounds, patches = np.nonzero(self.allowed & self.territory.rules.tried if self._thinned else self.allowed)
        everything = Releases(patches, self.rounds[rounds])
        return everything[np.delete(np.arange(len(everything)), everything.find(self.required))]

    @cached_property
    def shares(self) -> np.ndarray:
        """Return each candidate's costs as shares of what the required releases leave of each budget.

        The shape is [candidates, rounds x resources].
        """
        spent, in_round = self.spent(self.required), self.candidates.steps[:, None] == self.rounds
        columns = [
            scale(
                in_round * self.territory.prices.costs[name][self.candidates.patches, None],
                (budget - spent[name]).clip(0),
            )
            for name, budget in self.limits.items()
        ]
        return np.stack(columns, axis=2).reshape(len(self.candidates), len(self.rounds) * len(columns))

    @property
    def speeds(self) -> list["Study"]:
        """Return a study for each speed of the beetles that sites are chosen for. Usually that is only this one."""
        cases = self.scenario.at_each_speed()
        return [self] if len(cases) == 1 else [Study(case) for case in cases]

    def speed_weights(self, progress: Progress = silent) -> list[float]:
        """Return how much each of the `speeds` weighs in a plan's value.

        With an unknown speed, each counts as a share of what a greedy plan for it alone would reach. Otherwise the fast
        case, whose acres are thousands of times as many, would choose every site.
        """
        cases = self.scenario.at_each_speed()
        if len(cases) == 1:
            return [1.0]
        return [1 / (_greedy_value(unsteered(case), share(progress, at, 2)) or 1) for at, case in enumerate(cases)]

    def objective(self, releases: Releases, beside: Releases | None = None, progress: Progress = silent) -> Objective:
        """Return what solvers maximise, for these releases as items. What `beside` protects is not counted."""
        first_step, speeds = int(np.append(self.rounds, releases.steps).min()), self.speeds
        sampling = progress if len(speeds) == 1 else share(progress, 0, 2)  # The weights take the second half.
        parts = [
            Protection(
                study.futures(share(sampling, at, len(speeds)), reaching=releases),
                releases,
                study.territory.score.weights(first_step),
                self.earlier if beside is None else beside,
            )
            for at, study in enumerate(speeds)
        ]
        return parts[0] if len(parts) == 1 else WeightedSum(parts, self.speed_weights(share(progress, 1, 2)))

    def fresh_values(self, releases: Releases, progress: Progress = silent) -> np.ndarray:
        """Return the value of the releases in each of the independent futures, as float[fresh samples]."""
        speeds, everything = self.speeds, np.arange(len(releases))
        values = [
            study.protection(study.futures(share(progress, at, len(speeds)), fresh=True, reaching=releases), releases)
            .select(everything)
            .sample_values()
            for at, study in enumerate(speeds)
        ]
        return np.dot(self.speed_weights(), values)

    def problem(self, progress: Progress = silent) -> Problem:
        """Return the problem of choosing among the candidates, to maximise what they add to the required releases."""
        return Problem(self.objective(self.candidates, self.earlier + self.required, progress), self.shares)

    def amount(self, resource: str, number: float) -> str:
        """Write an amount of a resource with its unit, such as "5,250 beetles" or "$1,250"."""
        shown = self.territory.prices.resource(resource)
        return dollars(number) if shown.unit == "dollars" else f"{amount(number * shown.factor)} {shown.unit}"


def unsteered(scenario: Scenario) -> Scenario:
    """Return the scenario without the user's choice of solver and of releases, as a yardstick for any plan."""
    sites = scenario.sites.model_copy(update={"required": (), "kept": ()})
    return scenario.model_copy(update={"sites": sites, "solver": Solver(effort="quick"), "units": Units()})


def _greedy_value(scenario: Scenario, progress: Progress) -> float:
    def solve() -> float:
        problem = Study(scenario, thinned=True).problem(progress)
        problem.objective.singles(progress)
        return problem.objective.select(greedy(problem, prices=np.ones(problem.constraints))).value

    return _greedy_values.get(scenario, solve)


def amount(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"
