"""Preserves and stands, as tables that people edit."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from biocontrol import clock
from biocontrol.dashboard.workspace import action, workspace
from biocontrol.errors import InputError
from biocontrol.scenarios import editing
from biocontrol.scenarios.facts import FACTS
from biocontrol.scenarios.preserves import Place
from biocontrol.scenarios.scenario import Scenario
from biocontrol.territories.preserves.land import Land
from biocontrol.territories.preserves.stands import stand_names

RULES = {"required": "Require", "forbidden": "Forbid"}
_Number, _Choice, _Text = st.column_config.NumberColumn, st.column_config.SelectboxColumn, st.column_config.TextColumn
_FACTS = {key: fact for key, fact in FACTS.items() if fact.kind != "acres"}
"""Areas have columns of their own, since they are in the user's units and may come from an outline."""
Edits = dict[int, dict[str, Any]]
"""The changed cells of each row that stays."""


def settings() -> Scenario:
    """Return the visitor's settings for preserves, even while those for another kind of land are in use.

    Looking at the Preserves page leaves those in use. Changing anything on it switches to the preserves.
    """
    return workspace().on("preserves")


def fact_column(key: str) -> Any:
    """Return the column in which a fact of a preserve or a stand is typed."""
    fact = FACTS[key]
    if fact.kind == "words":
        return st.column_config.MultiselectColumn(fact.label, options=fact.words, help=fact.help)
    if fact.kind == "word":
        return _Choice(fact.label, options=fact.words, help=fact.help)
    shown = {"year": "%d", "priority": "%g"}.get(fact.kind, "%,.0f")
    return _Number(fact.label, format=shown, min_value=0, step=1 if fact.kind == "year" else None, help=fact.help)


def editor(name: str, table: pd.DataFrame, columns: dict[str, Any], save: Callable[[Edits], None]) -> None:
    """Show an editable table, and pass its changes to `save`. The widget then starts anew from the scenario."""
    key = f"{name} table {st.session_state.get('table edits', 0)}"

    @action
    def changed() -> None:
        edits = st.session_state[key]
        st.session_state["table edits"] = st.session_state.get("table edits", 0) + 1
        save({row: edits["edited_rows"].get(row, {}) for row in range(len(table)) if row not in edits["deleted_rows"]})

    st.data_editor(
        table,
        key=key,
        on_change=changed,
        column_config=columns,
        num_rows="delete",
        hide_index=True,
        placeholder="",
        height="content" if len(table) <= 12 else 460,
        alt=f"Your {name.replace('_', ' ')}",
    )
    st.caption("Type in a cell to change it. To delete a row, tick its left edge and press Delete.")


def _facts(places: Sequence[Place]) -> dict[str, pd.Series]:
    def column(key: str, kind: str) -> pd.Series:
        cells = [list(cell) if kind == "words" else cell for cell in (getattr(place, key) for place in places)]
        return pd.Series(cells, dtype={"word": object, "words": object, "year": "Int64"}.get(kind, float))

    return {key: column(key, fact.kind) for key, fact in _FACTS.items()}


def _fact_columns() -> dict[str, Any]:
    return {key: fact_column(key) for key in _FACTS}


def _edited(place: Place, name: str, cells: dict[str, Any], land: Land) -> dict[str, Any]:
    """Return a preserve or a stand with its changed cells, which are in the user's units.

    Once a year is closed, a first count or health is dated today, since it would otherwise be of the first closed year.
    """
    per_acre = land.scenario.units.per_acre
    if land.given.history and place.counted is None and any(cells.get(key) is not None for key in ("trees", "health")):
        cells = {"counted": min(clock.today().year, land.today)} | cells
    if "acres" in cells and not place.is_point:
        raise InputError(f"The size of {name} comes from its outline. Change it in your map file.")
    areas = {key: cells[key] / per_acre for key in ("acres", "hemlock_acres") if cells.get(key)}
    return dict(place) | cells | areas | {"name": (cells.get("name", place.name) or "").strip()}


