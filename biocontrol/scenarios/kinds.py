"""What a scenario must look like on each kind of land."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from biocontrol.ecology import costs
from biocontrol.ecology.record import FIRST_FIND
from biocontrol.ecology.spread import STEP_YEARS
from biocontrol.scenarios.budgets import RESOURCES
from biocontrol.scenarios.tables import Tables

LAST_YEAR = 2101
_ONLY_ON_PRESERVES = ("trees", "treatment", "work")


@dataclass(frozen=True)
class LandKind:
    """A kind of land. A scenario is on it if it has the table called `name`, and must leave out what is in `unused`.

    The `budgets` apply unless the user lifts them. `check` raises ValueError for tables that do not suit the land.
    `steward` names the module that shares the budgets between releases and other work, if the land has other work.
    """

    name: str
    noun: str
    unused: tuple[str, ...]
    budgets: Mapping[str, str]
    resources: Callable[[Tables], list[str]]
    check: Callable[[Tables], None]
    steward: str = ""


def _check_years(scenario: Tables, step: int, noun: str) -> None:
    time = scenario.time
    if time.step != step:
        raise ValueError(f"time.step is {time.step}, but the model of {noun} needs {step}. Use that.")
    if time.start < FIRST_FIND or time.end > LAST_YEAR:
        raise ValueError(
            f"The run is {time.start} to {time.end}. Keep time.start and time.end within {FIRST_FIND} to {LAST_YEAR}."
        )


def check_budgeted(scenario: Tables) -> None:
    if not scenario.budgets:
        raise ValueError("There is no budget at all. Set a limit on at least one resource in [budgets].")


def _check_range(scenario: Tables) -> None:
    _check_years(scenario, STEP_YEARS, RANGE.noun)
    if taken := scenario.costs.extra.keys() & RESOURCES:
        raise ValueError(f"costs.extra.{min(taken)} has the name of a built-in resource. Choose another name.")
    check_budgeted(scenario)


def _check_preserves(scenario: Tables) -> None:
    _check_years(scenario, 1, PRESERVES.noun)
    if scenario.benefit.counts != "acres":
        raise ValueError('On preserves, benefit.counts must be "acres". Give the preserves priorities instead.')


def _network_resources(scenario: Tables) -> list[str]:
    return list(scenario.network.costs) if scenario.network else []


def _check_network(scenario: Tables) -> None:
    if unbudgeted := set(_network_resources(scenario)) - scenario.budgets.keys():
        name = min(unbudgeted)
        raise ValueError(f"The nodes have a column cost_{name}, but budgets.{name} is missing. Add it to [budgets].")
    check_budgeted(scenario)


RANGE = LandKind(
    "range",
    "the hemlock grid",
    _ONLY_ON_PRESERVES,
    dict.fromkeys(("insects", "effort"), f"{costs.BUDGET_PERCENT}%"),
    lambda scenario: [*RESOURCES, *scenario.costs.extra],
    _check_range,
)
PRESERVES = LandKind(
    "preserves",
    "preserves",
    (
        "region",
        "pest.surveys",
        "predator.fast_km_per_year",
        "sites.kept",
        "sites.past",
        "benefit.priorities",
        "costs.extra",
        "network",
    ),
    {},
    lambda _: list(RESOURCES),
    _check_preserves,
    "biocontrol.stewardship.allowance",
)
NETWORK = LandKind(
    "network",
    "a network",
    ("pest", "predator", "costs", "benefit", "region.states", "region.counties", "region.town", *_ONLY_ON_PRESERVES),
    {},
    _network_resources,
    _check_network,
)


def kind_of(tables: Mapping[str, Any]) -> LandKind:
    return next((kind for kind in (PRESERVES, NETWORK) if tables.get(kind.name) is not None), RANGE)
