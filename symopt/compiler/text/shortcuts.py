"""Faster ways to SymPy's own results. On a long polynomial, most of its time goes on sorting."""

from collections.abc import Callable, Sequence
from functools import cmp_to_key, lru_cache

from sympy import Add, Basic, Expr, Mul, S

# A polynomial has many terms but few distinct factors, so the same comparisons recur.
_SYMPY_ORDER = cmp_to_key(lru_cache(maxsize=1 << 14)(Basic.compare))


def monomial(factors: Sequence[Expr]) -> Expr | None:
    """Multiply rationals and positive powers of symbols; return None for anything else."""
    coefficient = S.One
    by_base: dict[Expr, Expr] = {}
    for factor in factors:
        base, exponent = factor.args if factor.is_Pow else (factor, S.One)
        if factor.is_Rational:
            coefficient = _times(coefficient, factor)
        elif base.is_Symbol and base.is_commutative and exponent.is_Integer and exponent.p > 0:
            by_base[base] = by_base[base] * factor if base in by_base else factor
        else:
            return None
    if not by_base or coefficient is S.Zero:
        return None
    powers = sorted(by_base.values(), key=_SYMPY_ORDER)
    # The public constructor converts and hashes each factor, and floods SymPy's cache.
    return Mul._from_args(powers if coefficient is S.One else [coefficient, *powers], True)


def _times(a: Expr, b: Expr) -> Expr:
    return b if a is S.One else -b if a is S.NegativeOne else a * b


def split_coefficient(term: Expr) -> tuple[Expr, tuple[Expr, ...]]:
    """Return the rational factor of a term and its other factors, without building anything."""
    factors = term.args if term.is_Mul else (term,)
    return (factors[0], factors[1:]) if factors[0].is_Rational else (S.One, factors)


def total(terms: Sequence[Expr]) -> Expr:
    """Add evaluated terms. Add itself deduces every fact about each coefficient, to test for 0."""
    alike: dict[tuple[Expr, ...], list[Expr]] = {}
    for summand in terms:
        for term in Add.make_args(summand):
            alike.setdefault(split_coefficient(term)[1], []).append(term)
    constant = Add(*alike.pop((), ()))
    sums = (group[0] if len(group) == 1 else Add(*group) for group in alike.values())
    ordered = [term for term in sums if term is not S.Zero]
    ordered.sort(key=sum_order(ordered))
    ordered.sort(key=cmp_to_key(Basic.compare))
    return Add(*([] if constant is S.Zero else [constant]), *ordered, evaluate=False)


def sum_order(terms: Sequence[Expr]) -> Callable[[Expr], list[tuple[int, ...]]]:
    """Return a key that sorts terms nearly as Add does, which then needs only one pass.

    That pass sorts again, so a wrong guess here costs time and nothing else.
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
