"""Polynomials and rational functions of one variable, decided by exact root isolation."""

from symopt.univariate.algebraic.claims import decide_polynomial
from symopt.univariate.algebraic.denominators import is_algebraic, poles
from symopt.univariate.algebraic.optima import solve_polynomial
from symopt.univariate.algebraic.theorem import LukacsVerdict, lukacs

__all__ = [
    "LukacsVerdict",
    "decide_polynomial",
    "is_algebraic",
    "lukacs",
    "poles",
    "solve_polynomial",
]
