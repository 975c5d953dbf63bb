"""The queues and cached results that all visitors share.

A result is looked up by the whole of its input, so nobody gets one that was made from another visitor's data.
"""

import threading
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, TypeVar

from biocontrol.dashboard.runtime.compiling import ensure_compiled
from biocontrol.dashboard.runtime.jobs import Queue
from biocontrol.errors import InputError, Stopped
from biocontrol.maps import Movie
from biocontrol.maps.plans import plan_movie
from biocontrol.outcomes.opening import PRESET
from biocontrol.planning.checks import check_settings
from biocontrol.planning.plans import Plan, solve
from biocontrol.planning.study import Study
from biocontrol.scenarios.scenario import Scenario
from biocontrol.storage import Memo

Result = TypeVar("Result")

SOLVES = Queue(workers=2, room=40)
ANALYSES = Queue(workers=1, room=10)
PROOFS = Queue(workers=1, room=40, defers_to=SOLVES)
WARMING_UP = threading.Event()


def _is_large(result: object) -> bool:
    """Say whether a result is a movie, its scene, or a long text such as a packed map in 3-D."""
    return isinstance(result, Movie | dict) or (isinstance(result, str) and len(result) > 10_000)


_results: Memo[Any] = Memo(400, lambda result: 12 if _is_large(result) else 1)
_turns = threading.BoundedSemaphore(2)


def remembered(function: Callable[..., Result], *arguments: Hashable) -> Result:
    """Return `function(*arguments)`, cached for all visitors. A plan is looked up by its scenario and releases.

    This is for work of a second or less, and at most two calls are worked out at a time.
    """

    def make() -> Result:
        with _turns:
            return function(*arguments)

    key = tuple((one.scenario, one.releases) if isinstance(one, Plan) else one for one in arguments)
    return _results.get((function, key), make)


def warm_up(pause_seconds: float = 0) -> None:
    """Compile the kernels if need be, then load them and do all that no budget affects in the first preset.

    The loading slows this process, so it begins no sooner than `pause_seconds` from now.
    """
    WARMING_UP.set()
    try:
        compiling = threading.Thread(target=_compile, daemon=True)
        compiling.start()
        time.sleep(pause_seconds)
        scenario = Scenario.preset(PRESET).replace(solver={"effort": "quick"})
        check_settings(Study(scenario))  # This needs no kernel, and takes seconds the first time.
        compiling.join()
        plan_movie(solve(scenario))
    finally:
        WARMING_UP.clear()


def _compile() -> None:
    # A bad BIOCONTROL_* value stops the solve in `warm_up` too, and is reported from there.
    with suppress(InputError, Stopped):
        ensure_compiled()
