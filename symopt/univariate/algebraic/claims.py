"""Deciding a claim about rational functions of one variable."""

import contextlib
from dataclasses import replace

from symopt.budget import Budget, OutOfTime
from symopt.checker.statement import Statement
from symopt.checker.systems import negation
from symopt.compiler import Problem
from symopt.engine.solving import OUT_OF_TIME
from symopt.engine.tasks import Context
from symopt.results import Evidence, Verdict, judge_claim
from symopt.univariate.algebraic.cases import refute
from symopt.univariate.algebraic.conditions import Condition, SignTable, dense, sparse, witness_at
from symopt.univariate.algebraic.denominators import clear_denominators, statement_of
from symopt.univariate.algebraic.identities import Attempt


def _evidence(statement: Statement, budget: Budget) -> Evidence:
    task = clear_denominators(statement, budget)
    opposite, relation = negation(sparse(task.numerator), statement.task.removeprefix("prove "))
    failing = [*task.conditions, Condition(dense(opposite), relation)]
    # The common case needs no factoring, and no roots beyond the interval.
    if identity := Attempt(failing, len(task.conditions), budget).on_hull():
        return Evidence("holds", task.signs, identity.rule(budget))
    point = SignTable(failing, budget).simplest_solution()
    if point is None:
        return Evidence("holds", task.signs, refute(failing, budget))
    return Evidence("fails", witness=witness_at(point), points=((point.as_expr(),),))


def decide_polynomial(problem: Problem, context: Context) -> Verdict:
    """Prove a claim in one real variable, or give a counterexample, rational if there is one.

    >>> from symopt.compiler import build_claim
    >>> decide_polynomial(build_claim("(x^2 - 2)^2 > 0"), Context(Budget.start())).counterexample
    {x: sqrt(2)}
    """
    evidence = Evidence("undecided", obstacle=OUT_OF_TIME)
    with contextlib.suppress(OutOfTime):
        evidence = _evidence(statement_of(problem), context.budget)
        context.record("roots", "the signs of the claim and the hypotheses, decided exactly")
    return judge_claim(problem, replace(evidence, trace=context.trace), context.budget)
