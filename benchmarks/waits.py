"""How long a presenter waits, in a real browser, here and at an earlier commit. Run `python -m benchmarks.waits`.

The two commits take turns. With `--more` it instead measures this one's other waits: a start with nothing compiled,
the paper's method, and Stop.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Page

from benchmarks.timing import RELEASE, PeakMemory, benchmark, forget, released
from biocontrol import Scenario, TimedOut, solve
from biocontrol.paths import ROOT
from biocontrol.solvers.run import SOLVERS
from tests.driving import Runs, button, choose, chromium, ready, server, settle

MINUTE = 60
STARTS = 5
WARM_UP_BEGUN_SECONDS = 8
PROOF_BEGUN_MS = 1500
IDLE_PERCENT = 15
BEETLES_A_YEAR = (2500, 2750, 3000, 3250, 3500)
UNCERTAIN_BEETLES = (1000, 1250, 1000, 750, 1000)
PLAYER = """[...document.querySelectorAll('[data-testid=stMain] div')].map(
  (element) => element.shadowRoot?.querySelector('.bc-player[data-ready=true]')
).find(Boolean)"""
FIRST = f"() => Boolean({PLAYER})"
FINAL = """() => ![...document.querySelectorAll('[data-testid=stProgress], [data-testid=stAlert]')].some(
  (element) => element.matches('[data-testid=stProgress]') || /Solve/.test(element.innerText)
) && document.querySelector('[data-testid=stMetric]')"""
REDRAWN = f"(scene) => ({PLAYER}?.dataset.scene ?? scene) !== scene"


@dataclass(frozen=True)
class Visit:
    page: Page
    address: str
    server: psutil.Process
    begun: float
    first_map_seconds: float

    def rest(self) -> None:
        """Wait until the server has done its warming up or its proof, which would slow whatever is timed next."""
        settle(self.page)
        self.page.wait_for_timeout(PROOF_BEGUN_MS)
        while self.server.cpu_percent(0.5) > IDLE_PERCENT:
            self.page.wait_for_timeout(1)

    def until(self, act: Callable[[], None], *conditions: str, scene: str | None = None) -> list[float]:
        """The seconds from an action to each condition."""
        started, seconds = time.perf_counter(), []
        act()
        for condition in conditions:
            self.page.wait_for_function(condition, arg=scene, polling=40, timeout=120_000)
            seconds.append(time.perf_counter() - started)
        self.rest()
        return seconds

    def following(self, act: Callable[[], None]) -> list[float]:
        return self.until(act, REDRAWN, FINAL, scene=ready(self.page).get_attribute("data-scene"))

    def open_plan(self, seconds_after_start: float) -> None:
        self.page.goto(f"{self.address}/plan")
        ready(self.page, "layer")
        self.page.wait_for_timeout(1000 * max(0, self.begun + seconds_after_start - time.perf_counter()))

    def first_plan(self) -> list[float]:
        return self.until(button(self.page, "Solve").click, FIRST, FINAL)

    def new_budget(self, beetles: int) -> list[float]:
        box = self.page.locator("input[aria-label='Beetles a year']")
        box.fill(str(beetles))
        return self.following(lambda: box.press("Enter"))


@contextmanager
def started(browser: Browser, folder: Path, compiled: str) -> Iterator[Visit]:
    """A new server with no sampled futures, and its first visitor, whose browser has nothing cached."""
    begun = time.perf_counter()
    with (
        tempfile.TemporaryDirectory() as cache,
        server(folder=folder, NUMBA_CACHE_DIR=compiled, BIOCONTROL_CACHE=cache) as (address, process),
        browser.new_page(viewport={"width": 1366, "height": 768}) as page,
    ):
        # `visit` is not used, since its check of every request would slow both commits.
        page.runs = Runs(page)  # type: ignore[attr-defined]
        page.goto(address, wait_until="commit")
        page.wait_for_function(FIRST, polling=40)
        yield Visit(page, address, psutil.Process(process.pid), begun, time.perf_counter() - begun)


def compare(what: str, rounds: Sequence[Sequence[float]]) -> None:
    """Each round holds the earlier commit's seconds, and then this one's."""
    then, now = map(statistics.median, zip(*rounds, strict=True))
    each = ", ".join(f"{earlier / later:.2f}" for earlier, later in rounds)
    print(f"{what}: {then:.2f} → {now:.2f} s, {then / now:.2f} times as soon (rounds: {each})", flush=True)


def compare_plans(what: str, rounds: list[list[list[float]]]) -> None:
    compare(f"{what}, to a first plan", [[first for first, _ in sides] for sides in rounds])
    compare(f"{what}, to the final plan", [[final for _, final in sides] for sides in rounds])


def beside_release(browser: Browser, stack: ExitStack) -> None:
    """Both commits have their kernels compiled, as set-up leaves them."""
    folders = stack.enter_context(released()), ROOT
    sides = [(folder, stack.enter_context(tempfile.TemporaryDirectory())) for folder in folders]
    for folder, compiled in sides:
        command = [sys.executable, "-m", "biocontrol.dashboard.warming"]
        subprocess.run(command, cwd=folder, env=os.environ | {"NUMBA_CACHE_DIR": compiled}, check=True)

    def first_map(folder: Path, compiled: str) -> float:
        with started(browser, folder, compiled) as one:
            return one.first_map_seconds

    print(f"{RELEASE} → now")
    starts = [[first_map(*side) for side in sides] for _ in range(STARTS)]
    compare("Starting the server, to the first map", starts)
    visits = [stack.enter_context(started(browser, *side)) for side in sides]
    memories = [stack.enter_context(PeakMemory(one.server.pid)) for one in visits]
    for one in visits:
        one.open_plan(WARM_UP_BEGUN_SECONDS)
    for one in visits:
        one.rest()
    compare_plans("Solve, on the preset that each starts with", [[one.first_plan() for one in visits]])
    report("A new budget on ours", [visits[-1].new_budget(beetles) for beetles in UNCERTAIN_BEETLES])
    for one in visits:
        one.page.goto(f"{one.address}/plan?preset=forecast")
        settle(one.page)
        one.first_plan()
    budgets = [[one.new_budget(beetles) for one in visits] for beetles in BEETLES_A_YEAR]
    compare_plans("A new budget on forecast", budgets)
    print(f"The server's peak memory: {' → '.join(f'{memory.peak / 1e6:,.0f}' for memory in memories)} MB")


def report(what: str, rounds: list[list[float]]) -> None:
    first, final = map(statistics.median, zip(*rounds, strict=True))
    print(f"{what}: a plan is drawn after {first:.1f} s, the final one after {final:.1f} s", flush=True)


def other_waits(browser: Browser, stack: ExitStack) -> None:
    one = stack.enter_context(started(browser, ROOT, stack.enter_context(tempfile.TemporaryDirectory())))
    print(f"With nothing compiled: the first map after {one.first_map_seconds:.1f} s")
    one.open_plan(MINUTE)
    report("Solve, a minute after the start", [one.first_plan()])
    one.following(lambda: choose(one.page, "Solver", "Solver: The paper's method"))
    report("A new budget, with the paper's method", [one.new_budget(beetles) for beetles in BEETLES_A_YEAR])
    slider = one.page.get_by_role("slider", name="Lambda")
    report("Lambda alone", [one.following(partial(slider.press, key)) for key in ("End", "ArrowLeft", "ArrowLeft")])
    solve(Scenario.preset("cautious"))
    print(f"Stop is heard within {max(map(longest_silence, SOLVERS)):.1f} s")


def longest_silence(solver: str) -> float:
    """The longest time for which Stop or Ctrl-C would go unheard, sampling included."""
    forget()
    heard = [time.perf_counter()]
    scenario = Scenario.preset("paper").replace(solver={"name": solver, "time_limit_s": 5})
    with suppress(TimedOut):
        solve(scenario, progress=lambda *_: heard.append(time.perf_counter()))
    return max(later - earlier for earlier, later in pairwise(heard))


def main() -> None:
    with chromium() as browser, ExitStack() as stack:
        (other_waits if "--more" in sys.argv else beside_release)(browser, stack)


if __name__ == "__main__":
    with benchmark():
        main()
