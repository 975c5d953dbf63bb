"""What the words in a cell mean. Each function gives one of its role's meanings, or None for a text it cannot judge.

A cell is judged whole. A word inside a longer text can only make it doubtful.
"""

import re
from collections.abc import Callable, Sequence
from math import isfinite

from biocontrol.files.reading import cells
from biocontrol.files.reading.columns import words
from biocontrol.files.reading.table import NOTHING

FOUND, NOT_FOUND, ERADICATED = "found", "not found", "eradicated"
PEST, OTHER_SPECIES, HOST = "adelgid", "another species", "host tree"
ESTABLISHED, FAILED, UNCHECKED = "established", "failed", "unchecked"
HEMLOCK, NO_HEMLOCK = "hemlock", "no hemlock"
YES, NO = "yes", "no"
BEETLES, OTHER_PREDATOR = "beetles", "another predator"
TASKS = ("release", "treat", "survey", "check", "other work")
INSECTICIDE, OTHER_PRODUCT = "insecticide for the adelgid", "another product"
HEALTH = ("good", "fair", "poor", "dead")
RANKS = {"very high": 4.0, "high": 3.0, "medium": 2.0, "low": 1.0, "very low": 0.5, "none": 0.0}
UNKNOWN, AS_WRITTEN, LEFT_OUT = "unknown", "as written", "leave out"

_PEST_WORD = "(?:hwa|pest|adelgids?|wool|ovisacs?)"
_PEST = re.compile(
    r"\b(adelges|aphrastasia|annandina|a) ?tsugae( annand)?( 1924)?|hemlock ?(wool+e?y ?)?adelgids?|\bhwa\b|"
    r"(puceron )?lanigere de la pruche"
)
_OF_THE_PEST = r"( (ovisacs?|wool|eggs?|adults?|nymphs?|infestation))?"
_HOST = re.compile(
    r"((eastern|carolina|canada|canadian) )?hemlocks?( trees?)?|(tsuga|t) (canadensis|caroliniana)\b.*|tsuga( spp?)?|"
    r"tsca2?|pruche( du canada| de l est)?"
)
_INSECT = re.compile(
    r"([a-z]+ ){0,4}(borer|moth|scale|beetle|looper|lanternfly|budworm|adelgid)|eab|ehs|slf|alb|bwa|"
    r"(adelges|agrilus|fiorinia|lymantria|lycorma|laricobius|sasajiscymnus)( \w+){0,3}"
)
_YES = "y|yes|t|true|oui"
_NO = "n|no|f|false|non"
_RESULTS = {
    FOUND: rf"{_YES}|x|p|pos|{_PEST_WORD}?(present|presence|presente|positive|detected|found|infested|confirmed|seen|"
    r"observed)|treated|(very)?(trace|light|low|moderate|medium|heavy|high|severe)(ly)?(infested|infestation)?",
    NOT_FOUND: rf"{_NO}|a|neg|nd|np|clean|{_PEST_WORD}?(absent|absente|absence|negative|undetected|uninfested|"
    rf"(not|non|none|no|nothing)((signs?|evidence)(of)?)?{_PEST_WORD}?(detected|detection|found|present|observed|seen|infested|infestation)?)",
    ERADICATED: "eradicated",
}
_OUTCOMES = {
    ESTABLISHED: rf"{_YES}|x|established|recovered|confirmed|success(ful)?|succeeded|tookhold|present|found|positive",
    FAILED: rf"{_NO}|fail(ed|ure)?|unsuccessful|absent|negative|died|dead|lost|didnot(establish|takehold)|"
    r"(not|no|none)(established|recovered|recovery|found|detected)?",
    UNCHECKED: r"unchecked|unknown|unk|pending|tbd|unsure|maybe|tooearly|not(yet|sure|known)|"
    r"not(yet)?(checked|monitored|sampled|surveyed)(yet)?",
}
_HEALTHS = {
    "good": "(very)?good|healthy|excellent|vigorous|(no|light|slight)decline|bon(ne)?",
    "fair": "fair|moderate(decline)?|medium|average|declining|stressed|thinning|moyen(ne)?",
    "poor": "(very)?poor|bad|severe(decline)?|dying|critical|unhealthy|mauvaise?",
    "dead": "(all)?dead|morte?",
    UNKNOWN: "unknown|unk|tbd|not(assessed|checked|surveyed|known)",
}
_RANKS = {
    "very high": "veryhigh|highest|top|critical|urgent",
    "high": "high|hi|h|haute|elevee",
    "medium": "medium|med|m|mid|middle|moderate|normal|moyenne",
    "low": "low|lo|l|basse|faible",
    "very low": "verylow|lowest",
    "none": "none",
}
_PLAIN_RESULT = re.compile(
    "presen|absen|positive|negative|detect|found|infest|seen|observed|hwa|adelgid", re.IGNORECASE
)
_ANSWERS = {
    YES: f"{_YES}|x|present|treated|done|completed?|finished",
    NO: f"{_NO}|none|never|absent|untreated|not(treated|done|yet)",
}
_PROGRESS = {
    YES: "done|completed?|finished|treated|released",
    NO: "cancell?ed|planned|proposed|scheduled|postponed|deferred|skipped|quoted?|due|todo|not(done|treated|started)",
}
_TASKS = {
    "release": "(beetle|predator)?release[sd]?",
    "treat": "(re|chemical|hwa)?treat(ed|ments?)?|(basal|bark|soil|trunk|stem|foliar)*(spray|drench|injection)",
    "survey": "(hwa)?survey(s|ed)?",
    "check": "(re)?check(s|ed)?|monitor(ed|ing)?|recovery(survey)?|followup|beatsheet(ing)?",
}
_LARICOBIUS = "(nig(rinus)?|osak(ensis)?)"
_AGENTS = {
    BEETLES: rf"(laricobius|lari)({_LARICOBIUS}(fender)?|spp?)?(beetles?|adults?)?|(la?)?{_LARICOBIUS}|"
    r"l[no]|lani|laos|st|(sasaji|pseudo)?scymnus\w*|[sp]tsugae|sasi|(predator|predatory|lady)?beetles?",
    OTHER_PREDATOR: r"(leucopis|leucotaraxis)\w*|(le?)?(piniperda|argenticollis)|(silver)?fl(y|ies)",
}
_PRODUCTS = {
    INSECTICIDE: "imid(acloprid)?|dino(tefuran)?|merit|safari|transtect|coretect|xytect|imajet|imicide|mallet|zylam|"
    "criterion|insecticide|(horticultural|dormant)oil|(insecticidal)?soap",
    OTHER_PRODUCT: "glyphosate|triclopyr|imazapyr|aminopyralid|roundup|rodeo|garlon|milestone|herbicide|"
    "emamectin(benzoate)?|treeage|fungicide",
}
_ORIGIN = re.compile(r"\(([A-Z]{2}|PNW|(?i:idaho|seattle|coastal|inland|lab|wild|adults?|eggs?))\)$")
_FORMULATION = re.compile(r"\b(\d[\d.]* ?[a-z]{0,3}|pro|ultra|tablets?)\b", re.IGNORECASE)
_DATUMS = {
    "NAD27": "nad(19)?27(conus)?|northamerican(datum)?1927|(epsg)?4267",
    "NAD83 or WGS84": "(nad(19)?83|wgs(19)?84)\\w*|(epsg)?(4326|4269)",
}
_HEMLOCK_WORD = re.compile("hem|heml|hemlk|hemlocks?|tsuga|tsca2?|eh|pruche|prucheraie")
_IN_DOUBT = re.compile(
    r"former(ly)?|was|ex|dead|killed|salvaged?|cut|logged|removed|lost|absent|free|none|possibl[ey]|maybe"
)
_SIGNS = {"1": YES, "✓": YES, "✔": YES, "0": NO}
_NOT_HEMLOCK = re.compile(r"\b(no|non|not|without)[- ]?hemlock|pseudotsuga", re.IGNORECASE)
_NUMBERED = re.compile(r"(?<=[A-Za-z]{3}) #?0*[1-9]\d*$")  # A GPS unit numbers waypoints of one name, from 1.
_DENIED = re.compile(r"[✗✘✕✖❌❎☐⬜🚫⛔≠¬]|\[ *\]|[ :][-–—]$")
_NO_DATA = (999, 9999, 99999)
_LABELLED = re.compile(r"(\d+)\s*(?:[-–:=.)]\s*|\(|\s)([^\W\d].*)")
_RANGE = re.compile(r"(?:([\d.]+) ?%? ?(?:[-–]|to) ?[\d.]+|>=? ?([\d.]+)|([\d.]+) ?\+) ?%?")


