"""Strategies for quadratics on spheres and balls.

The point and its multiplier are drawn first, and g is chosen to make the point stationary. Small
integers make repeated eigenvalues, singular G + μI and the hard case common.
"""

from __future__ import annotations

from typing import Any

import sympy as sp

from symopt.theorems import strategies


def stationary_points(*, ball: bool = False) -> Any:
    """Dictionaries with G, g, radius and a stationary point."""
    st = strategies.hypothesis_strategies()

    def build(draw: Any) -> dict[str, Any]:
        n = draw(st.sampled_from([2, 2, 3, 1]))

        def vector(entries: Any) -> sp.Matrix:
            return sp.Matrix([draw(entries) for _ in range(n)])

        H = sp.diag(*vector(st.sampled_from([0, 1, -1, 2, -2, 5])))
        x = vector(st.sampled_from([1, 0, -1, 2, -3]))
        mu = draw(st.integers(0 if ball else -2, 3))
        normal = vector(st.integers(0, 1))
        if any(normal):
            mirror = sp.eye(n) - 2 * normal * normal.T / normal.dot(normal)
            H, x = mirror * H * mirror, mirror * x
        room = draw(st.integers(0, 2)) if ball and mu == 0 else 0
        return {
            "G": (H - mu * sp.eye(n)).tolist(),
            "g": list(-H * x),
            "radius": sp.sqrt(x.dot(x) + room or 1),
            "point": list(x),
        }

    return st.composite(build)()


def problems(*, ball: bool = False) -> Any:
    """Dictionaries with G, g and radius."""
    return stationary_points(ball=ball).map(lambda e: {k: e[k] for k in ("G", "g", "radius")})


def extended(examples: Any, *, numbers: tuple[str, ...] = (), vectors: tuple[str, ...] = ()) -> Any:
    """The examples with further named numbers and vectors."""
    st = strategies.hypothesis_strategies()
    number = st.builds(sp.Rational, st.integers(-6, 6), st.sampled_from([1, 2, 4]))

    def extend(example: dict[str, Any]) -> Any:
        n = len(example["g"])
        extra = dict.fromkeys(numbers, number)
        extra |= dict.fromkeys(vectors, st.lists(number, min_size=n, max_size=n))
        return st.fixed_dictionaries(extra).map(lambda drawn: example | drawn)

    return examples.flatmap(extend)
