"""Where the hemlock is: a map of hemlock stands, a map of forest types, or points with acres."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from biocontrol.files.reading import cells
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.choices import Choices
from biocontrol.files.reading.columns import known_headers, whole_key
from biocontrol.files.reading.figures import (
    FIGURE_ROLES,
    as_fields,
    doubt_about,
    read_figures,
    row_names,
    texts_of,
    word_of,
)
from biocontrol.files.reading.forest_types import names_hemlock, type_column
from biocontrol.files.reading.ledger import Ledger, Reading, not_empty
from biocontrol.files.reading.opening import Need, opened
from biocontrol.files.reading.points import lacks_points
from biocontrol.files.reading.roles import POINT_ROLES, meanings_in
from biocontrol.files.reading.table import Table, listed, quoted
from biocontrol.files.reading.upload import Upload
from biocontrol.scenarios.stand_land import ASSUMED_STAND_ACRES

_TYPES_NAMED = 8


def read_stands(upload: Upload, *, choices: Choices | None = None) -> Reading[tuple[dict[str, Any], ...]]:
    """Read every shape, with or without hemlock. Each has a preserve's fields, and `type`, `hemlock` and `preserve`."""
    with opened(upload, _NEED, choices) as file:
        return file.described(not_empty(_read(Ledger(file.table)), upload.name, "stand"))


def _read(ledger: Ledger) -> Reading[tuple[dict[str, Any], ...]]:
    table = ledger.table
    names, column = texts_of(ledger, "name"), table.column("type")
    labels = np.where(names == "", row_names(ledger), names)
    first = len(ledger.doubts)
    figures = read_figures(ledger, labels)
    acres = np.where(ledger.live, np.nan_to_num(figures["acres"], nan=ASSUMED_STAND_ACRES), 0)
    answers = word_of(ledger, labels, "has_hemlock")
    answered = (answers == say.HEMLOCK) | (answers == say.NO_HEMLOCK)
    if column.filled.any():
        hemlock = np.where(answered, answers, meanings_in(table, "type", column)) == say.HEMLOCK
        if _has_own_header(table, "has_hemlock"):  # In our workbook, a stand has hemlock unless its row denies it.
            hemlock |= ~answered & ~column.filled
        statement = _about_types(ledger, hemlock, acres)
        sure = bool(table.meanings.get("type")) or bool(hemlock.any())
        unused = ~hemlock & (figures["hemlock_acres"] > 0)
        doubt_about(ledger, labels, unused, "Acres of hemlock are not used where the type counts as having none")
    else:
        hemlock = np.where(answered, answers == say.HEMLOCK, figures["hemlock_acres"] != 0)
        statement = (
            f"No column gives a forest type, so every shape counts as hemlock"
            f"{'' if hemlock.all() else ', unless its row denies it'}: {_acres(acres[hemlock].sum())} acres."
        )
        # Nobody makes a map of all vegetation from points, or gives each shape its hemlock and no type.
        sure = "type" in table.chosen or table.has("hemlock_acres") or table.has("has_hemlock")
        sure = sure or not _any_outline(figures["shape"])
        statement += "" if sure else " If the map also shows other land, choose the column of its types."
    if sure and ledger.live.any():
        ledger.remarks.insert(0, statement)
    elif ledger.live.any():
        ledger.doubts.insert(first, statement)
    fields, shown = as_fields(figures)
    own = {"name": names, "preserve": texts_of(ledger, "preserve"), "type": column.cells, "hemlock": hemlock}
    blank = {key: cells.each(own[key], lambda text: text or None, object) for key in ("name", "preserve", "type")}
    return ledger.records(own | fields, shown | blank | {"hemlock": np.where(hemlock, "yes", "no")})


def _has_own_header(table: Table, role: str) -> bool:
    return any(whole_key(column.header) in known_headers(role) for column in table.columns_for(role))


def _any_outline(shapes: np.ndarray) -> bool:
    import shapely

    return bool((shapely.get_dimensions(shapes) == 2).any())


def _about_types(ledger: Ledger, hemlock: np.ndarray, acres: np.ndarray) -> str:
    """Return a sentence that says which types, and how many acres, count as hemlock."""
    column = ledger.table.column("type")
    sizes: Counter[str] = Counter()
    for at in np.flatnonzero(hemlock & ledger.live):
        sizes[column.cells[at]] += acres[at]
    if not sizes:
        types = [text for text, _ in Counter(column.cells[ledger.live & column.filled].tolist()).most_common()]
        return (
            f"None of the types in {quoted(column.header)} ({listed(types, 5)}) counts as hemlock. "
            "Tick the types that hold it (in "
            f'a scenario file, meanings = {{ type = {{ {quoted(next(iter(types), ""))} = "hemlock" }} }}). If every '
            "shape is hemlock, choose no column for the type."
        )
    named = [
        f"{quoted(text) if text else 'no type'} ({_acres(size)})" for text, size in sizes.most_common(_TYPES_NAMED)
    ]
    more = f" and {len(sizes) - len(named):,} more" if len(sizes) > len(named) else ""
    return f"{_acres(sizes.total())} of {_acres(acres.sum())} acres count as hemlock: {', '.join(named)}{more}."


def _acres(acres: float) -> str:
    return f"{acres:,.0f}" if acres >= 100 else f"{acres:.1f}".removesuffix(".0")


def _settle(table: Table) -> Table:
    """Find the column of types. It is not also the name of a stand."""
    if "type" not in table.chosen and not _has_own_header(table, "type"):
        found = type_column(table)
        table = table.with_role("type", *([found] if found else []))
    if "name" in table.chosen:
        return table
    taken = table.columns_for("type")
    return table.with_role("name", *(column for column in table.columns_for("name") if column not in taken))


def _suits(table: Table) -> bool:
    titled = any(word in cells.loose(table.part).rpartition("/")[2] for word in ("stand", "hemlock", "forest", "veg"))
    return titled or names_hemlock(table.column("type"))


_NEED = Need(
    (*POINT_ROLES, "type", "preserve", "name", *FIGURE_ROLES),
    lacks_points,
    prefer=("stands",),
    every_column=True,
    settle=_settle,
    suits=_suits,
)
