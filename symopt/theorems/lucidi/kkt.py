"""Sections 2 and 3: KKT points on the ball. The multiplier μ is twice the paper's λ."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import sympy as sp

from symopt.theorems.quadratic_examples import extended, problems, stationary_points
from symopt.theorems.quadratics import MU, Quadratic, inertia, real_roots
from symopt.theorems.statements import Finding, Theorem

PAPER = "Lucidi, Palagi and Roma, On some properties of quadratic programs with a convex "
PAPER += "quadratic constraint"

Ball = partial(Quadratic, ball=True)
kkt_points = partial(stationary_points, ball=True)
ball_problems = partial(problems, ball=True)


def _feasible(G: Any, g: Any, radius: Any, point: Any) -> Iterator[Finding]:
    p = Ball(G, g, radius)
    yield Finding("the point is in the ball", p.is_feasible(p.vector(point)))


def _global_iff_semidefinite(G: Any, g: Any, radius: Any, point: Any) -> Finding:
    p = Ball(G, g, radius)
    x = p.vector(point)
    mu, lowest = p.multiplier(x), p.is_global(x)
    return Finding(
        "no KKT value is lower if and only if it is a KKT point with G + μI ⪰ 0",
        lowest == (mu is not None and inertia(p.shifted(mu))[0] == 0),
        {"mu": mu, "global": lowest},
    )


proposition_2_1 = Theorem(
    "lucidi.proposition_2_1",
    "A point of the ball minimizes x'Gx/2 + g'x globally exactly when it is a KKT point at which "
    "G + μI is positive semidefinite.",
    f"{PAPER}, Proposition 2.1",
    _feasible,
    _global_iff_semidefinite,
    kkt_points,
)


def _symmetric(G: Any, g: Any, radius: Any) -> Iterator[Finding]:
    yield Finding("G is symmetric and the radius is positive", True, {"n": Ball(G, g, radius).n})


def _at_most_one(G: Any, g: Any, radius: Any) -> Finding:
    p = Ball(G, g, radius)
    found = p.local_nonglobal
    return Finding(
        "there is at most one local-nonglobal minimizer, and it has -λ₂ < μ < -λ₁",
        len(found) <= 1 and all(r.inertia(p.shifted(MU)) == (1, 0) for r in found),
        {"multipliers": [r.value for r in found]},
    )


proposition_2_2 = Theorem(
    "lucidi.proposition_2_2",
    "The ball has at most one local-nonglobal minimizer, and its multiplier has -λ₂ < μ < -λ₁.",
    f"{PAPER}, Proposition 2.2",
    _symmetric,
    _at_most_one,
    ball_problems,
)


def _same_multiplier(G: Any, g: Any, radius: Any, point: Any, other: Any) -> Iterator[Finding]:
    p = Ball(G, g, radius)
    x, y = p.vector(point), p.vector(other)
    yield p.stationarity(x)
    yield Finding("the other is a KKT point with the same μ", p.multiplier(y) == p.multiplier(x))


def _same_value(G: Any, g: Any, radius: Any, point: Any, other: Any) -> Finding:
    p = Ball(G, g, radius)
    values = p.q(p.vector(point)), p.q(p.vector(other))
    return Finding("the values are equal", values[0] == values[1], {"values": values})


def _reflect(x: sp.Matrix, z: sp.Matrix) -> sp.Matrix:
    return x - 2 * x.dot(z) / z.dot(z) * z


def _with_mirror_image(example: dict[str, Any]) -> dict[str, Any]:
    p = Ball(example["G"], example["g"], example["radius"])
    x = p.vector(example["point"])
    kernel = p.shifted(p.multiplier(x) or 0).nullspace()
    return example | {"other": list(_reflect(x, kernel[0]) if kernel else -x)}


lemma_3_1 = Theorem(
    "lucidi.lemma_3_1",
    "KKT points that share a multiplier share their value.",
    f"{PAPER}, Lemma 3.1",
    _same_multiplier,
    _same_value,
    lambda: kkt_points().map(_with_mirror_image),
)


def _within_bound(p: Quadratic, what: str, count: int) -> Finding:
    m = sum(r.sign(MU) > 0 for r in real_roots(p.determinant))
    bound = min(2 * m + 2, 2 * p.n + 1)
    return Finding(
        f"there are at most min(2m + 2, 2n + 1) distinct {what}",
        count <= bound,
        {what: count, "m": m, "bound": bound},
    )


def _few_multipliers(G: Any, g: Any, radius: Any) -> Finding:
    p = Ball(G, g, radius)
    return _within_bound(p, "multipliers", len(p.multipliers))


def _few_values(G: Any, g: Any, radius: Any) -> Finding:
    p = Ball(G, g, radius)
    return _within_bound(p, "values", len({r.image(p.stationary_value) for r in p.multipliers}))


_BOUND = "If G has m distinct negative eigenvalues, the KKT points have at most min(2m + 2, 2n + 1)"

proposition_3_2 = Theorem(
    "lucidi.proposition_3_2",
    f"{_BOUND} distinct multipliers.",
    f"{PAPER}, Proposition 3.2",
    _symmetric,
    _few_multipliers,
    ball_problems,
)

corollary_3_3 = Theorem(
    "lucidi.corollary_3_3",
    f"{_BOUND} distinct values.",
    f"{PAPER}, Corollary 3.3",
    _symmetric,
    _few_values,
    ball_problems,
)


def _can_escape(G: Any, g: Any, radius: Any, point: Any, direction: Any) -> Iterator[Finding]:
    p = Ball(G, g, radius)
    x, z = p.vector(point), p.vector(direction)
    yield p.stationarity(x)
    curvature = z.dot(p.shifted(p.multiplier(x)) * z)
    yield Finding(
        "g'x > 0, or z'(G + μI)z < 0 for the direction z",
        bool(p.g.dot(x) > 0 or curvature < 0),
        {"g'x": p.g.dot(x), "curvature": curvature},
    )


def _escape(p: Quadratic, x: sp.Matrix, z: sp.Matrix) -> sp.Matrix:
    if p.g.dot(x) > 0:
        return -x
    if x.dot(x) < p.level:
        root = sp.sqrt(x.dot(z) ** 2 + z.dot(z) * (p.level - x.dot(x)))
        return x + (root - x.dot(z)) / z.dot(z) * z
    if x.dot(z) == 0:
        a, b = z.dot(p.shifted(p.multiplier(x)) * z), p.g.dot(z)
        larger_root = (b - sp.sqrt(b**2 + a * p.g.dot(x))) / a
        z = x + (sp.floor(larger_root) + 1) * z
    return _reflect(x, z)


def _escapes(G: Any, g: Any, radius: Any, point: Any, direction: Any) -> Finding:
    p = Ball(G, g, radius)
    x = p.vector(point)
    y = _escape(p, x, p.vector(direction))
    return Finding(
        "the new point is in the ball, and lower",
        bool(sp.expand(y.dot(y)) <= p.level and p.q(y) < p.q(x)),
        {"new point": tuple(y), "old value": p.q(x), "new value": p.q(y)},
    )


proposition_3_4 = Theorem(
    "lucidi.proposition_3_4",
    "From a KKT point x with g'x > 0, or with a direction of negative curvature of G + μI, a "
    "formula gives a lower feasible point: -x, a step to the sphere, or a reflection.",
    f"{PAPER}, Proposition 3.4",
    _can_escape,
    _escapes,
    lambda: extended(kkt_points(), vectors=("direction",)),
)


def _local_nonglobal(G: Any, g: Any, radius: Any, point: Any) -> Iterator[Finding]:
    p = Ball(G, g, radius)
    yield Finding("the point is a local minimizer", p.is_local(p.vector(point)))
    yield Finding("it is not a global minimizer", not p.is_global(p.vector(point)))


def nonconvex_minimizer(G: Any, g: Any, radius: Any, point: Any) -> Iterator[Finding]:
    p = Ball(G, g, radius)
    yield Finding("G has a negative eigenvalue", inertia(p.G)[0] > 0)
    yield Finding("the point is a local minimizer", p.is_local(p.vector(point)))


def _complementary(G: Any, g: Any, radius: Any, point: Any) -> Finding:
    p = Ball(G, g, radius)
    mu = p.multiplier(p.vector(point))
    return Finding("it is on the sphere with μ > 0", mu is not None and bool(mu > 0), {"mu": mu})


proposition_3_5 = Theorem(
    "lucidi.proposition_3_5",
    "A local-nonglobal minimizer on the ball lies on the sphere and has a positive multiplier.",
    f"{PAPER}, Proposition 3.5",
    _local_nonglobal,
    _complementary,
    kkt_points,
)

proposition_3_6 = Theorem(
    "lucidi.proposition_3_6",
    "If q is not convex, every local minimizer on the ball lies on the sphere and has a positive "
    "multiplier.",
    f"{PAPER}, Proposition 3.6",
    nonconvex_minimizer,
    _complementary,
    kkt_points,
)
