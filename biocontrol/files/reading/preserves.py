"""A land trust's preserves: outlines, or points with acres, in one row or several for each."""

from __future__ import annotations

import re
from pathlib import PurePath
from typing import Any

import numpy as np

from biocontrol.errors import InputError
from biocontrol.files.reading import parcels
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.choices import Choices
from biocontrol.files.reading.column_guess import NOT_A_NAME, WHOLE_PRESERVE, spare_columns
from biocontrol.files.reading.columns import FOLDER, says
from biocontrol.files.reading.figures import (
    FIGURE_ROLES,
    as_fields,
    doubt_about,
    read_figures,
    texts_of,
    word_of,
)
from biocontrol.files.reading.ledger import Ledger, Reading, not_empty
from biocontrol.files.reading.opening import Need, opened
from biocontrol.files.reading.points import lacks_points
from biocontrol.files.reading.roles import POINT_ROLES
from biocontrol.files.reading.shape_limits import MOST_PARTS_IN_A_PRESERVE
from biocontrol.files.reading.table import Table, listed, quoted
from biocontrol.files.reading.upload import Upload
from biocontrol.scenarios.preserves import MOST_PRESERVES

_OWNER = re.compile(
    r"\b(trust|conservancy|inc|llc|society|association|foundation|(state|town|city) of)\b", re.IGNORECASE
)


def read_preserves(upload: Upload, *, choices: Choices | None = None) -> Reading[tuple[dict[str, Any], ...]]:
    """Read each preserve's `name`, `shape` (WKT), `acres`, and each of `FACTS`, such as `trees` and `health`.

    What the file does not say is None, and so are the `acres` of an outline, which has its own area. `values` is a
    tuple, which may be empty.
    """
    with opened(upload, NEED, choices) as file:
        return file.described(read_table(file.table, choices or Choices()))


def read_table(table: Table, choices: Choices) -> Reading[tuple[dict[str, Any], ...]]:
    """Read the preserves of a table that is already open."""
    ledger = Ledger(table)
    _skip_other_folders(ledger)
    given = texts_of(ledger, "name")
    if len(given) == 1 and not given[0]:
        given[0] = " ".join(PurePath(table.file_name).stem.replace("_", " ").split())
        ledger.remarks.append(f"The preserve has no name, so it takes the file's: {quoted(given[0])}.")
    labels = np.array([name or f"Preserve {number}" for number, name in enumerate(given, 1)], dtype=object)
    figures = read_figures(ledger, labels)
    figures["hemlock_acres"][word_of(ledger, labels, "has_hemlock") == say.NO_HEMLOCK] = 0
    first = ledger.live if choices.keep_apart else parcels.joined(ledger, given, figures)
    names = _unique(labels, given, first)
    _check_limits(table, names[first], figures["shape"][first])
    doubt_about(ledger, names, given == "", "Preserves with no name were numbered")
    if not choices.keep_apart:
        doubt_about(ledger, names, (given != "") & (names != given), "Preserves of one name were kept apart")
    _fill_priorities(ledger, names, figures["priority"], first)
    fields, shown = as_fields(figures)
    return not_empty(ledger.records({"name": names} | fields, shown, first), table.file_name, "preserve")


def _skip_other_folders(ledger: Ledger) -> None:
    """Beside outlines, skip the folders of a KML file that hold only pins and paths with no acres, such as parking."""
    import shapely

    table = ledger.table
    folders = next((column.cells for column in table.columns if column.header == FOLDER), None)
    if folders is None or table.geometry is None:
        return
    outlined = shapely.get_dimensions(table.geometry) == 2
    if outlined.any():
        with_land = set(folders[outlined | table.column("acres").filled])
        for folder in dict.fromkeys(folder for folder in folders if folder not in with_land):
            ledger.skip(folders == folder, f"in the folder {quoted(folder)}, which has no outlines")


def _fill_priorities(ledger: Ledger, names: np.ndarray, priorities: np.ndarray, rows: np.ndarray) -> None:
    """Fill in the missing priorities with the file's lowest, if that is below 1. Otherwise they count as 1."""
    missing, given = rows & np.isnan(priorities), priorities[rows & (priorities > 0)]
    if not (missing.any() and given.size):
        return
    if given.min() < 1:
        priorities[missing] = given.min()
        doubt_about(ledger, names, missing, f"A missing priority counts as the lowest given, {given.min():g}, for")
    else:
        ledger.remarks.append(f"A missing priority counts as 1: {listed(names[missing].tolist(), 6)}.")


def _unique(labels: np.ndarray, given: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Number the marked rows whose label is taken. A name that was given goes before one that we made."""
    names = labels.copy()
    reserved = {name.casefold() for name in given[rows]}
    copies: dict[str, int] = {}
    for at in sorted(np.flatnonzero(rows), key=lambda at: not given[at]):
        key = labels[at].casefold()
        while key in copies and names[at].casefold() in reserved:
            copies[key] += 1
            names[at] = f"{labels[at]} ({copies[key]})"
        copies.setdefault(key, 1)
        reserved.add(names[at].casefold())
    return names


def _check_limits(table: Table, names: np.ndarray, shapes: np.ndarray) -> None:
    import shapely

    if len(names) > MOST_PRESERVES:
        raise InputError(
            f"{table.name} has {len(names):,} preserves, and the limit is {MOST_PRESERVES:,}. Leave some out, or "
            "choose the column that names the preserve of each parcel."
        )
    parts = shapely.get_num_geometries(shapes)
    if parts.max(initial=0) > MOST_PARTS_IN_A_PRESERVE:
        raise InputError(
            f"{table.name}: {quoted(names[parts.argmax()])} has {parts.max():,} separate parts, and the limit is "
            f"{MOST_PARTS_IN_A_PRESERVE:,}. Drop the smallest in your GIS. If they are stands, add the file as stands."
        )


def _settle(table: Table) -> Table:
    """Correct the guess at the column of names, where that column has the same text on every row.

    An owner's name is not used as a name. Parcels that all bear one preserve's name keep it.
    """
    if "name" in table.chosen or not table.has("name"):
        return table
    column = table.columns_for("name")[0]
    if len(column.commonest) != 1 or column.filled.sum() < 2:
        return table
    (name,) = column.commonest
    is_owner = bool(_OWNER.search(name)) and not re.search(r"(?i)(preserve|forest|woods|sanctuary|reserve)$", name)
    if not is_owner and says(column.header, WHOLE_PRESERVE):
        return table
    wanted = f"{WHOLE_PRESERVE}|name|tract|parcel" if is_owner else WHOLE_PRESERVE
    better = [
        other
        for other in spare_columns(table, table.roles)
        if says(other.header, wanted)
        and not says(other.header, NOT_A_NAME)
        and len(other.commonest) > 1
        and other.mostly(lambda text: any(map(str.isalpha, text)))
    ]
    better.sort(key=lambda other: not says(other.header, WHOLE_PRESERVE))
    return table.with_role("name", *better[:1]) if better or is_owner else table


def _has_sizes(table: Table) -> bool:
    """Say whether a layer tells how large its places are, as the gates and car parks beside the outlines do not."""
    import shapely

    return table.geometry is None or table.has("acres") or bool((shapely.get_dimensions(table.geometry) > 0).any())


NEED = Need(
    (*POINT_ROLES, "name", *FIGURE_ROLES),
    lacks_points,
    prefer=("preserves",),
    every_column=True,
    settle=_settle,
    suits=_has_sizes,
)
