"""Later visits: checks of a release for its beetles, and counts of a stand's trees."""

from typing import Any

import numpy as np

from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.choices import Choices
from biocontrol.files.reading.field_work import Places, keep_work, with_named_places, work_points
from biocontrol.files.reading.figures import counts_of, row_names, word_of
from biocontrol.files.reading.ledger import Fault, Ledger, Reading
from biocontrol.files.reading.opening import Need, opened
from biocontrol.files.reading.points import lacks_points
from biocontrol.files.reading.roles import POINT_ROLES, meanings_in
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
    """Read `lon`, `lat`, `year`, `trees` and `health` for each count. One of the last two may be None."""
    with opened(upload, with_named_places(_need("counts", "trees", "health"), places), choices) as file:
        ledger = Ledger(file.table)
        names = row_names(ledger)
        trees, health = counts_of(ledger, names, "trees"), word_of(ledger, names, "health")
        ledger.reject(np.isnan(trees) & ~health.astype(bool), _NOTHING_COUNTED)
        return file.described(_placed(ledger, places, trees=trees, health=health))


def _need(sheet: str, *roles: str) -> Need:
    return Need((*POINT_ROLES, "year", *roles), lambda table: lacks_points(table) + lacks_year(table), prefer=(sheet,))


def _placed(ledger: Ledger, places: Places | None, **fields: np.ndarray) -> Reading[tuple[dict[str, Any], ...]]:
    points = work_points(ledger, places)
    years = real_years(ledger)
    ledger.show(points.lon, points.lat)
    return ledger.records({"lon": points.lon, "lat": points.lat, "year": years} | fields)
