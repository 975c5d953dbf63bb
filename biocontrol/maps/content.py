"""What a map shows. A patch is an index into the cells of the map's shapes, and n is their number."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise, zip_longest
from typing import Literal

import numpy as np
import shapely
from numpy.typing import NDArray

from biocontrol.errors import InputError
from biocontrol.landscape.shapes import Shapes, grid_shapes

MarkerKind = Literal[
    "release",
    "colony",
    "new",
    "required",
    "treat",
    "survey",
    "check",
    "past",
    "treated",
    "forbidden",
    "substitute",
    "found",
    "not_found",
    "failed",
    "place",
    "chosen",
    "pick",
]


@dataclass(frozen=True)
class Marker:
    """A symbol on a map, placed `at` a longitude and latitude or, without one, at the point of its patch.

    In a movie it appears in its `year`. A label of up to three characters is written on the symbol, a longer one
    in the tooltip. Markers of one `group` share a shape, a colour and a legend entry, whatever their kind. One that is
    `selected` is ringed, and the map pans to it if it is out of sight.
    """

    patch: int | None = None
    year: int | None = None
    label: str = ""
    kind: MarkerKind = "release"
    group: str = ""
    at: tuple[float, float] | None = None
    selected: bool = False

    def __post_init__(self) -> None:
        if self.at is None and self.patch is None:
            raise InputError("A marker needs a patch, or a longitude and latitude.")
        if self.at is not None and not _on_globe(*self.at):
            raise InputError(f"A marker is at {self.at}, which is no longitude and latitude.")


@dataclass(frozen=True)
class Label:
    """A small name, such as a stand's, written `at` a longitude and latitude once the view is close enough."""

    text: str
    at: tuple[float, float]

    def __post_init__(self) -> None:
        if not _on_globe(*self.at):
            raise InputError(f"A label is at {self.at}, which is no longitude and latitude.")


@dataclass(frozen=True)
class Area:
    """A hatched area to treat. Its `shape` is in longitude and latitude, and `title` is its tooltip."""

    shape: shapely.Geometry
    title: str = ""

    def __post_init__(self) -> None:
        if not all(_on_globe(*corner) for corner in shapely.get_coordinates(shapely.envelope(self.shape))):
            raise InputError(f"An area has the bounds {self.shape.bounds}, which are no longitudes and latitudes.")


@dataclass(frozen=True, eq=False)
class Arcs:
    """The edges of one kind from the patch `source` to the patches `targets`, with their `chances`."""

    name: str
    colour: str
    source: int
    targets: Sequence[int]
    chances: Sequence[float]


@dataclass(frozen=True, eq=False)
class Panel:
    """One map of a movie, which shows one course of events, such as the years with the plan.

    `prey` and `predator` are [steps, n], the expected share of each patch that is infested without beetles, and with
    beetles. `future` is [steps, n], one sampled future (0 unoccupied, 1 prey, 2 predator). `readouts` holds one text
    for each year, shown beside the title.
    """

    title: str
    prey: NDArray[np.floating]
    predator: NDArray[np.floating]
    future: NDArray[np.uint8] | None = None
    markers: Sequence[Marker] = ()
    readouts: Sequence[str] = ()

    def percents(self, step: int | slice = slice(None)) -> NDArray[np.uint8]:
        """Return the whole percent of each patch that is infested, and the percent that has beetles, as [2, ...].

        The infested share counts land with beetles and without.
        """
        prey, predator = (np.asarray(shares[step], dtype=np.float32) for shares in (self.prey, self.predator))
        return np.rint(100 * np.stack([prey + predator, predator])).clip(0, 100).astype(np.uint8)


@dataclass(frozen=True, eq=False)
class Movie:
    """An animated map of one or two panels that play together.

    `description` is the text alternative. `record_ends` is the last year of observations; later years are marked as
    forecast. Each of the `captions` shows from its year until the next. `focus` lists the patches of a region, which is
    zoomed to and outlined while the rest is muted. `note` is one line of small print, kept in every export. `miles`
    says whether the scale bar is in miles and feet. `shared_title` is the title of the one map that stands for both
    panels until they first differ. In 3-D, the patches are as tall as the values of `height`. A clicker stops at the
    `key_years` or, without any, at each new caption.
    """

    years: Sequence[int]
    panels: Sequence[Panel]
    description: str
    record_ends: int | None = None
    captions: Mapping[int, str] = field(default_factory=dict)
    focus: Sequence[int] | None = None
    note: str = ""
    shapes: Shapes = field(default_factory=grid_shapes, kw_only=True)
    miles: bool = False
    shared_title: str = "The same in both"
    height: "Layer | None" = None
    key_years: Sequence[int] = ()

    def __post_init__(self) -> None:
        if len(self.panels) not in (1, 2):
            raise InputError(f"A movie has one or two panels, not {len(self.panels)}.")
        if len(self.years) == 0 or any(later <= earlier for earlier, later in pairwise(self.years)):
            raise InputError("A movie needs at least one year, and its years in rising order.")
        for panel in self.panels:
            for frames in (panel.prey, panel.predator, panel.future):
                if frames is not None and (np.ndim(frames) != 2 or len(frames) != len(self.years)):
                    raise InputError(
                        f"Panel '{panel.title}' has an array of shape {np.shape(frames)}. "
                        f"Give one row for each of the {len(self.years)} years."
                    )
                if frames is not None:
                    _require_size(panel.title, np.shape(frames)[1], self.shapes)
            if len(panel.readouts) not in (0, len(self.years)):
                raise InputError(f"Panel '{panel.title}' needs one readout for each of the {len(self.years)} years.")

    @cached_property
    def shared_steps(self) -> int:
        """Return the number of opening steps in which both panels are identical, so that one map can show them."""
        if len(self.panels) == 1:
            return 0
        one, other = self.panels
        differs = (one.percents() != other.percents()).any(axis=(0, 2))
        if one.future is not None and other.future is not None:
            differs |= np.not_equal(one.future, other.future).any(axis=1)
        for step, (own, theirs) in enumerate(zip_longest(one.readouts, other.readouts, fillvalue="")):
            differs[step] |= own != theirs
        for year in {marker.year for marker in set(one.markers) ^ set(other.markers)}:
            differs |= year is None or np.greater_equal(self.years, year)
        return int(differs.argmax()) if differs.any() else len(self.years)

    def step_of(self, year: int) -> int:
        """Return the last step that is not after `year`."""
        if not self.years[0] <= year <= self.years[-1]:
            raise InputError(f"The map has no year {year}. Choose one from {self.years[0]} to {self.years[-1]}.")
        return int(np.searchsorted(self.years, year, side="right")) - 1

    def caption_in(self, year: int) -> str:
        begun = [start for start in self.captions if start <= year]
        return self.captions[max(begun)] if begun else ""

    def standing_in(self, year: int) -> str:
        """Return a label that says whether `year` is on record or forecast.

        It is empty for a movie without a record.
        """
        if self.record_ends is None:
            return ""
        return f"Record to {self.record_ends}" if year <= self.record_ends else "Forecast"


