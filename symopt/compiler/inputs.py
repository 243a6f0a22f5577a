"""Whatever a user passes for a number or an expression, as SymPy, and never through `sympify`."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import sympy

from symopt.compiler.aggregates import explicit, written_out
from symopt.compiler.printing import describe
from symopt.compiler.scalars import FLOATS, to_rational, to_sympy
from symopt.compiler.screening import screen
from symopt.compiler.text import parse_problem
from symopt.errors import InputError


def parse_expression(
    text: str, variables: Sequence[Any] | None = None, known: Iterable[sympy.Symbol] = ()
) -> sympy.Expr:
    return parse_problem(text, (), variables, known)[0]


def admitted(expr: Any) -> Any:
    """With its sums and the like written out, unless it is too large before or after."""
    screen(expr)
    if (result := written_out(expr)) is not expr:
        screen(result)
    return result


def unwrap(value: Any) -> Any:
    """The entry of a 1×1 matrix or array; anything that is no matrix, as it is."""
    if isinstance(value, sympy.MatrixExpr) and value.shape == (1, 1):
        value = explicit(value)
    if isinstance(value, np.ndarray | sympy.MatrixBase | sympy.NDimArray):
        if any(size != 1 for size in value.shape):
            raise InputError(
                f"expected one expression, not a matrix of shape {tuple(value.shape)}; "
                "combine its entries, for example as v.dot(v)"
            )
        return unwrap(value[(0,) * len(value.shape)])
    return value


def read_expression(value: Any) -> sympy.Expr:
    """A scalar as SymPy. Floats are left for the expansion, which notes the long ones."""
    value = unwrap(value)
    if isinstance(value, str):
        return parse_expression(value)
    if isinstance(value, sympy.Poly):
        return value.as_expr()
    if isinstance(value, sympy.Lambda | sympy.FunctionClass):
        raise InputError(
            f"expected an expression, not the function {describe(value)}; apply it to a Symbol"
        )
    if isinstance(value, sympy.Expr):
        return admitted(value)
    if isinstance(value, float):
        return sympy.Float(value, precision=53)
    if isinstance(value, sympy.Basic):
        screen(value)  # before a message prints it
    if isinstance(value, sympy.logic.boolalg.Boolean | bool | np.bool_):
        raise InputError(
            f"expected an expression, not the condition {describe(value)}; "
            "pass conditions as constraints, or to prove"
        )
    if isinstance(value, (*FLOATS, Decimal)) and value in (math.inf, -math.inf):
        return sympy.oo if value > 0 else -sympy.oo
    if isinstance(value, Iterable) or callable(value) or value is None:
        raise InputError(f"expected a SymPy expression, text or a number, not {describe(value)}")
    return to_sympy(to_rational(value))
