"""Exact signs and bounds, found without the paper's methods. None means undecided."""

from typing import Any

import sympy
from sympy import Rational

from symopt.compiler import to_sympy
from symopt.questions import minimize, prove
from symopt.theorems.clock import SECONDS, poll
from symopt.theorems.enclosures import Enclosure
from symopt.theorems.fields import RATIONALS, SympyField
from symopt.theorems.logic import both
from symopt.theorems.qi.polynomials import axes, degree, exact_expr, restricted
from symopt.theorems.qi.roots import root_counts

_BISECTIONS = 12
_ROUNDING_BITS = 40


def is_positive(field: SympyField, p: Any, *, strictly: bool) -> bool | None:
    """Whether p > 0, or p ≥ 0, everywhere."""
    if p.is_ground:
        return field.sign(p.coeff(1)) >= int(strictly)
    if p.ring.ngens > 1:
        claim = (sympy.Gt if strictly else sympy.Ge)(exact_expr(field, p), 0, evaluate=False)
        return prove(claim, time_limit=SECONDS).holds
    if field.sign(p.LC) < 0:
        return False
    counts = root_counts(field, p)
    return not counts[0] if strictly else sum(counts[::2]) == sum(counts[1::2])


def is_positive_off(
    field: SympyField, form: Any, outside: list[list[Any]], inside: list[list[Any]]
) -> bool | None:
    """Whether an even form is positive off the span of `inside`; `outside` completes the basis."""
    answers = []
    for k, base in enumerate(outside):
        chart = restricted(form, outside[k + 1 :] + inside, base)
        answers.append(is_positive(field, chart, strictly=True))
        if answers[-1] is False:
            break
    return both(*answers)


def _rounded(field: SympyField, form: Any) -> tuple[Any, Any]:
    """A rational form, and a bound on the sum of its coefficients' errors."""
    terms, error = {}, Rational(0)
    for m, c in form.items():
        point = field.point([c])
        terms[m] = to_sympy(point.approximation(_ROUNDING_BITS)[0])
        error += Rational(point.rational is None, 2**_ROUNDING_BITS)
    return form.ring.clone(domain=sympy.QQ)(terms), error


def is_definite(field: SympyField, form: Any, *, strictly: bool) -> bool | None:
    """Whether a form of even degree is positive, or nonnegative, away from the origin."""
    if not form:
        return not strictly
    if field.degree > 1 and form.ring.ngens > 2:
        # Rational forms on either side are far cheaper, and fail only for a borderline one.
        near, error = _rounded(field, form)
        margin = sum(y ** degree(form) for y in near.ring.gens) * near.ring.domain_new(error)
        below = is_definite(RATIONALS, near - margin, strictly=strictly)
        if below or not error:
            return below
        if is_definite(RATIONALS, near + margin, strictly=strictly) is False:
            return False
    basis = axes(form.ring)
    if strictly:
        return is_positive_off(field, form, basis, [])
    return is_positive(field, restricted(form, basis[1:], basis[0]), strictly=False)


def _rational_least(form: Any) -> Enclosure:
    ring, size = form.ring, degree(form)
    squares = sum((y**2 for y in ring.gens), ring.zero)
    low = -sum(abs(to_sympy(c)) for c in form.values())
    high = to_sympy(form.coeff(ring.gens[0] ** size))
    if ring.ngens > 2:
        unit = sympy.Eq(squares.as_expr(), 1)
        found: Any = minimize(form.as_expr(), [unit], time_limit=SECONDS)
        if found.lower is not None and found.lower > low:
            low = Rational(found.lower)
        if found.upper is not None and found.upper < high:
            high = Rational(found.upper)
        return low, high

    def exceeds(level: Any, *, strictly: bool = False) -> bool | None:
        gap = form - squares ** (size // 2) * ring.domain_new(level)
        return is_definite(RATIONALS, gap, strictly=strictly)

    if exceeds(high):
        return high, high
    # Integer ends a power of two apart, so that simple values are met exactly.
    low = sympy.floor(low)
    steps = int(sympy.ceiling(high) - low).bit_length()
    high = low + 2**steps
    for _ in range(steps + _BISECTIONS):
        poll()
        middle = (low + high) / 2
        low, high = (middle, high) if exceeds(middle) else (low, middle)
    return (low, high) if exceeds(low, strictly=True) else (low, low)


def least_on_sphere(field: SympyField, form: Any) -> Enclosure:
    """Rational bounds on the least value of a form of even degree on the unit sphere."""
    near, error = _rounded(field, form)
    low, high = _rational_least(near) if near else (0, 0)
    return low - error, high + error


def squared_norm(field: SympyField, form: Any) -> Enclosure:
    """Rational bounds on the largest square of a form on the unit sphere."""
    low, high = least_on_sphere(field, -(form**2))
    return -high, -low
