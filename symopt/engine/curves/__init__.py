"""Feasible curves: the witnesses of `unbounded` and `not_attained`, and counterexamples far out."""

from symopt.engine.curves.escapes import Escape
from symopt.engine.curves.quests import Hints
from symopt.engine.curves.search import find_escape

__all__ = ["Escape", "Hints", "find_escape"]
