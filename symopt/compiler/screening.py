"""Refusing unevaluated SymPy such as 9**9**9**9 before anything prints or evaluates it."""

import math
from functools import cached_property
from typing import Any

import sympy

from symopt.compiler.text.limits import MAX_DIGITS, MAX_EXPONENT
from symopt.compiler.text.magnitudes import Magnitudes, TooLarge
from symopt.errors import InputError

_FUNCTIONS = (sympy.Function, sympy.Min, sympy.Max)


def screen(expr: Any) -> None:
    """Raise `InputError` if an exponent or a constant is past the limits that hold for text."""
    pending, seen, constants = [expr], set(), _Constants()
    try:
        while pending:
            node = pending.pop()
            for part in node.args:
                if id(part) not in seen and isinstance(part, sympy.Basic) and part.args:
                    seen.add(id(part))
                    pending.append(part)
            if node.is_Pow or not (node.is_Mul or node.is_Add):
                constants.digits(node)
    except TooLarge:
        raise InputError(
            f"a number in the input is too large or too small; the limit is {MAX_DIGITS:,} "
            "digits. Rescale the problem"
        ) from None
    except RecursionError:
        raise InputError("the input is nested too deeply; expand its inner parts") from None


class _Constants:
    def __init__(self) -> None:
        self._digits: dict[int, tuple[Any, float | None]] = {}  # by identity

    @cached_property
    def _magnitudes(self) -> Magnitudes:
        return Magnitudes()

    def digits(self, node: Any) -> float | None:
        """About as many as its exact value has, or None if the node is no constant."""
        if id(node) not in self._digits:
            self._digits[id(node)] = node, self._count(node)
        return self._digits[id(node)][1]

    def _count(self, node: Any) -> float | None:
        if node.is_Rational:
            return math.log10(max(abs(node.p), node.q))
        if node.is_Float:
            _, _, exponent, bits = node._mpf_
            return float(min(abs(exponent + bits), 10**18) * math.log10(2))
        if node.is_NumberSymbol:
            return 1.0
        if node.is_Pow:
            return self._power(node)
        if not (
            node.is_Add or node.is_Mul or isinstance(node, (*_FUNCTIONS, sympy.UnevaluatedExpr))
        ):
            return None
        parts = []
        for part in node.args:
            if (digits := self.digits(part)) is None:
                return None
            parts.append(digits)
        if isinstance(node, _FUNCTIONS):
            self._magnitudes.estimate(node)
            return 1.0
        return sum(parts) if node.is_Mul else max(parts) + math.log10(len(parts))

    def _power(self, node: Any) -> float | None:
        if self.digits(node.exp) is None:
            return None
        if node.exp.is_Rational:
            size = min(abs(node.exp.p), 10**18 * node.exp.q) / node.exp.q
        else:
            size = float(abs(self._magnitudes.estimate(node.exp)))
        if size > MAX_EXPONENT:
            raise InputError(
                f"an exponent is too large; the limit is {MAX_EXPONENT:,}. Use a smaller one"
            )
        if (base := self.digits(node.base)) is None:
            return None
        if size > 1 and base * size > MAX_DIGITS:
            raise TooLarge
        return float(base * size)
