"""Refuting a system in one variable by a single identity.

One condition g is singled out, and -g is written as a sum of squares times the other conditions.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from flint import fmpq, fmpq_poly

from symopt.algebra.dyadics import exponent, power_of_two
from symopt.algebra.real_roots import isolate
from symopt.budget import Budget
from symopt.checker.refutations import System
from symopt.checker.squares import SumOfSquares
from symopt.proofs import Identity
from symopt.univariate.algebraic.conditions import Condition, SignTable, sparse
from symopt.univariate.algebraic.decompositions import Squares, decompose, with_other_parity
from symopt.univariate.algebraic.intervals import ONE, Interval

_CHECK_FLOPS = 100  # for the checker to square a polynomial, times the cube of its length
_INVERSE_FLOPS = 100  # for an inverse modulo a polynomial, times the squares of both degrees
_LIFTED_DEGREE = 24  # beyond it, the lifted target has so many narrow dips that cases are quicker


@dataclass
class DenseIdentity:
    """Weighted squares by the conditions that multiply them, and multiples of equalities."""

    terms: dict[tuple[int, ...], list[tuple[fmpq, fmpq_poly]]] = field(default_factory=dict)
    cofactors: list[tuple[int, fmpq_poly]] = field(default_factory=list)

    def add(self, factors: Sequence[int], weight: fmpq, base: fmpq_poly = ONE) -> None:
        """Add a square, with coprime whole coefficients in its base."""
        if not weight or not base:
            return
        unit = fmpq(base.numer().content(), base.denom())
        base = base / (unit if base.leading_coefficient() > 0 else -unit)
        squares = self.terms.setdefault(tuple(factors), [])
        for k, (earlier, other) in enumerate(squares):
            if other == base:
                squares[k] = earlier + weight * unit**2, base
                return
        squares.append((weight * unit**2, base))

    def node(self, conditions: Sequence[Condition], budget: Budget) -> Identity:
        bases = [base for squares in self.terms.values() for _, base in squares]
        budget.before_call(sum(_CHECK_FLOPS * len(sparse(b)) ** 2 * len(b) for b in bases))
        terms = [
            (factors, SumOfSquares.plain([(weight, sparse(base)) for weight, base in squares]))
            for factors, squares in self.terms.items()
        ]
        system = System(1, tuple((sparse(p), relation) for p, relation in conditions))
        return Identity(system, terms, {i: sparse(q) for i, q in self.cofactors})


class IdentitySearch:
    """Ways to contradict the condition numbered `goal` with the others."""

    def __init__(self, conditions: Sequence[Condition], goal: int, budget: Budget) -> None:
        self._conditions, self._goal, self._budget = conditions, goal, budget
        self._others = {i: c for i, c in enumerate(conditions) if i != goal}
        # A goal that is not strict is contradicted only by a sum that is never zero.
        self._strict = conditions[goal].relation != ">"
        lows: list[tuple[fmpq, int]] = []
        highs: list[tuple[fmpq, int]] = []
        for i, (p, relation) in self._others.items():
            if p.degree() == 1 and relation != "=":
                (lows if p[1] > 0 else highs).append((p[0] / abs(p[1]), i))
        self._ends = [min(side)[1] if side else None for side in (lows, highs)]
        self._hull = Interval(-min(lows)[0] if lows else None, min(highs)[0] if highs else None)

    def _place(
        self, identity: DenseIdentity, squares: Squares, factors: Sequence[int]
    ) -> DenseIdentity:
        """Add squares on the hull, with the conditions at its ends for x - a and b - x."""
        for weight, (base, *present) in squares:
            ends = [i for i, used in zip(self._ends, present) if used and i is not None]
            for i in ends:
                weight /= abs(self._conditions[i].polynomial[1])
            identity.add([*factors, *ends], weight, base)
        return identity

    def _targets(self) -> Iterator[tuple[DenseIdentity, fmpq_poly]]:
        """The goal's own term, and the polynomial that cancels it."""
        g, relation = self._conditions[self._goal]
        if relation == "=":
            yield from ((DenseIdentity(cofactors=[(self._goal, s * ONE)]), -s * g) for s in (1, -1))
        else:
            yield DenseIdentity({(self._goal,): [(fmpq(1), ONE)]}), -g

    def on_hull(self, divisors: Sequence[int] = ()) -> DenseIdentity | None:
        """Lukács's identity between the linear conditions, once `divisors` are divided out."""
        width = self._hull.width
        if width is not None and width < 0:
            identity = DenseIdentity({(): [(-width, ONE)]})
            for i in (i for i in self._ends if i is not None):
                identity.add([i], 1 / abs(self._conditions[i].polynomial[1]))
            return identity
        for identity, p in self._targets():
            factors = []
            for i in divisors:
                while p and not p % self._conditions[i].polynomial:
                    p //= self._conditions[i].polynomial
                    factors.append(i)
            squares = decompose(p, self._hull, self._budget, strict=self._strict)
            if squares is not None:
                return self._place(identity, squares, factors)
        return None

    def _in_ball(self, index: int) -> DenseIdentity | None:
        """Under a concave quadratic g, for which (x - a)(b - x) is a multiple of g plus a number.

        Irrational ends are moved outward, which needs a target that is positive at them.
        """
        g, budget = self._conditions[index].polynomial, self._budget
        identity, p = next(self._targets())
        roots = isolate(g, budget)
        if len(roots) < 2 or not _always_nonnegative(p, [Condition(g, ">=")], self._strict, budget):
            return None
        if not roots[1].is_rational and not p % g:
            return None
        bits = 1
        while True:
            high = roots[1].refine(bits).high
            ball, bits = Interval(-g[1] / g[2] - high, high), 2 * bits
            if (squares := decompose(p, ball, budget, strict=self._strict)) is not None:
                break
        spare = (ball.lower * ball.upper + g / g[2])[0]
        even = [(w, part) for w, part in squares if part.lower == part.upper]
        odd = [(w, part) for w, part in squares if part.lower != part.upper]
        for weight, part in even + with_other_parity(odd, ball):
            identity.add([], weight * spare if part.lower else weight, part.base)
            if part.lower:
                identity.add([index], -weight / g[2], part.base)
        return identity

    def _modulo(self, index: int) -> DenseIdentity | None:
        """Under an equality h, where a large multiple of h² lifts the target between the roots.

        The roots at which the target vanishes are first split off into a square.
        """
        h, hull, budget = self._conditions[index].polynomial, self._hull, self._budget
        identity, p = next(self._targets())
        zeros = p.gcd(h)
        rest = h // zeros
        if rest.degree() > _LIFTED_DEGREE:
            return None
        budget.before_call(_INVERSE_FLOPS * (zeros.degree() * rest.degree()) ** 2)
        common, inverse, _ = (zeros**2).xgcd(rest)
        if common != ONE or (self._strict and zeros != ONE):
            return None
        target = p * inverse % rest
        if rest.degree() > 0:
            region = [Condition(rest, "="), *(Condition(e, ">=") for e in (hull.lower, hull.upper))]
            if not target or not _always_nonnegative(target, region, True, budget):
                return None
            reduced, rise = target, 1
            size = exponent(max(map(abs, target.coeffs())) / max(map(abs, (rest**2).coeffs())))
            while not hull.is_positive(target, budget):
                target, size, rise = reduced + power_of_two(size) * rest**2, size + rise, 2 * rise
        squares = decompose(target, hull, budget, strict=self._strict)
        if squares is None:
            return None
        identity.cofactors.append((index, (p - zeros**2 * target) // h))
        return self._place(identity, [(w, s._replace(base=s.base * zeros)) for w, s in squares], ())

    def with_all_means(self) -> DenseIdentity | None:
        """Use the nonlinear conditions too, in the ways that need no search."""
        if identity := self.on_hull():
            return identity
        target, relation = self._conditions[self._goal]
        others = {i: c for i, c in self._others.items() if c.polynomial.degree() > 0}
        dividing = [i for i, c in others.items() if c.relation != "=" and not target % c.polynomial]
        dividing.sort(key=lambda i: others[i].polynomial.degree())
        strict = [i for i in dividing if others[i].relation == ">"]
        choices = [strict] if self._strict else [[i] for i in dividing]
        for divisors in filter(None, choices):
            if identity := self.on_hull(divisors):
                return identity
        for i, (g, kind) in others.items() if relation != "=" else ():
            if kind == "=" and (identity := self._modulo(i)):
                return identity
            if kind != "=" and g.degree() == 2 and g[2] < 0 and (identity := self._in_ball(i)):
                return identity
        return None


def _always_nonnegative(
    p: fmpq_poly, region: Sequence[Condition], strictly: bool, budget: Budget
) -> bool:
    return not SignTable([*region, Condition(-p, ">=" if strictly else ">")], budget).feasible
