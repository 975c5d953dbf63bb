"""The stress test: how a plan fares if the predator or the climate is not as assumed."""

from dataclasses import dataclass, replace

import numpy as np

from biocontrol.cascade.futures import mixture
from biocontrol.cascade.lanes import LANES
from biocontrol.cascade.limits import blocks_of, check_memory
from biocontrol.landscape.grid import great_circle_km
from biocontrol.planning.checks import check
from biocontrol.planning.comparisons import quickly, trial
from biocontrol.planning.plans import Plan, evaluate, plan_of
from biocontrol.planning.sites import shapes_of
from biocontrol.planning.solving import choose
from biocontrol.planning.study import Study
from biocontrol.progress import Progress, part, share, silent
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.territories import territory_of

NEARBY_PATCHES = 1.5


def cases(scenario: Scenario) -> dict[str, Scenario]:
    return {name: quickly(case) for name, case in territory_of(scenario).description.cases.items()}


@dataclass(frozen=True, eq=False)
class StressTest:
    """The results of trying a plan under each case, which is a scenario with other assumptions.

    For each case, `scored` holds the plan under test scored there, and `tailored` holds a plan made for that case.
    `votes` is int[n], and counts the cases whose tailored plan releases on or beside each patch, or in its part of the
    land.
    """

    scored: dict[str, Plan]
    tailored: dict[str, Plan]
    votes: np.ndarray


def stress_test(releases: tuple[Release, ...], scenario: Scenario, progress: Progress = silent) -> StressTest:
    study, variants, shapes = Study(scenario), cases(scenario), shapes_of(scenario)
    scored, tailored, votes = {}, {}, np.zeros(study.size, int)
    for index, (name, case) in enumerate(variants.items()):
        tailored[name] = trial(case, share(progress, index, len(variants), name))
        scored[name] = evaluate(releases, case)
        if scored[name].feasible and scored[name].allowed and scored[name].value > tailored[name].value:
            tailored[name] = scored[name]
        patches = study.indexed(tailored[name].releases).patches
        km = great_circle_km(*shapes.points[patches].T[:, :, None], *shapes.points.T)
        near = np.array((km <= NEARBY_PATCHES * shapes.cell_km).any(axis=0) & study.allowed.any(axis=0))
        for piece in study.territory.rules.parts:
            near[piece.patches] = np.isin(patches, piece.patches).any()
        votes += near
    return StressTest(scored, tailored, votes)


@dataclass(frozen=True)
class Hedge:
    """One plan, scored under the user's scenario and under each case."""

    plan: Plan
    scored: dict[str, Plan]


def solve_mixture(scenario: Scenario, progress: Progress = silent) -> Hedge:
    """Find the plan with the best mean over all the stress test's cases, and score it under each.

    The cases count as equally likely, and must have the same patches.
    """
    study = Study(quickly(scenario))
    check(study)
    variants = cases(scenario)
    for case in variants.values():
        check_memory(Study(case).network, len(variants) * blocks_of(scenario.sampling.samples) * LANES)
    futures = mixture(
        [
            Study(case).futures(share(part(progress, 0, 0.2), i, len(variants)))
            for i, case in enumerate(variants.values())
        ]
    )
    choice = choose(study, futures, part(progress, 0.2, 0.8))
    plan = replace(plan_of(Study(scenario), choice, part(progress, 0.8, 0.85)), solver="mixture")
    return Hedge(
        plan, {name: evaluate(plan, case, progress=part(progress, 0.85, 1)) for name, case in variants.items()}
    )
