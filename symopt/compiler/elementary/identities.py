"""SymPy's functions in terms of the few that the checker knows, with SymPy's branches."""

from collections.abc import Callable
from typing import Any

import sympy
from flint import fmpq

from symopt.checker.formulas import Formula
from symopt.compiler.elementary.operations import (
    HALF,
    ONE,
    PI,
    UNDEFINED,
    ZERO,
    X,
    absolute,
    by_sign,
    choice,
    inverse,
    minus,
    negative,
    over,
    plus,
    power,
    times,
)

_RIGHT_ANGLE = times(HALF, PI)
_E = ("exp", ONE)


def general_power(base: Formula, exponent: Formula) -> Formula:
    """A negative base takes only a constant whole exponent. As in SymPy, 0**0 is 1."""
    if isinstance(exponent, fmpq):
        return power(base, exponent)
    if base == _E:
        return ("exp", exponent)
    value = ("exp", times(exponent, ("log", base)))
    if base == PI:
        return value
    return by_sign(base, UNDEFINED, by_sign(exponent, UNDEFINED, ONE, ZERO), value)


def _log(f: Formula, base: Formula | None = None) -> Formula:
    return ("log", f) if base is None else over(("log", f), ("log", base))


def _asinh(f: Formula) -> Formula:
    return ("log", plus(f, power(plus(power(f, fmpq(2)), ONE), HALF)))


def _acosh(f: Formula) -> Formula:
    return ("log", plus(f, power(minus(power(f, fmpq(2)), ONE), HALF)))


def _acot(f: Formula) -> Formula:
    return minus(choice(f, _RIGHT_ANGLE, negative(_RIGHT_ANGLE)), ("atan", f))


def _atan2(y: Formula, x: Formula) -> Formula:
    tilt = ("atan", over(x, y))
    left = by_sign(
        y,
        minus(negative(_RIGHT_ANGLE), tilt),
        choice(x, UNDEFINED, PI),
        minus(_RIGHT_ANGLE, tilt),
    )
    return choice(negative(x), left, ("atan", over(y, x)))


def _extreme(sign: fmpq, *parts: Formula) -> Formula:
    """Each step repeats its operands, so halving the list keeps the size quadratic."""
    if len(parts) == 1:
        return parts[0]
    middle = len(parts) // 2
    f, g = _extreme(sign, *parts[:middle]), _extreme(sign, *parts[middle:])
    return times(HALF, plus(f, g, times(sign, absolute(minus(f, g)))))


def _direct(name: str) -> Callable[[Formula], Formula]:
    return lambda f: (name, f)


_DIRECT = ("exp", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")

IDENTITIES: dict[Any, Callable[..., Formula]] = {
    **{getattr(sympy, name): _direct(name) for name in _DIRECT},
    type(sympy.pi): lambda: PI,
    type(sympy.E): lambda: _E,
    sympy.Add: plus,
    sympy.Mul: times,
    sympy.Pow: general_power,
    sympy.log: _log,
    sympy.cot: lambda f: over(("cos", f), ("sin", f)),
    sympy.sec: lambda f: inverse(("cos", f)),
    sympy.csc: lambda f: inverse(("sin", f)),
    sympy.coth: lambda f: inverse(("tanh", f)),
    sympy.sech: lambda f: inverse(("cosh", f)),
    sympy.csch: lambda f: inverse(("sinh", f)),
    sympy.acot: _acot,
    sympy.asec: lambda f: ("acos", inverse(f)),
    sympy.acsc: lambda f: ("asin", inverse(f)),
    sympy.atan2: _atan2,
    sympy.asinh: _asinh,
    sympy.acosh: _acosh,
    sympy.atanh: lambda f: times(HALF, minus(("log", plus(ONE, f)), ("log", minus(ONE, f)))),
    sympy.acoth: lambda f: times(HALF, ("log", over(plus(f, ONE), minus(f, ONE)))),
    sympy.asech: lambda f: _acosh(inverse(f)),
    sympy.acsch: lambda f: _asinh(inverse(f)),
    sympy.sinc: lambda f: choice(negative(absolute(f)), ONE, over(("sin", f), f)),
    sympy.Abs: absolute,
    sympy.sign: lambda f: by_sign(f, -ONE, ZERO, ONE),
    sympy.Heaviside: lambda f, middle=HALF: by_sign(f, ZERO, middle, ONE),
    sympy.Max: lambda *parts: _extreme(ONE, *parts),
    sympy.Min: lambda *parts: _extreme(-ONE, *parts),
    sympy.UnevaluatedExpr: lambda f: f,
    # SymPy brings these in for a symbol that is not declared real: Abs(exp(x)) is exp(re(x)).
    sympy.re: lambda f: f,
    sympy.im: lambda f: ZERO if f == X else times(ZERO, f),
    sympy.conjugate: lambda f: f,
}
