"""What releases may use, and where they may go, once any other work on the land has had its say.

On preserves, that other work is planned by `stewardship`, which in turn asks planning for the releases. So that
planning need not know it, a kind of land names the module that answers, and only the answer is defined here.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import NamedTuple

import numpy as np

from biocontrol.cascade.protection import Releases
from biocontrol.scenarios.scenario import Scenario


class KeptRelease(NamedTuple):
    """A release that the user has edited or adopted, with its own id, longitude and latitude, and costs."""

    id: str
    point: tuple[float, float]
    costs: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Allowance:
    """The terms on which releases are planned.

    Attributes:
        limits: This is what releases may use of each resource in each round, kept ones included, as float[rounds].
        least_worth: A release must add this share of what the best one does.
        kept: Every plan has these releases, which are given by patch and step.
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

    def among(self, releases: Releases) -> Iterator[tuple[int, KeptRelease]]:
        """Yield the position of each of these releases that is kept, with what was kept of it."""
        for row, pair in enumerate(zip(releases.patches.tolist(), releases.steps.tolist(), strict=True)):
            if pair in self.kept:
                yield row, self.kept[pair]


def allowance_of(scenario: Scenario, budgets: dict[str, np.ndarray]) -> Allowance:
    """Return the terms for releases, which on land with no other work are the `budgets` in full."""
    if scenario.kind.steward:
        return import_module(scenario.kind.steward).allowance(scenario)
    return Allowance(budgets, scenario.benefit.least_worth)
