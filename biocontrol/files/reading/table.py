"""What every format is read into: named columns of text, with the row numbers that the user sees."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from operator import itemgetter

import numpy as np

from biocontrol.errors import InputError
from biocontrol.files.reading.columns import HEADER_WORDS, column_key
from biocontrol.files.reading.upload import MAX_CELLS, MAX_ROWS, check_rows

HEADER_SEARCH_ROWS = 50
NOTHING = frozenset({"", "-", "na", "n/a", "#n/a", "nan", "null", "<null>"})
NARROW_COLUMNS = MAX_CELLS // MAX_ROWS
"""A table of no more columns than this is always read whole."""
_SAMPLED_ROWS = 20_000
_SAMPLED_VALUES = 30
_PADDING = " \t\r\n\u00a0\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"

NumberedRow = tuple[int, list[str]]
Keep = Callable[[str], bool]
"""Says by its header whether a column of a wider table is worth reading."""


@dataclass(frozen=True, eq=False)
class Column:
    header: str
    cells: np.ndarray  # str[rows], trimmed; "" where empty
    above: str = ""  # the cell above the header, or the nearest one to its left, which may be a second header
    legend: Mapping[str, str] = field(default_factory=dict)  # the label of each code, where the file defines them

    @cached_property
    def filled(self) -> np.ndarray:
        return self.cells != ""

    @cached_property
    def commonest(self) -> dict[str, int]:
        """Return the commonest values and their counts, in rows spread over the whole column. Blanks are left out."""
        texts = self.cells[self.filled]
        counted = Counter(texts[:: len(texts) // _SAMPLED_ROWS + 1].tolist()).most_common(_SAMPLED_VALUES)
        return {text: count for text, count in counted if text.lower() not in NOTHING}

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Say whether at least half of the filled cells pass the test."""
        passed = sum(count for text, count in self.commonest.items() if test(text))
        return 2 * passed >= max(1, sum(self.commonest.values()))


@dataclass(frozen=True, eq=False)
class Table:
    name: str  # the file, and the sheet or layer, as messages call it
    headers: tuple[str, ...]  # all of them, also those of columns that were not kept
    columns: tuple[Column, ...]
    rows: np.ndarray  # int[rows]
    row_word: str = "row"
    geometry: np.ndarray | None = None  # shapely[rows], longitude and latitude; None where a row has no shape
    filled_headers: tuple[str, ...] = ()  # of the columns that hold something, kept or not
    overlong_rows: tuple[int, ...] = ()  # rows with more cells than the header, whose cells may have shifted
    point_is_decimal: bool = True  # False where the format leaves open whether 1.234 is over a thousand
    dates_from_1904: bool = False
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    part: str = ""  # the sheet's or layer's own name
    file_name: str = ""
    roles: Mapping[str, tuple[Column, ...]] = field(default_factory=dict)  # a reader's only way to the columns
    meanings: Mapping[str, Mapping[str, str | None]] = field(default_factory=dict)  # in place of the vocabulary's
    rewritten: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by role, texts to read in others' place
    chosen: frozenset[str] = frozenset()  # the roles whose column the user chose
    told: Mapping[str, set[str]] = field(default_factory=dict)  # by role, the values that the user gave a meaning
    guessed: frozenset[str] = frozenset()  # the roles that a column has on a guess which the user has not accepted
    left_out: tuple[tuple[str, np.ndarray], ...] = ()  # a reason and bool[rows], for rows that the user leaves out
    undeclared: str = ""  # completes "The file ...", if its shapes are in an unknown coordinate system
    system: str = ""  # the coordinate system that the user chose for columns of projected coordinates

    def __len__(self) -> int:
        return len(self.rows)

    def columns_for(self, role: str) -> tuple[Column, ...]:
        """Return the columns that play a role, the best first."""
        return self.roles.get(role, ())

    def with_role(self, role: str, *columns: Column) -> Table:
        return replace(self, roles={**self.roles, role: columns})

    def doubting(self, doubt: str) -> Table:
        return replace(self, doubts=(*self.doubts, doubt))

    def meaning(self, role: str, meanings: Mapping[str, str | None]) -> Table:
        """Return the table with these meanings for a role's values, over any that they had."""
        return replace(self, meanings={**self.meanings, role: {**self.meanings.get(role, {}), **meanings}})

    def with_legends(self, legends: Mapping[str, Mapping[str, str]]) -> Table:
        """Return the table with the labels that the file gives to the codes under each header."""
        return replace(self, columns=tuple(replace(one, legend=legends.get(one.header, {})) for one in self.columns))

    def leaving_out(self, rows: np.ndarray, reason: str) -> Table:
        return replace(self, left_out=(*self.left_out, (reason, rows)))

    def replacing(self, old: Sequence[Column], new: Sequence[Column]) -> Table:
        """Return the table with other columns in place of some that play no role yet."""
        gone, added = {column.header for column in old}, [column.header for column in new]
        return replace(
            self,
            columns=(*(column for column in self.columns if column not in old), *new),
            headers=(*(header for header in self.headers if header not in gone), *added),
            filled_headers=(*(header for header in self.filled_headers if header not in gone), *added),
        )

    def taking(self, positions: np.ndarray) -> Table:
        """Return a table of the rows at these positions, which may repeat."""
        taken = {column: replace(column, cells=column.cells[positions]) for column in self.columns}
        return replace(
            self,
            columns=tuple(taken.values()),
            roles={role: tuple(taken[column] for column in columns) for role, columns in self.roles.items()},
            rows=self.rows[positions],
            geometry=None if self.geometry is None else self.geometry[positions],
            left_out=tuple((reason, rows[positions]) for reason, rows in self.left_out),
        )

    def fills(self, role: str) -> bool:
        return any(column.filled.any() for column in self.columns_for(role))

    def has(self, role: str) -> bool:
        return bool(self.columns_for(role))

    def all_for(self, role: str) -> list[Column]:
        """Return the columns of a role, leaving out empty ones and copies."""
        found: dict[str, Column] = {}
        for column in self.columns_for(role):
            if column.filled.any():
                first = found.setdefault(column_key(column.header), column)
                if first is not column and (first.cells != column.cells).any():
                    raise InputError(
                        f"{self.name} has two columns named {quoted(first.header)} that differ. Rename or delete one."
                    )
        if texts := self.rewritten.get(role):
            return [text_column(one.header, (texts.get(cell, cell) for cell in one.cells)) for one in found.values()]
        return list(found.values())

    def column(self, role: str) -> Column:
        """Return the best column for a role, or a column of empty cells if there is none."""
        return next(iter(self.all_for(role)), Column(role, np.full(len(self), "", dtype=object)))

    def where(self, position: int) -> str:
        return f"{self.name}, {self.row_word} {self.rows[position]}"


