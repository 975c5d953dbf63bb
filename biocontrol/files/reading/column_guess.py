"""Which column plays which role: the user's choice, else a known header, else the first line of `GUESSES` that fits.

A guess may be wrong without harm, because `suggestions` states each one.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from math import isfinite
from typing import NamedTuple

from biocontrol.files.reading import cells
from biocontrol.files.reading import vocabulary as say
from biocontrol.files.reading.columns import FILE_NAME, FOLDER, SHEET_NAME, known_headers, says, whole_key
from biocontrol.files.reading.roles import PLACE_ROLES, POINT_ROLES
from biocontrol.files.reading.table import Column, Table
from biocontrol.scenarios.facts import FACTS

ANY = r"\w"
ADELGID = "hwa|adelgid"
INFESTATION = f"{ADELGID}|infest|ovisac|wool"
FREE_TEXT = "note|comment|remark|descr"
WHOLE_PRESERVE = "preserve|project|property|unit|site|natural area"
NOT_A_NAME = r"owner|contact|manag|mang|steward|county|state|file|type|id\b"
_ORGANISM = "species|spp|insect|organism|agent|invasive"
_TREATMENT = r"\w*treat|insecticide|imidacloprid"
_THE_RECORD = rf"id\b|key|url|by\b|method|photo|image|observer|surveyor|recorder|crew|{FREE_TEXT}"
_CLERICAL = r"ent\b|enter|entry|creat|up\b|updat|upload|submi|edit|modif|review|export|ident|interpret|verif"
_NOT_A_RESULT = (
    rf"date|year|time|acre|area|site|name|species|treat|beetle|predator|lari|ehs|eab|scale|other|{_THE_RECORD}"
)
_NOT_THE_PEST = f"{_NOT_A_RESULT}|hem"
_NOT_AN_AMOUNT = (
    r"health|condition|die|declin|dead|mortal|loss|class|basal|ba\b|dbh|count|trees|stems|treat|prior|\d \d"
)
_DATE = re.compile(r"\d{1,4}([-/. ])\w{1,9}\1\d{2}|[A-Za-z]{3,9}\.? \d\d?, ")
_SHAPE = re.compile(r"(SRID=\d+;)?(MULTI)?(POINT|POLYGON|LINESTRING)[ ZM]*\(", re.IGNORECASE)

Fits = Callable[[Column], bool]


def _mostly(test: Callable[[str], object]) -> Fits:
    return lambda column: column.mostly(test)


def _any(test: Callable[[str], object]) -> Fits:
    return lambda column: any(map(test, set(column.cells)))


def _may_list(key: str, column: Column) -> bool:
    """Say whether a column lists a fact's words, or answers yes or no to the one in its header."""
    if whole_key(column.header) == whole_key(FACTS[key].label) or not column.commonest:
        return True
    return _any(say.yes_or_no)(column) if whole_key(column.header) != key else not _NUMBERS(column)


def _degrees(low: float, high: float) -> Fits:
    return _mostly(lambda text: re.search(r"[.,]\d{3}|°", text) and low <= cells.coordinate(text) <= high)


def _some_denial(column: Column) -> bool:
    return any(say.is_plain_result(text) and say.result(text) == say.NOT_FOUND for text in column.commonest)


def _anything(_: Column) -> bool:
    return True


def _few_codes(column: Column) -> bool:
    return len(column.commonest) <= 8 and not (_NUMBERS(column) or _INSECTS(column))


_NUMBERS = _mostly(cells.starts_with_digit)
_COUNTS = _mostly(lambda text: cells.count(text) >= 0)
_WORDS = _mostly(lambda text: any(map(str.isalpha, text)))
_COORDINATES = _mostly(lambda text: isfinite(cells.coordinate(text)))
_YEARS = _mostly(lambda text: isfinite(cells.latest_year(text)))
_DATES = _mostly(lambda text: _DATE.match(text) and isfinite(cells.year(text)))
_INSECTS = _mostly(say.names_an_insect)
_RESULTS = _mostly(say.result)
_ANSWERED = _mostly(lambda text: say.result(text) and not cells.any_number(text) > 100)  # An id is no count.
_ANSWERS = _mostly(lambda text: say.yes_or_no(text) and not text.isdigit())


class Guess(NamedTuple):
    role: str
    header_has: str  # how a word of the header starts
    header_lacks: str
    values: Fits


