"""Where and when to look for the pest, the most useful place first, and when to look for the beetles."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from biocontrol.ecology.stands import CHECK_AFTER_YEARS, LIKELY_FIND, SURVEY_EVERY_YEARS
from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship.adoption import settled_years
from biocontrol.stewardship.ground import middle_of_the_best
from biocontrol.stewardship.jobs import Job, job_at, located
from biocontrol.stewardship.keeping import kept_jobs
from biocontrol.territories import land_of, territory_of
from biocontrol.territories.preserves.land import Land
from biocontrol.territories.preserves.records import checked_release
from biocontrol.territories.preserves.wording import percent

_WORTH_A_VISIT = 0.1
"""A preserve waits for a later year of the plan while the pest has less than this chance of being there."""
_WITHOUT_BEETLES = 0.01
"""Where beetles cannot live, a find still allows treatment. Such land ranks last, and among itself by its hemlock."""


class _Target(NamedTuple):
    """A place to survey: a preserve with no find, or a stand of an infested preserve in which none was found.

    `visits` gives the years in which a survey is worth making, each with the years that should pass since the last.
    `chances` gives the chance of a find in each year, where we have one.
    """

    cells: np.ndarray
    last_seen: float
    visits: dict[int, int]
    why: str
    chances: dict[int, float]


def _preserves_to_survey(land: Land, worked: Sequence[Job]) -> list[_Target]:
    """List each preserve with living hemlock and no find, by the chance of a find times what that would allow.

    Where the pest is as good as certain, one survey confirms it before the work.
    """
    years, table, names = sorted(land.scenario.time.releases), land.stands, land.preserves["name"]
    living = table["hemlock_acres"] * ((table["health"] != "dead") & (table["trees"] != 0))
    presumed, has_work = land.has_pest(land.today), names.isin([job.preserve for job in worked]).to_numpy()
    wanted = np.isnan(land.first_find) & (land.by_preserve(living.to_numpy()) > 0) & ~land.forbidden
    wanted &= (has_work | ~presumed) & np.isin(names.index, land.cells.preserve)
    arrival, holds = land.infestation.arrival, land.takes_hold_in(land.today)
    chances = {year: arrival.chance_of_a_find(year, land.preserves["acres"].to_numpy()).clip(0) for year in years}
    there, for_beetles = {year: arrival.chance_by(year) for year in years}, holds >= land.given.least_takes_hold
    worth = chances[years[0]] * land.by_preserve((living * table["priority"]).to_numpy())
    worth *= np.where(for_beetles, np.maximum(holds, _WITHOUT_BEETLES), _WITHOUT_BEETLES)

    def target(preserve: int) -> _Target:
        would_open = for_beetles[preserve] or land.scenario.terms.treats
        visits = {
            year: 1 if would_open and chances[year][preserve] >= LIKELY_FIND else SURVEY_EVERY_YEARS
            for year in years
            if there[year][preserve] >= _WORTH_A_VISIT or year == years[-1]
        }
        why, last = (
            "A find would open it to work" if would_open else "To watch for the pest",
            land.last_absence[preserve],
        )
        if presumed[preserve]:
            visits, why, last = {years[0]: len(years)}, "To confirm the pest before the work", np.nan
        own = {year: float(chance[preserve]) for year, chance in chances.items()}
        return _Target(np.flatnonzero(land.cells.preserve == preserve), last, visits, why, own)

    return [target(int(preserve)) for preserve in np.argsort(-worth, kind="stable") if wanted[preserve]]


def _stands_to_survey(land: Land) -> list[_Target]:
    """List the known stands that are closed only because a survey found none. The pest is next door to them."""
    cells, open_land = land.cells, land.has_pest(land.today) & ~land.forbidden
    rows = land.recent_absences[cells.known[land.recent_absences["cell"]]]
    return [
        _Target(
            np.flatnonzero(cells.stand == stand),
            year,
            dict.fromkeys(sorted(land.scenario.time.releases), 1),
            f"None was found in {year}, and a find would open it to work",
            {},
        )
        for stand, year in rows[open_land[rows["preserve"]]].groupby("stand")["year"].max().items()
    ]


def plan_surveys(scenario: Scenario, worked: Sequence[Job]) -> list[Job]:
    """Return the kept surveys and those that are due beside them, given the plan's treatments and releases."""
    land, kept, settled = land_of(scenario), kept_jobs(scenario).of("survey"), settled_years(scenario)
    dropped = located(scenario, [job for job in scenario.work.dropped if job.do == "survey"])
    valued = territory_of(scenario).score.amounts * land.stands["priority"].to_numpy()[land.cells.stand]
    targets, jobs = [*_stands_to_survey(land), *_preserves_to_survey(land, worked)], []
    target_of = np.full(len(valued) + 1, -1)
    for number, target in enumerate(targets):
        target_of[target.cells] = number
    for number, target in enumerate(targets):
        own = [job for job in kept if target_of[job.cell] == number]
        decided = [job.year for job in (*own, *dropped) if target_of[job.cell] == number]
        seen, cell = [*decided, target.last_seen], middle_of_the_best(land.cells.xy, target.cells, valued)
        for year, gap in target.visits.items():
            if year not in settled and not any(abs(year - other) < gap for other in seen):
                own.append(job_at(scenario, "survey", year, cell))
                seen.append(year)
        for job in own:
            chance = target.chances.get(job.year)
            why = target.why + ("" if chance is None else f" ({percent(chance)} likely)")
            jobs.append(replace(job, why=why, chance=chance, rank=number + 1))
    known = "The pest is known here, so this only watches it"
    return jobs + [replace(job, why=known, rank=len(targets) + 1) for job in kept if target_of[job.cell] < 0]


def plan_checks(scenario: Scenario, releases: Sequence[Job]) -> list[Job]:
    """Return the kept checks, and one for each other release, past or planned, that has not been checked."""
    land, kept = land_of(scenario), kept_jobs(scenario).of("check")
    made = [(one.lon, one.lat, one.year) for one in land.given.past_releases]
    made += [(job.lon, job.lat, job.year) for job in releases]
    cells = [*land.past_releases["cell"], *(job.cell for job in releases)]
    states = [*land.release_states, *[None] * len(releases)]
    dropped = [job for job in scenario.work.dropped if job.do == "check"]
    of_kept = [checked_release(job.lon, job.lat, job.year, made) for job in kept]
    decided = {*of_kept, *(checked_release(job.lon, job.lat, job.year, made) for job in dropped)}
    jobs = [(job, release) for job, release in zip(kept, of_kept, strict=True) if release is not None]
    for release, ((lon, lat, year), cell, state) in enumerate(zip(made, cells, states, strict=True)):
        if state is None and cell >= 0 and release not in decided:
            job = job_at(scenario, "check", max(year + CHECK_AFTER_YEARS, land.today), cell)
            jobs += [(replace(job, lon=lon, lat=lat), release)] if job.preserve not in land.given.forbidden else []
    return [replace(job, why=f"To see if the release of {made[release][2]} took hold") for job, release in jobs]
