"""What each survey record says: the adelgid was found, was looked for and not found, or neither."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from biocontrol.files.reading import cells
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.column_guess import ADELGID, FREE_TEXT, INFESTATION, TITLE, spare_columns
from biocontrol.files.reading.columns import FILE_NAME, FOLDER, SHEET_NAME, says, words
from biocontrol.files.reading.field_work import keep_task
from biocontrol.files.reading.ledger import Fault, Ledger
from biocontrol.files.reading.roles import PLACE_ROLES, meanings_in
from biocontrol.files.reading.table import Column, Table, listed, quoted

SURVEY_ROLES = (*PLACE_ROLES, "uncertainty", "year", "species", "result", "status", "absence_id", "task")

UNCLEAR = Fault("result missing or not understood", "Write present or absent, or say what each value means.", True)
ONLY_PLANNED = Fault("a survey that is only planned", "Add a column named result, with what the crew found.", True)
UNCLEAR_SPECIES = Fault("species not understood", "Write Adelges tsugae, or say what each value means.", True)
IN_THE_NOTES = Fault(
    "no column gives a result, and its note is not understood",
    "Add a column named result, or choose the notes as the result and say what each means.",
    True,
)
ONLY_THE_TREE = Fault(
    "names the tree, and not the pest",
    "If the records are about the adelgid, say that no column holds the species.",
    True,
)

_NEGATIVE = r"(not|non|no|none) ?(hwa|adelgid|detect\w*|found|present|seen|infested)|absen|negative|undetect|uninfested"
_POSITIVE = r"presen|positive|detect|infested|found"
_COUNTS = r"count|num|no\b|level|abund|dens|sever|ovisac|infestation"
_CODES = "code|rating|class|scale|score|index|categ"
_NO_DATA_CODES = {"8", "9", "77", "88", "98", "99"}
_TOP_OF_A_SCALE = 5


def settle(table: Table) -> Table:
    """Complete the roles of result and species, and give the results the meanings that their header implies."""
    if not table.has("result") and "result" not in table.chosen:
        table = _with_stand_in_for_result(table)
    if table.has("result"):
        table = table.meaning("result", _implied_meanings(table.columns_for("result")[0]))
    if "species" in table.chosen:
        return table
    # A column named "species" may name the tree, and another column the insect on it.
    insects = [column for column in spare_columns(table, table.roles) if column.mostly(say.names_an_insect)]
    columns = [
        *table.columns_for("species"),
        *(one for one in insects if not says(one.header, f"guess|name of the|folder|{FREE_TEXT}")),
    ]
    if _asks_about(table, ADELGID):
        columns = [column for column in columns if any(map(_names_a_pest, set(column.cells)))]
    return table.with_role("species", *(column for column in columns if column.filled.any()))


def _with_stand_in_for_result(table: Table) -> Table:
    """Take the result from a status, an unanswered question, or the name of a folder, of the sheet or of the file."""
    statuses = [column for column in table.columns_for("status") if says(column.header, "status") and column.commonest]
    if statuses:
        return table.with_role("status").with_role("result", statuses[0])
    file_name = Column(FILE_NAME, np.full(len(table), table.file_name, dtype=object))
    for column in (*table.columns, file_name):
        is_unanswered = says(column.header, f"{ADELGID}|presen") and not column.commonest
        is_name = column.header in (FOLDER, SHEET_NAME, FILE_NAME)
        if is_unanswered or (is_name and any(say.NOT_FOUND in _slant(text) for text in column.commonest)):
            return table.with_role("result", column)
    return table


def _implied_meanings(column: Column) -> dict[str, str | None]:
    """Return the meanings of the values that do not mean here what they usually do."""
    texts = set(column.cells)
    if column.header in (FOLDER, SHEET_NAME, FILE_NAME):
        slants = {text: _slant(text) or {say.FOUND} for text in texts if not say.result(text)}
        return {text: slant.pop() if len(slant) == 1 else None for text, slant in slants.items()}
    if texts - {""} == {"1", "2"} and not says(column.header, _COUNTS):  # Either code could be the no.
        return dict.fromkeys(texts)
    if says(column.header, f"{TITLE}|{FREE_TEXT}"):  # A number or a "yes" there may be about anything.
        unread: dict[str, str | None] = {text: None for text in texts if not say.is_plain_result(text)}
        marks_exceptions = says(column.header, FREE_TEXT) and say.FOUND not in map(say.result, texts)
        return unread | ({"": say.FOUND} if marks_exceptions else {})
    if _slant(column.header) == {say.NOT_FOUND}:
        opposite = {say.YES: say.NOT_FOUND, say.NO: say.FOUND}
        return {text: opposite[answer] for text in texts if (answer := say.yes_or_no(text))}
    implied: dict[str, str | None] = {}
    scale = [number for number in map(cells.any_number, texts - _NO_DATA_CODES) if number == number]
    if scale and max(scale) <= _TOP_OF_A_SCALE and not says(column.header, r"count|num|no\b|ovisac"):
        implied = dict.fromkeys(texts & _NO_DATA_CODES)
    if says(column.header, "(individual)?count|abundance|density|severity") and say.NOT_FOUND not in map(
        say.result, texts
    ):
        implied[""] = say.FOUND  # Only some of the finds were counted.
    return implied


def _question_finds(ledger: Ledger, column: Column, found: np.ndarray) -> None:
    """Ask about the finds that rest on the layout of the file, and not on a word of their own or of the user's."""
    table, found = ledger.table, found & ledger.live
    implied = {text for text, its in _implied_meanings(column).items() if its == say.FOUND} - table.told.get(
        "result", set()
    )
    unsaid = {text for text in implied if not (say.result(text) or say.yes_or_no(text) or _slant(text))}
    if (rows := found & cells.each(column.cells, unsaid.__contains__, bool)).any():
        values = ledger.values(column, rows)
        ledger.ask(f"Taken as finds, though {quoted(column.header)} does not say so: {values}.", rows.sum())
    ones = found & (column.cells == "1")
    if (
        says(column.header, _CODES)
        and ones.any()
        and (found == ledger.live).all()
        and "1" not in table.meanings["result"]
    ):
        ledger.ask(f"In {quoted(column.header)}, 1 was taken as a find. If it means none, say so.", ones.sum())


