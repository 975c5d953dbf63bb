"""What looks wrong with the land, its stands and its records. Nothing here stops a plan."""

import numpy as np
import pandas as pd

from biocontrol import clock
from biocontrol import landscape as grid
from biocontrol.scenarios.stand_land import ASSUMED_STAND_ACRES
from biocontrol.territories.preserves.land import Land
from biocontrol.territories.preserves.outlines import ASSUMED_ACRES
from biocontrol.territories.preserves.records import REACH_M, checked_release
from biocontrol.territories.preserves.stands import COVERED, stand_names
from biocontrol.territories.preserves.wording import MADE_UP
from biocontrol.words import listing

_TINY_ACRES = 0.5
_OVERLAP = 0.01
_DISAGREES = 0.25


def notes(land: Land) -> list[str]:
    made_up = [MADE_UP] if land.given.made_up else []
    return [*made_up, *_on_preserves(land), *_on_stands(land), *_on_records(land)]


def _naming(land: Land, *findings: tuple[np.ndarray | pd.Series, str]) -> list[str]:
    return [text.format(listing(land.names(rows))) for rows, text in findings if rows.any()]


def _on_preserves(land: Land) -> list[str]:
    table = land.preserves
    given = np.array([preserve.hemlock_acres or 0 for preserve in land.given.land])
    native = grid.load().patches["in_range"].to_numpy()[table["patch"]] & (table["patch"] >= 0)
    return _naming(
        land,
        (
            ~native,
            "Outside the hemlock's native range on our map: {}. Check the position. If it is right, give the hemlock "
            "acres and your surveys, since we can estimate little there.",
        ),
        (
            given > table["acres"] * (1 + _OVERLAP) + 0.05,
            "More hemlock than land: {}. Only as much as the land is counted. Check the figures.",
        ),
        (
            table["kept"].between(_OVERLAP, 1 - _OVERLAP),
            "Partly under a smaller preserve: {}. Shared land counts once.",
        ),
        (table["kept"] < _OVERLAP, "No land of its own, as it is empty or lies under others: {}."),
        (
            (table["kept"] >= _OVERLAP) & (table["acres"] < _TINY_ACRES),
            "Smaller than half an acre: {}. It is kept; check that it is not a slip of the mouse.",
        ),
        (
            table["unsized"],
            f"A point without a size: {{}}. It is taken as {ASSUMED_ACRES:.0f} acres until you type its size.",
        ),
    )


def _on_stands(land: Land) -> list[str]:
    table, shapes, given = land.preserves, land.stand_shapes, land.given
    stated = np.array([preserve.hemlock_acres for preserve in given.land], float)
    found = _naming(
        land,
        (
            shapes.mapped & (np.abs(stated - table["hemlock_acres"]) > _DISAGREES * stated),
            "The stands give other hemlock acres than your figure for {}. The stands count: add any that we lack.",
        ),
        (
            shapes.mapped & shapes.typed & (shapes.covered < COVERED),
            "The stand map covers only a part of {}. Hemlock in the rest is not counted.",
        ),
    )
    names = stand_names(given)
    if outside := [names[number] for number in shapes.strays]:
        found.append(f"Not counted, as they lie in no preserve or under other stands: {listing(outside)}.")
    clicked = [number for number in names if given.stands[number].is_point]
    if unsized := [names[number] for number in clicked if given.stands[number].acres is None]:
        found.append(
            f"A stand without a size: {listing(unsized)}. It is taken as {ASSUMED_STAND_ACRES:.0f} acres until you "
            "type its size."
        )
    return found


def _on_records(land: Land) -> list[str]:
    surveys, releases, treatments = land.surveys, land.past_releases, land.past_treatments
    found, far = [], f"more than {land.scenario.units.length(REACH_M / 1000)} from"
    for strays, what, fate in (
        (
            surveys[surveys["preserve"] < 0],
            f"Surveys {far} every preserve",
            "A find there informs only the forecast for the country around it.",
        ),
        (releases[~releases["on_hemlock"]], f"Past releases {far} your hemlock", "Their beetles are not counted."),
        (treatments[treatments["cell"] < 0], f"Past treatments {far} your hemlock", "They are not counted."),
        (land.counts[land.counts["cell"] < 0], f"Counts {far} your hemlock", "They are not used."),
    ):
        if points := [f"“{row.lat:.4f}, {row.lon:.4f} ({row.year})”" for row in strays.itertuples()]:
            found.append(f"{what}: {listing(points)}. {fate}")
    made = [(one.lon, one.lat, one.year) for one in land.given.past_releases]
    if lone := [one for one in land.given.checks if checked_release(one.lon, one.lat, one.year, made) is None]:
        points = [f"“{one.lat:.4f}, {one.lon:.4f} ({one.year})”" for one in lone]
        found.append(f"Checks at no earlier release: {listing(points)}. They are not used until you add the release.")
    years = np.concatenate([surveys["year"], releases["year"], treatments["year"]])
    if late := np.count_nonzero(years > max(clock.today().year, *land.scenario.time.releases)):
        found.append(
            f"{late:,} of your surveys, releases and treatments are dated after the plan's last year. Check them."
        )
    return found
