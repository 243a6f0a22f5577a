"""Proved optima of elementary functions: an interpolant proposes, and ball arithmetic decides."""

from symopt.univariate.smooth.solving import IntervalCover, solve_callable

__all__ = ["IntervalCover", "solve_callable"]
