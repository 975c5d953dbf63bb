"""What must be said of every file: each column that was used on a guess, and each that was not used.

A reader reaches a column only through `Table.roles`, and these statements are made from that same mapping. So no
column can be misread or dropped in silence, however its role was guessed.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from math import isfinite

import numpy as np

from biocontrol.files.reading import cells, measures
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.choices import Choices
from biocontrol.files.reading.columns import column_key, known_headers, whole_key
from biocontrol.files.reading.roles import ROLES, YEAR_ROLES, interpreter
from biocontrol.files.reading.table import Column, Table, listed, quoted

_EXAMPLES = 4
_MOST_UNUSED_NAMED = 100


@dataclass(frozen=True)
class Suggestion:
    """A column that was used although its header is not a known one, and the user did not choose it."""

    role: str
    header: str
    meaning: str  # a few of its values, and what was made of them

    @property
    def sentence(self) -> str:
        label = ROLES[self.role].label
        return f"Took {quoted(self.header)} as {label[0].lower()}{label[1:]}: {self.meaning}."


def suggestions_for(table: Table, choices: Choices, ours: Collection[str]) -> list[Suggestion]:
    """Return a suggestion for each column that plays a role on a guess, apart from `ours`."""
    accepted = {(role, header) for role, headers in choices.accepted for header in headers}
    found = []
    for role, columns in table.roles.items():
        for column in columns:
            is_known = whole_key(column.header) in known_headers(role) or column.header in ours
            if not (is_known or role in table.chosen or (role, column.header) in accepted):
                found.append(Suggestion(role, column.header, _meaning(table, role, column)))
    return found


def unused_headers(table: Table, choices: Choices, ours: Collection[str]) -> list[str]:
    """Return the headers of the columns that hold something and play no role, apart from `ours`."""
    used = {column for columns in table.roles.values() for column in columns if column.filled.any()}
    spare = Counter(table.filled_headers) - Counter(column.header for column in used)
    filters = {column_key(header) for header, _ in choices.leave_out}
    return [header for header in spare if header not in ours and column_key(header) not in filters]


def unused_sentence(headers: Sequence[str]) -> str:
    return f"Columns not used: {listed(headers, _MOST_UNUSED_NAMED)}."


def _meaning(table: Table, role: str, column: Column) -> str:
    texts = list(column.commonest)
    if not texts:
        return "it is empty"
    meaning = interpreter(table, role)
    if role in ("priority", "rank", "value"):
        numbers = sorted((text for text in set(column.cells) if meaning(text) == say.AS_WRITTEN), key=cells.any_number)
        if numbers:
            most, least = (numbers[0], numbers[-1]) if role == "rank" else (numbers[-1], numbers[0])
            return f"{most} counts most" if most == least else f"{most} counts most, and {least} least"
    if ROLES[role].meanings:
        # One value of each meaning goes first, so that a rare "no" is not hidden behind many kinds of "yes".
        leading = {meaning(text): text for text in reversed(texts)}.values()
        texts.sort(key=lambda text: text not in leading)
        made = [meaning(text) or "not understood" for text in texts[:_EXAMPLES]]
    else:
        made = [_made_of(table, role, column, text) for text in texts[:2]]
    if role in YEAR_ROLES:  # The user sees dates, and not the counts of days that a workbook stores.
        texts = [str(cells.spreadsheet_date(cells.any_number(text), table.dates_from_1904) or text) for text in texts]
    if not any(made):
        return f"it holds values such as {' and '.join(map(quoted, texts[:2]))}"
    return ", ".join(f"{quoted(text)} is {its or 'as written'}" for text, its in zip(texts, made, strict=False))


def _made_of(table: Table, role: str, column: Column, text: str) -> str:
    """Return what a value of a role without words is read as, or "" if that is just what it says."""
    if text in table.rewritten.get(role, {}):
        return table.rewritten[role][text] or say.UNKNOWN
    if role == "treated" and say.yes_or_no(text) == say.NO:
        return "never"
    if role in YEAR_ROLES:
        year = cells.latest_year(text, table.dates_from_1904)
        made = f"{year:.0f}" if isfinite(year) else "not understood"
        return "" if made == text else made
    if role in ("acres", "hemlock_acres") and cells.starts_with_digit(text):
        return measures.area_in_words(column, text)
    if role == "uncertainty":
        km = measures.kilometres(Column(column.header, np.array([text], dtype=object)))[0]
        return f"{1000 * km:,.0f} m" if isfinite(km) else "not understood"
    return cells.utm_system(text) if role == "crs" else ""
