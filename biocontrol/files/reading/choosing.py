"""The user's `Choices`, applied to a table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from biocontrol.errors import InputError
from biocontrol.files.reading import cells
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.choices import Choices
from biocontrol.files.reading.column_guess import spare_columns
from biocontrol.files.reading.columns import column_key
from biocontrol.files.reading.roles import ROLES, interpreter
from biocontrol.files.reading.table import Column, Table, listed, quoted


def with_columns(table: Table, roles: Sequence[str], choices: Choices) -> Table:
    """Give the user's columns their roles. Choices that this kind of file cannot have are refused."""
    if choices.keep_apart and "acres" not in roles:
        raise InputError(f"{table.name}: keep_apart is only for preserves. Remove it.")
    if strange := [role for role, _ in (*choices.columns, *choices.meanings) if role not in roles]:
        raise InputError(f"{table.name}: this kind of file has no {strange[0]}. Use one of {', '.join(roles)}.")
    chosen = {role: (_named(table, header),) if header else () for role, header in choices.columns}
    if chosen.get("rank") and (chosen.get("priority") or chosen.get("value")):
        raise InputError(f"{table.name}: a rank stands in for a priority or a value. Choose a column for only one.")
    located = any(chosen.get(role) for role in ("lon", "lat", "position", "wkt"))
    geometry = None if located else table.geometry
    return replace(table, roles={**table.roles, **chosen}, chosen=frozenset(chosen), geometry=geometry)


def with_rows_left_out(table: Table, choices: Choices) -> Table:
    """Mark the rows that the user leaves out by their values. A value that no cell holds is a doubt."""
    for header, values in choices.leave_out:
        column = _named(table, header)
        loosely = cells.each(column.cells, cells.loose, object)
        for value in values:
            rows = loosely == cells.loose(_as_cell(value, [column], table))
            reason = f"left out, as {quoted(column.header)} is {quoted(value) if value else 'empty'}"
            table = table.leaving_out(rows, reason)
            if not rows.any():
                table = table.doubting(f"No row has {quoted(value)} in {quoted(column.header)}, so it leaves none out.")
    return table


def with_meanings(table: Table, choices: Choices) -> Table:
    """Add the user's meanings. For a role whose values are not words, they are texts to read in the values' place."""
    for role, values in choices.meanings:
        table = table.meaning(role, {_as_cell(text, table.columns_for(role), table): its for text, its in values})
    rewritten: dict[str, dict[str, str]] = {}
    for role in table.meanings:
        if not ROLES[role].meanings:
            meaning = interpreter(table, role)
            meant = {text: meaning(text) for column in table.columns_for(role) for text in set(column.cells)}
            rewritten[role] = {
                text: "" if new == say.UNKNOWN else new for text, new in meant.items() if new and new != say.AS_WRITTEN
            }
    return replace(table, rewritten=rewritten, told={role: set(dict(values)) for role, values in choices.meanings})


def idle_meanings(tables: Sequence[Table], choices: Choices) -> Iterator[str]:
    """Yield a doubt for each role that was given a meaning for a value that it does not hold."""
    for role, said in choices.meanings:
        texts = {text for table in tables for column in table.columns_for(role) for text in column.cells.tolist()}
        present = set(map(cells.loose, texts))
        given = {text: _as_cell(text, tables[0].columns_for(role), tables[0]) for text, _ in said}
        if unused := [text for text, cell in given.items() if cells.loose(cell) not in present]:
            yield f"A meaning was given for {listed(unused)}, which no cell of the {role} column holds."


def with_accepted_columns(table: Table, choices: Choices) -> Table:
    """Give the roles that are still open to the columns that the user once accepted for them."""
    for role, headers in choices.accepted:
        spare = [column for column in spare_columns(table, table.roles) if column.header in headers]
        if spare and role in table.roles and role not in table.chosen and not table.has(role):
            table = table.with_role(role, spare[0])
    return table


def _as_cell(text: str, columns: Sequence[Column], table: Table) -> str:
    """Return a chosen value as the cells spell it. Saved choices may give a date as a workbook's count of days."""
    day = cells.spreadsheet_date(cells.any_number(text), table.dates_from_1904)
    return str(day) if day and any((column.cells == str(day)).any() for column in columns) else text


def _named(table: Table, header: str) -> Column:
    found = [column for column in table.columns if column.header == header]
    found = found or [column for column in table.columns if column_key(column.header) == column_key(header)]
    found = found or [column for column in table.columns if column.header == f"{column.above}: {header}"]
    if len(found) != 1:
        problem = "more than one column" if found else "no column"
        raise InputError(f"{table.name} has {problem} named {quoted(header)}. Choose one of {listed(table.headers)}.")
    return found[0]
