"""From a file to the sheets or layers that a reader needs, with a role for each column that it is to read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TypeVar

from biocontrol.errors import InputError
from biocontrol.files.reading import cells, choosing, column_guess, reshaping, self_description, systems
from biocontrol.files.reading.choices import Choices
from biocontrol.files.reading.columns import KNOWN, SHEET_NAME, column_key, says
from biocontrol.files.reading.formats import SheetOrLayer, parts_of
from biocontrol.files.reading.layout import Layout, Refusal, describe, values_of
from biocontrol.files.reading.ledger import Reading
from biocontrol.files.reading.suggestions import suggestions_for, unused_headers
from biocontrol.files.reading.table import Table, listed, quoted
from biocontrol.files.reading.upload import Upload

T = TypeVar("T")


@dataclass(frozen=True)
class Need:
    """What a reader looks for in a file."""

    roles: tuple[str, ...]
    lacks: Callable[[Table], list[str]]  # each completes "It needs ..."
    prefer: tuple[str, ...] = ()  # the names of sheets to try first
    every_column: bool = False  # Otherwise a very wide table is read only where its headers are promising.
    folders: str = ""  # a pattern for the whole name of the KML folders that hold this kind, if a file has others too
    yearly: str = ""  # the role of the cells, in a table that has a column for each year
    settle: Callable[[Table], Table] = lambda table: table  # the reader's own last word on the roles
    ours: Callable[[Table], Collection[str]] = lambda _: ()  # further headers of our own, which need no mention
    several: Callable[[list[Table]], list[Table]] | None = None  # picks among all that fit, in place of the first
    suits: Callable[[Table], bool] = lambda _: True  # the first that fits and suits goes before the first that fits


@dataclass(frozen=True)
class Opened:
    tables: list[Table]
    layout: Layout

    @property
    def table(self) -> Table:
        return self.tables[0]

    def described(self, reading: Reading[T]) -> Reading[T]:
        return replace(reading, layout=self.layout)


@contextmanager
def opened(upload: Upload, need: Need, choices: Choices | None) -> Iterator[Opened]:
    """Open the file's tables. An InputError inside the block becomes a `Refusal`, which says what could be chosen."""
    found = _open(upload, need, choices or Choices())
    try:
        yield found
    except Refusal:
        raise
    except InputError as error:
        raise Refusal(str(error), found.layout) from error


def _open(upload: Upload, need: Need, choices: Choices) -> Opened:
    chosen = {column_key(header) for _, header in choices.columns} | {column_key(its) for its, _ in choices.leave_out}

    def keep(header: str) -> bool:
        if need.every_column or column_key(header) in KNOWN | chosen:
            return True
        return column_guess.may_be_guessed(header, need.roles)

    parts = parts_of(upload, keep)
    tables = _fitting(upload, parts, need, choices)
    unused = [header for table in tables for header in unused_headers(table, choices, need.ours(table))]
    suggested = [suggestions_for(table, choices, need.ours(table)) for table in tables]
    guessed = [one for its in suggested for one in its]
    tables = [
        replace(table, guessed=frozenset(one.role for one in its)) for table, its in zip(tables, suggested, strict=True)
    ]
    layout = replace(
        describe(tables, [part.title for part in parts], need.roles),
        filters=tuple((header, values_of(tables, header)) for header, _ in choices.leave_out),
        suggestions=tuple(dict.fromkeys(guessed)),
        unused=tuple(dict.fromkeys(unused)),
    )
    if "crs" in need.roles:
        tables, layout = systems.placed(tables, layout, choices)
    doubts = (
        *layout.statements,
        *tables[0].doubts,
        *_unread(parts, layout, need, choices),
        *choosing.idle_meanings(tables, choices),
    )
    return Opened([replace(tables[0], doubts=doubts), *tables[1:]], layout)


