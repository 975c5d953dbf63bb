"""From values and markers to colours, shapes and legends: decided here once, for the browser and for pictures."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from biocontrol.maps import framing, palette
from biocontrol.maps.content import Label, Layer, Marker, MarkerKind, MarkKind, Movie, Panel, Replay
from biocontrol.maps.flat import Flat, flatten
from biocontrol.maps.geography import Points, on_screen, units_per_km

Outline = tuple[tuple[float, float], ...]

STATES = {
    "Healthy hemlock": palette.HEALTHY,
    "Infested": palette.INFESTED,
    "Infested, with beetles": palette.PROTECTED,
}
SHADES_FROM_PERCENT = (10, 50, 90)
SHADE_LABELS = tuple(f"{percent}%+" for percent in SHADES_FROM_PERCENT)
BLEND_HINT = "%: the chance, or the share of a patch"
CREDIT = "Biocontrol · Data: USFS, USGS, NOAA, Copernicus and others · Base map: Natural Earth, US Census, GeoNames"
MUTED_STRENGTH = 0.3  # of a patch's colour outside the focus; the rest is the land's
_LONGEST_BADGE = 3
_LONG_BADGE_SIZE = 1.3  # A symbol grows by this much to hold the longest badge.
_PICK_SIZE = 0.7
_SURVEY_SIZE = 0.65  # of a release's: surveys are many, and are only the setting of a plan


@dataclass(frozen=True)
class Symbol:
    """A legend entry. With an outline (about the origin, radius near 1) it is a marker, without one a swatch.

    One with `shades` is a row of swatches, one for each of SHADE_LABELS.
    """

    name: str
    fill: str
    outline: Outline = ()
    ink: str = palette.INK
    size: float = 1
    shades: tuple[str, ...] = ()
    hatched: bool = False

    @property
    def minor(self) -> bool:
        """Say whether the symbol is drawn under the other markers and the names, and gets no ring when it appears."""
        return self.size < 1


@dataclass(frozen=True)
class Pin:
    """A marker that is ready to draw.

    `shift`, in marker radii, separates the markers that share a point. `part` is the part of an outline that the marker
    stands on, if any. `marker` is its index among the markers, and `size` enlarges its symbol. It shows
    from its `year`, and no longer from `until`.
    """

    patch: int | None
    point: tuple[float, float]
    part: int | None
    year: int | None
    symbol: int
    badge: str
    text: str
    shift: tuple[float, float]
    marker: int
    size: float = 1
    selected: bool = False
    until: int | None = None


@dataclass(frozen=True)
class Tag:
    """A label that is ready to write, in views with at least `from_scale` pixels to a unit of the plane."""

    text: str
    point: tuple[float, float]
    from_scale: float


@dataclass(frozen=True)
class Ramp:
    """A continuous legend; its labels are evenly spaced from one end to the other."""

    colours: Sequence[str]
    labels: Sequence[str]
    unit: str


def _polygon(corners: int, *radii: float, turn_degrees: float = 0) -> Outline:
    angles = np.radians(turn_degrees) + np.arange(corners) * 2 * np.pi / corners
    points = np.resize(radii, corners)[:, None] * np.column_stack([np.sin(angles), -np.cos(angles)])
    return tuple(map(tuple, points.round(3).tolist()))


def _cross(turn_degrees: float, half_width: float = 0.36, length: float = 1.15) -> Outline:
    arm = np.array([-1 - 1j, -1, 1]) * half_width - np.array([0, 1j, 1j]) * length
    points = np.concatenate([arm * 1j**quarter for quarter in range(4)]) * np.exp(1j * np.radians(turn_degrees))
    return tuple((point.real, point.imag) for point in points.round(3).tolist())


_CIRCLE, _DIAMOND, _TRIANGLE, _STAR = _polygon(28, 1), _polygon(4, 1.25), _polygon(3, 1.35), _polygon(10, 1.55, 0.8)
_SQUARE = _polygon(4, 1.25, turn_degrees=45)
# These three are wide enough in the middle for a badge.
_PLUS = _cross(0, 0.8, 1.3)
_WEDGE = ((-1.55, -0.8), (1.55, -0.8), (0, 1.6))
_HOUSE = ((0, -1.45), (1.05, -0.45), (1.05, 0.9), (-1.05, 0.9), (-1.05, -0.45))
_GROUP_OUTLINES = (
    _CIRCLE,
    _SQUARE,
    _TRIANGLE,
    _DIAMOND,
    _polygon(3, 1.35, turn_degrees=180),
    _STAR,
    _cross(0),
)
_KINDS: dict[MarkerKind, Symbol] = {
    "release": Symbol("Release", palette.RELEASE, _CIRCLE),
    "colony": Symbol("Colony, enlarged", palette.PROTECTED, _CIRCLE, palette.WHITE, 1.15),
    "new": Symbol("New release", palette.GROUPS[7], _CIRCLE, palette.WHITE, 1.6),
    "required": Symbol("Kept release", palette.RELEASE, _STAR, size=1.3),
    "treat": Symbol("Treat", palette.TREAT, _PLUS, palette.WHITE),
    "survey": Symbol("Survey", palette.WHITE, _WEDGE, size=1.1),
    "check": Symbol("Check for beetles", palette.CHECK, _HOUSE),
    "past": Symbol("Past release", palette.WHITE, _DIAMOND),
    "treated": Symbol("Past treatment", palette.TREATED, _PLUS),
    "forbidden": Symbol("No release allowed", palette.INK, _cross(45), palette.WHITE),
    "substitute": Symbol("Substitute site", palette.WHITE, _TRIANGLE),
    "failed": Symbol("Past release that failed", palette.WHITE, _cross(45)),
    "place": Symbol("Your place", palette.GROUPS[7], _CIRCLE, palette.WHITE),
    "chosen": Symbol("Chosen", palette.WHITE, _CIRCLE),
    "pick": Symbol("Picked by Algorithm 1", palette.PICK, _CIRCLE, palette.LIGHT.faint, _PICK_SIZE),
    "found": Symbol("Survey: pest found", palette.FOUND, _SQUARE, palette.WHITE, _SURVEY_SIZE),
    "not_found": Symbol("Survey: none found", palette.WHITE, _SQUARE, palette.INK, _SURVEY_SIZE),
}
_MARKS: dict[MarkKind, Symbol] = {
    "tails": Symbol("Lost the toss", palette.LIGHT.no_data, _CIRCLE, palette.LIGHT.faint, 0.45),
    "picked": Symbol("Picked", palette.WHITE, _CIRCLE, size=_PICK_SIZE),
    "heads": Symbol("Won the toss", palette.PROTECTED, _CIRCLE, palette.WHITE),
    "overflow": Symbol("Overflows", palette.FOUND, _cross(45), palette.WHITE, 1.4),
    "kept": Symbol("Release", palette.RELEASE, _CIRCLE, size=1.2),
    "newest": Symbol("Newest pick", palette.INFESTED, _STAR, size=1.4),
}
AREA_TO_TREAT = Symbol("Area to treat", palette.TREAT, ink=palette.WHITE, hatched=True)


def ink_on(fill: str) -> str:
    return palette.INK if np.dot(palette.rgb(fill), (0.3, 0.59, 0.11)) > 115 else palette.WHITE


def marker_symbols(markers: Sequence[Marker]) -> list[Symbol]:
    """Return one symbol for each group, in order of appearance, and one for each kind used outside a group."""
    symbols = []
    for place, group in enumerate(dict.fromkeys(marker.group for marker in markers if marker.group)):
        fill = palette.GROUPS[place % len(palette.GROUPS)]
        symbols.append(Symbol(group, fill, _GROUP_OUTLINES[place % len(_GROUP_OUTLINES)], ink_on(fill)))
    kinds = {marker.kind for marker in markers if not marker.group}
    return symbols + [symbol for kind, symbol in _KINDS.items() if kind in kinds]


def pins(markers: Sequence[Marker], symbols: Sequence[Symbol], flat: Flat) -> list[Pin]:
    """Return a pin for each marker, with its index in `symbols`, in drawing order.

    Minor ones come first, then those without a badge, and the selected ones last.
    """
    flat.indices([marker.patch for marker in markers if marker.patch is not None])
    anywhere = iter(on_screen(np.reshape([marker.at for marker in markers if marker.at is not None], (-1, 2))))
    points = np.reshape([flat.points[m.patch] if m.at is None else next(anywhere) for m in markers], (-1, 2)).round(4)
    parts = _parts_under(points, flat)
    places = {symbol.name: place for place, symbol in enumerate(symbols)}
    looks: dict[tuple[float, float], dict[tuple[str, str], int]] = defaultdict(dict)
    for marker, (x, y) in zip(markers, points.tolist(), strict=True):
        if marker.kind != "pick":  # A pick lies behind the release that it became, and does not push it aside.
            looks[x, y].setdefault(_look(marker), len(looks[x, y]))
    found = []
    for index, (marker, (x, y)) in enumerate(zip(markers, points.tolist(), strict=True)):
        name, badge = _look(marker)
        patch, year = (None if number is None else int(number) for number in (marker.patch, marker.year))
        text = name + (f" in {year}" if year is not None else "") + (f": {marker.label}" if marker.label else "")
        size, beside = badge_size(badge), looks[x, y] if marker.kind != "pick" else {(name, badge): 0}
        shift = _shift(beside[name, badge], len(beside), max(badge_size(other) for _, other in beside) / size)
        part, selected = parts.get(index), bool(marker.selected)
        found.append(Pin(patch, (x, y), part, year, places[name], badge, text, shift, index, size, selected))
    return sorted(found, key=lambda pin: (pin.selected, not symbols[pin.symbol].minor, bool(pin.badge)))


def replay_pins(replay: Replay) -> tuple[list[Pin], list[Symbol]]:
    """Return a pin for each of a replay's marks, whose years are its steps, and their legend."""
    points, kinds = flatten(replay.layer.shapes).points.round(4).tolist(), list(_MARKS)
    found = [
        Pin(
            mark.patch,
            tuple(points[mark.patch]),
            None,
            mark.since,
            kinds.index(mark.kind),
            "",
            mark.text,
            (0, 0),
            index,
            until=mark.until,
        )
        for index, mark in enumerate(replay.marks)
    ]
    return sorted(found, key=lambda pin: pin.symbol), list(_MARKS.values())


