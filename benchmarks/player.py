"""Frames a second of the map player, here and at an earlier commit. Run `python -m benchmarks.player`.

The grid and large preserves are played in two panels, without a graphics card. The two commits take turns.
Then this commit's first page is switched to 3-D.
"""

import os
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial

import psutil
from playwright.sync_api import Browser, Locator

from benchmarks.timing import RELEASE, released
from benchmarks.waits import IDLE_PERCENT
from biocontrol.paths import ROOT
from tests.driving import chromium, ready, server, settle, visit

ROUNDS = 3
SPLIT_STEP = 39
ROUND_SECONDS = 2
MANY_CELLS = "?show=preserves&km=4.3&surveys=3000"
COUNT_FRAMES = """async (map, seconds) => {
  const [frames, start] = [map.framesDrawn, performance.now()];
  await new Promise((done) => setTimeout(done, 1000 * seconds));
  return (1000 * (map.framesDrawn - frames)) / (performance.now() - start);
}"""
ZOOMS = 10
TIME_ZOOMS = """async (map, zooms) => {
  const start = performance.now();
  for (let zoom = 0; zoom < zooms; zoom++) {
    const frames = map.framesDrawn;
    map.querySelector(zoom % 2 ? ".bc-zoom-out" : ".bc-zoom-in").click();
    while (map.framesDrawn === frames) await new Promise(requestAnimationFrame);
  }
  return (performance.now() - start) / zooms;
}"""
RAISED_STEPS = 10
TIME_SWITCH = """async (map) => {
  const start = performance.now();
  map.querySelector(".bc-raised").click();
  while (map.dataset.relief !== "true") await new Promise(requestAnimationFrame);
  await new Promise(requestAnimationFrame);
  return (performance.now() - start) / 1000;
}"""
TIME_STEPS = """async (map, steps) => {
  const [start, years] = [performance.now(), new Set([map.dataset.drawn])];
  map.querySelector(".bc-play").click();
  while (years.add(map.dataset.drawn).size <= steps && map.dataset.playing === "true") {
    await new Promise(requestAnimationFrame);
  }
  return (performance.now() - start) / 1000 / (years.size - 1);
}"""


def browser_seconds() -> float:
    """The processor time that the browser has taken so far."""
    processes = [child for child in psutil.Process().children(recursive=True) if "chrom" in child.name().lower()]
    return sum(sum(process.cpu_times()[:4]) for process in processes)


def play(player: Locator, first_step: int = SPLIT_STEP) -> dict[str, float]:
    """One round, from a year in which there are two panels."""
    player.get_by_label("Year").fill(str(first_step))
    player.press("Space")
    before = browser_seconds()
    rate = player.evaluate(COUNT_FRAMES, ROUND_SECONDS)
    spent = browser_seconds() - before
    player.press("Space")
    return {"frames a second": rate, "ms of processor a frame": 1000 * spent / (rate * ROUND_SECONDS)}


def present(player: Locator) -> dict[str, float]:
    player.get_by_role("button", name="Present").click()
    time.sleep(0.5)
    figures = play(player)
    player.press("Escape")
    time.sleep(0.5)
    return figures


def zoom(player: Locator) -> dict[str, float]:
    before = browser_seconds()
    step_ms = player.evaluate(TIME_ZOOMS, ZOOMS)
    return {"ms a step": step_ms, "ms of processor a step": 1000 * (browser_seconds() - before) / ZOOMS}


def rest(player: Locator) -> dict[str, float]:
    time.sleep(0.5)
    before = browser_seconds()
    time.sleep(1)
    return {"% of a core": 100 * (browser_seconds() - before)}


def raised(browser: Browser, address: str) -> dict[str, float]:
    """Switch the first page to 3-D in a new window, which has not seen deck.gl, and play some steps."""
    with visit(browser, address) as page:
        player = ready(page)
        player.get_by_label("Year").fill(str(SPLIT_STEP))
        settle(page)
        before = browser_seconds()
        wait = player.evaluate(TIME_SWITCH)
        between = browser_seconds()
        step = player.evaluate(TIME_STEPS, RAISED_STEPS)
        return {
            "s to appear": wait,
            "s of processor": between - before,
            "s a step": step,
            "s of processor a step": (browser_seconds() - between) / RAISED_STEPS,
        }


def in_3d() -> None:
    """Each round has a new browser, which has compiled no shaders."""
    rounds = []
    with server() as (address, process):
        with chromium() as browser, visit(browser, address) as page:
            ready(page).press("End")
        while psutil.Process(process.pid).cpu_percent(1) > IDLE_PERCENT:  # It warms up after the first visit.
            pass
        for _ in range(ROUNDS):
            with chromium() as browser:
                rounds.append(raised(browser, address))
    medians = (f"{statistics.median(one[unit] for one in rounds):.2f} {unit}" for unit in rounds[0])
    print(f"In 3-D, 1366x768: {', '.join(medians)}", flush=True)


def compare(what: str, players: Sequence[Locator], measure: Callable[[Locator], dict[str, float]]) -> None:
    """Print the medians of several rounds. An arrow leads from the earlier commit to this one."""
    rounds = [[measure(player) for player in players] for _ in range(ROUNDS)]
    parts = []
    for unit in rounds[0][0]:
        then, now = (statistics.median(figures[unit] for figures in side) for side in zip(*rounds, strict=True))
        parts.append(f"{then:.1f} → {now:.1f} {unit}" + (f" ({now / then:.2f} times)" if then else ""))
    print(f"{what}: {', '.join(parts)}", flush=True)


@contextmanager
def opened(browser: Browser, addresses: Sequence[str], query: str, width: int, height: int) -> Iterator[list[Locator]]:
    size = {"width": width, "height": height}
    with ExitStack() as stack:
        yield [ready(stack.enter_context(visit(browser, address + query, viewport=size))) for address in addresses]


def main() -> None:
    print(f"{RELEASE} → now, on {os.cpu_count()} cores")
    with ExitStack() as stack:
        addresses = [
            stack.enter_context(server(folder / "tests" / "maps" / "gallery.py", folder=folder))[0]
            for folder in (stack.enter_context(released()), ROOT)
        ]
        browser = stack.enter_context(chromium("--disable-gpu"))
        with opened(browser, addresses, "", 1366, 768) as players:
            compare("The grid, 1366x768", players, play)
        with opened(browser, addresses, "", 1920, 1080) as players:
            compare("The grid, 1920x1080", players, play)
            compare("  presenting", players, present)
            compare("  zooming", players, zoom)
            compare("  paused", players, rest)
        with opened(browser, addresses, MANY_CELLS, 1366, 768) as players:
            compare("15,000 cells and 3,000 surveys, 1366x768", players, partial(play, first_step=0))
            compare("  zooming", players, zoom)
    in_3d()


if __name__ == "__main__":
    main()
