"""Feasible curves: the witnesses of `unbounded` and `not_attained`, and counterexamples far out."""

from symopt.engine.curves.escapes import WitnessCurve
from symopt.engine.curves.search import find_curve
from symopt.engine.curves.state import Hints

__all__ = ["Hints", "WitnessCurve", "find_curve"]
