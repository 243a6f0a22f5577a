"""The semidefinite programs of section 3 for the minimum of a Chebyshev series on [-1, 1]."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from symopt.budget import Budget
from symopt.conic import (
    Array,
    Cone,
    maximize_level,
    maximize_level_closely,
    maximize_sampled_level,
    rank_one_fits,
    rank_one_matrix,
    solver_fits,
)
from symopt.conic.solvers import Optimum
from symopt.univariate.interpolation import chebyshev

_SCS_ITERATIONS = 20_000


@dataclass(frozen=True)
class MomentSolution:
    """The optimal τ, and the dual solution as the moments of T_0, ..., T_degree."""

    level: float
    moments: Array


def _block_sizes(degree: int) -> list[int]:
    """The orders of the two Gram matrices, by Theorem 3.1."""
    return [degree // 2 + 1, (degree + 1) // 2]


def program_fits(degree: int, method: str, solver: str | None, budget: Budget) -> bool:
    sizes = _block_sizes(degree)
    if solver is None:
        if method == "sdp":
            return rank_one_fits(degree + 1, sizes, budget)
        return budget.affords(flops=30.0 * degree**4)
    entries = (degree + 1) * sum(n * n for n in sizes)  # a general solver sees them all
    return solver_fits(sizes, solver, budget) and budget.affords(memory=150 * entries)


def lukacs_factors(degree: int) -> list[Array]:
    """For each block of (3.14), the rows sqrt(w(x_i)) B(x_i), with w from (3.10) or (3.11).

    Each B is the Chebyshev basis, of the first to the fourth kind, that is orthogonal for its w.
    At x = cos θ the rows are then plain sines and cosines.
    """
    angles, (first, second) = chebyshev.angles(degree + 1), _block_sizes(degree)
    half = degree % 2 / 2
    return [
        np.cos(np.outer(angles, np.arange(first) + half)),
        np.sin(np.outer(angles, np.arange(second) + 1 - half)),
    ]


def solve_sampling(series: Array, solver: str | None, budget: Budget) -> MomentSolution | None:
    """(3.14) and its dual (3.15).

    A Hermite interpolant is sampled like any polynomial. That is equivalent to (3.18), whose
    equations for the slopes have rank two.
    """
    count = len(series)
    factors, values = lukacs_factors(count - 1), chebyshev.values_at_nodes(series, count)
    optimum: Optimum | None
    if solver is None:
        optimum = maximize_sampled_level(factors, values, budget)
    else:
        matrix, cone = rank_one_matrix(factors), Cone(_block_sizes(count - 1))
        optimum = maximize_level(
            matrix, values, np.ones(count), cone, solver, budget, _SCS_ITERATIONS
        )
    if optimum is None:
        return None
    moments = chebyshev.lagrange_series(optimum.y) * (count / 2)  # the sums of κ_i T_k(x_i)
    moments[0] *= 2
    return MomentSolution(optimum.value, moments)


def _monomial_matrix(degree: int) -> sparse.csr_matrix:
    """Takes the Gram matrices to the monomial coefficients of the right side of (3.12)."""
    weights = ([1, 1], [1, -1]) if degree % 2 else ([1], [1, 0, -1])
    blocks = []
    for n, weight in zip(_block_sizes(degree), weights):
        powers = np.add.outer(np.arange(n), np.arange(n)).ravel()
        rows = np.add.outer(np.arange(len(weight)), powers).ravel()
        columns = np.tile(np.arange(n * n), len(weight))
        entries = np.repeat(np.array(weight, dtype=float), n * n)
        blocks.append(sparse.csr_matrix((entries, (rows, columns)), (degree + 1, n * n)))
    return sparse.hstack(blocks).tocsr()


def solve_monomial(series: Array, solver: str | None, budget: Budget) -> MomentSolution | None:
    """Section 3.1.1. Its dual matrices are Hankel, so by Theorem 3.2 it fails as degrees grow."""
    count = len(series)
    change = np.eye(count)  # row k holds the monomial coefficients of T_k
    for k in range(2, count):
        change[k] = 2 * np.roll(change[k - 1], 1) - change[k - 2]
    matrix, cone = _monomial_matrix(count - 1), Cone(_block_sizes(count - 1))
    coefficients, constant = series @ change, np.eye(1, count)[0]
    if solver is None:
        optimum = maximize_level_closely(matrix, coefficients, constant, cone, budget)
    else:
        optimum = maximize_level(
            matrix, coefficients, constant, cone, solver, budget, _SCS_ITERATIONS
        )
    return None if optimum is None else MomentSolution(optimum.value, change @ optimum.y)
