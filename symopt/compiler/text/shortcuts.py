"""Faster ways to SymPy's own results. On a long polynomial, most of its time goes on sorting."""

from collections.abc import Callable, Sequence
from functools import cmp_to_key, lru_cache
from math import prod
from operator import attrgetter

from flint import fmpq
from sympy import Add, Basic, Expr, Mul, Pow, S, Symbol

from symopt.compiler.scalars import to_sympy

_FEW_TERMS = 8
_CHECKED_TERMS = 5000

# A polynomial has many terms but few distinct factors, so the same comparisons recur.
_SYMPY_ORDER = cmp_to_key(lru_cache(maxsize=1 << 14)(Basic.compare))


def power(base: Expr, exponent: Expr) -> Expr:
    """Raise to a rational. Pow deduces many facts about a sum, only to leave it as it is."""
    if exponent.q == 1 and base.is_Rational:
        return to_sympy(fmpq(base.p, base.q) ** exponent.p)
    settled = exponent.q == 1 and exponent.p > 1 and (base.is_Symbol or base.is_Add)
    return Pow(base, exponent, evaluate=not settled)


def monomial(factors: Sequence[Expr], negated: bool = False) -> Expr | None:
    """Multiply rationals, and positive powers of symbols or one of a sum; else return None."""
    numbers, sums, assumed = [], [], False
    by_base: dict[str, list[Expr]] = {}  # by name, since SymPy hashes in Python
    for factor in factors:
        if factor.is_Rational:
            numbers.append(factor)
            continue
        base, exponent = factor.args if factor.is_Pow else (factor, S.One)
        if not (base.is_commutative and exponent.is_Integer and exponent.p > 0):
            return None
        if base.is_Symbol:
            assumed = assumed or base.is_real is not None or type(base) is not Symbol
            by_base.setdefault(base.name, []).append(factor)
        elif base.is_Add and factor.is_Pow:
            sums.append(factor)
        else:
            return None
    if sums and (by_base or len(sums) > 1):
        return None
    coefficient = numbers[0] if len(numbers) == 1 else S.One
    if negated or len(numbers) > 1:
        coefficient = to_sympy(prod((fmpq(n.p, n.q) for n in numbers), start=fmpq(1 - 2 * negated)))
    if coefficient is S.Zero:
        return coefficient
    powers = [
        alike[0] if len(alike) == 1 else _joined(alike) for _, alike in sorted(by_base.items())
    ]
    # Without assumptions, SymPy puts symbols before powers, and each in the order of the names.
    powers.sort(key=_SYMPY_ORDER if assumed else attrgetter("is_Pow"))
    return Mul(*[coefficient] * (coefficient is not S.One), *powers, *sums, evaluate=False)


def _joined(powers: Sequence[Expr]) -> Expr:
    base = powers[0].base if powers[0].is_Pow else powers[0]
    return base ** sum(power.exp.p if power.is_Pow else 1 for power in powers)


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
    ordered = _in_order(ordered)
    return Add(*[constant] * (constant is not S.Zero), *ordered, evaluate=False)


def _in_order(terms: Sequence[Expr]) -> list[Expr]:
    """Sort as Add does. Only == between sums depends on the order, so a long one is not checked."""
    ordered = list(terms)
    if len(terms) > _FEW_TERMS:
        ordered.sort(key=_guess_order(terms))
    if len(terms) <= _CHECKED_TERMS:
        ordered.sort(key=cmp_to_key(Basic.compare))
    return ordered


def _guess_order(terms: Sequence[Expr]) -> Callable[[Expr], list[int]]:
    """Return a key that is cheap, and on monomials agrees with `Basic.compare`."""
    factors = {id(f): f for term in terms for f in (term.args if term.is_Mul else (term,))}
    numbers = {type(f): f for f in factors.values() if f.is_Rational}
    plain = {f for f in factors.values() if f.is_Symbol or (f.is_Pow and f.base.is_Symbol)}
    ranked = sorted([*numbers.values(), *plain], key=cmp_to_key(Basic.compare))
    rank = {factor: i for i, factor in enumerate(ranked)}
    ranks = {
        at: (rank[numbers[type(f)]], f.p, f.q) if f.is_Rational else (rank.get(f, len(rank)),)
        for at, f in factors.items()
    }

    def key(term: Expr) -> list[int]:
        parts = term.args if term.is_Mul else (term,)
        found = [len(parts)]
        for part in parts:
            found += ranks[id(part)]
        return found

    return key
