"""Lebesgue constants, best approximation and Jackson's bound, through rational enclosures."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import sympy as sp
from mpmath import iv

from symopt.theorems.de_klerk import exact
from symopt.theorems.de_klerk.exact import Enclosure, polynomial
from symopt.theorems.de_klerk.examples import arguments
from symopt.theorems.de_klerk.remainders import PAPER, node_hypotheses
from symopt.theorems.reading import rational
from symopt.theorems.statements import Finding, Theorem

ONE = sp.Integer(1)


def _outward(value: Any) -> Enclosure:
    low, high = math.nextafter(float(value.a), -math.inf), math.nextafter(float(value.b), math.inf)
    return sp.Rational(low), sp.Rational(high)


def _logarithm(n: int) -> Any:
    return 2 / iv.pi * iv.log(int(n) + 1)


def _lebesgue(nodes: Sequence[Any], a: Any, b: Any) -> Enclosure:
    """Between neighbouring nodes the Lebesgue function is a polynomial."""
    others = [exact.vanishing(u for u in nodes if u != v) for v in nodes]
    basis = [g.quo_ground(g.eval(v)) for g, v in zip(others, nodes, strict=True)]
    pieces = [
        exact.norm(sum(g.mul_ground(sp.sign(g.eval((u + v) / 2))) for g in basis), u, v)
        for u, v in pairwise(sorted({a, b, *nodes}))
    ]
    return max(low for low, _ in pieces), max(high for _, high in pieces)


def _levelled(p: sp.Poly, reference: Sequence[Any]) -> Any:
    """The best error of degree n on n + 2 points, which is a lower bound on the best error."""
    weights = [ONE / sp.prod(v - u for u in reference if u != v) for v in reference]
    difference = sum(w * p.eval(v) for w, v in zip(weights, reference, strict=True))
    return abs(difference) / sum(map(abs, weights))


def _best_error(p: sp.Poly, n: int, a: Any, b: Any) -> Enclosure:
    """Bounded below on near-Chebyshev points, and above by the truncated Chebyshev series."""
    head = p
    while head.degree() > n:
        head = head.rem(exact.chebyshev(head.degree(), a, b))
    reference = [u for u, _ in exact.peaks(exact.chebyshev(n + 1, a, b), a, b)]
    return _levelled(p, reference), exact.norm(p - head, a, b)[1]


def _near_best(f: Any, nodes: Sequence[Any], a: Any = -1, b: Any = 1) -> Finding:
    p, a, b, nodes = polynomial(f), rational(a), rational(b), [rational(v) for v in nodes]
    error = p - p.rem(exact.vanishing(nodes))
    low, high = _best_error(p, len(nodes) - 1, a, b)
    extra = [u for u, _ in exact.peaks(error, a, b) if u not in nodes]
    low = max([low, *(_levelled(p, [*nodes, u]) for u in extra)])
    least, most = _lebesgue(nodes, a, b)
    return exact.bounded(error, a, b, ((1 + least) * low, (1 + most) * high))


def _lebesgue_bound(n: int) -> Finding:
    # At Chebyshev nodes the Lebesgue function peaks at ±1, where it is a mean of cotangents.
    angles = [(2 * k + 1) * iv.pi / (4 * int(n) + 4) for k in range(n + 1)]
    constant = _outward(sum(iv.cos(t) / iv.sin(t) for t in angles) / len(angles))
    bound = _outward(_logarithm(n) + 1)
    if n == 0:
        constant = bound = (ONE, ONE)
    reverse = exact.at_most(bound, constant)
    holds = None if reverse is None else not reverse
    return Finding("Λ is below the bound", holds, {"Λ between": constant, "bound between": bound})


def _jackson_hypotheses(f: Any, n: int, r: int) -> Iterator[Finding]:
    yield exact.natural("r", r)
    yield exact.natural("n", n, r + 1)


def _jackson_bound(p: sp.Poly, n: int, r: int, factor: Any = 1) -> Enclosure:
    g, step = exact.derivative(p, r), ONE / (n - r)
    # The modulus is at least the change over one full step, and at most step times the slope.
    least = exact.norm(g.shift(step) - g, -ONE, 1 - step)[0]
    most = step * exact.norm(g.diff(), -ONE, ONE)[1]
    low, high = _outward(iv.exp(int(r)) * factor)
    scale = ONE * 6 ** (r + 1) / ((r + 1) * n**r)
    return scale * low * least, scale * high * most


def _jackson(f: Any, n: int, r: int) -> Finding:
    p = polynomial(f)
    best, bound = _best_error(p, n, -ONE, ONE), _jackson_bound(p, n, r)
    quantities = {"best error between": best, "bound between": bound}
    return Finding("the best error is within the bound", exact.at_most(best, bound), quantities)


def _jackson_interpolation(offset: int, f: Any, n: int, r: int) -> Finding:
    p = polynomial(f)
    bound = _jackson_bound(p, n, r, _logarithm(n) + offset)
    return exact.bounded(p - p.rem(exact.chebyshev(n + 1)), -ONE, ONE, bound)


_LEBESGUE = "the Lebesgue constant of n + 1 Chebyshev nodes is less than (2/π) ln(n + 1) + 1."
_JACKSON = "6ʳ⁺¹ eʳ ω(1/(n - r))/((r + 1) nʳ), where ω is the modulus of continuity of f⁽ʳ⁾"
_CHEBYSHEV = "For n > r ≥ 0, interpolation at n + 1 Chebyshev nodes of [-1, 1] errs by at most"

theorem_2_3 = Theorem(
    "de_klerk.theorem_2_3",
    "Interpolation errs by at most 1 + Λ times the error of the best polynomial of the same "
    "degree, where Λ is the Lebesgue constant of the nodes.",
    f"{PAPER}, Theorem 2.3",
    node_hypotheses,
    _near_best,
    partial(arguments, "f", "nodes", "a", "b"),
)
lemma_2_1 = Theorem(
    "de_klerk.lemma_2_1",
    f"For n ≥ 0, {_LEBESGUE}",
    f"{PAPER}, Lemma 2.1",
    lambda n: [exact.natural("n", n)],
    _lebesgue_bound,
    partial(arguments, "n"),
)
lemma_2_1_corrected = Theorem(
    "de_klerk.lemma_2_1_corrected",
    f"For n ≥ 1, {_LEBESGUE}",
    f"{PAPER}, Lemma 2.1, without the case of one node",
    lambda n: [exact.natural("n", n, 1)],
    _lebesgue_bound,
    partial(arguments, "n"),
)
theorem_2_4 = Theorem(
    "de_klerk.theorem_2_4",
    f"For n > r ≥ 0, the best polynomial of degree n on [-1, 1] errs by at most {_JACKSON}.",
    f"{PAPER}, Theorem 2.4 (Jackson)",
    _jackson_hypotheses,
    _jackson,
    partial(arguments, "f", "n", "r"),
)
corollary_2_3 = Theorem(
    "de_klerk.corollary_2_3",
    f"{_CHEBYSHEV} (2/π) ln(n + 1) + 1 times {_JACKSON}.",
    f"{PAPER}, Corollary 2.3; its derivation drops a term, but no counterexample is known",
    _jackson_hypotheses,
    partial(_jackson_interpolation, 1),
    partial(arguments, "f", "n", "r"),
)
corollary_2_3_corrected = Theorem(
    "de_klerk.corollary_2_3_corrected",
    f"{_CHEBYSHEV} (2/π) ln(n + 1) + 2 times {_JACKSON}.",
    f"{PAPER}, Corollary 2.3, with the factor that Theorem 2.3 gives",
    _jackson_hypotheses,
    partial(_jackson_interpolation, 2),
    partial(arguments, "f", "n", "r"),
)
