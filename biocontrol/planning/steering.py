"""The user's say on single patches of a region. Each returns new settings, or refuses with the reason."""

from biocontrol.errors import InputError
from biocontrol.planning.checks import check_settings
from biocontrol.planning.study import Study
from biocontrol.scenarios.editing import unmarked
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release


def keep(scenario: Scenario, release: Release, instead_of: Release | None = None) -> Scenario:
    """Return the scenario with a release kept, so that plans are made around it."""
    others = unmarked(scenario, instead_of.patch) if instead_of else scenario
    wanted = others.replace(sites={"kept": [*(one for one in others.sites.kept if one != release), release]})
    study = Study(wanted)
    if losses := [loss for loss in study.allowance.losses if loss not in Study(others).allowance.losses]:
        (place,) = study.territory.patches.places(study.territory.patches.locate([release.patch], "The release"))
        raise InputError(f"There can be no release {place} in {release.year}: {losses[-1].rpartition(': ')[2]}")
    return wanted


def forbid(scenario: Scenario, patch: str) -> Scenario:
    """Return the scenario with a patch closed to releases in every year."""
    others = unmarked(scenario, patch)
    wanted = others.replace(sites={"forbidden": [*others.sites.forbidden, patch]})
    check_settings(Study(wanted))
    return wanted


def with_past_releases(scenario: Scenario, patch: str, years: list[int]) -> Scenario:
    """Return the scenario with releases that were made on a patch in just these years."""
    others = [one for one in scenario.sites.past if one[0] != patch]
    return scenario.replace(sites={"past": [*others, *((patch, year) for year in dict.fromkeys(years))]})
