"""Hypothesis strategies for exact examples. They favour zeros, ties and repeats."""

from itertools import combinations_with_replacement
from math import isqrt
from typing import Any

import sympy

from symopt.compiler.options import read_whole
from symopt.compiler.sizes import possible_monomials
from symopt.compiler.symbols import read_variables
from symopt.errors import InputError, missing_extra

__all__ = ["integers", "polynomials", "rationals", "symmetric_matrices", "vectors"]

_MOST_ENTRIES = 10_000  # of one example; Hypothesis gives up on far fewer


def hypothesis_strategies() -> Any:
    """The module ``hypothesis.strategies``."""
    try:
        from hypothesis import strategies
    except ImportError:
        raise missing_extra("search") from None
    return strategies


def integers(bound: int = 4) -> Any:
    """SymPy Integers up to `bound` in size, of which over a third are zero."""
    st, bound = hypothesis_strategies(), read_whole(bound, "bound", 1)
    return st.one_of(st.just(0), st.integers(-1, 1), st.integers(-bound, bound)).map(sympy.Integer)


def rationals(bound: int = 4) -> Any:
    """SymPy Rationals: `integers`, some of them divided by 2 or 3."""
    st = hypothesis_strategies()
    return st.builds(sympy.Rational, integers(bound), st.sampled_from([1, 1, 2, 3]))


def vectors(size: int, bound: int = 4) -> Any:
    """Tuples of `integers`."""
    return hypothesis_strategies().tuples(
        *[integers(bound)] * read_whole(size, "size", 0, _MOST_ENTRIES)
    )


def symmetric_matrices(size: int, bound: int = 4) -> Any:
    """SymPy matrices of `integers`. Half are diagonal, often with repeated or zero eigenvalues."""
    size = read_whole(size, "size", 1, isqrt(_MOST_ENTRIES))

    def build(entries: tuple[sympy.Expr, ...], diagonal: bool) -> sympy.ImmutableMatrix:
        return sympy.ImmutableMatrix(
            size,
            size,
            lambda i, j: 0 if diagonal and i != j else entries[min(i, j) * size + max(i, j)],
        )

    st = hypothesis_strategies()
    return st.builds(build, vectors(size * size, bound), st.booleans())


def polynomials(variables: Any, degree: int, *, least: int = 0, bound: int = 4) -> Any:
    """Sparse polynomials in these variables, with terms of the degrees `least` to `degree`."""
    symbols = [
        sympy.Symbol(v) if isinstance(v, str) else v for v in read_variables(variables) or ()
    ]
    least = read_whole(least, "least", 0)
    degree = read_whole(degree, "degree", least, _MOST_ENTRIES)
    if possible_monomials(least, degree, [degree] * len(symbols)) > _MOST_ENTRIES:
        raise InputError(f"there are over {_MOST_ENTRIES:,} such monomials; lower the degree")
    monomials = [
        sympy.Mul(*factors)
        for k in range(least, degree + 1)
        for factors in combinations_with_replacement(symbols, k)
    ]
    return vectors(len(monomials), bound).map(
        lambda coefficients: sympy.Add(*(c * m for c, m in zip(coefficients, monomials)))
    )
