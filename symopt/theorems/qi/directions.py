"""Lines through a critical point: Theorems 3, 4 and 5."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import sympy
from sympy import Poly

from symopt.theorems.qi import examples
from symopt.theorems.qi.expansions import SOURCE, coefficients, critical, expand, vector
from symopt.theorems.qi.signs import ROOT, T, is_positive, surd_sign
from symopt.theorems.statements import Finding, Theorem


def _line(f: Any, point: Any, direction: Any) -> Iterator[Finding]:
    yield from critical(f, point)
    yield Finding("the direction is not zero", not expand(f, point).along(direction).is_zero)


def _eigenvector(f: Any, point: Any, direction: Any, *, sign: int) -> Iterator[Finding]:
    yield from _line(f, point, direction)
    at = expand(f, point)
    y = sympy.Matrix(vector(direction, at.rise))
    image = at.matrix * y
    value = y.dot(image) / y.dot(y)
    yield Finding(
        f"the direction is an eigenvector of Q, its eigenvalue {'negative' if sign else 'zero'}",
        image == value * y and sympy.sign(value) == sign,
        {"Q": at.matrix, "Qy": image},
    )


def _is_lowest(phi: Poly, step: Any, value: Any, square: Any) -> bool:
    """Whether φ − value is (t − step)² times a quadratic that never changes sign."""
    quotient, rest = Poly(phi.as_expr() - value, T).div(Poly((T - step) ** 2, T))
    a, b, c = quotient.all_coeffs()
    exact = all(surd_sign(k, square) == 0 for k in rest.all_coeffs())
    return exact and surd_sign(b**2 - 4 * a * c, square) <= 0 and surd_sign(value, square) < 0


def _descends(phi: Poly, claimed: bool, step: Any, value: Any, square: Any) -> Finding:
    a, b, c, _ = coefficients(phi)
    descends = not is_positive(phi, strictly=False)
    quantities = {"φ": phi.as_expr(), "Δ": b**2 - 4 * a * c}
    if not claimed:
        return Finding("the line holds no lower point", not descends, quantities)
    root = sympy.sqrt(square)
    quantities |= {"t*": step.subs(ROOT, root), "φ(t*)": value.subs(ROOT, root)}
    holds = descends and _is_lowest(phi, step, value, square)
    return Finding(
        "the line holds a lower point, and the formulas give a lowest", holds, quantities
    )


def _by_formulas(f: Any, point: Any, direction: Any, *, always: bool = False) -> Finding:
    phi = expand(f, point).along(direction)
    a, b, c, _ = coefficients(phi)
    square = 9 * b**2 - 32 * a * c
    step = (3 * b + (ROOT if b >= 0 else -ROOT)) / (8 * a)
    value = -(c**2) / (4 * a) + 9 * b**2 * c / (32 * a**2)
    value -= (27 * b**4 + abs(b) * square * ROOT) / (512 * a**3)
    return _descends(phi, always or bool(b**2 > 4 * a * c), step, value, square)


def _in_kernel(f: Any, point: Any, direction: Any) -> Finding:
    phi = expand(f, point).along(direction)
    a, b, _, _ = coefficients(phi)
    return _descends(phi, b != 0, 3 * b / (4 * a), -27 * b**4 / (256 * a**3), 1)


ENTRIES = (
    Theorem(
        "qi.theorem_3",
        "Through a critical point of a normal quartic, the line with φ = at⁴ − bt³ + ct² holds a "
        "lower point exactly when Δ = b² − 4ac > 0. Then φ is least at "
        "t* = (3b ± √(9b² − 32ac))/8a, with + for b ≥ 0, and formula (4) gives φ(t*).",
        SOURCE + "Theorem 3",
        _line,
        _by_formulas,
        partial(examples.critical_points, directed=True),
    ),
    Theorem(
        "qi.theorem_4",
        "From a critical point of a normal quartic, an eigenvector of Q with a negative "
        "eigenvalue leads to a lower point, and the formulas of Theorem 3 give the lowest.",
        SOURCE + "Theorem 4",
        lambda f, point, direction: _eigenvector(f, point, direction, sign=-1),
        partial(_by_formulas, always=True),
        partial(examples.critical_points, (-1, -2, 0), directed=True),
    ),
    Theorem(
        "qi.theorem_5",
        "From a critical point of a normal quartic, a direction in the kernel of Q leads to a "
        "lower point exactly when b ≠ 0. The lowest is at t = 3b/4a, where φ = −27b⁴/256a³.",
        SOURCE + "Theorem 5",
        lambda f, point, direction: _eigenvector(f, point, direction, sign=0),
        _in_kernel,
        partial(examples.critical_points, (0, 1), directed=True),
    ),
)