def _lookup(patterns: dict[str, str], text: str) -> str | None:
    """Return the meaning whose pattern fits all the words of a text.

    A question mark leaves it in doubt. So does a cross, an empty box or a closing dash, unless the words say no too.
    """
    if "?" in text or len(text) > 80:
        return None
    key = "".join(words(text))
    meaning = next((meaning for meaning, pattern in patterns.items() if re.fullmatch(pattern, key)), None)
    return None if _DENIED.search(text) and meaning not in (NO, NOT_FOUND, FAILED) else meaning


def _labelled(judge: Callable[[str], str | None], text: str) -> str | None:
    """Return what `judge` makes of the label in a text such as `3 - Heavy`, or None if there is no label."""
    parts = _LABELLED.fullmatch(text[:80])
    return judge(parts[2]) if parts else None


def _parts(text: str) -> list[str]:
    """Split a list, or a name with another in brackets, into its parts."""
    return [part for part in re.split(r"[,;/|&+()\n]|\band\b", text) if part.strip()]


def _all_alike(patterns: dict[str, str], text: str) -> str | None:
    """Return the meaning that every part of a list has."""
    meanings = {_lookup(patterns, part) for part in _parts(text)}
    return meanings.pop() if len(meanings) == 1 else None


def is_blank(text: str) -> bool:
    return text.lower() in NOTHING


