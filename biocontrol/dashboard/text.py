"""Text on its way into a page."""

import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
_WOULD_BECOME_A_LINK_OR_EMOJI = re.compile(r"([:@]|www)(?=\S)")

SOLVER_NAMES = {
    "best": "Best (ours)",
    "width": "The paper's method",
    "greedy": "Greedy",
    "enumerative": "Enumerative",
    "continuous": "Continuous greedy",
    "hotspot": "Hotspots",
    "random": "Random",
}
RESOURCE_NAMES = {"insects": "Beetles", "effort": "Volunteer km", "dollars": "Dollars", "releases": "Releases"}


def plain(text: str) -> str:
    """Markdown that shows `text` as it is."""
    joined = _WOULD_BECOME_A_LINK_OR_EMOJI.sub("\\1\u2060", " ".join(text.split()))
    return _PUNCTUATION.sub(r"\\\g<0>", joined)


def resource_name(resource: str) -> str:
    return RESOURCE_NAMES.get(resource, resource)


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def upper_first(text: str) -> str:
    return text[:1].upper() + text[1:]
