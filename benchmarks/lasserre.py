"""A peer: Lasserre's dense relaxation, as a user would write it for CVXPY and Clarabel."""

import math
import warnings
from itertools import combinations_with_replacement

import cvxpy
import numpy as np
import sympy
from scipy import sparse

from symopt.examples import Example

Monomial = tuple[int, ...]  # the indices of its factors, sorted
Terms = dict[Monomial, float]

MAX_BLOCK = 60  # Clarabel's memory grows as the fourth power of a block's size
MAX_EXTRA_ORDERS = 3


def terms_of(f: sympy.Expr, variables: tuple[sympy.Symbol, ...]) -> Terms:
    return {
        tuple(i for i, e in enumerate(exponents) for _ in range(e)): float(c)
        for exponents, c in sympy.Poly(f, *variables).terms()
    }


def conditions_of(example: Example) -> list[tuple[Terms, bool]]:
    """Each constraint as g >= 0 or g = 0, and whether it is the latter."""
    return [
        (
            terms_of(c.lhs - c.rhs if c.is_Equality else c.gts - c.lts, example.variables),
            c.is_Equality,
        )
        for c in example.constraints
    ]


def orders(example: Example) -> list[int]:
    """The orders worth trying. Without constraints, a higher one gives no better bound."""
    polynomials = [terms_of(example.expression, example.variables)]
    polynomials += [g for g, _ in conditions_of(example)]
    lowest, n = math.ceil(max(map(_degree, polynomials)) / 2), len(example.variables)
    higher = range(lowest + 1, lowest + 1 + MAX_EXTRA_ORDERS) if example.constraints else ()
    return [lowest, *(k for k in higher if math.comb(n + k, k) <= MAX_BLOCK)]


def lasserre_bound(
    f: Terms, conditions: list[tuple[Terms, bool]], n: int, order: int
) -> tuple[str, float | None]:
    """CVXPY's status and its bound on the minimum, at the default settings."""
    places = {m: i for i, m in enumerate(_monomials(n, 2 * order))}
    moments = cvxpy.Variable(len(places))

    def shifted(g: Terms, shifts: list[Monomial]) -> cvxpy.Expression:
        entries = [
            (c, row, places[tuple(sorted(m + shift))])
            for row, shift in enumerate(shifts)
            for m, c in g.items()
        ]
        values, rows, columns = zip(*entries)
        return sparse.csr_matrix((values, (rows, columns)), (len(shifts), len(places))) @ moments

    constraints = [moments[0] == 1]
    for g, is_equality in [({(): 1.0}, False), *conditions]:
        if is_equality:
            constraints.append(shifted(g, _monomials(n, 2 * order - _degree(g))) == 0)
            continue
        basis = _monomials(n, order - math.ceil(_degree(g) / 2))
        block = shifted(g, [a + b for a in basis for b in basis])
        constraints.append(cvxpy.reshape(block, (len(basis),) * 2, order="C") >> 0)
    objective = cvxpy.sum(shifted(f, [()]))
    problem = cvxpy.Problem(cvxpy.Minimize(objective), constraints)
    try:
        with warnings.catch_warnings(action="ignore"):  # the status tells of inaccuracy
            problem.solve(solver="CLARABEL")
    except cvxpy.SolverError:
        return "solver_error", None
    finite = problem.value is not None and np.isfinite(problem.value)
    return problem.status, float(problem.value) if finite else None


def _degree(g: Terms) -> int:
    return max(map(len, g))


def _monomials(n: int, degree: int) -> list[Monomial]:
    return [m for k in range(degree + 1) for m in combinations_with_replacement(range(n), k)]
