"""Groves: the stands that matter most, and that the money can keep whole by treatment."""

import math

import numpy as np

from biocontrol.planning.study import Study
from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship.cohorts import SLACK, TreatedTrees
from biocontrol.stewardship.ground import treatable
from biocontrol.stewardship.trees import census_of
from biocontrol.territories import land_of


def trees_in_a_cycle(scenario: Scenario) -> int:
    """Return how many trees the yearly dollars can keep treated for good."""
    dollars = Study(scenario).budgets.get("dollars", np.zeros(1)).mean()
    return scenario.terms.years * math.floor(dollars / scenario.terms.dollars_per_tree + SLACK)


def valued(scenario: Scenario) -> np.ndarray:
    """Return which stands have any values, or the highest priority where priorities differ, as bool[stands]."""
    table = land_of(scenario).stands
    priority = table["priority"].to_numpy()
    highest = (priority == priority.max(initial=0)) & (len(set(priority[priority > 0])) > 1)
    return highest | table["values"].map(bool).to_numpy(bool)


def groves(scenario: Scenario) -> np.ndarray:
    """Return which stands the recommended plan treats whole and keeps beetles out of, as bool[stands].

    They are the valued stands that one cycle's money can treat whole, or all the infested land if it can treat that.
    """
    census, most = census_of(scenario), trees_in_a_cycle(scenario)
    if scenario.terms.strategy != "recommended":
        return np.zeros(len(census.since), bool)
    living = census.alive([*TreatedTrees(census)])[:, census.step(census.land.today)]
    infested = np.any([treatable(census, year) for year in scenario.time.releases], axis=0)
    return (
        infested if living[infested].sum() <= most + SLACK else infested & valued(scenario) & (living <= most + SLACK)
    )
