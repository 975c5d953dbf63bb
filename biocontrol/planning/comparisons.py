"""The same scenario under other solvers and other budgets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from biocontrol.errors import InputError, TimedOut
from biocontrol.planning import trimming
from biocontrol.planning.checks import check, overspending
from biocontrol.planning.plans import Plan, evaluate, margin, plan_of
from biocontrol.planning.rule_of_thumb import rule_of_thumb
from biocontrol.planning.solving import choose, solvers_problem
from biocontrol.planning.study import Study
from biocontrol.progress import Progress, part, share, silent
from biocontrol.scenarios.scenario import Scenario
from biocontrol.solvers.width import packing, thin

BUDGET_FACTORS = (0.25, 0.5, 1.0, 1.5, 2.0, 3.0)
BOTTLENECK_FACTOR = 1.5
SLOW_SOLVERS = ("enumerative", "continuous")
RULE_OF_THUMB = "rule of thumb"
"""On preserves, this name may stand among the solvers that are compared."""


def trial(scenario: Scenario, progress: Progress = silent) -> Plan:
    """Solve a scenario as `solve` does, but with no checks and no bound.

    This is for what-ifs in which an empty plan is a fair answer.
    """
    study = Study(scenario)
    choice = choose(study, part(progress, 0, 0.9))
    return plan_of(study, choice, part(progress, 0.9, 1))


def quickly(scenario: Scenario) -> Scenario:
    """Return the scenario at quick effort, for many solves in a row. A slow solver is replaced by `best`."""
    name = scenario.solver.name
    return scenario.replace(solver={"name": "best" if name in SLOW_SOLVERS else name, "effort": "quick"})


def compare_solvers(scenario: Scenario, solvers: Sequence[str], progress: Progress = silent) -> dict[str, Plan | None]:
    """Return each solver's plan by the solver's name, or None for one that timed out.

    The single sites are rated once beforehand for all the solvers, so that no solver's time includes that work.
    """
    study = Study(scenario)
    check(study)
    study.problem(part(progress, 0, 0.05)).objective.singles(part(progress, 0.05, 0.05))
    plans: dict[str, Plan | None] = {}
    for index, name in enumerate(solvers):
        stage = share(part(progress, 0.05, 1), index, len(solvers), f"Solving with {name}")
        try:
            plans[name] = (
                rule_of_thumb(scenario, stage)
                if name == RULE_OF_THUMB
                else trial(scenario.replace(solver={"name": name}), stage)
            )
        except TimedOut:
            plans[name] = None
    return plans


def lambda_curve(scenario: Scenario, lambdas: tuple[float, ...], progress: Progress = silent) -> dict[float, int]:
    """Return, for each lambda, the number of releases in the plan that the paper's method makes with it."""
    study, settings = Study(scenario, thinned=True), scenario.solver
    problem, least = solvers_problem(study, progress), trimming.least_gain(study)
    relaxed, counts = packing(problem, settings.beta, progress), {}
    for lambda_ in lambdas:
        plan, _ = thin(problem, relaxed, np.array([lambda_]), settings.roundings, scenario.sampling.seed, progress)
        counts[lambda_] = len(study.required) + len(trimming.tidied(study, problem, plan, least, respend=False))
    return counts


def scaled(scenario: Scenario, factor: float, resources: Iterable[str]) -> Scenario:
    budgets = Study(scenario).budgets
    return scenario.replace(budgets={name: (budgets[name] * factor).tolist() for name in resources})


@dataclass(frozen=True)
class BudgetStudy:
    """The plans for one scenario under other budgets.

    `curve` holds the plan at each multiple of all budgets. `extra` holds the plan with more of one resource alone.
    """

    curve: dict[float, Plan]
    extra: dict[str, Plan]

    @property
    def bottleneck(self) -> str | None:
        """Return the resource whose larger budget helps most, or None if that help is not clearly more than noise."""
        own = self.curve[1.0]  # All are valued under its budgets, on which the weights of two speeds depend.
        values = {name: evaluate(plan, own.scenario).fresh_values for name, plan in self.extra.items()}
        name = max(values, key=lambda one: sum(values[one]))
        gains = np.subtract(values[name], own.fresh_values)
        return name if gains.mean() > margin(gains) else None


def budget_study(scenario: Scenario, progress: Progress = silent) -> BudgetStudy:
    """Solve the scenario at quick effort with all its budgets scaled, and with each budget raised alone.

    Budgets that are too small for the required releases are left out.
    """
    scenario = quickly(scenario)
    check(Study(scenario))
    cases: dict[float | str, Scenario] = {f: scaled(scenario, f, scenario.budgets) for f in BUDGET_FACTORS}
    cases |= {name: scaled(scenario, BOTTLENECK_FACTOR, [name]) for name in scenario.budgets}
    plans: dict[float | str, Plan] = {}
    for index, (key, case) in enumerate(cases.items()):
        if overspending(Study(case), Study(case).required):
            continue
        try:
            plans[key] = trial(case, share(progress, index, len(cases), "Solving for other budgets"))
        except InputError:
            if isinstance(key, str) or key >= 1:
                raise
            continue
        smaller = plans.get(1.0 if isinstance(key, str) else max((f for f in BUDGET_FACTORS if f < key), default=0))
        if smaller and (same := evaluate(smaller, case)).value > plans[key].value:
            plans[key] = same
    return BudgetStudy(
        {factor: plans[factor] for factor in BUDGET_FACTORS if factor in plans},
        {name: plans[name] for name in scenario.budgets},
    )
