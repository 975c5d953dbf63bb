"""The dollars of a plan on preserves, year by year, and why any are left."""

import numpy as np
import pandas as pd

from biocontrol.ecology.trees import MOST_TREATED_PER_ACRE
from biocontrol.planning.plans import Plan
from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship.ground import treatable
from biocontrol.stewardship.record import funds
from biocontrol.stewardship.work_plan import work_plan
from biocontrol.territories import territory_of
from biocontrol.territories.preserves.wording import HELD_FOR_FINDS
from biocontrol.words import dollars

_SMALL_CHANGE = 0.02


def money(plan: Plan) -> pd.DataFrame:
    """Return the dollars of `budget`, `beetles`, `treatment` and `left`, by year. What has no budget is NaN."""
    years = plan.scenario.time.releases
    table = pd.DataFrame({"budget": funds(plan.scenario).get("dollars", np.nan)}, index=pd.Index(years))
    table = table.reindex(sorted({*years, *(year for _, year in plan.releases)}), fill_value=0.0)
    for column, jobs in ("treatment", work_plan(plan).of("treat")), ("beetles", work_plan(plan).of("release")):
        table[column] = [float(sum(job.dollars for job in jobs if job.year == year)) for year in table.index]
    return table.assign(left=(table["budget"] - table["beetles"] - table["treatment"]).clip(0))


def treatment_share(plan: Plan, scenario: Scenario) -> float:
    """Return the share of the dollars that a scenario sets aside for treatment. The recommended one's is its plan's."""
    terms, table = scenario.terms, money(plan)
    if terms.strategy == "recommended":
        return float(1 - table["beetles"].sum() / max(table["budget"].sum(), 1))
    return terms.share if terms.strategy == "both" else float(terms.treats)


def _waits_for_finds(plan: Plan) -> bool:
    work = work_plan(plan)
    is_explained = work.treatments.at_capacity or _held_back(plan)
    return territory_of(plan.scenario).description.unspent == HELD_FOR_FINDS and not is_explained


def _left_label(plan: Plan) -> str:
    return HELD_FOR_FINDS if _waits_for_finds(plan) else "Left unspent"


def _held_back(plan: Plan) -> bool:
    """Say whether treatment stops at the sum that a budget with room for one more release would leave it."""
    table, price = money(plan), plan.scenario.terms.dollars_per_tree
    return any(
        table["treatment"][year] > most - price and table["left"][year] >= price
        for year, most in work_plan(plan).held_back.items()
    )


def left_words(plan: Plan) -> str:
    """Say what is left, such as "$5,000 held for finds". It is empty if that is only small change."""
    table = money(plan)
    left = table["left"].sum()
    return f"{dollars(left)} {_left_label(plan).lower()}" if left > _SMALL_CHANGE * table["budget"].sum() else ""


def money_table(plan: Plan) -> pd.DataFrame:
    """Return `money` as text, with a column for each year and one for all."""
    labels = {
        "budget": "Budget",
        "treatment": "Treatment",
        "beetles": "Beetles",
        "left": _left_label(plan) if left_words(plan) else "Left",
    }
    table = money(plan).dropna(axis="columns")
    table = (
        table.drop(columns=[name for name in ("treatment", "beetles") if not table[name].any()])
        .rename(columns=labels, index=str)
        .T
    )
    return table.assign(**{"In all": table.sum(axis=1)}).map(dollars).rename_axis("").reset_index()


def why_left(plan: Plan) -> str:
    """Say why a plan that treats trees leaves more than small change. It is empty for any other plan."""
    work, terms, left = work_plan(plan), plan.scenario.terms, dollars(money(plan)["left"].sum())
    if not terms.treats or not left_words(plan):
        return ""
    if _waits_for_finds(plan):
        return f"{left} is held for finds: plan again when a survey finds the pest."
    if work.treatments.at_capacity:
        return f"{left} is left, as this budget could keep up no more trees. Carry it over for those that fall due."
    if _held_back(plan):
        return (
            f"{left} is left towards a release of beetles, which a slightly larger budget would buy in place of more "
            "treatment. Carry it over, or say that you can get fewer beetles to spend it on trees."
        )
    trees, last = work.treatments.trees, max(plan.scenario.time.releases)
    land, stands = trees.census.land, np.flatnonzero(treatable(trees.census, last)).tolist()
    untreated = [stand for stand in stands if trees.counts(stand, last).never >= 1]
    if not work.of("treat") or not untreated:
        return f"{left} is left, as every infested tree that can recover is treated." * bool(work.of("treat"))
    is_rough = land.preserves["estimated"].to_numpy()[land.stand_shapes.preserve[untreated]].any()
    return (
        f"{left} is left, as the label allows only {MOST_TREATED_PER_ACRE} trees an acre in a year"
        + ", and beetles need some too" * bool(plan.releases)
        + "."
        + " If your hemlock covers more than we estimate, give its acres." * bool(is_rough)
    )
