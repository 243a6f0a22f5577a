"""Minimizing a function of one variable through its interpolant, in floating point.

The method of E. de Klerk, G. Elabwabi and D. den Hertog, "Optimization of univariate functions on
bounded intervals by interpolation and semidefinite programming" (2006), whose numbering is used
throughout. Nothing here is proved. docs/interpolation.md maps the paper to the code.
"""

from symopt.univariate.interpolation.interpolants import Interpolant
from symopt.univariate.interpolation.optima import maximize_interpolant, minimize_interpolant
from symopt.univariate.interpolation.outcome import InterpolantOptimum

__all__ = ["Interpolant", "InterpolantOptimum", "maximize_interpolant", "minimize_interpolant"]
