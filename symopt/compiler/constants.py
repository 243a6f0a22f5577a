"""The algebraic numbers of a problem, each as a `RealRoot`.

Each comes as a polynomial that vanishes at it and a way to enclose it in a ball.
"""

from collections.abc import Mapping
from math import prod

from flint import arb, fmpq, fmpq_poly, fmpz_poly

from symopt.algebra.numbers import GENERATOR
from symopt.algebra.real_roots import RealRoot, identify_root, isolate
from symopt.algebra.rings import terms_in, univariate
from symopt.budget import Budget
from symopt.checker.polynomials import Rational, Terms, add
from symopt.compiler import limits
from symopt.compiler.arithmetic import Ring, support
from symopt.errors import InputError


def check_constant_degree(size: int) -> None:
    if size > limits.MAX_CONSTANT_DEGREE:
        raise InputError(
            f"an algebraic coefficient may have a degree over {limits.MAX_CONSTANT_DEGREE}; "
            "replace it by a rational approximation"
        )


def combine(p: Terms, known: Mapping[int, RealRoot], budget: Budget) -> RealRoot:
    """The value of `p` at known algebraic numbers, by eliminating them with resultants."""

    def ball() -> arb:
        values = {i: known[i].ball() for i in support(p)}
        return sum((prod([values[i] for i in m], start=arb(c)) for m, c in p.items()), arb(0))

    check_constant_degree(prod(known[i].degree for i in support(p)))
    unknown = max(known, default=0) + 1
    equation = add({(unknown,): fmpq(1)}, p, -1)
    ring = Ring(equation)
    eliminated = ring.to_flint(equation)
    for index in sorted(support(p)):
        budget.check()
        minimal = ring.to_flint(terms_in(known[index].coefficients, index))
        eliminated = eliminated.resultant(minimal, ring.position[index])
    return identify_root(univariate(eliminated, ring.position[unknown]), ball, budget)


def positive_root(number: RealRoot, order: int, budget: Budget) -> RealRoot:
    """The positive root of the given order, of a positive number."""
    check_constant_degree(number.degree * order)
    vanishing = number.polynomial(GENERATOR**order)
    return identify_root(vanishing, lambda: number.ball().root(order), budget)


def cosine(turn: Rational, budget: Budget) -> RealRoot:
    """cos(turn * pi), at which a Chebyshev polynomial is 1 or -1."""
    check_constant_degree(int(turn.q))
    vanishing = fmpq_poly(fmpz_poly.chebyshev_t(int(turn.q))) - (-1 if turn.p % 2 else 1)
    return identify_root(vanishing, lambda: arb.cos_pi_fmpq(turn), budget)


def real_root(coefficients: list[Rational], rank: int, budget: Budget) -> RealRoot:
    """A polynomial's real root, counted from the left with multiplicity, as `CRootOf` does."""
    check_constant_degree(len(coefficients) - 1)
    vanishing = fmpq_poly(coefficients)
    times = {tuple(map(int, f.coeffs())): k for f, k in vanishing.numer().factor()[1]}
    return [r for r in isolate(vanishing, budget) for _ in range(times[r.coefficients])][rank]
