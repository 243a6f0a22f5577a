"""Section 3: the two phases of the search for the local-nonglobal minimizer."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from symopt.theorems.martinez.characterization import PAPER
from symopt.theorems.quadratic_examples import extended, problems
from symopt.theorems.quadratics import Quadratic, inertia
from symopt.theorems.reading import rational
from symopt.theorems.statements import Finding, Theorem

_STEPS = 200


def _passes(p: Quadratic, mu: Any) -> bool:
    """The test that ends Phase 1: φ(μ) ≥ radius² and φ′(μ) ≥ 0."""
    at = p.phi_at(mu)
    return at is not None and bool(at[0] >= p.level and at[1] >= 0)


def _bracketed(G: Any, g: Any, radius: Any, lower: Any, upper: Any) -> Iterator[Finding]:
    p = Quadratic(G, g, radius)
    below, above = (inertia(p.shifted(rational(mu)))[0] for mu in (lower, upper))
    yield Finding("lower < -λ₁ ≤ upper", below > 0 and above == 0)
    yield Finding("g is not orthogonal to the first eigenspace", p.is_pole(p.first_eigenvalue))


def _stops(G: Any, g: Any, radius: Any, lower: Any, upper: Any) -> Finding:
    p, lower, upper = Quadratic(G, g, radius), rational(lower), rational(upper)
    for steps in range(_STEPS):
        if _passes(p, lower):
            return Finding("Phase 1 stops", True, {"mu": lower, "steps": steps})
        middle = (lower + upper) / 2
        lower, upper = (middle, upper) if inertia(p.shifted(middle))[0] else (lower, middle)
    return Finding("Phase 1 stops", None, {"steps": _STEPS})


theorem_3_1 = Theorem(
    "martinez.theorem_3_1",
    "Unless g is orthogonal to the first eigenspace, Phase 1, here bisection towards -λ₁, "
    "reaches a μ with φ(μ) ≥ radius² and φ′(μ) ≥ 0 in finitely many steps.",
    f"{PAPER}, Theorem 3.1",
    _bracketed,
    _stops,
    lambda: extended(problems(), numbers=("lower", "upper")),
)


def _overshoots(G: Any, g: Any, radius: Any, lower: Any, upper: Any) -> Iterator[Finding]:
    p, lower, upper = Quadratic(G, g, radius), rational(lower), rational(upper)
    inside = all(inertia(p.shifted(mu))[0] == 1 for mu in (lower, upper))
    yield Finding("-λ₂ ≤ lower < upper < -λ₁", inside and bool(lower < upper))
    yield Finding(
        "φ ≥ radius² and φ′ ≥ 0 hold together at upper, and not at lower",
        _passes(p, upper) and not _passes(p, lower),
    )
    value, slope = p.phi_at(upper) or (0, 0)
    yield Finding(
        "Newton's step from upper lands below lower",
        bool(value + slope * (lower - upper) > p.level),
        {"phi(upper)": value, "phi'(upper)": slope},
    )


def _no_minimizer(G: Any, g: Any, radius: Any, lower: Any, upper: Any) -> Finding:
    found = [root.value for root in Quadratic(G, g, radius).local_nonglobal]
    return Finding("there is no local-nonglobal minimizer", not found, {"multipliers": found})


def _brackets() -> Any:
    # A small radius and a short bracket make Phase 2 stop at once more often.
    def shorten(e: dict[str, Any]) -> dict[str, Any]:
        return e | {"radius": e["radius"] / 4, "upper": e["lower"] + (1 + abs(e["upper"])) / 4}

    return extended(problems(), numbers=("lower", "upper")).map(shorten)


theorem_3_2 = Theorem(
    "martinez.theorem_3_2",
    "If Phase 2 stops because Newton's step for φ = radius² leaves its bracket, the sphere has "
    "no local-nonglobal minimizer.",
    f"{PAPER}, Theorem 3.2(i)",
    _overshoots,
    _no_minimizer,
    _brackets,
)
