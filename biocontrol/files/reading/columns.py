"""The headers that are recognised outright: our own, and those of known exports. Any other is only a suggestion."""

import re
import unicodedata

from biocontrol.scenarios.facts import FACTS

_OURS = {
    "patch": "patch",
    "lon": "lon longitude long x",
    "lat": "lat latitude y",
    "wkt": "wkt geometry outline",
    "crs": "crs epsg",
    "fips": "countyfips fips geoid",
    "county": "county",
    "state": "state",
    "year": "year date",
    "species": "species",
    "result": "result present found hwafound hwapresent",
    "task": "task",
    "established": "established beetlesfound",
    "beetles": "beetles",
    "name": "name preserve preservename stand standname",
    "preserve": "preserve preservename",
    "stand": "stand standname",
    "type": "foresttype",
    "has_hemlock": "hashemlock",
    "acres": "acres",
    "value": "value weight priority",
    "weight": "weight",
    "source": "source",
    "target": "target",
    "prey": "prey",
    "predator": "predator",
}
_EDDMAPS = {
    "year": "obsdate",
    "species": "sciname comname",
    "result": "occstatus",
    "status": "status",
    "location": "location",
    "uncertainty": "coordacc",
}
_INATURALIST = {
    "year": "observedon observedonstring",
    "species": "scientificname commonname",
    "county": "placecountyname",
    "state": "placestatename",
    "uncertainty": "publicpositionalaccuracy positionalaccuracy",
}
_GBIF = {
    "lon": "decimallongitude",
    "lat": "decimallatitude",
    "year": "eventdate",
    "species": "vernacularname",
    "result": "occurrencestatus",
    "state": "stateprovince",
    "uncertainty": "coordinateuncertaintyinmeters",
}
_IMAPINVASIVES = {
    "year": "observationdate observatio",
    "species": "scientific commonnam",
    "status": "recordtype datatype",
    "absence_id": "notdetectedid notdetect notdetectedspeciesid",
    "state": "jurisdiction jurisdicti",
}
_PAD_US = {"name": "unitnm", "acres": "gisacres"}
_KML_AND_GPX = {"year": "when"}


def whole_key(header: str) -> str:
    """Return a header without its case, spaces and separators. Signs such as % and # change its meaning, and stay."""
    return re.sub(r"[\s_.:?*-]", "", unicodedata.normalize("NFKC", header).casefold())


def spellings(*names: str) -> list[str]:
    """Return the keys of some headers, and of what a shapefile leaves of them in its ten letters."""
    return list(dict.fromkeys(whole_key(name[:length]) for length in (None, 10) for name in names))


_OF_FACTS = {
    key: " ".join([*spellings(key), whole_key(fact.label), *(spellings(*fact.words) if fact.kind == "words" else ())])
    for key, fact in FACTS.items()
}
_SOURCES = (_OURS, _OF_FACTS, _EDDMAPS, _INATURALIST, _GBIF, _IMAPINVASIVES, _PAD_US, _KML_AND_GPX)

# These columns are made from a file's structure, and have no header in the file itself.
FOLDER, SHEET_NAME, FILE_NAME = "Folder", "Name of the sheet or layer", "Name of the file"


def known_headers(role: str) -> list[str]:
    """Return the headers of a role, the best first, as `whole_key` spells them."""
    return list(dict.fromkeys(name for source in _SOURCES for name in source.get(role, "").split()))


KNOWN = frozenset(name for source in _SOURCES for names in source.values() for name in names.split())
# Words such as "present" are also cell values, so they do not count towards a row being the header.
HEADER_WORDS = KNOWN - {*known_headers("result"), "established", "treated", "beetles", *known_headers("values")}


def column_key(header: str) -> str:
    """Return a header without case, accents, punctuation or a remark in brackets: `Latitude (°N)` is `latitude`."""
    plain = unicodedata.normalize("NFKD", header[:200]).casefold()
    return "".join(filter(str.isalnum, re.sub(r"(?<=.)[(\[].*[)\]]", "", plain)))


def words(text: str, split_case: bool = True) -> list[str]:
    """Split a text into plain words: `Is HWA présent?` and `isHWAPresent` both give is, hwa and present."""
    plain = text[:200]
    if not plain.isascii():
        plain = "".join(letter for letter in unicodedata.normalize("NFKD", plain) if not unicodedata.combining(letter))
    if split_case:
        plain = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain)
    return re.findall(r"[^\W_]+", plain.casefold())


def says(header: str, pattern: str) -> bool:
    """Say whether a word of the header starts as the pattern does."""
    return bool(pattern and re.search(rf"\b(?:{pattern})", " ".join(words(header))))
