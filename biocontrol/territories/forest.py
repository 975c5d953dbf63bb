"""What the range and preserves share: real hemlock, real beetles, and what they cost."""

from abc import ABC

import numpy as np

from biocontrol import landscape as grid
from biocontrol.cascade.network import PreyModel
from biocontrol.ecology.climate import degrees_by_2050, warming_c
from biocontrol.ecology.pest import pest_model
from biocontrol.ecology.species import FIELD, SPECIES
from biocontrol.scenarios.budgets import per_round
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Pest, Predator
from biocontrol.storage import Memo
from biocontrol.territories.base import Description, Prices, Resource

_CLEARLY_BETTER = 1.5
_prey: Memo[PreyModel] = Memo(4)


def range_prey(pest: Pest, years: range, sightings: dict[int, int]) -> PreyModel:
    """Return the pest's model on the 20 km grid. `sightings` maps a patch to a year by which the user saw it there."""
    landscape, winters = grid.load(), (years, pest.winters, pest.warming_c)
    return _prey.get(
        (winters, pest.model, pest.virality, frozenset(sightings.items())),
        lambda: pest_model(landscape, years, pest.model, pest.virality, warming_c(landscape, *winters), sightings),
    )


def earliest(sightings: list[tuple[int, int]]) -> dict[int, int]:
    """Return the earliest year for each patch, from (patch, year) pairs."""
    return dict(sorted(sightings, key=lambda pair: -pair[1]))


class ForestPrices(Prices, ABC):
    travel_help = ""

    def priced(self, beetles: np.ndarray, km: np.ndarray) -> dict[str, np.ndarray]:
        dollars = beetles * self.scenario.costs.dollars_per_beetle + km * self.scenario.costs.dollars_per_km
        return {"insects": beetles, "effort": km, "dollars": dollars, "releases": np.ones(self.patch_count)}

    def resource(self, name: str) -> Resource:
        units, typical = self.scenario.units, self.scenario.costs.beetles_per_release
        travel = f"volunteer {units.distance}"
        known = {
            "insects": Resource(
                "Beetles", "beetles", 1, f"Beetles you can get. A typical release takes {typical:,.0f}."
            ),
            "effort": Resource(travel.capitalize(), travel, units.per_km, self.travel_help),
            "dollars": Resource("Dollars", "dollars", 1, "Spent on beetles and travel, at the prices under Costs."),
            "releases": Resource("Releases", "releases", 1, "The most releases you can manage."),
        }
        return known.get(name) or super().resource(name)


class ForestDescription(Description, ABC):
    @property
    def optimistic(self) -> bool:
        beetle = self.scenario.predator
        seen = SPECIES[FIELD if beetle.species == "paper" else beetle.species]
        faster = beetle.km_per_year > _CLEARLY_BETTER * (seen.spread_km_per_year or 0)
        return faster or beetle.takes_hold > _CLEARLY_BETTER * seen.takes_hold

    def with_species(self, species: str) -> Scenario:
        """Return the scenario for another beetle as it was measured, on the same amounts of every budget.

        Real beetles are planned for real acres.
        """
        scenario, costs = self.scenario, self.territory.prices.costs
        # A budget that is a share of all costs would change with the size of a release.
        shares = {
            name: per_round(limit, scenario.time.step, float(costs[name].sum()))
            for name, limit in scenario.budgets.items()
            if isinstance(limit, str) and limit.endswith("%")
        }
        counts = "acres" if species != "paper" and scenario.benefit.counts == "patches" else scenario.benefit.counts
        is_same = species == scenario.predator.species
        beetle = Predator.model_validate({"species": species}) if is_same else {"species": species}
        return scenario.replace(predator=beetle, budgets={} if is_same else shares, benefit={"counts": counts})

    def shared_settings(self, holding: str, start: str) -> dict[str, str]:
        """Return the settings of beetles, costs and winters in words, by their labels.

        `holding` says how often a release takes hold, and `start` says where volunteers set out if there is no office.
        """
        beetle, prices, pest, units = (
            self.scenario.predator,
            self.scenario.costs,
            self.scenario.pest,
            self.scenario.units,
        )
        warming = pest.warming_c if pest.winters == "custom" else degrees_by_2050(pest.winters)
        cold = "" if beetle.cold_limit_c is None else f"; none where winter nights are below {beetle.cold_limit_c:g} °C"
        speeds = " or ".join(units.length(case.predator.km_per_year) for case in self.scenario.at_each_speed())
        return {
            "Beetles": f"{SPECIES[beetle.species].name}; spreads {speeds} a year; a release takes hold {holding}{cold}",
            "Costs": f"{prices.beetles_per_release:,.0f} beetles in a typical release; "
            f"${prices.dollars_per_beetle:.2f} a "
            f"beetle; ${prices.dollars_per_km / units.per_km:.2f} a {units.distance.rstrip('s')} from "
            + ("your offices" if prices.offices else start),
            "Winters": "As today" if pest.winters == "today" else f"{warming:+.1f} °C by 2050",
        }
