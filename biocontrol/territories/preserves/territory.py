"""Preserves as a territory: the two cascades on their cells, the costs, the score and the description."""

from functools import cached_property

import numpy as np

from biocontrol.cascade.network import PredatorModel, PreyModel
from biocontrol.ecology import stands
from biocontrol.ecology.species import FIELD_SPREAD_KM_PER_YEAR
from biocontrol.errors import InputError
from biocontrol.landscape.grid import great_circle_km
from biocontrol.scenarios.scenario import Scenario
from biocontrol.territories.base import Cascades, Mark, Scoring, Territory, Words
from biocontrol.territories.forest import ForestDescription, ForestPrices
from biocontrol.territories.preserves import spread, wording
from biocontrol.territories.preserves.aspect import OnPreserves
from biocontrol.territories.preserves.patches import PreservePatches
from biocontrol.territories.preserves.rules import PreserveRules


class PreserveCascades(OnPreserves, Cascades):
    @property
    def past(self) -> list[tuple[int, int]]:
        return self.land.colonies(True, None)

    @property
    def prey(self) -> PreyModel:
        return self.land.infestation.model

    @cached_property
    def predator(self) -> PredatorModel:
        land, time, speed = self.land, self.scenario.time, 1000 * self.scenario.predator.km_per_year
        if speed > 1.1 * land.cells.size_m:
            raise InputError(
                f"These beetles cross more than a cell of {land.cells.size_m:g} m in a year. Raise preserves.cell_m, "
                "or leave it empty."
            )
        livable = self._of_stand(land.untreated > 0) & self._of_preserve(land.mild)
        takes_hold = self._of_preserve(land.takes_hold) * livable
        for cell, year in land.colonies(True):
            takes_hold[max(year - time.start, 0), cell] = 1
        edges = spread.beetle_edges(land.cells, speed, time.end - land.origin)
        return PredatorModel(edges, livable.astype(float), takes_hold, land.cells.preserve)


class PreservePrices(OnPreserves, ForestPrices):
    travel_help = "For each release, a round trip in a straight line from your office, or from the middle of your land."

    @cached_property
    def costs(self) -> dict[str, np.ndarray]:
        prices, table = self.scenario.costs, self.land.preserves
        starts = [(office.lon, office.lat) for office in prices.offices] or [(table["lon"].mean(), table["lat"].mean())]
        km = np.min([great_circle_km(table["lon"], table["lat"], *start) for start in starts], axis=0)
        return self.priced(
            np.full(self.patch_count, prices.beetles_per_release), self._of_preserve(np.round(2 * km, 1))
        )


class PreserveScoring(OnPreserves, Scoring):
    @cached_property
    def hemlock_acres(self) -> np.ndarray:
        return self._of_stand(self.land.stands["hemlock_acres"]) * self.land.cells.share

    @cached_property
    def credit(self) -> np.ndarray:
        """Return each cell's acres of living, untreated hemlock, with row k summed over the last k years."""
        living = self.land.alive_for_beetles * self._of_stand(self.land.untreated) * self.hemlock_acres
        return np.vstack([np.zeros(self.patch_count), living[::-1].cumsum(axis=0)])

    def weights(self, first_step: int) -> np.ndarray:
        return self.scoring(first_step) * self._of_stand(self.land.stands["priority"])

    @property
    def maximises_score(self) -> bool:
        return self.land.stands["priority"].nunique() <= 1


class PreserveDescription(OnPreserves, ForestDescription):
    @property
    def marks(self) -> list[Mark]:
        given = self.land.given
        return [
            *(Mark("found" if one.found else "not_found", one.year, at=(one.lon, one.lat)) for one in given.surveys),
            *(
                Mark("failed" if state is False else "past", one.year, at=(one.lon, one.lat))
                for one, state in zip(given.past_releases, self.land.release_states, strict=True)
            ),
            *(Mark("treated", one.year, at=(one.lon, one.lat)) for one in given.past_treatments),
        ]

    @property
    def first_year_shown(self) -> int:
        """Return the year before the first past or planned release, since earlier years have no beetles to show."""
        return max(self.years[0], min([self.land.today, *(year for _, year in self.territory.cascades.past)]) - 1)

    @property
    def cases(self) -> dict[str, Scenario]:
        """Return, by name, the scenario with its own speed of the beetles, and variants with faster ones."""
        own, length = self.scenario.predator.km_per_year, self.scenario.units.length
        measured = self.scenario.predator.about.spread_is_measured and own == FIELD_SPREAD_KM_PER_YEAR
        faster = [metres / 1000 for metres in stands.FASTER_M_PER_YEAR if metres / 1000 > own]
        return {f"{length(own)} a year ({'measured' if measured else 'assumed'})": self.scenario} | {
            f"{length(km)} a year (assumed)": self.scenario.replace(
                predator={"spread_km_per_year": km}, preserves={"cell_m": None}
            )
            for km in faster
        }

    @property
    def unspent(self) -> str:
        return wording.unspent(self.land)

    @cached_property
    def survivors(self) -> str:
        return wording.survivors(self.land)

    @cached_property
    def words(self) -> Words:
        if not self.land.given.land:
            return Words("your preserves")
        holding = f"{wording.percents(self.land.takes_hold_in(self.land.today))} of the time"
        return wording.words(self.land, self.shared_settings(holding, "the middle of your land"))


def preserve_territory(scenario: Scenario) -> Territory:
    return Territory(
        scenario, PreservePatches, PreserveCascades, PreservePrices, PreserveScoring, PreserveRules, PreserveDescription
    )
