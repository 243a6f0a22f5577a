"""The polynomials of the pencil G + μM, in exact arithmetic."""

from dataclasses import dataclass
from itertools import pairwise

from flint import fmpq, fmpq_mat, fmpq_poly

from symopt.budget import Budget
from symopt.errors import InputError
from symopt.trust_region.subproblems import INDEFINITE_METRIC, ExactData


def _elimination_flops(matrix: fmpq_mat) -> float:
    """One elimination for each word of the determinant; the factor is empirical."""
    n = matrix.nrows()
    bits = max(entry.bit_length() for entry in matrix.numer_denom()[0].entries())
    return float(n**4 * (bits + n.bit_length()) / 4)


def _is_identity(matrix: fmpq_mat) -> bool:
    return all(e == (i == j) for i, row in enumerate(matrix.tolist()) for j, e in enumerate(row))


def _characteristic(matrix: fmpq_mat, budget: Budget) -> fmpq_poly:
    budget.before_call(_elimination_flops(matrix))
    return (-matrix).charpoly()


def _determinant(hessian: fmpq_mat, metric: fmpq_mat, budget: Budget) -> fmpq_poly:
    """det(G + μM), by Newton's forward differences: M⁻¹G has far longer entries."""
    if _is_identity(metric):
        return _characteristic(hessian, budget)
    flops, differences = _elimination_flops(hessian + metric), []
    for k in range(hessian.nrows() + 1):
        budget.before_call(flops)
        differences.append((hessian + k * metric).det())
    total, binomial = fmpq_poly(), fmpq_poly([1])
    for k in range(len(differences)):
        total += differences[0] * binomial
        binomial *= fmpq_poly([-k, 1]) / (k + 1)
        differences = [b - a for a, b in pairwise(differences)]
    return total


@dataclass(frozen=True)
class Pencil:
    """``φ = numerator / poles**2`` in lowest terms, and det(G + μM), whose roots are the -λᵢ."""

    determinant: fmpq_poly
    numerator: fmpq_poly
    poles: fmpq_poly

    @classmethod
    def of(cls, data: ExactData, budget: Budget) -> "Pencil":
        # The roots of det(M + μI) are real, so they are negative if the coefficients are positive.
        if not all(c > 0 for c in _characteristic(data.metric, budget).coeffs()):
            raise InputError(INDEFINITE_METRIC)
        determinant = _determinant(data.hessian, data.metric, budget)
        # φ = -ψ' for ψ = g'(G + μM)⁻¹g, which the lemma on rank-one updates gives.
        # Whole numbers in g keep the entries of the update short.
        whole, scale = data.gradient.numer_denom()
        unit = data.hessian.numer_denom()[1]
        update = fmpq_mat(whole * whole.transpose()) / unit
        updated = _determinant(data.hessian + update, data.metric, budget)
        top = (updated - determinant) * fmpq(unit, scale**2)
        common = top.gcd(determinant)
        top, poles = top // common, determinant // common
        return cls(determinant, top * poles.derivative() - top.derivative() * poles, poles)

    def excess(self, radius: fmpq) -> fmpq_poly:
        """A polynomial with the sign of φ - Δ², and positive at the poles."""
        return self.numerator - radius**2 * self.poles**2
