"""Exact facts about q(x) = x'Gx/2 + g'x on a sphere or a ball, for rational data.

Nothing here uses `symopt.trust_region`. Global questions are settled by listing every stationary
value. Local ones rest on chords: with H = G + μI, reflecting a stationary point s along z changes
q by 2(s'z)² z'Hz / |z|⁴. So s is a local minimizer on the sphere exactly when z'Hz ≥ 0 near the
tangent space, which means that H is definite on that space or semidefinite everywhere.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from symopt.errors import InputError
from symopt.theorems.reading import rational
from symopt.theorems.statements import Finding

MU = sp.Symbol("mu")


def _characteristic(matrix: sp.Matrix) -> list[sp.Expr]:
    over = DomainMatrix.from_Matrix(matrix)
    return [over.domain.to_sympy(c) for c in over.charpoly()]


def _inertia(signs: Sequence[int]) -> tuple[int, int]:
    # Descartes' rule is exact when every root is real.
    nonzero = [(i, s) for i, s in enumerate(signs) if s]
    rank = nonzero[-1][0]
    positive = sum(a != b for (_, a), (_, b) in pairwise(nonzero))
    return rank - positive, len(signs) - 1 - rank


def inertia(matrix: sp.Matrix) -> tuple[int, int]:
    """The numbers of negative and of zero eigenvalues of a rational symmetric matrix."""
    return _inertia([int(sp.sign(c)) for c in _characteristic(matrix)])


def bordered(matrix: sp.Matrix, normal: sp.Matrix) -> sp.Matrix:
    """Has inertia (1, 0) exactly when the matrix is positive definite orthogonally to `normal`."""
    return matrix.row_join(normal).col_join(normal.T.row_join(sp.zeros(1)))


@dataclass(frozen=True)
class Root:
    """The only root of an irreducible polynomial in a rational interval."""

    polynomial: sp.Poly
    low: sp.Rational
    high: sp.Rational

    def sign(self, function: sp.Expr) -> int:
        """The sign here of a rational function of μ that has no pole here."""
        top, bottom = (sp.Poly(p, MU, domain="QQ") for p in sp.together(function).as_numer_denom())
        rest = (top * bottom).rem(self.polynomial)
        low, high = self.low, self.high
        while rest.degree() > 0 and rest.count_roots(low, high):
            low, high = self.polynomial.refine_root(low, high, eps=(high - low) / 16)
        return int(sp.sign(rest.eval(low)))

    def inertia(self, matrix: sp.Matrix) -> tuple[int, int]:
        """The inertia here of a symmetric matrix of polynomials in μ."""
        return _inertia([self.sign(c) for c in _characteristic(matrix)])

    def image(self, function: sp.Expr) -> tuple[sp.Expr, int]:
        """The function's value here, as its minimal polynomial and its place among the roots."""
        y = sp.Symbol("y")
        top, bottom = sp.cancel(function).as_numer_denom()
        norm = sp.resultant(self.polynomial.as_expr(), y * bottom - top, MU)
        minimal = sp.Poly(norm, y).sqf_part().monic()
        below = sum(self.sign(function - high) > 0 for (_, high), _ in minimal.intervals())
        return minimal.as_expr(), below

    @property
    def value(self) -> sp.Expr:
        index = self.polynomial.count_roots(None, self.high) - 1
        return sp.CRootOf(self.polynomial, index)


def real_roots(polynomial: sp.Expr) -> list[Root]:
    """The distinct real roots of a nonzero polynomial in μ."""
    factors = sp.Poly(polynomial, MU, domain="QQ").factor_list()[1]
    return [Root(f, low, high) for f, _ in factors for (low, high), _ in f.intervals()]


