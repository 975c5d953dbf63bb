"""What of the owner's settings a room shares, and what of them a member's proposal may change."""

from functools import reduce
from typing import Any

from biocontrol.errors import InputError
from biocontrol.files.inputs.kinds import held, kinds_for, without
from biocontrol.planning.checks import check_settings
from biocontrol.planning.study import Study
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Sites, Solver
from biocontrol.words import listing

_FIXED = {
    "time": "the years",
    "pest": "the pest, its winters or its surveys",
    "predator": "the beetle",
    "costs": "the costs",
    "benefit": "what counts",
    "sampling": "the simulated futures",
}


def shared_settings(scenario: Scenario) -> tuple[Scenario, list[str]]:
    """Return the settings that members get, and the labels of what those leave out.

    They hold nothing that a file could have given, and none of the owner's marks on the map.
    """
    if scenario.kind.name != "range":
        raise InputError("A room is for the range or a region, as your own land stays private. Choose a region first.")
    kinds = kinds_for(scenario)
    left_out = [kinds[kind].label.lower() for kind in kinds if held(scenario, kind)]
    shared = reduce(without, kinds, scenario).replace(sites=Sites(), solver=Solver(effort=scenario.solver.effort))
    check_settings(Study(shared))
    return shared, left_out + ["kept releases"] * bool(scenario.sites.kept)


def proposal_tables(room: Scenario, own: Scenario) -> dict[str, Any]:
    """Return a proposal's region, budgets and sites. It is refused if it differs from the room in anything else."""
    changed = [words for table, words in _FIXED.items() if getattr(own, table) != getattr(room, table)]
    changed += ["where the benefit is counted"] * (own.region.benefit != room.region.benefit)
    changed += ["the past releases"] * bool(own.sites.past)
    if own.kind != room.kind or changed:
        raise InputError(
            f"Your plan changes {listing(changed) if own.kind == room.kind else 'the kind of land'}, so it cannot be "
            "compared with the others. A proposal has its own region, budgets and kept sites. Undo the rest, or go "
            "back to the room's settings."
        )
    tables = own.to_dict()
    return {name: tables[name] for name in ("region", "budgets", "sites")}
