"""What releases may use, and where they may go, once any other work on the land has had its say.

On preserves, that other work is planned by `stewardship`, which in turn asks planning for the releases. So that
planning need not know it, a kind of land names the module that answers, and only the answer is defined here.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from biocontrol.cascade.protection import Releases
from biocontrol.scenarios.scenario import Scenario
from biocontrol.solvers.problem import LIMIT
from biocontrol.territories import territory_of


class KeptRelease(NamedTuple):
    """A release that the user has edited or adopted, with its id. It may have a point and costs of its own."""

    id: str
    point: tuple[float, float] | None = None
    costs: Mapping[str, float] = MappingProxyType({})


@dataclass(frozen=True, eq=False)
class Allowance:
    """The terms on which releases are planned.

    Attributes:
        limits: This is what releases may use of each resource in each round, kept ones included, as float[rounds].
        least_worth: A release must add this share of what the best one does.
        kept: Every plan has these releases, which are given by patch and step.
        losses: Each of these sentences names a kept release that had to be left out, and says why.
        closed: For a year, this returns each further reason not to release, with its patches as bool[n].
        is_shared: Other work takes part of the budgets, so it is no fault if releases get little or leave much.
        refusal: If this is not empty, it says why no plan can be made.
        otherwise: This returns a sentence on what else a budget could buy that affords no release.
    """

    limits: dict[str, np.ndarray]
    least_worth: float
    kept: Mapping[tuple[int, int], KeptRelease] = field(default_factory=dict)
    closed: Callable[[int], dict[str, np.ndarray]] = lambda _: {}
    is_shared: bool = False
    refusal: str = ""
    otherwise: Callable[[], str] = str
    losses: tuple[str, ...] = ()

    def among(self, releases: Releases) -> Iterator[tuple[int, KeptRelease]]:
        """Yield the position of each of these releases that is kept, with what was kept of it."""
        for row, pair in enumerate(zip(releases.patches.tolist(), releases.steps.tolist(), strict=True)):
            if pair in self.kept:
                yield row, self.kept[pair]


def allowance_of(scenario: Scenario, budgets: dict[str, np.ndarray]) -> Allowance:
    """Return the terms for releases, which on land with no other work are the `budgets` in full."""
    if scenario.kind.steward:
        return import_module(scenario.kind.steward).allowance(scenario)
    kept, losses = _kept_releases(scenario, budgets) if scenario.sites.kept else ({}, [])
    return Allowance(budgets, scenario.benefit.least_worth, kept, losses=tuple(losses))


def _kept_releases(
    scenario: Scenario, budgets: dict[str, np.ndarray]
) -> tuple[dict[tuple[int, int], KeptRelease], list[str]]:
    """Return those of the user's kept releases that can stay, and why the others cannot. Required ones come first."""
    territory, time, required = territory_of(scenario), scenario.time, scenario.sites.required
    wanted, left = list(dict.fromkeys([*required, *scenario.sites.kept])), {k: v * LIMIT for k, v in budgets.items()}
    patches = territory.patches.locate((name for name, _ in wanted), "sites.kept")
    kept, losses, costs = {}, [], territory.prices.costs
    for (name, year), patch, place in zip(wanted, patches.tolist(), territory.patches.places(patches), strict=True):
        if year not in time.releases:
            reasons = [f"{year} is not a release year"]
        else:
            at = time.releases.index(year)
            reasons = [f"it is {reason}" for reason, where in territory.rules.closed(year).items() if where[patch]]
            short = [territory.prices.resource(one).unit for one in left if costs[one][patch] > left[one][at]]
            reasons += [f"that year has too few {unit}" for unit in short]
        if reasons:
            losses.append(f"The kept release of {year} ({place}) is left out: {reasons[0]}.")
            continue
        for resource, budget in left.items():
            budget[at] -= costs[resource][patch]
        kept[patch, time.years.index(year)] = KeptRelease(name)
    return kept, losses
