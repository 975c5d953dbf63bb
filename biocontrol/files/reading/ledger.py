"""The account of a file's rows: each is used, or skipped for a stated reason."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from biocontrol.errors import InputError
from biocontrol.files.reading import cells
from biocontrol.files.reading.layout import Layout
from biocontrol.files.reading.roles import ROLES
from biocontrol.files.reading.table import NOTHING, Column, Table, quoted, some_of
from biocontrol.words import counted

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
PREVIEW_ROWS = 20
_VALUES_NAMED = 5
LEFT_OUT = "Left out"
"""The sentence on the rows that a file lost begins with this."""


def _naming(word: str, rows: np.ndarray) -> str:
    return f"{word}{'s' if len(rows) > 1 else ''} {some_of(rows[:3].tolist(), len(rows))}"


def _points(groups: Sequence[tuple[np.ndarray, np.ndarray, str]] = ()) -> pd.DataFrame:
    import pandas as pd

    lon, lat, names = zip((np.zeros(0), np.zeros(0), ""), *groups, strict=True)
    group = np.repeat(np.array(names, dtype=object), [len(part) for part in lon])
    return pd.DataFrame({"lon": np.concatenate(lon), "lat": np.concatenate(lat), "group": group})


@dataclass(frozen=True, eq=False)
class Reading(Generic[T]):
    """What a file gave, and what became of its rows: `used + len(skipped) == rows`. Empty rows are not counted."""

    value: T
    rows: int
    used: int
    skipped: pd.DataFrame  # row (as the user's spreadsheet numbers it), reason
    notes: tuple[str, ...]  # how the file was read, the doubts included
    preview: pd.DataFrame  # the first used rows, as understood
    doubts: tuple[str, ...] = ()  # assumptions that the user should check
    row_word: str = "row"
    points: pd.DataFrame = field(default_factory=_points)  # lon, lat, group: "found", "not found", "failed" or "used"
    layout: Layout = field(default_factory=Layout)  # what was taken for what, and what else could be
    remarks: tuple[str, ...] = ()  # what was done that needs no checking, and belongs with the counts
    questions: tuple[str, ...] = ()  # the doubts that change what was read, the worst first
    needs_answer: bool = False  # a guessed column leaves rows out, which the first question is about
    harmless: frozenset[str] = frozenset()  # the reasons for skipping that lose nothing, such as a row of totals

    def summary(self) -> str:
        """Return a text with the counts of rows, each reason for skipping with its first rows, and any doubts."""
        return " ".join([self.account(), *self.doubts])

    def account(self) -> str:
        """Return the summary without the doubts."""
        text = f"Used {self.used:,} of {self.rows:,} {self.row_word}{'' if self.rows == 1 else 's'}."
        skipped = [f"Skipped {len(self.skipped):,}: {self._reasons(self.skipped)}."] if len(self.skipped) else []
        return " ".join([text, *skipped, *self.remarks])

    def losses(self) -> str:
        """Return a sentence on the skipped rows that may have been meant to count, or "" if there are none."""
        lost = self.skipped[~self.skipped["reason"].isin(self.harmless)]
        if lost.empty:
            return ""
        return f"{LEFT_OUT} {len(lost):,} of {counted(self.rows, self.row_word)}: {self._reasons(lost)}."

    def doubting(self, *questions: str) -> Reading[T]:
        """Return the reading with further questions."""
        return replace(
            self,
            notes=(*self.notes, *questions),
            doubts=(*self.doubts, *questions),
            questions=(*self.questions, *questions),
        )

    def _reasons(self, skipped: pd.DataFrame) -> str:
        return "; ".join(
            f"{reason} ({len(rows):,}: {_naming(self.row_word, rows.to_numpy())})"
            for reason, rows in skipped.groupby("reason", sort=False)["row"]
        )


@dataclass(frozen=True)
class Fault:
    reason: str
    remedy: str
    ambiguous: bool = False  # the row is probably meant to be used, so a file of nothing else is refused


OVERLONG = Fault(
    "more cells than the header has", "Put quotation marks around text or numbers that contain the separator.", True
)


class Ledger:
    """A record of which rows of one table are still in use (`live`), and why the others were skipped.

    A strict ledger refuses the file at the first faulty row.
    """

    def __init__(self, table: Table, strict: bool = False, alone: bool = True) -> None:
        self.table = table
        self.strict = strict
        self._alone = alone  # one table among several is not refused on its own
        self.live = np.ones(len(table), dtype=bool)
        self.notes = list(table.notes)
        self.doubts = list(table.doubts)
        self.remarks: list[str] = []
        self._reasons = np.full(len(table), "", dtype=object)
        self._faults: dict[str, tuple[Fault, InputError]] = {}
        self._shown: list[tuple[np.ndarray, np.ndarray, str]] = []
        self._questions: list[tuple[float, str]] = []  # each with the number of rows that it is about
        self._harmless: set[str] = set()
        for reason, rows in table.left_out:
            self.skip(rows, reason, harmless=True)
        self.reject(np.isin(table.rows, table.overlong_rows), OVERLONG)

    @property
    def rejected(self) -> np.ndarray:
        """Mark in bool[rows] those that were skipped for a fault."""
        return cells.each(self._reasons, self._faults.__contains__, bool)

    def skipped_among(self, rows: np.ndarray) -> dict[str, np.ndarray]:
        """Return bool[rows] for each reason for which any of the marked rows was skipped."""
        return {reason: rows & (self._reasons == reason) for reason in dict.fromkeys(self._reasons[rows & ~self.live])}

    def skip(self, rows: np.ndarray, reason: str, *, harmless: bool = False) -> None:
        """Leave out the rows marked in bool[rows]. A row keeps the first reason that it was given."""
        self._reasons[rows & self.live] = reason
        self.live = self.live & ~rows
        if harmless:
            self._harmless.add(reason)

    def filter(self, role: str, rows: np.ndarray, reason: str, *, harmless: bool = False) -> None:
        """Skip rows for what they say in a role. If its column was only guessed, the user is asked first."""
        if role in self.table.guessed and (rows & self.live).any():
            column = self.table.column(role)
            self.ask(
                f"Is {quoted(column.header)} the right column for “{ROLES[role].label}”? That is a guess, and it "
                f"leaves out {self.values(column, rows & self.live)}. Accept it, or choose no column.",
                math.inf,
            )
        self.skip(rows, reason, harmless=harmless and role not in self.table.guessed)

    def ask(self, question: str, rows: float) -> None:
        """Add a doubt that changes what is made of so many rows."""
        self.doubts.append(question)
        self._questions.append((rows, question))

    def reject(self, rows: np.ndarray, fault: Fault, *shown: Column) -> None:
        """Skip the rows, or refuse the file if it must be right throughout; the message quotes the `shown` cells."""
        faulty = np.flatnonzero(rows & self.live)
        if faulty.size:
            at = faulty[0]
            texts = ", ".join(
                f"{column.header[:40]} {quoted(column.cells[at])}" for column in shown if column.filled[at]
            )
            others = f" This also goes for {faulty.size - 1:,} more." if faulty.size > 1 else ""
            error = InputError(
                f"{self.table.where(at)}: {fault.reason}{f' ({texts})' if texts else ''}. {fault.remedy}{others}"
            )
            if self.strict:
                raise error
            self._faults.setdefault(fault.reason, (fault, error))
        self.skip(rows, fault.reason)

    def refuse(self) -> None:
        """Raise the error of the commonest fault, if some faulty rows were probably meant to be used.

        It is called when no row is left.
        """
        meant = {reason for reason, (fault, _) in self._faults.items() if fault.ambiguous}
        counts = Counter(self._reasons.tolist())
        commonest = max(counts, key=lambda reason: (counts[reason], reason in meant), default="")
        if meant and commonest in self._faults:
            raise self._faults[commonest][1]

    def not_understood(self, column: Column, rows: np.ndarray, consequence: str) -> None:
        """Add a doubt that names the values of the rows marked in bool[rows], unless they are empty."""
        rows = rows & self.live
        rows[rows] = cells.each(column.cells[rows], lambda text: text.lower() not in NOTHING, bool)
        if rows.any():
            values = self.values(column, rows)
            self.ask(f"Not understood in column {quoted(column.header)}: {values}. {consequence}", rows.sum())

    def values(self, column: Column, rows: np.ndarray) -> str:
        """Return the commonest values of the rows marked in bool[rows], each with its row or its number of rows."""
        counts, named = Counter(column.cells[rows].tolist()), []
        for text, count in counts.most_common(_VALUES_NAMED):
            where = self.naming(rows & (column.cells == text)) if count == 1 else counted(count, self.table.row_word)
            label = f" for {quoted(column.legend[text])}" if text in column.legend else ""
            named.append(f"{quoted(text) if text else 'an empty cell'}{label} ({where})")
        return some_of(named, len(counts))

    def naming(self, rows: np.ndarray) -> str:
        """Return a text such as `rows 2, 3, 5 and 4 more` for the rows marked in bool[rows]."""
        return _naming(self.table.row_word, self.table.rows[rows])

    def show(self, lon: np.ndarray, lat: np.ndarray, group: str = "used", rows: np.ndarray | None = None) -> None:
        """Put rows on the map of what was read: the live ones, unless `rows` marks others."""
        rows = (self.live if rows is None else rows) & np.isfinite(lon) & np.isfinite(lat)
        self._shown.append((lon[rows], lat[rows], group))

    def records(
        self,
        fields: Mapping[str, np.ndarray],
        shown: Mapping[str, np.ndarray] | None = None,
        only: np.ndarray | bool = True,
    ) -> Reading[tuple[dict[str, Any], ...]]:
        """Return the reading, with a dict for each live row and None for NaN. `shown` replaces fields in the preview.

        Where several rows make one record, `only` marks the row that holds it.
        """
        rows = self.live & only
        columns = [[None if cell != cell else cell for cell in column[rows].tolist()] for column in fields.values()]
        value = tuple(dict(zip(fields, row, strict=True)) for row in zip(*columns, strict=True))
        return self.reading(value, {**fields, **(shown or {})}, only)

    def reading(
        self, value: T, understood: Mapping[str, Sequence[object] | np.ndarray], only: np.ndarray | bool = True
    ) -> Reading[T]:
        """Return the finished reading. `understood` gives the preview's columns, with an entry for every row."""
        import pandas as pd

        if self._alone and not self.live.any():
            self.refuse()
        first = np.flatnonzero(self.live & only)[:PREVIEW_ROWS]
        preview = {
            name: [values[at] for at in first] for name, values in {"row": self.table.rows, **understood}.items()
        }
        return Reading(
            value=value,
            rows=len(self.table),
            used=int(self.live.sum()),
            skipped=pd.DataFrame({"row": self.table.rows[~self.live], "reason": self._reasons[~self.live]}),
            notes=(*self.notes, *self.doubts),
            preview=pd.DataFrame(preview),
            doubts=tuple(self.doubts),
            row_word=self.table.row_word,
            points=_points(self._shown),
            remarks=tuple(self.remarks),
            questions=tuple(question for _, question in sorted(self._questions, key=lambda pair: -pair[0])),
            needs_answer=any(rows == math.inf for rows, _ in self._questions),
            harmless=frozenset(self._harmless),
        )


