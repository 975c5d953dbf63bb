"""Edits to a scenario in which changing one setting means that others must change with it."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count
from typing import Any

from biocontrol.scenarios.preserves import Preserve, Preserves, Stand
from biocontrol.scenarios.record import ENTRIES
from biocontrol.scenarios.scenario import PRESETS, Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.scenarios.work import Work

_RULES = ("required", "forbidden")


def _model(scenario: Scenario) -> dict[str, Any]:
    """Return the settings that identify a preset: the years, the pest's model and virality, and the predator."""
    return {
        "time": scenario.time.model_dump(),
        "pest": scenario.pest.model_dump(include={"model", "virality"}),
        "predator": scenario.predator.model_dump(),
    }


def preset_of(scenario: Scenario) -> str | None:
    """Return the name of the preset that a scenario matches, or None if it matches none.

    A scenario on preserves always matches the preset "preserves", whatever its settings.
    """
    if scenario.kind.name in PRESETS:
        return scenario.kind.name
    return next((name for name in PRESETS if _model(Scenario.preset(name)) == _model(scenario)), None)


def with_preset(scenario: Scenario, name: str) -> Scenario:
    """Return the scenario with another preset's years, pest, predator and score.

    The land, the region, the budgets and the user's data stay.
    """
    preset = Scenario.preset(name)
    counts = "priority" if scenario.benefit.counts == "priority" else preset.benefit.counts
    return scenario.replace(
        **_model(preset),
        benefit={"counts": counts, "least_worth": preset.benefit.least_worth},
        budgets=_budgets_for(scenario, preset.time.releases),
    )


def with_land(scenario: Scenario, land: Iterable[Preserve | Mapping[str, Any]], **rules: Sequence[str]) -> Scenario:
    """Return the scenario with `land` as its preserves, and with the lists `required` and `forbidden` if given.

    Rules for preserves that are gone are dropped. If `land` is empty, so are the work plan, everything that belongs to
    the made-up example, and stands around which the land was drawn.
    """
    old, land = scenario.preserves, tuple(land)
    assert old
    names = {dict(preserve)["name"] for preserve in land}
    table: dict[str, Any] = {key: [name for name in getattr(old, key) if name in names] for key in _RULES} | rules
    if not land and old.made_up:
        table |= dict.fromkeys(("stands", "counts", "history", *ENTRIES.values()), ())
        table["made_up"] = False
    if not land and any(preserve.from_stands for preserve in old.land):
        table["stands"] = ()
    decisions = {} if land else {"sites": {"required": (), "forbidden": ()}, "work": Work()}
    return scenario.replace(preserves={"land": land} | table, **decisions)


def with_more_land(scenario: Scenario, added: Iterable[Mapping[str, Any]]) -> Scenario:
    """Add preserves, in place of the example and of any land that was only drawn around a stand map.

    A shape that is there already is left out, and a name that is in use gets a number.
    """
    assert scenario.preserves
    if scenario.preserves.made_up:
        return with_more_land(with_land(scenario, ()), added)
    land: dict[str, Any] = {one.name: one for one in scenario.preserves.land if not one.from_stands}
    shapes = {preserve.shape for preserve in land.values()}
    for preserve in (preserve for preserve in added if preserve["shape"] not in shapes):
        names = chain([preserve["name"]], (f"{preserve['name']} ({number})" for number in count(2)))
        name = next(name for name in names if name not in land)
        land[name] = {**preserve, "name": name}
    return with_land(scenario, land.values())


def with_stands(scenario: Scenario, stands: Iterable[Stand | Mapping[str, Any]]) -> Scenario:
    """Return the scenario with other stands. If none is left, land that was only drawn around them is dropped too."""
    stands = tuple(stands)
    if not stands and _is_only_stands(scenario):
        return with_land(scenario, ())
    return scenario.replace(preserves={"stands": stands})


