"""The numbers and formulas of an example, read as the rest of symopt reads them."""

from numbers import Integral
from typing import Any

import sympy

from symopt.budget import Budget
from symopt.compiler import to_rational, to_sympy
from symopt.compiler.expansion import NotPolynomial
from symopt.compiler.points import read_value
from symopt.compiler.printing import describe
from symopt.compiler.quotients import QuotientExpander
from symopt.errors import InputError


def rational(value: Any) -> Any:
    """A SymPy Rational. A float means its shortest decimal."""
    return value if isinstance(value, sympy.Rational) else to_sympy(to_rational(value))


def number(value: Any) -> Any:
    """A real algebraic number in SymPy, from text too. A float means its shortest decimal."""
    exact = value if isinstance(value, sympy.Rational) else read_value(value)
    if not exact.is_Rational and not _is_algebraic(exact):
        raise InputError(
            f"{describe(exact)} is not known to be a real algebraic number; "
            "give a rational, a radical or a CRootOf"
        )
    return exact


def _is_algebraic(exact: Any) -> bool:
    if exact.free_symbols:
        return False
    try:
        QuotientExpander(Budget.start(None)).read(exact)
    except NotPolynomial:
        return False
    return True


def whole_number(value: Any, name: str, least: int = 0) -> int:
    """An option, such as a size or a seed."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {describe(value)}; give an integer of at least {least}")
    return int(value)
