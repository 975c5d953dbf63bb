"""What files of surveys, releases and treatments share: which of their rows are that work, and at which point."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from biocontrol.files.reading import cells
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.column_guess import NOT_A_NAME, WHOLE_PRESERVE, spare_columns
from biocontrol.files.reading.columns import says
from biocontrol.files.reading.ledger import Fault, Ledger
from biocontrol.files.reading.opening import Need
from biocontrol.files.reading.points import NO_POINT, Points, has_points, lacks_points, read_points, reject_slips
from biocontrol.files.reading.reshaping import YEAR_IN_THE_HEADER
from biocontrol.files.reading.roles import NAMED_PLACE_ROLES, ROLES, meanings_in
from biocontrol.files.reading.table import Table, listed, quoted
from biocontrol.files.reading.timing import lacks_year

Places = Callable[[], Mapping[tuple[str, str], tuple[float, float]]]
"""Returns the longitude and latitude for each pair of a preserve's name and a stand's. Either name may be empty."""

_PLACE = f"{WHOLE_PRESERVE}|stand|name|place|location"
_NOT_A_PLACE = f"{NOT_A_NAME}|sheet"
_YEAR = re.compile(r"(19|20)\d\d")
_UNCLEAR = Fault("not clear whether the work was done", "Write yes or no, or say what each value means.", True)


def keep_task(ledger: Ledger, *tasks: str) -> np.ndarray:
    """Skip the rows of a crew's other tasks, and mark the rows that are said to be of the last of these."""
    column = ledger.table.column("task")
    said = meanings_in(ledger.table, "task", column)
    for other in say.TASKS:
        if other not in tasks:
            reason = f"its task is {quoted(other.capitalize())}, not {quoted(tasks[0].capitalize())}"
            ledger.filter("task", said == other, reason, harmless=True)
    _leave_out_unread(ledger, "task", said)
    return said == tasks[-1]


def keep_meaning(ledger: Ledger, role: str, unwanted: str, reason: str) -> None:
    """Skip the rows that mean `unwanted` in a role, and those that are not understood there."""
    said = meanings_in(ledger.table, role, ledger.table.column(role))
    ledger.filter(role, said == unwanted, reason)
    _leave_out_unread(ledger, role, said)


def _leave_out_unread(ledger: Ledger, role: str, said: np.ndarray) -> None:
    column = ledger.table.column(role)
    unread = ~said.astype(bool) & ~cells.each(column.cells, say.is_blank, bool)
    ledger.not_understood(column, unread, "Such a row is left out until you say what that means.")
    ledger.filter(role, unread, f"{ROLES[role].label.lower()} not understood")


def keep_work(ledger: Ledger, *tasks: str) -> np.ndarray:
    """Skip other tasks, work that was not done, and the outlines on a crew's map. The result is that of `keep_task`."""
    table = ledger.table
    is_last = keep_task(ledger, *tasks)
    if table.has("done"):
        column = table.column("done")
        said = meanings_in(table, "done", column)
        is_yearly = any(one.header == YEAR_IN_THE_HEADER for one in table.columns_for("year"))
        if not is_yearly and column.filled.any() and say.YES not in said and "" not in table.told.get("done", ()):
            said[~column.filled] = say.YES  # The column marks only the exceptions.
        if is_yearly:
            ledger.skip(said == say.NO, "nothing was done in that year", harmless=True)
        ledger.filter("done", said == say.NO, "not marked as done")
        ledger.not_understood(column, said != say.YES, "Such a row is left out.")
        ledger.reject(said != say.YES, _UNCLEAR, column)
    if table.geometry is not None:
        import shapely

        dimensions = shapely.get_dimensions(table.geometry)
        dated = np.any([column.filled for column in (table.column("year"), *table.all_for("year"))], axis=0)
        ledger.skip(
            (dimensions > 0) & ~dated & (dimensions == 0).any(),
            "an outline with no year, beside the points",
            harmless=True,
        )
    return is_last


