"""Building formulas. Only rationals are combined: any other shortcut could change a domain."""

from math import prod

from flint import fmpq

from symopt.checker.formulas import Formula

ZERO, HALF, ONE = fmpq(0), fmpq(1, 2), fmpq(1)
X, PI, UNDEFINED = ("x",), ("pi",), ("undefined",)
_FOLDED_BITS = 100_000  # a larger power of a rational stays a power


def plus(*terms: Formula) -> Formula:
    return _gather("+", terms, sum((t for t in terms if isinstance(t, fmpq)), ZERO), ZERO)


def times(*parts: Formula) -> Formula:
    factors = tuple(
        g for f in parts for g in (f[1:] if isinstance(f, tuple) and f[0] == "*" else [f])
    )
    return _gather("*", factors, prod((f for f in factors if isinstance(f, fmpq)), start=ONE), ONE)


def _gather(name: str, parts: tuple[Formula, ...], number: fmpq, neutral: fmpq) -> Formula:
    kept: list[Formula] = [part for part in parts if isinstance(part, tuple)]
    if number != neutral or not kept:
        kept.insert(0, number)
    return kept[0] if len(kept) == 1 else (name, *kept)


def negative(f: Formula) -> Formula:
    return times(-ONE, f)


def minus(f: Formula, g: Formula) -> Formula:
    return plus(f, negative(g))


def power(base: Formula, exponent: fmpq) -> Formula:
    if exponent == 1:
        return base
    if isinstance(base, fmpq) and exponent.q == 1 and (base != 0 or exponent >= 0):
        if base.height_bits() * abs(exponent.p) <= _FOLDED_BITS:
            return base ** int(exponent.p)
    return ("^", base, exponent)


def inverse(f: Formula) -> Formula:
    return power(f, -ONE)


def over(f: Formula, g: Formula) -> Formula:
    return times(f, inverse(g))


def absolute(f: Formula) -> Formula:
    return abs(f) if isinstance(f, fmpq) else ("abs", f)


def choice(g: Formula, then: Formula, otherwise: Formula) -> Formula:
    """`then` where g >= 0, and `otherwise` where g < 0."""
    if isinstance(g, fmpq):
        return then if g >= 0 else otherwise
    return ("if", g, then, otherwise)


def by_sign(g: Formula, below: Formula, at: Formula, above: Formula) -> Formula:
    return choice(negative(g), choice(g, at, below), above)
