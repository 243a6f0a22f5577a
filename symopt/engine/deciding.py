"""Proving an inequality, or finding where it fails."""

import contextlib
from dataclasses import replace

import numpy as np
from flint import fmpq

from symopt.algebra.objectives import Objective, squared_norm
from symopt.algebra.points import AlgebraicPoint
from symopt.budget import OutOfTime
from symopt.checker.polynomials import add, constant, scale, variable
from symopt.checker.systems import negation
from symopt.compiler import Problem
from symopt.engine.branching import Branching
from symopt.engine.counterexamples import along_curve, among_candidates, simplified
from symopt.engine.divisors import reduce_to_task
from symopt.engine.escapes import limit_of, look_for_curve
from symopt.engine.exact_points import algebraic_point_near
from symopt.engine.loop import Run
from symopt.engine.refuting import Refuter, by_visible_squares, refute_trivially
from symopt.engine.solving import OUT_OF_METHODS, OUT_OF_TIME
from symopt.engine.tasks import Context, Task
from symopt.results import Evidence, Verdict, judge_claim
from symopt.sos import Proof, is_form

_RELAXED_ENTRIES = 20_000  # beyond which a relaxation is too dear as a mere source of points
_WITNESS_BITS = 100


def on_sphere(task: Task) -> Task:
    return task.assuming((add(squared_norm(task.free), constant(-1)), "="))


class _Hunt:
    """The search for a counterexample. It minimizes the claim's two sides' difference."""

    def __init__(self, task: Task, relation: str, context: Context) -> None:
        self._context, objective = context, task.objective
        self._failing = task.system.assuming(negation(objective.numerator, relation))
        # Among forms only the direction matters, and a search would end at 0 or at infinity.
        polynomials = [objective.numerator, *(p for p, _ in task.system.conditions)]
        self._forms = task.free > 0 and all(is_form(p, task.free) for p in polynomials)
        task = replace(on_sphere(task) if self._forms else task, squares=())
        sides = [objective.numerator, scale(objective.numerator, -1)][: 2 if relation == "=" else 1]
        self.runs = [
            Run(replace(task, objective=Objective(p, objective.denominator)), context)
            for p in sides
        ]

    def counterexample(self, *, thorough: bool) -> AlgebraicPoint | None:
        context, failing = self._context, self._failing
        for run in self.runs:
            if point := among_candidates(
                failing, run.candidates, context.budget, rescale=self._forms
            ):
                return point
            escape = look_for_curve(run.candidates, context, thorough=thorough)
            falls = escape is not None and (escape.limit is None or limit_of(escape) < 0)
            if escape and falls and (point := along_curve(failing, escape, context.budget)):
                return point
        return None


def _over_the_reals(task: Task, relation: str, context: Context) -> Proof | AlgebraicPoint | None:
    goal, budget = negation(task.objective.numerator, relation), context.budget
    system = task.system.assuming(goal)
    visible = None if relation == "=" else by_visible_squares(task, 0, goal, budget)
    if proof := visible or refute_trivially(system, task.free, budget):
        return proof
    for guess in (0, 1):
        if point := simplified(system, [fmpq(guess)] * system.count):
            return point
    hunt = _Hunt(task, relation, context)
    refuter = Refuter(system, task.free, context, "of the claim")
    for run in hunt.runs:
        run.candidates.search(first=True)
    if point := hunt.counterexample(thorough=False):
        return point
    first = True
    while refuter.orders:
        order = refuter.orders[0]
        zeros = [m for m in hunt.runs[0].candidates.ties if abs(m.value) <= m.error]
        if proof := refuter.attempt(order.entries(), zeros):
            return proof
        changed = False
        for run in hunt.runs:
            changed |= run.candidates.search()
            if order.entries() <= _RELAXED_ENTRIES and order.degree >= order.degree_of(
                run.task.objective.above(1)
            ):
                changed |= run.relax(order)[0]
        if (first or changed) and (point := hunt.counterexample(thorough=first)):
            return point
        first = False
    return hunt.counterexample(thorough=True) if first else None


def _over_the_integers(
    task: Task, relation: str, context: Context
) -> Proof | AlgebraicPoint | None:
    failing = task.system.assuming(negation(task.objective.numerator, relation))
    # Branching never ends on a claim that is tight at infinitely many integer points.
    if proof := refute_trivially(failing, task.free, context.budget):
        return proof
    refuter = Refuter(failing, task.free, context, "over the reals")
    del refuter.orders[2:]
    if proof := refuter.attempt(_RELAXED_ENTRIES // 10):
        return proof
    method = Branching(
        Task(failing, Objective({}, constant(1)), task.free), context, any_point=True
    )
    method.solve()
    found = method.findings
    if found.witness is None:
        return found.refutation if found.kind == "infeasible" else None
    point = found.witness.point
    if found.witness.rule["rule"] == "point":
        return AlgebraicPoint.from_rationals(point)
    whole = [add(variable(i), constant(-point[i].round())) for i in failing.integers]
    return algebraic_point_near(failing, point, whole, context.budget, bits=_WITNESS_BITS)


def decide(problem: Problem, context: Context) -> Verdict:
    """Prove the problem's claim, or find an exact counterexample."""
    statement, evidence = problem.statement, Evidence("undecided", obstacle=OUT_OF_TIME)
    with contextlib.suppress(OutOfTime), np.errstate(all="ignore"):
        reduction = reduce_to_task(statement, problem.visible_squares, context)
        method = _over_the_integers if statement.integers else _over_the_reals
        found = method(reduction.task, statement.task.removeprefix("prove "), context)
        if isinstance(found, AlgebraicPoint):
            point = found.as_exprs()[: len(problem.variables)]
            evidence = Evidence("fails", witness=found.rule(), points=(point,))
        elif found is not None:
            evidence = Evidence("holds", reduction.signs, found)
        else:
            evidence = replace(evidence, obstacle=OUT_OF_METHODS)
    return judge_claim(problem, replace(evidence, trace=context.trace), context.budget)
