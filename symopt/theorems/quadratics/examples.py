"""Strategies for quadratics on spheres and balls.

Most draw the point and its multiplier first, and choose g to make the point stationary. Small
integers make repeated eigenvalues, singular G + μI and the hard case common.
"""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from flint import fmpq

from symopt.compiler import to_sympy
from symopt.theorems import strategies
from symopt.theorems.quadratics.matrices import array, identity, reflect
from symopt.theorems.quadratics.numbers import evaluate, in_sympy
from symopt.theorems.quadratics.problems import Quadratic

_EIGENVALUES = (0, 1, -1, 2, -2, 5)
_COORDINATES = (1, 0, -1, 2, -3)


def draw_vector(draw: Any, n: int, first: Sequence[int], rest: Sequence[int]) -> Any:
    st = strategies.hypothesis_strategies()
    return array([fmpq(draw(st.sampled_from(rest if i else first))) for i in range(n)])


def draw_turned(draw: Any, diagonal: Any, vector: Any) -> tuple[Any, Any]:
    """A diagonal matrix and a vector, in another rational orthonormal basis."""
    basis, normal = identity(len(vector)), draw_vector(draw, len(vector), (0, 1, 2), (0, 1))
    if any(normal):
        basis = array([reflect(row, normal) for row in basis])
    return basis * diagonal @ basis, basis @ vector


def written(p: Quadratic, **others: Any) -> dict[str, Any]:
    """As arguments for `check`."""
    data = {"G": in_sympy(p.G.tolist()), "g": in_sympy(list(p.g))}
    radius = sp.sqrt(to_sympy(p.level))
    return data | {"radius": radius} | {name: in_sympy(value) for name, value in others.items()}


def _stationary(ball: bool, eigenvalues: Any, coordinates: Any) -> Any:
    """The choices are pairs: for the first eigenvector of G + μI, and for the others."""
    st = strategies.hypothesis_strategies()

    def build(draw: Any) -> dict[str, Any]:
        n = draw(st.sampled_from([2, 2, 3, 1]))
        diagonal, x = draw_vector(draw, n, *eigenvalues), draw_vector(draw, n, *coordinates)
        mu = draw(st.integers(0 if ball else -2, 3))
        H, x = draw_turned(draw, diagonal, x)
        room = draw(st.integers(0, 2)) if ball and mu == 0 else 0
        p = Quadratic(H - mu * identity(n), -H @ x, x @ x + room or fmpq(1))
        return written(p, point=list(x))

    # A step of the radius moves the multiplier, as a rule to an irrational number.
    def moved(example: dict[str, Any], index: int) -> dict[str, Any]:
        p = Quadratic.read(example["G"], example["g"], example["radius"])
        p = Quadratic(p.G, p.g, p.level + 1, ball=ball)
        regular = [mu for mu in reversed(p.multipliers) if evaluate(p.determinant, mu)]
        return written(p, point=list(p.step(regular[index % len(regular)]))) if regular else example

    rational = st.composite(build)()
    irrational = st.builds(moved, rational, st.sampled_from([1, 0, 2, 3]))
    return st.sampled_from([rational] * 5 + [irrational]).flatmap(lambda chosen: chosen)


def stationary_points(*, ball: bool = False) -> Any:
    """Dictionaries with G, g, radius and a stationary point."""
    return _stationary(ball, (_EIGENVALUES,) * 2, (_COORDINATES,) * 2)


def singular_points(*, ball: bool = False) -> Any:
    """Those at which G + μI is singular, so that other points share the multiplier."""
    return _stationary(ball, ((0,), _EIGENVALUES), ((1, 2, -3), _COORDINATES))


def points_in_the_gap(*, ball: bool = False, orthogonal: bool = False) -> Any:
    """Those with -λ₂ ≤ μ < -λ₁, of which many are local minimizers.

    With `orthogonal` none is, because g is orthogonal to the first eigenvector.
    """
    first = (0,) if orthogonal else (1, 2, -3)
    return _stationary(ball, ((-1, -2), (1, 2, 5, 0, 3)), (first, (0, 1, -1, 2)))


def problems(*, ball: bool = False) -> Any:
    """Dictionaries with G, g and radius."""
    points = stationary_points(ball=ball) | points_in_the_gap(ball=ball)
    return points.map(lambda e: {name: e[name] for name in ("G", "g", "radius")})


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
