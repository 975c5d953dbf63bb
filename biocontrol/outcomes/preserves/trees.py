"""The trees that live without a plan and with it. What treatment keeps is never added to what beetles may keep."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from biocontrol.cascade.network import NEVER
from biocontrol.cascade.protection import Releases
from biocontrol.ecology.trees import SITE_FACTORS, TREES_PER_ACRE
from biocontrol.outcomes.figures import rounded
from biocontrol.planning.occupancy import histories
from biocontrol.planning.plans import Plan
from biocontrol.planning.study import Study
from biocontrol.progress import silent
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.stewardship.cohorts import TreatedTrees
from biocontrol.stewardship.trees import census_of
from biocontrol.stewardship.work_plan import work_plan
from biocontrol.storage import Memo
from biocontrol.territories import land_of

_HALF = 0.5
_outlooks: Memo["TreeOutlook"] = Memo(24)


def about(trees: float) -> str:
    """Write a number of trees to two significant digits, since the estimate is no more exact than that."""
    return rounded(round(trees), 2)


@dataclass(frozen=True, eq=False)
class TreeOutlook:
    """The number of trees alive in each stand and year, without a plan and with it.

    The arrays are float[stands, years], from the plan's first year on. In all but the last, beetles have no effect.

    Attributes:
        never_treated: These would be alive had no tree ever been treated.
        without: These are alive with the treatments on record, and no more.
        with_plan: These are alive with the plan's treatments too.
        kept_up: These are alive if every treated tree is treated again whenever it is due.
        range_without, range_with_plan: These hold the same as float[2, stands, years], where trees die fast and slowly.
        beetles_may_add: The plan's beetles, with those of its closed years, save these at the assumed effect.
    """

    years: np.ndarray
    never_treated: np.ndarray
    without: np.ndarray
    with_plan: np.ndarray
    kept_up: np.ndarray
    range_without: np.ndarray
    range_with_plan: np.ndarray
    beetles_may_add: np.ndarray

    @property
    def figures(self) -> dict[str, float]:
        return {
            "today": float(self.without[:, 0].sum()),
            "without": float(self.without[:, -1].sum()),
            "with": float(self.with_plan[:, -1].sum()),
            "kept_up": float(self.kept_up[:, -1].sum()),
            "beetles_may_add": float(self.beetles_may_add[:, -1].sum()),
        }

    @property
    def kept_so_far(self) -> float:
        """Return the further trees that are alive in the last year for the treatments on record."""
        return float((self.without - self.never_treated)[:, -1].sum())

    @property
    def range_words(self) -> str:
        """Return as text the range of the number of trees that are alive in the last year without the plan."""
        return " to ".join(about(trees) for trees in self.range_without[:, :, -1].sum(axis=1))


def tree_outlook(plan: Plan) -> TreeOutlook:
    return _outlooks.get((plan.scenario, plan.releases), lambda: _outlook(plan))


def _outlook(plan: Plan) -> TreeOutlook:
    scenario, census, treated = plan.scenario, census_of(plan.scenario), work_plan(plan).treatments.trees
    before, after, today = [*TreatedTrees(census)], [*treated], census.land.today
    arrays = (
        census.alive(()),
        census.alive(before),
        census.alive(after),
        census.alive(treated.kept_up(today, scenario.time.end)),
        np.array([census.alive(before, factor) for factor in SITE_FACTORS[::-1]]),
        np.array([census.alive(after, factor) for factor in SITE_FACTORS[::-1]]),
        _saved_by_beetles(plan),
    )
    return TreeOutlook(*(array[..., census.step(today) :] for array in (census.years, *arrays)))


def _saved_by_beetles(plan: Plan) -> np.ndarray:
    scenario, census, cohorts = plan.scenario, census_of(plan.scenario), [*work_plan(plan).treatments.trees]
    made, effect = census.land.given.past_releases, scenario.trees.beetle_effect

    def saved_by(study: Study, releases: tuple[Release, ...]) -> np.ndarray:
        steps = histories(study, releases, True, silent)[1]
        years = np.where(steps == NEVER, np.int16(9999), steps + np.int16(scenario.time.start))
        return census.saved_by_beetles(years, cohorts, effect)

    if not effect or not (plan.releases or any(one.job for one in made)):
        return np.zeros((len(census.since), len(census.years)))
    study, ours = Study(scenario), census.land.past_releases.dropna(subset="job")
    with_plan = saved_by(study, plan.releases)
    # The study keeps its futures, and loses only the releases that the plan made in its closed years.
    own = Releases(ours["cell"].to_numpy(), ours["year"].to_numpy() - scenario.time.start)
    study.earlier = study.earlier[np.delete(np.arange(len(study.earlier)), study.earlier.find(own))]
    return (with_plan - saved_by(study, ())).clip(0)


def alive_today(scenario: Scenario) -> np.ndarray:
    """Return the share of the hemlock that is still alive, as float[preserves]. Counted trees were all alive."""
    land, census = land_of(scenario), census_of(scenario)
    today = land.by_preserve(census.alive([*TreatedTrees(census)])[:, census.step(land.today)])
    once = land.by_preserve(land.stands["trees"].fillna(TREES_PER_ACRE * land.stands["hemlock_acres"]).to_numpy())
    return np.divide(today, once, out=np.ones(len(once)), where=once > 0)


def mostly_dead(scenario: Scenario) -> np.ndarray:
    """Return which preserves have less than half of their hemlock alive today, as bool[preserves]."""
    return alive_today(scenario) < _HALF


def tree_figures(plan: Plan) -> pd.DataFrame:
    """Return a row for each preserve with its trees today and in the last year, and whether they were counted.

    The columns that end in low and high are for trees that die fast and slowly.
    """
    land, found = land_of(plan.scenario), tree_outlook(plan)
    low, high = found.range_without[:, :, -1]
    with_low, with_high = found.range_with_plan[:, :, -1]
    columns = {
        "today": found.without[:, 0],
        "without": found.without[:, -1],
        "low": low,
        "high": high,
        "with": found.with_plan[:, -1],
        "with_low": with_low,
        "with_high": with_high,
        "kept_up": found.kept_up[:, -1],
        "beetles_may_add": found.beetles_may_add[:, -1],
    }
    is_estimate = land.stands["trees"].isna() & (land.stands["hemlock_acres"] > 0)
    counted = land.by_preserve(is_estimate.to_numpy(float)) == 0
    return pd.DataFrame({name: land.by_preserve(values) for name, values in columns.items()}).assign(counted=counted)


def _with_range(expected: float, *at_other_rates: float) -> str:
    low, high = about(min(expected, *at_other_rates)), about(max(expected, *at_other_rates))
    return about(expected) + (f" ({low} to {high})" if low != high else "")


def tree_table(plan: Plan) -> pd.DataFrame:
    """Return `tree_figures` as text for people, with a last row for all the land if there are several preserves."""
    table, end = tree_figures(plan), plan.scenario.time.end
    names = land_of(plan.scenario).preserves["name"].tolist()
    if len(table) > 1:
        table, names = (
            pd.concat([table, table.sum().to_frame().T.assign(counted=table["counted"].all())]),
            [*names, "In all"],
        )
    shown = {
        "Preserve": names,
        "Hemlocks today": [
            f"{trees:,.0f} (from your count)" if counted and trees else about(trees)
            for trees, counted in zip(table["today"], table["counted"], strict=True)
        ],
        f"In {end}, with no more work (range)": [*map(_with_range, table["without"], table["low"], table["high"])],
    }
    if work_plan(plan).of("treat"):
        shown["With this plan, if it then stops"] = [
            *map(_with_range, table["with"], table["with_low"], table["with_high"])
        ]
    if (table["kept_up"] > table["with"]).any():
        shown["If treatment is kept up"] = [*map(about, table["kept_up"])]
    if table["beetles_may_add"].any():
        shown["Beetles may add (assumed)"] = [*map(about, table["beetles_may_add"])]
    return pd.DataFrame(shown)
