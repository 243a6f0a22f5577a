"""Sufficient conditions in the 2-norm: 13 to 17. Quantities are pairs of rational bounds."""

from collections.abc import Iterator
from typing import Any

from sympy import Poly, Rational

import symopt
from symopt.errors import InputError
from symopt.theorems.qi import examples
from symopt.theorems.qi.expansions import (
    SOURCE,
    expand,
    global_minimizer,
    local_minimizer,
    polynomial,
)
from symopt.theorems.qi.signs import (
    Enclosure,
    at_most,
    both,
    is_definite,
    least_on_sphere,
    squared_norm,
)
from symopt.theorems.statements import Finding, Theorem

Pairs = list[tuple[Poly, Poly]]


def _times(first: Enclosure, second: Enclosure, factor: int = 1) -> Enclosure:
    """Bounds on a product of two numbers known to be nonnegative."""
    return factor * max(first[0], 0) * max(second[0], 0), factor * first[1] * second[1]


def _total(terms: list[Enclosure]) -> Enclosure:
    return sum(term[0] for term in terms), sum(term[1] for term in terms)


def _slices(form: Poly) -> Enclosure:
    return _total([squared_norm(form.diff(y) * Rational(1, 3)) for y in form.gens])


def _is_form(p: Poly, degree: int) -> bool:
    return bool(p.is_zero or all(sum(m) == degree for m in p.monoms()))


def _pairs(products: Any, variables: Any = None) -> Pairs:
    if not products or any(len(pair) != 2 for pair in products):
        raise InputError("give products as a list of pairs of quadratic forms")
    if variables is None:
        used = {x for pair in products for q in pair for x in symopt.compile(q).variables}
        variables = sorted(used, key=str)
    return [(polynomial(p, variables), polynomial(q, variables)) for p, q in products]


def _floor(pairs: Pairs) -> Enclosure:
    return _total([_times(least_on_sphere(p), least_on_sphere(q)) for p, q in pairs])


def _small_cubic(f: Any, point: Any) -> Iterator[Finding]:
    yield from local_minimizer(f, point)
    at = expand(f, point)
    left = squared_norm(at.part(3))
    right = _times(least_on_sphere(at.part(4)), least_on_sphere(at.part(2)), 4)
    yield Finding("‖N‖² ≤ 4[A][Q]", at_most(left, right), {"‖N‖²": left, "4[A][Q]": right})


def _no_cubic(f: Any, point: Any) -> Iterator[Finding]:
    yield from local_minimizer(f, point)
    cubic = expand(f, point).part(3)
    yield Finding("N = 0", cubic.is_zero, {"Ny³": cubic.as_expr()})


def _cubic_form(form: Any) -> Iterator[Finding]:
    yield Finding("the polynomial is a cubic form", _is_form(polynomial(form), 3))


def _bounded_by_slices(form: Any) -> Finding:
    left, right = squared_norm(polynomial(form)), _slices(polynomial(form))
    return Finding("‖N‖² ≤ ‖z‖²", at_most(left, right), {"‖N‖²": left, "‖z‖²": right})


def _factors(products: Any, variables: Any = None) -> Iterator[Finding]:
    forms = [q for pair in _pairs(products, variables) for q in pair]
    yield Finding("the factors are quadratic forms", all(_is_form(q, 2) for q in forms))
    yield Finding(
        "the first two factors are positive definite, and the rest positive semidefinite",
        both(*(is_definite(q, strictly=i < 2) for i, q in enumerate(forms))),
    )


def _bounded_by_products(products: Any) -> Finding:
    pairs = _pairs(products)
    form = sum(p * q for p, q in pairs)
    left, right = _floor(pairs), least_on_sphere(form)
    holds = both(is_definite(form, strictly=True), at_most(left, right))
    return Finding("[A] > 0 and Σ [Pᵢ][Qᵢ] ≤ [A]", holds, {"Σ [Pᵢ][Qᵢ]": left, "[A]": right})


def _small_slices(f: Any, point: Any, products: Any) -> Iterator[Finding]:
    yield from local_minimizer(f, point)
    at = expand(f, point)
    yield from _factors(products, at.rise.gens)
    pairs = _pairs(products, at.rise.gens)
    yield Finding("the products sum to Ay⁴", (at.part(4) - sum(p * q for p, q in pairs)).is_zero)
    left, right = _slices(at.part(3)), _times(_floor(pairs), least_on_sphere(at.part(2)), 4)
    yield Finding("‖z‖² ≤ 4[Q] Σ [Pᵢ][Qᵢ]", at_most(left, right), {"‖z‖²": left, "bound": right})


ENTRIES = (
    Theorem(
        "qi.proposition_13",
        "A local minimizer of a normal quartic is global if ‖N‖² ≤ 4[A][Q], where [·] is the "
        "least value on the unit sphere and ‖·‖ the largest absolute value.",
        SOURCE + "Proposition 13",
        _small_cubic,
        global_minimizer,
        lambda: examples.critical_points((1, 2, 4, 0), 2),
    ),
    Theorem(
        "qi.corollary_14",
        "A local minimizer of a normal quartic is global if the third derivative vanishes there.",
        SOURCE + "Corollary 14",
        _no_cubic,
        global_minimizer,
        lambda: examples.critical_points((0, 1, 2), 0),
    ),
    Theorem(
        "qi.proposition_15",
        "A cubic form Ny³ has ‖N‖ ≤ ‖z‖, where zᵢ is the 2-norm of the i-th slice of N.",
        SOURCE + "Proposition 15",
        _cubic_form,
        _bounded_by_slices,
        examples.cubic_forms,
    ),
    Theorem(
        "qi.proposition_16",
        "Let A = Σ PᵢQᵢ for positive semidefinite quadratic forms, the first pair definite. Then "
        "A is positive definite and [A] ≥ Σ [Pᵢ][Qᵢ].",
        SOURCE + "Proposition 16",
        lambda products: _factors(products),
        _bounded_by_products,
        examples.products,
    ),
    Theorem(
        "qi.corollary_17",
        "With z as in Proposition 15 and A as in Proposition 16, a local minimizer of a normal "
        "quartic is global if ‖z‖² ≤ 4[Q] Σ [Pᵢ][Qᵢ].",
        SOURCE + "Corollary 17",
        _small_slices,
        lambda f, point, products: global_minimizer(f, point),
        examples.quartics_of_products,
    ),
)
