import numpy as np
import pytest
from scipy import sparse

from symopt.budget import Budget
from symopt.conic import (
    Cone,
    Depth,
    deepest_solution,
    maximize_level,
    maximize_level_closely,
    reflect_to_interior,
)

CONE = Cone([4, 1, 3, 4])


def symmetric(rng):
    return CONE.unstack(
        [s + s.swapaxes(1, 2) for s in CONE.stacks(rng.standard_normal(CONE.length))]
    )


def equations_through(x, rng, count=9):
    rows = np.array([symmetric(rng) for _ in range(count)])
    return rows - np.outer(rows @ x, x) / (x @ x)


@pytest.mark.parametrize("seed", range(5))
def test_depth_of_planted_programs(seed):
    rng = np.random.default_rng(seed)
    inside = CONE.project(symmetric(rng), 0.1)
    rows = equations_through(inside, rng)
    found = deepest_solution(sparse.csr_matrix(np.vstack([rows, rows[0]])), CONE, Budget.start())
    assert found.depth is Depth.INTERIOR and CONE.least_eigenvalue(found.x) > 0
    assert np.abs(rows @ found.x).max() < 1e-9

    mixed = symmetric(rng)
    edge, exposing = CONE.project(mixed), CONE.project(-mixed)
    rows = np.vstack([equations_through(edge, rng), exposing])
    found = deepest_solution(sparse.csr_matrix(rows), CONE, Budget.start())
    assert found.depth is Depth.BOUNDARY and abs(found.x @ exposing) < 1e-8

    rows = np.vstack([rows, inside])
    assert deepest_solution(sparse.csr_matrix(rows), CONE, Budget.start()).depth is Depth.OUTSIDE


def test_reflections_find_a_definite_solution():
    rng = np.random.default_rng(0)
    rows = sparse.csr_matrix([symmetric(rng) for _ in range(12)])
    b = rows @ CONE.project(symmetric(rng), 0.2)
    x = reflect_to_interior(rows, b, CONE, 200, Budget.start())
    assert CONE.least_eigenvalue(x) > 0 and np.allclose(rows @ x, b)


@pytest.mark.parametrize("solver", ["SCS", "CLARABEL"])
def test_solvers_find_the_least_eigenvalue(solver):
    target = symmetric(np.random.default_rng(1))
    found = maximize_level(
        sparse.identity(CONE.length), target, CONE.identity(), CONE, solver, Budget.start()
    )
    assert found.value == pytest.approx(CONE.least_eigenvalue(target), abs=1e-5)


def test_the_interior_point_method_finds_the_least_eigenvalue_and_its_vector():
    target = symmetric(np.random.default_rng(2))
    rows = np.array([symmetric(np.random.default_rng(seed)) for seed in range(10, 60)])
    matrix, step = sparse.csr_matrix(rows), rows @ CONE.identity()
    found = maximize_level_closely(matrix, rows @ target, step, CONE, Budget.start())
    least = CONE.least_eigenvalue(target)
    assert found.value == pytest.approx(least, abs=1e-7)
    assert found.y @ step == pytest.approx(1) and found.y @ rows @ target == pytest.approx(
        least, abs=1e-7
    )
