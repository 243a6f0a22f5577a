"""Lines through a point that is not critical: Propositions 7 and 8, Theorems 9 and 10."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

from sympy import Poly, S, minimal_polynomial, sqrt

from symopt.theorems.qi import examples
from symopt.theorems.qi.expansions import SOURCE, coefficients, expand, normal
from symopt.theorems.qi.signs import ROOT, T, both, surd_sign
from symopt.theorems.statements import Finding, Theorem


class _Line:
    """φ, its slope ψ, and the paper's landmarks in their exact order on the line."""

    def __init__(self, f: Any, point: Any, direction: Any) -> None:
        self.phi = expand(f, point).along(direction)
        a, b, c, d = coefficients(self.phi)
        self.psi = self.phi.diff()
        self.square = 9 * b**2 - 24 * a * c
        self.turns = [(3 * b + sign * ROOT) / (12 * a) for sign in (-1, 1)]
        self.middle = b / (4 * a)
        self.right = max(S.One, (3 * max(b, 0) + 2 * max(-c, 0) + d) / (4 * a))
        self.left = min(-S.One, -(3 * max(-b, 0) + 2 * max(-c, 0)) / (4 * a))
        marks = Poly(T * (T - self.middle) * (T - self.right) * (T - self.left), T)
        ordered = (self.psi * self.psi.diff() * marks).sqf_part().real_roots(radicals=False)
        self.rank = ordered.index
        self.bends = _roots(self.psi.diff(), ordered)
        roots = _roots(self.psi, ordered)
        crossings = [r for r in dict.fromkeys(roots) if roots.count(r) % 2]
        self.minimizers = crossings[::2]
        self.quantities = {"φ": self.phi.as_expr(), "Δ₁": self.square, "t̄₀": self.right}
        self.quantities["local minimizers"] = self.minimizers

    def sign(self, p: Poly, t: Any) -> int:
        return surd_sign(p.as_expr().subs(T, t), self.square)

    def increasing(self, *ts: Any) -> bool:
        return all(self.rank(s) < self.rank(t) for s, t in pairwise(ts))

    @property
    def case(self) -> str:
        if self.square <= 0:
            return "(i)(a)"
        if self.sign(self.psi, self.turns[1]) >= 0:
            return "(i)(b)"
        return "(i)(c)" if self.sign(self.psi, self.turns[0]) <= 0 else "(ii)"

    def converges(self, start: Any, root: Any, rising: bool) -> bool | None:
        """Fourier's conditions prove monotone quadratic convergence; they are only sufficient."""
        if start == root:
            return True
        if self.increasing(start, root) != rising:
            return False
        low, high = sorted(map(self.rank, (start, root)))
        steep = not any(low <= self.rank(t) <= high for t in self.bends)
        curved = high <= self.rank(self.middle) if rising else self.rank(self.middle) <= low
        return True if steep and curved else None


def _roots(p: Poly, among: list[Any]) -> list[Any]:
    """The roots of p with multiplicity. SymPy can write one root in two ways, hence `among`."""
    powers = {tuple(q.monic().all_coeffs()): power for q, power in p.factor_list()[1]}
    keys = [tuple(minimal_polynomial(r, T, polys=True).monic().all_coeffs()) for r in among]
    return [r for r, key in zip(among, keys) for _ in range(powers.get(key, 0))]


def _falling(f: Any, point: Any, direction: Any) -> Iterator[Finding]:
    at = expand(f, point)
    yield normal(at)
    slope = at.along(direction).nth(1)
    yield Finding("f falls along the direction", bool(slope < 0), {"qy": slope})


def _in_case(f: Any, point: Any, direction: Any, *, cases: tuple[str, ...]) -> Iterator[Finding]:
    yield from _falling(f, point, direction)
    line = _Line(f, point, direction)
    text = f"case {' or '.join(cases)} of Proposition 8 applies"
    yield Finding(text, line.case in cases, {"case": line.case, "Δ₁": line.square})


def _turning_points(f: Any, point: Any, direction: Any) -> Finding:
    line = _Line(f, point, direction)
    first, second = line.turns
    eta, psi = line.psi.diff(), line.psi.as_expr()
    signs = [line.sign(p, t) for p in (eta, eta.diff()) for t in line.turns]
    gaps = (second - first, psi.subs(T, first) - psi.subs(T, second))
    holds = signs == [0, 0, -1, 1] and all(surd_sign(gap, line.square) > 0 for gap in gaps)
    turns = [t.subs(ROOT, sqrt(line.square)) for t in line.turns]
    return Finding("ψ peaks at t̄₁ and dips lower at t̄₂", holds, {"ψ": psi, "t̄₁, t̄₂": turns})


