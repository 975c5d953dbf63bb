"""A plan's main figures, and the work behind it that adds to them."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import zip_longest

import streamlit as st

from biocontrol.dashboard.runtime.shared import PROOFS, remembered
from biocontrol.dashboard.solving import start_solving
from biocontrol.dashboard.widgets.text import SOLVER_NAMES, message, plain
from biocontrol.dashboard.workspace import AFTER_A_PLAN, Workspace, action, workspace
from biocontrol.errors import InputError
from biocontrol.outcomes import figures
from biocontrol.outcomes.change import change_words, shift_lines
from biocontrol.outcomes.comparison import standing
from biocontrol.outcomes.figures import Outcome, outcome
from biocontrol.outcomes.speeds import Speed, speeds
from biocontrol.outcomes.spending import binding_words, total_cost
from biocontrol.planning.adjusting import CLEARLY_BETTER, is_adjusted
from biocontrol.planning.plans import Plan, make_plan, tightening
from biocontrol.progress import Progress
from biocontrol.scenarios.scenario import Scenario
from biocontrol.territories import territory_of

_MOST_OFFERED_SAMPLES = 4000
_POLL_SECONDS = 1
_DRAWING_SECONDS = 1
"""Work behind the plan would slow its drawing, so it starts a little later."""


def metric(label: str, value: str, below: str, help: str) -> None:
    st.metric(label, value, plain(below), delta_color="off", delta_arrow="off", help=plain(help), width="content")


def reach_metrics(found: Outcome, shares: Sequence[Speed] = ()) -> None:
    """Show the land that has beetles in each case that the plan was chosen for, with its share of the best there."""
    for (title, _, own), speed in zip_longest(found.sides, shares):
        help = f"Of {own.whole}. {own.spread}. The model's own errors are larger: see Evidence."
        if found.fast:
            help += (
                " The share compares its acres, summed over the years, with those of a plan made for this speed alone."
            )
        share = f", {speed.share_of_best:.0%} of the best" if speed else ""
        metric(title, own.reached, f"{own.label}{own.anyway}{share}", help)


def caveats(found: Outcome, *more: str, without: str = "") -> None:
    """Show the cautions that must stand beside a plan's figures, `without` one that the page gives elsewhere."""
    cautions = territory_of(found.scenario).words.cautions
    if lines := [line for line in (*cautions, *found.sentences[1:], *more) if line and line != without]:
        st.caption(f"{':material/warning: ' if found.field or cautions else ''}{plain(' '.join(lines))}")


def _sharing(plan: Plan, progress: Progress) -> list[Speed]:
    time.sleep(_DRAWING_SECONDS if is_adjusted(plan) else 0)
    return speeds(plan, progress)


def _solving_afresh(scenario: Scenario, progress: Progress) -> Plan:
    time.sleep(_DRAWING_SECONDS)
    return make_plan(scenario, progress)


def _proving(plan: Plan, progress: Progress) -> Iterator[Plan]:
    time.sleep(_DRAWING_SECONDS)
    return tightening(plan, progress)


def start_work_behind() -> None:
    """Start what follows a plan: its shares of the best, a fresh solve if it was adjusted, and its proof."""
    work = workspace()
    plan = work.plan
    if not plan or not plan.releases or {*AFTER_A_PLAN, "solve"} & {*work.tickets}:
        return
    with suppress(InputError):
        if plan.scenario.predator.fast_km_per_year is not None:
            work.start("shares", PROOFS, _sharing, plan)
        if is_adjusted(plan) and plan.scenario == work.scenario and not plan.scenario.preserves:
            work.start("fresh", PROOFS, _solving_afresh, plan.scenario)
        if plan.feasible:
            work.start("proof", PROOFS, _proving, plan)


def _is_working(work: Workspace) -> bool:
    return any(not work.tickets[one].job.finished.is_set() for one in AFTER_A_PLAN if one in work.tickets)


