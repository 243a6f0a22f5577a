"""Systems of conditions on one variable, and the table of their signs along the line."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from symopt.algebra.real_roots import RealRoot, isolate_all, samples_around
from symopt.budget import Budget
from symopt.checker.polynomials import Terms, degree, sign
from symopt.checker.statement import ALLOWED_SIGNS
from symopt.engine import Task


def dense(p: Terms) -> fmpq_poly:
    return fmpq_poly([p.get((0,) * k, 0) for k in range(degree(p) + 1)])


def sparse(p: fmpq_poly, variable: int = 0) -> Terms:
    return {(variable,) * k: c for k, c in enumerate(p.coeffs()) if c}


class Condition(NamedTuple):
    """``polynomial relation 0``."""

    polynomial: fmpq_poly
    relation: str

    def allows(self, side: int) -> bool:
        return side in ALLOWED_SIGNS[self.relation]


class DenseTask(NamedTuple):
    """Minimize ``numerator / denominator`` under the `conditions`."""

    conditions: list[Condition]
    numerator: fmpq_poly
    denominator: fmpq_poly

    @classmethod
    def of(cls, task: Task) -> "DenseTask":
        conditions = [Condition(dense(p), relation) for p, relation in task.system.conditions]
        return cls(conditions, dense(task.objective.numerator), dense(task.objective.denominator))


class SignTable:
    """The line, cut at the roots of the conditions and of `others`.

    Piece 2k is the open gap about ``samples[k]``, and piece 2k + 1 is the point ``roots[k]``.
    ``holds[i][piece]`` says whether condition i is true there, and `feasible` lists the pieces
    on which all are.
    """

    def __init__(
        self, conditions: Sequence[Condition], budget: Budget, others: Iterable[fmpq_poly] = ()
    ) -> None:
        self._budget = budget
        self.roots = isolate_all([*(c.polynomial for c in conditions), *others], budget)
        self.samples = samples_around(self.roots)
        self.holds = [[c.allows(s) for s in self.signs(c.polynomial)] for c in conditions]
        pieces = range(2 * len(self.roots) + 1)
        self.feasible = [k for k in pieces if all(row[k] for row in self.holds)]

    def signs(self, p: fmpq_poly) -> list[int]:
        """The sign on each piece, of a polynomial whose real roots are all in the table."""
        self._budget.check()
        minimal = {root.coefficients: root.polynomial for root in self.roots}
        vanishes = {key: not p % m for key, m in minimal.items()}
        signs = [sign(p(self.samples[0]))]
        for root, sample in zip(self.roots, self.samples[1:]):
            signs += [0, sign(p(sample))] if vanishes[root.coefficients] else signs[-1:] * 2
        return signs

    def point_of(self, piece: int) -> RealRoot:
        k = piece // 2
        return self.roots[k] if piece % 2 else RealRoot.from_rational(self.samples[k])

    def simplest_solution(self) -> RealRoot | None:
        """A feasible point, which is rational if any is."""
        return min(map(self.point_of, self.feasible), key=complexity, default=None)


def complexity(point: RealRoot) -> tuple[int, int, int, fmpq]:
    """Orders algebraic numbers from the easiest to read."""
    return point.degree, point.coefficients[-1], abs(point.coefficients[0]), -point.low
