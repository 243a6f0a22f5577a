"""Points, given by name or by position."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy

from symopt.budget import Budget
from symopt.compiler.entries import Entry, spread
from symopt.compiler.inputs import parse_expression, read_expression
from symopt.compiler.limits import reading_within
from symopt.compiler.printing import describe
from symopt.compiler.scalars import not_real, refuse_special, without_floats
from symopt.compiler.symbols import by_name, name_of
from symopt.errors import InputError


def match_keys(
    values: Mapping[Any, Any], symbols: Sequence[sympy.Symbol], what: str = "variable"
) -> dict[sympy.Symbol, Any]:
    """A mapping keyed by Symbols or names, as one keyed by some of `symbols`."""
    named, matched = by_name(symbols), {}
    for key, value in spread(values).items():
        name = name_of(key) if isinstance(key, sympy.Symbol | Entry) else key
        if name is not key and name in named:
            by_name([named[name], key])
        symbol = named.get(name)
        if symbol is None:
            raise InputError(f"{describe(key)} is not a {what}; there are {list_names(symbols)}")
        if symbol in matched:
            raise InputError(f"{name} is given twice, as a Symbol and by name")
        matched[symbol] = value
    return matched


def list_names(symbols: Sequence[sympy.Symbol]) -> str:
    names = list(map(name_of, symbols))
    return ", ".join(names if len(names) <= 12 else [*names[:8], "...", names[-1]]) or "none"


def in_order(values: Mapping[Any, Any], variables: Sequence[sympy.Symbol]) -> list[Any]:
    matched = match_keys(values, variables)
    if missing := [v for v in variables if v not in matched]:
        raise InputError(f"the point has no value for {list_names(missing)}")
    return [matched[v] for v in variables]


def read_value(value: Any, known: Sequence[sympy.Symbol] = ()) -> sympy.Expr:
    """One finite, real, exact number or expression."""
    expr = value
    if isinstance(value, str):  # listing the names for each of n numbers would take n^2 steps
        expr = parse_expression(
            value,
            None,
            [k for k in known if isinstance(k, sympy.Symbol)]
            if any(map(str.isalpha, value))
            else (),
        )
    with reading_within(Budget.start(None)):
        expr = without_floats(read_expression(expr))
        refuse_special(expr)
        if expr.is_number and expr.is_extended_real is False:
            raise not_real(expr)
    return expr


def read_point(point: Any, variables: Sequence[sympy.Symbol]) -> list[sympy.Expr]:
    """The exact coordinates of a point, in the order of `variables`.

    Parameters
    ----------
    point
        A dict keyed by Symbols or names, or a sequence, array or SymPy vector.
        In one variable a bare number will do. A float means what it does in a formula.

    Examples
    --------
    >>> read_point({"y": 0.1, "x": 2}, sympy.symbols("x y"))
    [2, 1/10]
    """
    if isinstance(point, Mapping):
        values = in_order(point, variables)
    elif isinstance(point, np.ndarray | sympy.MatrixBase):
        if sum(size > 1 for size in point.shape) > 1:
            raise InputError(f"a point must be a vector, not an array of shape {point.shape}")
        values = list(np.asarray(point).ravel() if isinstance(point, np.ndarray) else point)
    elif isinstance(point, str) and len(variables) > 1:
        raise InputError(f"the point needs coordinates for {list_names(variables)}; use a tuple")
    elif isinstance(point, set | frozenset):
        raise InputError("a point cannot be a set, which has no order; use a list or a dict")
    elif isinstance(point, Iterable | sympy.Tuple) and not isinstance(point, str | bytes):
        values = list(point)
    else:
        values = [point]
    if len(values) != len(variables):
        surplus = len(values) > len(variables) and all(isinstance(v, str) for v in values)
        raise InputError(
            f"the point needs {len(variables)} coordinates ({list_names(variables)}), "
            f"and has {len(values)}{'; in place of a decimal comma, write a point' * surplus}"
        )
    return [read_value(value, variables) for value in values]
