"""The regular case, in balls: only the rank and the zero multipliers take exact arithmetic."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from math import prod

import sympy as sp
from flint import arb, arb_mat, fmpq, fmpq_poly

from symopt.algebra.objectives import Objective
from symopt.algebra.points import AlgebraicPoint, Coefficients
from symopt.algebra.real_roots import ball_midpoint
from symopt.budget import Budget, working_precision
from symopt.checker.polynomials import Monomial, Terms, add, derivative, multiply

EXACT_DEGREE = 8  # of a point, up to which multipliers are exact numbers
DIGITS = 30
_DIGIT_BITS = 110
_FIRST_BITS = 160
_HESSIAN_BITS = 640  # beyond which a Hessian that may be singular is left to exact arithmetic

Inertia = tuple[int, int, int]


@dataclass(frozen=True)
class Stationarity:
    """The multipliers of independent constraints, and the inertia if it has no zero."""

    multipliers: tuple[sp.Expr, ...] | None
    signs: tuple[int, ...] = ()
    inertia: Inertia | None = None


def as_float(value: fmpq) -> sp.Expr:
    return sp.Float(sp.Rational(int(value.p), int(value.q)), DIGITS) if value else sp.S.Zero


def _ball(p: Terms, x: Sequence[arb]) -> arb:
    return sum((prod((x[i] for i in m), start=arb(c)) for m, c in p.items()), arb(0))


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


def _inertia(form: list[list[arb]]) -> Inertia | None:
    """By symmetric elimination, if every pivot is proved not to be zero."""
    signs = []
    while form:
        span = range(len(form))
        i = max(span, key=lambda i: abs(form[i][i]).mid())
        k, j = max(((k, j) for k in span for j in span), key=lambda e: abs(form[e[0]][e[1]]).mid())
        if abs(form[k][j]) > 2 * abs(form[i][i]):
            form[k] = [a + b for a, b in zip(form[k], form[j])]
            for row in form:
                row[k] += row[j]
            i = k
        if not ((pivot := form[i][i]) > 0 or pivot < 0):
            return None
        signs.append(pivot > 0)
        rest = [k for k in span if k != i]
        form = [[form[k][j] - form[k][i] * form[i][j] / pivot for j in rest] for k in rest]
    return sum(signs), len(signs) - sum(signs), 0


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
    above, below, count = objective.numerator, objective.denominator, len(active)
    # The objective's gradient is the last column, over the square of its denominator.
    table = [
        [
            *(derivative(p, i) for p in active),
            add(multiply(derivative(above, i), below), multiply(above, derivative(below, i)), -1),
        ]
        for i in range(free)
    ]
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
            balls, inertia = _enclosed(objective, table, pivots, nonzero, x)
            sharp = all(b.rel_accuracy_bits() > _DIGIT_BITS for b, n in zip(balls, nonzero) if n)
            if sharp and (inertia or bits >= _HESSIAN_BITS):
                signs = tuple((b > 0) - (b < 0) for b in balls)
                centres = [ball_midpoint(b) for b in balls]
                break
        bits *= 2
    if point.root.degree > EXACT_DEGREE:
        return Stationarity(tuple(map(as_float, centres)), signs, inertia)
    return Stationarity(AlgebraicPoint.at(point.root, tops, bottom).as_exprs(), signs, inertia)


def _enclosed(
    objective: Objective,
    table: list[list[Terms]],
    pivots: list[int],
    nonzero: list[bool],
    x: list[arb],
) -> tuple[list[arb], Inertia | None]:
    """The multipliers and the inertia, at a stationary point within the balls `x`."""
    below, span = _ball(objective.denominator, x), range(len(table))
    scale = 1 / (below * below)
    normals = [[_ball(p, x) for p in row[:-1]] for row in table]
    slope = [_ball(row[-1], x) * scale for row in table]
    solved = arb_mat([normals[i] for i in pivots]).solve(
        arb_mat([[slope[i]] for i in pivots]), nonstop=True
    )
    multipliers = [b if n else arb(0) for b, n in zip(solved.entries(), nonzero)]
    weights = [*(-b for b in multipliers), scale]
    # The quotient rule's other term has the factor grad f, which is zero on the tangent space.
    hessian = [
        [sum(w * _ball(derivative(p, j), x) for w, p in zip(weights, row)) for j in span]
        for row in table
    ]
    return multipliers, _inertia(_projected(arb_mat(hessian), normals, pivots))
