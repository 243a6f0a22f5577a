"""The regular case, in balls: only the rank and the zero multipliers take exact arithmetic."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import sympy as sp
from flint import arb, arb_mat, fmpq, fmpq_poly

from symopt.algebra.objectives import Objective
from symopt.algebra.points import AlgebraicPoint, Coefficients
from symopt.algebra.real_roots import RealRoot, ball_midpoint
from symopt.budget import Budget, working_precision
from symopt.checker.polynomials import Monomial, Terms, derivative, multiply
from symopt.compiler import to_sympy
from symopt.critical.germs.balls import ball_value, orthogonal_basis
from symopt.results.critical_points import DIGITS, LEGIBLE_DEGREE

_DIGIT_BITS = 110  # of relative accuracy, which make all the `DIGITS` of a Float right
_FIRST_BITS = 160
_HESSIAN_BITS = 640  # beyond which a Hessian that may be singular is left to exact arithmetic

Inertia = tuple[int, int, int]


@dataclass(frozen=True)
class Stationarity:
    """The multipliers of independent constraints, and the inertia if it has no zero."""

    multipliers: tuple[sp.Expr, ...] | None
    signs: tuple[int, ...] = ()
    inertia: Inertia | None = None


def _as_float(value: fmpq) -> sp.Expr:
    return sp.Float(to_sympy(value), DIGITS) if value else sp.S.Zero


def as_multiplier(root: RealRoot, number: fmpq_poly) -> sp.Expr:
    """A number of the root's field: exact where that is legible, and otherwise a Float."""
    value = AlgebraicPoint.at(root, [number])
    if root.degree <= LEGIBLE_DEGREE or not number:
        return value.as_exprs()[0]
    bits = 2 * _DIGIT_BITS
    while abs(centre := value.approximation(bits)[0]) * 2 ** (bits - _DIGIT_BITS) < 1:
        bits *= 2
    return _as_float(centre)