def merged(value: T, readings: Sequence[Reading[T]], parts: Sequence[str]) -> Reading[T]:
    """Combine the readings of several sheets or layers into one reading with this `value`."""
    import pandas as pd

    if len(readings) == 1:
        return replace(readings[0], value=value)
    skipped = [
        reading.skipped.assign(reason=[f"{reason} in {quoted(part)}" for reason in reading.skipped["reason"]])
        for reading, part in zip(readings, parts, strict=True)
    ]
    worst_first = sorted(readings, key=lambda reading: not reading.needs_answer)
    previews = [reading.preview for reading in readings if reading.used] or [readings[0].preview]
    return replace(
        readings[0],
        value=value,
        rows=sum(reading.rows for reading in readings),
        used=sum(reading.used for reading in readings),
        skipped=pd.concat(skipped, ignore_index=True),
        notes=tuple(dict.fromkeys(note for reading in readings for note in reading.notes)),
        doubts=tuple(dict.fromkeys(doubt for reading in readings for doubt in reading.doubts)),
        preview=pd.concat(previews, ignore_index=True).head(PREVIEW_ROWS),
        remarks=tuple(dict.fromkeys(remark for reading in readings for remark in reading.remarks)),
        questions=tuple(dict.fromkeys(question for reading in worst_first for question in reading.questions)),
        needs_answer=worst_first[0].needs_answer,
        harmless=frozenset(
            f"{reason} in {quoted(part)}" for one, part in zip(readings, parts, strict=True) for reason in one.harmless
        ),
        points=pd.concat([reading.points for reading in readings], ignore_index=True),
    )


def each_read(tables: Sequence[Table], read: Callable[[Ledger], Reading[T]], strict: bool = False) -> list[Reading[T]]:
    """Read each table, and refuse the file only if none of them has a usable row."""
    ledgers = [Ledger(table, strict, alone=len(tables) == 1) for table in tables]
    readings = [read(ledger) for ledger in ledgers]
    if not any(reading.used for reading in readings):
        max(ledgers, key=lambda ledger: len(ledger.table)).refuse()
    return readings


def all_read(
    tables: Sequence[Table], read: Callable[[Ledger], Reading[tuple[T, ...]]], strict: bool = False
) -> Reading[tuple[T, ...]]:
    """Return one reading with the records of all the tables."""
    readings = each_read(tables, read, strict)
    return merged(tuple(one for reading in readings for one in reading.value), readings, [one.part for one in tables])


def not_empty(reading: Reading[T], name: str, what: str) -> Reading[T]:
    if not reading.used:
        raise InputError(f"{name} gives no {what}. {reading.summary()} Check that it is the right file.")
    return reading
