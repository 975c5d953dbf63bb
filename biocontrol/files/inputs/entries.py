"""Adding a file's rows to the entries of the record, so that none is doubled and none loses what the file lacks."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

Row = Mapping[str, Any]
_WHERE = ("lon", "lat")


def with_rows_added(entries: Iterable[Any], rows: Sequence[Row]) -> list[Row]:
    """Return the entries and then the rows. A row that only repeats or completes an entry is merged into it."""
    merged = [dict(entry) for entry in entries]
    positions = _positions(merged)
    for row in rows:
        there = [merged[at] for at in positions.get(_place_and_year(row), ())]
        if same := next((entry for entry in there if _agree(entry, row)), None):
            same.update({key: value for key, value in row.items() if same.get(key) is None})
        elif not _adds_up(there, row):
            merged.append(dict(row))
    return list(merged)


def with_rows_edited(entries: Iterable[Any], rows: Sequence[Row]) -> list[Row]:
    """Return the entries, each updated by a row of its place and year, and then the other rows."""
    merged = [dict(entry) for entry in entries]
    waiting, edits = _positions(merged), []
    for row in rows:
        own = waiting.get(_place_and_year(row), [])
        same = [at for at in own if all(_same(merged[at].get(key), row[key]) for key in row.keys() - _WHERE)]
        if _adds_up([merged[at] for at in own], row):
            own.clear()
        elif same:
            own.remove(same[0])
        else:
            edits.append(row)
    gone: set[int] = set()
    for row in edits:
        if own := waiting.get(_place_and_year(row), []):
            merged[own.pop(0)].update({key: row[key] for key in row.keys() - _WHERE})
            gone.update(own if _is_treatment(row) else ())  # Its row holds the sum of them all.
        else:
            merged.append(dict(row))
    return [entry for at, entry in enumerate(merged) if at not in gone]


def _place_and_year(row: Row) -> Hashable:
    return round(row["lon"], 6), round(row["lat"], 6), row["year"]


def _positions(entries: Sequence[Row]) -> dict[Hashable, list[int]]:
    positions: dict[Hashable, list[int]] = {}
    for at, entry in enumerate(entries):
        positions.setdefault(_place_and_year(entry), []).append(at)
    return positions


def _same(held: Any, read: Any) -> bool:
    """Say whether a value was read as it is held. A workbook gives trees and beetles as whole numbers."""
    return held == read or (isinstance(held, float) and round(held) == read)


def _agree(entry: Row, row: Row) -> bool:
    return all(None in (entry.get(key), row[key]) or _same(entry[key], row[key]) for key in row.keys() - _WHERE)


def _adds_up(entries: Sequence[Row], row: Row) -> bool:
    """Say whether a row is the sum of several treatments, as reading makes of those with one place and year."""
    if not (_is_treatment(row) and len(entries) > 1):
        return False
    return _same(sum(round(entry["trees"] or 0) for entry in entries), row["trees"] or 0)


def _is_treatment(row: Row) -> bool:
    return "trees" in row and "health" not in row
