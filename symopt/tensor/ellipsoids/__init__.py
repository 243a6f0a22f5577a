"""Polynomials over an intersection of ellipsoids with one centre: the model (Q) of Chen et al."""

from symopt.tensor.ellipsoids.search import search_ellipsoids
from symopt.tensor.ellipsoids.verbs import EllipsoidMaximum, maximize_on_ellipsoids

__all__ = ["EllipsoidMaximum", "maximize_on_ellipsoids", "search_ellipsoids"]