def quoted(text: str) -> str:
    """Return a user's text, short enough and on one line, for a message."""
    line = "".join(letter if letter.isprintable() else " " for letter in text[:61])
    return f'"{line[:60]}…"' if len(line) > 60 else f'"{line}"'


def listed(texts: Sequence[str], most: int = 12) -> str:
    return some_of([quoted(text) for text in texts[:most]], len(texts))


def some_of(first: Sequence[object], count: int) -> str:
    """Join the first few of `count` things, and say how many more there are."""
    return ", ".join(map(str, first)) + (f" and {count - len(first):,} more" if count > len(first) else "")


def text_column(header: str, cells: Iterable[str]) -> Column:
    return Column(header.strip(_PADDING), np.array([cell.strip(_PADDING) for cell in cells], dtype=object))


def header_score(cells: Sequence[str]) -> int:
    """Count the known column names in a row. A cell such as `Date:` labels a value beside it, and does not count."""
    return len({column_key(cell) for cell in cells[:1000] if not cell.rstrip().endswith(":")} & HEADER_WORDS)


def _header_position(rows: list[list[str]]) -> int | None:
    """Return the index of the header row, or None if there is none.

    It is the first row with several known names and no numbers that does not just group the columns of the next row.
    Failing that, it is the best row there is.
    """
    scores = [*map(header_score, rows), 0]
    for at, cells in enumerate(rows):
        if scores[at] >= max(2, scores[at + 1]) and not _has_numbers(_without_years(cells)):
            return at
    best = scores.index(max(scores))
    if not rows or (any(scores) and not _has_numbers(_without_years(rows[best]))):
        return best if rows else None
    # The names may all be strange to us: then the header is the row of words that stands above the data.
    widths = [sum(bool(cell.strip()) for cell in cells) for cells in rows]
    above = range(best if any(scores) else len(rows))
    worded = (
        at for at in above if widths[at] >= max(2, max(widths) * 0.75) and not _has_numbers(_without_years(rows[at]))
    )
    return next(worded, best if any(scores) or (max(widths) == 1 and not _has_numbers(rows[0])) else None)


def _without_years(cells: list[str]) -> list[str]:
    """Drop the cells that may head a column for each year, such as "2024" or "2024 result"."""
    years = [cell for cell in cells if re.fullmatch(r"(19|20)\d\d\b\D*", cell.strip())]
    return [cell for cell in cells if cell not in years] if len(years) > 1 else cells


