"""Critical levels and the kinds of critical points: Propositions 1 and 2."""

from collections.abc import Iterator
from typing import Any

import sympy
from sympy import Poly

import symopt
from symopt.results import Kind
from symopt.theorems.qi import examples
from symopt.theorems.qi.expansions import SOURCE, Expansion, critical, expand, polynomial
from symopt.theorems.qi.signs import SECONDS, is_definite
from symopt.theorems.statements import Finding, Theorem


def _is_polynomial(f: Any) -> Iterator[Finding]:
    yield Finding("f is a polynomial", True, {"f": polynomial(f).as_expr()})


def _finitely_many_levels(f: Any) -> Finding:
    p, level = polynomial(f), sympy.Dummy("level")
    equations = [p.diff(x).as_expr() for x in p.gens] + [p.as_expr() - level]
    last = sympy.groebner(equations, *p.gens, level, order="lex").exprs[-1]
    holds = True if last != 0 and last.free_symbols <= {level} else None
    return Finding("every critical value is a root of one polynomial", holds, {"polynomial": last})


def _on_kernel(at: Expansion, form: Poly) -> Poly:
    basis = at.matrix.nullspace()
    weights = sympy.symbols(f"u:{len(basis)}")
    u = sympy.Matrix.hstack(*basis) * sympy.Matrix(weights)
    return Poly(form.as_expr().xreplace(dict(zip(form.gens, u))), *weights, domain="QQ")


def _printed_kind(at: Expansion) -> Kind:
    q = at.matrix
    if q.is_negative_definite:
        return Kind.LOCAL_MAX
    if q.is_positive_semidefinite and (q.det() != 0 or _on_kernel(at, at.part(3)).is_zero):
        return Kind.LOCAL_MIN
    return Kind.SADDLE


def _repaired_kind(at: Expansion) -> Kind:
    kind = _printed_kind(at)
    if kind is not Kind.LOCAL_MIN or at.matrix.det() != 0:
        return kind
    pull = sympy.Matrix([at.part(3).diff(y).as_expr() for y in at.rise.gens])
    drop = Poly((pull.T * at.matrix.pinv() * pull)[0] / 4, *at.rise.gens)
    reduced = _on_kernel(at, at.part(4) - drop)
    if is_definite(reduced, strictly=True):
        return Kind.LOCAL_MIN
    return Kind.SADDLE if is_definite(reduced, strictly=False) is False else Kind.UNDECIDED


def _is_only_maximizer(at: Expansion) -> bool | None:
    found = symopt.critical_points(at.rise, time_limit=SECONDS)
    kinds = [point.kind for point in found]
    if kinds.count(Kind.LOCAL_MAX) > 1:
        return False
    return True if found.complete and Kind.UNDECIDED not in kinds else None


def _has_kind(at: Expansion, claimed: Kind) -> Finding:
    kind = at.kind()
    holds = None if kind is Kind.UNDECIDED else kind is claimed
    if holds and claimed is Kind.LOCAL_MAX:
        holds = _is_only_maximizer(at)
    quantities = {"Q": at.matrix, "Ny³": at.part(3).as_expr()}
    kinds = {"claimed": str(claimed), "found": str(kind)}
    return Finding("the point is of the kind claimed", holds, quantities | kinds)


def _as_printed(f: Any, point: Any) -> Finding:
    at = expand(f, point)
    return _has_kind(at, _printed_kind(at))


def _as_repaired(f: Any, point: Any) -> Finding:
    at = expand(f, point)
    return _has_kind(at, _repaired_kind(at))


def _settled_at_order_four(f: Any, point: Any) -> Iterator[Finding]:
    yield from critical(f, point)
    at = expand(f, point)
    settled = _repaired_kind(at) is not Kind.UNDECIDED
    # On a kernel of dimension three or more, the sign of r may be out of reach.
    holds = True if settled else False if len(at.matrix.nullspace()) <= 2 else None
    yield Finding("r, where it is needed, is positive definite or somewhere negative", holds)


ENTRIES = (
    Theorem(
        "qi.proposition_1",
        "A polynomial takes finitely many values at its critical points.",
        SOURCE + "Proposition 1",
        _is_polynomial,
        _finitely_many_levels,
        examples.polynomials,
    ),
    Theorem(
        "qi.proposition_2",
        "A critical point of a normal quartic is its only local maximizer if Q is negative "
        "definite, a local minimizer if Q is positive semidefinite and Ny³ vanishes on its "
        "kernel, and otherwise a saddle. False as printed when Q is singular.",
        SOURCE + "Proposition 2",
        critical,
        _as_printed,
        examples.critical_points,
    ),
    Theorem(
        "qi.proposition_2_corrected",
        "As Proposition 2, except when Q is singular and positive semidefinite and Ny³ vanishes "
        "on its kernel. There let r(u) = Au⁴ − (9/4) N(u,u,·)ᵀQ⁺N(u,u,·): the point is a local "
        "minimizer if r is positive definite on the kernel, and a saddle if r is negative "
        "somewhere on it.",
        SOURCE + "Proposition 2, corrected",
        _settled_at_order_four,
        _as_repaired,
        examples.critical_points,
    ),
)
