"""Classification of a point relative to a feasible set."""

from symopt.critical.constrained.classification import classify_constrained

__all__ = ["classify_constrained"]
