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
    """SymPy Integers up to `bound` in size, of which over a third are zero.

    Parameters
    ----------
    bound
        The largest absolute value.

    Returns
    -------
    SearchStrategy
        It draws one integer.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(integers(), lambda n: n > 3)
    4
    """
    st, bound = hypothesis_strategies(), read_whole(bound, "bound", 1)
    return st.one_of(st.just(0), st.integers(-1, 1), st.integers(-bound, bound)).map(sympy.Integer)


def rationals(bound: int = 4) -> Any:
    """SymPy Rationals: `integers`, some of them divided by 2 or 3.

    Parameters
    ----------
    bound
        Of the numerators, as for `integers`.

    Returns
    -------
    SearchStrategy
        It draws one rational.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(rationals(), lambda r: r.q == 3).q
    3
    """
    st = hypothesis_strategies()
    return st.builds(sympy.Rational, integers(bound), st.sampled_from([1, 1, 2, 3]))


def vectors(size: int, bound: int = 4) -> Any:
    """Tuples of `integers`.

    Parameters
    ----------
    size
        The number of entries.
    bound
        As for `integers`.

    Returns
    -------
    SearchStrategy
        It draws one tuple.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(vectors(2), lambda v: v[0] > 0)
    (1, 0)
    """
    return hypothesis_strategies().tuples(
        *[integers(bound)] * read_whole(size, "size", 0, _MOST_ENTRIES)
    )


def symmetric_matrices(size: int, bound: int = 4) -> Any:
    """SymPy matrices of `integers`. Half are diagonal, often with repeated or zero eigenvalues.

    Parameters
    ----------
    size
        The number of rows.
    bound
        As for `integers`.

    Returns
    -------
    SearchStrategy
        It draws an `ImmutableMatrix`.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(symmetric_matrices(2), lambda m: m.det() < 0).shape
    (2, 2)
    """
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
    """Sparse polynomials in these variables, with terms of the degrees `least` to `degree`.

    Parameters
    ----------
    variables
        Symbols or names.
    degree, least
        The highest and the lowest degree that a term may have.
    bound
        Of the coefficients, as for `integers`.

    Returns
    -------
    SearchStrategy
        It draws a SymPy expression, which may be zero.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(polynomials("x", 2, least=2), lambda p: p != 0).as_poly().degree()
    2
    """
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