def _eliminated(
    rows: list[list[fmpq_poly]], count: int, modulus: fmpq_poly, budget: Budget
) -> list[int] | None:
    """The pivot rows of the first `count` columns, or None if those are dependent.

    Bareiss' divisions are exact among polynomials, so no number of the field is inverted.
    """
    pivots: list[int] = []
    previous = fmpq_poly([1])
    for j in range(count):
        usable = (i for i, row in enumerate(rows) if i not in pivots and row[j] % modulus)
        if (i := next(usable, None)) is None:
            return None
        top = rows[i]
        for k, row in enumerate(rows):
            budget.check()
            if k != i:
                rows[k] = [(a * top[j] - row[j] * b) // previous for a, b in zip(row, top)]
        pivots.append(i)
        previous = top[j]
    return pivots


@dataclass(frozen=True)
class _Equations:
    """The linear equations for the multipliers. Those of conjugate points compare equal.

    `entries` holds a divisor of the right-hand sides, and then the augmented matrix by rows.
    """

    key: tuple[tuple[int, ...], tuple[Coefficients, ...], Coefficients, int]
    entries: tuple[frozenset[tuple[Monomial, fmpq]], ...]
    point: AlgebraicPoint = field(compare=False)
    budget: Budget = field(compare=False)


@lru_cache(maxsize=16)
def _solved(equations: _Equations) -> tuple[list[int], list[fmpq_poly] | None, fmpq_poly] | None:
    """The pivot rows, and the multipliers' numerators, if there are any, and denominator."""
    count, modulus = equations.key[-1], equations.point.root.polynomial
    exact = equations.point.mapped([dict(p) for p in equations.entries])
    divisor, *entries = (fmpq_poly(list(p)) for p in exact.numerators)
    rows = [entries[i : i + count + 1] for i in range(0, len(entries), count + 1)]
    if (pivots := _eliminated(rows, count, modulus, equations.budget)) is None:
        return None
    if any(row[-1] % modulus for i, row in enumerate(rows) if i not in pivots):
        return pivots, None, divisor
    tops = [rows[i][-1] * fmpq_poly(list(exact.denominator)) % modulus for i in pivots]
    return pivots, tops, rows[pivots[-1]][count - 1] * divisor


def _inertia(form: list[list[arb]], budget: Budget) -> Inertia | None:
    if (basis := orthogonal_basis(form, budget)) is None:
        return None
    signs = [sign for sign, _ in basis]
    return signs.count(1), signs.count(-1), 0


def _projected(hessian: arb_mat, normals: list[list[arb]], pivots: list[int]) -> list[list[arb]]:
    """The Hessian on the tangent space. `normals` has a row for each variable."""
    others = [i for i in range(len(normals)) if i not in pivots]
    if not others:
        return []
    square, rest = (arb_mat([normals[i] for i in side]).transpose() for side in (pivots, others))
    slopes = dict(zip(pivots, (-square.solve(rest, nonstop=True)).tolist()))
    basis = arb_mat([slopes.get(i, [int(i == j) for j in others]) for i in range(len(normals))])
    return list((basis.transpose() * hessian * basis).tolist())


def stationarity(
    objective: Objective, active: Sequence[Terms], point: AlgebraicPoint, free: int, budget: Budget
) -> Stationarity | None:
    """None if the gradients of the `active` constraints are dependent."""
    below, count = objective.denominator, len(active)
    # The objective's gradient is the last column, over the square of its denominator.
    table = [[*(derivative(p, i) for p in active), objective.slope(i)] for i in range(free)]
    polynomials = (multiply(below, below), *(p for row in table for p in row))
    key = point.root.coefficients, point.numerators, point.denominator, count
    frozen = tuple(frozenset(p.items()) for p in polynomials)
    if (solution := _solved(_Equations(key, frozen, point, budget))) is None:
        return None
    pivots, tops, bottom = solution
    if tops is None:
        return Stationarity(None)
    nonzero = list(map(bool, tops))
    bits = _FIRST_BITS
    while True:
        budget.check()
        with working_precision(2 * bits):
            x = [arb(c) + arb(0, fmpq(2) ** -bits) for c in point.approximation(bits)]
            balls, inertia = _enclosed(objective, table, pivots, nonzero, x, budget)
            sharp = all(b.rel_accuracy_bits() > _DIGIT_BITS for b, n in zip(balls, nonzero) if n)
            if sharp and (inertia or bits >= _HESSIAN_BITS):
                signs = tuple((b > 0) - (b < 0) for b in balls)
                centres = [ball_midpoint(b) for b in balls]
                break
        bits *= 2
    if point.root.degree > LEGIBLE_DEGREE:
        return Stationarity(tuple(map(_as_float, centres)), signs, inertia)
    return Stationarity(AlgebraicPoint.at(point.root, tops, bottom).as_exprs(), signs, inertia)


def _enclosed(
    objective: Objective,
    table: list[list[Terms]],
    pivots: list[int],
    nonzero: list[bool],
    x: list[arb],
    budget: Budget,
) -> tuple[list[arb], Inertia | None]:
    """The multipliers and the inertia, at a stationary point within the balls `x`."""
    below, span = ball_value(objective.denominator, x), range(len(table))
    scale = 1 / (below * below)
    normals = [[ball_value(p, x) for p in row[:-1]] for row in table]
    slope = [ball_value(row[-1], x) * scale for row in table]
    solved = arb_mat([normals[i] for i in pivots]).solve(
        arb_mat([[slope[i]] for i in pivots]), nonstop=True
    )
    multipliers = [b if n else arb(0) for b, n in zip(solved.entries(), nonzero)]
    weights = [*(-b for b in multipliers), scale]
    # The quotient rule's other term has the factor grad f, which is zero on the tangent space.
    hessian = [
        [sum(w * ball_value(derivative(p, j), x) for w, p in zip(weights, row)) for j in span]
        for row in table
    ]
    return multipliers, _inertia(_projected(arb_mat(hessian), normals, pivots), budget)
