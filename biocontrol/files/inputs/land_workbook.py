"""Reading every sheet of the workbook that `exports.land_workbook` writes, and adding its rows to a scenario."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import shapely

from biocontrol.errors import InputError
from biocontrol.files.exports.land_workbook import SHEETS
from biocontrol.files.inputs.entries import with_rows_edited
from biocontrol.files.inputs.kinds import FileKind, applied, kinds_for
from biocontrol.files.reading import Choices, Layout, Reading, Upload, read_preserves
from biocontrol.files.reading.columns import whole_key
from biocontrol.files.reading.formats import parts_of
from biocontrol.files.reading.ledger import merged
from biocontrol.files.reading.reshaping import EXAMPLE
from biocontrol.files.reading.table import Table, listed
from biocontrol.scenarios import editing
from biocontrol.scenarios.facts import FACTS
from biocontrol.scenarios.scenario import Scenario

Rows = Sequence[Mapping[str, Any]]


def is_land_workbook(upload: Upload) -> bool:
    """Say whether a file has at least two of the workbook's sheets, each with most of its headers."""
    headers = {title: {whole_key(field.header) for field in fields} for title, fields in SHEETS.values()}
    if not upload.content.startswith(b"PK"):
        return False
    try:
        sheets = [sheet for sheet in parts_of(upload, lambda _: False) if sheet.title in headers]
        return len(sheets) > 1 and all(_has_most(sheet.load(), headers[sheet.title]) for sheet in sheets)
    except InputError:  # The reader that gets the file instead says what is wrong with it.
        return False


def _has_most(table: Table, headers: set[str]) -> bool:
    return 2 * len(headers & set(map(whole_key, table.headers))) > len(headers)


def read_land_workbook(upload: Upload, scenario: Scenario) -> Reading[dict[str, Rows]]:
    """Read the rows of each kind of file. A record may name a preserve or a stand of the same workbook."""
    tables = {sheet.title: sheet.load() for sheet in parts_of(upload, lambda _: False) if sheet.title}
    filled = [title for title, table in tables.items() if _is_filled(table)]
    readings: dict[str, Reading[Any]] = {}
    value: dict[str, Rows] = {}
    for kind, (title, _) in SHEETS.items():
        if title not in filled:
            continue
        if kind == "preserves":
            found = read_preserves(upload, choices=Choices(title))
        else:
            found = kinds_for(scenario)[kind].read(upload, scenario, Choices(title))
        readings[title] = replace(
            found,
            doubts=tuple(f"{title}: {doubt}" for doubt in found.doubts),
            remarks=tuple(f"{title}: {remark}" for remark in found.remarks),
        )
        lacking = _lacking(kind, found.layout)
        value[kind] = [{key: its for key, its in row.items() if key not in lacking} for row in found.value]
        scenario = with_land_workbook(scenario, {kind: value[kind]})
    if not readings:
        titles = listed([title for title, _ in SHEETS.values()])
        raise InputError(
            f"{upload.name} has nothing filled in on the sheets {titles}. Add your rows under the example, since a row "
            f"that starts with {EXAMPLE} is not read."
        )
    whole = merged(value, list(readings.values()), list(readings))
    unread = [title for title in filled if title not in readings]
    doubts = (*whole.doubts, f"Not read: {listed(unread)}.") if unread else whole.doubts
    return replace(whole, doubts=doubts, layout=Layout())


def _lacking(kind: str, layout: Layout) -> set[str]:
    """Return the optional fields that a sheet has no column for, as in an older workbook. They stay as they are."""
    held = {"priority" if one.role == "rank" else one.role for one in layout.roles if one.header}
    if kind == "past_treatments" and "treated_trees" in held:
        held.add("trees")
    return {*FACTS, "established"} - held


def _is_filled(table: Table) -> bool:
    examples = sum(text.startswith(EXAMPLE) for column in table.columns[:1] for text in column.cells)
    return len(table) > examples


LAND_WORKBOOK = FileKind(
    "Workbook",
    "Biocontrol's own workbook of preserves, stands and records.",
    "preserves.land",
    lambda upload, scenario, _: read_land_workbook(upload, scenario),
)


def with_land_workbook(scenario: Scenario, value: Mapping[str, Rows]) -> Scenario:
    """Add a workbook's rows. Each updates the same preserve, stand or record, so that its edits count."""
    assert scenario.preserves
    if scenario.preserves.made_up and value.keys() & {"preserves", "stands"}:
        scenario = editing.with_land(scenario, ())
    for kind, rows in value.items():
        given = scenario.preserves
        assert given
        if kind == "preserves":
            own = [dict(preserve) for preserve in given.land if not preserve.from_stands]
            scenario = editing.with_land(scenario, _updated(own, rows, lambda row: row["name"].casefold(), _position))
        elif kind == "stands" and not given.stands:
            scenario = applied(scenario, kind, rows)
        elif kind == "stands":
            scenario = editing.with_stands(scenario, _updated(list(map(dict, given.stands)), rows, _position))
        else:
            kept = with_rows_edited(getattr(given, kind), rows)
            scenario = applied(scenario.replace(preserves={kind: ()}), kind, kept)
    return scenario


def _updated(old: Rows, new: Rows, *identities: Callable[[Mapping[str, Any]], Hashable]) -> Rows:
    """Return the old rows in their order, each updated by a new one of the same identity, and then the other new."""
    rows, waiting = list(old), list(new)
    untouched = dict.fromkeys(range(len(old)))
    for identity in identities:
        positions: dict[Hashable, list[int]] = {}
        for at in untouched:
            positions.setdefault(identity(old[at]), []).append(at)
        unmatched = []
        for row in waiting:
            if same := positions.get(identity(row)):
                del untouched[at := same.pop(0)]
                rows[at] = {**old[at], **row}
            else:
                unmatched.append(row)
        waiting = unmatched
    return [*rows, *waiting]


def _position(row: Mapping[str, Any]) -> Hashable:
    """Return a shape's bounds to about a metre, since reading may spell the same shape in another way."""
    return tuple(round(round(bound, 6), 5) for bound in shapely.from_wkt(row["shape"]).bounds)
