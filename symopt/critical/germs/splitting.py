"""The splitting lemma: near 0, f is a sum of squares plus a function on the Hessian's kernel.

That reduced function is f on the floor of the valley, where its derivatives in the
nondegenerate variables vanish. Newton's iteration finds the floor as a power series. As f is
stationary there, a floor that is right through degree m gives f right through degree 2m + 1.
"""

from collections.abc import Iterator
from math import prod

from flint import fmpq_mpoly

from symopt.algebra.fields import FIRST_UNKNOWN, SMALL, Field, degree_in_unknowns
from symopt.budget import Budget
from symopt.critical.germs.jets import Jet, composed, field_of, unknowns
from symopt.critical.germs.series import SeriesSubstitution, truncated

Matrix = list[list[fmpq_mpoly]]


def multiplicity_bound(jet: Jet) -> int:
    """Bezout's bound on the multiplicity of an isolated complex critical point."""
    slopes = (jet.polynomial.derivative(FIRST_UNKNOWN + i) for i in range(jet.count))
    return prod(max(1, degree_in_unknowns(p)) for p in slopes)


def _product(a: Matrix, b: Matrix, field: Field, order: int, budget: Budget) -> Matrix:
    def entry(row: list[fmpq_mpoly], column: tuple[fmpq_mpoly, ...]) -> fmpq_mpoly:
        budget.check()
        total = sum((x * y for x, y in zip(row, column)), field.ring.constant(0))
        return truncated(total, field, order)

    return [[entry(row, column) for column in zip(*b)] for row in a]


def reductions(jet: Jet, rank: int, budget: Budget) -> Iterator[tuple[Jet, list[fmpq_mpoly]]]:
    """Ever longer jets of the reduced function, each with the floor that gives it.

    The Hessian is diagonal, with its `rank` nonzero entries first. The jets end when one is
    exact, or is as long as `jet` allows.
    """
    field, span = field_of(jet.field.root, jet.count - rank), range(rank)
    zero, s = field.ring.constant(0), field.ring.gen(SMALL)
    gradient = [jet.polynomial.derivative(FIRST_UNKNOWN + i) for i in span]
    hessian = [[p.derivative(FIRST_UNKNOWN + j) for j in span] for p in gradient]
    pivots = [composed(hessian[i][i], field, [zero] * jet.count) for i in span]
    inverse = [[field.inverse(pivots[i]) if i == j else zero for j in span] for i in span]
    floor, kernel, right = [zero] * rank, [s * u for u in unknowns(field)], 1
    while True:
        order = 2 * right + 1 if jet.order is None else min(2 * right + 1, jet.order)
        on_floor = SeriesSubstitution(field, floor + kernel, order, budget)
        images = [p.subs({SMALL: 1}) for p in floor + kernel]
        residual = [on_floor(p) for p in gradient]
        if (
            jet.is_exact
            and not any(residual)
            and not any(composed(p, field, images) for p in gradient)
        ):
            yield Jet(field, composed(jet.polynomial, field, images)), images
            return
        yield Jet(field, on_floor(jet.polynomial).subs({SMALL: 1}), order), images
        if order == jet.order:
            return
        if right > 1:  # the Hessian's inverse is needed through degree right - 1
            curvature = [[truncated(on_floor(p), field, right - 1) for p in r] for r in hessian]
            unit = _product(curvature, inverse, field, right - 1, budget)
            correction = [[2 * int(i == j) - unit[i][j] for j in span] for i in span]
            inverse = _product(inverse, correction, field, right - 1, budget)
        right *= 2
        step = _product(inverse, [[p] for p in residual], field, right, budget)
        floor = [y - change for y, [change] in zip(floor, step)]
