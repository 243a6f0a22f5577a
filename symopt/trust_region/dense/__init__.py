"""The global minimizer for a dense Hessian, by one tridiagonalisation."""

from symopt.trust_region.dense.minimizer import solve_dense

__all__ = ["solve_dense"]
