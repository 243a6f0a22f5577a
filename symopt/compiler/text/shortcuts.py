"""Faster ways to SymPy's own results. On a long polynomial, most of its time goes on sorting."""

from collections.abc import Callable, Sequence
from functools import cmp_to_key, lru_cache

from sympy import Basic, Expr, Mul, S

# A polynomial has many terms but few distinct factors, so the same comparisons recur.
_SYMPY_ORDER = cmp_to_key(lru_cache(maxsize=1 << 14)(Basic.compare))


def monomial(factors: Sequence[Expr]) -> Expr | None:
    """Multiply rationals and positive powers of symbols; return None for anything else."""
    coefficient = S.One
    exponents: dict[Expr, int] = {}
    for factor in factors:
        base, exponent = factor.args if factor.is_Pow else (factor, S.One)
        if factor.is_Rational:
            coefficient = factor if coefficient is S.One else coefficient * factor
        elif base.is_Symbol and base.is_commutative and exponent.is_Integer and exponent.p > 0:
            exponents[base] = exponents.get(base, 0) + exponent.p
        else:
            return None
    if not exponents or coefficient is S.Zero:
        return None
    powers = sorted((b if e == 1 else b**e for b, e in exponents.items()), key=_SYMPY_ORDER)
    return Mul(*([] if coefficient is S.One else [coefficient]), *powers, evaluate=False)


def sum_order(terms: Sequence[Expr]) -> Callable[[Expr], list[tuple[int, ...]]]:
    """Return a key that sorts terms nearly as Add does, which then needs only one pass.

    Add sorts again, so a wrong guess here costs time and nothing else.
    """
    factors = {factor for term in terms for factor in Mul.make_args(term)}
    numbers = {type(factor): factor for factor in factors if factor.is_Rational}
    ranked = [*numbers.values(), *(factor for factor in factors if not factor.is_Rational)]
    rank = {factor: i for i, factor in enumerate(sorted(ranked, key=cmp_to_key(Basic.compare)))}

    def key(term: Expr) -> list[tuple[int, ...]]:
        parts = Mul.make_args(term)
        ranks = ((rank[numbers[type(f)]], f.p, f.q) if f.is_Rational else (rank[f],) for f in parts)
        return [(len(parts),), *ranks]

    return key
