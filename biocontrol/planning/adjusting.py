"""Following a small change by adjusting a plan, so that it stays recognisable and no solver has to run."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from biocontrol.cascade.protection import Releases
from biocontrol.planning import trimming
from biocontrol.planning.checks import check, overspending, trespasses
from biocontrol.planning.plans import Plan, make_plan, scored
from biocontrol.planning.solving import parts_passed_over
from biocontrol.planning.study import Study
from biocontrol.progress import silent
from biocontrol.scenarios.scenario import Scenario


def adjusted(plan: Plan, scenario: Scenario) -> Plan:
    """Return a plan for `scenario` with the releases of `plan` that still fit, and the best that the rest will buy."""
    study = Study(scenario, thinned=True)
    warnings, futures = check(study), study.futures()
    problem, kept = study.problem(futures), list[int]()
    patches = study.territory.patches.find([release.patch for release in plan.releases])
    steps = np.array([(release.year - study.years[0]) // study.years.step for release in plan.releases], np.int64)
    earlier = study.candidates.find(Releases(patches, steps)[patches >= 0])
    earlier = earlier[~study.territory.rules.too_soon(study.candidates[earlier], study.required)]
    if not problem.feasible(earlier):
        earlier = earlier[np.argsort(-problem.objective.singles()[earlier], kind="stable")]
    for item in earlier.tolist():
        if problem.feasible([*kept, item]):
            kept.append(item)
    least = 0.0
    if trimming.has_room(problem, kept):
        least = trimming.least_gain(study, futures)
        kept = trimming.filled(study, problem, kept, least)
    releases = study.required + study.candidates[np.array(kept, np.int64)]
    if parts_passed_over(study, releases):
        return make_plan(scenario)
    warnings += trimming.leftover(study, problem, kept, least)
    return replace(scored(study, releases, silent), warnings=tuple(warnings), solver=plan.solver)


def requiring(scenario: Scenario, releases: Iterable[tuple[str, int]]) -> tuple[Scenario, list[str]]:
    """Return the scenario with those of the releases required that are still possible, and why the others are not."""
    study, required, reasons = Study(scenario), list(scenario.sites.required), []
    for patch, year in releases:
        if year not in scenario.time.releases:
            faults = [f"{year} is not a release year."]
        else:
            both = study.indexed([*required, (patch, year)])
            faults = trespasses(study, study.indexed([(patch, year)])) + overspending(study, both)
        if faults:
            reasons.append(f"The release of {year} on {patch} is not kept. {faults[0]}")
        else:
            required.append((patch, year))
    return scenario.replace(sites={"required": list(dict.fromkeys(required))}), reasons
