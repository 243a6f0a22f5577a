"""Formulas stored as JSON, so that no text has to be evaluated.

A formula is one of:

- an integer, or a string that holds an exact number, "pi" or a variable's name: 3, "0.25", "x";
- an object from monomials to coefficients: {"x^2 y": 3, "1": "-1/2"};
- a list of an operation and its operands, which stays unexpanded: ["^", {"x": 1, "1": -1}, 2].
  ["if", relation, a, b] is a where the relation holds, and b elsewhere.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy
from sympy import Add, Basic, Eq, Expr, Ge, Gt, Le, Lt, Mul, Pow, Rational, Symbol, oo

_OPERATIONS = {
    **{"+": Add, "*": Mul, "^": Pow, "=": Eq, "<=": Le, "<": Lt, ">=": Ge, ">": Gt},
    **{"exp": sympy.exp, "log": sympy.log, "sin": sympy.sin, "cos": sympy.cos},
    "if": lambda relation, a, b: sympy.Piecewise((a, relation), (b, True)),
}
_NAMED = {"oo": oo, "-oo": -oo, "pi": sympy.pi}


def read_number(data: int | str) -> Expr:
    """Return the exact value of an integer, a decimal, a fraction, "pi", "oo" or "-oo"."""
    if data in _NAMED:
        return _NAMED[str(data)]
    return Rational(*Fraction(data).as_integer_ratio())


def read_formula(data: Any, symbols: Mapping[str, Symbol]) -> Basic:
    """Return the SymPy expression or relation that `data` describes."""
    if isinstance(data, list):
        operation, *operands = data
        return _OPERATIONS[operation](*(read_formula(part, symbols) for part in operands))
    if isinstance(data, dict):
        return Add(*(read_number(c) * _read_monomial(m, symbols) for m, c in data.items()))
    return symbols[data] if data in symbols else read_number(data)


def _read_monomial(text: str, symbols: Mapping[str, Symbol]) -> Expr:
    powers = (power.partition("^") for power in text.split() if power != "1")
    return Mul(*(symbols[name] ** int(exponent or 1) for name, _, exponent in powers))
