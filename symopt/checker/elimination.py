"""Factors, remainders and resultants, through python-flint and under the meter.

Answers are remembered, since the solver and then the checker ask the same questions. The meter
counts a remembered one like any other. Costs are empirical.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache, reduce
from itertools import count, pairwise
from math import comb, prod
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz

from .notation import require
from .polynomials import Monomial, Terms
from .work import spend, spend_on_monomials

REMEMBERED = 4096
_DIRECT = 3000  # steps, beyond which a resultant is interpolated from its values
_WORDS_PER_STEP = 400  # products of machine words inside FLINT


def ring(variables: int) -> fmpq_mpoly_ctx:
    return fmpq_mpoly_ctx.get(("x", max(variables, 1)), "degrevlex")


def _words(coefficients: Sequence[fmpq]) -> float:
    """How long they are, roughly, over their common denominator, as FLINT keeps them."""
    common = reduce(fmpz.lcm, (c.q for c in coefficients), fmpz(1))
    return float(1 + max([common.bit_length(), *(c.height_bits() for c in coefficients)]) / 64)


def _exponents(m: Monomial, size: int) -> tuple[int, ...]:
    exponents = [0] * size
    for i in m:
        exponents[i] += 1
    return tuple(exponents)


class Poly:
    """A polynomial that can be a key."""

    def __init__(self, p: fmpq_mpoly) -> None:
        self.p, self.degrees = p, [max(0, int(d)) for d in p.degrees()]
        self.variables = frozenset(i for i, d in enumerate(self.degrees) if d)

    @classmethod
    def of(cls, terms: Terms, context: fmpq_mpoly_ctx) -> "Poly":
        size = context.nvars()
        spend(2 + len(terms) * (1 + size / 8 + _words([*terms.values()]) / 30))
        spend_on_monomials(sum(map(len, terms)))
        require(all(i < size for m in terms for i in m), "a condition has a variable too many")
        return cls(context.from_dict({_exponents(m, size): c for m, c in terms.items()}))

    @cached_property
    def _hash(self) -> int:
        return hash(
            (
                len(self.p),
                *self.degrees,
                *(self.p.coefficient(k).p for k in range(min(3, len(self.p)))),
            )
        )

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Poly) and self.degrees == other.degrees and bool(self.p == other.p)

    @cached_property
    def words(self) -> float:
        return _words(self.p.coeffs())

    @cached_property
    def total_degree(self) -> int:
        return max(0, int(self.p.total_degree()))

    def coefficients(self, variable: int) -> list[fmpq_mpoly]:
        """Those of the variable's powers, from the constant up."""
        spend(1 + (50 + len(self.p)) * self.degrees[variable] / 200)
        rest, x, found = self.p, self.p.context().gen(variable), []
        while rest:
            rest, low = divmod(rest, x)
            found.append(low)
        return found


Chain = Sequence[tuple[int, Poly]]  # main variables with their equations


def times(p: fmpq_mpoly, q: fmpq_mpoly, words: float = 0) -> fmpq_mpoly:
    """`words` is the product of their coefficients' lengths, if that is known."""
    words = words or _words(p.coeffs()) * _words(q.coeffs())
    spend(1 + len(p) * len(q) * (4 + words) / _WORDS_PER_STEP)
    return p * q


def specialized(p: fmpq_mpoly, values: dict[int, fmpq]) -> fmpq_mpoly:
    words = sum(c.height_bits() for c in values.values()) * max(0, int(p.total_degree())) / 64
    spend(2 + len(p) * (1 + words + words**2 / 3000) / 30)
    point: Any = values
    return p.subs(point) if values else p


def _dense(p: fmpq_mpoly) -> fmpq_poly:
    result = fmpq_poly()
    for m, c in p.terms():
        result[int(sum(m))] = c
    return result


def as_univariate(p: fmpq_mpoly) -> fmpq_poly:
    spend(1 + len(p) / 2)
    return _dense(p)


@lru_cache(maxsize=REMEMBERED)
def _factors(f: Poly) -> tuple[tuple[Poly, int], ...]:
    parts = f.p.factor()[1] if f.total_degree > 1 else [(f.p, 1)] * f.total_degree
    return tuple((Poly(p / p.leading_coefficient()), int(k)) for p, k in parts)


def factors(f: Poly) -> tuple[tuple[Poly, int], ...]:
    """The irreducible factors with their powers. They are monic, so f's first term has the rest."""
    size = len(f.p) * f.total_degree * f.words
    usual = size * (1 + f.total_degree**0.5 * len(f.variables) ** 2 / 50) / 100
    # Few terms do not make it quick: x^n - 1 is among the slowest of its degree.
    spend(5 + max(usual, max(f.degrees) ** (3 + (len(f.variables) > 1)) / 3000))
    return _factors(f)


def pseudo_remainder(
    p: fmpq_mpoly, divisor: Poly, variable: int
) -> tuple[fmpq_mpoly, fmpq_mpoly, int]:
    """r, q and k with ``initial**k * p = q * divisor + r``. k is 0 if the initial is a number."""
    size, x = divisor.degrees[variable], p.context().gen(variable)
    quotient, steps = p * 0, 0
    if p.degrees()[variable] < size:
        return p, quotient, steps
    *lower, initial = divisor.coefficients(variable)
    rest, words = (dividend := Poly(p)).coefficients(variable), dividend.words
    while len(rest) > size:
        if not (top := rest.pop()):
            continue
        words += divisor.words - 1  # each round lengthens the coefficients
        spend(len(quotient) * words / _WORDS_PER_STEP)
        cost = words * divisor.words
        if initial.is_constant():
            top = top / initial.leading_coefficient()
        else:
            rest, quotient, steps = (
                [times(initial, c, cost) for c in rest],
                times(initial, quotient, cost),
                steps + 1,
            )
        quotient += top * x ** (len(rest) - size)
        for k, c in enumerate(lower, len(rest) - size):
            rest[k] -= times(top, c, cost)
    return sum((c * x**k for k, c in enumerate(rest)), p * 0), quotient, steps


