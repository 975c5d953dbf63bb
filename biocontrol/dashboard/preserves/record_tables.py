"""The entries of the record, as tables that people edit: surveys, releases, checks, treatments and later counts."""

from typing import Any

import pandas as pd
import streamlit as st

from biocontrol import clock
from biocontrol.dashboard.preserves.tables import Edits, editor, fact_column, settings
from biocontrol.dashboard.workspace import workspace
from biocontrol.errors import InputError
from biocontrol.outcomes.preserves.history import expected_words
from biocontrol.scenarios.record import Check, Point
from biocontrol.territories import land_of
from biocontrol.territories.preserves.land import Land
from biocontrol.territories.preserves.records import placed

RESULTS: dict[bool | None, str] = {True: "Found", False: "Not found"}
STATES = {True: "Established", False: "Failed", None: "Unchecked"}
_Number, _Choice, _Text = st.column_config.NumberColumn, st.column_config.SelectboxColumn, st.column_config.TextColumn
_PLACE = {
    "year": _Number("Year", format="%d", step=1, required=True),
    "lat": _Number("Latitude", format="%.5f", required=True),
    "lon": _Number("Longitude", format="%.5f", required=True),
}


def key_of(names: dict[Any, str], name: str | None) -> Any:
    return next((key for key, text in names.items() if text == name), None)


def _frame(land: Land, key: str, **own: pd.Series) -> pd.DataFrame:
    """Return a table of entries: where each is, then its own columns, and then its year and point."""
    entries = getattr(land.given, key)
    rows = placed(entries, Point, land.stand_shapes.outlines, land.cells)[["preserve", "cell", "on_hemlock"]]
    where = [
        land.place_of(land.cells.stand[cell]) if near else land.given.land[home].name if home >= 0 else "(none near)"
        for home, cell, near in rows.itertuples(index=False)
    ]
    return pd.DataFrame({"where": where, **own, **{name: [getattr(one, name) for one in entries] for name in _PLACE}})


def _show(land: Land, key: str, table: pd.DataFrame, columns: dict[str, Any]) -> None:
    """Show a table of entries whose cells are their fields, with the results of searches in words."""
    entries = [dict(entry) for entry in getattr(land.given, key)]

    def save(rows: Edits) -> None:
        edited = [entries[row] | cells for row, cells in rows.items()]
        said = [
            one | {"found": key_of(RESULTS, one["found"])} if isinstance(one.get("found"), str) else one
            for one in edited
        ]
        workspace().adopt(settings().replace(preserves={key: said}))

    editor(key, table, {"where": _Text("Where", disabled=True)} | columns | _PLACE, save)


def _searches(land: Land, key: str, sought: str) -> None:
    found = pd.Series([RESULTS[entry.found] for entry in getattr(land.given, key)], dtype=object)
    _show(
        land,
        key,
        _frame(land, key, found=found),
        {"found": _Choice(sought, options=[*RESULTS.values()], required=True)},
    )


def survey_table(land: Land) -> None:
    _searches(land, "surveys", "The pest")


def treatment_table(land: Land) -> None:
    trees = pd.Series([entry.trees for entry in land.given.past_treatments], dtype=float)
    _show(
        land, "past_treatments", _frame(land, "past_treatments", trees=trees), {"trees": fact_column("treated_trees")}
    )


def count_table(land: Land) -> None:
    counts = land.given.counts
    table = _frame(
        land,
        "counts",
        trees=pd.Series([count.trees for count in counts], dtype=float),
        expected=pd.Series(expected_words(settings()), dtype=object),
        health=pd.Series([count.health for count in counts], dtype=object),
    )
    help = "From what was known before. A count that is older than its stand's own, or off the hemlock, is not used."
    expected = _Text("We expected", disabled=True, help=help)
    _show(land, "counts", table, {"trees": fact_column("trees"), "expected": expected, "health": fact_column("health")})


def release_table(land: Land) -> None:
    """Show the past releases, and their checks. Choosing a release's state enters a check of this year."""
    given, states = land.given, land.release_states
    table = _frame(
        land,
        "past_releases",
        beetles=pd.Series([entry.beetles for entry in given.past_releases], dtype=float),
        state=pd.Series([STATES[state] for state in states], dtype=object),
    )

    def save(rows: Edits) -> None:
        releases, checks, wanted = [], list(given.checks), []
        for row, cells in rows.items():
            release = dict(given.past_releases[row]) | {key: cell for key, cell in cells.items() if key != "state"}
            state = key_of(STATES, cells.get("state"))
            if "state" in cells and state is None:
                release["established"] = None
            elif "state" in cells:
                point = {"lon": release["lon"], "lat": release["lat"], "year": max(clock.today().year, release["year"])}
                checks = [one for one in checks if one.job or not point.items() <= dict(one).items()]
                checks.append(Check(**point, found=state))
            releases.append(release)
            wanted += [(len(releases) - 1, state)] if "state" in cells else []
        changed = settings().replace(preserves={"past_releases": releases, "checks": checks})
        if any(land_of(changed).release_states[row] != state for row, state in wanted):
            raise InputError("That release's state comes from its latest check. Change or delete the check below.")
        workspace().adopt(changed)

    columns = {
        "where": _Text("Where", disabled=True),
        "beetles": _Number("Beetles", format="%,.0f", min_value=0, help="How many were released, if you know."),
        "state": _Choice("State", options=[*STATES.values()], required=True, help="It is that of its latest check."),
    }
    editor("past_releases", table, columns | _PLACE, save)
    if given.checks:
        st.markdown("**Checks**")
        _searches(land, "checks", "The beetles")
