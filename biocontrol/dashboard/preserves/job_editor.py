"""The controls that make a plan the user's own: change, drop or add a job, undo, adopt, and plan afresh."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from biocontrol.dashboard.widgets.controls import bound
from biocontrol.dashboard.widgets.text import message, plain
from biocontrol.dashboard.widgets.waiting import in_background
from biocontrol.dashboard.workspace import AFTER_A_PLAN, workspace
from biocontrol.errors import InputError
from biocontrol.outcomes.preserves.strategies import gain_words
from biocontrol.outcomes.preserves.work import change_counts, title
from biocontrol.planning.adjusting import adjusted
from biocontrol.planning.plans import Plan, make_plan
from biocontrol.progress import Progress
from biocontrol.scenarios.record import ACTIONS, Action
from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship import editing
from biocontrol.stewardship.changes import changes
from biocontrol.stewardship.jobs import NOUNS, PAID, Job
from biocontrol.stewardship.work_plan import work_plan
from biocontrol.territories import land_of

_CHOSEN, _REFUSAL, _AFRESH = "chosen job", "refused edit", "planning afresh"
_FIRST_TREES = 20


def is_editable(plan: Plan) -> bool:
    """Say whether this is the visitor's final plan, made for their present settings."""
    work = workspace()
    return work.plan is not None and not work.preview and "solve" not in work.tickets and plan.scenario == work.scenario


def chosen(plan: Plan) -> Job | Action | None:
    """Return the job that is being changed, or the kind of job that is being added."""
    choice = st.session_state.get(_CHOSEN) if is_editable(plan) else None
    return choice if choice in ACTIONS else next((job for job in work_plan(plan).jobs if job.id == choice), None)


def choose(number: int | Action | None) -> None:
    st.session_state[_CHOSEN] = number


def _decide(decision: Callable[[Plan], Scenario]) -> Scenario | None:
    """Apply a decision to the visitor's plan, and plan the rest around it. A refusal is shown beside the controls."""
    work = workspace()
    if not work.plan or not is_editable(work.plan):
        return None
    try:
        scenario = decision(work.plan)
        work.drop(*AFTER_A_PLAN, "strategies")  # Work on the old plan would slow the new one.
        work.decide(scenario, adjusted(work.plan, scenario))
    except InputError as error:
        st.session_state[_REFUSAL] = str(error)
        return None
    return scenario


def _edit(number: int, **changed: Any) -> None:
    _decide(lambda plan: editing.edit(plan, number, **changed))


def _adopt() -> None:
    _decide(editing.adopt)


def _drop(number: int) -> None:
    if _decide(lambda plan: editing.drop(plan, number)):
        choose(None)


def place(lon: float, lat: float) -> None:
    """Move the chosen job to a point that was clicked, or add the new one there."""
    plan = workspace().plan
    choice = plan and chosen(plan)
    if isinstance(choice, Job):
        _edit(choice.id, point=(lon, lat))
    elif choice:
        year, amount = st.session_state["new job's year"], st.session_state.get(f"new {choice} amount") or 0
        if scenario := _decide(lambda plan: editing.add(plan, choice, year, (lon, lat), amount)):
            choose(scenario.work.last_number)


def job_controls(plan: Plan) -> None:
    """Show the choice of a job, its own controls, and a line that says what a click on the map does."""
    choice, jobs = chosen(plan), {job.id: title(job) for job in work_plan(plan).jobs}
    names: dict[Any, str] = {do: f"Add a {NOUNS[do]}" for do in ACTIONS} | jobs
    with st.container(horizontal=True, vertical_alignment="bottom", key="job-controls"):
        st.session_state["job list"] = choice.id if isinstance(choice, Job) else choice
        st.selectbox(
            "Change or add a job",
            list(names),
            index=None,
            format_func=names.__getitem__,
            key="job list",
            on_change=lambda: choose(st.session_state["job list"]),
            placeholder="Change or add a job, or click one on the map",
            disabled=not is_editable(plan),
            width="stretch",
            label_visibility="collapsed",
            help="A job that you change is kept, and the rest is planned around it.",
        )
        if isinstance(choice, Job):
            st.button("Drop", on_click=_drop, args=(choice.id,), help="Planning will not bring it back.")
        if choice:
            st.button("Done", on_click=choose, args=(None,), help="Go back to the whole plan.")
    if choice:
        with st.container(horizontal=True):
            _change(plan, choice) if isinstance(choice, Job) else _new(plan, choice)
    if refusal := st.session_state.pop(_REFUSAL, None):
        st.error(message(refusal), icon=":material/block:")
    elif choice:
        verb = f"move job {choice.id}" if isinstance(choice, Job) else f"put the new {NOUNS[choice]} there"
        st.info(f"Click the map to {verb}.", icon=":material/ads_click:")


