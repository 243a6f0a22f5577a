"""Exact algebra: real roots and algebraic numbers."""
