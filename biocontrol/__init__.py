"""Where and when to release predators of the hemlock woolly adelgid, under yearly budgets.

The names in `__all__` are the public API, and each function has an example. They are imported on first use, so
that the set-up script and `--help` need none of the dependencies.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from biocontrol.errors import InputError, Stopped, TimedOut

if TYPE_CHECKING:
    from biocontrol.files.inputs.crew_sheet import close_year
    from biocontrol.files.saved.scenario_file import load_scenario
    from biocontrol.planning.occupancy import Occupancy, simulate
    from biocontrol.planning.plans import Plan, certify, evaluate, solve
    from biocontrol.scenarios.scenario import Scenario
    from biocontrol.scenarios.sections import Release
    from biocontrol.solvers.run import maximise
    from biocontrol.stewardship.work_plan import WorkPlan, work_plan

__all__ = [
    "InputError",
    "Occupancy",
    "Plan",
    "Release",
    "Scenario",
    "Stopped",
    "TimedOut",
    "WorkPlan",
    "certify",
    "close_year",
    "evaluate",
    "load_scenario",
    "maximise",
    "simulate",
    "solve",
    "work_plan",
]

_HOMES = {
    "files.inputs.crew_sheet": ("close_year",),
    "files.saved.scenario_file": ("load_scenario",),
    "planning.occupancy": ("Occupancy", "simulate"),
    "planning.plans": ("Plan", "certify", "evaluate", "solve"),
    "scenarios.scenario": ("Scenario",),
    "scenarios.sections": ("Release",),
    "solvers.run": ("maximise",),
    "stewardship.work_plan": ("WorkPlan", "work_plan"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> "list[str]":  # Quoted, so that an old Python gets as far as the message about its version.
    return __all__
