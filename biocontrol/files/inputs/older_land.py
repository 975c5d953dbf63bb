"""The preserves of a scenario file of format 1 or 2, in whose time each row was a preserve with a name of its own."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from biocontrol.errors import InputError
from biocontrol.files.reading import Choices, Reading, Upload, read_preserves
from biocontrol.files.reading.columns import column_key
from biocontrol.files.reading.land import holds_stands, read_land

_AS_THEN = (
    "Each row is a preserve of its own, since the scenario is in an older format. To join rows of one name, skip pins "
    "and recognise a stand map, write format = 3 or later."
)
_NAMING = re.compile("(preserve|property|tract|unit|site|parcel)(name|na)?|label|title")
_FIRST = "Preserve 1"


def read_older_land(upload: Upload, choices: Choices, named: Collection[str]) -> Reading[Any]:
    """Read each row as a preserve, if today's reading would lose something that the scenario may rest on.

    That is a point, on which a plan may release, or a preserve that is `named`. Otherwise the file is read as today,
    since later releases have joined its parcels and known it for a stand map too.
    """
    now = read_land(upload, choices=choices)
    try:
        then = _row_by_row(upload, choices)
    except InputError:
        return now
    # A lone preserve with no name was numbered, and did not take the name of its file.
    if len(then.value) == 1 and _FIRST in named:
        then = replace(then, value=(then.value[0] | {"name": _FIRST},))
    if now.value == then.value:
        return now
    loses_names = bool(set(named) - _names(now)) and set(named) <= _names(then)
    loses_points = not holds_stands(now.value) and _points(then) > _points(now)
    return then.doubting(_AS_THEN) if loses_names or loses_points else now


def _row_by_row(upload: Upload, choices: Choices) -> Reading[Any]:
    """Read a preserve from each row. A column such as "Tract" names them even if it holds only numbers."""
    found = read_preserves(upload, choices=(choices := choices.replace(keep_apart=True)))
    name = found.layout.role("name")
    numbers = [header for header in found.layout.unused if _NAMING.fullmatch(column_key(header))]
    if name.header or name.chosen or not numbers:
        return found
    return read_preserves(upload, choices=choices.with_column("name", numbers[0]))


def _names(found: Reading[Any]) -> set[str]:
    return set() if holds_stands(found.value) else {row["name"] for row in found.value}


def _points(found: Reading[Any]) -> int:
    return sum(row["shape"].startswith("POINT") for row in found.value)
