"""Which adopted years are settled, so that planning adds nothing to them until something has changed.

Without this, the mere passing of time would open land and lower thresholds, and a plan would drift from what its board
approved. Adopting stamps each year with all that its plan rested on. Work that is done as planned keeps the stamp.
"""

import json
from collections.abc import Iterable

from biocontrol.cascade.network import digest
from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship.jobs import PAID
from biocontrol.stewardship.record import funds
from biocontrol.storage import Memo
from biocontrol.territories import land_of

_STAMP_LETTERS = 12
_settled: Memo[frozenset[int]] = Memo(24)


def stamps(scenario: Scenario, years: Iterable[int]) -> dict[int, str]:
    """Return for each year a short text that changes with the settings, the record, its money or the work up to it."""
    land, known, budgets = land_of(scenario), _knowledge(scenario), funds(scenario)
    paid = [(job.year, job.do, job.lon, job.lat, job.amount) for job in scenario.work.kept if job.do in PAID]
    paid += [(one.year, "release", one.lon, one.lat, one.beetles or 0) for one in land.given.past_releases if one.job]
    paid += [(one.year, "treat", one.lon, one.lat, one.trees or 0) for one in land.given.past_treatments if one.job]

    def stamp(year: int) -> str:
        money = {name: float(budget[scenario.time.releases.index(year)]) for name, budget in budgets.items()}
        required = [patch for patch, when in scenario.sites.required if when == year]
        work = sorted((*job[:-1], float(job[-1])) for job in paid if job[0] <= year)
        return digest(known, money, required, work)[:_STAMP_LETTERS]

    return {year: stamp(year) for year in years}


def _knowledge(scenario: Scenario) -> str:
    """Return the settings and the record as text, less whatever closing a year as planned changes."""
    tables = scenario.model_dump(
        mode="json",
        exclude_defaults=True,
        exclude={
            **dict.fromkeys(("budgets", "solver", "units", "work"), True),
            **{"time": {"releases"}, "sites": {"required"}, "preserves": {"history", "trust"}},
        },
    )
    given, origin = tables["preserves"], land_of(scenario).origin
    for key in ("past_releases", "past_treatments"):
        given[key] = [entry for entry in given.get(key, ()) if "job" not in entry]
    for place in (*given.get("land", ()), *given.get("stands", ())):
        place.setdefault("counted", origin)
    return digest(json.dumps({name: table for name, table in tables.items() if table}, sort_keys=True))


def settled_years(scenario: Scenario) -> frozenset[int]:
    """Return the plan's years that were adopted, and for which nothing has changed since."""

    def find() -> frozenset[int]:
        adopted = scenario.work.adopted
        years = [year for year in scenario.time.releases if year in adopted]
        return frozenset(year for year, now in stamps(scenario, years).items() if now == adopted[year])

    return _settled.get(scenario, find) if scenario.work.adopted else frozenset()
