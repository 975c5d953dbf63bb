"""Pest surveys: a user's own table, or an export from EDDMapS, iNaturalist, GBIF or iMapInvasives."""

from __future__ import annotations

from typing import Any

import numpy as np

from biocontrol.files.reading import cells, measures
from biocontrol.files.reading.choices import Choices
from biocontrol.files.reading.counties import names_a_county
from biocontrol.files.reading.field_work import Places, place_by_name, with_named_places
from biocontrol.files.reading.findings import SURVEY_ROLES, is_about_the_pest, judge, settle
from biocontrol.files.reading.ledger import Ledger, Reading, all_read, each_read, merged
from biocontrol.files.reading.opening import Need, opened
from biocontrol.files.reading.placement import lacks_location, place
from biocontrol.files.reading.points import NO_POINT, read_points, reject_slips
from biocontrol.files.reading.timing import lacks_year, real_years
from biocontrol.files.reading.upload import Upload
from biocontrol.files.reading.vocabulary import FOUND, NOT_FOUND, is_obscured
from biocontrol.landscape import Landscape
from biocontrol.landscape.grid import great_circle_km

NEGATIVE = "pest not found"
TOO_VAGUE = "too vague for a preserve"
MAX_UNCERTAINTY_KM = 20
MAX_POINT_UNCERTAINTY_KM = 1
_OBSCURED_KM = 27  # across the square of 0.2 degrees in which iNaturalist moves a point

_NEED = Need(
    SURVEY_ROLES,
    lambda table: lacks_location(table) + lacks_year(table),
    yearly="result",
    settle=settle,
    several=lambda tables: list(filter(is_about_the_pest, tables)) or tables[:1],
)


def read_surveys(upload: Upload, landscape: Landscape, *, choices: Choices | None = None) -> Reading[dict[str, int]]:
    """Read the earliest year in which the adelgid was seen in each patch, by patch id."""
    with opened(upload, _NEED, choices) as file:
        readings = each_read(file.tables, lambda ledger: _on_grid(ledger, landscape))
    earliest: dict[str, int] = {}
    for reading in readings:
        earliest.update({patch: min(year, earliest.get(patch, year)) for patch, year in reading.value.items()})
    return file.described(merged(earliest, readings, [table.part for table in file.tables]))


def read_survey_points(
    upload: Upload, *, choices: Choices | None = None, places: Places | None = None
) -> Reading[tuple[dict[str, Any], ...]]:
    """Read `lon`, `lat`, `year` and `found` for each survey that is exact enough to say something about a preserve.

    With `places`, a row may give the name of a preserve or a stand in place of its coordinates.
    """
    with opened(upload, with_named_places(_NEED, places), choices) as file:
        return file.described(all_read(file.tables, lambda ledger: _as_points(ledger, places)))


def _on_grid(ledger: Ledger, landscape: Landscape) -> Reading[dict[str, int]]:
    found = judge(ledger)
    negatives = Ledger(ledger.table)  # placed only to be shown
    negatives.live &= ledger.live & ~found
    ledger.skip(~found, NEGATIVE, harmless=True)
    vague = _uncertainty_km(ledger) > MAX_UNCERTAINTY_KM
    ledger.skip(vague & ~names_a_county(ledger.table), f"location uncertain by more than {MAX_UNCERTAINTY_KM} km")
    years = real_years(ledger)
    placed = place(ledger, landscape, areas="most hemlock", shores=True, vague=vague)
    ledger.show(placed.lon, placed.lat, FOUND)
    if negatives.live.any():
        clear = place(negatives, landscape, areas="most hemlock", shores=True)
        ledger.show(clear.lon, clear.lat, NOT_FOUND, negatives.live)
    earliest = np.full(len(placed.ids), cells.LAST_YEAR)
    np.minimum.at(earliest, placed.patches, years[placed.rows])
    seen = {placed.ids[patch]: int(earliest[patch]) for patch in np.unique(placed.patches)}
    return ledger.reading(seen, {**placed.preview(len(years)), "year": years})


def _as_points(ledger: Ledger, places: Places | None) -> Reading[tuple[dict[str, Any], ...]]:
    import shapely

    found = judge(ledger)
    limit = f"{MAX_POINT_UNCERTAINTY_KM} km"
    ledger.skip(_uncertainty_km(ledger) > MAX_POINT_UNCERTAINTY_KM, f"{TOO_VAGUE}: uncertain by more than {limit}")
    years = real_years(ledger)
    points = read_points(ledger, ledger.live)
    place_by_name(ledger, points, places)
    ledger.skip(~points.given & names_a_county(ledger.table), f"{TOO_VAGUE}: only a county")
    ledger.skip(~points.given & ledger.table.column("patch").filled, f"{TOO_VAGUE}: only a patch")
    ledger.reject(~points.given, NO_POINT)
    reject_slips(ledger, points)
    reach_km = great_circle_km(*shapely.bounds(points.shapes).T) / 2
    ledger.skip(reach_km > MAX_POINT_UNCERTAINTY_KM, f"{TOO_VAGUE}: reaches more than {limit} from its middle")
    ledger.show(points.lon, points.lat, FOUND, ledger.live & found)
    ledger.show(points.lon, points.lat, NOT_FOUND, ledger.live & ~found)
    return ledger.records({"lon": points.lon, "lat": points.lat, "year": years, "found": found})


def _uncertainty_km(ledger: Ledger) -> np.ndarray:
    """Return the largest uncertainty of location that each row states, in km, or 0, as float[rows]."""
    columns = ledger.table.all_for("uncertainty")
    stated = [measures.kilometres(column) for column in columns]
    moved = [_OBSCURED_KM * cells.each(column.cells, is_obscured) for column in columns]
    return np.fmax.reduce([np.zeros(len(ledger.table)), *stated, *moved])
