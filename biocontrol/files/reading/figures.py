"""What a row can say of a preserve and of a stand alike: its shape, its size, and each of `FACTS`."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from itertools import compress

import numpy as np

from biocontrol.files.reading import cells, measures, outlines, shape_limits
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.columns import spellings, whole_key
from biocontrol.files.reading.ledger import Fault, Ledger
from biocontrol.files.reading.points import NO_POINT, read_points, reject_slips
from biocontrol.files.reading.ranks import ranked, ranked_role
from biocontrol.files.reading.roles import meanings_in
from biocontrol.files.reading.table import Column, listed, quoted
from biocontrol.scenarios.facts import FACTS, Kind

FIGURE_ROLES = ("acres", *FACTS, "rank", "has_hemlock")
OPEN_LINE = Fault("a line that does not close", "Draw it as a polygon, or give a point and its acres.", True)
ACRES_TOLERANCE = 0.2

_MOST_NAMED = 6
_MOST_SKIPPED_NAMED = 30
_MOST_ACRES = 1e7
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")

Figures = dict[str, np.ndarray]
"""One entry for every row of a table, by role. `shape` holds shapely shapes, and `acres` is also that of an outline."""


def texts_of(ledger: Ledger, role: str) -> np.ndarray:
    """Return each row's text for a role, on one line."""
    column = ledger.table.column(role)
    return cells.each(column.cells, lambda text: " ".join(_CONTROL.sub(" ", cells.unescaped(text)).split()), object)


def row_names(ledger: Ledger) -> np.ndarray:
    """Return names such as "row 5", for rows that have no others."""
    return np.array([f"{ledger.table.row_word} {row}" for row in ledger.table.rows], dtype=object)


def read_figures(ledger: Ledger, names: np.ndarray) -> Figures:
    """Read the shapes and figures. Doubts call the rows by `names`, and so does a list of those that are skipped."""
    shapes = _shapes(ledger, names)
    acres = _acres(ledger, names, outlines.acres_of(shapes))
    readers = _READERS | {"acres": partial(_share_of, acres)}
    facts = {key: readers[fact.kind](ledger, names, key) for key, fact in FACTS.items()}
    return {"shape": shapes, "acres": acres} | facts


def as_fields(figures: Figures) -> tuple[Figures, Figures]:
    """Return the figures as a scenario holds them, and what a preview shows in place of some of them."""
    import shapely

    shapes, acres = figures["shape"], figures["acres"]
    outlined = shapely.get_dimensions(shapes) == 2
    fields = figures | {
        "shape": shapely.to_wkt(shapes, rounding_precision=outlines.DECIMALS, output_dimension=2),
        "acres": np.where(outlined, np.nan, acres),
        **{key: cells.whole(figures[key]) for key, fact in FACTS.items() if fact.kind == "year"},
    }
    shown = {"shape": np.where(outlined, "outline", "point"), "acres": np.where(outlined, acres.round(1), acres)}
    for key in (key for key, fact in FACTS.items() if fact.kind == "words"):
        shown[key] = np.array([", ".join(words) or None for words in figures[key]], dtype=object)
    return fields, shown


def doubt_about(ledger: Ledger, names: np.ndarray, rows: np.ndarray, what: str) -> None:
    """Add a doubt that names the live rows among those marked in bool[rows]."""
    if (rows := rows & ledger.live).any():
        ledger.doubts.append(f"{what}: {_some_of(names[rows], _MOST_NAMED)}.")


def _some_of(names: np.ndarray, most: int) -> str:
    different = list(dict.fromkeys(names))
    return listed(different[:most], most) + (f" and {len(different) - most:,} more" if len(different) > most else "")


def counts_of(ledger: Ledger, names: np.ndarray, role: str) -> np.ndarray:
    """Return each row's number of trees or beetles, or NaN."""
    column = ledger.table.column(role)
    counts = cells.each(column.cells, cells.count)
    counts[(counts > 0) & (counts < 1)] = np.nan  # It is a share.
    _unread(ledger, names, column, np.isnan(counts))
    return counts


def _shapes(ledger: Ledger, names: np.ndarray) -> np.ndarray:
    """Return a valid outline or a point for each row that has one, and skip the others."""
    import shapely

    wanted = ledger.live | ledger.rejected
    points = read_points(ledger, ledger.live, check=lambda shapes: shape_limits.check_drawn(ledger.table, shapes))
    ledger.reject(~points.given, NO_POINT)
    reject_slips(ledger, points)
    shapes = shapely.points(points.lon, points.lat)
    shapes[~ledger.live] = None
    drawn = ledger.live & shapely.is_geometry(points.shapes)
    shapes[drawn] = points.shapes[drawn]
    before = shapely.get_num_coordinates(shapes)
    shapes, simplified = outlines.simplified(shapes)
    shape_limits.check_simplified(ledger.table, shapes)
    shapes, changes = outlines.all_tidied(shapes, points.repaired)
    ledger.reject(shapely.is_missing(shapes), OPEN_LINE)
    for reason, rows in ledger.skipped_among(wanted).items():
        ledger.doubts.append(f"Skipped ({reason}): {_some_of(names[rows], _MOST_SKIPPED_NAMED)}.")
    for change, rows in changes.items():
        doubt_about(ledger, names, rows, change)
    if (simplified := simplified & ledger.live).any():
        after = shapely.get_num_coordinates(shapes[simplified]).sum()
        ledger.remarks.append(
            f"Very fine outlines were simplified from {before[simplified].sum():,} corners to {after:,}, which moves "
            "no edge by more than about a metre."
        )
    ledger.show(*shapely.bounds(shapely.point_on_surface(shapes)).T[:2])
    return shapes


