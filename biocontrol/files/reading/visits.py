"""Later visits: checks of a release for its beetles, and counts of a stand's trees."""

from dataclasses import replace
from typing import Any

import numpy as np

from biocontrol.clock import today
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.choices import Choices
from biocontrol.files.reading.column_guess import FREE_TEXT, spare_columns
from biocontrol.files.reading.columns import says
from biocontrol.files.reading.field_work import Places, keep_work, with_named_places, work_points
from biocontrol.files.reading.figures import counts_of, row_names, word_of
from biocontrol.files.reading.ledger import Fault, Ledger, Reading, not_empty
from biocontrol.files.reading.opening import Need, opened
from biocontrol.files.reading.points import lacks_points
from biocontrol.files.reading.roles import POINT_ROLES, meanings_in
from biocontrol.files.reading.table import Table
from biocontrol.files.reading.timing import lacks_year, real_years
from biocontrol.files.reading.upload import Upload

NO_OUTCOME = Fault("a check with no result", "Add a column named beetles found, with yes or no.", True)
_NOTHING_COUNTED = Fault("neither trees nor health", "Give one, in a column named trees or health.", True)


def read_checks(
    upload: Upload, *, choices: Choices | None = None, places: Places | None = None
) -> Reading[tuple[dict[str, Any], ...]]:
    """Read `lon`, `lat`, `year` and `found` for each search for the beetles of a release."""
    with opened(upload, with_named_places(_need("checks", "established", "task"), places), choices) as file:
        ledger = Ledger(file.table)
        keep_work(ledger, "check")
        column = file.table.column("established")
        said = meanings_in(file.table, "established", column)
        ledger.not_understood(column, ~said.astype(bool), "Such a row is left out.")
        ledger.reject((said != say.ESTABLISHED) & (said != say.FAILED), NO_OUTCOME, column)
        return file.described(_placed(ledger, places, found=said == say.ESTABLISHED))


def read_counts(
    upload: Upload, *, choices: Choices | None = None, places: Places | None = None
) -> Reading[tuple[dict[str, Any], ...]]:
    """Read `lon`, `lat`, `year`, `trees` and `health` for each count. One of the last two may be None.

    In a list of single trees, each living hemlock is a count of 1 that is marked `single`. Such a list needs no year.
    """
    need = replace(_need("counts", "trees", "health", "type", "tag", "diameter"), settle=_with_tree_species)
    need = with_named_places(replace(need, every_column=True), places)
    lacks = need.lacks
    need = replace(
        need, lacks=lambda table: [one for one in lacks(table) if not (_is_list(table) and one in lacks_year(table))]
    )
    with opened(upload, need, choices) as file:
        ledger = Ledger(file.table)
        names = row_names(ledger)
        trees, health = counts_of(ledger, names, "trees"), word_of(ledger, names, "health")
        if _is_list(file.table):
            return file.described(
                not_empty(
                    _single_trees(ledger, places, health),
                    upload.name,
                    "living hemlock: it lists single trees, and not stands",
                )
            )
        ledger.reject(np.isnan(trees) & ~health.astype(bool), _NOTHING_COUNTED)
        return file.described(_placed(ledger, places, trees=trees, health=health))


def _is_list(table: Table) -> bool:
    return not table.fills("trees") and (table.fills("diameter") or table.fills("tag"))


def _with_tree_species(table: Table) -> Table:
    """In a list of trees, the role `type` tells hemlocks from the rest."""
    if "type" in table.chosen:
        return table
    spare = [
        column
        for column in spare_columns(table, table.roles.keys() - {"type"})
        if not says(column.header, f"{FREE_TEXT}|sheet")
    ]
    headed = [column for column in spare if says(column.header, r"sp\b|spp|species|taxon|common|scientific")]
    worded = [column for column in spare if any(say.species(text) == say.HOST for text in column.commonest)]
    return table.with_role("type", *[*worded, *headed][: _is_list(table)])


def _single_trees(ledger: Ledger, places: Places | None, health: np.ndarray) -> Reading[tuple[dict[str, Any], ...]]:
    table = ledger.table
    if table.has("type"):
        kinds = meanings_in(table, "type", table.column("type"))
        ledger.filter("type", kinds != say.HEMLOCK, "a single tree, and no hemlock", harmless=True)
    else:
        ledger.ask("No column names the species, so every tree was taken as a hemlock.", len(table))
    ledger.skip(health == "dead", "a dead tree", harmless=True)
    points = work_points(ledger, places)
    years = real_years(ledger) if table.has("year") else np.full(len(table), today().year)
    if not table.has("year"):
        ledger.doubts.append(f"No column gives a year, so the trees were taken as counted in {today().year}.")
    tags = table.column("tag").cells
    firsts = {
        (tags[at] or at, points.lon[at], points.lat[at], years[at]): at for at in np.flatnonzero(ledger.live)[::-1]
    }
    ledger.skip(~np.isin(np.arange(len(table)), list(firsts.values())), "a further row of one tree", harmless=True)
    ledger.show(points.lon, points.lat)
    ones = np.ones(len(table))
    return ledger.records({"lon": points.lon, "lat": points.lat, "year": years, "trees": ones, "single": ones > 0})


def _need(sheet: str, *roles: str) -> Need:
    return Need((*POINT_ROLES, "year", *roles), lambda table: lacks_points(table) + lacks_year(table), prefer=(sheet,))


def _placed(ledger: Ledger, places: Places | None, **fields: np.ndarray) -> Reading[tuple[dict[str, Any], ...]]:
    points = work_points(ledger, places)
    years = real_years(ledger)
    ledger.show(points.lon, points.lat)
    return ledger.records({"lon": points.lon, "lat": points.lat, "year": years} | fields)
