"""Every setting of a scenario, table by table. The defaults are the paper's."""

from typing import Any, Literal, NamedTuple, Self

from pydantic import field_validator, model_validator

from biocontrol.cascade.limits import MAX_SAMPLES, MAX_STEPS
from biocontrol.ecology import costs, pest, predator
from biocontrol.ecology.climate import Winters
from biocontrol.ecology.species import SPECIES, Species, SpeciesKey, species_key
from biocontrol.scenarios import typed
from biocontrol.scenarios.record import Point
from biocontrol.scenarios.settings import Amount, Number, Section, Whole, setting
from biocontrol.solvers.run import Options, SolverName

Visit = tuple[str, Whole]
"""A patch and a year."""


class Release(NamedTuple):
    patch: str
    year: int


class Time(Section):
    start: Whole = setting(1951, "First year", "The run starts from what was on record in this year.")
    end: Whole = setting(2051, "Last year", "Beetles are counted up to and including this year.")
    step: Whole = setting(2, "Step", "Years from one simulated state to the next.", 1, 1000, "paper")
    releases: tuple[Whole, ...] = setting(
        (2021, 2023, 2025, 2027), "Release years", "Each release year has budgets of its own.", standing="paper"
    )

    @property
    def years(self) -> range:
        return range(self.start, self.end + 1, self.step)

    def step_of(self, year: int, what: str) -> int:
        """Return the number of the step that falls in `year`, or raise ValueError, in which `what` names the year."""
        if not self.start <= year <= self.end:
            raise ValueError(
                f"{what} {year} is outside the run, {self.start} to {self.end}. Choose a year within it, or change "
                "time.start or time.end."
            )
        step, between = divmod(year - self.start, self.step)
        if between:
            raise ValueError(
                f"{what} {year} falls between two steps, which go from {self.start} by {self.step}. Use "
                f"{year - between} or {year - between + self.step}."
            )
        return step

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.end < self.start:
            raise ValueError(f"time.end ({self.end}) is before time.start ({self.start}). Choose a later last year.")
        if (steps := self.step_of(self.end, "time.end: the last year") + 1) > MAX_STEPS:
            raise ValueError(f"The run has {steps:,} steps, and the limit is {MAX_STEPS}. Choose an earlier time.end.")
        if not self.releases:
            raise ValueError("time.releases is empty. Choose at least one release year.")
        if len(set(self.releases)) < len(self.releases):
            raise ValueError("time.releases names a year twice. List each release year once.")
        if self.step > 1 and any(year + 1 in self.releases for year in self.releases):
            raise ValueError(
                f"time.releases has years in a row, but a round is {self.step} years long. List each round's first "
                'year and give budgets such as "15,000 a year", or plan year by year with preset = "preserves".'
            )
        for year in self.releases:
            self.step_of(year, "time.releases: the release year")
        return self


class Pest(Section):
    model: pest.Model = setting(
        "paper",
        "Pest model",
        "The paper's model runs freely from the first year. The forecast replays the record, then carries it forward.",
    )
    virality: Number = setting(
        pest.VIRALITY,
        "Pest's virality",
        "How readily the pest spreads. 680 is fitted to the record.",
        0,
        10_000,
        "fitted",
    )
    winters: Winters = setting("today", "Winters", "Milder winters let more of the pest survive.", standing="source")
    warming_c: Number = setting(2.0, "Warming by 2050 (°C)", "Your own figure, used with custom winters.", -5, 10)
    surveys: dict[str, Whole] = setting({}, "Surveys", "Patches where you saw the pest, and the year.")


