"""What a first reading of a problem tells about how it is best lifted."""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy
from flint import fmpq

from symopt.checker.polynomials import Rational
from symopt.checker.statement import TRANSCENDENTAL, Constraint, Quotient
from symopt.compiler.arithmetic import support
from symopt.compiler.lifting import WAVES, LiftingExpander


def signs_of_symbols(
    constraints: Iterable[Constraint], expander: LiftingExpander
) -> dict[Any, int]:
    """For every symbol: 1 if a bound makes it positive, 0 if nonnegative, and otherwise -1."""
    signs = dict.fromkeys(expander.symbols, -1)
    for constraint in constraints:
        rest = dict(constraint.function.numerator)
        offset = rest.pop((), fmpq(0))
        if len(rest) == 1 and offset <= 0 and not constraint.function.over:
            ((monomial, slope),) = rest.items()
            symbol = expander.generators[monomial[0]]
            if len(monomial) == 1 and slope > 0 and monomial[0] not in expander.definitions:
                sign = int(offset < 0 or constraint.relation == ">")
                signs[symbol] = max(signs.get(symbol, -1), sign)
    return signs


def base_angles(goal: Sequence[Quotient], expander: LiftingExpander) -> dict[Any, Rational]:
    """The greatest common divisors of the angles, if the goal is algebraic in their sines."""
    units: dict[Any, Rational] = {}
    outside, inside = list(goal), set[int]()
    varying = {i for i, g in enumerate(expander.generators) if isinstance(g, sympy.Symbol)}
    for index, definition in expander.definitions.items():
        occurring = support(*(f.numerator for f in definition.functions()))
        if not occurring & varying and not any(f.over for f in definition.functions()):
            continue
        if definition.name in WAVES:
            inside |= occurring & varying
            for monomial, c in definition.arguments[0].numerator.items():
                if (angle := expander.angle_of(monomial)) is None:
                    return {}
                unit = units.get(angle, fmpq(0))
                units[angle] = fmpq(unit.p.gcd(c.p), unit.q.lcm(c.q))
        elif definition.name in TRANSCENDENTAL:
            return {}
        else:
            outside += definition.functions()
        varying.add(index)
    return {} if inside & support(*(f.numerator for f in outside), *expander.divisors) else units