def _has_numbers(cells: list[str]) -> bool:
    return any(cell.strip().lstrip("-")[:1].isdigit() for cell in cells)


def _filled_rows(name: str, rows: Iterable[NumberedRow]) -> Iterator[NumberedRow]:
    for number, cells in rows:
        if "".join(cells).strip(_PADDING):
            yield number, cells
        elif number > 2 * MAX_ROWS:
            check_rows(name, number)


def table_from_rows(name: str, rows: Iterable[NumberedRow], keep: Keep, even_width: bool = False) -> Table:
    """Find the header below any title, and keep the rows under it that are not empty."""
    filled = _filled_rows(name, rows)
    top = list(islice(filled, HEADER_SEARCH_ROWS))
    at = _header_position([cells for _, cells in top])
    if at is None:
        return Table(name, (), (), np.zeros(0, dtype=int))
    header_row, header = top[at]
    header = [title.strip(_PADDING) for title in header]
    width = len(header)
    kept = [i for i, title in enumerate(header) if title and (width <= NARROW_COLUMNS or keep(title))]
    empty = sorted({*range(width)} - {*kept})  # of the other columns, those that have held nothing so far
    most_rows = min(MAX_ROWS, MAX_CELLS // max(len(kept), 1))
    numbers: list[int] = []
    overlong: list[int] = []
    flat: list[str] = []
    for number, cells in chain(top[at + 1 :], filled):
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        elif len(cells) > width and "".join(cells[width:]).strip():
            overlong.append(number)
        if empty and any(itemgetter(*empty)(cells)):
            empty = [i for i in empty if not cells[i].strip(_PADDING)]
        numbers.append(number)
        flat += [cells[i] for i in kept]
        if len(numbers) > most_rows:
            check_rows(name, len(numbers), len(kept))
    upper = [cell.strip(_PADDING) for cell in top[at - 1][1]] if at and top[at - 1][0] == header_row - 1 else []
    above = [*(upper if any(upper[1:]) else ()), *[""] * width]  # A lone cell in the first column is a title.
    for i in range(1, width):
        above[i] = above[i] or above[i - 1]
    columns = tuple(
        replace(text_column(header[i], flat[place :: len(kept)]), above=above[i]) for place, i in enumerate(kept)
    )
    blank = {*empty, *(i for i, column in zip(kept, columns, strict=True) if not column.filled.any())}
    held = [title or f"column {i + 1}, with no header" for i, title in enumerate(header) if i not in blank]
    if overlong and not even_width:
        held.append(f"those after column {width}, with no header")
    return Table(
        name,
        tuple(filter(None, header)),
        columns,
        np.array(numbers, dtype=int),
        filled_headers=tuple(held),
        overlong_rows=tuple(overlong) if even_width else (),
        notes=(f"The column names are in row {header_row}; the rows above it were taken as a title.",) if at else (),
    )


def table_from_features(
    name: str, fields: Mapping[str, Iterable[object]], count: int, geometry: np.ndarray | None, keep: Keep
) -> Table:
    """Return the attribute table of a map layer, its features numbered from 1."""
    check_rows(name, count)
    headers = [_as_text(header).strip(_PADDING) for header in fields]
    columns: list[Column] = []
    filled: list[str] = []
    for header, values in zip(headers, fields.values(), strict=True):
        texts: Iterable[str] = map(_as_text, values)
        if len(headers) <= NARROW_COLUMNS or keep(header):
            check_rows(name, count, len(columns) + 1)
            columns.append(text_column(header, texts))
            texts = columns[-1].cells
        if any(text.strip(_PADDING) for text in texts):
            filled.append(header)
    rows = np.arange(1, count + 1)
    return Table(name, tuple(filter(None, headers)), tuple(columns), rows, "feature", geometry, tuple(filled))


def table_from_records(name: str, records: Sequence[Mapping[str, object]], geometry: np.ndarray, keep: Keep) -> Table:
    def values(key: str) -> Iterator[object]:
        return (record.get(key) for record in records)

    fields = {key: values(key) for key in dict.fromkeys(key for record in records for key in record)}
    return table_from_features(name, fields, len(records), geometry, keep)


def _as_text(value: object) -> str:
    if isinstance(value, str):
        return value if value.isascii() else value.encode("utf-8", "replace").decode("utf-8")
    if isinstance(value, float):
        return "" if value != value else repr(value).removesuffix(".0")
    if isinstance(value, list | dict):  # It cannot be read, but its column must not pass for an empty one.
        return "(a list)" if value else ""
    return str(value) if isinstance(value, int) else ""
