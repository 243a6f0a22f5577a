"""Section 2: the function φ and the minimizers on the sphere."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import sympy as sp

from symopt.theorems.quadratic_examples import extended, problems, stationary_points
from symopt.theorems.quadratics import MU, Quadratic, inertia, real_roots
from symopt.theorems.reading import rational
from symopt.theorems.statements import Finding, Theorem

PAPER = "Martínez, Local minimizers of quadratic functions on Euclidean balls and spheres"


def _off_the_poles(G: Any, g: Any, mu: Any) -> Iterator[Finding]:
    yield Finding("μ is not a pole of φ", Quadratic(G, g, 1).phi_at(rational(mu)) is not None)


def _shape_of_phi(G: Any, g: Any, mu: Any) -> Finding:
    p, mu = Quadratic(G, g, 1), rational(mu)
    step = p.shifted(mu).pinv() * p.g
    value, curvature = p.phi.subs(MU, mu), p.phi.diff(MU, 2).subs(MU, mu)
    top, bottom = p.phi.as_numer_denom()
    # Near a double pole, φ has the sign of its numerator over the second derivative below.
    blows_up = all(
        r.sign(bottom.diff(MU)) == 0 and r.sign(top * bottom.diff(MU, 2)) > 0
        for r in real_roots(bottom)
    )
    decays = sp.degree(top, MU) < sp.degree(bottom, MU)
    return Finding(
        "φ(μ) = |(G + μI)⁺g|², φ″(μ) ≥ 0, and φ tends to ∞ at its poles and to 0 at ±∞",
        bool(value == step.dot(step) and curvature >= 0 and blows_up and decays),
        {"phi": p.phi, "phi(mu)": value, "phi''(mu)": curvature},
    )


lemma_2_1 = Theorem(
    "martinez.lemma_2_1",
    "Away from its poles, φ(μ) is the squared length of (G + μI)⁺g, and is convex. "
    "It grows without bound at each pole and vanishes at infinity.",
    f"{PAPER}, Lemma 2.1",
    _off_the_poles,
    _shape_of_phi,
    lambda: extended(problems().map(lambda e: {"G": e["G"], "g": e["g"]}), numbers=("mu",)),
)


def _local(G: Any, g: Any, radius: Any, point: Any) -> Iterator[Finding]:
    p = Quadratic(G, g, radius)
    yield Finding("the point is a local minimizer on the sphere", p.is_local(p.vector(point)))


def _above_second_eigenvalue(G: Any, g: Any, radius: Any, point: Any) -> Finding:
    p = Quadratic(G, g, radius)
    mu = p.multiplier(p.vector(point))
    holds = mu is not None and inertia(p.shifted(mu))[0] <= 1
    return Finding("the point is stationary with μ ≥ -λ₂", holds, {"mu": mu})


theorem_2_1 = Theorem(
    "martinez.theorem_2_1",
    "A local minimizer of x'Gx/2 + g'x on a sphere is stationary, with a multiplier μ ≥ -λ₂.",
    f"{PAPER}, Theorem 2.1",
    _local,
    _above_second_eigenvalue,
    stationary_points,
)


def _semidefinite(G: Any, g: Any, radius: Any, point: Any) -> Iterator[Finding]:
    p = Quadratic(G, g, radius)
    yield p.stationarity(p.vector(point))
    yield Finding("μ ≥ -λ₁", inertia(p.shifted(p.multiplier(p.vector(point))))[0] == 0)


def _global(G: Any, g: Any, radius: Any, point: Any) -> Finding:
    p = Quadratic(G, g, radius)
    x, first = p.vector(point), p.first_eigenvalue
    hard = not p.is_pole(first) and first.sign(p.phi - p.level) <= 0
    singular = inertia(p.shifted(p.multiplier(x)))[1] > 0
    count = sum(r.inertia(p.shifted(MU))[0] == 0 for r in p.multipliers)
    return Finding(
        "no stationary value is lower, no other multiplier is at least -λ₁, "
        "and μ = -λ₁ exactly in the hard case",
        p.is_global(x) and count == 1 and hard == singular,
        {"q": p.q(x), "hard case": hard},
    )


theorem_2_2 = Theorem(
    "martinez.theorem_2_2",
    "A stationary point on the sphere with μ ≥ -λ₁ is a global minimizer. There is one such "
    "multiplier. It equals -λ₁ exactly when g is orthogonal to the first eigenspace and "
    "φ(-λ₁) ≤ radius².",
    f"{PAPER}, Theorem 2.2",
    _semidefinite,
    _global,
    stationary_points,
)


def _in_the_gap(G: Any, g: Any, radius: Any, point: Any) -> Iterator[Finding]:
    p = Quadratic(G, g, radius)
    yield p.stationarity(p.vector(point))
    yield Finding("-λ₂ ≤ μ < -λ₁", inertia(p.shifted(p.multiplier(p.vector(point))))[0] == 1)


def _orthogonal(G: Any, g: Any, radius: Any, point: Any) -> Iterator[Finding]:
    yield from _in_the_gap(G, g, radius, point)
    p = Quadratic(G, g, radius)
    yield Finding("g is orthogonal to the first eigenspace", not p.is_pole(p.first_eigenvalue))


def _not_local(G: Any, g: Any, radius: Any, point: Any) -> Finding:
    p = Quadratic(G, g, radius)
    return Finding("the point is not a local minimizer", not p.is_local(p.vector(point)))


theorem_2_3_i = Theorem(
    "martinez.theorem_2_3_i",
    "If g is orthogonal to the first eigenspace, no stationary point with -λ₂ ≤ μ < -λ₁ is a "
    "local minimizer on the sphere.",
    f"{PAPER}, Theorem 2.3(i)",
    _orthogonal,
    _not_local,
    stationary_points,
)


def _local_in_the_gap(G: Any, g: Any, radius: Any, point: Any) -> Iterator[Finding]:
    yield from _in_the_gap(G, g, radius, point)
    yield from _local(G, g, radius, point)


def _slope(p: Quadratic, point: Any) -> sp.Expr:
    return p.phi.diff(MU).subs(MU, p.multiplier(p.vector(point)))


def _unique(G: Any, g: Any, radius: Any, point: Any) -> Finding:
    p = Quadratic(G, g, radius)
    slope, count = _slope(p, point), len(p.local_nonglobal)
    return Finding(
        "it is the only such minimizer, and φ′(μ) ≥ 0",
        count == 1 and bool(slope >= 0),
        {"minimizers": count, "phi'(mu)": slope},
    )


theorem_2_3_ii = Theorem(
    "martinez.theorem_2_3_ii",
    "At most one local minimizer on the sphere has -λ₂ ≤ μ < -λ₁, and it has φ′(μ) ≥ 0.",
    f"{PAPER}, Theorem 2.3(ii)",
    _local_in_the_gap,
    _unique,
    stationary_points,
)


def _rising(G: Any, g: Any, radius: Any, point: Any) -> Iterator[Finding]:
    yield from _in_the_gap(G, g, radius, point)
    slope = _slope(Quadratic(G, g, radius), point)
    yield Finding("φ′(μ) > 0", bool(slope > 0), {"phi'(mu)": slope})


def _rising_in_the_open_gap(G: Any, g: Any, radius: Any, point: Any) -> Iterator[Finding]:
    yield from _rising(G, g, radius, point)
    p = Quadratic(G, g, radius)
    yield Finding("μ > -λ₂", inertia(p.shifted(p.multiplier(p.vector(point))))[1] == 0)


def _strict(G: Any, g: Any, radius: Any, point: Any) -> Finding:
    p = Quadratic(G, g, radius)
    x = p.vector(point)
    # G + μI is not semidefinite here, so a local minimizer has positive tangential curvature.
    return Finding("the point is a strict local minimizer", p.is_local(x), {"q": p.q(x)})


theorem_2_3 = Theorem(
    "martinez.theorem_2_3",
    "A stationary point on the sphere with -λ₂ ≤ μ < -λ₁ and φ′(μ) > 0 is a strict local "
    "minimizer. This is false as printed: it fails at μ = -λ₂.",
    f"{PAPER}, Theorem 2.3(iii)",
    _rising,
    _strict,
    stationary_points,
)

theorem_2_3_corrected = Theorem(
    "martinez.theorem_2_3_corrected",
    "A stationary point on the sphere with -λ₂ < μ < -λ₁ and φ′(μ) > 0 is a strict local "
    "minimizer.",
    f"{PAPER}, Theorem 2.3(iii), with the open interval",
    _rising_in_the_open_gap,
    _strict,
    stationary_points,
)
