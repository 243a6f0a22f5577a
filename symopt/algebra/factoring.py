"""Factoring over the integers. It needs only FLINT, so a subprocess imports it fast."""

from flint import fmpz_poly

from symopt.budget import Budget, is_long_call
from symopt.subprocesses import call_in_subprocess

_FACTOR_FLOPS = 5  # times the cube of the degree

Coefficients = tuple[int, ...]


def _factors(coefficients: Coefficients) -> list[Coefficients]:
    return [tuple(map(int, f.coeffs())) for f, _ in fmpz_poly(list(coefficients)).factor()[1]]


def irreducible_factors(p: fmpz_poly, budget: Budget) -> list[Coefficients]:
    """The distinct ones, each from its constant term up."""
    flops, coefficients = _FACTOR_FLOPS * p.degree() ** 3, tuple(map(int, p.coeffs()))
    budget.before_call(flops)
    if is_long_call(flops):
        return call_in_subprocess(budget, _factors, coefficients)
    return _factors(coefficients)