def remainder(p: fmpq_mpoly, chain: Chain) -> fmpq_mpoly:
    """Where the equations hold, it is `p` times powers of their initials."""
    for variable, equation in chain:
        require(variable in equation.variables, "an equation lacks its main variable")
        p = pseudo_remainder(p, equation, variable)[0]
    return p


def _degree_bounds(f: Poly, g: Poly, variable: int) -> tuple[dict[int, int], int]:
    """On the resultant's degree in each other variable, and on its total degree."""
    m, n = f.degrees[variable], g.degrees[variable]
    total = n * f.total_degree + m * g.total_degree - m * n
    others = sorted((f.variables | g.variables) - {variable})
    return {i: min(total, n * f.degrees[i] + m * g.degrees[i]) for i in others}, total


def _direct_steps(f: Poly, g: Poly, variable: int) -> float:
    (bounds, total), m, n = _degree_bounds(f, g, variable), f.degrees[variable], g.degrees[variable]
    terms = min(prod(d + 1 for d in bounds.values()), comb(total + len(bounds), total))
    terms = min(terms, comb(len(f.p) + n - 1, n) * comb(len(g.p) + m - 1, m), 10**30)
    words = 1 + n * (f.words - 1) + m * (g.words - 1) + (m + n) / 16
    products = min(terms**2 / 8, terms * (len(f.p) + len(g.p)) / 16 if min(m, n) == 1 else 1e300)
    return float(5 + m * n * (1 + min(products, 1e30)) * (3 + words**1.5) / (3 * _WORDS_PER_STEP))


def _plan(f: Poly, g: Poly, variable: int) -> tuple[float, int | None]:
    """The steps that a resultant takes, and the variable in which to interpolate it, if any."""
    direct, bounds = _direct_steps(f, g, variable), _degree_bounds(f, g, variable)[0]
    m, n = f.degrees[variable], g.degrees[variable]
    if direct <= _DIRECT or not bounds:
        return direct, None
    points, along = prod(d + 1 for d in bounds.values()), min(bounds, key=bounds.__getitem__)
    growth = sum(d * max(f.degrees[i], g.degrees[i]).bit_length() for i, d in bounds.items()) / 64
    words = n * (f.words - 1) + m * (g.words - 1) + 1.5 * growth + 1
    each = (
        8 + m * n * words * (1 + words / 200) / 500 + sum(bounds.values()) * (1 + words / 30) / 20
    )
    return (steps, along) if (steps := float(min(points, 1e30) * each)) < direct else (direct, None)


def _interpolated(f: Poly, g: Poly, variable: int, along: int) -> fmpq_mpoly:
    """Where neither initial vanishes, the resultant's value is the resultant of the values."""
    size, y = _degree_bounds(f, g, variable)[0][along] + 1, f.p.context().gen(along)
    x = f.p.context().gen(variable)  # nothing is counted here, since the answer is remembered
    initials = (f.p // x ** f.degrees[variable]) * (g.p // x ** g.degrees[variable])
    nodes: list[int] = []
    for node in count(-size // 2):  # a run of consecutive integers, for Newton's forward formula
        nodes = [*nodes, node] if initials.subs({along: node}) else []
        if len(nodes) == size:
            break
    values: list[Any] = []
    for node in nodes:
        spend(0)
        value = _compute(Poly(f.p.subs({along: node})), Poly(g.p.subs({along: node})), variable)
        values.append(value)
    if all(value.is_constant() for value in values):  # numbers are quicker
        values = [value.leading_coefficient() if value else fmpq(0) for value in values]
    differences = []
    while values:
        spend(0)
        differences.append(values[0])
        values = [b - a for a, b in pairwise(values)]
    total = y * 0
    for k in reversed(range(size)):
        total = total * (y - nodes[k]) / (k + 1) + differences[k]
    return total


def _compute(f: Poly, g: Poly, variable: int) -> fmpq_mpoly:
    if f.variables | g.variables == {variable}:
        return f.p.context().constant(_dense(f.p).resultant(_dense(g.p)))
    along = _plan(f, g, variable)[1]
    return f.p.resultant(g.p, variable) if along is None else _interpolated(f, g, variable, along)


@lru_cache(maxsize=REMEMBERED)
def _resultant(f: Poly, g: Poly, variable: int) -> Poly:
    return Poly(_compute(f, g, variable))


def resultant(f: Poly, g: Poly, variable: int) -> Poly:
    """It is zero wherever the two, which both have the variable, share a root in it."""
    spend(_plan(f, g, variable)[0])
    return _resultant(f, g, variable)


def distinct_factors(polynomials: Iterable[Poly]) -> list[Poly]:
    return list(dict.fromkeys(f for p in polynomials for f, _ in factors(p)))


def project(polynomials: Sequence[Poly], variable: int) -> list[Poly]:
    """For distinct irreducible polynomials. Over a connected set on which none of the results is
    zero, their real roots in the variable are simple, move continuously, and never meet.
    """
    own = [f for f in polynomials if variable in f.variables]
    results = [f for f in polynomials if variable not in f.variables]
    for k, f in enumerate(own):
        slope = Poly(f.p.derivative(variable))
        # This is the discriminant times the initial.
        critical = resultant(f, slope, variable) if variable in slope.variables else slope
        results += distinct_factors([critical, *(resultant(f, g, variable) for g in own[:k])])
    return list(dict.fromkeys(results))
