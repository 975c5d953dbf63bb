"""The entries of the record: everything that was seen, done or spent on preserves, each with its year."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from biocontrol.scenarios.facts import Health
from biocontrol.scenarios.settings import Amount, Number, Section, Whole, Year, setting

Action = Literal["survey", "treat", "release", "check"]
ACTIONS: tuple[Action, ...] = get_args(Action)
ENTRIES: dict[Action, str] = {
    "survey": "surveys",
    "treat": "past_treatments",
    "release": "past_releases",
    "check": "checks",
}
"""A job that is done becomes an entry in this list of the table [preserves]."""
Standing = Literal["proposed", "adopted", "edited"]
JobNumber = Annotated[Whole, Field(ge=1, le=10**9)]


class Point(Section):
    lon: Number = setting(..., "Longitude", "Degrees east; negative in North America.", -180, 180)
    lat: Number = setting(..., "Latitude", "Degrees north.", -90, 90)


class Entry(Point):
    """Something that was seen or done at a point. If closing a year wrote it down, `job` is the number of its job."""

    year: Year
    job: JobNumber | None = None


class Survey(Entry):
    found: bool


class PastRelease(Entry):
    """A release of beetles that was made at this point.

    `established` is the result of a check whose year is not known. Any dated `Check` of the release outranks it.
    """

    established: bool | None = None
    beetles: Amount | None = None


class PastTreatment(Entry):
    """A chemical treatment of the stand at this point. `trees` is None if nobody counted them."""

    trees: Amount | None = None


class Check(Entry):
    """A search for the beetles of the release at this point."""

    found: bool


class Count(Point):
    """The living trees, or the health, of the stand at this point. It takes over from any earlier count."""

    year: Year
    trees: Amount | None = None
    health: Health | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.trees is None and self.health is None:
            raise ValueError(f"The count of {self.year} has neither trees nor health. Give one, or delete the count.")
        return self


class SavedJob(Point):
    """A job of a work plan, as a scenario holds it. `amount` counts the trees to treat or the beetles to release.

    A job that is "edited" or "adopted" is kept: planning works around it. One that is only "proposed" may give way,
    and lends its number to the same job of the next plan.
    """

    id: JobNumber
    do: Action
    year: Year
    amount: Amount = 0
    standing: Standing = "adopted"

    @property
    def kept(self) -> bool:
        return self.standing != "proposed"


class ClosedYear(Section):
    """A year that is over, with the `dollars` spent in it, its `budgets` and the jobs that were `planned` for it.

    With `carry_over`, the dollars that it left go to the next year. `dated` holds the positions, among the preserves
    and then the stands, of the counts that closing gave this year. `required` holds its required releases, and
    `extended` says whether closing it added a year at the plan's end.

    What was done is in the entries of that year. Format 3 wrote totals here in place of `planned` and `budgets`. A
    total is used only where the entries do not give the figure.
    """

    year: Year
    dollars: Amount = 0
    budgets: dict[str, Amount] = Field(default_factory=dict)
    carry_over: bool = False
    planned: tuple[SavedJob, ...] | None = None
    dated: tuple[Whole, ...] = ()
    required: tuple[str, ...] = ()
    extended: bool = False

    surveys: Annotated[Whole, Field(ge=0)] = 0
    releases: Annotated[Whole, Field(ge=0)] = 0
    beetles: Amount = 0
    trees: Amount = 0
    carried: Amount = 0
