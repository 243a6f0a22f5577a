"""Between a `Problem` and the matrices of a trust-region subproblem."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq, fmpq_mat

from symopt.algebra.dyadics import magnitude
from symopt.algebra.quadratics import half_hessian, linear_part
from symopt.budget import Budget
from symopt.checker.polynomials import Rational, Terms, add, constant, degree, evaluate, scale
from symopt.checker.statement import Constraint, Quotient, Statement
from symopt.compiler import Problem, dense_tensor
from symopt.engine import Task

_MAX_CONDITION = 1e12  # of the metric, beyond which floats cannot start the search


def quadratic(matrix: fmpq_mat, linear: fmpq_mat, offset: Rational) -> Terms:
    """``s'As + b's + c``, for a symmetric A and a column b."""
    rows = matrix.tolist()
    terms: Terms = {
        (j, i): rows[i][j] * (1 + (i != j)) for i in range(len(rows)) for j in range(i + 1)
    }
    terms |= {(i,): c for i, c in enumerate(linear.entries())}
    return add({m: c for m, c in terms.items() if c}, constant(offset))


def as_problem(
    hessian: fmpq_mat, gradient: fmpq_mat, constraints: Sequence[tuple[Terms, str]]
) -> Problem:
    names = tuple(f"s{i + 1}" for i in range(gradient.nrows()))
    conditions = tuple(Constraint(Quotient(p), relation) for p, relation in constraints)
    objective = Quotient(quadratic(hessian / 2, gradient, fmpq(0)))
    return Problem.from_statement(Statement("minimize", names, objective, conditions))


@dataclass(frozen=True)
class OnEllipsoid:
    """With x = centre + s, minimize ``g's + s'Gs/2`` under ``s'Ms <= size``, or ``=``.

    The task's one condition is `weight` times ``size - s'Ms``.
    """

    hessian: fmpq_mat
    gradient: fmpq_mat
    metric: fmpq_mat
    size: Rational
    centre: fmpq_mat
    on_sphere: bool
    weight: Rational

    @classmethod
    def recognize(cls, task: Task, budget: Budget) -> "OnEllipsoid | None":
        system, f, count = task.system, task.objective.numerator, task.system.count
        if len(system.conditions) != 1 or system.integers or not task.objective.is_polynomial:
            return None
        ((p, relation),) = system.conditions
        if relation == ">" or degree(p) != 2 or degree(f) not in (1, 2):
            return None
        weight = magnitude({m: c for m, c in p.items() if len(m) == 2})
        weight *= -1 if relation == "=" and p.get((0, 0), 0) > 0 else 1
        inside = scale(p, 1 / weight)
        budget.before_call(10.0 * count**3)
        values = np.linalg.eigvalsh(
            -dense_tensor({m: c for m, c in inside.items() if len(m) == 2}, count, 2)
        )
        if not values[0] * _MAX_CONDITION > values[-1] > 0:
            return None
        metric, hessian = -half_hessian(inside, count), 2 * half_hessian(f, count)
        budget.before_call(2e3 * count**3)
        centre = metric.solve(linear_part(inside, count)) / 2
        size = evaluate(inside, centre.entries())
        gradient = linear_part(f, count) + hessian * centre
        if size <= 0:
            return None
        return cls(hessian, gradient, metric, size, centre, relation == "=", weight)
