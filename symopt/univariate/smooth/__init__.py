"""Proved optima of elementary functions: an interpolant proposes, and ball arithmetic decides."""

from symopt.univariate.smooth.solving import solve_callable, solve_elementary

__all__ = ["solve_callable", "solve_elementary"]
