"""How a function behaves near one point."""

from dataclasses import dataclass

import sympy

from symopt.results.critical_points import T as T
from symopt.results.kinds import Kind

Displacement = tuple[sympy.Expr, ...]  # for each variable, an expression in T that tends to 0


@dataclass(frozen=True)
class Behaviour:
    """`rule` says in a sentence what decided.

    `inertia` counts the positive, negative and zero eigenvalues of the Hessian; under
    constraints, of the Lagrangian's on the tangent space of the active ones. For all small
    t > 0, f is higher at the point plus `rising`, and lower at the point plus `falling`.
    `active` numbers the conditions that are zero at the point. `multipliers` has one number
    for each of them, with grad f = sum(multiplier * grad condition), or is None if there are
    no such numbers.
    """

    kind: Kind
    strict: bool | None
    rule: str
    inertia: tuple[int, int, int] | None = None
    rising: Displacement | None = None
    falling: Displacement | None = None
    active: tuple[int, ...] = ()
    multipliers: tuple[sympy.Expr, ...] | None = ()
