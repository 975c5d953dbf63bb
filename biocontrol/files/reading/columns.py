"""The names that people and databases give to the columns we use, best first, as `column_key` spells them."""

import re
import unicodedata

_NAMES = {
    "patch": "patch patchid",
    "lon": "lon longitude decimallongitude long lng londd longdd longitudedd ddlon ddlong gpslon gpslong gpslongitude "
    "x pointx xcoord xcoordinate easting",
    "lat": "lat latitude decimallatitude latdd latitudedd ddlat gpslat gpslatitude "
    "y pointy ycoord ycoordinate northing",
    "wkt": "wkt geometry geom",
    "crs": "crs epsg srid",
    "fips": "countyfips fips fipscode countycode countyfipscode geoid stcofips fips5 countyfip",
    "county": "county countyname placecountyname",
    "state": "state statename stateprovince province placestatename jurisdiction jurisdicti",
    "location": "location",
    "year": "year releaseyear yearreleased firstyear surveyyear yeardetected detectionyear obsyear yearobserved yr "
    "releasedate datereleased observedon obsdate observationdate observatio eventdate surveydate dateobserved "
    "datesurveyed detectiondate datedetected firstdetected date observedonstring datetime timestamp when",
    "species": "scientificname sciname scientific speciesname taxonname taxon species commonname comname commonnam "
    "vernacularname pest",
    "presence": "occstatus occurrencestatus hwapresent hwadetected hwafound hwapresence hwastatus adelgidpresent "
    "present presence presentabsent presenceabsence "
    "detected found seen infested positive result surveyresult hwa adelgid",
    "status": "status recordtype datatype",
    "amount": "individualcount count hwacount abundance density hwadensity severity infestation infestationlevel",
    "absence id": "notdetectedid notdetect notdetectedspeciesid",
    "uncertainty": "coordinateuncertaintyinmeters publicpositionalaccuracy positionalaccuracy",
    "name": "name office officename sitename site label town city",
    "value": "value weight priority",
    "source": "source from",
    "target": "target to",
    "prey": "prey pest",
    "predator": "predator",
}
NAMES = {role: tuple(names.split()) for role, names in _NAMES.items()}
KNOWN = frozenset(name for names in NAMES.values() for name in names)
# Words such as "present" and "HWA" are also cell values, so they do not count towards a row being the header.
HEADER_WORDS = KNOWN - set(NAMES["presence"])


def column_key(header: str) -> str:
    """`Latitude (°N)` -> `latitude`: without case, accents, punctuation or a remark in brackets."""
    plain = unicodedata.normalize("NFKD", header[:200]).casefold()
    return "".join(filter(str.isalnum, re.sub(r"(?<=.)[(\[].*[)\]]", "", plain)))
