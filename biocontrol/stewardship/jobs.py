"""One job of a work plan, placed on the land and priced."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from biocontrol.scenarios.record import Action, SavedJob, Standing
from biocontrol.scenarios.scenario import Scenario
from biocontrol.territories import land_of, territory_of
from biocontrol.territories.preserves.records import placed

NOUNS: dict[Action, str] = {"survey": "survey", "treat": "treatment", "release": "release", "check": "check"}
PAID: tuple[Action, ...] = ("treat", "release")


@dataclass(frozen=True)
class Job:
    """One thing to do, in one year and at one point.

    Attributes:
        id: This is its number on the map and on the crew's sheet.
        do: This is "survey", "treat", "release" or "check".
        amount: This counts the trees to treat or the beetles to release.
        standing: An "edited" or "adopted" job is kept, and a "proposed" one may give way.
        why: This says in a few words why it is in the plan.
        chance: This is the chance that a release takes hold, or that a survey finds the pest.
        due: So many of the trees to treat were treated before, and are due again.
        rank: This is a survey's place in the order of usefulness, from 1.
        cell: This is the number of the nearest cell of its preserve, or -1.
    """

    id: int
    do: Action
    year: int
    preserve: str
    stand: str
    lon: float
    lat: float
    amount: float = 0
    dollars: float = 0
    standing: Standing = "proposed"
    why: str = ""
    chance: float | None = None
    due: float = 0
    rank: int = 0
    cell: int = field(default=-1, repr=False)

    @property
    def kept(self) -> bool:
        return self.standing != "proposed"

    @property
    def place(self) -> str:
        return f"{self.preserve}: {self.stand}" if self.stand else self.preserve or "no preserve"

    @property
    def name(self) -> str:
        """Return the words by which a message names this job, such as "job 3 (the release of 2027 in Mill Brook)"."""
        return f"job {self.id} (the {NOUNS[self.do]} of {self.year} in {self.place})"

    def saved(self) -> SavedJob:
        return SavedJob(**{name: getattr(self, name) for name in SavedJob.model_fields})


def costs_of(scenario: Scenario, do: Action, amount: float, cell: int) -> dict[str, float]:
    """Return how much of each resource a job uses. Surveys and checks are not priced."""
    if do == "treat":
        return {"dollars": amount * scenario.terms.dollars_per_tree}
    if do != "release":
        return {}
    km = float(territory_of(scenario).prices.costs["effort"][cell]) if cell >= 0 else 0
    dollars = amount * scenario.costs.dollars_per_beetle + km * scenario.costs.dollars_per_km
    return {"insects": amount, "effort": km, "dollars": dollars, "releases": 1}


def with_amount(scenario: Scenario, job: Job, amount: float) -> Job:
    return replace(job, amount=amount, dollars=costs_of(scenario, job.do, amount, job.cell).get("dollars", 0))


def job_at(scenario: Scenario, do: Action, year: int, cell: int, amount: float = 0) -> Job:
    """Return a job at the point of a cell. It has no number yet."""
    land = land_of(scenario)
    preserve, stand = land.given.land[land.cells.preserve[cell]].name, land.stand_names[land.cells.stand[cell]]
    lon, lat = land.cells.points[cell].tolist()
    return with_amount(scenario, Job(0, do, int(year), preserve, stand, lon, lat, cell=int(cell)), amount)


def located(scenario: Scenario, saved: Sequence[SavedJob]) -> list[Job]:
    """Return saved jobs with the preserve and the stand that hold them today, and at today's prices."""
    if not saved:
        return []
    land, jobs = land_of(scenario), []
    table = placed(saved, SavedJob, land.stand_shapes.outlines, land.cells)
    rows = table[["preserve", "cell", "on_hemlock"]].itertuples(index=False)
    for one, (preserve, cell, on_hemlock) in zip(saved, rows, strict=True):
        home = land.given.land[preserve].name if preserve >= 0 else ""
        stand = land.stand_names[land.cells.stand[cell]] if on_hemlock else ""
        jobs.append(with_amount(scenario, Job(**dict(one), preserve=home, stand=stand, cell=int(cell)), one.amount))
    return jobs


def season(do: Action, scenario: Scenario) -> str:
    """Return when in the year a job is usually done."""
    beetle = scenario.predator.about
    return {
        "survey": "Winter",
        "treat": "Spring or fall",
        "release": beetle.release_season,
        "check": beetle.check_season,
    }[do]
