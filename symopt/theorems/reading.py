"""The numbers and formulas of an example, read as the rest of symopt reads them."""

from collections.abc import Iterable
from typing import Any

import sympy

from symopt.compiler import compile, to_rational, to_sympy


def rational(value: Any) -> Any:
    """A SymPy Rational. A float means its shortest decimal."""
    return value if isinstance(value, sympy.Rational) else to_sympy(to_rational(value))


def expression(f: Any, variables: Iterable[sympy.Symbol] | None = None) -> Any:
    """From SymPy, or from text, which SymPy's own reader would run as code."""
    if isinstance(f, sympy.Expr | sympy.Poly):
        return f.as_expr()
    return compile(f, variables=None if variables is None else list(variables)).as_expr()
