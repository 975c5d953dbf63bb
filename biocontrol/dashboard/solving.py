"""Making the visitor's plan: a first one at once, a better one soon, and an adjusted one when a control moves."""

import time
from collections.abc import Callable

from biocontrol.dashboard.runtime.shared import SOLVES, remembered
from biocontrol.dashboard.workspace import AFTER_A_PLAN, Workspace, action, workspace
from biocontrol.maps.preserves import work_layer
from biocontrol.outcomes.figures import outcome
from biocontrol.planning.adjusting import adjusted
from biocontrol.planning.checks import check_settings
from biocontrol.planning.comparisons import SLOW_SOLVERS
from biocontrol.planning.plans import Plan, make_plan
from biocontrol.planning.study import Study
from biocontrol.progress import Enough, Progress
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.solvers.run import SOLVERS
from biocontrol.stewardship.editing import numbered

_ADJUSTED_TO = ("budgets", "costs", "sites", "units")
_FOLLOWED = (*_ADJUSTED_TO, "solver", "region", "benefit", "treatment", "work")
"""The plan follows a change in these tables of the settings. Others need new futures, and so wait for Solve."""
_DRAWING_SECONDS = 0.4
"""The search pauses while the first plan is drawn, as the browser is often on the same computer."""
_BRIEF_SECONDS = 2.5


def _planning(scenario: Scenario, progress: Progress, enough: Enough, draft: Callable[[Plan], None]) -> Plan:
    def show(plan: Plan) -> None:
        draft(_with_map(plan))
        time.sleep(_DRAWING_SECONDS)

    return _with_map(make_plan(scenario, progress, enough, show))


def _adjusting(scenario: Scenario, plan: Plan, leaving: tuple[Release, ...], progress: Progress) -> Plan:
    return adjusted(plan, scenario, leaving, progress)


def _with_map(plan: Plan) -> Plan:
    if plan.scenario.preserves:
        remembered(work_layer, plan, None, None)
    else:
        outcome(plan)
    return plan


@action
def start_solving() -> None:
    work = workspace()
    check_settings(Study(work.scenario))
    if work.plan and work.scenario.work.jobs and work.plan.scenario.work == work.scenario.work:
        work.adopt(numbered(work.plan, work.scenario))  # Jobs that were only proposed keep their numbers too.
    work.start("solve", SOLVES, _planning, work.scenario)
    work.drop(*AFTER_A_PLAN, "strategies")


@action
def _start_adjusting(plan: Plan, leaving: tuple[Release, ...]) -> None:
    work = workspace()
    check_settings(Study(work.scenario))
    work.start("solve", SOLVES, _adjusting, work.scenario, plan, leaving)
    work.drop(*AFTER_A_PLAN)


def _differs_only_in(tables: tuple[str, ...], one: Scenario, other: Scenario) -> bool:
    return one.model_copy(update={name: getattr(other, name) for name in tables}) == other


def can_follow(work: Workspace) -> bool:
    """Say whether the plan is quick enough to remake unasked for the present settings.

    A plan that no solver made is never replaced unasked.
    """
    solving, plan, scenario = work.tickets.get("solve"), work.plan, work.scenario
    last = solving.job.key[1][0] if solving else plan.scenario if plan and plan.solver in SOLVERS else None
    if not isinstance(last, Scenario) or scenario.solver.name in SLOW_SOLVERS:
        return False
    return _differs_only_in(_FOLLOWED, last, scenario)


def follow(work: Workspace, leaving: tuple[Release, ...] = ()) -> None:
    """Bring the plan up to date after a control has moved, if that is quick, in place of any solve for old settings.

    Our own solver's plan for a region is adjusted, without the releases in `leaving`. Any other is made afresh.
    """
    solving, plan, scenario = work.tickets.get("solve"), work.plan, work.scenario
    if solving and solving.job.key[1][0] == scenario:
        return
    if plan and plan.scenario == scenario:
        work.drop("solve")
    elif can_follow(work):
        work.drop("solve")
        is_ours = plan and plan.solver == scenario.solver.name == "best" and not scenario.preserves
        if plan and is_ours and _differs_only_in(_ADJUSTED_TO, plan.scenario, scenario):
            _start_adjusting(plan, leaving)
        else:
            start_solving()
        _wait_briefly()
    collect_plan(work)


def _wait_briefly() -> None:
    """Wait a moment for a first plan, so that this run of the page can draw it and no second run is needed."""
    until = time.monotonic() + _BRIEF_SECONDS
    # Asking for the workspace lets Streamlit end this run if a control has moved again.
    while (ticket := workspace().tickets.get("solve")) and not ticket.job.draft and time.monotonic() < until:
        if ticket.queue.place_of(ticket.job) or ticket.job.finished.wait(0.01):
            return


def collect_plan(work: Workspace) -> None:
    if (solving := work.tickets.get("solve")) and solving.job.finished.is_set():
        work.drop("solve")
        if solving.job.error:
            work.refusal = solving.job.error
        else:
            work.show(solving.job.result, work.plan)
    solving = work.tickets.get("solve")
    work.preview = (solving.job.draft or work.preview) if solving else None
    work.plan = work.result("proof") or work.plan
