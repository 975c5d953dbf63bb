"""Columns of areas and lengths, in the unit that the header or the cell names."""

import re
from collections.abc import Callable
from math import isfinite

import numpy as np

from biocontrol.files.reading import cells
from biocontrol.files.reading.columns import words
from biocontrol.files.reading.outlines import SQUARE_METRES_PER_ACRE
from biocontrol.files.reading.table import Column, Table

PERCENT = "percent"
# A unit, how it is written, and its size. Shapefiles cut names to ten letters, as in hemlock_pe.
Units = dict[str, tuple[str, float]]
ACRES: Units = {
    "acres": (r"ac|acr|\w*acres?|acreage", 1.0),
    "hectares": (r"ha|hec|hect\w*|(?<=hemlock )he|areaha", 10_000 / SQUARE_METRES_PER_ACRE),
    "square kilometres": (r"km ?2|sq(uare)? ?(km|kilomet\w+)", 1e6 / SQUARE_METRES_PER_ACRE),
    "square metres": (r"m ?2|sq(uare)? ?(m|met\w+)", 1 / SQUARE_METRES_PER_ACRE),
    "square feet": (r"ft ?2|sq(uare)? ?(ft|feet)", 1 / 43_560),
    "square miles": (r"mi ?2|sq(uare)? ?(mi|miles?)", 640.0),
    PERCENT: (r"pct|pc|pe|perc\w*|share|cover|fraction|proportion", 1.0),
}
KILOMETRES: Units = {
    "kilometres": (r"km|kilomet\w+", 1.0),
    "metres": (r"m|met(er|re)s?", 0.001),
    "feet": (r"ft|feet", 0.0003048),
    "miles": (r"mi|miles?", 1.609344),
}
_ROUGHLY = re.compile(r"(?i) (approx\w*|est(imated)?|total|more or less|of hemlock)\.?$")
_WITH_UNIT = re.compile(r"[~±]?\s*(.*?\d)\s*(%|[^\W\d][\w .]*)")


def unit_in(text: str, units: Units, find: Callable[[str, str], object] = re.search) -> str:
    """Return the unit that a header names, or "". With `re.fullmatch`, the text must be nothing but the unit."""
    spelled = " ".join(words(text.replace("%", " pct ")))
    return next((unit for unit, (pattern, _) in units.items() if find(rf"\b({pattern})\b", spelled)), "")


def is_area(text: str) -> bool:
    """Say whether a text is a number, with or without a unit of area."""
    return isfinite(cells.any_number(_split(Column("", np.array([text], dtype=object)), ACRES)[0].cells[0]))


def _split(column: Column, units: Units) -> tuple[Column, np.ndarray]:
    """Return the column without its units, and as str[rows] each cell's unit, or else the header's, or ""."""
    of_column = unit_in(column.header, units)

    def split(text: str) -> tuple[str, str]:
        parts = _WITH_UNIT.fullmatch(text[:80])
        unit = unit_in(_ROUGHLY.sub("", parts[2]), units, re.fullmatch) if parts else ""
        return (parts[1], unit) if parts and unit else (text.lstrip("~± "), of_column)

    bare, named = cells.each(column.cells, split, object).reshape(-1, 2).T
    return Column(column.header, bare), named


def acres(table: Table, column: Column) -> tuple[np.ndarray, np.ndarray]:
    """Return each cell's acres or percent (or NaN) as float[rows], and the unit that it was in (or "") as str[rows]."""
    bare, named = _split(column, ACRES)
    return _converted(cells.numbers(table, bare), named, ACRES, "acres"), named


def holds_fractions(column: Column) -> bool:
    """Say whether a column of percents has no number over 1, as when a spreadsheet has saved 40% as 0.4."""
    amounts = [cells.any_number(text) for text in set(column.cells) if "%" not in text]
    return unit_in(column.header, ACRES) == PERCENT and 0 < max(filter(isfinite, amounts), default=0) <= 1


def area_in_words(column: Column, text: str) -> str:
    """Return a cell of a column with the unit that it is read in, such as "12 hectares"."""
    bare, named = _split(Column(column.header, np.array([text], dtype=object)), ACRES)
    if "%" not in text and holds_fractions(column):
        return f"{100 * cells.any_number(text):g} {PERCENT}"
    return f"{bare.cells[0]} {named[0] or 'acres'}"


def kilometres(column: Column) -> np.ndarray:
    """Return a column's lengths in km, as float[rows]. A number with no unit is in metres."""
    bare, named = _split(column, KILOMETRES)
    return _converted(cells.each(bare.cells, cells.any_number), named, KILOMETRES, "metres")


def _converted(amounts: np.ndarray, named: np.ndarray, units: Units, otherwise: str) -> np.ndarray:
    with np.errstate(over="ignore"):
        return amounts * cells.each(named, lambda unit: units[unit or otherwise][1])
