"""Sections 4 and 5: the merit function P and the second-order condition that it gives."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import sympy as sp

from symopt.theorems import strategies
from symopt.theorems.lucidi.kkt import PAPER, Ball, kkt_points, nonconvex_minimizer
from symopt.theorems.quadratic_examples import extended
from symopt.theorems.quadratics import Quadratic, inertia
from symopt.theorems.reading import rational
from symopt.theorems.statements import Finding, Theorem


def _estimate(p: Quadratic, x: sp.Matrix) -> sp.Expr:
    """The multiplier function λ(x)."""
    return -x.dot(p.G * x + p.g) / (2 * p.level)


def _switch(p: Quadratic, x: sp.Matrix, epsilon: Any) -> sp.Expr:
    """The argument of the maximum in P."""
    return 2 / rational(epsilon) * (x.dot(x) - p.level) + _estimate(p, x)


def _merit(p: Quadratic, x: sp.Matrix, epsilon: Any) -> sp.Expr:
    penalty = max(0, _switch(p, x, epsilon)) ** 2 - _estimate(p, x) ** 2
    return p.q(x) + rational(epsilon) / 4 * penalty


def _derivatives(p: Quadratic, x: sp.Matrix, epsilon: Any) -> tuple[sp.Matrix, sp.Matrix]:
    """The gradient and Hessian of the piece of P at x; on the seam, of the lower piece."""
    symbols = sp.symbols(f"x:{p.n}")
    v, at = sp.Matrix(symbols), dict(zip(symbols, x))
    active = _switch(p, v, epsilon) if _switch(p, x, epsilon) > 0 else 0
    piece = sp.Poly(p.q(v) + rational(epsilon) / 4 * (active**2 - _estimate(p, v) ** 2), *symbols)
    first = [piece.diff(s) for s in symbols]
    second = [[d.diff(s).eval(at) for s in symbols] for d in first]
    return sp.Matrix([d.eval(at) for d in first]), sp.Matrix(second)


def _small(G: Any, g: Any, radius: Any, point: Any, epsilon: Any) -> Iterator[Finding]:
    p, epsilon = Ball(G, g, radius), rational(epsilon)
    yield Finding("ε > 0", bool(epsilon > 0))
    # The bound on ε, solved for the spectral norm of G.
    norm = ((16 * p.level**2 / epsilon - 5 * p.g.dot(p.g)) / p.level - 3) / 8
    holds = all(inertia(norm * sp.eye(p.n) + s * p.G) == (0, 0) for s in (1, -1))
    yield Finding("ε < 16a⁴ / (a²(8|G| + 3) + 5|g|²), with a the radius", holds)


def _examples() -> Any:
    st = strategies.hypothesis_strategies()
    epsilon = st.sampled_from([sp.Rational(1, k) for k in (10, 2, 1, 100)])
    return st.builds(lambda e, value: e | {"epsilon": value}, kkt_points(), epsilon)


def _examples_with_any_point() -> Any:
    def move(example: dict[str, Any]) -> dict[str, Any]:
        rest = {key: value for key, value in example.items() if key != "other"}
        return rest | {"point": example["other"]}

    return _examples() | extended(_examples(), vectors=("other",)).map(move)


def _kkt(G: Any, g: Any, radius: Any, point: Any) -> Iterator[Finding]:
    p = Ball(G, g, radius)
    yield p.stationarity(p.vector(point))


def _estimate_is_exact(G: Any, g: Any, radius: Any, point: Any) -> Finding:
    p = Ball(G, g, radius)
    x = p.vector(point)
    estimate = _estimate(p, x)
    return Finding("2λ(x) = μ", 2 * estimate == p.multiplier(x), {"lambda(x)": estimate})


proposition_4_1 = Theorem(
    "lucidi.proposition_4_1",
    "At a KKT point, λ(x) = -(x'Gx + g'x) / (2 radius²) is half of the multiplier μ.",
    f"{PAPER}, Proposition 4.1(ii)",
    _kkt,
    _estimate_is_exact,
    kkt_points,
)


def _inside(G: Any, g: Any, radius: Any, point: Any, epsilon: Any) -> Iterator[Finding]:
    yield from _small(G, g, radius, point, epsilon)
    p = Ball(G, g, radius)
    yield Finding("the point is in the ball", p.is_feasible(p.vector(point)))


def _below(G: Any, g: Any, radius: Any, point: Any, epsilon: Any) -> Finding:
    p = Ball(G, g, radius)
    x = p.vector(point)
    merit = _merit(p, x, epsilon)
    return Finding("P(x) ≤ q(x)", bool(merit <= p.q(x)), {"P": merit, "q": p.q(x)})


proposition_4_2 = Theorem(
    "lucidi.proposition_4_2",
    "On the ball, the merit function P is at most q.",
    f"{PAPER}, Proposition 4.2(iv)",
    _inside,
    _below,
    _examples_with_any_point,
)


def _stationary_iff_kkt(G: Any, g: Any, radius: Any, point: Any, epsilon: Any) -> Finding:
    p = Ball(G, g, radius)
    x = p.vector(point)
    gradient, kkt = _derivatives(p, x, epsilon)[0], p.multiplier(x) is not None
    return Finding(
        "∇P(x) = 0 if and only if x is a KKT point, and then P(x) = q(x)",
        (not any(gradient)) == kkt and (not kkt or _merit(p, x, epsilon) == p.q(x)),
        {"gradient": tuple(gradient), "KKT": kkt},
    )


proposition_4_3 = Theorem(
    "lucidi.proposition_4_3",
    "For small ε, the stationary points of P are the KKT points, and P equals q at them.",
    f"{PAPER}, Proposition 4.3",
    _small,
    _stationary_iff_kkt,
    _examples_with_any_point,
)


def _least_at_minimizers(G: Any, g: Any, radius: Any, point: Any, epsilon: Any) -> Finding:
    p = Ball(G, g, radius)
    x = p.vector(point)
    merit = _merit(p, x, epsilon)
    side = max(r.sign(merit - p.stationary_value) for r in p.multipliers)
    return Finding(
        "P(x) is at least the minimum of q on the ball, with equality exactly if x attains it",
        side == (0 if p.is_global(x) else 1),
        {"P": merit},
    )


proposition_4_4 = Theorem(
    "lucidi.proposition_4_4",
    "For small ε, P has the same global minimizers as q on the ball: it equals the minimum of q "
    "at those points and is greater at any other.",
    f"{PAPER}, Proposition 4.4",
    _small,
    _least_at_minimizers,
    _examples_with_any_point,
)


def _minimizes_merit(G: Any, g: Any, radius: Any, point: Any, epsilon: Any) -> Iterator[Finding]:
    yield from _small(G, g, radius, point, epsilon)
    p = Ball(G, g, radius)
    x = p.vector(point)
    gradient, hessian = _derivatives(p, x, epsilon)
    # P is at least its lower piece, so definiteness suffices on the seam too.
    negative, zero = inertia(hessian)
    holds: bool | None = None
    if any(gradient) or (negative and _switch(p, x, epsilon) != 0):
        holds = False
    elif not negative and not zero:
        holds = True
    yield Finding("the point is a local minimizer of P", holds, {"gradient": tuple(gradient)})


def _minimizes_q(G: Any, g: Any, radius: Any, point: Any, epsilon: Any) -> Finding:
    p = Ball(G, g, radius)
    return Finding("it is a local minimizer of q on the ball", p.is_local(p.vector(point)))


proposition_4_5 = Theorem(
    "lucidi.proposition_4_5",
    "For small ε, a local minimizer of P is a local minimizer of q on the ball.",
    f"{PAPER}, Proposition 4.5",
    _minimizes_merit,
    _minimizes_q,
    _examples,
)


def _nonconvex(G: Any, g: Any, radius: Any, point: Any, epsilon: Any) -> Iterator[Finding]:
    yield from _small(G, g, radius, point, epsilon)
    yield from nonconvex_minimizer(G, g, radius, point)


def _second_order(G: Any, g: Any, radius: Any, point: Any, epsilon: Any) -> Finding:
    p = Ball(G, g, radius)
    x = p.vector(point)
    mu = 2 * _estimate(p, x)
    matrix = p.shifted(mu) + (p.g * x.T + x * p.g.T) / p.level
    matrix += (4 * mu / p.level + 8 / rational(epsilon)) * x * x.T
    holds = inertia(matrix)[0] == 0
    return Finding("the matrix is positive semidefinite", holds, {"matrix": matrix})


proposition_5_1 = Theorem(
    "lucidi.proposition_5_1",
    "For small ε, G + μI + (gx' + xg')/a² + (4μ/a² + 8/ε)xx' is positive semidefinite at every "
    "local minimizer x of a nonconvex q on the ball of radius a.",
    f"{PAPER}, Proposition 5.1",
    _nonconvex,
    _second_order,
    _examples,
)
