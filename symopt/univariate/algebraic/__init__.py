"""Polynomials and rational functions of one variable, decided by exact root isolation."""

from symopt.univariate.algebraic.denominators import is_algebraic, poles
from symopt.univariate.algebraic.optima import RootIsolation
from symopt.univariate.algebraic.theorem import LukacsVerdict, lukacs

__all__ = ["LukacsVerdict", "RootIsolation", "is_algebraic", "lukacs", "poles"]
