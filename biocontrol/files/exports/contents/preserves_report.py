"""What the board report shows of a plan on preserves."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from biocontrol.ecology.trees import SITE_FACTOR_WORDS
from biocontrol.maps import layer_png, outline_png
from biocontrol.maps.content import Layer
from biocontrol.maps.preserves import work_layer
from biocontrol.outcomes.assumptions import plain_settings
from biocontrol.outcomes.figures import rounded
from biocontrol.outcomes.preserves import advice, cautions, history, promise, strategies, work
from biocontrol.outcomes.preserves.doubts import doubts
from biocontrol.outcomes.preserves.money import money_table
from biocontrol.outcomes.preserves.trees import TreeOutlook, about, tree_outlook, tree_table
from biocontrol.planning.checks import NO_RELEASE
from biocontrol.planning.plans import Plan
from biocontrol.progress import Progress, part, silent
from biocontrol.stewardship.jobs import Job
from biocontrol.stewardship.strategies import strategy_plans
from biocontrol.stewardship.work_plan import work_plan
from biocontrol.territories import land_of, territory_of
from biocontrol.territories.preserves.wording import pest_status
from biocontrol.words import listing

MOST_MAPS = 30
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 500, 12, 130
_IN_THE_APPENDIX = ("Land", "Pest", "Trees", "Treatment", "Beetles", "Costs", "Winters")


def preserves_report(plan: Plan, progress: Progress = silent) -> dict[str, Any]:
    """Return the arguments of preserves.html."""
    scenario, jobs, land = plan.scenario, work_plan(plan), land_of(plan.scenario)
    layer, (known, estimated), shown = work_layer(plan), advice.knowledge(plan), territory_of(scenario).words.cautions
    worked = [name for name, _ in Counter(job.preserve for job in jobs.of("treat", "release")).most_common()]
    settings = plain_settings(scenario)
    unused = () if plan.releases else ("Beetles", "Costs")
    return {
        "trust": land.given.trust.strip(),
        "years": work.span(scenario.time.releases),
        "standing": work.standing(plan),
        "request": advice.request(plan),
        "promise": promise.promise_words(plan),
        "alerts": [*work.loss_lines(plan), *cautions.alerts(plan)],
        "what_to_do": advice.what_to_do(plan),
        "groves": promise.grove_table(plan),
        "money": money_table(plan),
        "afterwards": promise.afterwards(plan),
        "conditions": cautions.conditions(plan),
        "known": known,
        "estimated": estimated,
        "loss": advice.loss(plan),
        "chart": _chart(tree_outlook(plan)),
        "site_factors": SITE_FACTOR_WORDS,
        "options": strategies.options(plan, strategy_plans(plan, part(progress, 0, 0.4))),
        "not_possible": strategies.NOT_POSSIBLE,
        "what_each_is_for": strategies.WHAT_EACH_IS_FOR,
        "history": history.history_table(scenario),
        "gain_so_far": history.gain_so_far(plan),
        "counts": history.count_table(scenario),
        "doubts": doubts(plan),
        "work": work.work_table(plan),
        "which_trees": work.WHICH_TREES if jobs.of("treat") else "",
        "sheets": _sheets(plan, layer, worked[:MOST_MAPS], part(progress, 0.4, 1)),
        "unmapped": listing(worked[MOST_MAPS:]),
        "overview": layer_png(layer) if len(land.preserves) > 1 or not worked else None,
        "preserves": _preserves(plan),
        "notes": [note for note in plan.warnings if note not in shown and not note.startswith(NO_RELEASE)],
        "settings": {label: settings[label] for label in _IN_THE_APPENDIX if label not in unused},
    }


def _sheets(plan: Plan, layer: Layer, names: list[str], progress: Progress) -> list[dict[str, Any]]:
    """Return a map and a list of points for each of these preserves."""
    sheets = []
    for number, name in enumerate(names):
        progress(number / len(names), f"Drawing map {number + 1} of {len(names)}")
        sheets.append({"name": name, "png": outline_png(layer, name), "jobs": _points(plan, name)})
    return sheets


def _points(plan: Plan, preserve: str) -> pd.DataFrame:
    """List the points of one preserve's map, each with all its jobs. A release is checked at its own point."""
    points: dict[tuple[str, float, float], list[Job]] = {}
    for job in work_plan(plan).jobs:
        if job.preserve == preserve and not (job.do == "check" and ("release", job.lon, job.lat) in points):
            points.setdefault((job.do, job.lon, job.lat), []).append(job)
    rows = [
        (
            work.numbers(jobs),
            work.span([job.year for job in jobs]),
            do.capitalize(),
            jobs[0].stand,
            work.what(*jobs),
            lat,
            lon,
        )
        for (do, lon, lat), jobs in points.items()
    ]
    table = pd.DataFrame(rows, columns=["No.", "Year", "Do", "Stand", "What", "Latitude", "Longitude"])
    return table if table["Stand"].any() else table.drop(columns="Stand")


def _preserves(plan: Plan) -> pd.DataFrame:
    """Return the table of trees, with each preserve's hemlock and what is known of its pest."""
    land, units, table = land_of(plan.scenario), plan.scenario.units, tree_table(plan)
    acres = [*land.preserves["hemlock_acres"], land.preserves["hemlock_acres"].sum()]
    table.insert(1, "The pest", [*(status.split(" somewhere")[0] for status in pest_status(land)), ""][: len(table)])
    table.insert(2, f"Hemlock ({units.area})", [rounded(one * units.per_acre) for one in acres][: len(table)])
    return table


def _chart(trees: TreeOutlook) -> dict[str, Any]:
    """Return the points and labels of the chart of trees alive, in the coordinates of its SVG."""
    alive, (low, high) = trees.without.sum(axis=0), trees.range_without.sum(axis=1)
    x = np.linspace(_LEFT, _RIGHT, len(alive))

    def y(count: np.ndarray) -> np.ndarray:
        return _BOTTOM - (_BOTTOM - _TOP) * count / max(alive[0], 1)

    def points(across: np.ndarray, counts: np.ndarray) -> str:
        return " ".join(f"{east:.0f},{down:.1f}" for east, down in zip(across, y(counts), strict=True))

    kept_up = trees.kept_up.sum(axis=0)
    gap = round(y(alive)[-1] - y(kept_up)[-1])
    ends = [
        (_RIGHT + 6, round(y(alive)[-1]) + 4 + max(7 - gap // 2, 0), "start", f"{about(alive[-1])} with no more work")
    ]
    if is_treated := kept_up[-1] > alive[-1] + 1:
        ends.append(
            (_RIGHT + 6, ends[0][1] - max(gap, 14), "start", f"{about(kept_up[-1] - alive[-1])} more if kept up")
        )
    return {
        "line": points(x, alive),
        "kept_up": points(x, kept_up) if is_treated else "",
        "band": points(np.append(x, x[::-1]), np.append(low, high[::-1])),
        "labels": [
            (_LEFT - 6, round(y(alive)[0]) + 4, "end", about(alive[0])),
            (_LEFT - 6, _BOTTOM + 4, "end", "0"),
            *ends,
            (_LEFT, _BOTTOM + 16, "middle", trees.years[0]),
            (_RIGHT, _BOTTOM + 16, "middle", trees.years[-1]),
        ],
    }