class Quadratic:
    """One problem: on the sphere, or with `ball` on the ball. The squared radius is rational."""

    def __init__(self, G: Any, g: Any, radius: Any, *, ball: bool = False) -> None:
        rows = G.tolist() if hasattr(G, "tolist") else G
        self.G = sp.Matrix([[rational(entry) for entry in row] for row in rows])
        self.n = self.G.rows
        if not self.n or self.G != self.G.T:
            raise InputError("G must be a symmetric matrix")
        self.g = self.vector(g)
        if not isinstance(radius, sp.Expr) or radius.is_Float:
            radius = rational(radius)
        if not radius.is_positive:
            raise InputError("the radius must be positive")
        self.level = rational(radius**2)
        self.ball = ball

    def vector(self, entries: Any) -> sp.Matrix:
        vector = sp.Matrix([rational(entry) for entry in entries])
        if vector.rows != self.n:
            raise InputError(f"expected a vector of length {self.n}")
        return vector

    def q(self, x: sp.Matrix) -> sp.Expr:
        return sp.expand(x.dot(self.G * x) / 2 + self.g.dot(x))

    def shifted(self, mu: sp.Expr) -> sp.Matrix:
        return self.G + mu * sp.eye(self.n)

    @cached_property
    def determinant(self) -> sp.Expr:
        return sp.Poly(_characteristic(-self.G), MU).as_expr()

    @cached_property
    def adjugate_g(self) -> sp.Matrix:
        """adj(G + μI) g, by the Cayley-Hamilton theorem."""
        term = total = sp.zeros(self.n, 1)
        for c in _characteristic(-self.G)[:-1]:
            term = c * self.g - self.G * term
            total = MU * total + term
        return total.expand()

    @cached_property
    def psi(self) -> sp.Expr:
        """g'(G + μI)⁻¹g in lowest terms."""
        return sp.cancel(self.g.dot(self.adjugate_g) / self.determinant)

    @cached_property
    def phi(self) -> sp.Expr:
        return sp.cancel(-self.psi.diff(MU))

    def phi_at(self, mu: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        """φ and φ′ at a rational number, or None at a pole."""
        if sp.denom(self.phi).subs(MU, mu) == 0:
            return None
        return self.phi.subs(MU, mu), self.phi.diff(MU).subs(MU, mu)

    def is_pole(self, root: Root) -> bool:
        return root.sign(sp.denom(self.psi)) == 0

    @cached_property
    def first_eigenvalue(self) -> Root:
        """The root μ = -λ₁."""
        roots = real_roots(self.determinant)
        return next(r for r in roots if r.inertia(self.shifted(MU))[0] == 0)

    @property
    def stationary_value(self) -> sp.Expr:
        """q at any stationary point, as a function of its multiplier."""
        return -(self.psi + MU * self.level) / 2

    @cached_property
    def multipliers(self) -> list[Root]:
        """The distinct multipliers of all stationary points (on the ball, KKT points)."""
        excess = sp.cancel(self.phi - self.level)
        # A point may fall short of the sphere if a kernel makes up the rest, or inside the ball.
        slack = self.determinant * (MU if self.ball else 1)
        roots = real_roots(sp.numer(excess)) + [
            r for r in real_roots(slack) if not self.is_pole(r) and r.sign(excess) < 0
        ]
        return [r for r in roots if not self.ball or r.sign(MU) >= 0]

    @cached_property
    def local_nonglobal(self) -> list[Root]:
        """The multipliers of the local-nonglobal minimizers, one for each minimizer."""
        H = self.shifted(MU)
        # If H is indefinite and singular, it is definite on no hyperplane.
        return [
            r
            for r in self.multipliers
            if (not self.ball or r.sign(MU) > 0)
            and r.sign(self.determinant) != 0
            and r.inertia(H)[0] > 0
            and r.inertia(bordered(H, self.adjugate_g)) == (1, 0)
        ]

    def is_feasible(self, x: sp.Matrix) -> bool:
        return bool(x.dot(x) <= self.level if self.ball else x.dot(x) == self.level)

    def multiplier(self, x: sp.Matrix) -> sp.Expr | None:
        """The multiplier μ of a stationary point, or None for any other point."""
        gradient = self.G * x + self.g
        mu = -x.dot(gradient) / self.level if x.dot(x) == self.level else sp.S.Zero
        if not self.is_feasible(x) or any(gradient + mu * x) or (self.ball and mu < 0):
            return None
        return mu

    def stationarity(self, x: sp.Matrix) -> Finding:
        mu = self.multiplier(x)
        text = "the point is " + ("a KKT point" if self.ball else "stationary on the sphere")
        return Finding(text, mu is not None, {} if mu is None else {"mu": mu})

    def is_global(self, x: sp.Matrix) -> bool:
        gap = self.stationary_value - self.q(x)
        return self.is_feasible(x) and all(r.sign(gap) >= 0 for r in self.multipliers)

    def is_local(self, x: sp.Matrix) -> bool:
        mu = self.multiplier(x)
        if mu is None:
            return False
        H = self.shifted(mu)
        if inertia(H)[0] == 0:
            return True
        # On the ball with μ = 0, a direction of negative curvature leads inside and downhill.
        return not (self.ball and mu == 0) and inertia(bordered(H, x)) == (1, 0)
