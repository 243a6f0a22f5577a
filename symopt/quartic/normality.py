"""Whether a quartic is normal: whether its leading form Ay⁴ is positive for all y ≠ 0."""

from typing import Any

import sympy as sp
from flint import fmpq

from symopt.algebra.real_roots import isolate, sample_points
from symopt.budget import DEFAULT_TIME_LIMIT, Budget, OutOfTime
from symopt.checker.polynomials import Terms, degree, evaluate
from symopt.compiler import Polynomial, build_claim, start_budget
from symopt.compiler.arrays import quiet_floats
from symopt.engine import Context
from symopt.quartic.entrance import Quartic, not_normal, read_polynomial
from symopt.quartic.forms import Vector, dehomogenized, homogeneous_part
from symopt.results import Verdict
from symopt.solving import GENERAL, decide

_NOT_POSITIVE = "the terms of degree 4 are not positive in the direction of the counterexample"


@quiet_floats
def is_normal(
    f: Any, *, variables: Any = None, time_limit: float | None = DEFAULT_TIME_LIMIT
) -> Verdict:
    """Decide whether `f` has degree 4 and a positive definite leading form.

    In one or two variables the answer is always found, by isolating real roots. Beyond, True
    needs a checked sum of squares, and None says that neither that nor a counterexample was
    found. A counterexample is an exact nonzero direction y with Ay⁴ <= 0.

    Parameters
    ----------
    f
        A polynomial with rational coefficients, in SymPy or as text.
    variables, time_limit
        As for `symopt.minimize`.

    Returns
    -------
    Verdict
        Truthy only if `f` is proved normal.

    References
    ----------
    .. [1] Qi, Wan and Yang, "Global minimization of normal quartic polynomials based on global
       descent directions" (2004).

    Examples
    --------
    >>> is_normal("x^4 - x^2*y^2 + y^4 - 7x^3").holds
    True
    >>> is_normal("(x^2 - 2y^2)^2 + x").counterexample
    {x: -sqrt(2), y: 1}
    """
    budget = start_budget(time_limit)
    quartic = read_polynomial(f, variables, budget)
    if (found := degree(quartic.terms)) != 4:
        return Verdict(False, f"the degree is {found}, and a normal quartic's is 4")
    try:
        return decide_normality(quartic, budget)
    except OutOfTime:
        return Verdict(None, "time ran out; try a larger time_limit")


def decide_normality(quartic: Quartic, budget: Budget) -> Verdict:
    form = homogeneous_part(quartic.terms, 4)
    if (y := _rational_counterexample(form, quartic.count)) is not None:
        return Verdict(False, _NOT_POSITIVE, counterexample=quartic.name(y))
    if quartic.count == 2 and (zeros := isolate(dehomogenized(form, 0))):
        direction = dict(zip(quartic.variables, (zeros[0].as_expr(), sp.S.One)))
        return Verdict(False, _NOT_POSITIVE, counterexample=direction)
    if quartic.count <= 2:
        return Verdict(True, "the terms of degree 4 are positive on an axis and have no real zero")
    # Normality concerns all directions, whatever signs the user's symbols assume.
    plain = [sp.Symbol(str(symbol)) for symbol in quartic.variables]
    leading = Polynomial.from_exact_terms(form, plain).as_expr()
    nonzero = sp.Gt(sp.Add(*(symbol**2 for symbol in plain)), 0, evaluate=False)
    claim = build_claim(sp.Gt(leading, 0, evaluate=False), [nonzero], variables=plain)
    verdict = decide(claim, Context(budget), GENERAL)
    if verdict.counterexample is None:
        return verdict
    direction = {own: verdict.counterexample[twin] for own, twin in zip(quartic.variables, plain)}
    return Verdict(False, _NOT_POSITIVE, verdict.problem, verdict.certificate, direction)


def _rational_counterexample(form: Terms, count: int) -> Vector | None:
    """An axis on which the form is not positive or, in the plane, any line where it is negative."""
    lines = [[fmpq(int(i == j)) for j in range(count)] for i in range(count)]
    for i, axis in enumerate(lines):
        if form.get((i,) * 4, 0) <= 0:
            return axis
    if count == 2:
        for t in sample_points([dehomogenized(form, 0)]):
            if evaluate(form, [t, fmpq(1)]) < 0:
                return [t, fmpq(1)]
    return None


def refuse_unless_normal(quartic: Quartic, budget: Budget) -> None:
    """Raise if the quartic is proved not to be normal."""
    verdict = decide_normality(quartic, budget)
    if verdict.counterexample is not None:
        raise not_normal(verdict.counterexample.values())
