"""A SymPy expression in one symbol as a NumPy function."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import sympy
from sympy.core.function import AppliedUndef

from symopt.compiler.printing import describe
from symopt.compiler.scalars import to_float
from symopt.errors import InputError

NumPyFunction = Callable[[Any], Any]

_OPERATIONS: dict[type, Callable[..., Any]] = {
    sympy.Add: lambda *terms: reduce(operator.add, terms),
    sympy.Mul: lambda *factors: reduce(operator.mul, factors),
    sympy.Pow: operator.pow,
    sympy.Abs: np.abs,
    **{
        getattr(sympy, name): getattr(np, name)
        for name in ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sign")
    },
}


def numpy_function(expression: sympy.Expr, x: sympy.Symbol, name: str) -> NumPyFunction:
    """`name` says in an error what the expression stands for."""
    # Generating code takes several times as long as all the rest of the root method.
    function = _compose(expression, x) or _generate(expression, x, name)
    return lambda points: function(np.float64(points))


def _compose(node: sympy.Expr, x: sympy.Symbol) -> NumPyFunction | None:
    """From the common operations; None if there are others."""
    if node == x:
        return lambda points: points
    if node.is_Rational or node.is_NumberSymbol:
        constant = np.float64(to_float(node) if node.is_Rational else float(node))
        return lambda _: constant
    operation = _OPERATIONS.get(type(node))
    if operation is None:
        return None
    parts = [part for argument in node.args if (part := _compose(argument, x))]
    if len(parts) < len(node.args):
        return None
    return lambda points: operation(*(part(points) for part in parts))


def _generate(expression: sympy.Expr, x: sympy.Symbol, name: str) -> NumPyFunction:
    def refusal() -> InputError:
        return InputError(
            f"{name} cannot be evaluated in floats: {describe(expression)}; pass it as a callable"
        )

    if expression.has(AppliedUndef, sympy.Derivative, sympy.DiracDelta, sympy.zoo):
        raise refusal()
    plain = sympy.Symbol("x")  # the user's name for it need be no identifier
    try:
        function = sympy.lambdify(
            plain, expression.xreplace({x: plain}), ["scipy", "numpy"], docstring_limit=0
        )
    except (NotImplementedError, RecursionError):
        raise refusal() from None

    def guarded(points: Any) -> Any:
        try:
            return function(points)
        except (NameError, TypeError):  # a function that NumPy and SciPy do not have
            raise refusal() from None

    return guarded
