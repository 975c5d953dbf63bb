"""The hemlock's whole range, as 20 km patches."""

from dataclasses import replace
from functools import cache, cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from biocontrol import landscape as grid
from biocontrol.cascade.network import PredatorModel, PreyModel
from biocontrol.ecology import costs as pricing
from biocontrol.ecology import evidence, predator
from biocontrol.ecology.climate import warming_c
from biocontrol.ecology.record import FIRST_FIND, RECORD_ENDS, record_note
from biocontrol.ecology.species import FAST_SPREAD_KM_PER_YEAR, FIELD, SPECIES
from biocontrol.landscape.shapes import Shapes, grid_shapes
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.units import Units
from biocontrol.storage import Memo
from biocontrol.territories.base import Cascades, Patches, Rules, Scoring, Territory, Words
from biocontrol.territories.forest import ForestDescription, ForestPrices, earliest, range_prey
from biocontrol.territories.places import describe_region, place_names, region_mask

COUNTS = {
    "acres": "Forest with hemlock, as colonies grow",
    "patches": "Every patch alike, as in the paper",
    "hemlock": "Whole patches, by hemlock abundance",
    "priority": "Whole patches, by your priorities",
}
_SLOW_KM_PER_YEAR = 0.3
_WINTERS = {"today": "winters as today", "moderate": "moderate warming", "strong": "strong warming"}
_predators: Memo[PredatorModel] = Memo(6)


@cache
def _sites(units: Units) -> pd.DataFrame:
    landscape = grid.load()
    sites = landscape.patches[["patch", "county", "state", "park", "lon", "lat", "county_fips"]].copy()
    sites.insert(1, "place", place_names(landscape, units))
    return sites


def _per_patch(patches: Patches, values: dict[str, float], what: str) -> np.ndarray:
    """Return the user's number for each patch, and 0 for the others. `what` names the setting in a refusal."""
    found = np.zeros(patches.size)
    found[patches.locate(values, what)] = list(values.values())
    return found