def _denials(ledger: Ledger) -> np.ndarray:
    """Mark in bool[rows] those whose whole note says that nothing was found. A note never makes a row a find.

    Where notes deny finds, a row with any other note may be either, and is left out. That spares the other notes of a
    file that lists sightings of a species.
    """
    table, denied = ledger.table, np.zeros(len(ledger.table), dtype=bool)
    for notes in (column for column in table.columns if says(column.header, FREE_TEXT)):
        plain = cells.each(notes.cells, lambda text: say.is_plain_result(text) and say.result(text), object)
        doubtful = cells.each(notes.cells, lambda text: re.match(_NEGATIVE, " ".join(words(text))), bool)
        if (own := ledger.live & (plain == say.NOT_FOUND)).any():
            ledger.ask(
                f"Taken as none found, for their {quoted(notes.header)}: {ledger.values(notes, own)}.", own.sum()
            )
        if (own | doubtful).any() and not table.has("species"):
            doubtful = notes.filled & (plain != say.FOUND)
        ledger.not_understood(notes, doubtful & ~own, f"Such a row is left out. {IN_THE_NOTES.remedy}")
        ledger.reject(doubtful & ~own, IN_THE_NOTES, notes)
        denied |= own
    return denied


def _names_a_pest(text: str) -> bool:
    return say.species(text) == say.PEST or say.names_an_insect(text)


def _asks_about(table: Table, pattern: str) -> bool:
    """Say whether the header of the result has one of these words."""
    return any(says(column.header, pattern) for column in table.columns_for("result"))


