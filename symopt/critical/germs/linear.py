"""Linear changes of coordinates over a number field."""

from collections.abc import Sequence
from itertools import combinations

from flint import fmpq_mpoly

from symopt.algebra.fields import FIRST_UNKNOWN, Field
from symopt.algebra.rings import Exponents
from symopt.budget import Budget
from symopt.critical.germs.jets import Jet, coefficients_of, composed, field_of, unknowns

Vector = list[fmpq_mpoly]


def _plus(field: Field, u: Vector, factor: fmpq_mpoly, v: Vector) -> Vector:
    return [field.reduced(a + factor * b) if b else a for a, b in zip(u, v)]


def axes(jet: Jet) -> list[Vector]:
    span = range(jet.count)
    return [[jet.field.ring.constant(int(i == j)) for j in span] for i in span]


def adapted_basis(jet: Jet, budget: Budget) -> tuple[list[Vector], list[Vector]]:
    """A basis: the directions along which the terms beyond degree two change, and the rest.

    The derivatives along the former are in echelon form. Without a Hessian that is from the
    lowest terms up, which uncovers weighted leading forms. With one it is from the highest down,
    and derivatives of low degree come first: solving those is likeliest to give polynomials.
    """
    field, p = jet.field, jet.part(3)
    leading = max if jet.multiplicity == 2 else min
    pivots: dict[Exponents, tuple[fmpq_mpoly, fmpq_mpoly, Vector]] = {}
    idle = []
    for i, vector in enumerate(axes(jet)):
        slope = p.derivative(FIRST_UNKNOWN + i)
        while slope:
            budget.check()
            table = coefficients_of(slope, field)
            m = leading(table, key=lambda m: (sum(m), m))
            if m not in pivots:
                pivots[m] = field.inverse(table[m]), slope, vector
                break
            inverse, other, direction = pivots[m]
            factor = field.reduced(-table[m] * inverse)
            slope = field.reduced(slope + factor * other)
            vector = _plus(field, vector, factor, direction)
        else:
            idle.append(vector)
    return [pivots[m][2] for m in sorted(pivots, key=sum)], idle


def on_span(jet: Jet, vectors: Sequence[Vector]) -> tuple[Jet, list[fmpq_mpoly]]:
    """The jet in coordinates along `vectors`, and the old unknowns in terms of these."""
    field = field_of(jet.field.root, len(vectors))
    zero = field.ring.constant(0)
    images = [zero] * jet.count
    for vector, x in zip(vectors, unknowns(field)):
        numbers = [composed(c, field, [zero] * jet.count) if c else zero for c in vector]
        images = [image + c * x for image, c in zip(images, numbers)]
    return jet.pulled_back(field, images), images


def to_squares(
    field: Field, gram: Sequence[Vector], basis: Sequence[Vector], budget: Budget
) -> dict[int, tuple[int, Vector]]:
    """Lagrange's reduction of the form whose matrix in `basis` is `gram`.

    For each place in the basis, the form's sign and the new vector; in the order of the pivots,
    with the zeros last. If the form is semidefinite, each vector is changed only by earlier ones.
    """
    matrix, vectors = [list(row) for row in gram], list(basis)

    def shear(i: int, factor: fmpq_mpoly, j: int) -> None:
        budget.check()
        vectors[i] = _plus(field, vectors[i], factor, vectors[j])
        matrix[i] = _plus(field, matrix[i], factor, matrix[j])
        for row in matrix:
            row[i] = field.reduced(row[i] + factor * row[j])

    left, pivots = list(range(len(basis))), list[int]()
    while True:
        pivot = next((i for i in left if matrix[i][i]), None)
        if pivot is None:
            pair = next(((i, j) for i, j in combinations(left, 2) if matrix[i][j]), None)
            if pair is None:
                return {i: (field.sign(matrix[i][i]), vectors[i]) for i in pivots + left}
            pivot = pair[0]
            shear(pivot, field.ring.constant(1), pair[1])
        left.remove(pivot)
        pivots.append(pivot)
        inverse = field.inverse(matrix[pivot][pivot])
        for i in left:
            if matrix[i][pivot]:
                shear(i, field.reduced(-matrix[i][pivot] * inverse), pivot)


def diagonalised(jet: Jet, basis: Sequence[Vector], budget: Budget) -> list[tuple[int, Vector]]:
    """The basis made orthogonal for the Hessian, with the Hessian's sign on each vector."""
    form, span = on_span(Jet(jet.field, jet.part(2, 2)), basis)[0].polynomial, range(len(basis))
    slopes = [form.derivative(FIRST_UNKNOWN + i) for i in span]
    gram = [[p.derivative(FIRST_UNKNOWN + j) for j in span] for p in slopes]
    squares = to_squares(jet.field, gram, basis, budget)
    return [squares[i] for i in span]
