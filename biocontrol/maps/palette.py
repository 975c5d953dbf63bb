"""The colours of every map and chart.

The three states differ in lightness as well as in hue, so they stay apart on a washed-out projector and for
colour-blind viewers.
"""

from collections.abc import Iterable
from dataclasses import dataclass

HEALTHY = "#a3d3a8"
INFESTED = "#e2672c"
PROTECTED = "#1d58b8"
RELEASE = "#ffd42e"
PEST_ARC = "#d1410c"
PICK = "#fff8dc"
TREAT = "#4b2991"
TREATED = "#ddd3f2"
CHECK = "#e58fc0"
NO_HEMLOCK = "#e3d9bd"
FOUND = "#8f1230"
INK = "#1c2530"
WHITE = "#ffffff"

# From possible to all but certain.
INFESTED_SHADES = ("#fbdf7e", "#f5a545", INFESTED)
PROTECTED_SHADES = ("#98b0f7", "#648eea", PROTECTED)

# Okabe and Ito's colour-blind set, with a violet in place of its black.
GROUPS = ("#0072b2", "#e69f00", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#009e73", "#4b2991")

# Evenly spaced stops, from the lowest value to the highest.
SCALES = {
    "green": ("#e6f0c2", "#b2d999", "#6cb877", "#2b8c5c", "#0a5640"),
    "heat": ("#fdeec0", "#fbc46e", "#ef8a36", "#c9471c", "#7a1c1c"),
    "pest": (HEALTHY, "#d9dc9c", "#f3c877", "#ef9849", INFESTED),
    "votes": ("#f08c1d", "#c22e4f", "#4a0f63"),
    "cool": ("#e6f1ee", "#b3dbe4", "#79b7db", "#4489cb", PROTECTED),
    "years": ("#3b1466", "#8a2678", "#d04a60", "#f58c46", "#fbdc7c"),
    "diverging": ("#1f509e", "#7fb0d9", "#f3ecd8", "#f0a060", "#b23a14"),
}


@dataclass(frozen=True)
class Theme:
    """The colours of a map's background, text and lines, as opposed to those of its data."""

    paper: str
    text: str
    faint: str
    land: str
    water: str
    coast: str
    border: str
    no_data: str
    outline: str
    preserve: str


LIGHT = Theme(WHITE, INK, "#5a6673", "#f6f4ee", "#cfe2ef", "#a3b8c6", "#4a5058", "#d5d3cd", INK, "#ede5cc")
DARK = Theme(
    "#1c2026", "#f1f4f7", "#a5b0bd", "#2b323c", "#10161f", "#46566a", "#0c1016", "#4b535e", "#dfe5ec", "#434a52"
)


def rgb(colour: str) -> tuple[int, int, int]:
    """Return the red, green and blue of "#rrggbb", each from 0 to 255."""
    red, green, blue = bytes.fromhex(colour[1:])
    return red, green, blue


def hex_of(channels: Iterable[int]) -> str:
    return f"#{bytes(map(int, channels)).hex()}"
