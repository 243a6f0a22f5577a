"""The rank-one interior-point method, the programs of section 3, and the extraction."""

import numpy as np
import pytest
from numpy.polynomial import Chebyshev, chebyshev

from symopt.budget import Budget
from symopt.conic import Cone, maximize_level, maximize_sampled_level, rank_one_matrix
from symopt.univariate.interpolation import minimize_interpolant
from symopt.univariate.interpolation.extraction import atoms, needs_padding


def random_program(seed):
    rng = np.random.default_rng(seed)
    factors = [rng.normal(size=(14, n)) for n in (4, 3, 1)]
    feasible = [np.square(p @ rng.normal(size=(p.shape[1],) * 2)).sum(axis=1) for p in factors]
    return factors, sum(feasible) + 3


@pytest.mark.parametrize("seed", range(6))
def test_the_solution_satisfies_the_optimality_conditions(seed):
    factors, b = random_program(seed)
    found, cone = maximize_sampled_level(factors, b, Budget.start()), Cone([4, 3, 1])
    matrix = rank_one_matrix(factors)
    assert found.is_converged
    assert matrix @ found.x + found.value == pytest.approx(b, abs=1e-7)
    assert (found.y.sum(), b @ found.y) == pytest.approx((1, found.value), rel=1e-8)
    assert min(cone.least_eigenvalue(found.x), cone.least_eigenvalue(matrix.T @ found.y)) > -1e-10


@pytest.mark.parametrize("solver", ["SCS", "CLARABEL"])
def test_against_other_solvers(solver):
    (factors, b), budget = random_program(0), Budget.start()
    theirs = maximize_level(
        rank_one_matrix(factors), b, np.ones(14), Cone([4, 3, 1]), solver, budget, 50_000
    )
    assert maximize_sampled_level(factors, b, budget).value == pytest.approx(theirs.value, rel=1e-5)


@pytest.mark.parametrize("solver", [None, "SCS", "clarabel"])
@pytest.mark.parametrize("method", ["sdp", "monomial"])
@pytest.mark.parametrize("n", [6, 7])
def test_every_solver_and_program_finds_all_minimizers(n, method, solver):
    found = minimize_interpolant(Chebyshev.basis(n), (-1, 1), method=method, solver=solver)
    assert found.converged and found.level == pytest.approx(-1, abs=1e-6)
    assert found.points == pytest.approx(np.cos(np.arange(1, n + 1, 2) * np.pi / n)[::-1])


def test_the_monomial_program_breaks_down_where_sampling_does_not():
    p = Chebyshev(np.random.default_rng(0).normal(size=61))
    broken = minimize_interpolant(p, (-1, 1), degree=60, method="monomial")
    assert not broken.converged and "broke down" in broken.message
    sound = minimize_interpolant(p, (-1, 1), degree=60, method="sdp")
    assert sound.level == pytest.approx(p(np.cos(np.linspace(0, np.pi, 10**5))).min(), abs=1e-4)


@pytest.mark.parametrize("degree", [7, 8, 41])
def test_extraction_recovers_a_measure(degree):
    points, weights = np.array([-1, -0.2, 0.5, 0.6]), np.array([0.1, 0.4, 0.2, 0.3])
    moments = weights @ chebyshev.chebvander(points, degree)
    assert not needs_padding(moments)
    assert atoms(moments) == pytest.approx(points)
    assert needs_padding(moments[:7])
