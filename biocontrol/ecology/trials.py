"""The tests of the forecast as `biocontrol fit` stored them, each as a table with its method and its finding."""

import json
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from biocontrol.ecology.record import RECORD_ENDS
from biocontrol.ecology.spread import CUTOFF_KM
from biocontrol.paths import DATA
from biocontrol.words import listing

PARTS = {
    "all": "All",
    "all_hard": "All, without easy negatives",
    "south": "South",
    "north": "North",
    "north_hard": "North, without easy negatives",
    "far_north": "NY, VT, NH and ME above 43° N",
    "new_york": "New York, 2014 to 2020",
    "later": "All, 2014 to 2024 (lists incomplete)",
}
_RULES = {
    "front": "distance",
    "hazard": "hazard",
    "hindsight": "hindsight",
    "richmond": "Richmond",
    "one_chance": "one chance",
}
_MISSED = 0.01


class Section(NamedTuple):
    """One test of the forecast, for display. The table holds formatted text, and is empty if the finding is enough."""

    title: str
    finding: str
    table: pd.DataFrame
    method: str


@cache
def _stored() -> dict[str, Any]:
    return json.loads((DATA / "evidence.json").read_text(encoding="utf-8"))


def results(name: str) -> pd.DataFrame:
    """Return one of the tables in evidence.json, by its name there."""
    return pd.DataFrame(_stored()[name])


def scores() -> pd.DataFrame:
    """For each part of the range, the forecast's row, with the best simple rule there, its score and their gap."""
    rows = results("brier").set_index("part")
    ours, rules = rows[rows["model"] == "forecast"], rows[rows["model"] != "forecast"]
    best = rules.sort_values("brier").groupby("part").first()
    gap = ours["brier"] - best["brier"]
    return ours.assign(rule=best["model"], rule_brier=best["brier"], gap=gap, stderr_of_gap=best["stderr_of_gap"])


def sections() -> list[Section]:
    return [_scores(), _ranges(), _speed(), _forms(), _weaknesses(), _newest()]


def _texts(table: pd.DataFrame, columns: Mapping[str, tuple[str, str]]) -> pd.DataFrame:
    """Format a table for display. `columns` maps each column to show to its heading and its format."""
    return pd.DataFrame(
        {heading: [format(value, style) for value in table[column]] for column, (heading, style) in columns.items()}
    )


def _scores() -> Section:
    table = scores()
    table["name"] = table.index.map(PARTS)
    table["best"] = [f"{row.rule_brier:.3f} ({_RULES[str(row.rule)]})" for row in table.itertuples()]
    table["against"] = [f"{row.gap:+.3f} ± {row.stderr_of_gap:.3f}" for row in table.itertuples()]
    columns = {"name": ("Counties", ""), "cases": ("Cases", ","), "listed": ("Listed", "d")}
    columns |= {"expected": ("Expected", ".0f"), "brier": ("Our score", ".3f"), "best": ("Best simple rule", "")}
    clear = (table["gap"].abs() > 2 * table["stderr_of_gap"]).sum()
    return Section(
        "Scores, North and South",
        f"Lower is better. The best simple rule is ahead in {(table['gap'] > 0).sum()} of the {len(table)} rows, and "
        f"{clear or 'none'} of the gaps {'are' if clear > 1 else 'is'} over two standard errors.",
        _texts(table, columns | {"against": ("Gap", "")}),
        "The forecast is fitted to, and started from, the record up to each of five years. It gives every unlisted "
        "county in the hemlock's range a chance of being on the 2014 list, so a county can be a case up to five times. "
        "The Brier score is the mean squared error of those chances: 0 is perfect and 0.25 is a coin toss. ± is one "
        "standard error, over 200 km blocks. The North begins at Pennsylvania's southern border. The easy negatives "
        "are Michigan, Minnesota and Wisconsin, far from the pest; the South has none.\n\n"
        "Each row shows the best of five rules: distance from the known front; that rule with hindsight, fitted to "
        "the answers (not tried on the last two rows); a county's yearly hazard, from distance and hemlock (the best "
        "of twelve such models); distance from Richmond; and one chance for all.\n\n"
        "None of this is an unseen test. The five years share one list, and the model's form and limits were chosen "
        "after trials on it. New York's record has informed the design too, so it is no longer unseen either. It is "
        "the only later list dense enough to count a missing county as a no. The last row does that everywhere, though "
        "our later finds are scattered and come from a few states, so it also rewards a model for being slow.",
    )