def tags(labels: Sequence[Label], flat: Flat) -> list[Tag]:
    """Return a tag for each label that has any text, cut short if it is long."""
    points = on_screen(np.reshape([label.at for label in labels], (-1, 2))).round(4)
    parts, found = _parts_under(points, flat), []
    for index, (label, (x, y)) in enumerate(zip(labels, points.tolist(), strict=True)):
        from_scale = framing.LABELS_FROM_PX_PER_KM / units_per_km(y)
        if index in parts:
            from_scale = max(from_scale, framing.LABELLED_OUTLINE_PX / float(flat.outlines.sizes[parts[index]]))
        if text := framing.shortened(str(label.text)):
            found.append(Tag(text, (x, y), from_scale))
    return found


def _parts_under(points: Points, flat: Flat) -> dict[int, int]:
    """Return, by the index of each point that stands on a part of an outline, the index of that part."""
    standing, under = shapely.STRtree(flat.outlines.parts).query(shapely.points(points), "dwithin", flat.cell_km / 2)
    return dict(zip(standing.tolist(), under.tolist(), strict=True))


def badge_size(badge: str) -> float:
    """Return by how much a symbol is enlarged to hold this badge."""
    return _LONG_BADGE_SIZE if len(badge) == _LONGEST_BADGE else 1


