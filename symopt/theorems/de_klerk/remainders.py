"""Errors of Lagrange and Hermite interpolation in terms of a derivative.

The error of interpolating a polynomial f at the roots of w is f - (f mod w), so irrational
nodes never have to be computed.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import sympy as sp

from symopt.theorems.de_klerk import exact
from symopt.theorems.de_klerk.exact import polynomial
from symopt.theorems.de_klerk.examples import arguments
from symopt.theorems.reading import rational
from symopt.theorems.statements import Finding, Theorem

PAPER = "de Klerk, Elabwabi and den Hertog (2006)"


def node_hypotheses(f: Any, nodes: Sequence[Any], a: Any = -1, b: Any = 1) -> Iterator[Finding]:
    """The nodes are distinct points of a proper interval."""
    yield exact.interval(a, b)
    values = [rational(v) for v in nodes]
    yield Finding("there are nodes, all distinct", 0 < len(values) == len(set(values)))
    inside = all(rational(a) <= v <= rational(b) for v in values)
    yield Finding("the nodes lie in [a, b]", inside, {"nodes": values})


def _point_hypotheses(
    f: Any, nodes: Sequence[Any], point: Any, a: Any = -1, b: Any = 1
) -> Iterator[Finding]:
    yield from node_hypotheses(f, nodes, a, b)
    yield Finding("the point lies in [a, b]", bool(rational(a) <= rational(point) <= rational(b)))


def _remainder(
    multiplicity: int, f: Any, nodes: Sequence[Any], point: Any, a: Any = -1, b: Any = 1
) -> Finding:
    p, w, point = polynomial(f), exact.vanishing(nodes) ** multiplicity, rational(point)
    error = (p - p.rem(w)).eval(point)
    formula = exact.derivative(p, w.degree()).mul_ground(w.eval(point) / sp.factorial(w.degree()))
    gap = formula.sub_ground(error)
    holds = bool(gap.is_zero or gap.count_roots(rational(a), rational(b)) > 0)
    quantities = {"error": error, "formula": formula.as_expr().subs(exact.X, sp.Symbol("zeta"))}
    return Finding("the formula equals the error for some ζ in [a, b]", holds, quantities)


def _degree_hypotheses(f: Any, n: int, a: Any = -1, b: Any = 1) -> Iterator[Finding]:
    yield exact.interval(a, b)
    yield exact.natural("n", n)


def _uniform(multiplicity: int, f: Any, n: int, a: Any = -1, b: Any = 1) -> Finding:
    p, a, b = polynomial(f), rational(a), rational(b)
    order = multiplicity * (n + 1)
    factor = (2 * ((b - a) / 4) ** (n + 1)) ** multiplicity / sp.factorial(order)
    low, high = exact.norm(exact.derivative(p, order), a, b)
    error = p - p.rem(exact.chebyshev(n + 1, a, b) ** multiplicity)
    return exact.bounded(error, a, b, (factor * low, factor * high))


theorem_2_1 = Theorem(
    "de_klerk.theorem_2_1",
    "Interpolate f at n + 1 distinct nodes of [a, b], and let w be the monic polynomial with these "
    "roots. At any point x of [a, b] the error is w(x) f⁽ⁿ⁺¹⁾(ζ)/(n + 1)! for some ζ in [a, b].",
    f"{PAPER}, Theorem 2.1",
    _point_hypotheses,
    partial(_remainder, 1),
    partial(arguments, "f", "nodes", "point", "a", "b"),
)
corollary_2_1 = Theorem(
    "de_klerk.corollary_2_1",
    "On [-1, 1], interpolation at n + 1 Chebyshev nodes errs by at most ‖f⁽ⁿ⁺¹⁾‖/(2ⁿ (n + 1)!).",
    f"{PAPER}, Corollary 2.1",
    lambda f, n: _degree_hypotheses(f, n),
    lambda f, n: _uniform(1, f, n),
    partial(arguments, "f", "n"),
)
corollary_2_2 = Theorem(
    "de_klerk.corollary_2_2",
    "On [a, b], interpolation at n + 1 Chebyshev nodes errs by at most "
    "2 ((b - a)/4)ⁿ⁺¹ ‖f⁽ⁿ⁺¹⁾‖/(n + 1)!.",
    f"{PAPER}, Corollary 2.2",
    _degree_hypotheses,
    partial(_uniform, 1),
    partial(arguments, "f", "n", "a", "b"),
)
theorem_2_5 = Theorem(
    "de_klerk.theorem_2_5",
    "Match f and f' at n + 1 distinct nodes of [a, b], the roots of the monic polynomial w. At any "
    "point x of [a, b] the error is w(x)² f⁽²ⁿ⁺²⁾(ζ)/(2n + 2)! for some ζ in [a, b].",
    f"{PAPER}, Theorem 2.5",
    _point_hypotheses,
    partial(_remainder, 2),
    partial(arguments, "f", "nodes", "point", "a", "b"),
)
corollary_2_4 = Theorem(
    "de_klerk.corollary_2_4",
    "On [-1, 1], Hermite interpolation at n + 1 Chebyshev nodes errs by at most "
    "‖f⁽²ⁿ⁺²⁾‖/(4ⁿ (2n + 2)!).",
    f"{PAPER}, Corollary 2.4",
    lambda f, n: _degree_hypotheses(f, n),
    lambda f, n: _uniform(2, f, n),
    partial(arguments, "f", "n"),
)
