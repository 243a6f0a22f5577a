"""How far an interpolant at the Chebyshev nodes can be from f: section 2.

The bounds are formed in logarithms, since their factors overflow long before they do.
"""

import math

from symopt.errors import InputError


def lebesgue_bound(degree: int) -> float:
    """Lemma 2.1. At degree 0 the constant equals this bound."""
    return 2 / math.pi * math.log(1 + degree) + 1


def log_error_factor(kind: str, degree: int, order: int, radius: float) -> float:
    """log C, where |f - interpolant| <= C max|f^(order)| on an interval of this half-width."""
    stretch = order * math.log(radius) if radius else -math.inf
    if order == degree + 1:
        # The product of the x - x_i is at most 2^-n at n + 1 nodes (Corollary 2.2), and Hermite's
        # remainder has its square (Corollary 2.4).
        halvings = degree if kind == "lagrange" else degree - 1
        return stretch - halvings * math.log(2) - math.lgamma(order + 1)
    if kind != "lagrange":
        raise InputError(
            f"a Hermite interpolant of degree {degree} has a bound only for order={degree + 1}; "
            'use kind="lagrange" for a function with fewer derivatives'
        )
    # Corollary 2.3, with the "1 +" of Theorem 2.3. The next derivative bounds the modulus of
    # continuity: ω_r(δ) <= δ max|f^(r + 1)|.
    r = order - 1
    jackson = order * math.log(6) + r - math.log(order) - r * math.log(degree)
    return stretch + jackson - math.log(degree - r) + math.log(1 + lebesgue_bound(degree))
