"""A feasible curve with the objective's limit along it, as the checker confirms them."""

from collections.abc import Sequence

from flint import fmpq, fmpq_poly

from symopt.algebra.numbers import NumberField
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import RealRoot
from symopt.checker.notation import Rejected
from symopt.checker.polynomials import (
    Terms,
    add,
    compose,
    constant,
    degree,
    multiply,
    scale,
    variable,
)
from symopt.checker.roots import Root
from symopt.checker.witnesses import Curve
from symopt.engine import Limit, Task
from symopt.methods.feasibility import satisfies
from symopt.proofs import CurveWitness

_ZERO = Root(variable(0), fmpq(-1), fmpq(1))


def as_terms(number: fmpq_poly) -> Terms:
    return {(0,) * k: c for k, c in enumerate(number.coeffs()) if c}


def _by_power(p: Terms, root: RealRoot) -> dict[int, fmpq_poly]:
    """The nonzero coefficients of the powers of t, as reduced polynomials in the root."""
    powers: dict[int, fmpq_poly] = {}
    for m, c in p.items():
        powers.setdefault(m.count(1), fmpq_poly())[m.count(0)] = c
    return {k: rest for k, q in powers.items() if (rest := q % root.polynomial)}


def _curve(root: RealRoot, coordinates: Sequence[Terms], denominator: Terms) -> Curve:
    return Curve([*coordinates], denominator, _ZERO if root.is_rational else root.as_checker_root())


def point_at(curve: CurveWitness, t: fmpq) -> AlgebraicPoint | None:
    """None at a pole. Only large t give feasible points."""

    def at(p: Terms) -> fmpq_poly:
        return sum((c * t**k for k, c in _by_power(p, curve.root).items()), fmpq_poly())

    if not (below := at(curve.denominator)):
        return None
    return AlgebraicPoint.at(curve.root, list(map(at, curve.coordinates)), below)


def _leading(p: Terms, curve: Curve, root: RealRoot) -> tuple[fmpq_poly, int]:
    """The coefficient and the power of t that `p` behaves as."""
    size, extra = degree(p), (len(curve.coordinates),)
    cleared = {m + extra * (size - len(m)): c for m, c in p.items()}
    above = _by_power(compose(cleared, [*curve.coordinates, curve.denominator]), root)
    below = _by_power(curve.denominator, root)
    if not above:
        return fmpq_poly(), 0
    top, rate = max(above), max(below)
    return NumberField(root).quotient(above[top], below[rate] ** size), top - size * rate


def _ends_inside(task: Task, curve: Curve, root: RealRoot) -> bool:
    """Whether the curve converges to a feasible point, which then attains its limit."""
    below = _by_power(curve.denominator, root)
    rate, above = max(below), [_by_power(p, root) for p in curve.coordinates]
    if any(k > rate for powers in above for k in powers):
        return False
    end = [as_terms(powers.get(rate, fmpq_poly())) for powers in above]
    return satisfies(task.system, _curve(root, end, as_terms(below[rate])))


def verified(
    task: Task, root: RealRoot, coordinates: Sequence[Terms], denominator: Terms
) -> Limit | None:
    """The curve with its limit, if it is feasible and the objective falls along it."""
    below = _by_power(denominator, root)
    if not below:
        return None
    first = below[max(below)]
    unit = 1 / first[0] if first.degree() == 0 else fmpq(root.sign_of(first))
    denominator, *above = (scale(p, unit) for p in (denominator, *coordinates))
    if not any(0 in m for p in (denominator, *above) for m in p):
        root = RealRoot.from_rational(fmpq(0))
    curve, objective = _curve(root, above, denominator), task.objective
    if not all(map(curve.is_integer, task.system.integers)) or not satisfies(task.system, curve):
        return None
    try:
        side, rate = curve.growth(objective.denominator)
        sign, power = curve.growth(objective.numerator)
        if side <= 0 or not sign or (sign > 0 and power > rate):
            return None
        if power > rate:
            return Limit(CurveWitness(above, denominator, root))
        if _ends_inside(task, curve, root):
            return None
        level = fmpq_poly()
        if power == rate:
            parts = objective.numerator, objective.denominator
            top, bottom = (_leading(p, curve, root)[0] for p in parts)
            level = NumberField(root).quotient(top, bottom)
        extended = _curve(root, [*above, multiply(as_terms(level), denominator)], denominator)
        limit = variable(len(above)) if level.degree() > 0 else constant(level[0])
        gap = add(objective.numerator, multiply(limit, objective.denominator), -1)
        sign, power = extended.growth(gap)
    except Rejected:
        return None
    if sign <= 0 or power >= rate:
        return None
    return Limit(
        CurveWitness(above, denominator, root), NumberField(root).real_root(level), as_terms(level)
    )