class Predator(Section):
    """The settings of the beetle. Naming a species sets the figures that are not given with it."""

    species: SpeciesKey = setting(
        "paper",
        "Which beetle?",
        "Real beetles were measured to spread slowly, may speed up, and often fail. The paper's beetle is a what-if: "
        "it always takes hold, and spreads over a hundred times as fast.",
    )
    virality: Number = setting(
        predator.VIRALITY,
        "Predator's virality",
        "How readily the beetles spread. At the paper's 2 they enter a typical patch as readily as the pest does.",
        0,
        predator.MOST_VIRALITY,
        "paper",
    )
    fast_km_per_year: Number | None = setting(
        None,
        "Spread if they are fast (km a year)",
        "If this is given, the speed is unknown: sites are chosen both for the beetles' own spread and for this one.",
        0,
        int(predator.spread_km_per_year(predator.MOST_VIRALITY)),
    )
    takes_hold: Number = setting(
        1.0,
        "Chance that a release takes hold",
        "Where the species was measured; elsewhere it follows the climate. On preserves, a figure of your own is the "
        "chance on your land.",
        0,
        1,
    )
    cold_limit_c: Number | None = setting(
        None, "Cold limit (°C)", "Beetles do not establish where the mean winter night is colder.", -30, 5, "assumed"
    )

    @property
    def about(self) -> Species:
        return SPECIES[self.species]

    @property
    def km_per_year(self) -> float:
        return float(f"{predator.spread_km_per_year(self.virality):.3g}")

    @model_validator(mode="after")
    def _fast_is_faster(self) -> Self:
        if self.fast_km_per_year is not None and self.fast_km_per_year <= self.km_per_year:
            raise ValueError(
                f"predator.fast_km_per_year is {self.fast_km_per_year:g}, and the beetles already spread "
                f"{self.km_per_year:g} km a year. Give a higher speed, or none."
            )
        return self

    @field_validator("species", mode="before")
    @classmethod
    def _by_any_name(cls, given: Any) -> Any:
        return species_key(given)

    @model_validator(mode="before")
    @classmethod
    def _figures(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        given = dict(given)
        if isinstance(key := species_key(given.get("species")), str) and key in SPECIES:
            given.setdefault("takes_hold", SPECIES[key].takes_hold)
            if "virality" not in given and (usual := SPECIES[key].spread_km_per_year):
                given.setdefault("spread_km_per_year", usual)
        if "spread_km_per_year" not in given:
            return given
        speed, most = typed.km(given.pop("spread_km_per_year")), predator.spread_km_per_year(predator.MOST_VIRALITY)
        if isinstance(speed, bool) or not isinstance(speed, int | float) or not 0 <= speed <= most:
            raise ValueError(f"predator.spread_km_per_year is {speed!r}. Use a number from 0 to {int(most)}.")
        return given | {"virality": predator.virality_for(speed)}


class Office(Point):
    name: str = ""


class Costs(Section):
    beetles_per_release: Number = setting(
        costs.BEETLES_PER_RELEASE,
        "Beetles in a typical release",
        "About 500 of Laricobius nigrinus, or 1,000 to 2,000 of Sasajiscymnus tsugae.",
        1,
        1e6,
        "source",
    )
    dollars_per_beetle: Number = setting(
        costs.DOLLARS_PER_BEETLE,
        "Dollars per beetle",
        "Sasajiscymnus tsugae has sold at $2 to $2.75, and we found no price for Laricobius. For free beetles, type 0.",
        0,
        1000,
        "assumed",
    )
    dollars_per_km: Number = setting(
        costs.DOLLARS_PER_KM,
        "Dollars per volunteer km",
        "What you pay towards travel, if anything.",
        0,
        1000,
        "assumed",
    )
    offices: tuple[Office, ...] = setting(
        (), "Volunteers start from", "Your own offices. Without any, volunteers come from cities of 100,000."
    )
    extra: dict[str, dict[str, Amount]] = setting(
        {}, "Further resources", "A cost for each patch. A patch that is not listed costs nothing."
    )


class Region(Section):
    """The region to plan for, which is the union of everything named, or the whole grid if nothing is named."""

    states: tuple[str, ...] = setting(
        (), "States or provinces", "Releases are limited to these. Empty means everywhere."
    )
    counties: tuple[str, ...] = setting((), "Counties", "US counties to add to the region.")
    town: str | None = setting(
        None,
        "Around a town",
        "Or a national park or forest, or a longitude and a latitude. Adds every patch within the distance below.",
    )
    radius_km: Number = setting(60.0, "Distance from the town (km)", "To the centre of a patch.", 1, 1000)
    patches: tuple[str, ...] = setting((), "Patches", "Single patches, such as those inside an uploaded boundary.")
    benefit: Literal["region", "everywhere"] = setting(
        "region", "Count the benefit", "Pest and beetles cross the region's edge either way."
    )

    @field_validator("counties")
    @classmethod
    def _leading_zeros(cls, codes: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(code.zfill(5) if code.isdigit() else code for code in codes))

    @model_validator(mode="before")
    @classmethod
    def _as_typed(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        given = {
            key: [value] if key in ("states", "counties") and isinstance(value, str) else value
            for key, value in given.items()
        }
        if "radius_miles" in given:
            given["radius_km"] = f"{given.pop('radius_miles')} miles"
        if isinstance(given.get("town"), list | tuple):
            given["town"] = ", ".join(map(str, given["town"]))
        return given | ({"radius_km": typed.km(given["radius_km"])} if "radius_km" in given else {})


class Benefit(Section):
    counts: Literal["acres", "patches", "hemlock", "priority"] = setting(
        "patches",
        "What counts",
        "What the plan is made for. The headline is in forest with hemlock whichever you choose.",
    )
    priorities: dict[str, Amount] = setting({}, "Priority areas", "A weight for each patch that matters to you.")
    least_worth: Number = setting(
        0.0,
        "Least worth of a release",
        "A release is left out, and its money saved, if it adds less than this share of what the best one would on "
        "land without beetles.",
        0,
        1,
    )


class Sites(Section):
    required: tuple[Visit, ...] = setting((), "Required releases", "Every plan includes these, and pays for them.")
    kept: tuple[Visit, ...] = setting(
        (), "Kept releases", "Plans are made around these. One that cannot stay is left out, with the reason."
    )
    forbidden: tuple[str, ...] = setting((), "Forbidden sites", "No plan releases here.")
    past: tuple[Visit, ...] = setting(
        (), "Past releases", "Already made: they cost nothing, earn a plan nothing, and count as sightings of the pest."
    )


class Sampling(Section):
    samples: Whole = setting(
        250,
        "Simulated futures",
        "The solver plans on these. More give a steadier plan, more slowly.",
        1,
        MAX_SAMPLES,
        "paper",
    )
    seed: Whole = setting(0, "Seed", "The same seed gives the same futures and the same plan.", 0, 2**53 - 1)

    @property
    def fresh_samples(self) -> int:
        return max(self.samples, 500)


class Solver(Section):
    name: SolverName = setting(Options.name, "Solver", "The method that chooses the sites.")
    effort: Literal["quick", "normal", "high"] = setting(
        Options.effort, "Effort", "How long the best solver searches, and how far the proof of quality goes."
    )
    beta: Number = setting(
        Options.beta, "Beta (β)", "How far the budgets are widened while sites are picked.", 0.1, 100, "paper"
    )
    lambda_: Number | None = setting(
        Options.lambda_,
        "Lambda (λ)",
        "Each picked site is then kept with chance 1/λ. Without a value, many are tried.",
        1,
        10_000,
        alias="lambda",
    )
    roundings: Whole = setting(Options.roundings, "Roundings", "Random thinnings to try for each λ.", 1, 5000, "paper")
    rate: Literal[1, 3, 5] = setting(
        Options.rate, "Sampling rate", "The continuous solver draws n, n³ or n⁵ random plans for each gradient."
    )
    time_limit_s: Number = setting(
        Options.time_limit_s, "Time limit (s)", "The continuous solver gives up after this long.", 0.001, 86_400
    )
