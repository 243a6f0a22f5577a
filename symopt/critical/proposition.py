"""What Proposition 2 of Qi, Wan and Yang says of a point. It tests straight lines only."""

from itertools import combinations_with_replacement

import sympy
from sympy.polys.matrices import DomainMatrix

from symopt.algebra.locations import Location
from symopt.algebra.points import AlgebraicPoint
from symopt.budget import Budget
from symopt.checker.polynomials import Rational, Terms, degree, derivative
from symopt.compiler import Polynomial, to_sympy
from symopt.critical.behaviours import Behaviour
from symopt.critical.settings import Setting
from symopt.quartic import is_normal
from symopt.results.kinds import Kind

_MAX_VARIABLES = 12  # beyond which deciding normality would cost more than classifying


def is_normal_quartic(setting: Setting, budget: Budget) -> bool:
    f, variables = setting.objective.numerator, setting.problem.variables
    if setting.system.conditions or degree(f) != 4 or setting.free > _MAX_VARIABLES:
        return False
    seconds = min(budget.remaining, 1e6) / 4
    return seconds > 0 and bool(
        is_normal(Polynomial.from_exact_terms(f, variables), time_limit=seconds)
    )


def _cubic_vanishes_on_kernel(f: Terms, point: AlgebraicPoint, count: int) -> bool:
    root = point.root
    modulus = sympy.Poly(root.coefficients[::-1], sympy.Dummy())
    field = (
        sympy.QQ
        if root.is_rational
        else sympy.QQ.algebraic_field((modulus, sympy.CRootOf(modulus, root.index)))
    )

    def number(coefficients: tuple[Rational, ...]) -> object:
        rationals = [sympy.QQ.from_sympy(to_sympy(c)) for c in coefficients[::-1]]
        return sum(rationals, field.zero) if root.is_rational else field(rationals)

    x = [field.quo(number(top), number(point.denominator)) for top in point.numerators]

    def slope(*indices: int) -> object:
        p = f
        for i in indices:
            p = derivative(p, i)
        terms = (sympy.prod([x[i] for i in m], field.from_sympy(to_sympy(c))) for m, c in p.items())
        return sum(terms, field.zero)

    every = range(count)
    hessian = DomainMatrix([[slope(i, j) for j in every] for i in every], (count, count), field)
    third = {(i, j, k): slope(i, j, k) for i in every for j in every for k in every}
    return not any(
        sum((c * u[i] * v[j] * w[k] for (i, j, k), c in third.items()), field.zero)
        for u, v, w in combinations_with_replacement(hessian.nullspace().to_list(), 3)
    )


def by_proposition_2(setting: Setting, point: Location, behaviour: Behaviour) -> Kind | None:
    """For a normal quartic; None if the point is not critical, or too little is known of it."""
    if behaviour.inertia is None or behaviour.kind is Kind.NOT_CRITICAL:
        return None
    positive, negative, zero = behaviour.inertia
    if negative:
        return Kind.SADDLE if positive or zero else Kind.LOCAL_MAX
    if not zero:
        return Kind.LOCAL_MIN
    if not isinstance(point, AlgebraicPoint):
        return None
    flat = _cubic_vanishes_on_kernel(setting.objective.numerator, point, setting.free)
    return Kind.LOCAL_MIN if flat else Kind.SADDLE