@dataclass(frozen=True, eq=False)
class Layer:
    """A still map that colours each patch by a value.

    `values` is [n], and NaN is shown as `missing`. With `categories`, the values are indices into it, coloured in order
    along `scale`. `limits` gives the values at the two ends of the scale; by default they are the data's, and even
    about zero if the scale is diverging. `tooltips` is [n], a further line for each patch. `miles` says whether the
    scale bar is in miles and feet. `view` gives the west, south, east and north of the first view, in degrees; by
    default that view shows the focus, or all the shapes. Only a map in 3-D shows `arcs`, and has its patches as tall as
    the values of `height`.
    """

    title: str
    values: NDArray[np.floating]
    description: str
    unit: str = ""
    scale: Literal["green", "heat", "pest", "cool", "votes", "years", "diverging"] = "green"
    limits: tuple[float, float] | None = None
    categories: Sequence[str] | None = None
    tooltips: Sequence[str] | None = None
    markers: Sequence[Marker] = ()
    focus: Sequence[int] | None = None
    number_format: str = ".1f"
    missing: str = "No data"
    shapes: Shapes = field(default_factory=grid_shapes, kw_only=True)
    miles: bool = False
    view: tuple[float, float, float, float] | None = None
    labels: Sequence[Label] = ()
    areas: Sequence[Area] = ()
    height: "Layer | None" = None
    arcs: Sequence[Arcs] = ()

    def __post_init__(self) -> None:
        _require_size(self.title, len(self.values), self.shapes)
        if self.view is not None:
            west, south, east, north = self.view
            if not (_on_globe(west, south) and _on_globe(east, north) and west <= east and south <= north):
                raise InputError(f"Layer '{self.title}' has the view {self.view}. Give west, south, east and north.")
        if self.tooltips is not None and len(self.tooltips) != len(self.values):
            raise InputError(f"Layer '{self.title}' needs one tooltip for each of its {len(self.values)} values.")
        if self.categories is not None:
            values = np.asarray(self.values, dtype=float)
            if not np.isin(values[np.isfinite(values)], range(len(self.categories))).all():
                raise InputError(
                    f"Layer '{self.title}' has a value that is no category. "
                    f"Use whole numbers from 0 to {len(self.categories) - 1}, or NaN."
                )


MarkKind = Literal["picked", "newest", "tails", "heads", "overflow", "kept"]


@dataclass(frozen=True)
class Mark:
    """A symbol on a patch in a replay, shown from the step `since`, and no longer from the step `until`."""

    patch: int
    kind: MarkKind
    text: str
    since: int
    until: int | None = None


@dataclass(frozen=True, eq=False)
class Step:
    """One step of a replay. `loads` and `prices` are [budgets], and `seconds` is how long it shows at the usual speed.

    A clicker stops at a step that `is_key`.
    """

    heading: str
    caption: str
    loads: NDArray[np.floating]
    prices: NDArray[np.floating] | None
    seconds: float
    is_key: bool = False


@dataclass(frozen=True, eq=False)
class Replay:
    """A solver at work, as `marks` on a still map beside its `budgets`, which it may fill `width` times over.

    The first of the two `stages` is followed at `ending_step` by the second, which may be played anew.
    """

    layer: Layer
    steps: Sequence[Step]
    marks: Sequence[Mark]
    budgets: Sequence[str]
    width: float
    budget_note: str
    stages: tuple[str, str]
    ending_step: int


def _on_globe(lon: float, lat: float) -> bool:
    return abs(lon) <= 180 and abs(lat) <= 90


def _require_size(title: str, size: int, shapes: Shapes) -> None:
    if size != len(shapes.cells):
        raise InputError(f"'{title}' has {size} patches, but its map has {len(shapes.cells)}.")
