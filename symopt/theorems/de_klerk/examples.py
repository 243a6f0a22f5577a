"""Strategies on a coarse grid, where repeated roots and roots at the ends are common."""

from typing import Any

import sympy as sp

from symopt.theorems import strategies
from symopt.theorems.de_klerk.exact import vanishing
from symopt.theorems.one_variable import X

GRID = [sp.Rational(k, 2) for k in (0, 2, -2, 1, -1)]


def points(distinct: bool = True) -> Any:
    """Short lists of points in [-1, 1]."""
    st = strategies.hypothesis_strategies()
    return st.lists(st.sampled_from(GRID), min_size=1, max_size=4, unique=distinct)


def polynomials() -> Any:
    """Chebyshev polynomials, products of linear factors, and small coefficients."""
    st = strategies.hypothesis_strategies()
    return st.one_of(
        st.integers(0, 6).map(lambda n: sp.chebyshevt(n, X)),
        points(distinct=False).map(lambda roots: vanishing(roots).as_expr()),
        st.lists(st.integers(-3, 3), min_size=1, max_size=7).map(lambda c: sp.Poly(c, X).as_expr()),
    )


def functions() -> Any:
    """Half of them polynomials. The others are entire, or have poles nearby, kinks or jumps."""
    st = strategies.hypothesis_strategies()
    shapes = [sp.exp, sp.sin, sp.cos, sp.atan, lambda u: 1 / (1 + u**2), sp.Abs]
    shapes += [lambda u: u * sp.Abs(u), lambda u: sp.log(u + 20), sp.sign]
    others = st.builds(
        lambda shape, slope, centre: shape(slope * (X - centre)),
        st.sampled_from(shapes),
        st.sampled_from([1, -1, 2, 5]),
        st.sampled_from(GRID),
    )
    return st.booleans().flatmap(lambda other: others if other else polynomials())


def arguments(*names: str) -> Any:
    """Dictionaries of the named arguments."""
    st = strategies.hypothesis_strategies()
    known = {
        "f": functions(),
        "rho": st.sampled_from([2, 5, sp.Rational(9, 8)]),
        "nodes": points(),
        "points": points(),
        "point": st.sampled_from([*GRID, sp.Rational(1, 3)]),
        "n": st.integers(0, 4),
        "r": st.integers(0, 2),
        "a": st.sampled_from([-1, -2]),
        "b": st.sampled_from([1, 3]),
    }
    return st.fixed_dictionaries({name: known[name] for name in names})


def nonnegative_polynomials() -> Any:
    """Products of factors that are nonnegative on [-1, 1]."""
    st = strategies.hypothesis_strategies()
    factors = [1 + X, 1 - X, X**2, 2 - X, X**2 + 1, 2 - X**2, (2 * X - 1) ** 2, X**2 + X + 1]
    factors += [X**4 - X + 1, X**3 + 2, 3 - X**5, (2 * X**2 - 1) ** 2, 0]
    return st.lists(st.sampled_from(factors), max_size=4).map(lambda g: {"f": sp.prod(g)})


def moments() -> Any:
    """Moments of positive measures; with too few atoms the Hankel matrix is singular."""
    st = strategies.hypothesis_strategies()
    return st.builds(
        lambda atoms, n: {"moments": [sum(v**k for v in atoms) for k in range(2 * n - 1)]},
        points(),
        st.integers(1, 4),
    )


def minimizers() -> Any:
    """Squares with several zeros, and some or all of these zeros."""
    st = strategies.hypothesis_strategies()
    return st.builds(
        lambda zeros, k: {"f": vanishing(zeros).as_expr() ** 2, "points": zeros[:k]},
        points(),
        st.integers(1, 4),
    )
