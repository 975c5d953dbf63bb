"""Numbers, coordinates, years and ids, as people spell them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from math import isfinite, nan
from typing import Any

import numpy as np

from biocontrol.errors import InputError
from biocontrol.files.reading.table import Column, Table, quoted

FIRST_YEAR, LAST_YEAR = 1900, 2200

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?"),
}
_WHOLE_METRES = re.compile(r"-?[1-9]\d{0,2}(([,. '])\d{3}(\2\d{3})+| \d{3})")  # 4,700,150
_UTM_ZONE = re.compile(r"(?:UTM ?)?(?:zone ?)?(1\d|2[012])(?:\.0)? ?[NRSTU]?", re.IGNORECASE)
_METRES = re.compile(r"-?[1-9]\d{0,2}([,. ])\d{3}(?:\1\d{3})*(?!\1)([.,])\d+")  # 4,700,150.25
_ANGLE = re.compile(
    r"([NSEW])? ?(-)?(\d{1,3}(?:\.\d+)?)"
    r"(?:[°o˚ :]+(?:(\d\d?(?:\.\d+)?)(?:['′’ :]+(?:(\d\d?(?:\.\d+)?)[\"′”' ]*)?)?)?)?([NSEW])?"
)
_PAIR = re.compile(r"\(?(-?\d{1,3}[.°][^,;NSEW]*?[NSEW]?)(?: ?[,;] ?| )(-?\d{1,3}[.°][^,;()]*)\)?")
_CLOCK = re.compile(r"[T ]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M)?( ?(Z|UTC|GMT))?( ?[-+]\d\d:?\d\d)?", re.IGNORECASE)
_FULL_YEAR = re.compile(r"(?<!\d)(?:19|2[012])\d\d(?!\d)")
_SHORT_DATE = re.compile(
    r"(?:\d\d?([-/.])\d\d?\1|\d\d?[- ][A-Za-z]{3,9}[- ]|[A-Za-z]{3,9} \d\d?, |"
    r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*(?:-| ?'))(\d\d)"
)
_MONTH = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t(ember)?)?|oct(ober)?|nov(ember)?|"
    "dec(ember)?|janv(ier)?|f[eé]v(r(ier)?)?|mars|avr(il)?|mai|juin|juil(let)?|ao[uû]t|septembre|octobre|novembre|"
    "d[eé]c(embre)?"
)
_DATE_WORDS = (
    f"{_MONTH}|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|spring|summer|fall|autumn|winter|early|mid|late|"
    "st|nd|rd|th|of|in|and|to|ca?|circa|about|approx|fy|q|[ecmp][sd]t"
)
_DATE_PARTS = re.compile(rf"(?:[-\d ,./;&'~()]|(?:{_DATE_WORDS})(?![^\W\d]))+", re.IGNORECASE)
_DAY_AND_MONTH = re.compile(rf"\d\d?/\d\d?|\d\d?[- ]({_MONTH})\.?|({_MONTH})\.?[- ]\d\d?", re.IGNORECASE)
_SPAN_OF_YEARS = re.compile(r"(19|20)(\d\d) ?[-/] ?(1[3-9]|[2-9]\d)")  # 2019-21, but not the month 2011-12


def each(cells: np.ndarray, convert: Callable[[str], Any], dtype: type = float) -> np.ndarray:
    """Return an array of `convert` applied to every cell. It is called once for each different text."""
    texts = cells.tolist()
    results = {text: convert(text) for text in dict.fromkeys(texts)}
    return np.array([results[text] for text in texts], dtype=dtype)


def _tidy(text: str) -> str:
    """Return the text with ordinary digits, spaces and minus signs, or "" if it is too long for a number or a date."""
    if len(text) > 80:
        return ""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    return text.removeprefix("'")


def number(text: str, decimal: str = ".") -> float:
    """Return the finite number that a text spells with this decimal mark, or NaN."""
    text = _tidy(text).strip("$ ")
    if text.endswith("%"):
        return number(text[:-1].replace("%", "?"), decimal) / 100
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(rf"[^-\d{decimal}]", "", text)
    elif decimal == ",":
        text = text.replace(".", "?")
    text = text.replace(decimal, ".")
    return value if _PLAIN.fullmatch(text) and isfinite(value := float(text)) else nan


def count(text: str) -> float:
    """Return the trees, beetles or dollars in a text, or NaN. None come in thousandths, so 1,200 is over a thousand."""
    text = _tidy(text).lstrip("~ ")
    is_grouped = _WHOLE_METRES.fullmatch(bare := text.strip("$€ ")) or _EITHER.fullmatch(bare)
    value = any_number(re.sub(r"[.,' ]", "", bare) if is_grouped else bare)
    return value if value >= 0 and "%" not in text else nan


def whole(numbers: np.ndarray) -> np.ndarray:
    """Return float[n] as whole numbers, with None for NaN."""
    return np.array([int(one) if isfinite(one) else None for one in numbers], dtype=object)


def starts_with_digit(text: str) -> bool:
    return bool(re.match(r"[~±$]?\s*[\d.]", text))


def any_number(text: str) -> float:
    """Return the number that a text spells with either decimal mark, trying the point first, or NaN."""
    value = number(text)
    return value if value == value else number(text, ",")


def numbers(table: Table, column: Column) -> np.ndarray:
    """Return a column's numbers as float[rows], with NaN where a cell is not a number.

    An ambiguous number such as 1,234 is read with the decimal mark that the file's other numbers show, or is refused.
    """
    open_to_doubt = each(column.cells, lambda text: bool(_EITHER.fullmatch(_tidy(text).strip("% "))), bool)
    values = each(column.cells, any_number)
    if not open_to_doubt.any():
        return values
    marks = _decimal_marks(column.cells) or _decimal_marks(
        cell for other in table.columns for cell in other.cells[:200]
    )
    if not marks and any("." in cell for degrees in table.columns_for("lat") for cell in degrees.cells[:200]):
        marks = {"."}  # 42.444 is no whole number where it is a latitude.
    if len(marks) == 1:
        (mark,) = marks
        values[open_to_doubt] = each(column.cells[open_to_doubt], lambda text: number(text, mark))
        return values
    for position in np.flatnonzero(open_to_doubt).tolist():
        text = column.cells[position]
        if "," in text or "," in marks or not table.point_is_decimal:
            whole, small = re.sub("[.,]", "", text), text.replace(",", ".")
            raise InputError(
                f"{table.where(position)}: {quoted(text)} in column {quoted(column.header)} could mean {whole} or "
                f"{small}. Write {whole} or {small}0, with no mark between thousands."
            )
    return values


def _decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks of those cells that can be read in only one way."""
    readings = ((number(text), number(text, ",")) for text in set(cells) if "." in text or "," in text)
    return {"." if isfinite(point) else "," for point, comma in readings if isfinite(point) != isfinite(comma)}