def land_table(land: Land) -> None:
    given, known, units = land.given, land.preserves, land.scenario.units
    rules = {name: word for key, word in RULES.items() for name in getattr(given, key)}
    stated = np.array([one.hemlock_acres for one in given.land], float)
    table = pd.DataFrame(
        {
            "name": known["name"],
            "acres": known["acres"] * units.per_acre,
            "hemlock_acres": known["hemlock_acres"].where(known["mapped"] | np.isnan(stated), stated) * units.per_acre,
            "estimated": [
                ", ".join(["size"] * size + ["hemlock"] * hemlock)
                for size, hemlock in zip(known["unsized"], known["estimated"], strict=True)
            ],
            **_facts(given.land),
            "rule": pd.Series([rules.get(preserve.name) for preserve in given.land], dtype=object),
        }
    )

    def save(rows: Edits) -> None:
        preserves, chosen = [], []
        for row, cells in rows.items():
            preserve, cells = given.land[row], dict(cells)
            if cells.get("hemlock_acres") is not None and known["mapped"][row]:
                raise InputError(f"The hemlock of {preserve.name} comes from its stands. Change it under Stands.")
            chosen.append(cells.pop("rule", rules.get(preserve.name)))
            preserves.append(_edited(preserve, preserve.name, cells, land))
        named = {
            key: [one["name"] for one, rule in zip(preserves, chosen, strict=True) if rule == word]
            for key, word in RULES.items()
        }
        workspace().adopt(editing.with_land(settings(), preserves, **named))

    hemlock_help = f"The {units.area} of forest with hemlock. Empty it for our estimate."
    columns = {
        "name": _Text("Preserve", required=True, max_chars=80),
        "acres": _Number(
            units.area.capitalize(), format="%,.0f", min_value=0.01, help="Of a point. An outline has its own."
        ),
        "hemlock_acres": _Number("Hemlock", format="%,.0f", min_value=0, help=hemlock_help),
        "estimated": _Text("Estimated", disabled=True, help="Type your own figure over any of these."),
        "rule": _Choice("Rule", options=list(RULES.values()), help="Require a release there, or forbid any work."),
    }
    editor("preserves", table, columns | _fact_columns(), save)


def stand_table(land: Land) -> None:
    """List the stands that have hemlock. What is left empty comes from the stand's preserve."""
    given, names, units = land.given, stand_names(land.given), land.scenario.units
    if not names:
        return
    numbers, pieces = list(names), land.stands.groupby(land.stand_shapes.source)
    homes = pieces["preserve"].first().map(land.preserves["name"]).reindex(numbers)
    drawn = pieces["hemlock_acres"].sum().reindex(numbers)
    acres = [given.stands[number].acres or drawn[number] for number in numbers]
    table = pd.DataFrame(
        {
            "name": list(names.values()),
            "home": homes.fillna("(none)").to_numpy(),
            "acres": np.array(acres, float) * units.per_acre,
            **_facts([given.stands[number] for number in numbers]),
        }
    )

    def save(rows: Edits) -> None:
        stands: dict[int, Any] = dict(enumerate(given.stands))
        for row, number in enumerate(numbers):
            if row not in rows:  # A shape of a map of forest types still says where there is no hemlock.
                stands[number] = dict(stands[number]) | {"hemlock": False} if stands[number].type else None
            elif rows[row]:
                stands[number] = _edited(stands[number], names[number], rows[row], land)
        workspace().adopt(editing.with_stands(settings(), filter(None, stands.values())))

    columns = {
        "name": _Text("Stand", max_chars=80),
        "home": _Text("Preserve", disabled=True),
        "acres": _Number(units.area.capitalize(), format="%,.1f", min_value=0.01, help="Type it for a clicked stand."),
    }
    editor("stands", table, columns | _fact_columns(), save)
