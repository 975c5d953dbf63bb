"""All that is known or estimated of the user's land before any plan: its hemlock, its pest and its climate."""

from functools import cached_property

import numpy as np
import pandas as pd

from biocontrol import landscape as grid
from biocontrol.ecology import trees
from biocontrol.ecology.climate import warming_c
from biocontrol.ecology.species import SPECIES, holding_chance
from biocontrol.ecology.stands import SURVEY_HOLDS_YEARS, arrival_hazard
from biocontrol.scenarios.record import PastRelease, PastTreatment, Survey
from biocontrol.scenarios.scenario import Scenario
from biocontrol.storage import Memo
from biocontrol.territories.forest import earliest
from biocontrol.territories.preserves import evidence, holdings, pest, records, spread, stands
from biocontrol.territories.preserves.cells import Cells, cell_size_m, cells_of

_infestations: Memo[tuple[pest.Infestation, pest.Infestation]] = Memo(4)


class Land:
    """What is known or estimated of the user's preserves, the stands in them, and the cells in those.

    It is never changed, and each part is worked out when it is first needed. `today` is the plan's first year.
    """

    def __init__(self, scenario: Scenario) -> None:
        assert scenario.preserves
        self.scenario, self.given = scenario, scenario.preserves
        self.years, self.today = scenario.time.years, min(scenario.time.releases)

    @cached_property
    def stand_shapes(self) -> stands.Stands:
        drawn = tuple((stand.shape, stand.acres, stand.has_hemlock) for stand in self.given.stands)
        return stands.stands_of(holdings.outlines(self.given.land), drawn)

    @cached_property
    def cells(self) -> Cells:
        usual = cell_size_m(self.stand_shapes, 1000 * self.scenario.predator.km_per_year)
        return cells_of(self.stand_shapes, self.given.cell_m or usual)

    @cached_property
    def stands(self) -> pd.DataFrame:
        return stands.stand_table(self.given, self.stand_shapes, holdings.holdings(self.given.land))

    @cached_property
    def preserves(self) -> pd.DataFrame:
        """Return the table of `holdings`, with the hemlock acres of the stands where a preserve's stands are known.

        The added column `mapped` marks those preserves.
        """
        table, mapped = holdings.holdings(self.given.land), self.stand_shapes.mapped
        hemlock = self.by_preserve(self.stands["hemlock_acres"].to_numpy())
        return table.assign(hemlock_acres=hemlock, estimated=table["estimated"] & ~mapped, mapped=mapped)

    def by_preserve(self, of_stands: np.ndarray) -> np.ndarray:
        """Sum an array whose first axis is the stands into one whose first axis is the preserves."""
        sums = np.zeros((len(self.given.land), *of_stands.shape[1:]))
        np.add.at(sums, self.stand_shapes.preserve, of_stands)
        return sums

    def names(self, marked: np.ndarray | pd.Series) -> list[str]:
        """Return the names of the preserves for which `marked`, a bool[preserves], is true."""
        return self.preserves["name"][np.asarray(marked)].tolist()

    @cached_property
    def forbidden(self) -> np.ndarray:
        """Return which preserves the user has forbidden, as bool[preserves]."""
        return self.preserves["name"].isin(self.given.forbidden).to_numpy()

    # What the user has seen and done.

    @cached_property
    def surveys(self) -> pd.DataFrame:
        return records.placed(self.given.surveys, Survey, self.stand_shapes.outlines, self.cells)

    @cached_property
    def past_releases(self) -> pd.DataFrame:
        return records.placed(self.given.past_releases, PastRelease, self.stand_shapes.outlines, self.cells)

    @cached_property
    def past_treatments(self) -> pd.DataFrame:
        return records.placed(self.given.past_treatments, PastTreatment, self.stand_shapes.outlines, self.cells)

    @cached_property
    def finds(self) -> pd.DataFrame:
        """Return a row for every sighting of the pest, on the land or off it.

        A past release counts as a sighting, because beetles are released only on the pest.
        """
        columns = ["lon", "lat", "year", "preserve", "cell"]
        found = self.surveys[self.surveys["found"].astype(bool)]
        return pd.concat([found[columns], self.past_releases[columns]]).astype({"lon": float, "lat": float})

    @cached_property
    def absences(self) -> pd.DataFrame:
        return self.surveys[~self.surveys["found"].astype(bool) & (self.surveys["preserve"] >= 0)]

    @cached_property
    def first_find(self) -> np.ndarray:
        """Return the year in which the pest was first found in each preserve, or NaN, as float[preserves]."""
        return self.finds.groupby("preserve")["year"].min().reindex(self.preserves.index).to_numpy(float)

    @cached_property
    def last_absence(self) -> np.ndarray:
        """Return the last year in which a survey found no pest in each preserve, or NaN, as float[preserves]."""
        return self.absences.groupby("preserve")["year"].max().reindex(self.preserves.index).to_numpy(float)

    def colonies(self, *states: bool | None) -> list[tuple[int, int]]:
        """Return the cell and year of each past release on the hemlock whose state is one of `states`.

        The states are True for established, False for failed, and None for unchecked.
        """
        rows = self.past_releases[["cell", "year", "on_hemlock"]].itertuples(index=False)
        return [
            (int(cell), int(year))
            for release, (cell, year, on_hemlock) in zip(self.given.past_releases, rows, strict=True)
            if on_hemlock and year <= self.years[-1] and release.established in states
        ]

    @cached_property
    def treatments(self) -> list[tuple[int, int, float | None]]:
        """Return the stand, year and trees (None if uncounted) of each past treatment, the earliest first."""
        stated = stands.stated_treatments(self.given, self.stand_shapes, self.stands["hemlock_acres"].to_numpy())
        placed = zip(self.given.past_treatments, self.past_treatments["cell"], strict=True)
        points = [(int(self.cells.stand[cell]), one.year, one.trees) for one, cell in placed if cell >= 0]
        # A year in the row of a preserve or a stand only repeats a record of that year that has its own point.
        recorded = {(self.stand_shapes.preserve[stand], year) for stand, year, _ in points}
        stated = [one for one in stated if (self.stand_shapes.preserve[one[0]], one[1]) not in recorded]
        return sorted([*stated, *points], key=lambda treatment: treatment[1])

    # The pest.

    @cached_property
    def _infestations(self) -> tuple[pest.Infestation, pest.Infestation]:
        """Return two models of the pest: one from all the evidence, and one from the finds alone."""
        given, settings, table = self.given, self.scenario.pest, self.preserves

        def make() -> tuple[pest.Infestation, pest.Infestation]:
            patches = grid.load().locate(self.finds["lon"], self.finds["lat"]).tolist()
            sightings = earliest([pair for pair in zip(patches, self.finds["year"], strict=True) if pair[0] >= 0])
            around = evidence.surrounding_chance(settings, table["patch"].to_numpy(), self.years[-1], sightings)
            prior, finds = arrival_hazard(around, given.arrival_chance), self.finds[self.finds["preserve"] >= 0]
            by_all, by_finds = (
                evidence.arrival(prior, table["acres"].to_numpy(), finds, absences)
                for absences in (self.absences, self.absences[:0])
            )
            edges, first = (
                spread.pest_edges(self.cells, given.arrival_chance),
                pest.first_year_needed(by_finds, self.years[0]),
            )
            found = pest.infestation(self.cells, edges, by_finds, finds, self.years, first)
            return pest.infestation(self.cells, edges, by_all, finds, self.years, first) if len(
                self.absences
            ) else found, found

        seen = given.surveys, given.past_releases, given.arrival_chance
        return _infestations.get((self.cells, self.years, settings.model_dump_json(), seen), make)

    @property
    def infestation(self) -> pest.Infestation:
        return self._infestations[0]

    @property
    def infestation_by_finds(self) -> pest.Infestation:
        """Return the model of the pest that ignores the surveys that found nothing."""
        return self._infestations[1]

    @cached_property
    def pest_chance(self) -> np.ndarray:
        """Return the chance that the pest is anywhere in each preserve today, as float[preserves]."""
        return self.infestation.arrival.chance_by(self.today).clip(0, 1)

    def has_pest(self, year: int) -> np.ndarray:
        """Return which preserves count as having the pest in a year, as bool[preserves].

        One counts if the pest is found there by that year, or if it is as good as certain and no recent survey failed
        to find it. Certainty is judged once, when the plan is made, so that no land opens by the mere passing of time.
        """
        missed = self.last_absence >= self.today - 1 - SURVEY_HOLDS_YEARS
        return (self.first_find <= year) | ((self.pest_chance >= self.given.least_pest_chance) & ~missed)

    # The climate.

    @property
    def follows_climate(self) -> bool:
        """Say whether the chance of taking hold comes from the climate, and not from a figure that the user gave."""
        beetle = self.scenario.predator
        return beetle.takes_hold == SPECIES[beetle.species].takes_hold

    @cached_property
    def _warming(self) -> np.ndarray:
        return warming_c(grid.load(), self.years, self.scenario.pest.winters, self.scenario.pest.warming_c)

    @cached_property
    def mild(self) -> np.ndarray:
        """Return where winters are above any cold limit that the user set, as bool[steps, preserves]."""
        nights = (grid.load().patches["winter_min_c"].to_numpy() + self._warming)[:, self.preserves["nearest"]]
        limit = self.scenario.predator.cold_limit_c
        return nights >= (-np.inf if limit is None else limit)

    @cached_property
    def climate_chance(self) -> np.ndarray:
        """Return the chance that a release of this species takes hold, by climate alone, as float[steps, preserves]."""
        species = self.scenario.predator.species
        chance = holding_chance(grid.load(), species, SPECIES[species].takes_hold, self._warming)
        return chance[:, self.preserves["nearest"]]

    @property
    def climate_chance_today(self) -> np.ndarray:
        """Return `climate_chance` in the plan's first year, as float[preserves]."""
        return self.climate_chance[self.years.index(self.today)]

    @cached_property
    def takes_hold(self) -> np.ndarray:
        """Return the chance that a release on infested, untreated hemlock takes hold, as float[steps, preserves]."""
        return (self.climate_chance if self.follows_climate else self.scenario.predator.takes_hold) * self.mild

    def takes_hold_in(self, year: int) -> np.ndarray:
        return self.takes_hold[self.years.index(year)]

    # The trees.

    @cached_property
    def death_rate(self) -> np.ndarray:
        """Return the share of infested trees that die in a year, as float[stands]."""
        if (own := self.scenario.trees.death_rate) is not None:
            return np.full(len(self.stands), own)
        winters = grid.load().patches["winter_c"].to_numpy()[self.preserves["nearest"]]
        return trees.death_rate(winters)[self.stand_shapes.preserve]

    @cached_property
    def stated_alive(self) -> np.ndarray:
        """Return the share of each stand that is alive today by its stated health, or NaN, as float[stands]."""
        return np.array([trees.ALIVE.get(health, np.nan) for health in self.stands["health"]], float)

    @cached_property
    def alive_for_beetles(self) -> np.ndarray:
        """Return the living share of each cell's hemlock that the score counts, as float[steps, n].

        Surveys that found nothing are ignored here. They make trees likelier to be alive, and so would attract releases
        to where the pest was not found.
        """
        alive = self.infestation_by_finds.alive(self.death_rate[self.cells.stand])
        stated, today = self.stated_alive[self.cells.stand], alive[self.years.index(self.today)]
        return np.where(np.isnan(stated), alive, stated * np.minimum(alive / np.maximum(today, 1e-12), 1))

    @cached_property
    def untreated(self) -> np.ndarray:
        """Return the share of trees that no recent treatment keeps from feeding beetles, as float[steps, stands]."""
        treated, years = np.zeros((len(self.years), len(self.stands))), np.array(self.years)
        if not self.treatments:
            return 1 - treated
        alive = self.alive_for_beetles[self.years.index(self.today)] * self.cells.share
        guess = (
            trees.TREES_PER_ACRE * self.stands["hemlock_acres"] * np.bincount(self.cells.stand, alive, len(self.stands))
        )
        living = self.stands["trees"].fillna(guess).clip(1).to_numpy()
        for stand, year, count in self.treatments:
            lasting = (years >= year) & (years < year + trees.YEARS_WITHOUT_BEETLES)
            treated[lasting, stand] += 1 if count is None else count / living[stand]
        return (1 - treated).clip(0)
