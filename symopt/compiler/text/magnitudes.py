"""Rough values of constants. SymPy evaluates a constant to print it, and hangs on a huge one."""

from typing import Any

import mpmath
from sympy import Expr, S, UnevaluatedExpr

from symopt.compiler.text.limits import MAX_DIGITS, MAX_EXPONENT


class TooLarge(Exception):
    """A constant, or a part of it, has more digits than the limit allows."""


class Magnitudes:
    """Estimates in a context of their own, which leaves mpmath's precision alone."""

    def __init__(self) -> None:
        self._mp = mpmath.MPContext()
        self._mp.dps = 60
        self._known: dict[Expr, Any] = {S.Pi: +self._mp.pi, S.Exp1: +self._mp.e}

    def estimate(self, constant: Expr) -> Any:
        """Return the value, which may be complex, or NaN if there seems to be none."""
        if constant not in self._known:
            mp = self._mp
            try:
                value = self._apply(constant, [self.estimate(part) for part in constant.args])
            except (ArithmeticError, AttributeError, TypeError, ValueError):
                value = mp.nan
            if value and mp.isfinite(value) and abs(mp.mag(value)) > MAX_DIGITS * 10 // 3:
                raise TooLarge
            self._known[constant] = value
        return self._known[constant]

    def is_negative(self, constant: Expr) -> bool:
        value = self.estimate(constant)
        return bool(value.imag == 0 and value.real < 0)

    def _apply(self, constant: Expr, parts: list[Any]) -> Any:
        mp = self._mp
        if constant.is_Rational:
            return mp.mpf(constant.p) / constant.q
        if constant.is_Float or constant.is_NumberSymbol:
            return mp.mpf(constant.evalf(mp.dps)._mpf_)
        if isinstance(constant, UnevaluatedExpr):
            return parts[0]
        if constant.is_Add or constant.is_Mul:
            return mp.fsum(parts) if constant.is_Add else mp.fprod(parts)
        if constant.is_Pow:
            base, exponent = parts
            if (constant.exp.is_Integer and abs(exponent) <= MAX_EXPONENT) or not base:
                return base**exponent
            return mp.exp(exponent * mp.log(base))
        name = type(constant).__name__
        if name in ("Max", "Min"):
            return max(parts) if name == "Max" else min(parts)
        return getattr(mp, "fabs" if name == "Abs" else name)(*parts)
