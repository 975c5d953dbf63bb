"""A map of forest types beside ten preserves, and the strategies beside one plan. Run `python -m benchmarks.stands`.

Each repeat has land of its own, so that nothing but the range forecast is at hand. The time is that from the shapes
to the plan with its work and its trees.
"""

import statistics
import time
from collections.abc import Callable

import numpy as np
import shapely

from benchmarks.preserves import made_up_land
from benchmarks.timing import benchmark, timed
from biocontrol import Plan, Scenario, work_plan
from biocontrol.outcomes.preserves.strategies import options
from biocontrol.planning.plans import make_plan
from biocontrol.progress import Enough, never
from biocontrol.stewardship.strategies import strategy_plans, with_strategy

REPEATS = 5
DOLLARS = 6250
_METRES = np.array([82_200, 111_080])


def forest_types(seed: int, polygons: int = 2000, acres: float = 5000, hemlock_acres: float = 150) -> Scenario:
    """Return a square park near Ithaca, cut into polygons with a corner every 10 m, of which a few have hemlock."""
    random, side = np.random.default_rng(seed), np.sqrt(acres * 4046.856)
    middles = shapely.multipoints(random.uniform(0, side, (polygons, 2)))
    shapes = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(middles)), shapely.box(0, 0, side, side))
    shapes = random.permutation(shapes)
    hemlock = shapely.area(shapes).cumsum() <= hemlock_acres * 4046.856
    degrees = shapely.transform(shapely.segmentize(shapes, 10), lambda corners: corners / _METRES + (-76.5, 42.3))
    stands = [
        {"shape": shape, "type": "Hemlock" if has_hemlock else "Oak"}
        for shape, has_hemlock in zip(shapely.to_wkt(degrees, 6), hemlock, strict=True)
    ]
    middle = shapely.centroid(degrees[0])
    find = {"lon": middle.x, "lat": middle.y, "year": 2015, "found": True}
    return Scenario.preset("preserves").replace(
        preserves={"stands": stands, "surveys": [find]}, budgets={"dollars": DOLLARS}
    )


def planned(scenario: Scenario, enough: Enough = never) -> Plan:
    plan = make_plan(scenario, enough=enough)
    assert work_plan(plan).jobs, "A plan without work would be quick for the wrong reason."
    return plan


def hurried_seconds(scenario: Scenario, after: float) -> float:
    """Return the wait for a plan when "Take the best so far" is pressed so many seconds after the start."""
    pressed = time.perf_counter() + after
    planned(scenario, lambda: time.perf_counter() >= pressed)
    return time.perf_counter() - pressed


def main() -> None:
    planned(made_up_land(2, 100, 2500))

    def ten(seed: int) -> Scenario:
        return made_up_land(10, 3000, DOLLARS, seed)

    def strategies(scenario: Scenario) -> None:
        plan = planned(with_strategy(scenario, "beetles"))
        options(plan, strategy_plans(plan))

    cases: dict[str, tuple[Callable[[int], Scenario], Callable[[Scenario], object]]] = {
        "Ten preserves, one plan": (ten, planned),
        "Ten preserves, all four strategies": (ten, strategies),
        "2,000 polygons with 150 acres of hemlock, one plan": (forest_types, planned),
    }
    seconds: dict[str, list[float]] = {name: [] for name in cases}
    for repeat in range(REPEATS):
        for number, (name, (make, work)) in enumerate(cases.items()):
            scenario = make(10 * repeat + number)
            seconds[name].append(timed(lambda: work(scenario))[0])  # noqa: B023
    for name, times in seconds.items():
        print(f"{name}: median {statistics.median(times):.2f} s")
    waits = [hurried_seconds(forest_types(100 + number), after) for number, after in enumerate((0, 0.2, 0.4, 0.6))]
    print(f"Take the best so far, on that map: at most {max(waits):.2f} s")


if __name__ == "__main__":
    with benchmark():
        main()
