"""What a column can be taken for, and what its values can mean."""

from collections.abc import Callable
from dataclasses import dataclass
from math import isfinite

import numpy as np

from biocontrol.files.reading import cells
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.table import Column, Table
from biocontrol.scenarios.facts import FACTS, Fact


@dataclass(frozen=True)
class Role:
    """A purpose that a column can serve, such as giving the year or the result.

    A role with `meanings` has words for values. In any other, a meaning is the text to read in a value's place.
    """

    label: str
    judge: Callable[[str], str | None] | None = None  # gives a value's usual meaning, or None if it is not understood
    meanings: tuple[str, ...] = ()


def _as_written(understood: Callable[[str], object]) -> Callable[[str], str | None]:
    return lambda text: say.AS_WRITTEN if say.is_blank(text) or understood(text) else None


_RANKS = (*say.RANKS, say.AS_WRITTEN, say.UNKNOWN)
_AMOUNT = _as_written(cells.starts_with_digit)
_COUNT = _as_written(lambda text: cells.count(text) >= 0)
_YEARS = _as_written(lambda text: isfinite(cells.latest_year(text)) or say.yes_or_no(text) == say.NO)
_WITH_SYNONYMS = {"health": say.health}


def _role_of(key: str, fact: Fact) -> Role:
    def exactly(text: str) -> str | None:
        return say.UNKNOWN if say.is_blank(text) else text.lower() if text.lower() in fact.words else None

    def is_list(text: str) -> bool:
        return bool(say.yes_or_no(text)) or say.listed_words(fact.words, text) is not None

    return {
        "acres": Role(f"{fact.label}, or percent", _AMOUNT),
        "trees": Role(fact.label, _COUNT),
        "year": Role(fact.label, _YEARS),
        "priority": Role(fact.label, say.rank, _RANKS),
        "word": Role(fact.label, _WITH_SYNONYMS.get(key, exactly), (*fact.words, say.UNKNOWN)),
        "words": Role(fact.label, _as_written(is_list)),
    }[fact.kind]


ROLES = {
    "patch": Role("Patch"),
    "lon": Role("Longitude"),
    "lat": Role("Latitude"),
    "position": Role("Latitude and longitude in one cell"),
    "wkt": Role("Shape as text (WKT)"),
    "crs": Role("Coordinate system or UTM zone"),
    "fips": Role("County FIPS code"),
    "county": Role("County name"),
    "state": Role("State"),
    "location": Role("County and state in one cell"),
    "preserve": Role("Preserve", _as_written(bool)),
    "stand": Role("Stand", _as_written(bool)),
    "uncertainty": Role("Uncertainty of the location"),
    "year": Role("Year or date", _YEARS),
    "species": Role("Species", say.species, (say.PEST, say.OTHER_SPECIES, say.HOST)),
    "result": Role("Result", say.result, (say.FOUND, say.NOT_FOUND, say.ERADICATED, say.LEFT_OUT)),
    "status": Role("Status, such as negative or eradicated"),
    "absence_id": Role("Id of a survey that found nothing"),
    "task": Role("Task of the crew"),
    "done": Role("Whether the work was done", say.done, (say.YES, say.NO)),
    "agent": Role("Predator released", say.agent, (say.BEETLES, say.OTHER_PREDATOR)),
    "established": Role("Whether the beetles took hold", say.outcome, (say.ESTABLISHED, say.FAILED, say.UNCHECKED)),
    "beetles": Role("Number of beetles", _COUNT),
    "name": Role("Name"),
    "type": Role("Forest type", say.forest_type, (say.HEMLOCK, say.NO_HEMLOCK)),
    "has_hemlock": Role("Whether there is hemlock", say.has_hemlock, (say.HEMLOCK, say.NO_HEMLOCK, say.UNKNOWN)),
    "acres": Role("Acres", _AMOUNT),
    **{key: _role_of(key, fact) for key, fact in FACTS.items()},
    "rank": Role("Rank", say.rank, _RANKS),
    "value": Role("Value", say.rank, _RANKS),
    "weight": Role("Weight"),
    "source": Role("Source patch"),
    "target": Role("Target patch"),
    "prey": Role("Chance that the prey spreads"),
    "predator": Role("Chance that the predator spreads"),
}
POINT_ROLES = ("lon", "lat", "position", "wkt", "crs")
PLACE_ROLES = ("patch", *POINT_ROLES, "fips", "county", "state", "location")
YEAR_ROLES = tuple(name for name, role in ROLES.items() if role.judge is _YEARS)
NAMED_PLACE_ROLES = ("preserve", "stand")


def interpreter(table: Table, role: str) -> Callable[[str], str | None]:
    """Return a function that gives a text's meaning in a role of this table.

    A meaning that was given for the text, in this or a loose spelling, goes before the usual one.
    """
    said, usual = table.meanings.get(role, {}), ROLES[role].judge
    loosely = {cells.loose(text): meaning for text, meaning in said.items()}

    def meaning(text: str) -> str | None:
        if said and (key := cells.loose(text)) in loosely:
            return said.get(text, loosely[key])
        return usual(text) if usual else None

    return meaning


def meanings_in(table: Table, role: str, column: Column) -> np.ndarray:
    """Return each row's meaning, or None where its cell is not understood."""
    return cells.each(column.cells, interpreter(table, role), object)
