"""The controls for budgets. People give them by the year; a scenario holds them by the round."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import streamlit as st

from biocontrol.dashboard.widgets.controls import bound
from biocontrol.dashboard.widgets.map_view import Dial
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import workspace
from biocontrol.errors import InputError
from biocontrol.outcomes.spending import budget_words
from biocontrol.planning.study import Study, amount
from biocontrol.scenarios.budgets import NO_LIMIT
from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship.allowance import beetles_on_offer

_USUAL_RELEASES = 4
_SLIDER_RELEASES = (1, 40)
_ROUND_NUMBERS = np.outer(10.0 ** np.arange(-2, 10), (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)).ravel()


def _is_uneven(scenario: Scenario) -> bool:
    return any(isinstance(limit, tuple) for limit in scenario.budgets.values())


def budget_controls() -> None:
    """Show the amount of each budget."""
    study = Study(workspace().scenario)
    for name in _listed(study, study.budgets):
        if _is_uneven(study.scenario):
            for position in range(len(study.rounds)):
                budget_box(study, name, position)
        else:
            with st.container(key=f"budget-{list(study.budgets).index(name)}"):
                budget_box(study, name)
                _slider(study, name)


def budget_options(scenario: Scenario) -> None:
    """Show the choice of which resources have a budget, and of whether the years differ."""
    study = Study(scenario)
    bound(
        st.pills,
        "Yearly budgets",
        "limited",
        _listed(study, study.budgets),
        partial(_limit, study),
        options=_listed(study, study.territory.prices.costs),
        format_func=lambda name: plain(study.territory.prices.resource(name).label),
        selection_mode="multi",
        help="Choose what is scarce. Whatever is not chosen has no limit.",
    )
    bound(
        st.toggle,
        "Different in each year",
        "uneven",
        _is_uneven(scenario),
        partial(_split, study),
        help="Set each year's budgets apart.",
    )
    if study.years.step > 1:
        st.caption(plain(f"Releases come in rounds. You have {budget_words(scenario)}."))


def main_budget(scenario: Scenario, take: Callable[[Scenario], None]) -> list[Dial]:
    """Return a presenter's dial for the dollars or else the first budget, unless the years have budgets of their own.

    `take` is given the scenario with the new amount.
    """
    study = Study(scenario)
    if _is_uneven(scenario) or not study.budgets:
        return []
    name = "dollars" if "dollars" in study.budgets else next(iter(study.budgets))
    steps = {amount(step): step for step in _steps(study, name)}
    label = f"{study.territory.prices.resource(name).label} a year"
    return [
        Dial(label, list(steps), amount(_shown(study, name)), lambda text: take(_with(study, name, None, steps[text])))
    ]


def _asks_for_supply(study: Study) -> bool:
    return bool(study.scenario.preserves) and not isinstance(study.scenario.budgets.get("insects"), tuple)


def _listed(study: Study, resources: Iterable[str]) -> list[str]:
    """Return the resources that have their controls here. On preserves, beetles have a question of their own."""
    return [name for name in resources if name != "insects" or not _asks_for_supply(study)]


def beetle_supply() -> None:
    """Ask how many beetles can be had, and at what price."""
    work = workspace()
    scenario, study = work.scenario, Study(work.scenario)
    assumed = f"{beetles_on_offer(scenario):,.0f}" if scenario.terms.strategy == "recommended" else "No limit"
    st.markdown(":small[How many beetles can you get, and at what price?]", help=plain(scenario.predator.about.supply))
    with st.container(horizontal=True, gap="small", key="supply"):
        if _asks_for_supply(study):
            bound(
                st.number_input,
                "Beetles a year",
                "beetles on offer",
                _shown(study, "insects") if "insects" in study.budgets else None,
                lambda beetles: work.change(budgets={"insects": beetles}),
                value=None,
                min_value=0.0,
                step=scenario.costs.beetles_per_release,
                format="%.0f",
                placeholder=assumed,
                width=102,
                help=f"A release takes {scenario.costs.beetles_per_release:,.0f}. Our first figure is assumed.",
            )
        bound(
            st.number_input,
            "Dollars each",
            "costs.dollars_per_beetle",
            scenario.costs.dollars_per_beetle,
            lambda price: work.change(costs={"dollars_per_beetle": price}),
            step=0.25,
            format="%.2f",
            width=102,
            help="For free beetles, type 0.",
        )


def _yearly(study: Study, name: str) -> float:
    """Return the factor that turns a budget for one round into the yearly amount that people see."""
    return study.territory.prices.resource(name).factor / study.years.step


def _with(study: Study, name: str, position: int | None, shown: float) -> Scenario:
    budget, new = study.budgets[name], round(shown / _yearly(study, name), 6)
    limits = new if position is None else [*budget[:position], new, *budget[position + 1 :]]
    return study.scenario.replace(budgets={name: limits})


def _set(study: Study, name: str, position: int | None, shown: float | None) -> None:
    if shown is not None:
        workspace().adopt(_with(study, name, position, shown))


def _shown(study: Study, name: str, position: int | None = None) -> float:
    value = float(study.budgets[name][position or 0]) * _yearly(study, name)
    return float(round(value) if value >= 100 else f"{value:.4g}")


def budget_box(study: Study, name: str, position: int | None = None, **more: object) -> None:
    resource, value = study.territory.prices.resource(name), _shown(study, name, position)
    when = "" if position is None else f" from {study.scenario.time.releases[position]}"
    bound(
        st.number_input,
        plain(f"{resource.label} a year{when}"),
        f"budget {name} {position}",
        value,
        partial(_set, study, name, position),
        step=float(10 ** max(np.floor(np.log10(max(value, 1) / 2)), 0)),
        format="%.0f" if value >= 100 else "%g",
        help=resource.help or "How much of this resource a year may use.",
        **more,
    )


def _typical(study: Study, name: str) -> float:
    costs = study.territory.prices.costs[name][study.territory.rules.region]
    return max(float(np.median(costs)), 1) if len(costs) else 1


def _steps(study: Study, name: str) -> list[float]:
    """Return round yearly amounts that buy from one release to very many, with the present amount among them."""
    low, high = np.multiply(_SLIDER_RELEASES, _typical(study, name) * _yearly(study, name))
    steps = _ROUND_NUMBERS[(low <= _ROUND_NUMBERS) & (high >= _ROUND_NUMBERS)]
    if name == "releases":
        steps = steps[steps * study.years.step % 1 == 0]
    return sorted({*steps.round(4).tolist(), _shown(study, name)})


def _slider(study: Study, name: str) -> None:
    bound(
        st.select_slider,
        plain(f"Slide {study.territory.prices.resource(name).unit}"),
        f"slide {name}",
        _shown(study, name),
        partial(_set, study, name, None),
        options=_steps(study, name),
        format_func=amount,
        label_visibility="collapsed",
        help="The same budget, in round numbers.",
    )


def _limit(study: Study, chosen: list[str]) -> None:
    """Put budgets on just the `chosen` resources. A new budget starts with enough for a few typical releases."""
    if not chosen:
        raise InputError("That would leave no budget at all. Choose another one first.")
    added = {
        name: float(f"{_USUAL_RELEASES * _typical(study, name):.2g}") for name in chosen if name not in study.budgets
    }
    workspace().change(budgets=added | {name: NO_LIMIT for name in _listed(study, study.budgets) if name not in chosen})


def _split(study: Study, uneven: bool) -> None:
    workspace().change(
        budgets={
            name: study.budgets[name].tolist() if uneven else study.budgets[name].mean()
            for name in _listed(study, study.budgets)
        }
    )
