"""Exact algebra: real roots, algebraic points and polynomial systems."""