def sheets_of(task: str, tables: list[Table]) -> list[Table]:
    """Return the first sheet or layer that is not all of other tasks and, if it is named for a year, its fellows."""

    def is_other_work(table: Table) -> bool:
        said = set(meanings_in(table, "task", table.column("task"))) if table.has("task") else {say.task(table.part)}
        return task not in said and bool(said & set(say.TASKS))

    first = next((table for table in tables if not is_other_work(table)), tables[0])
    stems = {table: _YEAR.sub("#", table.part.casefold()) for table in tables}
    return [table for table in tables if table is first or stems[table] == stems[first] != first.part.casefold()]


def with_named_places(need: Need, places: Places | None) -> Need:
    """Let the name of a preserve or a stand do in place of coordinates, if there are any such `places`."""
    if places is None:
        return need

    def settle(table: Table) -> Table:
        table = need.settle(table)
        if table.has("preserve") or table.has("stand") or "preserve" in table.chosen or has_points(table):
            return table
        spare = spare_columns(table, table.roles)
        headed = [column for column in spare if says(column.header, _PLACE) and not says(column.header, _NOT_A_PLACE)]
        names = {_spelling(name) for pair in places() for name in pair}
        naming = [column for column in spare if column.mostly(lambda text: _spelling(text) in names)]
        return table.with_role("preserve", *[*naming, *headed][:1])

    def lacks(table: Table) -> list[str]:
        if table.has("preserve") or table.has("stand"):
            return lacks_year(table)
        if need.lacks(table) in ([], lacks_year(table)):
            return need.lacks(table)
        wording = "a column named preserve, the columns lon and lat, or map shapes"
        return lacks_points(table, wording) + lacks_year(table)

    return replace(need, roles=(*need.roles, *NAMED_PLACE_ROLES), lacks=lacks, settle=settle)


def place_by_name(ledger: Ledger, points: Points, places: Places | None) -> None:
    """Give each row that has no coordinates those of the preserve or the stand that it names."""
    preserves, stands = (ledger.table.column(role) for role in NAMED_PLACE_ROLES)
    wanted = ledger.live & ~points.given & (preserves.filled | stands.filled)
    if places is None or not wanted.any():
        return
    named = places()
    known = {(_spelling(preserve), _spelling(stand)): point for (preserve, stand), point in named.items()}
    for at in np.flatnonzero(wanted):
        preserve, stand = _spelling(preserves.cells[at]), _spelling(stands.cells[at])
        point = known.get((preserve, stand)) or (None if preserve and stand else known.get((stand, preserve)))
        points.lon[at], points.lat[at] = point or (np.nan, np.nan)
    names = [preserve for preserve, stand in named if not stand]
    remedy = f"Your preserves are {listed(names)}. Correct the name" if names else "Add your preserves first"
    unknown = Fault("names none of your preserves or stands", f"{remedy}, or give a latitude and a longitude.", True)
    ledger.not_understood(preserves if preserves.filled.any() else stands, wanted & ~points.given, unknown.remedy)
    ledger.reject(wanted & ~points.given, unknown, preserves, stands)
    if (placed := wanted & ledger.live).any():
        ledger.remarks.append(f"A row with only a name was put on that place's hemlock ({ledger.naming(placed)}).")


def _spelling(name: str) -> str:
    return " ".join(cells.loose(cells.unescaped(name)).replace("’", "'").split())


def work_points(ledger: Ledger, places: Places | None) -> Points:
    """Return one point for each row. Work that is drawn as an area is at its own lon and lat, or else in its middle."""
    table, points = ledger.table, read_points(ledger, ledger.live)
    if (wide := points.shapes.astype(bool)).any():
        lon, lat = (cells.each(table.column(role).cells, cells.coordinate) for role in ("lon", "lat"))
        stated = wide & (np.abs(lon) <= 180) & (np.abs(lat) <= 90)
        points.lon[stated], points.lat[stated] = lon[stated], lat[stated]
        if (rest := wide & ~stated & ledger.live).any():
            ledger.doubts.append(f"An area or a line stands for a point in its middle ({ledger.naming(rest)}).")
    place_by_name(ledger, points, places)
    ledger.reject(~points.given, NO_POINT)
    reject_slips(ledger, points)
    return points
