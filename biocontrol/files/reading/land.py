"""A file that is given as preserves, and may turn out to be a stand map."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from biocontrol.files.reading import preserves
from biocontrol.files.reading.choices import Choices
from biocontrol.files.reading.forest_types import is_stand_map, type_column
from biocontrol.files.reading.ledger import Reading
from biocontrol.files.reading.opening import opened
from biocontrol.files.reading.outlines import acres_of
from biocontrol.files.reading.stands import read_stands
from biocontrol.files.reading.table import Table, listed
from biocontrol.files.reading.upload import Upload

_RECOGNISED = (
    "This looks like a map of forest types, not a list of preserves, so it is used as stands. To read its rows as "
    'preserves, choose no column for the forest type (in a scenario file, columns = { type = "" }).'
)


def read_land(upload: Upload, *, choices: Choices | None = None) -> Reading[tuple[dict[str, Any], ...]]:
    """Read preserves, or stands if a column gives forest types. `holds_stands` tells which the value is."""
    choices = choices or Choices()
    columns = dict(choices.columns)
    of_preserves = choices.replace(
        columns={role: its for role, its in columns.items() if role != "preserve"},
        meanings={role: its for role, its in choices.meanings if role != "preserve"},
    )
    with opened(upload, _NEED, of_preserves) as file:
        if not file.table.has("type"):
            return _with_hint(file.described(preserves.read_table(file.table, choices)), choices)
    found = read_stands(upload, choices=choices)
    return found if "type" in columns else found.doubting(_RECOGNISED)


def holds_stands(value: Sequence[Mapping[str, Any]]) -> bool:
    return bool(value) and "hemlock" in value[0]


def acres_in(value: Sequence[Mapping[str, Any]]) -> list[float]:
    """Return the size of each preserve or stand that was read. It is 0 for a point with no acres."""
    import shapely

    drawn = acres_of(shapely.from_wkt([row["shape"] for row in value]))
    return [row["acres"] or acres for row, acres in zip(value, drawn.tolist(), strict=True)]


def _with_hint(found: Reading[Any], choices: Choices) -> Reading[Any]:
    unread = [title for title in found.layout.sheets if title not in found.layout.sheets_read and not choices.sheet]
    if maps := [title for title in unread if re.search("(?i)(stand|forest|veg|cover|hemlock)[^/]*$", title)]:
        return found.doubting(f"If {listed(maps)} maps the hemlock, add this file again as stands.")
    return found


def _settle(table: Table) -> Table:
    table = preserves.NEED.settle(table)
    if "type" in table.chosen:
        return table
    types = type_column(table)
    return table.with_role("type", *([types] if types and is_stand_map(table, types) else []))


_NEED = replace(
    preserves.NEED,
    roles=(*preserves.NEED.roles, "type"),
    settle=_settle,
    suits=lambda table: not table.has("type") and preserves.NEED.suits(table),
)
