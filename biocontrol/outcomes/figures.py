"""The headline and the score of a plan, and how they are written. Pages, maps, reports and commands all use these."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from biocontrol.ecology.species import FIELD, FIELD_SPREAD_KM_PER_YEAR
from biocontrol.landscape.names import STATES
from biocontrol.outcomes.reach import Reach, reach
from biocontrol.planning.plans import Plan, is_current, margin
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.territories import territory_of
from biocontrol.territories.base import Measure
from biocontrol.words import counted, listing

NO_PROOF = "Beetles being there is not proof that trees are saved."
SLOW, FAST = "If they spread slowly", "If they spread fast"
LARGE_OVERFIT = 0.05
_COVERED = 0.9
_FAR_SHORT = 0.5
_CLEARLY_FASTER = 1.5


def rounded(number: float, digits: int = 3) -> str:
    """Write a number to `digits` significant digits and at most one decimal, as the model supports no more."""
    if abs(number) < 0.05:
        return "0"
    places = min(digits - 1 - math.floor(math.log10(abs(number))), 1)
    return f"{round(number, places):,.{max(places, 0)}f}".removesuffix(".0")


def as_number(shown: str) -> float:
    """Turn a rounded figure back into a number, so that a chart or a spreadsheet holds just what the page says."""
    return float(shown.replace(",", ""))


class Score(NamedTuple):
    """A mean over fresh futures and the half-width of its 95% interval, in `unit`."""

    mean: float
    margin: float
    unit: str

    @classmethod
    def of(cls, values: np.ndarray, measure: Measure) -> "Score":
        return cls(float(values.mean()) * measure.factor, margin(values) * measure.factor, measure.score)

    @property
    def is_clear(self) -> bool:
        return abs(self.mean) > self.margin

    def __str__(self) -> str:
        return f"{rounded(self.mean)} {self.unit}"


class Side(NamedTuple):
    """A case that a plan was chosen for. `title` heads its figures, and `tag` follows one, as in "900 if slow"."""

    title: str
    tag: str
    found: "Outcome"


@dataclass(frozen=True, eq=False)
class Outcome:
    """How far beetles get without some releases (`before`) and with them (`after`).

    `field` is the same outcome with real beetles, if the scenario's beetles are a what-if. If their speed is unknown,
    this outcome is the slow case, and `fast` is the other.
    """

    scenario: Scenario
    before: Reach
    after: Reach
    field: "Outcome | None" = None
    fast: "Outcome | None" = None

    @property
    def sides(self) -> list[Side]:
        """Return the cases that the plan was chosen for. Their figures come first wherever the plan is shown."""
        if self.fast:
            return [Side(SLOW, " if slow", self), Side(FAST, " if fast", self.fast)]
        if self.field:
            return [Side(f"What if {self.premise}?", " in the what-if", self)]
        return [Side("With the plan", "", self)]

    @property
    def measure(self) -> Measure:
        return territory_of(self.scenario).score.measure

    @property
    def figures(self) -> dict[str, float]:
        """Return the headline's amounts, unrounded and unconverted.

        They are the `total`, and what has beetles in the last year `without` and `with` the plan.
        """
        territory = territory_of(self.scenario)
        total = float(territory.score.amounts @ territory.score.counted)
        without, with_plan = (min(float(one.amount[:, -1].mean()), total) for one in (self.before, self.after))
        return {"total": total, "without": min(without, with_plan), "with": with_plan}

    def number(self, amount: float) -> str:
        return rounded(amount * self.measure.factor)

    def size(self, amount: float) -> str:
        return f"{self.number(amount)} {self.measure.unit}"

    @property
    def reached(self) -> str:
        """Return the amount with beetles in the last year, with the plan."""
        return self.number(self.figures["with"])

    @property
    def anyway(self) -> str:
        """Return words such as " (105 without the plan)", which are empty unless past releases give that much."""
        without = self.number(self.figures["without"])
        return "" if without == "0" else f" ({without} without the plan)"

    @property
    def label(self) -> str:
        """Return what `reached` counts, such as "acres with beetles in 2051"."""
        return f"{self.measure.unit} with beetles in {self.scenario.time.end}"

    @property
    def whole(self) -> str:
        return f"{self.size(self.figures['total'])} {self.measure.of}".strip()

    @property
    def premise(self) -> str:
        """Return what a what-if supposes, such as "beetles spread 120 times as fast as real ones".

        It is empty if the scenario is not a what-if.
        """
        if self.field is None:
            return ""
        times = self.scenario.predator.km_per_year / self.field.scenario.predator.km_per_year
        if times > _CLEARLY_FASTER:
            return f"beetles spread {rounded(times, 2)} times as fast as real ones"
        return "beetles took hold far more often than real ones"

    @property
    def headline(self) -> str:
        """Return the main result in words. A what-if says that it is one."""
        when = f"in {self.scenario.time.end}"
        if self.fast:
            return (
                f"With the plan, {self.reached} {self.measure.unit} {self.measure.of}{self.anyway} have beetles {when} "
                f"if they spread slowly, and {self.fast.reached}{self.fast.anyway} if they spread fast."
            )
        premise = f"What if {self.premise}? " if self.field else ""
        return f"{premise}With the plan, {self.reached} of {self.whole} have beetles {when}{self.anyway}."

    @property
    def spread(self) -> str:
        low, high = np.quantile(self.after.amount[:, -1], [0.1, 0.9])
        return f"Eight in ten simulated futures give {self.number(low)} to {self.size(high)}"

    @property
    def spread_words(self) -> str:
        return " ".join(f"{side.found.spread}{side.tag}." for side in self.sides)

    @property
    def score(self) -> Score:
        """Return what the plan adds, summed over the years. This is the one figure by which plans are compared."""
        return Score.of(self.after.score - self.before.score, self.measure)

    @property
    def score_words(self) -> str:
        """Return the score in each case that the plan was chosen for."""
        return " and ".join(f"{side.found.score}{side.tag}" for side in self.sides)

    def lead_over(self, other: "Outcome") -> Score:
        """Return this outcome's score minus the other's, compared future by future. Both must have one scenario."""
        return Score.of(self.after.score - other.after.score, self.measure)

    @property
    def optimism(self) -> str:
        """Return a sentence on how far the beetles are a what-if. It is empty if they are as they were measured."""
        own, length = self.scenario.predator, self.scenario.units.length
        if self.fast:
            measured = ", as measured" * (own.about.spread_is_measured and own.km_per_year == FIELD_SPREAD_KM_PER_YEAR)
            return (
                f"Nobody knows their speed: slow is {length(own.km_per_year)} a year{measured}, and fast is a what-if "
                f"of {length(self.fast.scenario.predator.km_per_year)}."
            )
        if self.field is None:
            return ""
        field = self.field.scenario.predator
        holds = "always take hold" if own.takes_hold == 1 else f"take hold {own.takes_hold:.0%} of the time"
        return (
            f"These beetles spread {length(own.km_per_year)} a year and {holds}. "
            f"Real beetles ({field.about.name}) spread {length(field.km_per_year)} a year and often fail, so from "
            f"these sites they would reach {self.field.size(self.field.figures['with'])}."
        )

    @property
    def coverage(self) -> str:
        """Return a sentence if beetles reach nearly everything without the plan, and otherwise an empty string."""
        figures = self.figures
        if not figures["without"] >= _COVERED * figures["total"] > 0:
            return ""
        return (
            f"Past releases already cover {figures['without'] / figures['total']:.0%} of it by "
            f"{self.scenario.time.end}, "
            "so a plan can only bring beetles sooner."
        )

    @property
    def sentences(self) -> list[str]:
        """Return the headline, followed by the notes and caveats that must go with it."""
        caveat = NO_PROOF if self.measure.of else ""
        territory = territory_of(self.scenario)
        notes = territory.description.survivors, self.optimism, caveat, territory.words.without_note, self.coverage
        return [self.headline, *filter(None, notes)]


def with_field_beetles(scenario: Scenario) -> Scenario | None:
    """Return the scenario with real beetles in place of its own, or None unless its own are clearly better."""
    if not territory_of(scenario).description.optimistic:
        return None
    species = FIELD if scenario.predator.species == "paper" else scenario.predator.species
    return scenario.replace(predator={"species": "paper"}).replace(predator={"species": species})


def outcome_of(scenario: Scenario, releases: Iterable[Release]) -> Outcome:
    releases, field = tuple(releases), with_field_beetles(scenario)
    own, *faster = (Outcome(case, reach(case, ()), reach(case, releases)) for case in scenario.at_each_speed())
    real = outcome_of(field, releases) if field else None
    return Outcome(scenario, own.before, own.after, field=real, fast=faster[0] if faster else None)


def outcome(plan: Plan) -> Outcome:
    return outcome_of(plan.scenario, plan.releases)


def unrecovered(plan: Plan) -> str:
    """Return a warning if releases fall in states where this beetle was looked for and never found again."""
    patches, beetle = territory_of(plan.scenario).patches, plan.scenario.predator.about
    if plan.scenario.kind.name != "range":
        return ""
    states = patches.sites["state"].iloc[patches.locate((patch for patch, _ in plan.releases), "The plan")]
    doubtful = states[states.isin(beetle.none_recovered_in)]
    if doubtful.empty:
        return ""
    return (
        f"The plan has {counted(len(doubtful), 'release')} in {listing([STATES[one] for one in doubtful.unique()])}, "
        "where none of these beetles was recovered after real releases (Crandall et al. 2023)."
    )


def score_meaning(scenario: Scenario) -> str:
    territory = territory_of(scenario)
    unit = territory.score.measure.unit
    summed = f"That is the {unit} with beetles that it adds, summed over every year to {scenario.time.end}."
    return f"{summed} {territory.words.score_note}".strip()


def share_of_bound(plan: Plan) -> float | None:
    """Return a plan's value as a share of its upper bound, or None if it is empty or no bound covers it."""
    if not (plan.upper_bound and plan.feasible and plan.releases and plan.allowed and is_current(plan)):
        return None
    return min(1.0, plan.value / plan.upper_bound)


def certificate(plan: Plan) -> str:
    """Put a plan's upper bound in plain words. The percentage left to gain is rounded up, so that it stays true."""
    share, territory = share_of_bound(plan), territory_of(plan.scenario)
    if not share or not plan.value:
        return ""
    if share < _FAR_SHORT:
        return f"This plan reaches {math.floor(100 * share)}% of the upper bound, so a much better one may exist."
    percent = max(1, math.ceil(100 * (1 / share - 1)))
    what = territory.score.measure.score if territory.score.maximises_score else "of what you chose to count"
    what += ", over both speeds together" * (plan.scenario.predator.fast_km_per_year is not None)
    return (
        f"On {territory.words.open_land}, no plan within these budgets can add over {percent}% more {what}. That is "
        "proved for the simulated futures, not for the real one."
    )


def overfit(plan: Plan) -> float:
    """Return the share of its value on the solver's own futures that a plan loses on fresh ones."""
    return 1 - plan.fresh_value / plan.value if plan.value else 0.0
