"""Compiling the kernels before anyone waits for them, by making small plans."""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from tempfile import TemporaryDirectory

import numpy as np

from biocontrol.cascade.lanes import LANES
from biocontrol.compute import compiled_marker
from biocontrol.errors import Stopped
from biocontrol.files.saved.scenario_file import load_scenario
from biocontrol.outcomes.figures import outcome
from biocontrol.outcomes.opening import PRESET
from biocontrol.planning.plans import solve, tightening
from biocontrol.processes import child_environment, when_parent_ends
from biocontrol.progress import Progress, silent
from biocontrol.scenarios.scenario import Scenario
from biocontrol.solvers.annealing import Sketch, anneal
from biocontrol.solvers.knapsack import pack


def _rehearse(scenario: Scenario, samples: int, progress: Progress = silent) -> None:
    """Sample, solve, prove and score a small plan, which compiles the kernels used or loads them from disk."""
    plan = solve(scenario.replace(solver={"effort": "quick"}, sampling={"samples": samples}), progress=progress)
    next(tightening(plan, progress), None)
    outcome(plan)


def rehearse(progress: Progress = silent) -> None:
    """Compile every kernel by running it.

    Those that `rehearse_ahead` compiles are needed last, so that two cores can share the work.
    """
    one = np.ones((1, 1))
    anneal(Sketch.of(one, one), np.arange(1), np.arange(1), one[0], (1.0, 1.0), 1, 0)
    pack(one[0], one, one[0], one[0], 0.0, 1)
    _rehearse(load_scenario("preserves").replace(preserves={"cell_m": 300}), 16, progress)
    _rehearse(Scenario.preset(PRESET).replace(region={"states": ["DE"]}), 16, progress)


def rehearse_ahead() -> None:
    """Compile the samplers and the forward sweeps, by planning on a tiny network.

    Every sample of that network has every edge, so the backward pass is not used.
    """
    ring, sure = [0, 1, 2, 3, 4], [1] * 5
    network = {"patches": list("abcde"), "states": ["prey"] * 5, "costs": {"insects": sure}}
    edges = {"source": ring, "target": [*ring[1:], 0], "prey": sure, "predator": sure}
    time = {"start": 0, "end": 2, "step": 1, "releases": [0]}
    _rehearse(Scenario(network=network | edges, time=time, budgets={"insects": 1.5}), LANES)


def ensure_compiled() -> None:
    """Compile the kernels if they are not yet on disk, in another process if possible.

    In this process, the compiler would hold the GIL and slow the pages.
    """
    marker = compiled_marker()
    if marker and not marker.exists():
        with suppress(OSError):
            subprocess.run(
                [sys.executable, "-m", __name__], capture_output=True, stdin=subprocess.DEVNULL, env=child_environment()
            )
    if not (marker and marker.exists()):
        rehearse()


def main() -> None:
    """Compile on two cores, and give up if the server that asked for it has ended."""
    unwanted = threading.Event()
    when_parent_ends(unwanted.set)
    beside = [sys.executable, "-c", "from biocontrol.dashboard.runtime import compiling; compiling.rehearse_ahead()"]

    def while_wanted(fraction: float, message: str) -> None:
        if unwanted.is_set():
            raise Stopped

    # Cached futures would spare the samplers from running, and so from being compiled.
    with TemporaryDirectory(prefix="biocontrol-") as empty, suppress(Stopped):
        os.environ["BIOCONTROL_CACHE"] = empty
        with subprocess.Popen(beside) as other:
            rehearse(while_wanted)
        if other.returncode:
            sys.exit(other.returncode)
        if marker := compiled_marker():
            with suppress(OSError):
                marker.touch()


if __name__ == "__main__":
    main()
