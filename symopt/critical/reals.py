"""Real numbers in closed form, enclosed in balls."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import prod

import sympy
from flint import arb, ctx, fmpq

from symopt.budget import working_precision
from symopt.checker.polynomials import Rational, sign
from symopt.compiler import to_rational
from symopt.errors import UndecidedError

SIGN_BITS = (128, 512, 2048)
_FUNCTIONS = ("exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")


def ball(e: sympy.Expr, at: Mapping[sympy.Expr, arb] | None = None) -> arb:
    """At the working precision. It is not finite where nothing is known."""
    if at and e in at:
        return at[e]
    if e.is_Rational:
        return arb(to_rational(e))
    if e in (sympy.pi, sympy.E):
        return arb.pi() if e == sympy.pi else arb(1).exp()
    if isinstance(e, sympy.CRootOf) and e.is_real:
        error = sympy.Rational(1, 2**ctx.prec)
        return ball(e.eval_rational(error)) + ball(error) * arb(0, 1)
    if e is sympy.GoldenRatio:
        return (1 + arb(5).sqrt()) / 2
    if e.is_Add or e.is_Mul:
        parts = [ball(a, at) for a in e.args]
        return sum(parts, arb(0)) if e.is_Add else prod(parts, start=arb(1))
    if e.is_Pow and e.exp.is_Integer:
        power = prod([ball(e.base, at)] * abs(int(e.exp)), start=arb(1))
        return power if e.exp > 0 else 1 / power
    if e.is_Pow:
        return ball(e.base, at) ** ball(e.exp, at)
    if (name := type(e).__name__) in _FUNCTIONS:
        value: arb = getattr(ball(e.args[0], at), name)()
        return value
    return arb.nan()


def sign_of(e: sympy.Expr) -> int | None:
    """None if it may be zero, and is not shown to be."""
    for bits in SIGN_BITS:
        with working_precision(bits):
            if found := sign(ball(e)):
                return found
    return 0 if sympy.expand(sympy.numer(sympy.together(e))) == 0 else None


def middle(x: arb) -> Rational:
    mantissa, exponent = x.mid().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def narrowed(balls: Callable[[int], Sequence[arb]], bits: int) -> tuple[Rational, ...]:
    """Centres within ``2**-bits``, of balls that shrink as the precision grows."""
    for doubling in range(10):
        with working_precision(precision := (bits + 64) << doubling):
            found = balls(precision)
            if all(x.is_finite() and x.rad() < arb(2) ** -bits for x in found):
                return tuple(map(middle, found))
    raise UndecidedError("the point cannot be enclosed; give it in floats")


@dataclass(frozen=True)
class ClosedForm:
    """A location that is given by formulas."""

    coordinates: tuple[sympy.Expr, ...]

    def approximation(self, bits: int) -> tuple[Rational, ...]:
        return narrowed(lambda _: [ball(c) for c in self.coordinates], bits)
