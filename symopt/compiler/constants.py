"""Real algebraic numbers: their minimal polynomials, and coarse intervals that isolate them.

Each number comes as a polynomial that vanishes at it and a way to enclose it in a ball.
The precision rises until the ball meets just one root of one factor, so nothing is guessed.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from math import prod
from typing import Any

from flint import acb, arb, fmpq, fmpq_poly, fmpz_poly

from symopt.budget import Budget, working_precision
from symopt.checker.polynomials import Rational, Terms, add, degree
from symopt.checker.roots import Root
from symopt.compiler import limits
from symopt.compiler.arithmetic import Ring, renumber, support
from symopt.errors import InputError

_PRECISIONS = [64 << k for k in range(11)]


@dataclass(frozen=True)
class Algebraic:
    """An irreducible polynomial, and a function that encloses one of its real roots."""

    polynomial: Any  # fmpz_poly
    ball: Callable[[], Any]  # at the working precision

    @classmethod
    def among_roots(cls, vanishing: Any, ball: Callable[[], Any], budget: Budget) -> "Algebraic":
        factors = [f for f, _ in fmpq_poly(vanishing).numer().factor()[1]]
        for bits in _precisions(budget):
            with working_precision(bits):
                value = ball()
                factors = [f for f in factors if not value.is_finite() or f(value).contains(0)]
            if len(factors) == 1:
                break
        return cls(factors[0], ball)

    @property
    def terms(self) -> Terms:
        return {(0,) * k: fmpq(c) for k, c in enumerate(self.polynomial.coeffs()) if c}

    @property
    def rational(self) -> Rational | None:
        p = self.polynomial
        return fmpq(-p[0], p[1]) if p.degree() == 1 else None

    def sign(self, budget: Budget) -> int:
        if self.rational == 0:
            return 0
        for bits in _precisions(budget):
            with working_precision(bits):
                value = self.ball()
                if value > 0 or value < 0:
                    break
        return 1 if value > 0 else -1

    def isolate(self, budget: Budget) -> Root:
        """The widest interval between neighbouring multiples of 1/2^k that holds just this root."""
        for bits in _precisions(budget):
            with working_precision(bits):
                value = acb(self.ball())
                roots = [z.real for z, _ in self.polynomial.complex_roots() if z.imag.is_zero()]
                mine = [r for r in roots if value.real.overlaps(r)]
                if len(mine) == 1 and (ends := _grid_cell(mine[0], roots, bits)):
                    break
        assert ends is not None
        return Root(self.terms, *ends)


def _precisions(budget: Budget) -> Iterator[int]:
    """Rising precisions. A loop over them ends by `break` or not at all."""
    for bits in _PRECISIONS:
        budget.check()
        yield bits
    raise InputError("an algebraic coefficient is too close to its conjugates; simplify it")


def _grid_cell(root: Any, roots: list[Any], bits: int) -> tuple[Rational, Rational] | None:
    for k in count():
        cell = (root * 2**k).floor().unique_fmpz()
        if cell is None or k > bits:
            break
        low, high = fmpq(cell, 2**k), fmpq(cell + 1, 2**k)
        if all(r is root or r < arb(low) or r > arb(high) for r in roots):
            return low, high
    return None


def check_constant_degree(size: int) -> None:
    if size > limits.MAX_CONSTANT_DEGREE:
        raise InputError(
            f"an algebraic coefficient may have a degree over {limits.MAX_CONSTANT_DEGREE}; "
            "replace it by a rational approximation"
        )


def combine(p: Terms, known: Mapping[int, Algebraic], budget: Budget) -> Algebraic:
    """The value of `p` at known algebraic numbers, by eliminating them with resultants."""

    def ball() -> Any:
        values = {i: known[i].ball() for i in support(p)}
        return sum((prod([values[i] for i in m], start=arb(c)) for m, c in p.items()), arb(0))

    check_constant_degree(prod(known[i].polynomial.degree() for i in support(p)))
    unknown = max(known, default=0) + 1
    equation = add({(unknown,): fmpq(1)}, p, -1)
    ring = Ring(equation)
    eliminated = ring.to_flint(equation)
    for index in sorted(support(p)):
        budget.check()
        minimal = ring.to_flint(renumber(known[index].terms, [index]))
        eliminated = eliminated.resultant(minimal, ring.position[index])
    terms = ring.to_terms(eliminated, budget)
    vanishing = [terms.get((unknown,) * k, 0) for k in range(degree(terms) + 1)]
    return Algebraic.among_roots(vanishing, ball, budget)


def positive_root(number: Algebraic, order: int, budget: Budget) -> Algebraic:
    """The positive root of the given order, of a positive number."""
    check_constant_degree(number.polynomial.degree() * order)
    vanishing = number.polynomial(fmpz_poly([0] * order + [1]))
    return Algebraic.among_roots(vanishing, lambda: number.ball().root(order), budget)


def cosine(turn: Rational, budget: Budget) -> Algebraic:
    """cos(turn * pi), at which a Chebyshev polynomial is 1 or -1."""
    check_constant_degree(int(turn.q))
    vanishing = fmpz_poly.chebyshev_t(int(turn.q)) - (-1 if turn.p % 2 else 1)
    return Algebraic.among_roots(vanishing, lambda: arb.cos_pi_fmpq(turn), budget)


def real_root(coefficients: list[Rational], rank: int, budget: Budget) -> Algebraic:
    """A polynomial's real root, counted from the left with multiplicity, as `CRootOf` does."""
    check_constant_degree(len(coefficients) - 1)
    vanishing = fmpq_poly(coefficients).numer()

    def ball() -> Any:
        roots = [z.real for z, k in vanishing.complex_roots() if z.imag.is_zero() for _ in range(k)]
        return sorted(roots, key=lambda r: r.mid())[rank]  # the balls are disjoint

    return Algebraic.among_roots(vanishing, ball, budget)
