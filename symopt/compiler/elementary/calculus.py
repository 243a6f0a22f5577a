"""Collecting and factoring formulas, and the test for an exact zero.

Each result has the formula's value wherever that is defined, and may be defined in more places.
"""

from math import prod

import sympy
from flint import fmpq

from symopt.budget import undisturbed
from symopt.checker.formulas import Formula, exponent_of, operands
from symopt.compiler.elementary.operations import ONE, ZERO, plus, power, times
from symopt.compiler.elementary.writing import formula_to_expr

Powers = dict[Formula, fmpq]  # the exponent of each base in a product
Terms = dict[frozenset[tuple[Formula, fmpq]], fmpq]  # the coefficient of each product in a sum

_MAX_EXPANSION = 20_000  # by `_expanded_size`; SymPy cannot be interrupted
_EXPONENTIAL = [sympy.sin, sympy.cos, sympy.tan, sympy.sinh, sympy.cosh, sympy.tanh]
_KEEP_SIGNS = ("sinh", "tanh", "atan", "asin")


def collect(f: Formula) -> Formula:
    """With like terms and like factors joined, in a fixed order. Products are not expanded."""
    return _written(_terms(f))


def _written(terms: Terms) -> Formula:
    products = (
        times(c, *sorted((power(*pair) for pair in pairs), key=repr)) for pairs, c in terms.items()
    )
    return plus(*sorted(products, key=repr))


def _sum(parts: list[Terms]) -> Terms:
    total: Terms = {}
    for terms in parts:
        for pairs, c in terms.items():
            total[pairs] = total.get(pairs, ZERO) + c
    return {pairs: c for pairs, c in total.items() if c}


def _as_product(terms: Terms) -> tuple[fmpq, Powers]:
    """A sum is one factor, scaled so that all its multiples give the same one."""
    if not terms:
        return ZERO, {}
    first = min(terms, key=lambda pairs: (not pairs, sorted(map(repr, pairs))))
    lead = terms[first]
    if len(terms) == 1:
        return lead, dict(first)
    return lead, {_written({pairs: c / lead for pairs, c in terms.items()}): ONE}


def _as_sum(coefficient: fmpq, powers: Powers) -> Terms:
    pairs = [(base, e) for base, e in powers.items() if e]
    if not coefficient:
        return {}
    if len(pairs) == 1 and pairs[0][1] == 1 and _is_compound(pairs[0][0]):
        return {inner: coefficient * c for inner, c in _terms(pairs[0][0]).items()}
    return {frozenset(pairs): coefficient}


def _is_compound(f: Formula) -> bool:
    return not isinstance(f, tuple) or f[0] in ("+", "*", "^")


def _terms(f: Formula) -> Terms:
    if not isinstance(f, tuple):
        return _as_sum(f, {})
    if f[0] == "+":
        return _sum([_terms(part) for part in f[1:]])
    if f[0] == "*":
        coefficient, powers = ONE, Powers()
        for c, more in (_as_product(_terms(part)) for part in f[1:]):
            coefficient *= c
            for base, e in more.items():
                powers[base] = powers.get(base, ZERO) + e
        return _as_sum(coefficient, powers)
    if f[0] != "^":
        return _as_sum(ONE, {(f[0], *map(collect, f[1:])): ONE})
    terms, exponent = _terms(operands(f)[0]), exponent_of(f)
    c, powers = _as_product(terms)
    if exponent.q == 1 and isinstance(scale := power(c, exponent), fmpq):
        return _as_sum(scale, {base: e * exponent for base, e in powers.items()})
    return _as_sum(ONE, {_written(terms): exponent}) if terms or exponent < 0 else {}


def sign_factors(f: Formula) -> tuple[int, Powers]:
    """A sign and powers whose product has the sign of f. The sign is 0 if f is plainly 0.

    The least power of each base is taken out of a sum. That turns a zero of high order into a
    simple zero of the base, and leaves a bounded sum where a root has an infinite slope.
    """
    terms = _terms(f)
    rows = [dict(pairs) for pairs in terms]
    least = {base: min(row.get(base, ZERO) for row in rows) for row in rows for base in row}
    least = {base: e for base, e in least.items() if e}
    if len(terms) > 1 and least:
        rest = [
            _as_sum(c, {base: row.get(base, ZERO) - least.get(base, ZERO) for base in row | least})
            for row, c in zip(rows, terms.values())
        ]
        sign, factors = sign_factors(_written(_sum(rest)))
    elif len(terms) > 1:
        lead, factors = _as_product(terms)
        return (1 if lead > 0 else -1), factors
    else:
        sign, factors = sum(1 if c > 0 else -1 for c in terms.values()), {}
    for base, e in least.items():
        name = base[0] if isinstance(base, tuple) else ""
        if name in ("exp", "cosh", "pi"):
            continue
        inner_sign, inner = 1, {base: ONE}
        if e.q == 1 and (_is_compound(base) or name in _KEEP_SIGNS):
            inner_sign, inner = sign_factors(operands(base)[0] if name in _KEEP_SIGNS else base)
        sign *= inner_sign if e.p % 2 else abs(inner_sign)
        for factor, k in inner.items():
            factors[factor] = factors.get(factor, ZERO) + k * e
    return sign, {base: e for base, e in sorted(factors.items(), key=repr) if e}


def given_zero(f: Formula, zero: Formula) -> Formula:
    """f with 0 for each part that is a multiple of `zero`, one of the `sign_factors`."""
    if not isinstance(f, tuple):
        return f
    if _as_product(_terms(f))[1] == _as_product(_terms(zero))[1]:
        return ZERO
    return (f[0], *(given_zero(part, zero) for part in f[1:]))


def _expanded_size(f: Formula) -> int:
    """A rough count of the terms, when functions are written as exponentials and all expanded."""
    if not isinstance(f, tuple):
        return 1
    sizes = [_expanded_size(part) for part in f[1:]]
    if f[0] == "^":
        n = min(int(abs(exponent_of(f)).ceil()), _MAX_EXPANSION)
        size = (n + 1) ** min(sizes[0] - 1, 20) + n // 10
    else:
        size = {"+": sum(sizes), "*": prod(sizes)}.get(f[0], 1 + sum(sizes))
    return min(size, _MAX_EXPANSION)


def is_zero(f: Formula) -> bool:
    """Whether f is proved to be 0 wherever it is defined. False says nothing."""
    f = collect(f)
    if not isinstance(f, tuple):
        return bool(f == 0)
    if _expanded_size(f) >= _MAX_EXPANSION:
        return False
    with undisturbed():
        expr = formula_to_expr(f, sympy.Dummy(real=True)).doit()
        if expr == 0 or sympy.expand(expr) == 0:
            return True
        top = sympy.together(expr.rewrite(_EXPONENTIAL, sympy.exp)).as_numer_denom()[0]
        return bool(sympy.expand(top) == 0)