GUESSES = (
    Guess("patch", "patch ?(id)?$", "", _anything),
    Guess("wkt", ANY, "", _mostly(_SHAPE.match)),
    Guess("lon", r"(gps|dd)?long?(dd)?\b|longitud|lng\b|easting|x\b|xcoord", "", _COORDINATES),
    Guess("lat", r"(gps|dd)?lat(dd)?\b|latitud|northing|y\b|ycoord", "", _COORDINATES),
    Guess("position", ANY, "", _mostly(cells.position)),
    Guess("lon", ANY, "", _degrees(-105, -50)),
    Guess("lat", ANY, "", _degrees(24, 56)),
    Guess("crs", "srid|epsg|crs", "", _anything),
    Guess("crs", "zone|utm", "", _mostly(cells.utm_system)),
    Guess("fips", "fips|stcofips|county (code|fip)", "state", _NUMBERS),
    Guess("county", "county", "fips|code|seat", _WORDS),
    Guess("state", "state|province", "", _anything),
    Guess("uncertainty", "accura|uncertain", "elev|depth|vert|alt|ident", _NUMBERS),
    Guess("year", r"\w*(date|year|day)|yr\b|season|observed|detect|survey|visit|release", f"{_CLERICAL}|treat", _YEARS),
    Guess("year", ANY, _CLERICAL, _DATES),
    Guess("year", f"date|year|time|created|treat|name|folder|{FREE_TEXT}", "file", _YEARS),
    Guess("result", f"{INFESTATION}|pest", _NOT_A_RESULT, _RESULTS),
    Guess("result", "presen|absen|detect|result|found|finding|seen|observed|positive", _NOT_THE_PEST, _ANSWERED),
    Guess("result", f"{INFESTATION}|presen|detect|result", _NOT_THE_PEST, _few_codes),
    Guess("result", ANY, "beetle|predator|lari|hem", _mostly(say.is_plain_result)),
    Guess("result", ANY, "", _some_denial),
    Guess("result", r"count\b|abundance|density|severity", "tree|hem", _RESULTS),
    Guess("species", ANY, "guess", _INSECTS),
    Guess("species", f"{_ORGANISM}|pest|taxon|(sci|common).* name", f"host|tree|guess|iconic|{_THE_RECORD}", _WORDS),
    Guess("established", "establ|recover|took hold|success|outcome", f"date|year|{INFESTATION}", _anything),
    Guess("established", "status|result|beetle|biocontrol|predator|lari", f"{INFESTATION}|pest", _mostly(say.outcome)),
    Guess("beetles", r"beetles|adults|quantity|qty|(number|no|num) (of )?released|^number$", "date|year|cost", _COUNTS),
    Guess("agent", f"{_ORGANISM}|predator", "host|tree|pest", _WORDS),
    Guess("type", "(forest|cover|stand|veg|vegetation) ?typ|vegetation$|land ?cover|natural comm", "", _anything),
    Guess("preserve", "preserve|property", NOT_A_NAME, _WORDS),
    Guess("name", f"{WHOLE_PRESERVE}|stand|tract|parcel|office", NOT_A_NAME, _WORDS),
    Guess("name", "name|nom|label|title", f"{NOT_A_NAME}|town", _WORDS),
    Guess("name", "town|city", "", _WORDS),
    Guess("treated_trees", "trees ?trea|treated ?tr|trees.* treated", "", _NUMBERS),
    Guess("trees", "trees|tree coun|stems", r"per\b|pct|acre|ac\b|ha\b|dead", _NUMBERS),
    Guess("has_hemlock", "hemloc|tsuga", f"treat|{INFESTATION}", _ANSWERS),
    Guess("has_hemlock", "hemlock pres", "", _mostly(say.yes_or_no)),
    Guess("hemlock_acres", r"\w*heml|hem\b|hem(ac|pct)|tsuga", f"{_NOT_AN_AMOUNT}|{INFESTATION}", _NUMBERS),
    Guess("acres", r"\w*acre|ac\b|hectare|ha\b|^area|^size", r"hem|tsuga|infest|treat|forest|wetland|per\b", _NUMBERS),
    Guess("rank", "rank|1 (is )?(high|top|best|most|first)", "health|condition", _NUMBERS),
    Guess("priority", r"prior(?!\b)|importance|weight", "", _anything),
    Guess("health", r"\w*health|condition|vigo|decline", "trail|road|weather", _anything),
    Guess("health", ANY, "trail|road|weather|access", _mostly(lambda text: text.lower() in say.HEALTH)),
    Guess("counted", "count(ed)?\\b|inventor|cruise", "trees|stems|tree", _YEARS),
    Guess("treated", _TREATMENT, "next|due|plan|cost|trees|untreat|retreat", _YEARS),
    Guess("treated", _TREATMENT, "next|due|plan|cost|trees|untreat|retreat", _ANSWERS),
    Guess("value", "value|weight|priority", "", _anything),
    Guess("weight", "weight", "", _NUMBERS),
    Guess("source", "source|from", "", _anything),
    Guess("target", r"target|to\b", "", _anything),
    Guess("prey", "prey|pest", "", _anything),
    Guess("predator", "predator", "", _anything),
)
_LISTS = [key for key, fact in FACTS.items() if fact.kind == "words"]
_SEVERAL_COLUMNS = ("year", "species", "status", "absence_id", "uncertainty", *_LISTS)
_KNOWN_ONLY_IF: dict[str, Fits] = {
    "location": _any(say.is_county_in_words),
    "status": _any(say.result),
    "task": _any(say.task),
    "beetles": lambda column: not _ANSWERS(column),
    **{key: partial(_may_list, key) for key in _LISTS},
}
"""These headers are everyday words, so a value must show that the column is the one that we know."""
_RIVALS = {"rank": ("priority", "value"), "priority": ("rank",), "value": ("rank",)}


