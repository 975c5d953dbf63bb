"""The stress test: how a plan fares if the predator or the climate is not as assumed."""

from dataclasses import dataclass

import numpy as np

from biocontrol.landscape.grid import great_circle_km
from biocontrol.planning.plans import Plan, evaluate
from biocontrol.planning.sites import shapes_of
from biocontrol.planning.study import Study
from biocontrol.planning.yardstick import share_of_best, tailored_plan
from biocontrol.progress import Progress, share, silent
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.territories import territory_of

NEARBY_PATCHES = 1.5


def near_releases(scenario: Scenario, patches: np.ndarray) -> np.ndarray:
    """Return which patches are among these or beside one of them, as bool[n]."""
    shapes = shapes_of(scenario)
    km = great_circle_km(*shapes.points[patches].T[:, :, None], *shapes.points.T)
    return np.array((km <= NEARBY_PATCHES * shapes.cell_km).any(axis=0))


@dataclass(frozen=True, eq=False)
class StressTest:
    """The results of trying a plan under each case, which is a scenario with other assumptions.

    For each case, `scored` holds the plan under test scored there, and `shares` its share of a plan made for that case.
    `votes` is int[n], and counts the cases whose own plan releases on or beside each patch, or in its part of the
    land.
    """

    scored: dict[str, Plan]
    shares: dict[str, float]
    votes: np.ndarray


def stress_test(releases: tuple[Release, ...], scenario: Scenario, progress: Progress = silent) -> StressTest:
    study, variants = Study(scenario), territory_of(scenario).description.cases
    scored, shares, votes = {}, {}, np.zeros(study.size, int)
    for index, (name, case) in enumerate(variants.items()):
        tailored = tailored_plan(case, share(progress, index, len(variants), name))
        scored[name], shares[name] = evaluate(releases, case), share_of_best(releases, case)
        patches = study.indexed(tailored.releases).patches
        near = near_releases(scenario, patches) & study.allowed.any(axis=0)
        for piece in study.territory.rules.parts:
            near[piece.patches] = np.isin(patches, piece.patches).any()
        votes += near
    return StressTest(scored, shares, votes)
