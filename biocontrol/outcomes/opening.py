"""The forecast preset's plan, solved ahead so that the first page plays before numba has compiled anything."""

import io
from dataclasses import fields
from functools import cache
from pathlib import Path

import numpy as np

from biocontrol.outcomes.figures import Outcome, outcome
from biocontrol.outcomes.reach import Reach
from biocontrol.paths import DATA
from biocontrol.planning.plans import solve
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.storage import write_file

PRESET = "uncertain"
_FILE = "opening.npz"
_LEVELS = 250
_SHARES, _MEANS = ("beetles", "pest"), ("amount", "infested")


def write_opening(out: Path) -> None:
    """Solve the preset that new work starts on, and save its plan and outcome in the folder `out` for the first page.

    Shares are rounded, and of the futures' amounts only the mean is kept.
    """
    plan = solve(Scenario.preset(PRESET))
    found = outcome(plan)
    assert found.fast
    runs = [vars(run) for run in (found.before, found.after, found.fast.before, found.fast.after)]
    arrays = {field.name: np.array([run[field.name] for run in runs]) for field in fields(Reach)}
    arrays |= {name: np.round(arrays[name] * _LEVELS).astype(np.uint8) for name in _SHARES}
    arrays |= {name: arrays[name].mean(axis=1, keepdims=True) for name in _MEANS}
    buffer = io.BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, releases=np.array(plan.releases), **arrays)
    write_file(out / _FILE, buffer.getvalue())


@cache
def opening() -> tuple[tuple[Release, ...], Outcome]:
    scenario = Scenario.preset(PRESET)
    with np.load(DATA / _FILE) as stored:
        arrays = {field.name: stored[field.name] for field in fields(Reach)}
        releases = tuple(Release(patch, int(year)) for patch, year in stored["releases"].tolist())
    arrays |= {name: arrays[name] / np.float32(_LEVELS) for name in _SHARES}
    runs = [Reach(*parts) for parts in zip(*arrays.values(), strict=True)]
    return releases, Outcome(scenario, runs[0], runs[1], fast=Outcome(scenario.at_each_speed()[1], runs[2], runs[3]))