def _stand_list(plan: Plan, do: Action, own: int | None, number: int | str) -> None:
    land = land_of(plan.scenario)
    bound(
        st.selectbox,
        "Stand",
        f"stand of job {number}",
        own,
        lambda stand: None if stand is None else place(*editing.point_in(plan, do, stand)),
        options=np.unique(land.cells.stand).tolist(),
        format_func=lambda stand: "Choose one" if stand is None else land.place_of(stand),
        width="stretch",
        help="The job goes to a good point in it.",
    )


def _change(plan: Plan, job: Job) -> None:
    years = sorted(plan.scenario.time.releases)
    bound(
        st.selectbox,
        "Year",
        f"year of job {job.id}",
        job.year,
        lambda year: _edit(job.id, year=year),
        options=range(years[0], years[-1] + 6) if job.do == "check" else years,
        width=95,
        help="It must fit that year's budget.",
    )
    if job.do in PAID:
        bound(
            st.number_input,
            "Trees" if job.do == "treat" else "Beetles",
            f"amount of job {job.id}",
            round(job.amount),
            lambda amount: _edit(job.id, amount=amount),
            step=10 if job.do == "treat" else 100,
            width=110,
            help="The cost follows." + " Our chance of taking hold does not." * (job.do == "release"),
        )
    if job.do != "check":
        _stand_list(plan, job.do, int(land_of(plan.scenario).cells.stand[job.cell]) if job.cell >= 0 else None, job.id)


def _new(plan: Plan, do: Action) -> None:
    st.selectbox("Year", sorted(plan.scenario.time.releases), key="new job's year", width=95, help="Of the new job.")
    if do in PAID:
        usual = _FIRST_TREES if do == "treat" else round(plan.scenario.costs.beetles_per_release)
        label = "Trees" if do == "treat" else "Beetles"
        st.number_input(label, 1, value=usual, key=f"new {do} amount", width=110, help="Jobs only proposed give way.")
    if do != "check":
        _stand_list(plan, do, None, "to add")


def plan_buttons(plan: Plan) -> None:
    """Show the buttons that undo the last step, start over, and adopt the plan."""
    work = workspace()
    st.button("Undo", icon=":material/undo:", on_click=work.undo, disabled=not work.can_undo, help="The last step.")
    decided, proposed = plan.scenario.work.kept or plan.scenario.work.dropped, work_plan(plan)
    is_adopted = bool(plan.scenario.work.kept) and all(job.kept for job in proposed.jobs) and not proposed.losses
    if decided:
        st.button(
            "Plan afresh",
            on_click=partial(st.session_state.__setitem__, _AFRESH, True),
            help="See what starting over would gain. Nothing is replaced until you say so.",
        )
    if proposed.jobs and not is_adopted:
        st.button(
            "Adopt the plan",
            type="primary",
            icon=":material/verified:",
            on_click=_adopt,
            help="Its jobs keep their numbers and points through new surveys, budgets and closed years.",
        )


def _fresh_plan(plan: Plan, progress: Progress) -> Plan:
    return make_plan(editing.afresh(editing.numbered(plan, plan.scenario)), progress)


def fresh_offer(plan: Plan) -> None:
    """Show what starting over would gain, once that has been asked for."""
    if not (st.session_state.get(_AFRESH) and is_editable(plan)):
        return

    def close(fresh: Plan | None) -> None:
        st.session_state[_AFRESH] = False
        if fresh:
            workspace().decide(fresh.scenario, fresh)

    with st.container(border=True):
        # The proof changes a plan's bound, and that must not start the solve again.
        fresh = in_background("afresh", _fresh_plan, replace(plan, upper_bound=None))
        if fresh:
            gain = gain_words(plan, fresh) or "nothing."
            moves = change_counts(changes(work_plan(fresh))) or "no job changed"
            st.markdown(f"**Starting over would gain** {plain(gain)} It would mean {plain(moves)}.")
        with st.container(horizontal=True):
            st.button("Keep my plan", on_click=close, args=(None,), help="Nothing changes.")
            st.button("Replace it", on_click=close, args=(fresh,), disabled=not fresh, help="Your edits are let go.")