def _slant(name: str) -> set[str]:
    """Return what a name speaks of: finds, surveys that found nothing, both or neither."""
    rest, negatives = re.subn(rf"\b(?:{_NEGATIVE})", "", " ".join(words(name)))
    return ({say.NOT_FOUND} if negatives else set()) | ({say.FOUND} if re.search(rf"\b({_POSITIVE})", rest) else set())


def is_about_the_pest(table: Table) -> bool:
    """Say whether a layer holds surveys, since a database export has others that do not."""
    return table.has("species") or table.has("result") or bool(_slant(table.part))


def judge(ledger: Ledger) -> np.ndarray:
    """Return whether each row is a find. Rows that are neither a find nor its opposite are taken off the ledger."""
    table = ledger.table
    is_task = keep_task(ledger, "survey")
    _keep_the_pest(ledger)
    column = table.column("result")
    if table.has("result"):
        said = meanings_in(table, "result", column)
    else:
        if is_task.any():
            ledger.doubts.append(f"A crew's list of tasks does not say what was found. {ONLY_PLANNED.remedy}")
        ledger.reject(is_task, ONLY_PLANNED)
        said = np.full(len(table), say.FOUND, dtype=object)
        if "result" not in table.chosen:
            said[_denials(ledger)] = say.NOT_FOUND
    for absence in table.all_for("absence_id"):
        said[absence.filled & (cells.each(absence.cells, say.result, object) != say.NOT_FOUND)] = say.NOT_FOUND
    for status in table.all_for("status"):
        of_status = cells.each(status.cells, say.result, object)
        said = np.where((of_status == say.NOT_FOUND) | (of_status == say.ERADICATED), of_status, said)
    if not table.has("result") and ledger.live.any() and (said[ledger.live] == say.FOUND).any():
        where = f" of {quoted(table.part)}" if table.part else ""
        unless = "" if (said == say.FOUND).all() else ", unless its status or its note says otherwise"
        statement = f"No column gives a result, so every row{where} was taken as a find{unless}."
        if "result" in table.chosen:
            ledger.remarks.append(statement)
        else:
            ledger.ask(statement, ledger.live.sum())
    ledger.skip(said == say.ERADICATED, "pest since eradicated")
    ledger.skip(said == say.LEFT_OUT, "left out by your choice", harmless=True)
    unclear = ~said.astype(bool)
    ledger.not_understood(column, unclear, "Such a row is neither a find nor a survey that found nothing.")
    ledger.reject(unclear, UNCLEAR, column)
    if table.has("result"):
        _question_finds(ledger, column, said == say.FOUND)
    return said == say.FOUND


def _keep_the_pest(ledger: Ledger) -> None:
    table = ledger.table
    columns = table.all_for("species")
    if not columns:
        ledger.notes.append("No species is named, so every record was taken to be of the hemlock woolly adelgid.")
        return
    said = np.array([meanings_in(table, "species", column) for column in columns])
    pest, other, host = ((said == meaning).any(axis=0) for meaning in (say.PEST, say.OTHER_SPECIES, say.HOST))
    blank = np.all([cells.each(column.cells, say.is_blank, bool) for column in columns], axis=0)
    pest |= ~other & (host & _asks_about(table, INFESTATION) | blank & _asks_about(table, ADELGID))
    others = Counter(columns[0].cells[ledger.live & ~pest & other & columns[0].filled])
    if others:
        ledger.notes.append(f"Other species left out: {listed([name for name, _ in others.most_common()], 5)}.")
    ledger.filter("species", ~pest & other, "another species")
    ledger.filter("species", ~pest & blank, "no species named")
    ledger.reject(~pest & host, ONLY_THE_TREE, *columns)
    for column in columns:
        ledger.not_understood(column, ~pest, "Such a row is left out.")
    ledger.reject(~pest, UNCLEAR_SPECIES, *columns)
