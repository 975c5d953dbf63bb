"""Four ways to spend the same money on preserves, each planned in full and from the start."""

from biocontrol.errors import InputError
from biocontrol.planning.comparisons import SLOW_SOLVERS, quickly, trial
from biocontrol.planning.plans import Plan, evaluate
from biocontrol.progress import Progress, share, silent
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.treatment import Strategy
from biocontrol.stewardship.editing import afresh
from biocontrol.storage import Memo

STRATEGIES: dict[Strategy, str] = {
    "recommended": "Recommended",
    "treatment": "Treatment only",
    "beetles": "Beetles only",
    "nothing": "Nothing",
}
_plans: Memo[Plan | None] = Memo(24)


def with_strategy(scenario: Scenario, strategy: Strategy) -> Scenario:
    return scenario.replace(treatment={"strategy": strategy})


def with_share(scenario: Scenario, treatment_share: float) -> Scenario:
    """Give treatment this share of the dollars. Beetles that cost nothing are still released when it gets them all."""
    if treatment_share == 0:
        return with_strategy(scenario, "beetles")
    if treatment_share == 1 and scenario.costs.dollars_per_beetle:
        return with_strategy(scenario, "treatment")
    return scenario.replace(treatment={"strategy": "both", "share": treatment_share})


def strategy_plans(plan: Plan, progress: Progress = silent) -> dict[Strategy, Plan | None]:
    """Return a plan for each strategy, with no job kept, or None where it cannot pay for the required releases.

    A solver's `plan` stands for its own strategy if the user has decided nothing in it. Without a budget of dollars
    there is nothing to compare.
    """
    scenario = plan.scenario
    if "dollars" not in scenario.budgets:
        return {}
    is_fresh = plan.solver and not scenario.work.kept and not scenario.work.dropped
    base = afresh(quickly(scenario) if scenario.solver.name in SLOW_SOLVERS else scenario)
    plans: dict[Strategy, Plan | None] = {}
    for index, strategy in enumerate(STRATEGIES):
        stage = share(progress, index, len(STRATEGIES), "Planning the other strategies")
        is_own = is_fresh and strategy == scenario.terms.strategy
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
