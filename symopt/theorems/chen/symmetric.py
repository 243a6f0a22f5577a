"""A symmetric multilinear form is largest at equal vectors.

The two maxima agree exactly when one vector matches any given tuple of vectors. An example gives
the tuple, and the check looks for the one vector. A tensor is given by its homogeneous polynomial.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import sympy as sp

from symopt.theorems import strategies
from symopt.theorems.chen.ascent import PAPER
from symopt.theorems.de_klerk.exact import X, polynomial
from symopt.theorems.reading import expression, rational
from symopt.theorems.statements import Finding, Theorem

Rows = Sequence[Sequence[Any]]
_TEXT = "a single vector does at least as well as the given ones"


def _matrix(rows: Any) -> sp.Matrix:
    table = rows.tolist() if hasattr(rows, "tolist") else rows
    return sp.Matrix(
        [
            list(map(rational, row if sp.utilities.iterables.iterable(row) else [row]))
            for row in table
        ]
    )


def _form(f: Any, variables: Sequence[sp.Symbol]) -> sp.Poly:
    terms = sp.Poly(expression(f, variables), *variables).terms()
    return sp.Poly({m: rational(c) for m, c in terms}, *variables, domain=sp.QQ)


def _along(p: sp.Poly, vector: Any) -> sp.Poly:
    return sum(p.diff(x).mul_ground(v) for x, v in zip(p.gens, vector, strict=True))


def _reaches_zero(p: sp.Poly, degree: int) -> bool:
    """Whether the binary form of this even degree with the section p is anywhere nonnegative."""
    return bool(p.degree() < degree or p.LC() > 0 or p.count_roots() > 0)


def _matched(p: sp.Poly, gram: sp.Matrix, basis: list[Any], vectors: list[Any]) -> Finding:
    """Search planes of the span of `basis`, which is exhaustive up to dimension two."""
    d, contracted = len(vectors), p
    for vector in vectors:
        contracted = _along(contracted, vector)
    target = (contracted.as_expr() / sp.factorial(d)) ** 2
    target /= sp.prod(v.dot(gram * v) for v in vectors)
    quantities = {"squared value at the normalized vectors": target}

    def gap(v: sp.Matrix) -> sp.Poly:
        value = polynomial(p.as_expr().xreplace(dict(zip(p.gens, v, strict=True))))
        return value**2 - (polynomial(v.dot(gram * v)) ** d).mul_ground(target)

    if len(basis) == 1:
        return Finding(_TEXT, bool(gap(basis[0]).LC() >= 0), quantities)
    for u, v in combinations(basis if len(basis) == 2 else [*vectors, *basis], 2):
        independent = u.dot(gram * u) * v.dot(gram * v) != u.dot(gram * v) ** 2
        if independent and _reaches_zero(gap(X * u + v), 2 * d):
            return Finding(
                _TEXT, True, quantities | {"found in the plane of": (tuple(u), tuple(v))}
            )
    return Finding(_TEXT, False if len(basis) == 2 else None, quantities)


def _order(p: sp.Poly, count: int) -> Finding:
    holds = count > 0 and (p.is_zero or p.homogeneous_order() == count)
    return Finding("f is a form whose degree is the number of vectors", holds)


def _scalable(f: Any, variables: Sequence[Any], matrix: Rows, vectors: Rows) -> Iterator[Finding]:
    yield _order(_form(f, variables), len(vectors))
    holds = all(any(_matrix(matrix) * _matrix(v)) for v in vectors)
    yield Finding("each vector can be scaled to |Gx| = 1", holds)


def _injective(f: Any, variables: Sequence[Any], matrix: Rows, vectors: Rows) -> Iterator[Finding]:
    yield Finding("G has full column rank", _matrix(matrix).rank() == len(variables))
    yield from _scalable(f, variables, matrix, vectors)


def _ellipsoid(f: Any, variables: Sequence[Any], matrix: Rows, vectors: Rows) -> Finding:
    p, g = _form(f, variables), _matrix(matrix)
    for direction in g.nullspace():
        if not _along(p, direction).is_zero:
            return Finding("the maxima exist", False, {"unbounded along": tuple(direction)})
    return _matched(p, g.T * g, g.T.columnspace(), [_matrix(v) for v in vectors])


def _images(g: Sequence[Any], parameters: Sequence[Any], points: Rows) -> list[Any]:
    forms = [_form(component, parameters) for component in g]
    return [sp.Matrix([q(*map(rational, point)) for q in forms]) for point in points]


def _subspace(
    f: Any, variables: Sequence[Any], g: Sequence[Any], parameters: Sequence[Any], points: Rows
) -> Iterator[Finding]:
    yield _order(_form(f, variables), len(points))
    monomials = [m for component in g for m in _form(component, parameters).as_dict()]
    holds = len(g) == len(variables) and len({sum(m) for m in monomials}) == 1
    yield Finding("g has one form for each variable of f, all of one degree", holds)
    # Odd powers of single parameters range over all of space, independently.
    onto = all(max(m) == sum(m) and sum(m) % 2 for m in monomials)
    yield Finding("the image of g is a linear subspace", onto or None)
    yield Finding("g vanishes at none of the points", all(map(any, _images(g, parameters, points))))


def _image(
    f: Any, variables: Sequence[Any], g: Sequence[Any], parameters: Sequence[Any], points: Rows
) -> Finding:
    columns = _images(g, parameters, sp.eye(len(parameters)).tolist())
    basis = sp.Matrix.hstack(*columns).columnspace()
    return _matched(_form(f, variables), sp.eye(len(g)), basis, _images(g, parameters, points))


def _ellipsoid_examples() -> Any:
    st = strategies.hypothesis_strategies()
    x, y = sp.symbols("x y")
    vector = st.sampled_from([(1, 0), (0, 1), (1, 1), (1, -1), (-1, 0), (2, 1)])

    def of_degree(d: int) -> Any:
        coefficients = st.tuples(*[st.integers(-3, 3)] * (d + 1))
        return st.fixed_dictionaries(
            {
                "f": coefficients.map(
                    lambda c: sum(v * x**k * y ** (d - k) for k, v in enumerate(c))
                ),
                "variables": st.just((x, y)),
                "matrix": st.tuples(vector, vector),
                "vectors": st.tuples(*[vector] * d),
            }
        )

    return st.integers(1, 4).flatmap(of_degree)


def _image_examples() -> Any:
    st = strategies.hypothesis_strategies()
    s, t = sp.symbols("s t")
    return st.builds(
        lambda example, k: {
            "f": example["f"],
            "variables": example["variables"],
            "g": [a * s**k + b * t**k for a, b in example["matrix"]],
            "parameters": (s, t),
            "points": example["vectors"],
        },
        _ellipsoid_examples(),
        st.sampled_from([1, 3]),
    )


_ELLIPSOID = (
    "a symmetric multilinear form F has a largest absolute value over vectors with |Gx| = 1, and "
    "takes it at equal vectors. So one vector does as well as any given `vectors`; `matrix` is G."
)

theorem_4_1 = Theorem(
    "chen.theorem_4_1",
    "Let the forms g, of one degree, map onto a linear subspace. Over its unit vectors, a "
    "symmetric multilinear form takes its largest absolute value at equal vectors. So one vector "
    "does as well as the images of any given points.",
    f"{PAPER}, Theorem 4.1",
    _subspace,
    _image,
    _image_examples,
)
corollary_4_2 = Theorem(
    "chen.corollary_4_2",
    f"For any matrix G, {_ELLIPSOID}",
    f"{PAPER}, Corollary 4.2",
    _scalable,
    _ellipsoid,
    _ellipsoid_examples,
)
corollary_4_2_corrected = Theorem(
    "chen.corollary_4_2_corrected",
    f"For G of full column rank, {_ELLIPSOID}",
    f"{PAPER}, Corollary 4.2, for G of full column rank",
    _injective,
    _ellipsoid,
    _ellipsoid_examples,
)