def coordinate(text: str) -> float:
    """Return the number in a coordinate such as -76.5, "-76,5", "76.5 W" or 76°30'W, or NaN for anything else."""
    if len(text) < 20 and text.isascii() and text.removeprefix("-").replace(".", "", 1).isdigit():
        return float(text)  # the usual case, without the cost of the rest
    if _WHOLE_METRES.fullmatch(_tidy(text)):
        return float(re.sub(r"[^-\d]", "", _tidy(text)))
    if grouped := _METRES.fullmatch(_tidy(text)):
        return number(text, grouped[2])
    text = _tidy(text).replace(",", ".")
    if _PLAIN.fullmatch(text):
        return value if isfinite(value := float(text)) else nan
    angle = _ANGLE.fullmatch(text)
    if not angle:
        return nan
    before, minus, degrees, minutes, seconds, after = angle.groups(default="")
    if max(float(minutes or 0), float(seconds or 0)) >= 60:
        return nan
    size = float(degrees) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -size if minus or (before or after) in ("S", "W") else size


def coordinates(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return the x and y of each row as float[2, rows]. Beside a number of metres, 376,480 is metres too."""
    both = np.array([each(x, coordinate), each(y, coordinate)])
    for own, texts, other in ((both[0], x, both[1].copy()), (both[1], y, both[0].copy())):
        rows = (np.abs(other) >= 1000) & (np.abs(own) < 1000)
        rows[rows] = each(texts[rows], _EITHER.fullmatch, bool)
        own[rows] = np.round(own[rows] * 1000)
    return both


def utm_system(text: str) -> str:
    """Return the EPSG code of a North American UTM zone such as 18 or 18T, on NAD83, or else an empty text."""
    zone = _UTM_ZONE.fullmatch(text)
    return f"EPSG:269{zone[1]}" if zone else ""


def position(text: str) -> tuple[float, float] | None:
    """Return the longitude and latitude in a text such as `42.444, -76.502`, as web maps write it, or None.

    The western number is taken as the longitude.
    """
    pair = _PAIR.fullmatch(_tidy(text))
    if not pair:
        return None
    first, second = coordinate(pair[1]), coordinate(pair[2])
    return ((first, second) if first < 0 < second else (second, first)) if isfinite(first + second) else None


def year(text: str, dates_from_1904: bool = False) -> float:
    """Return the year in a text that is a year or a date, or NaN. The order of day and month does not matter."""
    text = _tidy(text)
    value = any_number(re.sub(r"^([12])[.,](\d{3})$", r"\1\2", text))
    if value == value:
        found = _year_of_number(value, dates_from_1904)
    else:
        text = _CLOCK.sub("", text).strip()
        named = set(_FULL_YEAR.findall(text))
        if short := _SHORT_DATE.fullmatch(text):
            found = int(short[2]) + (1900 if int(short[2]) > 50 else 2000)
        else:
            found = int(named.pop()) if len(named) == 1 else nan
    return found if FIRST_YEAR <= found <= LAST_YEAR else nan


def latest_year(text: str, dates_from_1904: bool = False) -> float:
    """Return the last year that a text names, as in `2019, 2022`, `2019, 6/3/24` or `2019-21`."""
    text = _tidy(text)
    if _PLAIN.fullmatch(text):
        return year(text, dates_from_1904)
    years = [year(text), *map(float, _FULL_YEAR.findall(_CLOCK.sub("", text)))]
    for part in re.split(r" ?[,;&] ?| and ", text):
        if has_short_year(part):
            years.append(year(part))
        elif (span := _SPAN_OF_YEARS.fullmatch(part)) and span[3] > span[2]:
            years.append(float(span[1] + span[3]))
    return max(filter(isfinite, years), default=nan)


def is_date(text: str) -> bool:
    """Say whether the whole text is a year or a date, perhaps without its year, such as 5/14 or "14 May"."""
    text = _CLOCK.sub("", _tidy(text)).strip()
    if not (_DATE_PARTS.fullmatch(text) and any(map(str.isdigit, text))):
        return False
    return isfinite(year(text)) or bool(_DAY_AND_MONTH.fullmatch(text))


def has_short_year(text: str) -> bool:
    return bool(_SHORT_DATE.fullmatch(_CLOCK.sub("", _tidy(text)).strip()))


def spreadsheet_date(days: float, dates_from_1904: bool) -> date | None:
    """Return the date that a spreadsheet stores as this count of days, if it is from 1946 to 2099."""
    start = date(1904, 1, 1) if dates_from_1904 else date(1899, 12, 30)
    return start + timedelta(days=int(days)) if 17_000 <= days <= 73_000 else None


def _year_of_number(value: float, dates_from_1904: bool) -> float:
    if day := spreadsheet_date(value, dates_from_1904):
        return day.year
    if not value.is_integer():
        return nan
    if 1e7 <= value < 1e8 and 1 <= value // 100 % 100 <= 12 and 1 <= value % 100 <= 31:  # 20190526
        return value // 10_000
    for per_day in (86_400, 86_400_000):  # seconds since 1970, or milliseconds as ArcGIS writes them
        if 1_500 <= value / per_day <= 47_000:
            return (date(1970, 1, 1) + timedelta(days=value // per_day)).year
    return value


def loose(text: str) -> str:
    """Return text without what a spreadsheet or a typist changes: letter case, width, and `.0` after a whole number."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", unicodedata.normalize("NFKC", text).casefold().strip())


def unescaped(text: str) -> str:
    """Return the text without the apostrophe that keeps a spreadsheet from running a cell as a formula."""
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text


def positions(cells: np.ndarray, ids: Sequence[str]) -> np.ndarray:
    """Return each cell's index in `ids`, or -1, as int[rows]. A loose spelling counts only if it fits a single id."""
    exact = {patch: index for index, patch in enumerate(ids)}
    keys = [loose(patch) for patch in ids]
    uses = Counter(keys)
    near = {key: index for index, key in enumerate(keys) if uses[key] == 1}

    def find(text: str) -> int:
        if text in exact:
            return exact[text]
        return exact.get(unescaped(text), near.get(loose(unescaped(text)), -1))

    return each(cells, find, int)
