"""What the name of a function and its arguments stand for."""

from collections.abc import Sequence

import sympy

from symopt.compiler.text.arithmetic import MINUS_ONE, Arithmetic, Refusal, Value
from symopt.compiler.text.vocabulary import ELEMENTARY, log_base

_ROOTS = {"sqrt": 2, "cbrt": 3}
_EXTREMES = {"min": sympy.Min, "max": sympy.Max}


def check_supported(name: str) -> None:
    if name == "lg":
        raise Refusal("'lg' may have the base 2 or 10", "Write log2(x) or log10(x).")
    if name not in (*ELEMENTARY, *_ROOTS, *_EXTREMES, "pow") and not log_base(name):
        raise Refusal(
            f"The function '{name}' is not supported",
            "Use powers, exp, log, abs, min, max, and trigonometric or hyperbolic functions. "
            f"If {name} is a variable, list it with --variables.",
        )


def needs_brackets(name: str) -> bool:
    """Say whether the argument may not follow bare, as in sin x. log2 x could be log(2x)."""
    return name not in ELEMENTARY and not name.startswith("log_")


def call(arithmetic: Arithmetic, name: str, arguments: Sequence[Value]) -> Value:
    """Return the value of a supported function."""
    if name in _EXTREMES:
        if len(arguments) < 2:
            raise Refusal(f"'{name}' needs two or more arguments", f"Write {name}(x, 1 - x).")
        return arithmetic.apply(_EXTREMES[name], arguments)
    if name == "pow":
        if len(arguments) != 2:
            raise Refusal("'pow' takes two arguments", "Write pow(x, 2), or x^2.")
        return arithmetic.power(*arguments)
    if name == "log" and len(arguments) == 2:
        return _logarithm(arithmetic, *arguments)
    if len(arguments) != 1:
        raise Refusal(f"'{name}' has too many arguments", f"Write {name}(x).")
    if base := log_base(name):
        return _logarithm(arithmetic, arguments[0], arithmetic.number(base))
    if name in _ROOTS:
        return arithmetic.root(arguments[0], Value(sympy.Integer(_ROOTS[name]), constant=True))
    return arithmetic.apply(getattr(sympy, ELEMENTARY[name]), arguments)


def _logarithm(arithmetic: Arithmetic, argument: Value, base: Value) -> Value:
    top, bottom = (arithmetic.apply(sympy.log, [value]) for value in (argument, base))
    return arithmetic.multiply([top, arithmetic.power(bottom, MINUS_ONE)])
