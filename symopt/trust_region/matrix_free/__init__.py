"""Trust-region subproblems solved from products with the Hessian alone."""

from symopt.trust_region.matrix_free.krylov import solve_lanczos

__all__ = ["solve_lanczos"]
