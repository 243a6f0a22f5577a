"""The global minimizer for a dense Hessian, by one tridiagonalisation."""

from symopt.trust_region.dense.minimizer import solve_dense
from symopt.trust_region.dense.whitening import Whitening, cholesky_factor, whiten

__all__ = ["Whitening", "cholesky_factor", "solve_dense", "whiten"]