def result(text: str) -> str | None:
    if is_blank(text) or "?" in text or len(text) > 80:
        return None
    amount = cells.any_number(text)
    if amount in _NO_DATA:
        return None
    if amount == amount:
        return FOUND if amount > 0 else NOT_FOUND if amount == 0 else None
    if span := _RANGE.fullmatch(text):
        return FOUND if cells.any_number(span[1] or span[2] or span[3]) > 0 else None
    if parts := _LABELLED.fullmatch(text):
        label = _lookup(_RESULTS, parts[2])
        return None if label == FOUND and int(parts[1]) == 0 else label
    return FOUND if text in ("+", "✓", "✔") else _lookup(_RESULTS, _NUMBERED.sub("", text))


def is_plain_result(text: str) -> bool:
    """Say whether the text is a result whatever the question was, as `absent` is and `no` is not."""
    return bool(_PLAIN_RESULT.search(text) and result(text))


def is_county_in_words(text: str) -> bool:
    """Say whether a location is written as EDDMapS does: "Tompkins, New York, United States"."""
    return text.rstrip('"').endswith(", United States")


def yes_or_no(text: str) -> str | None:
    return _SIGNS.get(cells.loose(text)) or _lookup(_ANSWERS, text)


def task(text: str) -> str | None:
    return _lookup(_TASKS, text)


def has_hemlock(text: str) -> str | None:
    return UNKNOWN if is_blank(text) else {YES: HEMLOCK, NO: NO_HEMLOCK}.get(yes_or_no(text) or "")


def progress(text: str) -> str | None:
    """Return YES or NO for a status such as "completed" or "cancelled"."""
    return _lookup(_PROGRESS, text)


def done(text: str) -> str | None:
    """Return YES, NO or None for whether a cell says that work was done. A count or a date is a yes."""
    if is_blank(text):
        return NO
    return yes_or_no(text) or progress(text) or (YES if cells.count(text) > 0 or cells.is_date(text) else None)


def agent(text: str) -> str | None:
    return BEETLES if is_blank(text) else _all_alike(_AGENTS, _ORIGIN.sub("", text))


def product(text: str) -> str | None:
    return UNKNOWN if is_blank(text) else _all_alike(_PRODUCTS, _FORMULATION.sub("", text))


def datum(text: str) -> str | None:
    return _lookup(_DATUMS, text)


def is_obscured(text: str) -> bool:
    """Say whether a cell marks a point that was moved on purpose."""
    return text.lower() in ("obscured", "private", "true", "yes")


def species(text: str) -> str | None:
    if is_blank(text) or "?" in text:
        return None
    name, *parts = (" ".join(words(one, split_case=False)) for one in (text, *_parts(text)))
    named = [part for part in parts if not re.fullmatch("annand|1924", part)]
    pests = [part for part in named if re.fullmatch(f"(({_PEST.pattern}) ?){{1,2}}{_OF_THE_PEST}", part)]
    if pests and all(part in pests or _INSECT.fullmatch(part) for part in named):
        return PEST
    if name in ("adelgid", "adelgids", "woolly adelgid", "wooly adelgid", "adelges", "unknown"):
        return None
    if _PEST.search(name) and not name.endswith("beetle"):
        return None
    return HOST if _HOST.fullmatch(name) else OTHER_SPECIES


def names_an_insect(text: str) -> bool:
    """Say whether the text is just the name of the adelgid or of another well-known forest insect."""
    if result(text) or ";" in text:
        return False
    return species(text) == PEST or bool(_INSECT.fullmatch(" ".join(words(text, split_case=False))))


def outcome(text: str) -> str | None:
    if is_blank(text) or text == "?":
        return UNCHECKED
    amount = cells.any_number(text)
    if amount in (0, 1):
        return ESTABLISHED if amount else FAILED
    return _lookup(_OUTCOMES, text)


def health(text: str) -> str | None:
    return UNKNOWN if is_blank(text) else _lookup(_HEALTHS, text) or _labelled(health, text)


def listed_words(offered: Sequence[str], text: str) -> tuple[str, ...] | None:
    """Return the `offered` words that a text lists, as in "stream; old growth", or None if it has any others."""
    if is_blank(text) or yes_or_no(text) == NO:
        return ()
    known = {word.replace(" ", "") + plural: word for word in offered for plural in ("", "s")}
    parts = ["".join(words(part)) for part in _parts(text)]
    if "?" in text or not parts or not known.keys() >= set(parts):
        return None
    return tuple(word for word in offered if word in map(known.get, parts))


def forest_type(text: str) -> str | None:
    """Judge a type, which is a list of names such as "WP/HEM". Hemlock is in doubt beside a word such as "former"."""
    names = words(_NOT_HEMLOCK.sub("", text))
    if not any(_HEMLOCK_WORD.fullmatch(name) or "hemlock" in name for name in names):
        return NO_HEMLOCK
    return None if "?" in text or any(map(_IN_DOUBT.fullmatch, names)) else HEMLOCK


def rank(text: str) -> str | None:
    if is_blank(text):
        return UNKNOWN
    if isfinite(cells.any_number(text)):
        return AS_WRITTEN
    return _labelled(rank, text) or _lookup(_RANKS, re.sub("(?i)priority", "", text))
