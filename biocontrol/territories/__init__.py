"""Where a plan is made: the hemlock's range, the user's preserves, or any network. Each is a `Territory`."""

from biocontrol.scenarios.scenario import Scenario
from biocontrol.storage import Memo
from biocontrol.territories.any_network import network_territory
from biocontrol.territories.base import Territory
from biocontrol.territories.hemlock_range import range_territory
from biocontrol.territories.preserves.aspect import land_of
from biocontrol.territories.preserves.territory import preserve_territory

__all__ = ["Territory", "land_of", "territory_of"]

_BY_LAND = {"range": range_territory, "preserves": preserve_territory, "network": network_territory}
_territories: Memo[Territory] = Memo(24)


def territory_of(scenario: Scenario) -> Territory:
    scenario = scenario.without_work()  # Editing a job changes no land, so all its edits share one.
    return _territories.get(scenario, lambda: _BY_LAND[scenario.kind.name](scenario))
