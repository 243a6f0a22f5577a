"""Feasible curves: the witnesses of `unbounded` and `not_attained`, and counterexamples far out."""

from symopt.methods.curves.search import find_curve
from symopt.methods.curves.state import Hints
from symopt.methods.curves.verification import point_at

__all__ = ["Hints", "find_curve", "point_at"]
