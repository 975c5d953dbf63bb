"""All that is known or estimated of the user's land before any plan: its hemlock, its pest and its climate."""

from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from biocontrol import landscape as grid
from biocontrol.ecology import trees
from biocontrol.ecology.climate import warming_c
from biocontrol.ecology.species import SPECIES, holding_chance
from biocontrol.ecology.stands import NONE_FOUND_M, SURVEY_HOLDS_YEARS, arrival_hazard
from biocontrol.landscape.grid import great_circle_km
from biocontrol.scenarios.record import Count, PastRelease, PastTreatment, Survey
from biocontrol.scenarios.scenario import Scenario
from biocontrol.storage import Memo
from biocontrol.territories.forest import earliest
from biocontrol.territories.preserves import evidence, holdings, pest, records, spread, stands
from biocontrol.territories.preserves.cells import Cells, cell_size_m, cells_of
from biocontrol.territories.preserves.stands import TreatedStand

_infestations: Memo[tuple[pest.Infestation, pest.Infestation]] = Memo(4)
_DATES = ("trees_year", "health_year")
_IN_THE_STAND_M = 50
"""A survey this close to a stand was made in it."""


class Land:
    """What is known or estimated of the user's preserves, the stands in them, and the cells in those.

    It is never changed, and each part is worked out when it is first needed. `today` is the plan's first year,
    and `origin` is the year in which the work began: the first closed year, or else today. Whatever is estimated is
    estimated for the origin, so that closing a year changes no figure.
    """

    def __init__(self, scenario: Scenario) -> None:
        assert scenario.preserves
        self.scenario, self.given = scenario, scenario.preserves
        self.years, self.today = scenario.time.years, min(scenario.time.releases)
        self.origin = min([self.today, *(closed.year for closed in self.given.history)])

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
        """Return a row for each stand, with its latest count and health. A year after today counts as today."""
        table = stands.stand_table(self.given, self.stand_shapes, holdings.holdings(self.given.land))
        placed = zip(self.counts["cell"], self.given.counts, strict=True) if self.given.counts else ()
        counts = [(int(self.cells.stand[cell]), count) for cell, count in placed if cell >= 0]
        table = stands.with_counts(table, counts, self.origin)
        return table.assign(**{key: table[key].clip(upper=self.today).astype(int) for key in _DATES})

    @cached_property
    def stand_names(self) -> list[str]:
        return self.stands["name"].tolist()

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

    def place_of(self, stand: int) -> str:
        """Return the name of a stand after that of its preserve, or the preserve's alone if it has no stand map."""
        return ": ".join(
            filter(None, [self.given.land[self.stand_shapes.preserve[stand]].name, self.stand_names[stand]])
        )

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
    def counts(self) -> pd.DataFrame:
        return records.placed(self.given.counts, Count, self.stand_shapes.outlines, self.cells)

    @cached_property
    def release_states(self) -> list[bool | None]:
        """Return for each past release True if it is established, False if it failed, and None if it is unchecked."""
        return records.release_states(self.given.past_releases, self.given.checks)

    @cached_property
    def finds(self) -> pd.DataFrame:
        """Return a row for every sighting of the pest, on the land or off it.

        A past release counts as a sighting, because beetles are released only on the pest. One that a work plan put
        there counts only once its beetles are found, since the plan chose that point and nobody's eyes did.
        """
        columns = ["lon", "lat", "year", "preserve", "cell", "on_hemlock"]
        found = self.surveys[self.surveys["found"].astype(bool)]
        seen = self.past_releases["job"].isna() | np.array(self.release_states, bool)
        return pd.concat([found[columns], self.past_releases.loc[seen, columns]]).astype({"lon": float, "lat": float})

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
            for state, (cell, year, on_hemlock) in zip(self.release_states, rows, strict=True)
            if on_hemlock and year <= self.years[-1] and state in states
        ]

    @cached_property
    def treatments(self) -> list[TreatedStand]:
        """Return the past treatments on the hemlock, the earliest first."""
        recorded = [
            TreatedStand(int(self.cells.stand[cell]), one.year, one.trees, (one.lon, one.lat), bool(one.job))
            for one, cell in zip(self.given.past_treatments, self.past_treatments["cell"], strict=True)
            if cell >= 0
        ]
        hemlock = self.stands["hemlock_acres"].to_numpy()
        stated = stands.stated_treatments(self.given, self.stand_shapes, hemlock, recorded)
        return sorted([*stated, *recorded], key=lambda treatment: treatment.year)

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

        seen = given.surveys, tuple(self.finds[["lon", "lat", "year"]].itertuples(index=False)), given.arrival_chance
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

    @cached_property
    def recent_absences(self) -> pd.DataFrame:
        """Return the recent surveys that found none and that no find contradicts, with the `stand` of each.

        In a known stand, any find in that stand contradicts it. Elsewhere only a find close by does.
        """
        rows, cells = self.absences, self.cells
        rows = rows[(rows["year"] >= self.today - 1 - SURVEY_HOLDS_YEARS) & (rows["metres"] <= _IN_THE_STAND_M)]
        finds, stand = self.finds[self.finds["on_hemlock"].astype(bool)], cells.stand[rows["cell"]]
        km = great_circle_km(*rows[["lon", "lat"]].to_numpy(float).T[:, :, None], *finds[["lon", "lat"]].to_numpy().T)
        in_stand, close_by = np.isin(stand, cells.stand[finds["cell"]]), (1000 * km <= NONE_FOUND_M).any(axis=1)
        return rows.assign(stand=stand)[~np.where(cells.known[rows["cell"]], in_stand, close_by)]

    @cached_property
    def none_found(self) -> np.ndarray:
        """Return which cells the `recent_absences` close, as bool[n]: a known stand whole, or else the land nearby."""
        rows, cells = self.recent_absences, self.cells
        closed = cells.known & np.isin(cells.stand, rows["stand"])
        for east, north in shapely.get_coordinates(self.stand_shapes.outlines.plane.points(rows["lon"], rows["lat"])):
            closed |= ~cells.known & (np.hypot(cells.xy[:, 0] - east, cells.xy[:, 1] - north) < NONE_FOUND_M)
        return closed

    # The climate.

    @property
    def follows_climate(self) -> bool:
        """Say whether the chance of taking hold comes from the climate, and not from a figure that the user gave."""
        beetle = self.scenario.predator
        return beetle.takes_hold == beetle.about.takes_hold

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
        return trees.death_rate(winters, self.preserves["state"].to_numpy())[self.stand_shapes.preserve]

    @cached_property
    def stated_alive(self) -> np.ndarray:
        """Return the share of each stand that was alive by its stated health, or NaN, as float[stands]."""
        return np.array([trees.ALIVE.get(health, np.nan) for health in self.stands["health"]], float)

    @cached_property
    def alive_for_beetles(self) -> np.ndarray:
        """Return the living share of each cell's hemlock that the score counts, as float[steps, n].

        Surveys that found nothing are ignored here. They make trees likelier to be alive, and so would attract releases
        to where the pest was not found.
        """
        alive = self.infestation_by_finds.alive(self.death_rate[self.cells.stand])
        steps = (self.stands["health_year"].to_numpy() - self.years[0]).clip(0)[self.cells.stand]
        stated, then = self.stated_alive[self.cells.stand], alive[steps, np.arange(len(steps))]
        return np.where(np.isnan(stated), alive, stated * np.minimum(alive / np.maximum(then, 1e-12), 1))

    @cached_property
    def untreated(self) -> np.ndarray:
        """Return the share of trees that no recent treatment keeps from feeding beetles, as float[steps, stands].

        The treatments of a work plan are left out, done or not. Releases keep clear of their areas instead.
        """
        treated, years = np.zeros((len(self.years), len(self.stands))), np.array(self.years)
        if not (treatments := [one for one in self.treatments if not one.from_a_job]):
            return 1 - treated
        alive = self.alive_for_beetles[max(self.origin - self.years[0], 0)] * self.cells.share
        guess = (
            trees.TREES_PER_ACRE * self.stands["hemlock_acres"] * np.bincount(self.cells.stand, alive, len(self.stands))
        )
        living = self.stands["trees"].fillna(guess).clip(1).to_numpy()
        for stand, year, count, *_ in treatments:
            lasting = (years >= year) & (years < year + trees.YEARS_WITHOUT_BEETLES)
            treated[lasting, stand] += 1 if count is None else count / living[stand]
        return (1 - treated).clip(0)
