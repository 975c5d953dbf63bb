"""What every format is read into: named columns of text, with the row numbers that the user sees."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice

import numpy as np

from biocontrol.errors import InputError
from biocontrol.files.reading.columns import HEADER_WORDS, KNOWN, NAMES, column_key
from biocontrol.files.reading.upload import MAX_CELLS, MAX_ROWS, check_rows

HEADER_SEARCH_ROWS = 50
_PADDING = " \t\r\n\u00a0\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"

NumberedRow = tuple[int, list[str]]


@dataclass(frozen=True, eq=False)
class Column:
    header: str
    cells: np.ndarray  # str[rows], trimmed; "" where empty

    @cached_property
    def filled(self) -> np.ndarray:
        return self.cells != ""


@dataclass(frozen=True, eq=False)
class Table:
    name: str  # the file, and the sheet or layer, as messages call it
    headers: tuple[str, ...]  # all of them, also those of columns that were not kept
    columns: tuple[Column, ...]
    rows: np.ndarray  # int[rows]
    row_word: str = "row"
    geometry: np.ndarray | None = None  # shapely[rows], longitude and latitude; None where a row has no shape
    overlong_rows: tuple[int, ...] = ()  # rows with more cells than the header, whose cells may have shifted
    point_is_decimal: bool = True  # False where the format leaves open whether 1.234 is over a thousand
    dates_from_1904: bool = False
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    part: str = ""  # the sheet's or layer's own name

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def _by_key(self) -> dict[str, list[Column]]:
        found: dict[str, list[Column]] = {}
        for column in self.columns:
            found.setdefault(column_key(column.header), []).append(column)
        return found

    def has(self, role: str) -> bool:
        return any(name in self._by_key for name in NAMES[role])

    def all_for(self, role: str) -> list[Column]:
        """The columns that can play a role of `columns.NAMES`, best first, leaving out empty ones."""
        found = []
        for name in NAMES[role]:
            twins = [column for column in self._by_key.get(name, []) if column.filled.any()]
            if any((column.cells != twins[0].cells).any() for column in twins[1:]):
                raise InputError(
                    f"{self.name} has two columns named {quoted(twins[0].header)} that differ. Rename or delete one."
                )
            found += twins[:1]
        return found

    def column(self, role: str) -> Column:
        """The best column for a role; a column of empty cells if there is none."""
        return next(iter(self.all_for(role)), Column(role, np.full(len(self), "", dtype=object)))

    def where(self, position: int) -> str:
        return f"{self.name}, {self.row_word} {self.rows[position]}"


def quoted(text: str) -> str:
    """A user's text, short enough and on one line, for a message."""
    line = "".join(letter if letter.isprintable() else " " for letter in text[:61])
    return f'"{line[:60]}…"' if len(line) > 60 else f'"{line}"'


def listed(texts: Sequence[str], most: int = 12) -> str:
    return ", ".join(map(quoted, texts[:most])) + (", …" if len(texts) > most else "")


def text_column(header: str, cells: Iterable[str]) -> Column:
    return Column(header.strip(_PADDING), np.array([cell.strip(_PADDING) for cell in cells], dtype=object))


def header_score(cells: Sequence[str]) -> int:
    """How many known column names a row holds. `Date:` labels a value beside it, so it is none."""
    return len({column_key(cell) for cell in cells[:1000] if not cell.rstrip().endswith(":")} & HEADER_WORDS)


def _header_position(rows: list[list[str]]) -> int | None:
    """The first row of several known names and no numbers that does not just group the next; else the best there is."""
    scores = [*map(header_score, rows), 0]
    for at, cells in enumerate(rows):
        if scores[at] >= max(2, scores[at + 1]) and not any(cell.strip()[:1].isdigit() for cell in cells):
            return at
    return scores.index(max(scores)) if any(scores) else None


def _filled_rows(name: str, rows: Iterable[NumberedRow]) -> Iterator[NumberedRow]:
    for number, cells in rows:
        if "".join(cells).strip(_PADDING):
            yield number, cells
        elif number > 2 * MAX_ROWS:
            check_rows(name, number)


def table_from_rows(name: str, rows: Iterable[NumberedRow], every_column: bool, even_width: bool = False) -> Table:
    """Find the header below any title, and keep the rows under it that are not empty."""
    filled = _filled_rows(name, rows)
    top = list(islice(filled, HEADER_SEARCH_ROWS))
    at = _header_position([cells for _, cells in top])
    if at is None:
        widest = max((cells for _, cells in top), key=len, default=[])
        return Table(name, tuple(filter(None, widest)), (), np.zeros(0, dtype=int))
    header_row, header = top[at]
    kept = [i for i, title in enumerate(header) if title.strip() and (every_column or column_key(title) in KNOWN)]
    width, most_rows = len(header), min(MAX_ROWS, MAX_CELLS // len(kept))
    numbers: list[int] = []
    overlong: list[int] = []
    flat: list[str] = []
    for number, cells in chain(top[at + 1 :], filled):
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        elif even_width and len(cells) > width and "".join(cells[width:]).strip():
            overlong.append(number)
        numbers.append(number)
        flat += [cells[i] for i in kept]
        if len(numbers) > most_rows:
            check_rows(name, len(numbers), len(kept))
    return Table(
        name,
        tuple(filter(None, (title.strip() for title in header))),
        tuple(text_column(header[i], flat[place :: len(kept)]) for place, i in enumerate(kept)),
        np.array(numbers, dtype=int),
        overlong_rows=tuple(overlong),
        notes=(f"The column names are in row {header_row}; the rows above it were taken as a title.",) if at else (),
    )


def table_from_features(
    name: str, fields: Mapping[str, Iterable[object]], count: int, geometry: np.ndarray | None, every_column: bool
) -> Table:
    """The attribute table of a map layer, its features numbered from 1."""
    kept = [header for header in fields if every_column or column_key(header) in KNOWN]
    check_rows(name, count, len(kept))
    columns = tuple(text_column(_as_text(header), map(_as_text, fields[header])) for header in kept)
    return Table(name, tuple(map(_as_text, fields)), columns, np.arange(1, count + 1), "feature", geometry)


def _as_text(value: object) -> str:
    if isinstance(value, str):
        return value if value.isascii() else value.encode("utf-8", "replace").decode("utf-8")
    if isinstance(value, float):
        return "" if value != value else repr(value).removesuffix(".0")
    return str(value) if isinstance(value, int) else ""
