"""The line of multipliers in exact arithmetic: the eigenvalues, the roots of φ = Δ², and 0."""

from dataclasses import dataclass

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_poly

from symopt.algebra.real_roots import RealRoot, isolate_all
from symopt.budget import Budget, working_precision
from symopt.checker.polynomials import sign
from symopt.trust_region.martinez.enclosures import BallData, rounded, solve_flops
from symopt.trust_region.martinez.multipliers import Signs, StationarySet
from symopt.trust_region.martinez.pencils import Pencil
from symopt.trust_region.subproblems import ExactData

_CLOSENESS = 100  # bits by which a stand-in for μ is closer to it than any other mark


@dataclass(frozen=True)
class Mark:
    """A point of the line, with the sign of φ - Δ² there, and a distance free of other marks."""

    root: RealRoot
    signs: Signs
    excess: int
    clearance: fmpq

    def is_multiplier(self, on_sphere: bool) -> bool:
        if not on_sphere and self.signs.multiplier <= 0:
            return not self.signs.multiplier and self.excess <= 0
        # At an eigenvalue, its eigenvectors make up the missing length.
        return self.excess <= 0 if self.signs.zero else not self.excess


def _order(p: fmpq_poly, root: RealRoot) -> int:
    """The multiplicity of a root, whose interval holds no other root of `p`."""
    order = 0
    while p.degree() >= root.degree and p.gcd(root.polynomial).degree() > 0:
        p, order = p // root.polynomial, order + 1
    return order


def marks_of(pencil: Pencil, radius: fmpq | None, budget: Budget) -> list[Mark]:
    """In increasing order. Without a radius, the roots of φ = Δ² are not sought."""
    excess = fmpq_poly([1]) if radius is None else pencil.excess(radius)
    roots = isolate_all([pencil.determinant, excess, fmpq_poly([0, 1])], budget)
    factors = {root.coefficients: root for root in roots}
    orders = {
        key: [_order(p, root) for p in (pencil.determinant, pencil.poles, excess)]
        for key, root in factors.items()
    }
    marks, positive = [], 0
    for k, root in enumerate(roots):
        budget.check()
        zero, is_pole, crossing = orders[root.coefficients]
        slope = None if is_pole else _slope(pencil, excess, root, crossing)
        negative = pencil.determinant.degree() - zero - positive
        gaps = [root.low - left.high for left in roots[max(k - 1, 0) : k]]
        gaps += [right.low - root.high for right in roots[k + 1 : k + 2]]
        marks.append(
            Mark(
                root,
                Signs(negative, zero, positive, sign(root.midpoint), slope),
                1 if is_pole else 0 if crossing else sign(excess(root.low)),
                min(gaps, default=fmpq(1)),
            )
        )
        positive += zero
    return marks


def _slope(pencil: Pencil, excess: fmpq_poly, root: RealRoot, crossing: int) -> int:
    if crossing > 1:
        return 0
    if crossing:
        return sign(excess.derivative()(root.low) if root.is_rational else excess(root.high))
    top, poles = pencil.numerator, pencil.poles
    derivative = top.derivative() * poles - 2 * top * poles.derivative()
    return root.sign_of(derivative) * root.sign_of(poles)


def locate(data: ExactData, mark: Mark, budget: Budget) -> StationarySet:
    """The points of a multiplier, to full double precision however near the other marks lie."""
    size = data.hessian.nrows()
    bits = _CLOSENESS + int(mark.clearance.q.bit_length() - mark.clearance.p.bit_length())
    # Beside an eigenvalue, the solution tends to the centre, and offset·H⁻¹ to VV'.
    offset = fmpq(2) ** -bits if mark.signs.zero else fmpq(0)
    stand_in = mark.root.refine(bits + (_CLOSENESS if offset else 0)).midpoint + offset
    shifted = data.hessian + stand_in * data.metric
    precision = 4 * _CLOSENESS
    while True:
        budget.before_call(solve_flops(size, precision))
        with working_precision(precision):
            balls, matrix = BallData.of(data), arb_mat(shifted)
            centre = matrix.solve(-balls.gradient, nonstop=True)
            if _is_sharp(centre):
                if not mark.signs.zero or not mark.excess:
                    return balls.location(arb(stand_in - offset), centre)
                identity = arb_mat(size, size, 1)
                projector = matrix.solve(identity, nonstop=True) * arb(offset)
                if _is_sharp(projector):
                    return _sphere(balls, arb(stand_in - offset), centre, projector, mark)
        precision *= 2


def _is_sharp(matrix: arb_mat) -> bool:
    entries = matrix.entries()
    if not all(entry.is_finite() for entry in entries):
        return False
    allowed = max(abs(entry.mid()) for entry in entries) / 2 ** (2 * _CLOSENESS)
    return all(entry.rad() <= allowed for entry in entries)


def _sphere(
    balls: BallData, multiplier: arb, centre: arb_mat, projector: arb_mat, mark: Mark
) -> StationarySet:
    """Pivoted Cholesky factors VV' into a basis of the eigenspace, orthonormal in the metric."""
    size, axes = centre.nrows(), []
    length = abs(balls.slack(centre).mid()).sqrt()
    for _ in range(mark.signs.zero):
        diagonal = [projector[i, i].mid() for i in range(size)]
        pivot = diagonal.index(max(diagonal))
        column = arb_mat([[projector[i, pivot]] for i in range(size)])
        column = (column / projector[pivot, pivot].sqrt()).mid()
        projector -= column * column.transpose()
        axes.append(column * length)
    value = float(balls.value(centre + axes[0]))
    directions = np.column_stack([rounded(axis) for axis in axes])
    return StationarySet(float(multiplier), value, rounded(centre), directions)
