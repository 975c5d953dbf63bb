"""Four ways to spend the same money on preserves, each planned in full."""

from biocontrol.errors import InputError
from biocontrol.planning.comparisons import SLOW_SOLVERS, quickly, trial
from biocontrol.planning.plans import Plan, evaluate
from biocontrol.progress import Progress, share, silent
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.treatment import Strategy
from biocontrol.storage import Memo

STRATEGIES: dict[Strategy, str] = {
    "nothing": "Nothing",
    "beetles": "Beetles only",
    "treatment": "Treatment only",
    "both": "Half and half",
}
HALF = 0.5
_plans: Memo[Plan | None] = Memo(24)


def with_strategy(scenario: Scenario, strategy: Strategy, treatment_share: float = HALF) -> Scenario:
    return scenario.replace(treatment={"strategy": strategy, "share": treatment_share})


def with_share(scenario: Scenario, treatment_share: float) -> Scenario:
    """Give treatment this share of the dollars. Beetles that cost nothing are still released when it gets them all."""
    if treatment_share == 0:
        return with_strategy(scenario, "beetles")
    if treatment_share == 1 and scenario.costs.dollars_per_beetle:
        return with_strategy(scenario, "treatment")
    return with_strategy(scenario, "both", treatment_share)


def share_of(scenario: Scenario) -> float:
    """Return the share of the dollars that is set aside for treatment."""
    terms = scenario.terms
    return terms.share if terms.strategy == "both" else float(terms.treats)


def strategy_of(scenario: Scenario) -> Strategy | None:
    """Return which of the four strategies a scenario follows, or None if it has another share."""
    terms = scenario.terms
    return None if terms.strategy == "both" and terms.share != HALF else terms.strategy


def strategy_plans(plan: Plan, progress: Progress = silent) -> dict[Strategy, Plan | None]:
    """Return a plan for each strategy, or None where it cannot pay for the required releases.

    A solver's `plan` stands for its own strategy. Without a budget of dollars there is nothing to compare.
    """
    if "dollars" not in plan.scenario.budgets:
        return {}
    base = quickly(plan.scenario) if plan.scenario.solver.name in SLOW_SOLVERS else plan.scenario
    plans: dict[Strategy, Plan | None] = {}
    for index, strategy in enumerate(STRATEGIES):
        stage = share(progress, index, len(STRATEGIES), "Planning the other strategies")
        is_own = plan.solver and strategy == strategy_of(plan.scenario)
        plans[strategy] = plan if is_own else _planned(with_strategy(base, strategy), stage)
    return plans


def _planned(scenario: Scenario, progress: Progress) -> Plan | None:
    def make() -> Plan | None:
        if not scenario.terms.releases:
            return evaluate((), scenario, progress=progress)
        try:
            plan = trial(scenario, progress)
        except InputError:
            return None
        return plan if plan.feasible else None

    return _plans.get(scenario, make, lambda: progress(0, ""))
