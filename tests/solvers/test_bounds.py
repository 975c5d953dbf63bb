"""A bound below the optimum is the worst bug this project can have."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

from biocontrol import certify, solve
from biocontrol.cascade import footprints
from biocontrol.cascade.protection import Protection
from biocontrol.solvers.bounds import CoverageBound, online_bound
from biocontrol.solvers.greedy import greedy
from biocontrol.solvers.master import Master
from tests.examples import on_preserves, stand
from tests.solvers.instances import awkward_problems, cascade_problem, optimum


@settings(max_examples=150)
@given(awkward_problems())
def test_bounds_hold_on_awkward_problems(drawn):
    problem = drawn[0]
    exact = optimum(problem)
    for plan in [], greedy(problem):
        assert online_bound(problem, plan) >= exact
        assert CoverageBound(problem, plan).prove(12) >= exact


def test_bounds_hold_on_cascades_and_the_coverage_bound_is_tight():
    ratios = []
    for seed in range(80):
        problem = cascade_problem(seed)
        exact, plan = optimum(problem), greedy(problem)
        certificate = CoverageBound(problem, plan)
        history = [certificate.prove(8) for _ in range(6)]
        assert history == sorted(history, reverse=True)
        assert online_bound(problem, plan) * (1 + 1e-6) >= history[-1] >= exact
        ratios.append(exact / history[-1])
    assert np.mean(ratios) > 0.95


def test_land_whose_footprints_do_not_fit_gets_a_short_proof_that_says_so(monkeypatch):
    cuts, saturated = [], Protection.saturated
    monkeypatch.setattr(Protection, "saturated", lambda *given: (cuts.append(1), saturated(*given))[1])
    plan = solve(on_preserves(stand("A", 150), budget=7500))
    cuts.clear()
    full, full_cuts = certify(plan), len(cuts)
    monkeypatch.setattr(footprints, "FOOTPRINT_BYTES_PER_BLOCK", 2**20)
    assert certify(plan).warnings == full.warnings, "A few slow gains are no reason for a short proof."
    monkeypatch.setattr("biocontrol.solvers.bounds._FEW_SLOW_GAINS", 0)
    cuts.clear()
    short = certify(plan)
    assert 0 < len(cuts) <= full_cuts / 4
    assert plan.value <= full.upper_bound < short.upper_bound
    (said,) = set(short.warnings) - set(full.warnings)
    assert "proof" in said and certify(short).warnings == short.warnings


def programme(seed):
    random = np.random.default_rng(seed)
    shares, constants, gains = random.random((300, 3)) / 4, random.random(6) * 20, random.random((6, 300)) * 5
    master = Master(shares, 5.0)
    for constant, row in zip(constants, gains, strict=True):
        master.add_cut(constant, row)
    rows = np.block([[np.ones((6, 1)), -gains], [np.zeros((3, 1)), shares.T]])
    exact = linprog([-1] + [0] * 300, rows, [*constants, 1, 1, 1], bounds=[(0, None)] + [(0, 1)] * 300)
    return master, -exact.fun


@pytest.mark.parametrize("seed", range(5))
def test_the_programme_equals_one_solved_whole(seed):
    master, exact = programme(seed)
    assert master.solve().bound == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize("iterations", [0, 1, 3])
def test_a_programme_that_did_not_finish_still_gives_a_true_bound(iterations):
    master, exact = programme(0)
    master.highs.setOptionValue("simplex_iteration_limit", iterations)
    assert master.solve().bound >= exact
