"""Pest surveys: a user's own table, or an export from EDDMapS, iNaturalist, GBIF or iMapInvasives."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from biocontrol.files.reading import cells
from biocontrol.files.reading.columns import column_key
from biocontrol.files.reading.formats import Need, read_tables
from biocontrol.files.reading.ledger import PREVIEW_ROWS, Fault, Ledger, Reading
from biocontrol.files.reading.placement import LOCATION_COLUMNS, has_location, place
from biocontrol.files.reading.table import Table, listed, quoted
from biocontrol.files.reading.timing import BAD_YEAR, calendar_years, year_cells
from biocontrol.files.reading.upload import Upload

if TYPE_CHECKING:
    from biocontrol.landscape import Landscape

NEGATIVE = "pest not found"
UNCLEAR = Fault("result missing or not understood", "Write present or absent.", True)
MAX_UNCERTAINTY_M = 20_000

_NEED = Need(lambda table: has_location(table) and table.has("year"), f"{LOCATION_COLUMNS} and a year or date column")
_PEST = re.compile(r"(adelges|aphrastasia|annandina)tsugae|^atsugae|hemlock(wool+e?y)?adelgid|^hwa$|lanigeredelapruche")
_NOT_THE_PEST = re.compile("beetle|predator|fly")
_PRESENT = re.compile(
    r"y|yes|t|true|x|oui|present|presence|presente|positive|pos|detected|found|infested|confirmed|treated|"
    r"trace|light|low|moderate|medium|heavy|high|severe"
)
_ABSENT = re.compile(
    r"n|no|f|false|non|none|neg|nd|clean|(hwa|pest|adelgid)?(absent|absence|negative|undetected|uninfested|"
    r"(not|non|none|no)(hwa|adelgids?)?(detected|detection|found|present|observed|seen|infested|infestation)?)"
)
_NEGATIVE_LAYER = re.compile("notdetected|absence|negative")


def read_surveys(upload: Upload, landscape: Landscape) -> Reading[dict[str, int]]:
    """Patch id -> the earliest year in which the adelgid was seen there."""
    tables = read_tables(upload, _NEED, _survey_tables)
    readings = [_read(table, landscape) for table in tables]
    return readings[0] if len(readings) == 1 else _merged(readings, [table.part for table in tables])


def _survey_tables(tables: list[Table]) -> list[Table]:
    """A database export spreads its records over layers. One that names no species holds something else."""
    return [table for table in tables if table.has("species")] or tables[:1]


def _read(table: Table, landscape: Landscape) -> Reading[dict[str, int]]:
    ledger = Ledger(table)
    _keep_the_pest(ledger)
    _keep_positives(ledger)
    for column in table.all_for("uncertainty"):
        vague = cells.each(column.cells, cells.any_number) > MAX_UNCERTAINTY_M
        ledger.skip(vague, f"location uncertain by more than {MAX_UNCERTAINTY_M // 1000} km")
    column = year_cells(ledger)
    years = calendar_years(ledger, column)
    ledger.reject(np.isnan(years), BAD_YEAR, column)
    years = np.nan_to_num(years).astype(int)
    placed = place(ledger, landscape, areas="most hemlock")
    earliest = np.full(len(placed.ids), cells.LAST_YEAR)
    np.minimum.at(earliest, placed.patches, years[placed.rows])
    seen = {placed.ids[patch]: int(earliest[patch]) for patch in np.unique(placed.patches)}
    return ledger.reading(seen, {**placed.preview(len(table)), "year": years})


def _keep_the_pest(ledger: Ledger) -> None:
    columns = ledger.table.all_for("species")
    if not columns:
        ledger.notes.append("No species is named, so every record was taken to be of the hemlock woolly adelgid.")
        return
    # Any column will do: "species" may name the tree, and "pest" the insect on it.
    pest = np.any([cells.each(column.cells, _is_pest, bool) for column in columns], axis=0)
    ledger.uses("species", *columns)
    ledger.skip(~np.any([column.filled for column in columns], axis=0), "no species named")
    others = Counter(columns[0].cells[ledger.live & ~pest & columns[0].filled])
    if others:
        ledger.notes.append(f"Other species left out: {listed([name for name, _ in others.most_common(6)], 5)}.")
    ledger.skip(~pest, "another species")


def _is_pest(name: str) -> bool:
    key = column_key(name.replace("(", " ").replace(")", " "))
    return bool(_PEST.search(key) and not _NOT_THE_PEST.search(key))


def _keep_positives(ledger: Ledger) -> None:
    table = ledger.table
    if _NEGATIVE_LAYER.search(column_key(table.part)):
        ledger.skip(ledger.live, NEGATIVE)
    for column in table.all_for("absence id"):
        ledger.skip(column.filled & (cells.each(column.cells, _finding) != 0), NEGATIVE)
    results = table.all_for("presence")
    findings = [cells.each(column.cells, _finding) for column in results]
    for column in table.all_for("status"):
        words = cells.each(column.cells, column_key, object)
        ledger.skip(cells.each(words, lambda word: bool(_ABSENT.fullmatch(word)), bool), NEGATIVE)
        ledger.skip(words == "eradicated", "pest since eradicated")
        ledger.uses("result", column)
    if results:
        ledger.uses("result", results[0])
        ledger.skip(findings[0] == 0, NEGATIVE)
        ledger.reject(np.isnan(findings[0]), UNCLEAR, results[0])
        return
    if table.has("presence"):
        ledger.doubts.append("The column for the result is empty, so every record was taken as a find.")
    elif not (table.has("status") or table.has("amount")):
        ledger.notes.append("No column such as present or result marks negative surveys, so every record is a find.")
    for column in table.all_for("amount")[:1]:
        ledger.uses("result", column)
        ledger.skip(cells.each(column.cells, _finding) == 0, NEGATIVE)


def _finding(text: str) -> float:
    """1 for found, 0 for not found, NaN for neither."""
    amount = cells.any_number(text)
    if amount >= 0:
        return float(amount > 0)
    word = column_key(text)
    return 1 if _PRESENT.fullmatch(word) else 0 if _ABSENT.fullmatch(word) else np.nan


def _merged(readings: list[Reading[dict[str, int]]], parts: list[str]) -> Reading[dict[str, int]]:
    import pandas as pd

    earliest: dict[str, int] = {}
    for reading in readings:
        earliest.update({patch: min(year, earliest.get(patch, year)) for patch, year in reading.value.items()})
    skipped = [
        reading.skipped.assign(reason=[f"{reason} in {quoted(part)}" for reason in reading.skipped["reason"]])
        for reading, part in zip(readings, parts, strict=True)
    ]
    previews = [reading.preview for reading in readings if reading.used] or [readings[0].preview]
    return replace(
        readings[0],
        value=earliest,
        rows=sum(reading.rows for reading in readings),
        used=sum(reading.used for reading in readings),
        skipped=pd.concat(skipped, ignore_index=True),
        notes=tuple(dict.fromkeys(note for reading in readings for note in reading.notes)),
        doubts=tuple(dict.fromkeys(doubt for reading in readings for doubt in reading.doubts)),
        preview=pd.concat(previews, ignore_index=True).head(PREVIEW_ROWS),
    )
