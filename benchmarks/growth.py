"""Time and memory at ten times the patches and ten times the samples. Run `python -m benchmarks.growth`.

Each size runs in a process of its own: sample, solve with `best`. The larger network is ten copies of the paper
preset's, side by side, under the budgets of one. Then the proof is timed beside its solve, on 10 preserves of 20 stands
and on 100 with ten times the money. `--proof` runs only that.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import shapely

from benchmarks.timing import PeakMemory, benchmark, forget, timed
from biocontrol import Scenario, certify, solve
from biocontrol.cascade.futures import sample_futures
from biocontrol.cascade.limits import estimate_bytes
from biocontrol.cascade.network import Edges, Network, PredatorModel
from biocontrol.cascade.protection import Protection, Releases
from biocontrol.planning.study import Study
from biocontrol.solvers.problem import Problem
from biocontrol.solvers.run import Options, run
from biocontrol.teaching.lessons import toy


def tiled(network: Network, copies: int) -> Network:
    prey, predator = network.prey, network.predator
    offsets = np.arange(copies, dtype=np.int32)[:, None] * prey.size

    def repeated(edges: Edges) -> Edges:
        return Edges(
            (edges.source + offsets).ravel(), (edges.target + offsets).ravel(), np.tile(edges.probability, copies)
        )

    return Network(
        replace(
            prey,
            edges=repeated(prey.edges),
            introduced=np.tile(prey.introduced, copies),
            conditions=np.tile(prey.conditions, copies),
        ),
        PredatorModel(
            repeated(predator.edges), np.tile(predator.conditions, copies), np.tile(predator.takes_hold, copies)
        ),
        network.first_step,
    )


def measure(copies: int, samples: int) -> tuple[float, float, float, float, float]:
    """Seconds to sample and to solve; bytes beyond those of the idle process, in all, and estimated beforehand."""
    os.environ["BIOCONTROL_CACHE_GB"] = "1e-9"
    solve(toy().replace(solver={"name": "best"}))
    forget()
    study = Study(Scenario.preset("paper"))
    base, own = study.network, study.candidates
    with PeakMemory() as memory:
        network = tiled(base, copies)
        candidates = Releases(
            (own.patches + np.arange(copies)[:, None] * study.size).ravel(), np.tile(own.steps, copies)
        )
        sampling, futures = timed(lambda: sample_futures(network, samples, 0))
        problem = Problem(Protection(futures, candidates), np.tile(study.shares, (copies, 1)))
        solving, _ = timed(lambda: run(problem, Options()))
    estimate = estimate_bytes(network, samples)
    return sampling, solving, memory.peak - memory.before, memory.peak, estimate


def with_stands(count: int) -> Scenario:
    """Return infested preserves 4 km apart, each with 20 stands of 1 to 8 acres and $1,500 a year."""
    random, side = np.random.default_rng(0), int(np.ceil(np.sqrt(count)))
    middles = [(-76.5 + 0.05 * (n % side - side / 2), 42.3 + 0.036 * (n // side - side / 2)) for n in range(count)]
    land = [
        {"name": f"Preserve {number + 1}", "shape": shapely.box(lon - 0.01, lat - 0.007, lon + 0.01, lat + 0.007).wkt}
        for number, (lon, lat) in enumerate(middles)
    ]
    stands = [
        {"shape": f"POINT ({lon + 0.0036 * (n % 5 - 2)} {lat + 0.003 * (n // 5 - 1.5)})", "acres": random.uniform(1, 8)}
        for lon, lat in middles
        for n in range(20)
    ]
    finds = [{"lon": lon, "lat": lat, "year": 2015, "found": True} for lon, lat in middles]
    return Scenario.preset("preserves").replace(
        preserves={"land": land, "stands": stands, "surveys": finds}, budgets={"dollars": 1500 * count}
    )


def measure_proof(count: int) -> tuple[float, float, float]:
    """Return the seconds to solve and to prove, and the share of the bound that the plan reaches."""
    os.environ["BIOCONTROL_CACHE_GB"] = "1e-9"
    certify(solve(with_stands(2)))
    scenario = with_stands(count)
    solving, plan = timed(lambda: solve(scenario))
    proving, plan = timed(lambda: certify(plan))
    return solving, proving, plan.value / (plan.upper_bound or np.inf)


def proofs() -> None:
    base = None
    for count in 10, 100:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            solving, proving, proved = pool.submit(measure_proof, count).result()
        base = base or (solving, proving)
        print(
            f"{count} preserves: solving {solving:.1f} s (x {solving / base[0]:.1f}), "
            f"proving {proving:.1f} s (x {proving / base[1]:.1f}), {proved:.1%} of the bound"
        )


def main() -> None:
    base = None
    for name, copies, samples in ("the grid", 1, 250), ("10 x patches", 10, 250), ("10 x samples", 1, 2500):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            sampling, solving, extra, peak, estimate = pool.submit(measure, copies, samples).result()
        base = base or (sampling + solving, extra)
        print(
            f"{name}: sampling {sampling:.1f} s and solving {solving:.1f} s (x {(sampling + solving) / base[0]:.1f}); "
            f"{extra / 1e6:,.0f} MB more (x {extra / base[1]:.1f}), estimated {estimate / 1e6:,.0f}; "
            f"{peak / 1e6:,.0f} MB in all"
        )


if __name__ == "__main__":
    with benchmark():
        if "--proof" not in sys.argv:
            main()
        proofs()