def _unread(ledger: Ledger, names: np.ndarray, column: Column, rows: np.ndarray) -> None:
    rows = rows & ledger.live & ~cells.each(column.cells, say.is_blank, bool)
    values = listed(list(dict.fromkeys(column.cells[rows])), 5)
    doubt_about(
        ledger, names, rows, f"In column {quoted(column.header)}, {values} was not understood and is left empty for"
    )


def _area_column(ledger: Ledger, names: np.ndarray, role: str) -> tuple[Column, np.ndarray, np.ndarray]:
    """Return the column, its acres (or percents), and their units as stated."""
    column = ledger.table.column(role)
    amounts, units = measures.acres(ledger.table, column)
    amounts[~np.isfinite(amounts) | (amounts < 0)] = np.nan
    _unread(ledger, names, column, np.isnan(amounts))
    for unit in sorted(set(units[np.isfinite(amounts)]) - {"", "acres"}):
        ledger.notes.append(f"Column {quoted(column.header)} was converted from {unit} to acres.")
    return column, amounts, units


def _acres(ledger: Ledger, names: np.ndarray, drawn: np.ndarray) -> np.ndarray:
    column, acres, units = _area_column(ledger, names, "acres")
    acres[(acres == 0) | (acres > _MOST_ACRES) | (units == measures.PERCENT)] = np.nan
    outlined = drawn > 0
    doubt_about(ledger, names, ~outlined & np.isnan(acres), "Points with no acres, whose size must be estimated")
    differs = np.flatnonzero(ledger.live & outlined & (np.abs(acres - drawn) > ACRES_TOLERANCE * drawn))
    if differs.size:
        cases = [f"{quoted(names[at])} ({acres[at]:,.1f} stated, {drawn[at]:,.1f} drawn)" for at in differs[:4]]
        more = f" and {differs.size - 4:,} more" if differs.size > 4 else ""
        ledger.doubts.append(
            f"The acres in column {quoted(column.header)} differ from the outline's by over {ACRES_TOLERANCE:.0%}, "
            f"and the outline counts: {', '.join(cases)}{more}."
        )
    return np.where(outlined, drawn, acres)


def _share_of(land_acres: np.ndarray, ledger: Ledger, names: np.ndarray, role: str) -> np.ndarray:
    """Return the acres of a part of each row's land, which may be given as a percent."""
    column, amounts, units = _area_column(ledger, names, role)
    stated = ledger.live & np.isfinite(amounts)
    percent = stated & (units == measures.PERCENT)
    if measures.holds_fractions(column):
        amounts[percent & ~cells.each(column.cells, lambda text: "%" in text, bool)] *= 100
        ledger.doubts.append(f"No number in column {quoted(column.header)} is over 1, so 1 was taken as 100%.")
    doubt_about(ledger, names, percent & np.isnan(land_acres), "A percent cannot be used without the acres of")
    return np.where(percent, amounts / 100 * land_acres, amounts)


def _priorities(ledger: Ledger, names: np.ndarray, role: str) -> np.ndarray:
    values, unread = ranked(ledger, role)
    column = ledger.table.column(ranked_role(ledger.table, role))
    _unread(ledger, names, column, unread | (values < 0))
    given = np.where(ledger.live & (values >= 0), values, np.nan)
    # A suggestion says this of any other header.
    if whole_key(column.header) == role and len(set(given[np.isfinite(given)])) > 1:
        ledger.remarks.append(
            f"In column {quoted(column.header)}, {quoted(column.cells[np.nanargmax(given)])} counts most."
        )
    return np.where(values < 0, np.nan, values)


def word_of(ledger: Ledger, names: np.ndarray, role: str) -> np.ndarray:
    """Return each row's meaning in a role that has words, or None."""
    column = ledger.table.column(role)
    said = meanings_in(ledger.table, role, column)
    _unread(ledger, names, column, ~said.astype(bool))
    said[said == say.UNKNOWN] = None
    return said


def _lists(ledger: Ledger, names: np.ndarray, role: str) -> np.ndarray:
    """Return a tuple of words for each row, from a column that lists them and from a column of yes or no for each."""
    offered = FACTS[role].words
    said = np.zeros((len(ledger.table), len(offered)), dtype=bool)
    for column in ledger.table.all_for(role):
        asked = tuple(word for word in offered if whole_key(column.header) in spellings(word))
        found = {
            text: asked if asked and say.yes_or_no(text) == say.YES else say.listed_words(offered, text)
            for text in set(column.cells)
        }
        said |= np.array([[word in (found[text] or ()) for word in offered] for text in column.cells])
        _unread(ledger, names, column, np.array([found[text] is None for text in column.cells]))
    return np.fromiter((tuple(compress(offered, row)) for row in said), dtype=object, count=len(said))


def _years(ledger: Ledger, names: np.ndarray, role: str) -> np.ndarray:
    """Return the last year that each row gives, or NaN."""
    column = ledger.table.column(role)
    years = cells.each(column.cells, lambda text: cells.latest_year(text, ledger.table.dates_from_1904))
    years[years <= cells.FIRST_YEAR] = np.nan
    never = cells.each(column.cells, lambda text: say.yes_or_no(text) == say.NO, bool)
    _unread(ledger, names, column, np.isnan(years) & ~never)
    return years


_READERS: dict[Kind, Callable[[Ledger, np.ndarray, str], np.ndarray]] = {
    "trees": counts_of,
    "year": _years,
    "priority": _priorities,
    "word": word_of,
    "words": _lists,
}
