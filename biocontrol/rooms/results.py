"""Scoring the entries, and what a room's screen and its spreadsheet say of them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from biocontrol.errors import InputError
from biocontrol.files.exports.safe_text import csv_text
from biocontrol.outcomes.comparison import figure_table, plan_figures
from biocontrol.planning.checks import overspending, trespasses
from biocontrol.planning.comparisons import trial
from biocontrol.planning.plans import Plan, evaluate
from biocontrol.planning.stress import near_releases
from biocontrol.planning.study import Study
from biocontrol.progress import Progress, share
from biocontrol.rooms.room import MOST_RELEASES, PAPER, SOLVER, Entry, Room
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.storage import Memo
from biocontrol.territories import territory_of

SCORE = "Of the solver's score"
_MOST_PLACES = 8
_plans: Memo[Plan] = Memo(64)


def _scenario(room: Room, tables: Mapping[str, Any]) -> Scenario:
    return Scenario(**room.tables | dict(tables)) if tables else room.scenario


def _plan(scenario: Scenario, releases: tuple[Release, ...]) -> Plan:
    return _plans.get((scenario, releases), lambda: evaluate(releases, scenario))


def prepare(scenario: Scenario) -> None:
    """Simulate the futures on which entries are scored, so that the first team to send does not wait for that."""
    plan_figures(_plan(scenario, ()))


def scored_entry(room: Room, releases: Sequence[Release], tables: dict[str, Any], now: float) -> Entry:
    """Score releases on the room's own futures, or refuse them if they break a budget or a rule."""
    if not releases:
        raise InputError("Your plan has no releases. Place at least one.")
    if len(releases) > MOST_RELEASES:
        raise InputError(f"Your plan has {len(releases):,} releases, and a room takes {MOST_RELEASES}. Lower a budget.")
    study = Study(_scenario(room, tables))
    indexed = study.indexed(releases, "Your plan")
    if faults := overspending(study, indexed):
        raise InputError(f"Your plan is over the budget: {faults[0]} Take a release off.")
    if faults := trespasses(study, indexed):
        raise InputError(f"{faults[0]} Take it off.")
    plan = _plan(study.scenario, study.named(indexed))
    return Entry(releases=plan.releases, tables=tables, score=plan.fresh_value, figures=plan_figures(plan), sent_at=now)


def rivals(scenario: Scenario, progress: Progress) -> dict[str, Plan]:
    """Return the plans that a class is ranked against."""
    names = {SOLVER: "best", PAPER: "width"}
    return {
        name: trial(scenario.replace(solver={"name": solver}), share(progress, at, len(names)))
        for at, (name, solver) in enumerate(names.items())
    }


class EntryPlans(Mapping[str, Plan]):
    """A room's entries as plans, by name, followed by any `others`. Each is simulated only when it is looked up."""

    def __init__(self, room: Room, order: Sequence[str], others: Mapping[str, Plan] | None = None) -> None:
        self._room, self._order, self._others = room, order, others or {}

    def __getitem__(self, name: str) -> Plan:
        if name in self._others:
            return self._others[name]
        entry = self._room.entries[name]
        return _plan(_scenario(self._room, entry.tables), entry.releases)

    def __iter__(self) -> Iterator[str]:
        return iter([*self._order, *self._others])

    def __len__(self) -> int:
        return len(self._order) + len(self._others)


def class_ranking(room: Room, others: Mapping[str, Plan]) -> pd.DataFrame:
    """Return the teams and the `rivals` in the order of their scores. Equal scores share a place."""
    rows = {name: (plan.fresh_value, plan_figures(plan)) for name, plan in others.items()}
    rows |= {name: (entry.score, entry.figures) for name, entry in room.entries.items()}
    order, bar = sorted(rows, key=lambda name: -rows[name][0]), others[SOLVER].fresh_value or 1
    table = figure_table({name: {SCORE: f"{rows[name][0] / bar:.0%}"} | rows[name][1] for name in order}, "Team")
    table.insert(0, "Place", [str(1 + sum(score > rows[name][0] for score, _ in rows.values())) for name in order])
    return table.drop(columns=["Where", "Cost"])


def proposals(room: Room) -> pd.DataFrame:
    return figure_table({name: entry.figures for name, entry in room.entries.items()}, "Team")


def votes(room: Room) -> np.ndarray:
    """Return for each patch how many entries release there, as int[n]. In a meeting, neighbours count too."""
    study = Study(room.scenario)
    counts = np.zeros(study.size, int)
    for entry in room.entries.values():
        patches = np.unique(study.indexed(entry.releases).patches)
        counts[near_releases(room.scenario, patches) if room.kind == "meeting" else patches] += 1
    return counts


def agreed_places(room: Room) -> dict[str, int]:
    """Return the places on or beside which more than half of the proposals release, each with their number."""
    study, counts, places = Study(room.scenario), votes(room), dict[str, int]()
    chosen = np.concatenate([study.indexed(entry.releases).patches for entry in room.entries.values()])
    patches, exact = np.unique(chosen, return_counts=True)
    for patch in patches[np.lexsort((-exact, -counts[patches]))]:
        if counts[patch] > max(len(room.entries) / 2, 1) and len(places) < _MOST_PLACES:
            places.setdefault(study.territory.patches.places([patch])[0], int(counts[patch]))
            counts[near_releases(room.scenario, np.array([patch]))] = 0
    return places


def results_csv(room: Room, others: Mapping[str, Plan]) -> str:
    """Return the table on the screen as CSV, with each plan's releases."""
    table = class_ranking(room, others) if room.kind == "class" else proposals(room)
    patches = territory_of(room.scenario).patches
    releases = {name: plan.releases for name, plan in others.items()}
    releases |= {name: entry.releases for name, entry in room.entries.items()}

    def sites(name: str) -> str:
        places = patches.places(patches.locate([one.patch for one in releases[name]], "The plan"))
        return "; ".join(f"{one.year} {place} ({one.patch})" for one, place in zip(releases[name], places, strict=True))

    return csv_text(table.assign(Sites=table["Team"].map(sites)))
