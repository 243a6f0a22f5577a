"""One generator for the field of two real algebraic numbers."""

from functools import lru_cache
from itertools import count
from math import factorial
from typing import Any

from flint import arb, ctx, fmpq, fmpq_mat, fmpq_poly

from symopt.algebra.real_roots import RealRoot, isolate
from symopt.budget import Budget
from symopt.compiler.constants import Algebraic
from symopt.errors import UndecidedError
from symopt.theorems.clock import poll

GENERATOR = fmpq_poly([0, 1])
MAX_DEGREE = 64
_MAX_PAIRS = 729  # of conjugates; two coordinates of a quartic's critical point in three variables
_REMEMBERED = 256


def _power_sums(root: RealRoot, size: int) -> list[fmpq]:
    """The sums of the 0th, 1st, ... powers of all conjugates, by Newton's identities."""
    c, n = root.coefficients[::-1], root.degree
    sums = [fmpq(n)]
    for k in range(1, size):
        earlier = sum((c[i] * sums[k - i] for i in range(1, min(k, n + 1))), fmpq(0))
        sums.append(-(earlier + (k * c[k] if k <= n else 0)) / c[0])
    return sums


def _convolved(first: list[fmpq], second: list[fmpq], weight: int, size: int) -> list[fmpq]:
    """From the sums of a^k and of b^k, those of (a + weight·b)^k over all pairs."""
    left = fmpq_poly([first[k] / factorial(k) for k in range(size)])
    right = fmpq_poly([second[k] * weight**k / factorial(k) for k in range(size)])
    product = left * right
    return [product[k] * factorial(k) for k in range(size)]


def _ball(root: RealRoot) -> Any:
    root = root.refine(ctx.prec)
    return arb(root.low).union(arb(root.high))


def _in_powers_of(base: fmpq_poly, p: fmpq_poly, modulus: fmpq_poly) -> fmpq_poly:
    """`p` as a polynomial in `base`, which generates the same field."""
    size, powers = modulus.degree(), [fmpq_poly([1])]
    while len(powers) < size:
        poll()
        powers.append(powers[-1] * base % modulus)
    left, right = (fmpq_mat([[q[k] for q in side] for k in range(size)]) for side in (powers, [p]))
    return fmpq_poly(left.solve(right).entries())


def _too_large(old: RealRoot, new: RealRoot) -> UndecidedError:
    return UndecidedError(
        f"numbers of degrees {old.degree} and {new.degree} need too large a field; "
        "give an example in simpler numbers"
    )


@lru_cache(maxsize=_REMEMBERED)
def adjoin(old: RealRoot, new: RealRoot) -> tuple[RealRoot, int, fmpq_poly, fmpq_poly]:
    """A generator, a weight, and the two numbers as polynomials in the generator.

    The generator is `old` if that will do, else `new`, else ``old + weight * new``.
    """
    pairs = old.degree * new.degree
    if (old.coefficients, old.index) == (new.coefficients, new.index):
        return old, 0, GENERATOR, GENERATOR
    if pairs > _MAX_PAIRS or new.degree > MAX_DEGREE:
        raise _too_large(old, new)
    if old.is_rational:
        return new, 1, fmpq_poly([old.low]), GENERATOR
    first, second = _power_sums(old, pairs + 2), _power_sums(new, pairs + 2)
    for weight in count(1):
        poll()
        sums, top = _convolved(first, second, weight, pairs + 1), [fmpq(1)]
        for k in range(1, pairs + 1):
            top.append(-sum((top[i] * sums[k - i] for i in range(k)), fmpq(0)) / k)
        vanishing = fmpq_poly(top[::-1])
        # Without a repeated root, the sum tells every pair of conjugates from every other.
        if vanishing.gcd(vanishing.derivative()).degree() == 0:
            break
    budget = Budget.start(None)
    total = Algebraic.among_roots(vanishing, lambda: _ball(old) + weight * _ball(new), budget)
    if total.polynomial.degree() > MAX_DEGREE:
        raise _too_large(old, new)
    modulus = fmpq_poly(total.polynomial)
    # Lagrange's interpolation of `new` at the sums: Σ new · vanishing / (z − sum), over the slope.
    series = fmpq_poly(top) * fmpq_poly(_convolved(first, second[1:], weight, pairs))
    above = fmpq_poly([series[k] for k in reversed(range(pairs))]) % modulus
    image = above * (vanishing.derivative() % modulus).xgcd(modulus)[1] % modulus
    rest = GENERATOR - weight * image
    if modulus.degree() == old.degree:
        return old, 0, GENERATOR, _in_powers_of(rest, image, modulus)
    if modulus.degree() == new.degree:
        return new, 1, _in_powers_of(image, rest, modulus), GENERATOR
    return as_root(total), weight, rest, image


def as_root(number: Algebraic) -> RealRoot:
    """The same number, from the compiler's form."""
    above = GENERATOR - number.isolate(Budget.start(None)).low
    return next(root for root in isolate(fmpq_poly(number.polynomial)) if root.sign_of(above) > 0)