def with_more_stands(scenario: Scenario, added: Iterable[Mapping[str, Any]]) -> Scenario:
    """Add stands from a file, in place of the example. A stand with the same shape as an earlier one replaces it."""
    assert scenario.preserves
    if scenario.preserves.made_up:
        return with_more_stands(with_land(scenario, ()), added)
    old: dict[str, Any] = {stand.shape: stand for stand in scenario.preserves.stands}
    stands = old | {stand["shape"]: stand for stand in added}
    changed = with_stands(scenario, stands.values())
    assert changed.preserves
    if _is_only_stands(scenario) and len(stands) > len(old):
        return with_land(changed, Preserves(stands=changed.preserves.stands).land)
    return changed


def _is_only_stands(scenario: Scenario) -> bool:
    land = scenario.preserves.land if scenario.preserves else ()
    return bool(land) and all(preserve.from_stands for preserve in land)


def with_release_years(scenario: Scenario, years: Sequence[int]) -> Scenario:
    return scenario.replace(time={"releases": sorted(years)}, budgets=_budgets_for(scenario, sorted(years)))


def starting_in(scenario: Scenario, year: int) -> Scenario:
    """Return the scenario with its release years moved, so that they begin in that year or at the next step after it.

    Years that would fall after the end of the run are left out, and if all would, the scenario stays as it is.
    """
    time = scenario.time
    shift = year + (time.start - year) % time.step - min(time.releases)
    years = [old + shift for old in time.releases if time.start <= old + shift <= time.end]
    sites = {kind: [one for one in moved if one[1] in years] for kind, moved in _shifted(scenario, shift).items()}
    return with_release_years(scenario, years).replace(sites=sites) if shift and years else scenario


def _shifted(scenario: Scenario, years: int) -> dict[str, list[tuple[str, int]]]:
    """Return the required and the kept releases, each that many years later."""
    return {
        kind: [(patch, year + years) for patch, year in getattr(scenario.sites, kind)] for kind in ("required", "kept")
    }


def over_one_cycle(scenario: Scenario) -> Scenario:
    """Return the scenario with as many years to plan as a treatment lasts, unless its budgets are listed by year."""
    if any(isinstance(limit, tuple) for limit in scenario.budgets.values()):
        return scenario
    first = min(scenario.time.releases)
    return with_release_years(scenario, range(first, min(first + scenario.terms.years, scenario.time.end + 1)))


def with_first_year(scenario: Scenario, year: int) -> Scenario:
    """Return the scenario with another first year.

    If that puts the steps between the old ones, the last year, the release years and the chosen releases shift onto
    the new steps.
    """
    time = scenario.time
    shift = (year - time.start) % time.step * (1 if year > time.start else -1)
    return scenario.replace(
        time={"start": year, "end": time.end + shift, "releases": [old + shift for old in time.releases]},
        sites=_shifted(scenario, shift),
    )


def _budgets_for(scenario: Scenario, years: Sequence[int]) -> dict[str, list[Any]]:
    """Return the budgets that differ by year, carried over to new release years.

    If there are as many years as before, the amounts keep their order. Otherwise each year takes the amount of the
    nearest old year.
    """
    old = scenario.time.releases
    nearest = [min(range(len(old)), key=lambda i: abs(old[i] - year)) for year in years]
    positions = range(len(old)) if len(years) == len(old) else nearest
    return {name: [limit[i] for i in positions] for name, limit in scenario.budgets.items() if isinstance(limit, tuple)}


def with_kept(scenario: Scenario, releases: Sequence[tuple[str, int]]) -> Scenario:
    """Return the scenario with these releases kept as well as those that it keeps already."""
    return scenario.replace(sites={"kept": list(dict.fromkeys([*scenario.sites.kept, *releases]))})


def unmarked(scenario: Scenario, patch: str) -> Scenario:
    """Return the scenario with no kept or required release on a patch, and with the patch no longer forbidden."""
    sites = scenario.sites
    others = {kind: [one for one in getattr(sites, kind) if one[0] != patch] for kind in ("required", "kept")}
    return scenario.replace(sites=others | {"forbidden": [one for one in sites.forbidden if one != patch]})


def toggled_release(releases: Sequence[Release], release: Release) -> tuple[Release, ...]:
    """Return the releases with `release` added or, if its patch already has a release, with that one removed."""
    others = tuple(held for held in releases if held.patch != release.patch)
    return others if len(others) < len(releases) else (*others, release)
