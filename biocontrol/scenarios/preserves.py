"""The table that puts the user's own land in place of the hemlock grid, with all that was seen and done on it."""

from collections import Counter
from typing import Annotated, Self

import numpy as np
import shapely
from pydantic import ConfigDict, Field, ValidationInfo, field_validator, model_validator

from biocontrol.ecology.stands import ARRIVAL_CHANCE, LEAST_PEST_CHANCE, LEAST_TAKES_HOLD
from biocontrol.scenarios.facts import Facts
from biocontrol.scenarios.record import Check, ClosedYear, Count, PastRelease, PastTreatment, Survey
from biocontrol.scenarios.settings import Number, Section, setting
from biocontrol.scenarios.stand_land import land_around

MOST_PRESERVES = 5000
MOST_STANDS = 20_000


def names_hemlock(forest_type: str) -> bool:
    """Say whether a forest type is taken to hold hemlock until the user says otherwise."""
    return any(word in forest_type.casefold() for word in ("hemlock", "tsuga"))


class Place(Facts):
    """A preserve or a stand, with the facts that the user gave of it.

    `shape` is an outline or a point, as WKT in longitude and latitude, and `acres` is the size of a point.
    """

    name: str
    shape: str
    acres: Annotated[Number, Field(gt=0, le=1e7)] | None = None

    @property
    def is_point(self) -> bool:
        return self.shape.lstrip().upper().startswith("POINT")

    @model_validator(mode="after")
    def _on_the_globe(self) -> Self:
        plain = self.shape.lstrip().upper().startswith(("POINT", "POLYGON", "MULTIPOLYGON"))
        with np.errstate(all="ignore"):
            corners = shapely.get_coordinates(shapely.from_wkt(self.shape if plain else "", on_invalid="ignore"))
        if not len(corners) or not (np.abs(corners) <= (180, 90)).all():
            raise ValueError(
                f"The shape of {f'“{self.name}”' if self.name else 'a stand'} is not a point or a polygon in longitude "
                'and latitude. Write it like "POINT (-76.5 42.4)", or read it from a map file.'
            )
        return self


class Preserve(Place):
    """A piece of land that a board knows by name. With `from_stands`, its outline was drawn around a stand map."""

    from_stands: bool = False

    @field_validator("name")
    @classmethod
    def _named(cls, name: str) -> str:
        if not name.strip():
            raise ValueError("A preserve has no name. Give each one a name of its own.")
        return name.strip()


class Stand(Place):
    """One shape of a stand map, or a stand that the user clicked. What it leaves as None comes from its preserve.

    A map of forest types also has shapes without hemlock, which tell us where there is none. `hemlock` overrules the
    name of the `type`. `preserve` names the land only when the map comes without preserves.
    """

    name: str = ""
    type: str = ""
    hemlock: bool | None = None
    preserve: str = ""

    @property
    def has_hemlock(self) -> bool:
        return self.hemlock if self.hemlock is not None else not self.type or names_hemlock(self.type)


class Preserves(Section):
    model_config = ConfigDict(validate_default=True)

    stands: tuple[Stand, ...] = setting((), "Stands", "Where the hemlock is. With no preserves, they are the land.")
    land: tuple[Preserve, ...] = setting((), "Preserves", "Your preserves: outlines, or points with acres.")
    surveys: tuple[Survey, ...] = setting((), "Surveys", "Where you looked for the pest, and whether you found it.")
    past_releases: tuple[PastRelease, ...] = setting((), "Past releases", "Established, failed or unchecked.")
    past_treatments: tuple[PastTreatment, ...] = setting((), "Past treatments", "With or without a count of trees.")
    checks: tuple[Check, ...] = setting((), "Checks", "Where you looked for beetles, and whether you found them.")
    counts: tuple[Count, ...] = setting((), "Later counts", "A stand's trees or health, as seen in a later year.")
    history: tuple[ClosedYear, ...] = setting((), "Closed years", "What was planned and spent in each.")
    trust: str = setting("", "Name of your organisation", "It heads the report.")
    required: tuple[str, ...] = setting((), "Required preserves", "Every plan releases in these at least once.")
    forbidden: tuple[str, ...] = setting((), "Forbidden preserves", "No plan does any work in these.")
    arrival_chance: Number = setting(
        ARRIVAL_CHANCE,
        "Yearly chance that the pest arrives",
        "For each preserve, once the pest is in the country around it.",
        0,
        1,
        "assumed",
    )
    least_pest_chance: Number = setting(
        LEAST_PEST_CHANCE,
        "Chance of the pest that counts as certain",
        "Where the pest has not been found, nothing is released or treated below this chance.",
        0,
        1,
        "assumed",
    )
    least_takes_hold: Number = setting(
        LEAST_TAKES_HOLD,
        "Least chance of taking hold",
        "No beetles are released where they take hold less often than this.",
        0,
        1,
        "assumed",
    )
    cell_m: Number | None = setting(
        None, "Cell size (m)", "Left empty, it is 100 m, or more for large land and fast beetles.", 20, 20_000
    )
    made_up: bool = setting(False, "Made up", "Marks the example, on every page and export.")

    @field_validator("land")
    @classmethod
    def _stands_alone_are_the_land(cls, land: tuple[Preserve, ...], info: ValidationInfo) -> tuple[Preserve, ...]:
        shapes = [] if land else [(one.preserve.strip(), one.shape, one.acres) for one in info.data.get("stands", ())]
        if not 0 < len(shapes) <= MOST_STANDS:
            return land
        return tuple(Preserve(name=name, shape=shape, from_stands=True) for name, shape in land_around(shapes).items())

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        names = Counter(preserve.name for preserve in self.land)
        for noun, number, limit in (
            ("preserves", len(self.land), MOST_PRESERVES),
            ("stands", len(self.stands), MOST_STANDS),
        ):
            if number > limit:
                raise ValueError(f"There are {number:,} {noun}, and the limit is {limit:,}. Merge some.")
        for name, count in names.items():
            if count > 1:
                raise ValueError(f"{count} preserves are called “{name}”. Give each one a name of its own.")
        for key in ("required", "forbidden"):
            if unknown := sorted(set(getattr(self, key)) - names.keys()):
                raise ValueError(
                    f"preserves.{key} names “{unknown[0]}”, and no preserve is called that. Check its spelling."
                )
        if both := sorted(set(self.required) & set(self.forbidden)):
            raise ValueError(f"“{both[0]}” is both required and forbidden. Choose one.")
        return self