def _fitting(upload: Upload, parts: list[SheetOrLayer], need: Need, choices: Choices) -> list[Table]:
    """Return the tables to read. If none fits, the file is refused for what the nearest one lacks."""
    titles = [part.title for part in parts]
    fitting: list[Table] = []
    failures: list[tuple[int, str, Table]] = []
    for part in _candidates(upload, parts, need, choices):
        try:
            table = replace(part.load(), part=part.title, file_name=upload.name)
        except InputError as error:
            if fitting and not need.several:
                continue
            raise Refusal(str(error), describe([], titles, need.roles)) from error
        table, faults, problem = _with_roles(table, need, choices)
        if faults:
            failures.append((faults, problem, table))
            continue
        if part.title:
            table = replace(table, notes=(f"Read from {quoted(part.title)}.", *table.notes))
        if not need.several and need.suits(table):
            return [table]
        fitting.append(table)
    if not fitting:
        _, problem, nearest = min(failures, key=lambda failure: (failure[0], -len(failure[2].headers)))
        raise Refusal(problem, describe([nearest], titles, need.roles))
    return need.several(fitting) if need.several else fitting[:1]


def _candidates(upload: Upload, parts: list[SheetOrLayer], need: Need, choices: Choices) -> list[SheetOrLayer]:
    titles = [part.title for part in parts]
    if not parts:
        raise InputError(f"{upload.name} has no sheet. Save it again.")
    if choices.sheet is None:
        whole = [part for part in parts if not part.is_folder]
        return sorted(whole, key=lambda part: column_key(part.title) not in need.prefer)
    found = [part for part in parts if part.title == choices.sheet]
    found = found or [part for part in parts if cells.loose(part.title) == cells.loose(choices.sheet)]
    if not found:
        remedy = f"Choose one of {listed(titles)}." if any(titles) else "It is a single table, so choose none."
        problem = f"{upload.name} has no sheet or layer named {quoted(choices.sheet)}. {remedy}"
        raise Refusal(problem, describe([], titles, need.roles))
    return found[:1]


def _with_roles(table: Table, need: Need, choices: Choices) -> tuple[Table, int, str]:
    """Return the table with its roles filled, how many things it lacks, and a message that names them."""
    problem = ""
    table = reshaping.with_sheet_name(reshaping.with_whole_outlines(self_description.with_upper_headers(table)))
    if "task" in need.roles:
        table = self_description.with_own_jobs(table)
    if need.yearly:
        table = _by_year(table, need, choices)
    try:
        table = choosing.with_rows_left_out(choosing.with_columns(table, need.roles, choices), choices)
    except InputError as error:
        problem = str(error)
    table = column_guess.with_guesses(column_guess.with_known_headers(table, need.roles), need.roles)
    table = need.settle(choosing.with_accepted_columns(table, choices))
    table = choosing.with_meanings(self_description.with_years_of_titles(self_description.with_legends(table)), choices)
    table = reshaping.without_totals_or_example(table)
    if need.folders and not choices.sheet:
        table = reshaping.without_other_folders(table, need.folders)
    lacking = need.lacks(table)
    if problem or not lacking:
        return table, len(lacking) + bool(problem), problem
    if table.headers:
        remedy = f"Its columns are {listed(table.headers)}. Choose or rename the right one, or add it."
    else:
        remedy = "It has no column names. Put them in its first row."
    return table, len(lacking), f"{table.name} needs {' and '.join(lacking)}. {remedy}"


def _by_year(table: Table, need: Need, choices: Choices) -> Table:
    """Give each year a row, if the table has a column for each year and no column of years."""
    yearly = reshaping.year_columns(table)
    chosen = dict(choices.columns)
    if not yearly or chosen.get("year") in table.headers or chosen.get(need.yearly) in table.headers:
        return table
    rest = column_guess.with_known_headers(table.replacing(yearly, []), ["year"])
    dated = column_guess.with_guesses(rest, ["year"]).columns_for("year")
    if any(column.header != SHEET_NAME for column in dated):
        return table
    counts_trees = "treated_trees" in need.roles and says(yearly[0].header, "trees")
    roles = [need.yearly, "treated_trees"] if counts_trees else [need.yearly]
    return reshaping.with_a_row_for_each_year(table, yearly, roles)


def _unread(parts: list[SheetOrLayer], layout: Layout, need: Need, choices: Choices) -> list[str]:
    unread = [part.title for part in parts if part.title and not part.is_folder]
    unread = [title for title in unread if title not in layout.sheets_read]
    read = set(map(column_key, layout.sheets_read)) & set(need.prefer)
    if not unread or choices.sheet or read & {"plan", "nodes", "edges"}:
        return []
    return [f"Not read: {listed(unread)}. To use one of these, choose it as the sheet or layer."]