def _look(marker: Marker) -> tuple[str, str]:
    """Return the name of a marker's symbol, and its badge, which is the short label written on the symbol."""
    symbol = _KINDS[marker.kind]
    has_room = len(marker.label) <= _LONGEST_BADGE and bool(marker.group or not symbol.minor)
    return marker.group or symbol.name, marker.label if has_room else ""


def _shift(place: int, count: int, stretch: float) -> tuple[float, float]:
    if count == 1:
        return 0, 0
    angle, radius = 2 * math.pi * place / count, 1.3 * stretch / math.sin(math.pi / count)
    return round(-radius * math.cos(angle), 2), round(-radius * math.sin(angle), 2)


def movie_symbols(movie: Movie) -> list[Symbol]:
    """Return the legend of a movie. The beetles' colours are left out of one that never shows them."""
    shades = ((), palette.INFESTED_SHADES, palette.PROTECTED_SHADES)
    states = [Symbol(name, fill, shades=own) for (name, fill), own in zip(STATES.items(), shades, strict=True)]
    if not any(_shows_beetles(panel) for panel in movie.panels):
        states.pop()
    markers = [marker for panel in movie.panels for marker in panel.markers]
    return states + _outside(movie, palette.INFESTED) + marker_symbols(markers)


def _shows_beetles(panel: Panel) -> bool:
    in_one_future = panel.future is not None and bool((panel.future == 2).any())
    return in_one_future or round(100 * float(np.max(panel.predator, initial=0))) >= SHADES_FROM_PERCENT[0]


def _outside(shown: Movie | Layer, sample: str) -> list[Symbol]:
    """Return the legend entry for the muted land outside a focus, or no entry if nothing is muted."""
    if shown.focus is None or len(set(shown.focus)) in (0, len(shown.shapes.cells)):
        return []
    faded = along((palette.LIGHT.land, sample), np.array([MUTED_STRENGTH]))[0]
    return [Symbol("Faded: outside the region", palette.hex_of(faded))]