def _located(f: Any, point: Any, direction: Any, *, closed: bool) -> Finding:
    line = _Line(f, point, direction)
    case, found = line.case, line.minimizers
    best = found[0]
    holds = len(found) == (2 if case == "(ii)" else 1)
    if case == "(ii)":
        holds = holds and line.increasing(best, *line.bends, found[1])
    elif case == "(i)(b)":
        holds = holds and line.increasing(0, best, line.bends[0])
    else:
        bounded = line.increasing(best, line.right) or (closed and best == line.right)
        convex = len(set(line.bends)) < 2
        shaped = convex if case == "(i)(a)" else line.increasing(line.bends[1], best)
        holds = holds and bounded and shaped and line.increasing(0, best)
    return Finding(f"the minimizers of φ lie as case {case} says", holds, line.quantities)


def _one_search(f: Any, point: Any, direction: Any) -> Finding:
    line = _Line(f, point, direction)
    if line.psi(line.right) == 0:
        start = line.right
    elif line.square > 0:
        start = 0 if line.case == "(i)(b)" else line.right
    else:
        slope = line.psi(line.middle)
        start = line.middle if slope == 0 else 0 if slope > 0 else line.right
    holds = both(len(line.minimizers) == 1, line.converges(start, line.minimizers[0], start == 0))
    return Finding("the iterates converge as claimed", holds, line.quantities | {"t₀": start})


def _two_searches(f: Any, point: Any, direction: Any) -> Finding:
    line = _Line(f, point, direction)
    start = 0 if line.bends and line.increasing(0, line.bends[0]) else line.left
    holds = both(
        len(line.minimizers) == 2,
        line.converges(start, line.minimizers[0], True),
        line.converges(line.right, line.minimizers[-1], False),
    )
    return Finding("both sequences converge as claimed", holds, line.quantities | {"t₀": start})


_SETTING = "Let a normal quartic fall along a line, with φ = at⁴ − bt³ + ct² − dt and ψ = φ′. "
_CASES = (
    "φ has one local minimizer t* > 0 if (a) Δ₁ ≤ 0, where φ is convex and t* {0} t̄₀; if "
    "(b) ψ(t̄₂) ≥ 0, where t* < t̄₁; or if (c) ψ(t̄₁) ≤ 0, where t̄₂ < t* {0} t̄₀. Otherwise it has "
    "one on each side of [t̄₁, t̄₂]."
)

ENTRIES = (
    Theorem(
        "qi.proposition_7",
        _SETTING + "If Δ₁ = 9b² − 24ac > 0, ψ has a local maximum at t̄₁ = (3b − √Δ₁)/12a, and "
        "a lower local minimum further right, at t̄₂ = (3b + √Δ₁)/12a.",
        SOURCE + "Proposition 7",
        lambda f, point, direction: _in_case(
            f, point, direction, cases=("(i)(b)", "(i)(c)", "(ii)")
        ),
        _turning_points,
        examples.lines,
    ),
    Theorem(
        "qi.proposition_8",
        _SETTING + _CASES.format("<") + " False as printed: t* can equal t̄₀.",
        SOURCE + "Proposition 8",
        _falling,
        partial(_located, closed=False),
        examples.lines,
    ),
    Theorem(
        "qi.proposition_8_corrected",
        _SETTING + _CASES.format("≤"),
        SOURCE + "Proposition 8, corrected",
        _falling,
        partial(_located, closed=True),
        examples.lines,
    ),
    Theorem(
        "qi.theorem_9",
        _SETTING + "If φ has one local minimizer, Algorithm 1 stops there, or its Newton "
        "iterates approach it quadratically, rising from 0 or falling from t̄₀.",
        SOURCE + "Theorem 9",
        lambda f, point, direction: _in_case(
            f, point, direction, cases=("(i)(a)", "(i)(b)", "(i)(c)")
        ),
        _one_search,
        examples.lines,
    ),
    Theorem(
        "qi.theorem_10",
        _SETTING + "If φ has two local minimizers, the Newton iterates of Algorithm 2 start at "
        "them or approach them quadratically, rising to the left one and falling to the right.",
        SOURCE + "Theorem 10",
        lambda f, point, direction: _in_case(f, point, direction, cases=("(ii)",)),
        _two_searches,
        examples.lines,
    ),
)
