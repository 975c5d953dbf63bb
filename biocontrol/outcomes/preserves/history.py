"""The closed years, with what was planned beside what was done, and later counts beside what we expected."""

import pandas as pd

from biocontrol.outcomes.preserves.trees import about, tree_outlook
from biocontrol.planning.plans import Plan
from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship.record import expected_counts, history
from biocontrol.territories import land_of
from biocontrol.words import dollars

_TOTALS = {
    "trees": "Trees treated",
    "releases": "Releases",
    "beetles": "Beetles",
    "surveys": "Surveys",
    "checks": "Checks",
}


def history_numbers(scenario: Scenario) -> pd.DataFrame:
    """Return a row of numbers for each closed year. What format 3 did not keep is NaN."""
    rows = []
    for year in history(scenario):
        row: dict[str, float | None] = {"Year": year.year}
        for key, title in _TOTALS.items():
            row |= {title: getattr(year.done, key), f"{title}, planned": getattr(year.planned, key, None)}
        rows.append(row | {"Spent": year.spent, "Budget": year.budget, "Carried over": year.carried})
    return pd.DataFrame(rows, dtype=float)


def history_table(scenario: Scenario) -> pd.DataFrame:
    """Return the closed years as text, each figure as "done of planned", and the sum if there are several."""
    table = history_numbers(scenario)
    if table.empty:
        return table
    years = [f"{year:.0f}" for year in table["Year"]]
    if len(table) > 1:
        table.loc[len(table)], years = table.sum(skipna=False), [*years, "In all"]
        table.loc[len(table) - 1, ["Budget", "Carried over"]] = None  # Money that is carried would count twice.

    def beside(done: float, planned: float, unit: str = "") -> str:
        return f"{unit}{done:,.0f}" + ("" if pd.isna(planned) else f" of {unit}{planned:,.0f}")

    shown = {
        title: [*map(beside, table[title], table[f"{title}, planned"])]
        for title in _TOTALS.values()
        if table[[title, f"{title}, planned"]].any(axis=None)
    }
    shown["Spent"] = [beside(spent, budget, "$") for spent, budget in zip(table["Spent"], table["Budget"], strict=True)]
    if table["Carried over"].any():
        shown["Carried over"] = ["" if pd.isna(amount) else dollars(amount) for amount in table["Carried over"]]
    return pd.DataFrame({"Year": years} | shown)


def gain_so_far(plan: Plan) -> str:
    """Say what the treatments on record add in the last year, or return an empty text if that is nothing."""
    gain = tree_outlook(plan).kept_so_far
    return f"The treatments on record leave about {about(gain)} more trees alive in {plan.scenario.time.end}." * (
        gain >= 1
    )


def expected_words(scenario: Scenario) -> list[str]:
    """Return for each later count the trees that we expected, or why it is not used."""
    return ["Not used" if trees is None else f"{trees:,.0f}" for trees in expected_counts(scenario)]


def count_table(scenario: Scenario) -> pd.DataFrame:
    """Return a row of text for each later count of trees, beside what we expected."""
    land, rows = land_of(scenario), []
    for count, cell, expected in zip(land.given.counts, land.counts["cell"], expected_words(scenario), strict=True):
        if cell >= 0 and count.trees is not None:
            rows.append((str(count.year), land.place_of(land.cells.stand[cell]), f"{count.trees:,.0f}", expected))
    return pd.DataFrame(sorted(rows), columns=["Year", "Where", "Trees counted", "We expected"])