def muted(colours: ArrayLike, inside: NDArray[np.bool_]) -> NDArray[np.uint8]:
    """Return the [n, 3] colours of the patches, with those that are not `inside` the focus faded."""
    land, strength = np.array(palette.rgb(palette.LIGHT.land)), np.where(inside, 1, MUTED_STRENGTH)[:, None]
    return (land + (np.asarray(colours) - land) * strength).round().clip(0, 255).astype(np.uint8)


def colours_by_percent() -> list[list[str]]:
    """Return two lists of a patch's colour: by its percent infested, and by its percent with beetles.

    The colour for beetles is the one to use, unless it is "".
    """
    grades = np.searchsorted(SHADES_FROM_PERCENT, np.arange(101), side="right")
    ladders = ((palette.HEALTHY, *palette.INFESTED_SHADES), ("", *palette.PROTECTED_SHADES))
    return [[ladder[grade] for grade in grades] for ladder in ladders]


def state_colours(prey: NDArray[np.floating], predator: NDArray[np.floating]) -> NDArray[np.uint8]:
    """Return one of the legend's colours for each patch, as [n, 3]."""
    pest, beetles = colours_by_percent()
    percents = Panel("", prey, predator).percents()
    tables = np.array([[palette.rgb(colour or palette.HEALTHY) for colour in own] for own in (pest, beetles)], np.uint8)
    has_beetles = percents[1] >= SHADES_FROM_PERCENT[0]
    return np.where(has_beetles[:, None], tables[1, percents[1]], tables[0, percents[0]])


@dataclass(frozen=True, eq=False)
class Shading:
    """A layer's colours ([n, 3], meaningless where not `known`) and their legend."""

    colours: NDArray[np.uint8]
    known: NDArray[np.bool_]
    ramp: Ramp | None
    symbols: list[Symbol]


def shade(layer: Layer) -> Shading:
    values = np.asarray(layer.values, dtype=float)
    known = np.isfinite(values)
    stops, ramp, symbols = palette.SCALES[layer.scale], None, []
    if layer.categories is not None:
        count = len(layer.categories)
        swatches = along(stops, np.linspace(0.1, 0.9, count) if count > 1 else np.array([0.6]))
        if count > 1 and layer.scale == "green":  # Even a pale green would say that there is some hemlock.
            swatches = along(stops, 0.9 * np.linspace(0, 1, count) ** 2)
            swatches[0] = palette.rgb(palette.NO_HEMLOCK)
        colours = swatches[np.where(known, values, 0).astype(int)]
        symbols = [Symbol(name, palette.hex_of(swatches[place])) for place, name in enumerate(layer.categories)]
    else:
        low, high = _limits(layer, values[known])
        colours = along(stops, (np.where(known, values, low) - low) / (high - low))
        labels = [format(value, layer.number_format) for value in (low, (low + high) / 2, high)]
        labels[1] *= labels[1] not in (labels[0], labels[2])
        labels[0] = "≤ " * bool((values[known] < low).any()) + labels[0]
        labels[2] = "≥ " * bool((values[known] > high).any()) + labels[2]
        ramp = Ramp(stops, labels, layer.unit) if known.any() else None
    if not known.all():
        symbols.append(Symbol(layer.missing, palette.LIGHT.no_data))
    symbols += [Symbol(arcs.name, arcs.colour) for arcs in layer.arcs]
    if layer.areas:
        symbols.append(AREA_TO_TREAT)
    return Shading(colours, known, ramp, symbols + _outside(layer, stops[-1]) + marker_symbols(layer.markers))


def readings(layer: Layer) -> list[str]:
    """Return each patch's value in words."""

    def reading(value: float) -> str:
        if not math.isfinite(value):
            return layer.missing
        if layer.categories is not None:
            return layer.categories[int(value)]
        return f"{value:{layer.number_format}} {layer.unit}".strip()

    return [reading(value) for value in np.asarray(layer.values, dtype=float).tolist()]


def _limits(layer: Layer, values: NDArray[np.float64]) -> tuple[float, float]:
    low, high = layer.limits or ((values.min(), values.max()) if len(values) else (0, 1))
    if layer.limits is None and layer.scale == "diverging":
        high = max(abs(low), abs(high)) or 1
        low = -high
    return float(low), float(high if high > low else low + max(1, abs(low)))


def along(stops: Sequence[str], shares: NDArray[np.floating]) -> NDArray[np.uint8]:
    """Return the colours at these shares of the way along a scale, as [len(shares), 3]."""
    channels = np.array([palette.rgb(stop) for stop in stops]).T
    mixed = [np.interp(shares, np.linspace(0, 1, len(stops)), channel) for channel in channels]
    return np.column_stack(mixed).round().astype(np.uint8)