class RangePatches(Patches):
    @property
    def sites(self) -> pd.DataFrame:
        return _sites(self.scenario.units)

    @property
    def shapes(self) -> Shapes:
        return grid_shapes()

    def holding(self, lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
        return grid.load().locate(lon, lat)


class RangeCascades(Cascades):
    @property
    def prey(self) -> PreyModel:
        pest = self.scenario.pest
        surveyed = zip(
            self.territory.patches.locate(pest.surveys, "pest.surveys").tolist(), pest.surveys.values(), strict=True
        )
        return range_prey(pest, self.years, earliest([*surveyed, *self.past]))

    @property
    def predator(self) -> PredatorModel:
        pest, beetle = self.scenario.pest, self.scenario.predator
        whole_patches = beetle.species == "paper" and not self.territory.score.maximises_score
        virality = beetle.virality if whole_patches else predator.virality_of_colonies(beetle.virality)
        winters, figures = (
            (self.years, pest.winters, pest.warming_c),
            (virality, beetle.takes_hold, beetle.cold_limit_c, beetle.species),
        )
        even_luck = pest.model == "forecast"  # The paper's setup is sampled as the paper does.

        def make() -> PredatorModel:
            model = predator.predator_model(grid.load(), warming_c(grid.load(), *winters), *figures)
            return replace(model, even_luck=even_luck)

        return _predators.get((winters, figures, even_luck), make)


class RangePrices(ForestPrices):
    travel_help = "For each release, the distance from a city or your office, plus 30 km (19 miles)."

    @cached_property
    def costs(self) -> dict[str, np.ndarray]:
        landscape, prices = grid.load(), self.scenario.costs
        beetles = pricing.beetles(landscape, prices.beetles_per_release, certain=self.scenario.predator.takes_hold == 1)
        km = pricing.effort_km(landscape, [(office.lon, office.lat) for office in prices.offices])
        extra = {
            name: _per_patch(self.territory.patches, cost, f"costs.extra.{name}") for name, cost in prices.extra.items()
        }
        return self.priced(beetles, km) | extra


class RangeScoring(Scoring):
    @property
    def hemlock_acres(self) -> np.ndarray:
        return grid.load().patches["hemlock_acres"].to_numpy(float)

    def _colony_by_year(self) -> np.ndarray:
        return predator.colony_share(self.scenario.predator.km_per_year, np.arange(self.years[-1] - self.years[0] + 1))

    @property
    def colony(self) -> np.ndarray:
        return self._colony_by_year()[:: self.years.step]

    @cached_property
    def credit(self) -> np.ndarray:
        return np.outer([0, *self._colony_by_year().cumsum()[:: self.years.step]], self.amounts * self.counted)

    def weights(self, first_step: int) -> np.ndarray:
        benefit, index = self.scenario.benefit, grid.load().patches["hemlock"]
        match benefit.counts:
            case "acres":
                return self.scoring(first_step)
            case "patches":
                return self.counted.astype(float)
            case "hemlock":
                return (index / index.mean()).to_numpy() * self.counted
            case "priority":
                return _per_patch(self.territory.patches, benefit.priorities, "benefit.priorities") * self.counted

    @property
    def maximises_score(self) -> bool:
        return self.scenario.benefit.counts == "acres"

    @cached_property
    def measured(self) -> Scenario:
        return self.scenario.replace(benefit={"counts": "acres"})


class RangeRules(Rules):
    @cached_property
    def region(self) -> np.ndarray:
        region = self.scenario.region
        if not (region.states or region.counties or region.town):
            return super().region
        inside = region_mask(grid.load(), region)
        inside[self.territory.patches.locate(region.patches, "region.patches")] = True
        return inside

    @property
    def appeal(self) -> np.ndarray:
        score = self.territory.score
        return score.amounts if score.maximises_score else grid.load().patches["hemlock"].to_numpy()

    def check_names(self) -> None:
        super().check_names()
        self.territory.patches.locate(self.scenario.pest.surveys, "pest.surveys")
        self.territory.patches.locate(self.scenario.benefit.priorities, "benefit.priorities")

    def check(self) -> list[str]:
        scenario, warnings = self.scenario, []
        for name in scenario.costs.extra.keys() & scenario.budgets.keys():
            if free := int((self.region & ~self.territory.patches.ids.isin(scenario.costs.extra[name])).sum()):
                warnings.append(
                    f"{free:,} of the region's {self.region.sum():,} patches have no cost in {name}, so they count as "
                    "free of it. Give them a cost, or forbid them."
                )
        for name in scenario.costs.extra.keys() - scenario.budgets.keys():
            warnings.append(f"The cost in {name} has no budget, so it does not limit the plan.")
        return warnings


class RangeDescription(ForestDescription):
    @property
    def cases(self) -> dict[str, Scenario]:
        """Return scenarios with real beetles and two faster what-ifs, under each climate. The budgets stay."""
        known, length = self.scenario.at_each_speed()[0], self.scenario.units.length
        real = self.with_species(FIELD if known.predator.species == "paper" else known.predator.species)
        own = known.predator.km_per_year if self.optimistic else 0
        fast = self.scenario.predator.fast_km_per_year or max(own, FAST_SPREAD_KM_PER_YEAR)
        beetles = {f"Real beetles ({length(real.predator.km_per_year)} a year)": real} | {
            f"What-if ({length(km)} a year)": known if km == own else known.replace(predator={"spread_km_per_year": km})
            for km in (_SLOW_KM_PER_YEAR, fast)
        }
        return {
            f"{name}, {words}": case.replace(pest={"winters": winters})
            for name, case in beetles.items()
            for winters, words in _WINTERS.items()
        }

    @cached_property
    def words(self) -> Words:
        scenario, units, beetle = self.scenario, self.scenario.units, self.scenario.predator
        name, sites, forecast = (
            describe_region(grid.load(), scenario.region, units),
            scenario.sites,
            scenario.pest.model == "forecast",
        )
        model = "The forecast, replaying the record" if forecast else "The paper's, running freely"
        holding = (
            "always"
            if beetle.takes_hold == 1
            else f"{beetle.takes_hold:.0%} of the time {SPECIES[beetle.species].where}"
        )
        return Words(
            name,
            f"A site is a patch {units.length(grid.PATCH_KM)} across, not a tree. Scout within it for infested hemlock "
            "that is still healthy, and get the landowner's permission and any permit.",
            {
                "Region": name,
                "What counts": COUNTS[scenario.benefit.counts]
                + (", everywhere" if scenario.region.benefit == "everywhere" else ", in the region"),
                **self.shared_settings(holding, "the nearest city of 100,000"),
                "Pest model": f"{model} from {scenario.time.start} to {scenario.time.end}; "
                f"{len(scenario.pest.surveys):,} patches from your surveys",
                "Your sites": f"{len(sites.required) + len(sites.kept)} kept, {len(sites.forbidden)} forbidden, "
                f"{len(sites.past)} past releases",
            },
            evidence.LIMITS,
            grid.credits(),
            {FIRST_FIND: f"The adelgid was first found in {FIRST_FIND}, near Richmond, Virginia."},
            RECORD_ENDS if forecast else None,
            record_note(grid.load(), self.territory.rules.region) if forecast else evidence.paper_note(),
            without_note="Twenty years of real releases are left out"
            + (", except those that you gave." if sites.past else ", as we have no list of them."),
        )


def range_territory(scenario: Scenario) -> Territory:
    return Territory(scenario, RangePatches, RangeCascades, RangePrices, RangeScoring, RangeRules, RangeDescription)