def headline() -> None:
    is_working = _is_working(workspace())
    st.fragment(_figures, run_every=_POLL_SECONDS if is_working else None)(is_working)


def _figures(was_working: bool) -> None:
    work = workspace()
    plan = work.preview or work.result("proof") or work.plan
    if plan is None or (was_working and not _is_working(work)):
        st.rerun()
    if not plan.releases:
        st.warning(f"**This plan has no releases.** {message(' '.join(plan.warnings))}", icon=":material/warning:")
        return
    found, share = outcome(plan), figures.share_of_bound(plan)
    with st.container(horizontal=True, gap="medium", vertical_alignment="center", key="headline"):
        reach_metrics(found, work.result("shares") or ())
        site = territory_of(plan.scenario).words.site
        label = "Releases, in a first plan" if work.preview else "Releases"
        metric(label, str(len(plan.releases)), f"{total_cost(plan)} in all", site or "Over all release years.")
        if not found.fast:  # There the shares of the best say it.
            metric(
                "Quality",
                f"{int(share * 100)}%" if share else "–",
                "of the best possible, or more",
                (figures.certificate(plan) or "Nothing is proved for this plan yet.") + " Higher effort proves more.",
            )
        _fresh_offer(work, plan)


def _fresh_offer(work: Workspace, plan: Plan) -> None:
    fresh = work.result("fresh")
    if not fresh or fresh.scenario != work.scenario or (gain := standing(fresh, plan) - 1) < CLEARLY_BETTER:
        return
    stay = len({*fresh.releases} & {*plan.releases})
    help = f"Starting over keeps {stay} of these {len(plan.releases)} releases. Undo brings them back."
    if st.button(f"Take a plan {gain:.0%} better", icon=":material/auto_awesome:", help=help):
        work.decide(fresh.scenario, fresh)
        st.rerun()


def change_line(old: Plan, new: Plan) -> None:
    st.markdown(
        f":small[{plain(remembered(change_words, old, new))}]",
        help="\n\n".join(map(plain, remembered(shift_lines, old, new))) or None,
        width="stretch",
    )


def summary_line(plan: Plan) -> None:
    """Show a caption with what the headline has no room for, such as the budgets that limit the plan."""
    lines = [
        f"Summed over the years, the plan adds {outcome(plan).score_words}." * bool(plan.releases),
        binding_words(plan),
        f"The paper's method used λ = {plan.lambda_:g}." if plan.solver == "width" and plan.lambda_ else "",
    ]
    if any(lines):
        st.caption(plain(" ".join(lines)))


def work_done(plan: Plan) -> str:
    """Return a text for specialists on what the solver did and how far it overfitted."""
    name, gap = SOLVER_NAMES.get(plan.solver or "", "An earlier version's solver"), figures.overfit(plan)
    effort = "adjusted" if is_adjusted(plan) else f"{plan.seconds or 0:.1f} s, {plan.oracle_calls:,} oracle calls"
    return (
        f"The current plan: {name}, {effort}. On fresh "
        f"futures, which give every figure shown, it does {abs(gap):.1%} {'worse' if gap > 0 else 'better'} than on "
        f"the {plan.scenario.sampling.samples:,} that it was planned on."
    )


def overfit_line(plan: Plan) -> None:
    """Warn if the plan is overfitted to too few simulated futures, and offer to solve on more."""
    gap, samples = figures.overfit(plan), plan.scenario.sampling.samples
    if plan.solver is None or gap < figures.LARGE_OVERFIT or samples >= _MOST_OFFERED_SAMPLES:
        return
    more = min(max(4 * samples, 250), _MOST_OFFERED_SAMPLES)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(
            f"This plan was made from {samples:,} simulated futures, and leans on their luck. The figures shown allow "
            "for that, but more futures would give a better plan."
        )
        st.button(f"Solve on {more:,} futures", on_click=_solve_on, args=(more,), help="Slower, and steadier.")


@action
def _solve_on(samples: int) -> None:
    workspace().change(sampling={"samples": samples})
    start_solving()