def may_be_guessed(header: str, roles: Sequence[str]) -> bool:
    """Say whether the header alone makes a column of a very wide table worth reading."""
    return any(guess.role in roles and guess.header_has != ANY and _header_fits(guess, header) for guess in GUESSES)


def spare_columns(table: Table, roles: Iterable[str]) -> list[Column]:
    """Return the columns that hold something and play none of these roles."""
    taken = {column for role in roles for column in table.columns_for(role)}
    return [column for column in table.columns if column not in taken and column.filled.any()]


def with_known_headers(table: Table, roles: Sequence[str]) -> Table:
    """Give each open role the columns that bear its known headers. An earlier role has the first claim."""
    for role in roles:
        if role in table.roles or any(table.has(rival) for rival in _RIVALS.get(role, ())):
            continue
        taken = {column for columns in table.roles.values() for column in columns}
        free = [column for column in table.columns if column not in taken]
        known = [column for name in known_headers(role) for column in free if whole_key(column.header) == name]
        if role in _KNOWN_ONLY_IF:
            known = [column for column in known if _KNOWN_ONLY_IF[role](column)]
        known.sort(key=lambda column: not column.filled.any())
        if known and (role not in _SEVERAL_COLUMNS or (role == "year" and not _has_blanks(known[0]))):
            known = _namesakes(known, known[0])
        table = table.with_role(role, *known)
    return table


def with_guesses(table: Table, roles: Sequence[str]) -> Table:
    """Fill the roles that neither the user nor a known header has filled."""
    for guess in GUESSES:
        if guess.role not in roles or guess.role in table.chosen or _is_needless(table, guess.role):
            continue
        spare = spare_columns(table, roles)
        for column in spare:
            if _header_fits(guess, column.header) and guess.values(column):
                table = table.with_role(guess.role, *_namesakes(spare, column))
                break
    return table


def _namesakes(columns: Sequence[Column], column: Column) -> list[Column]:
    """Return the columns of one header. They share a role, so that the file is refused if they differ."""
    return [other for other in columns if whole_key(other.header) == whole_key(column.header)]


def _has_blanks(column: Column) -> bool:
    return any(map(say.is_blank, set(column.cells)))


def _header_fits(guess: Guess, header: str) -> bool:
    if header in (FOLDER, SHEET_NAME, FILE_NAME) and guess.role not in ("year", "result"):
        return False
    return says(header, guess.header_has) and not says(header, guess.header_lacks)


def _is_needless(table: Table, role: str) -> bool:
    """Say whether the file already gives what the role would."""
    if table.fills(role) or any(table.fills(rival) or rival in table.chosen for rival in _RIVALS.get(role, ())):
        return True
    has_point = table.has("lon") and table.has("lat")
    if role == "lat" and not table.has("lon"):  # Many measures run from 24 to 56.
        return True
    if role == "state":
        return not (table.has("county") or table.has("fips")) and "county" in table.roles
    if role == "crs":
        in_degrees = has_point and table.columns_for("lat")[0].mostly(lambda text: abs(cells.coordinate(text)) <= 180)
        return table.geometry is not None or in_degrees
    if role in POINT_ROLES:
        return table.geometry is not None or table.has("position") or (has_point and role != "wkt")
    is_placed = table.geometry is not None or has_point or table.has("wkt") or table.has("patch")
    return role in PLACE_ROLES and role != "patch" and is_placed
