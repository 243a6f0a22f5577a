"""Exact facts about homogeneous polynomials: the paper's tensors A, N, Q and q, as terms."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from math import factorial, prod
from typing import TypeAlias

from flint import fmpq, fmpq_mat, fmpq_poly

from symopt.algebra.quadratics import half_hessian
from symopt.algebra.real_roots import RealRoot, isolate
from symopt.budget import Budget
from symopt.checker.polynomials import Terms, add, compose, constant, derivative, evaluate, variable

Vector: TypeAlias = list[fmpq]

# An irrational bound is rounded outwards to this many significant bits.
BOUND_BITS = 64


def homogeneous_part(terms: Terms, k: int) -> Terms:
    return {m: c for m, c in terms.items() if len(m) == k}


@dataclass(frozen=True)
class TaylorExpansion:
    """f(point + y) = value + qy + Qy² + Ny³ + Ay⁴: equation (2), at any point."""

    point: Vector
    value: fmpq
    linear: Terms
    quadratic: Terms
    cubic: Terms
    leading: Terms

    @classmethod
    def about(cls, terms: Terms, point: Sequence[fmpq]) -> "TaylorExpansion":
        shifted = compose(terms, [add(variable(i), constant(x)) for i, x in enumerate(point)])
        forms = [homogeneous_part(shifted, k) for k in range(1, 5)]
        return cls(list(point), shifted.get((), fmpq(0)), *forms)

    @property
    def count(self) -> int:
        return len(self.point)

    @property
    def gradient(self) -> Vector:
        return [self.linear.get((i,), fmpq(0)) for i in range(self.count)]

    def along(self, y: Sequence[fmpq]) -> fmpq_poly:
        """The fundamental polynomial φ(t) = f(point + ty) - f(point)."""
        forms = (self.linear, self.quadratic, self.cubic, self.leading)
        return fmpq_poly([0, *(evaluate(form, y) for form in forms)])


def dehomogenized(form: Terms, index: int = 1) -> fmpq_poly:
    """A form in two variables, with t for the variable `index` and 1 for the other."""
    by_power = {m.count(index): c for m, c in form.items()}
    return fmpq_poly([by_power.get(k, 0) for k in range(max(by_power, default=0) + 1)])


def diagonalize(quadratic: Terms, count: int) -> list[tuple[fmpq, Vector]]:
    """Pairs (Qy², y) for a rational Q-orthogonal basis, by Lagrange's completion of squares.

    By Sylvester's law the values have the signs of the eigenvalues, and the vectors with the
    value 0 span the kernel. The eigenvectors themselves are seldom rational.
    """
    matrix = half_hessian(quadratic, count)

    def inner(u: fmpq_mat, v: fmpq_mat) -> fmpq:
        return (u.transpose() * (matrix * v))[0, 0]

    rest = [fmpq_mat(count, 1, [int(i == j) for j in range(count)]) for i in range(count)]
    basis = []
    while rest:
        y = rest.pop(0)
        if not inner(y, y) and (z := next((z for z in rest if inner(y, z)), None)) is not None:
            y = y + z if inner(y + z, y + z) else y - z
        if value := inner(y, y):
            rest = [z - y * (inner(y, z) / value) for z in rest]
        basis.append((value, list(y.entries())))
    return basis


def large_value_on_span(cubic: Terms, basis: Sequence[Vector]) -> Vector | None:
    """A vector of the span at which the cubic is far from 0; None if it vanishes on all of it."""
    if not basis:
        return None
    rows = list(zip(*basis))
    restricted = compose(cubic, [{(k,): c for k, c in enumerate(row) if c} for row in rows])
    if not restricted:
        return None
    # A nonzero cubic in the variables of one term cannot vanish on a grid of side four.
    support = sorted(set(max(restricted, key=lambda m: abs(restricted[m]))))
    face = {m: c for m, c in restricted.items() if set(m) <= set(support)}
    sides = [
        (fmpq(1), fmpq(-1), fmpq(1, 2), fmpq(0)) if k in support else (fmpq(0),)
        for k in range(len(basis))
    ]
    weights = max(product(*sides), key=lambda w: abs(evaluate(face, w)))
    return [sum((w * c for w, c in zip(weights, row)), fmpq(0)) for row in rows]


def enclosure(root: RealRoot, bits: int = BOUND_BITS) -> RealRoot:
    """The root in an interval that is narrow beside the root itself."""
    absolute = bits
    while root.high - root.low > abs(root.midpoint) / 2**bits:
        root, absolute = root.refine(absolute), absolute + bits
    return root


def spectrum_bounds(quadratic: Terms, count: int, budget: Budget) -> tuple[fmpq, fmpq]:
    """Rationals below [Q] and above the largest eigenvalue; exact for rational eigenvalues."""
    eigenvalues = isolate(half_hessian(quadratic, count).charpoly(), budget)
    return enclosure(eigenvalues[0]).low, enclosure(eigenvalues[-1]).high


def spectral_norm_bound(quadratic: Terms, count: int, budget: Budget) -> fmpq:
    low, high = spectrum_bounds(quadratic, count, budget)
    return max(-low, high)


def cubic_norm_squared_bound(cubic: Terms, count: int, budget: Budget) -> fmpq:
    """A rational above ‖z‖², and so above ‖N‖² in the 2-norm (Proposition 15)."""
    # The derivative of Ny³ in y_i is three times the quadratic form of the slice N_i.
    slices = (derivative(cubic, i) for i in range(count))
    return sum((spectral_norm_bound(part, count, budget) ** 2 for part in slices), fmpq(0)) / 9


def frobenius_norm_squared(form: Terms) -> fmpq:
    """The sum of the squares of the symmetric tensor's entries: at least its norm, squared."""
    shares = (
        c * c * prod(map(factorial, Counter(m).values())) / factorial(len(m))
        for m, c in form.items()
    )
    return sum(shares, fmpq(0))


def coefficient_sum(form: Terms) -> fmpq:
    """A bound on the form over the unit cube, and so on its norm in either sense."""
    return sum(map(abs, form.values()), fmpq(0))


def square_root_above(value: fmpq) -> fmpq:
    """A rational just above √value, and equal to it if that is rational."""
    scaled = value.p * value.q * 4**BOUND_BITS
    root = scaled.isqrt()
    return fmpq(root + int(root * root < scaled), value.q * 2**BOUND_BITS)
