"""The second-derivative test in ball arithmetic, which decides if the Hessian is nonsingular."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from math import prod
from typing import TypeVar

from flint import arb, fmpq

from symopt.algebra.dyadics import power_of_two, round_to
from symopt.algebra.locations import Location
from symopt.algebra.objectives import Objective
from symopt.algebra.real_roots import ball_midpoint
from symopt.budget import Budget, working_precision
from symopt.checker.polynomials import Terms
from symopt.compiler import to_sympy
from symopt.critical.behaviours import Behaviour, Displacement, T
from symopt.results.kinds import Kind

Matrix = list[list[arb]]
_GUARD_BITS = 32
_Row = TypeVar("_Row")


def ball_value(p: Terms, x: Sequence[arb]) -> arb:
    return sum((prod((x[i] for i in m), start=arb(c)) for m, c in p.items()), arb(0))


def _polled(rows: Iterable[_Row], budget: Budget) -> Iterator[_Row]:
    for row in rows:
        budget.check()
        yield row


def _hessian(p: Terms, x: Sequence[arb], free: int, budget: Budget) -> Matrix:
    half = [[arb(0)] * free for _ in range(free)]
    for m, c in p.items():
        budget.check()
        moving = sorted({i for i in m if i < free})
        pairs = [(i, j, m.count(i) * m.count(j)) for i, j in combinations(moving, 2)]
        pairs += [(i, i, k * (k - 1) // 2) for i in moving if (k := m.count(i)) > 1]
        for i, j, ways in pairs:
            others = list(m)
            others.remove(i)
            others.remove(j)
            half[i][j] += prod((x[k] for k in others), start=arb(c * ways))
    return [[half[i][j] + half[j][i] for j in range(free)] for i in _polled(range(free), budget)]


def orthogonal_basis(hessian: Matrix, budget: Budget) -> list[tuple[int, list[arb]]] | None:
    """Lagrange's reduction to squares: each sign with its vector, or None if one is unclear."""
    matrix, left = [list(row) for row in hessian], list(range(len(hessian)))
    vectors, basis = [[arb(int(i == j)) for j in left] for i in _polled(left, budget)], []
    while left:
        budget.check()
        pivot = max(left, key=lambda i: matrix[i][i].abs_lower())
        i, j = max(
            ((i, j) for k, i in enumerate(_polled(left, budget)) for j in left[k + 1 :]),
            key=lambda pair: matrix[pair[0]][pair[1]].abs_lower(),
            default=(pivot, pivot),
        )
        if abs(matrix[i][j]) > 2 * abs(matrix[pivot][pivot]):
            pivot = i
            vectors[i] = [a + b for a, b in zip(vectors[i], vectors[j])]
            matrix[i] = [a + b for a, b in zip(matrix[i], matrix[j])]
            for row in matrix:
                row[i] = row[i] + row[j]
        square = matrix[pivot][pivot]
        if not (square > 0 or square < 0):
            return None
        left.remove(pivot)
        basis.append((1 if square > 0 else -1, vectors[pivot]))
        for i in _polled(left, budget):
            factor = matrix[i][pivot] / square
            vectors[i] = [a - factor * b for a, b in zip(vectors[i], vectors[pivot])]
            matrix[i] = [a - factor * b for a, b in zip(matrix[i], matrix[pivot])]
    return basis


def ray(vector: Sequence[fmpq]) -> Displacement:
    return tuple(to_sympy(c) * T for c in vector)


def _short_ray(hessian: Matrix, sign: int, vector: list[arb], bits: int) -> Displacement | None:
    """A rounding of `vector` on which the Hessian is proved to keep its `sign`."""
    centre, places = [ball_midpoint(c) for c in vector], 0
    while places <= 2 * bits:
        v = [round_to(c, power_of_two(-places)) for c in centre]
        support = [i for i, c in enumerate(v) if c]
        if sign * sum(hessian[i][j] * (v[i] * v[j]) for i in support for j in support) > 0:
            return ray(v)
        places = 2 * places or 1
    return None


def by_the_hessian(
    objective: Objective, point: Location, free: int, bits: int, budget: Budget
) -> Behaviour | None:
    """The behaviour at a critical point, if that many bits show the Hessian to be nonsingular."""
    centre = point.approximation(bits)
    with working_precision(bits + _GUARD_BITS):
        x = [arb(c) + arb(0, 1) * arb(power_of_two(-bits)) for c in centre]
        hessian = _hessian(objective.numerator, x, free, budget)
        if not objective.is_polynomial:
            # At a critical point this is the ratio's Hessian times the denominator.
            level = ball_value(objective.numerator, x) / ball_value(objective.denominator, x)
            if not level.is_finite():
                return None
            below = _hessian(objective.denominator, x, free, budget)
            hessian = [
                [a - level * b for a, b in zip(*rows)]
                for rows in _polled(zip(hessian, below), budget)
            ]
        if (basis := orthogonal_basis(hessian, budget)) is None:
            return None
        up, down = ([v for sign, v in basis if sign == side] for side in (1, -1))
        inertia = len(up), len(down), 0
        if not down:
            return Behaviour(Kind.LOCAL_MIN, True, "The Hessian is positive definite.", inertia)
        if not up:
            return Behaviour(Kind.LOCAL_MAX, True, "The Hessian is negative definite.", inertia)
        rising, falling = (
            _short_ray(hessian, 1, up[0], bits),
            _short_ray(hessian, -1, down[0], bits),
        )
    if rising is None or falling is None:
        return None
    return Behaviour(Kind.SADDLE, None, "The Hessian is indefinite.", inertia, rising, falling)
