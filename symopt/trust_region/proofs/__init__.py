"""Proved minima of a quadratic under one ellipsoidal constraint, to any number of digits."""

from symopt.trust_region.proofs.certifying import ConvexLagrangian
from symopt.trust_region.proofs.problems import as_problem

__all__ = ["ConvexLagrangian", "as_problem"]
