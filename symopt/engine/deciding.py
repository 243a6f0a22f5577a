"""Proving an inequality, or finding where it fails."""

import contextlib
from dataclasses import replace

from flint import fmpq

from symopt.algebra.dyadics import simplest_between
from symopt.algebra.objectives import Objective, squared_norm
from symopt.budget import Budget, OutOfTime
from symopt.checker.notation import Rejected
from symopt.checker.polynomials import Rational, Terms, add, constant, multiply
from symopt.checker.refutations import System, refute
from symopt.checker.systems import feasible_system, negation
from symopt.checker.witnesses import Point
from symopt.compiler import Problem, to_sympy
from symopt.engine.candidates import Candidates
from symopt.engine.feasibility import point_rule, satisfies
from symopt.engine.ladder import shapes
from symopt.engine.tasks import Context, Task
from symopt.results import Evidence, Verdict, judge_claim
from symopt.sos import Shape, find_refutation

_SHARES = (fmpq(999, 1000), fmpq(9, 10), fmpq(1, 2), fmpq(1, 10), fmpq(1, 1000))


def _on_sphere(form: Terms, count: int, budget: Budget) -> Candidates:
    sphere = add(squared_norm(count), constant(-1))
    task = Task(System(count, ((sphere, "="),)), Objective(form, constant(1)), count)
    candidates = Candidates(task, Context(budget))
    candidates.search(first=True)
    return candidates


def form_lower_bound(form: Terms, count: int, budget: Budget) -> Rational | None:
    """A positive d, accepted by the checker, with ``form >= d * |x|**4``."""
    best = _on_sphere(form, count, budget).best
    square = squared_norm(count)
    shape = Shape(4, (tuple(range(count)),), count)
    if best is None or best.value <= best.error or not shape.fits(budget):
        return None
    for share in _SHARES:
        bound = simplest_between(best.value * share * _SHARES[0], best.value * share)
        system = System(count, (negation(add(form, multiply(square, square), -bound), ">="),))
        if proof := find_refutation(system, shape, budget):
            with contextlib.suppress(Rejected):
                refute(system, proof)
                return bound
    return None


def decide(problem: Problem, budget: Budget) -> Verdict:
    statement = problem.statement
    feasible, form = feasible_system(statement, []), statement.objective.numerator
    system = feasible.assuming(negation(form, statement.task.removeprefix("prove ")))
    evidence = Evidence("undecided", obstacle="no proof and no counterexample was found")
    with contextlib.suppress(OutOfTime):
        for m in _on_sphere(form, system.count, budget).wells:
            size = max(map(abs, m.point))
            for error in (fmpq(1, 10**k) for k in (1, 3, 9, 27)):
                point = [simplest_between(c / size - error, c / size + error) for c in m.point]
                if satisfies(system, Point(point)):
                    found = Evidence("fails", witness=point_rule(point))
                    return judge_claim(
                        problem, replace(found, points=(tuple(map(to_sympy, point)),))
                    )
        for shape in shapes(feasible, form, system.count, budget)[:1]:
            if proof := find_refutation(system, shape, budget):
                evidence = Evidence("holds", refutation=proof)
    return judge_claim(problem, evidence)
