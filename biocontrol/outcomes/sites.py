"""A plan site by site: what each release adds, and what could take its place."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from biocontrol.cascade.protection import Releases
from biocontrol.landscape.grid import great_circle_km
from biocontrol.outcomes.figures import outcome, rounded
from biocontrol.planning.plans import Plan
from biocontrol.planning.sites import shapes_of, site_table
from biocontrol.planning.study import Study
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.solvers.problem import LIMIT
from biocontrol.territories import territory_of

SEARCH_PATCHES = 5
_GOOD_SHARE = 0.75
_SUBSTITUTES = 3
_ADDS = ("adds", "adds_if_fast")


def _adds(scenario: Scenario, named: tuple[Release, ...]) -> np.ndarray:
    study = Study(territory_of(scenario).score.measured)
    releases = study.indexed(named)
    protection = study.protection(study.futures(fresh=True, reaching=releases), releases, scoring=True)
    everything = np.arange(len(releases))
    protection.focus(everything)
    values = protection.values([everything, *(np.delete(everything, item) for item in everything)])
    return values[0] - values[1:]


def explained_sites(plan: Plan) -> pd.DataFrame:
    """Return the plan's `site_table` with the further columns `pest_chance` and `adds`, measured on fresh futures.

    `adds` is the score that the plan would lose without that release.

    If the beetles' speed is unknown, that is the slow case, and `adds_if_fast` follows.
    """
    study, cases = Study(plan.scenario), plan.scenario.at_each_speed()
    return site_table(plan.scenario, plan.releases).assign(
        pest_chance=study.pest_chance(study.indexed(plan.releases), fresh=True),
        **{name: _adds(case, plan.releases) for name, case in zip(_ADDS, cases, strict=False)},
    )


def adds_words(plan: Plan, site: pd.Series) -> str:
    """Say what the plan would lose without one of its `explained_sites`, in each case that it was chosen for."""
    found = outcome(plan)
    return " and ".join(
        f"{rounded(site[name] * found.measure.factor, 2)} {found.measure.score}{side.tag}"
        for name, side in zip(_ADDS, found.sides, strict=False)
    )


def readable_sites(plan: Plan) -> pd.DataFrame:
    """Return `explained_sites` for people: in their units, under plain headers, the most useful columns first."""
    sites, territory = explained_sites(plan), territory_of(plan.scenario)
    measure, costs = territory.score.measure, {}
    for column in (name for name in sites if name.startswith("cost_")):
        resource = territory.prices.resource(name := column.removeprefix("cost_"))
        costs[f"Cost in {name}" if resource.label == name else resource.label] = (
            sites[column] * resource.factor
        ).round(2)
    adds = {name: f"Adds{side.tag} ({measure.score})" for name, side in zip(_ADDS, outcome(plan).sides, strict=False)}
    names = {"lat": "Latitude", "lon": "Longitude", "county": "County", "park": "Forest or park", "patch": "Patch"}
    words = territory.words
    if not words.shows_ids:
        del names["patch"]
    stand = {"Stand": sites["stand"]} if "stand" in sites else {}
    first = {"No.": sites.index + 1, words.place_title: sites["place"], **stand, "Year": sites["year"]}
    last = {
        words.pest_title: (100 * sites["pest_chance"]).round(),
        **{title: (sites[key] * measure.factor).round(1) for key, title in adds.items() if key in sites},
        **{title: sites[key] for key, title in names.items() if key in sites},
    }
    return pd.DataFrame(first | costs | last)


@dataclass(frozen=True)
class Substitute:
    """A patch that could take the place of a release.

    `share` is what it would add in place of the release, as a share of what the release adds.
    """

    patch: int
    place: str
    distance_km: float
    share: float


def substitutes(plan: Plan, position: int) -> list[Substitute]:
    """Return the nearest patches that could replace one release in its year, within the budgets, at little loss."""
    study, shapes = Study(territory_of(plan.scenario).score.measured), shapes_of(plan.scenario)
    releases = study.indexed(plan.releases)
    patch, step = releases.patches[position], releases.steps[position]
    others = releases[np.delete(np.arange(len(releases)), position)]
    distance_km = great_circle_km(*shapes.points.T, *shapes.points[patch])
    possible = study.allowed[study.rounds == step].any(axis=0) & (distance_km <= SEARCH_PATCHES * shapes.cell_km)
    possible[patch] = False
    for name, budget in study.limits.items():
        left = (budget * LIMIT - study.spent(others)[name])[study.rounds == step].sum()
        possible &= study.territory.prices.costs[name] <= left

    patches = np.append(patch, np.flatnonzero(possible))
    trials = Releases(patches, np.full(len(patches), step))
    gains = np.zeros(len(trials))
    for case, weight in zip(study.speeds, study.speed_weights(), strict=True):
        protection = case.protection(case.futures(fresh=True, reaching=releases), trials + others, scoring=True)
        gains += weight * protection.select(len(trials) + np.arange(len(others))).swept_gains(np.arange(len(trials)))
    good = [i for i in np.argsort(distance_km[patches], kind="stable") if i and gains[i] >= _GOOD_SHARE * gains[0] > 0]
    places = study.territory.patches.places(patches)
    return [
        Substitute(int(patches[i]), places[i], float(distance_km[patches[i]]), gains[i] / gains[0])
        for i in good[:_SUBSTITUTES]
    ]
