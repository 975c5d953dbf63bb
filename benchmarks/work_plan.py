"""Editing a work plan in a browser, the recommended plan beside beetles only, and reports beside the last release.

Run `python -m benchmarks.work_plan`.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.preserves import made_up_land
from benchmarks.timing import RELEASE, benchmark, released, timed
from biocontrol import Scenario, work_plan
from biocontrol.files.saved.project import Project, project_file
from biocontrol.paths import ROOT
from biocontrol.planning.plans import make_plan
from biocontrol.scenarios.editing import over_one_cycle
from biocontrol.stewardship.strategies import with_strategy
from tests import driving

REPEATS = 5
DOLLARS = 6250
_BETWEEN_EDITS_MS = 2000
_REDRAWN = """(map, before) => new Promise((done, fail) => {
  const look = () => (map.dataset.scene === before ? requestAnimationFrame(look) : done());
  setTimeout(() => fail(new Error("The edit was refused.")), 20000);
  look();
})"""
_SIDE = """
import json, sys, time
from biocontrol import Scenario, solve
from biocontrol.files.exports.report import report_html
from biocontrol.files.exports.summary import plan_json
for line in sys.stdin:
    started = time.perf_counter()
    plan = solve(Scenario.preset("preserves").replace(**json.loads(line)))
    plan_json(plan)
    solved = time.perf_counter()
    report_html(plan, "Ours")
    print(json.dumps([solved - started, time.perf_counter() - solved]), flush=True)
"""


def ten(seed: int, strategy: str = "recommended") -> Scenario:
    return over_one_cycle(made_up_land(10, 3000, DOLLARS, seed).replace(treatment={"strategy": strategy}))


def recommended_beside_beetles() -> None:
    """Time both from the shapes to the work plan, over five years, each on land that is new to it."""
    work_plan(make_plan(ten(99)))
    seconds: dict[str, list[float]] = {"recommended": [], "beetles": []}
    for repeat in range(REPEATS):
        for number, times in enumerate(seconds.values()):
            scenario = with_strategy(ten(2 * repeat + number), ("recommended", "beetles")[number])
            times.append(timed(lambda: work_plan(make_plan(scenario)))[0])  # noqa: B023
    ours, beetles = map(statistics.median, seconds.values())
    print(
        f"Ten preserves: recommended {ours:.2f} s, beetles only {beetles:.2f} s, {ours / beetles:.2f} times", flush=True
    )


def beside_the_release() -> None:
    """Time a plan with all its figures, and then its report, under both commits in turn."""
    with released() as folder:
        sides = [
            subprocess.Popen(
                [sys.executable, "-c", _SIDE],
                cwd=where,
                env=os.environ | {"PYTHONPATH": str(where), "BIOCONTROL_CACHE_GB": "1e-9"},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
            for where in (folder, ROOT)
        ]
        for size, repeats in ((2, 100, 2500), 1), ((10, 3000, DOLLARS), REPEATS), ((100, 25_000, 50_000), 1):
            times: list[list[list[float]]] = [[], []]
            for seed in range(repeats):
                given = made_up_land(*size, seed=seed).model_dump(mode="json", exclude_defaults=True)
                for side, own in zip(sides, times, strict=True):
                    assert side.stdin and side.stdout
                    print(
                        json.dumps({key: given[key] for key in ("preserves", "budgets")}), file=side.stdin, flush=True
                    )
                    own.append(json.loads(side.stdout.readline()))
            for step, name in enumerate(("plan and figures", "report") if size[0] > 2 else ()):
                then, now = (statistics.median(one[step] for one in own) for own in times)
                print(f"{size[0]} preserves, {name}: {RELEASE} {then:.2f} s, now {now:.2f} s", flush=True)
        for side in sides:
            side.communicate()


def edits_in_a_browser() -> None:
    """Time from a click that moves a release until the map has been drawn again."""
    plan = make_plan(ten(0))
    with tempfile.TemporaryDirectory() as folder, driving.server() as (url, _), driving.chromium() as browser:
        (path := Path(folder) / "ten.biocontrol").write_bytes(project_file(Project(plan.scenario, "Ten", plan)))
        with driving.visit(browser, f"{url}/files") as page:
            driving.tab(page, "Save, open and share")
            page.get_by_test_id("stFileUploader").locator("visible=true").locator("input").set_input_files(path)
            driving.button(page, "Open").click()
            driving.settle(page)
            driving.go(page, "Plan")
            driving.solved(page)
            driving.choose(page, "Change or add a job", f"{work_plan(plan).of('release')[0].id} Release")
            root, waits = driving.ready(page, "layer"), []
            for repeat in range(REPEATS + 1):
                driving.solved(page)
                page.wait_for_timeout(_BETWEEN_EDITS_MS)
                ring = root.locator(".bc-pin:has(.bc-selected)").bounding_box()
                scene, started = root.get_attribute("data-scene"), time.perf_counter()
                page.mouse.click(ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] * (repeat % 2))
                root.evaluate(_REDRAWN, scene)
                waits.append(time.perf_counter() - started)
    print(f"A click moves a release on the map: median {statistics.median(waits[1:]):.2f} s, first {waits[0]:.2f} s")


if __name__ == "__main__":
    with benchmark():
        recommended_beside_beetles()
        edits_in_a_browser()
        beside_the_release()
