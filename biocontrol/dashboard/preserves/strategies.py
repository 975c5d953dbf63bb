"""The strategies side by side, with the controls that make one of them, or any share, the plan."""

from dataclasses import replace
from html import escape

import streamlit as st

from biocontrol.dashboard.solving import start_solving
from biocontrol.dashboard.widgets.controls import bound
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.widgets.waiting import in_background
from biocontrol.dashboard.workspace import action, workspace
from biocontrol.outcomes.preserves.money import treatment_share
from biocontrol.outcomes.preserves.strategies import NOT_POSSIBLE, WHAT_EACH_IS_FOR, Figure, Option, options
from biocontrol.planning.plans import Plan
from biocontrol.progress import Progress
from biocontrol.scenarios.treatment import Strategy
from biocontrol.stewardship.editing import afresh, numbered
from biocontrol.stewardship.strategies import strategy_plans, with_share, with_strategy


def _compare(plan: Plan, progress: Progress) -> list[Option]:
    return options(plan, strategy_plans(plan, progress))


def strategies(plan: Plan) -> None:
    st.subheader("What else the same money could buy")
    if "dollars" not in plan.scenario.budgets:
        st.write("To compare beetles with treatment, choose Dollars under More settings, in Budgets.")
        return
    st.write(WHAT_EACH_IS_FOR)
    is_decided = bool(plan.scenario.work.kept or plan.scenario.work.dropped)
    # The proof changes a plan's bound, and that must not start the comparison again.
    compared = in_background("strategies", _compare, replace(plan, upper_bound=None))
    if compared == []:
        st.write("Here every strategy comes to the same work.")
    elif compared:
        for column, option in zip(st.columns(len(compared)), compared, strict=True):
            with (
                column,
                st.container(
                    border=True, height="stretch", key=f"strategy {'chosen ' * option.is_the_plan}{option.name}"
                ),
            ):
                _card(option, is_decided=is_decided)
    if is_decided:  # A share would move none of the jobs that are kept.
        return
    bound(
        st.slider,
        "Or any share of the dollars for treatment",
        "treatment share",
        round(100 * treatment_share(plan, workspace().scenario)),
        _set_share,
        min_value=0,
        max_value=100,
        step=5,
        format="%d%%",
        width=480,
        help="Beetles are planned first, on the rest. Treatment also gets whatever they leave.",
    )


def _card(option: Option, *, is_decided: bool) -> None:
    st.markdown(f"**{plain(option.name)}**")
    if not option.figures:
        st.write(NOT_POSSIBLE)
        return
    st.html("".join(map(_bar, option.figures)))
    st.button(
        "This is the plan" if option.is_the_plan else "Make it the plan",
        key=f"choose {option.name}",
        disabled=option.is_the_plan,
        icon=":material/check:" if option.is_the_plan else None,
        on_click=_choose,
        args=(option.strategy,),
        width="stretch",
        help="It replaces the jobs that you have edited or adopted. Undo brings them back."
        if is_decided
        else "The work plan, the map and every export follow it.",
    )


def _bar(figure: Figure) -> str:
    bar = "" if figure.size is None else f'<i style="width:{100 * figure.size:.0f}%"></i>'
    text = (
        f"<span>{escape(figure.label)}</span><p><b>{escape(figure.text)}</b> <span>{escape(figure.remark)}</span></p>"
    )
    return f'<div class="bc-figure bc-{figure.kind}">{text}{bar}</div>'


@action
def _choose(strategy: Strategy) -> None:
    work = workspace()
    assert work.plan
    scenario = work.plan.scenario
    work.decide(with_strategy(afresh(numbered(work.plan, scenario)) if scenario.work.jobs else scenario, strategy))
    start_solving()


def _set_share(percent: int) -> None:
    workspace().adopt(with_share(workspace().scenario, percent / 100))
    start_solving()
