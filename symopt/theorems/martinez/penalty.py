"""Section 4: a feasible point for two constraints, by penalizing one of them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import sympy as sp

from symopt.errors import InputError
from symopt.theorems.martinez.characterization import PAPER
from symopt.theorems.quadratic_examples import extended, problems
from symopt.theorems.quadratics import MU, Quadratic
from symopt.theorems.reading import rational
from symopt.theorems.statements import Finding, Theorem

_PENALTIES = (0, *(10**k for k in range(1, 13)))


def _system(p: Quadratic, A: Any, b: Any) -> tuple[sp.Matrix, sp.Matrix]:
    rows = [list(p.vector(row)) for row in (A.tolist() if hasattr(A, "tolist") else A)]
    if not rows or len(rows) != len(b):
        raise InputError("A needs one row or more, and b one entry for each row")
    return sp.Matrix(rows), sp.Matrix([rational(entry) for entry in b])


def _interior(G: Any, g: Any, radius: Any, A: Any, b: Any, theta: Any) -> Iterator[Finding]:
    p, theta = Quadratic(G, g, radius), rational(theta)
    A, b = _system(p, A, b)
    residual = Quadratic(2 * A.T * A, -2 * A.T * b, radius, ball=True)
    gap = residual.stationary_value + b.dot(b) - theta**2
    holds = bool(theta > 0) and any(r.sign(gap) < 0 for r in residual.multipliers)
    yield Finding("some point of the ball has |As - b| < θ", holds)


def _ends(G: Any, g: Any, radius: Any, A: Any, b: Any, theta: Any) -> Finding:
    p = Quadratic(G, g, radius)
    A, b = _system(p, A, b)
    text = "for some ρ, a minimizer of q + ρ|As - b|² on the ball has |As - b| ≤ θ"
    for rho in _PENALTIES:
        sub = Quadratic(p.G + 2 * rho * A.T * A, p.g - 2 * rho * A.T * b, radius, ball=True)
        scaled = A * sub.adjugate_g + sub.determinant * b
        excess = scaled.dot(scaled) - (rational(theta) * sub.determinant) ** 2
        for r in sub.multipliers:
            # Only a definite G + μI is tried: its minimizer is a rational function of μ.
            if r.inertia(sub.shifted(MU)) == (0, 0) and r.sign(excess) <= 0:
                return Finding(text, True, {"rho": rho, "mu": r.value})
    return Finding(text, None, {"largest rho": _PENALTIES[-1]})


def _examples() -> Any:
    drawn = extended(problems(ball=True), numbers=("b", "theta"), vectors=("A",))
    return drawn.map(lambda e: e | {"A": [e["A"]], "b": [e["b"]], "theta": abs(e["theta"])})


theorem_4_1 = Theorem(
    "martinez.theorem_4_1",
    "If some point of the ball has |As - b| < θ, then minimizing q + ρ|As - b|² on the ball for "
    "ρ = 0, 10, 100, … eventually gives a KKT point with |As - b| ≤ θ. A finite run can confirm "
    "this, but cannot refute it.",
    f"{PAPER}, Theorem 4.1",
    _interior,
    _ends,
    _examples,
)
