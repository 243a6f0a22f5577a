"""Tests for a global minimizer: Theorems 6 and 11, and Proposition 12."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import sympy
from sympy import Poly

import symopt
from symopt.theorems.qi import examples
from symopt.theorems.qi.expansions import SOURCE, Expansion, expand, local_minimizer, rational
from symopt.theorems.qi.signs import SECONDS, both, is_definite, is_positive, same
from symopt.theorems.statements import Finding, Theorem


def _strictly_negative(at: Expansion) -> bool | None:
    """Whether Δ < 0 wherever c ≠ 0, for a positive semidefinite Q."""
    c, delta = at.part(2), at.discriminant
    if c.is_zero:
        return True
    if at.matrix.det() != 0:
        return is_definite(-delta, strictly=True)
    if len(c.gens) > 2:
        return symopt.prove(delta.as_expr() < 0, [c.as_expr() > 0], time_limit=SECONDS).holds
    # In the plane c is a square, and what remains of Δ without its factor must have no real zero.
    line = c.sqf_part()
    rest = delta
    while not rest.is_zero and rest.rem(line).is_zero:
        rest = rest.quo(line)
    return both(is_definite(-delta, strictly=False), is_definite(rest**2, strictly=True))


def _is_unique(at: Expansion) -> bool | None:
    away = sum(y**2 for y in at.rise.gens) > 0
    return symopt.prove(at.rise.as_expr() > 0, [away], time_limit=SECONDS).holds


def _by_discriminant(f: Any, point: Any, *, strictly: bool) -> Finding:
    at = expand(f, point)
    # Where c = 0 at a local minimizer, b and Δ vanish too.
    weak, strict = is_definite(-at.discriminant, strictly=False), _strictly_negative(at)
    is_global = at.is_global()
    holds = same(is_global, strict if strictly else weak)
    quantities = {"Δ": at.discriminant.as_expr(), "Δ ≤ 0": weak, "Δ < 0": strict}
    quantities["global"] = is_global
    if holds and is_global:
        quantities["unique"] = _is_unique(at)
        holds = same(quantities["unique"], strict)
    return Finding(
        "the sign of Δ tells whether the minimizer is global, and unique", holds, quantities
    )


def _in_plane(f: Any, point: Any) -> Iterator[Finding]:
    yield Finding("there are two variables", len(expand(f, point).rise.gens) == 2)
    yield from local_minimizer(f, point)


def _by_square(f: Any, point: Any) -> Finding:
    at = expand(f, point)
    # Δ is a form, so its signs on the square are its signs everywhere.
    weak, is_global = is_definite(-at.discriminant, strictly=False), at.is_global()
    quantities = {"Δ": at.discriminant.as_expr(), "Δ ≤ 0": weak, "global": is_global}
    return Finding("the minimizer is global exactly if Δ ≤ 0", same(weak, is_global), quantities)


def _nonconvex(f: Any, point: Any, epsilon: Any) -> Iterator[Finding]:
    rise = expand(f, point).rise
    yield Finding("ε is positive", bool(rational(epsilon) > 0))
    extra = [sympy.Dummy() for _ in rise.gens[1:]]
    y = sympy.Matrix([1, *extra])
    curvature = Poly(y.dot(sympy.hessian(rise.as_expr(), rise.gens) * y), *rise.gens, *extra)
    yield Finding("f is not convex", same(is_positive(curvature, strictly=False), False))


def _attained(f: Any, point: Any, epsilon: Any) -> Iterator[Finding]:
    yield from _nonconvex(f, point, epsilon)
    at = expand(f, point)
    degree = at.rise.total_degree()
    grows = degree % 2 == 0 and is_definite(at.part(degree), strictly=True)
    unbounded = degree % 2 == 1 or is_definite(at.part(degree), strictly=False) is False
    yield Finding("f attains its minimum", True if grows else False if unbounded else None)


def _by_system(f: Any, point: Any, epsilon: Any) -> Finding:
    gap = expand(f, point).rise + rational(epsilon)
    slopes = [sympy.Eq(gap.diff(y).as_expr(), 0, evaluate=False) for y in gap.gens]
    infeasible = symopt.prove(gap.as_expr() > 0, slopes, time_limit=SECONDS).holds
    near = is_positive(gap, strictly=True)
    return Finding(
        "the point is ε-global exactly if no critical point is lower by ε",
        same(near, infeasible),
        {"ε-global": near, "no critical point is lower by ε": infeasible},
    )


_GLOBAL = (
    "A local minimizer of a normal quartic is global exactly when Δ {} 0 in every direction with "
    "c ≠ 0. It is then the only one, unless Δ = 0 in such a direction."
)
_SYSTEM = (
    "For a nonconvex f{}, every value exceeds f(x) − ε exactly when every critical value does."
)

ENTRIES = (
    Theorem(
        "qi.theorem_6",
        _GLOBAL.format("<") + " False as printed when there are two global minimizers.",
        SOURCE + "Theorem 6",
        local_minimizer,
        partial(_by_discriminant, strictly=True),
        examples.minimizers,
    ),
    Theorem(
        "qi.theorem_6_corrected",
        _GLOBAL.format("≤"),
        SOURCE + "Theorem 6, corrected",
        local_minimizer,
        partial(_by_discriminant, strictly=False),
        examples.minimizers,
    ),
    Theorem(
        "qi.theorem_11",
        "In two variables, a local minimizer of a normal quartic is global exactly when Δ ≤ 0 on "
        "the four sides of the square [−1, 1]².",
        SOURCE + "Theorem 11",
        _in_plane,
        _by_square,
        examples.minimizers,
    ),
    Theorem(
        "qi.proposition_12",
        _SYSTEM.format("") + " False as printed when f has no minimum.",
        SOURCE + "Proposition 12",
        _nonconvex,
        _by_system,
        examples.tolerances,
    ),
    Theorem(
        "qi.proposition_12_corrected",
        _SYSTEM.format(" that attains its minimum"),
        SOURCE + "Proposition 12, corrected",
        _attained,
        _by_system,
        examples.tolerances,
    ),
)
