"""The weighted sum of two objectives, against brute force."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from biocontrol.solvers.bounds import CoverageBound
from biocontrol.solvers.run import SOLVERS, Options, run
from biocontrol.solvers.summed import WeightedSum
from tests.solvers.instances import cascade_problem, optimum

WEIGHTS = (0.3, 2.5)


def summed(seed):
    one, other = cascade_problem(seed), cascade_problem(seed + 101)
    parts = [one.objective, other.objective]
    return replace(one, objective=WeightedSum(parts, WEIGHTS)), parts


def test_every_answer_is_the_sum_of_the_parts_answers():
    problem, parts = summed(0)
    objective, items = problem.objective, np.arange(problem.objective.size)

    def f(*plan):
        return sum(weight * part.select(list(plan)).value for weight, part in zip(WEIGHTS, parts, strict=True))

    assert objective.singles() == pytest.approx([f(item) for item in items])
    assert objective.values([items[:3], items[5:9]]) == pytest.approx([f(0, 1, 2), f(5, 6, 7, 8)])
    assert objective.select([1, 8]).gains(items) == pytest.approx([f(1, 8, item) - f(1, 8) for item in items])
    held, overlaps = objective.overlaps(items)
    for (row, one), (column, other) in itertools.combinations(enumerate(held), 2):
        assert overlaps[row, column] == pytest.approx(f(one) + f(other) - f(one, other), abs=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_the_solver_finds_the_optimum_and_the_bound_holds(seed):
    problem, _ = summed(seed)
    best, found = optimum(problem), run(problem, Options())
    assert 0.97 * best <= found.value <= best * (1 + 1e-9)
    assert best * (1 - 1e-9) <= CoverageBound(problem, found.items).prove(30) <= 1.25 * best


@pytest.mark.parametrize("name", SOLVERS)
def test_every_solver_takes_a_sum(name):
    problem, _ = summed(3)
    found = run(problem, Options(name, roundings=20))
    assert problem.feasible(found.items) and found.value > 0
