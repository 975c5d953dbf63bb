"""A plan preserve by preserve: what each gets and why, and how it all depends on the beetles' speed."""

import numpy as np
import pandas as pd

from biocontrol.outcomes.figures import outcome, outcome_of, rounded
from biocontrol.planning.plans import Plan
from biocontrol.planning.stress import StressTest
from biocontrol.planning.study import Study
from biocontrol.solvers.problem import LIMIT
from biocontrol.territories import land_of, territory_of
from biocontrol.territories.base import LandPart
from biocontrol.territories.preserves.wording import obstacle, pest_status
from biocontrol.words import counted, listing


def part_figures(plan: Plan) -> list[dict[str, str | float]]:
    """Return the headline's figures for each part of the land, under the keys name, total, without and with."""
    territory, found = territory_of(plan.scenario), outcome(plan)
    rows: list[dict[str, str | float]] = []
    for part in territory.rules.parts:
        total = float(territory.score.amounts[part.patches].sum())
        without, with_plan = (min(float(one.last[part.patches].sum()), total) for one in (found.before, found.after))
        rows.append({"name": part.name, "total": total, "without": min(without, with_plan), "with": with_plan})
    return rows


def release_years(plan: Plan) -> dict[str, list[int]]:
    """Return the year of each release in each part of the land, by the part's name."""
    study = Study(plan.scenario)
    releases = study.indexed(plan.releases)
    return {
        part.name: sorted(study.years[step] for step in releases.steps[np.isin(releases.patches, part.patches)])
        for part in study.territory.rules.parts
    }


def closed_parts(plan: Plan) -> dict[str, list[str]]:
    """Return by name the reasons that close each part of the land to releases in every year. An open one has none."""
    study = Study(plan.scenario)
    years, rules = sorted(plan.scenario.time.releases), study.territory.rules
    closed = [(rules.closed(year), study.allowance.closed(year)) for year in years]

    def reason(patches: np.ndarray, by_land: dict[str, np.ndarray], by_work: dict[str, np.ndarray]) -> str:
        still_open = patches[~np.any([cells[patches] for cells in by_land.values()], axis=0)]
        return obstacle(by_work, still_open) if len(still_open) else obstacle(by_land, patches)

    found = {part.name: [reason(part.patches, *one) for one in closed] for part in rules.parts}
    return {name: list(dict.fromkeys(reasons)) if all(reasons) else [] for name, reasons in found.items()}


def reasons(plan: Plan) -> list[str]:
    """Return a sentence for each part of the land on why it was or was not chosen, by what the solver maximised."""
    study, years, closed = Study(plan.scenario), release_years(plan), closed_parts(plan)
    releases = study.indexed(plan.releases)
    objective = study.protection(study.futures(reaching=releases), releases + study.candidates)
    own = np.arange(len(releases))
    objective.focus(own)
    cover = objective.select(own)
    gains = cover.gains(len(own) + np.arange(len(study.candidates)))
    weakest = min((cover.value - objective.select(np.delete(own, item)).value for item in own), default=0.0)
    spent, in_round = study.spent(releases), study.candidates.steps[:, None] == study.rounds
    fits = np.ones(len(gains), bool)
    for name, budget in study.limits.items():
        fits &= study.territory.prices.costs[name][study.candidates.patches] <= in_round @ (
            budget * LIMIT - spent[name]
        )

    def reason(part: LandPart) -> str:
        if years[part.name]:
            here = np.isin(releases.patches, part.patches)
            share = 1 - objective.select(own[~here]).value / cover.value if cover.value else 0
            chosen = f"{counted(len(years[part.name]), 'release')} in {listing(sorted(set(years[part.name])))}"
            return f"{'Required' if part.required else 'Chosen'}: {chosen}, for {share:.0%} of the plan's gain."
        if closed[part.name]:
            return f"Not chosen: a release would be {listing(closed[part.name], 'or')}."
        inside = np.isin(study.candidates.patches, part.patches)
        best = gains[inside].max(initial=0)
        if plan.solver is None:
            return "Not in your plan."
        if best <= 0 or not weakest or (best < weakest and fits[inside].any()):
            return "Not chosen: a release here would add too little to be worth its cost."
        if best < weakest:
            return (
                f"Not chosen: its best release would add {min(best / weakest, 0.99):.0%} of what the plan's "
                "weakest does."
            )
        return "Not chosen: a release here would do well, but the budgets go further elsewhere."

    return [reason(part) for part in study.territory.rules.parts]


def part_table(plan: Plan) -> pd.DataFrame:
    """Return a row for each preserve, in the user's units."""
    land, end = land_of(plan.scenario), plan.scenario.time.end
    figures, (unit, _, _, factor) = pd.DataFrame(part_figures(plan)), territory_of(plan.scenario).score.measure
    sources = np.select(
        [land.preserves["mapped"], land.preserves["estimated"]], ["in stands", "estimated"], "your figure"
    )
    return pd.DataFrame(
        {
            "Preserve": figures["name"],
            f"Land ({unit})": land.preserves["acres"] * factor,
            f"Hemlock ({unit})": figures["total"] * factor,
            "Hemlock is": sources,
            "The pest": pest_status(land),
            f"With beetles in {end}, without the plan": figures["without"] * factor,
            f"With beetles in {end}, with the plan": figures["with"] * factor,
            "Why": reasons(plan),
        }
    )


def part_summary(plan: Plan) -> pd.DataFrame:
    """Return `part_table` as text, in fewer columns, for a page."""
    rows = [
        (
            name,
            f"{rounded(hemlock)} of {rounded(land)} ({source})",
            pest,
            rounded(with_plan) + (f" ({rounded(without)} without the plan)" if rounded(without) != "0" else ""),
            why,
        )
        for name, land, hemlock, source, pest, without, with_plan, why in part_table(plan).itertuples(index=False)
    ]
    titles = (
        f"Hemlock, of the land ({territory_of(plan.scenario).score.measure.unit})",
        "The pest",
        f"With beetles in {plan.scenario.time.end}",
    )
    return pd.DataFrame(rows, columns=["Preserve", *titles, "Beetles: why or why not"])


def speed_table(plan: Plan, test: StressTest) -> pd.DataFrame:
    """Return a row for each case of a stress test: the plan's result there, and its share of a plan made for it."""
    rows = []
    for name, scored in test.scored.items():
        found = outcome_of(scored.scenario, plan.releases)
        rows.append((name, found.reached + found.anyway, str(found.score), f"{test.shares[name]:.0%}"))
    unit, end = territory_of(plan.scenario).score.measure.unit.capitalize(), plan.scenario.time.end
    columns = [
        territory_of(plan.scenario).words.case_title,
        f"{unit} with beetles in {end}",
        "The plan adds",
        "Share of a plan made for it",
    ]
    return pd.DataFrame(rows, columns=columns)


def choices_that_hold(plan: Plan, test: StressTest) -> str:
    """Say which parts of the land are chosen in every case of a stress test, and which only in some.

    The text is empty if the land has no parts.
    """
    parts, own = territory_of(plan.scenario).rules.parts, release_years(plan)
    votes = {part.name: test.votes[part.patches].max(initial=0) for part in parts}
    groups = {
        "Chosen at every speed": [name for name, count in votes.items() if count == len(test.scored)],
        "In this plan, but not chosen at every speed": [
            name for name, count in votes.items() if own[name] and count < len(test.scored)
        ],
        "Not in this plan, but chosen at some speed": [
            name for name, count in votes.items() if not own[name] and 0 < count < len(test.scored)
        ],
    }
    return " ".join(f"{title}: {listing(names, most=12)}." for title, names in groups.items() if names)