def _ranges() -> Section:
    table = results("ranges")
    outlook = results("outlook").iloc[0]
    table["held"] = table["listed"].between(table["low"].round(), table["high"].round())
    table["text"] = [f"{row.listed} ({row.low:.0f} to {row.high:.0f})" for row in table.itertuples()]
    wide = table.pivot_table("text", "origin", "part", aggfunc="first").reset_index()
    held = table.groupby("part")["held"].sum()
    return Section(
        "Are the ranges wide enough?",
        f"The range held the true count in {held['all']} of the {len(wide)} forecasts: in {held['south']} for the "
        f"South alone, and in {held['north']} for the North. For 2051, with today's winters, it runs from "
        f"{outlook['low']:,.0f} to {outlook['high']:,.0f} infested patches; chance alone, in one model, would make it "
        f"about {outlook['width_of_one']:.0f} patches wide.",
        _texts(wide, {"origin": ("From", "d")} | {part: (PARTS[part], "") for part in ("all", "south", "north")}),
        "The counties newly listed by 2014 and, in brackets, the range of nine futures in ten. The early ranges are "
        "the widest because the record's pace was least steady before 1990.",
    )


def _speed() -> Section:
    table = results("spread_rates")
    gaps = [f"{abs(gap):.0%} {'faster' if gap > 0 else 'slower'}" for gap in table["forecast"] / table["record"] - 1]
    columns = {"region": ("Km a year", ""), "published": ("Published", ".1f"), "record": ("County record", ".1f")}
    return Section(
        "Speed of spread",
        f"The forecast is {gaps[0]} than the county record in the South, and {gaps[1]} in the North.",
        _texts(table, columns | {"forecast": ("Our forecast", ".1f"), "paper": ("The paper's model", ".1f")}),
        "How fast the distance from the counties listed by 1990 grew with the year of detection, from 1991 to 2004. "
        "Long jumps count too. The published rates are from Evans and Gregoire (2007). This is a check and not a test: "
        "the models start in 1990, but were fitted to these years too.",
    )


def _forms() -> Section:
    table = results("forms")
    table["years"] = [f"{first} to {last}" for first, last in table[["from", "to"]].to_numpy()]
    names = {"ours": "Our form", "papers": "The paper's", "papers_restarted": "The paper's, fitted to restarts"}
    wins = (table[list(names)].idxmin(axis=1) == "ours").sum()
    return Section(
        "Why not the paper's model?",
        f"Our form predicted the latest years best in {wins} of {len(table)} trials, so the forecast uses it alone.",
        _texts(table, {"years": ("Years predicted", "")} | {form: (name, ".3f") for form, name in names.items()}),
        "Brier scores on the last eight years of the record that each forecast was given. Each form is fitted to the "
        "record before those years and restarted from it, as the app restarts it. The paper's form is fitted once to "
        "runs from Richmond, as the paper does, and once to restarted runs.",
    )


def _weaknesses() -> Section:
    finds = results("later_finds")
    dating = results("withheld_counties").set_index("model")
    far, near = (finds["chance"][(finds["km"] > CUTOFF_KM) == beyond] for beyond in (True, False))
    error, alarms = dating["mae_years"], dating["false_alarms"]
    jumps = listing([f"{jump['state']} ({jump['year']})" for jump in _stored()["jumps"]])
    return Section(
        "Long jumps, and gaps in the record",
        f"It does not foresee long jumps. Of {len(far)} finds since {RECORD_ENDS} that were over {CUTOFF_KM:.0f} km "
        f"from the record, it gave {(far <= _MISSED).sum()} a chance of {_MISSED:.0%} or less. The {len(near)} nearer "
        f"finds had a median chance of {near.median():.0%}.\n\n"
        f"It dates a county that it has not seen to {error['forecast']:.1f} years on average, where kriging needs "
        f"{error['kriging']:.1f} and five nearest neighbours {error['neighbours']:.1f}. But those rules cannot say "
        f"where the pest stops: kriging dates {alarms['kriging']:.0%} of the unlisted counties {RECORD_ENDS} or "
        f"earlier, and the forecast {alarms['forecast']:.0%}.",
        pd.DataFrame(),
        "A find's chance is that of a report there by its year, from the 2014 record. After this test the finds are "
        f"played as record, and the rate of long jumps is counted again to include {jumps}. That rate is untested.\n\n"
        "For dating, the 200 km blocks are dealt into five groups. Each is dated by a forecast fitted without it, with "
        f"the record elsewhere played. Only counties in the hemlock's range count: {dating['dated'].iloc[0]} with a "
        f"date and {dating['unlisted'].iloc[0]} unlisted. Our form was chosen on these same blocks, which flatters it.",
    )


def _newest() -> Section:
    finds = results("newest_finds")
    columns = {"place": ("Place", ""), "year": ("Found by", "d"), "there": ("Chance that it was there", ".0%")}
    return Section(
        "An unseen test: the newest finds",
        f"{len(finds)} dated finds came to hand after the forecast was fitted. It had given the pest a median chance "
        f"of {finds['there'].median():.0%} of being there by then, and under 10% at {(finds['there'] < 0.1).sum()} of "
        "them.",
        _texts(finds, columns | {"reported": ("Chance of a report", ".0%")}),
        "The shipped forecast was played on the record without these finds. Its steps fall in odd years, so a find of "
        "an even year is set against the year before. The list holds finds only, so it shows where the forecast is "
        "late and cannot show where it is early. The finds are now played as record; no constant was fitted again.",
    )
