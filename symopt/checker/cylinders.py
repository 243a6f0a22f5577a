"""Cylindrical decomposition of a triangular system, over its open cells alone.

Each equation has a main variable, which no later one has; the other variables are free. Where
the equations' derivatives in those are not zero, the solutions form sheets over the free
variables. Over a cell on which no eliminant vanishes, no sheet ends and no sign changes on one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod

from flint import acb_poly, arb, ctx, fmpq, fmpq_poly

from .elimination import (
    Chain,
    Poly,
    as_univariate,
    distinct_factors,
    factors,
    project,
    pseudo_remainder,
    resultant,
    specialized,
)
from .notation import Rejected, require
from .precision import working_precision
from .samples import End, IsolatedRoot, gaps, isolate
from .work import length, spend

Values = dict[int, fmpq]
FIRST_BITS, MAX_BITS = 64, 1 << 16


class Degenerate(Rejected):
    """The polynomial vanishes on a whole component of the equations' complex solutions."""

    def __init__(self, polynomial: Poly) -> None:
        super().__init__("a polynomial's eliminant is zero")
        self.polynomial = polynomial


class Imprecise(Exception):
    """The balls are too wide to tell."""


@dataclass(frozen=True)
class SignCondition:
    """``sign`` times the product of the `factors` is positive."""

    sign: int
    factors: tuple[Poly, ...]

    @classmethod
    def of(cls, p: Poly) -> "SignCondition":
        """For a polynomial that is positive, and so has no factor that is zero."""
        first = p.p.leading_coefficient() if p.p else 0
        return cls(int(first > 0) - int(first < 0), tuple(f for f, k in factors(p) if k % 2))


class Sheets:
    def __init__(self, chain: Chain) -> None:
        self.main = [variable for variable, _ in chain]
        for k, (variable, equation) in enumerate(chain):
            is_own = variable in equation.variables and equation.variables.isdisjoint(self.main[:k])
            require(is_own, "the equations are not triangular")
        self._linear: list[tuple[int, Poly]] = []
        self._reduced: dict[Poly, Poly] = {}
        self._eliminated: dict[tuple[Poly, int], list[Poly] | None] = {}
        self.chain = list(chain)
        for k, (variable, equation) in reversed(list(enumerate(chain))):
            initial = equation.coefficients(variable)[-1]
            if (simpler := self.reduced(equation)).degrees[variable] < equation.degrees[variable]:
                raise Degenerate(Poly(initial))
            self.chain[k] = variable, simpler
            if equation.degrees[variable] == 1 and simpler.coefficients(variable)[-1].is_constant():
                self._linear.append(self.chain[k])
                self._reduced.clear()
        # These are not zero wherever the sheets are as said.
        self.separants = [Poly(equation.p.derivative(variable)) for variable, equation in chain]
        self.initials = [Poly(equation.coefficients(variable)[-1]) for variable, equation in chain]

    def reduced(self, f: Poly) -> Poly:
        """The same function on the solutions, with the variables that are solved for put in."""
        if f not in self._reduced:
            p = f.p
            for variable, equation in self._linear:
                p = pseudo_remainder(p, equation, variable)[0]
            self._reduced[f] = f if p is f.p else Poly(p)
        return self._reduced[f]

    def _eliminate(self, f: Poly, k: int) -> list[Poly] | None:
        if not f.p or k == len(self.chain):
            return distinct_factors([f]) if f.p else None
        variable, equation = self.chain[k]
        if variable not in f.variables:
            return self._eliminate(f, k + 1)
        if (f, k) not in self._eliminated:
            rest = f
            if equation.coefficients(variable)[-1].is_constant():
                rest = Poly(pseudo_remainder(f.p, equation, variable)[0])
            found: list[Poly] | None = [] if rest.p else None
            for part in distinct_factors([rest]):
                norm = resultant(part, equation, variable) if variable in part.variables else part
                lower = [self._eliminate(g, k + 1) for g in distinct_factors([norm]) or [norm]]
                is_zero = found is None or None in lower
                found = (
                    None if is_zero else [*(found or ()), *(g for own in lower for g in own or ())]
                )
            self._eliminated[f, k] = found and list(dict.fromkeys(found))
        return self._eliminated[f, k]

    def eliminants(self, f: Poly) -> list[Poly]:
        """In the free variables. At a solution where `f` is zero, so is one of them."""
        if (found := self._eliminate(self.reduced(f), 0)) is None:
            raise Degenerate(f)
        return found

    def critical(self, polynomials: Sequence[Poly]) -> list[Poly]:
        """The eliminants of these, and of all on which the sheets themselves depend."""
        own = distinct_factors([*self.initials, *self.separants])
        return list(dict.fromkeys(g for f in (*own, *polynomials) for g in self.eliminants(f)))


class Fibre:
    """The real solutions over one point of an open cell, in balls at the working precision."""

    def __init__(self, sheets: Sheets, values: Values) -> None:
        self._sheets, self.values = sheets, values
        self._terms: dict[Poly, list[tuple[list[tuple[int, int]], fmpq]]] = {}

    def _specialized(self, f: Poly) -> list[tuple[list[tuple[int, int]], fmpq]]:
        if f not in self._terms:
            p = specialized(f.p, {i: c for i, c in self.values.items() if i in f.variables})
            self._terms[f] = [
                ([(i, int(k)) for i, k in enumerate(m) if k], c) for m, c in p.terms()
            ]
        return self._terms[f]

    def powers(self, f: Poly, balls: dict[int, arb], variable: int = -1) -> list[arb]:
        """The coefficients of `f` in one variable."""
        totals = [arb(0)] * (1 + (variable >= 0 and f.degrees[variable]))
        terms = self._specialized(f)
        products = 1 + max(len(balls) / 2, f.total_degree / 8)
        spend(2 + len(terms) * products * length(ctx.prec) / 2)
        for m, c in terms:
            # A power of a ball around zero would be undefined, unlike a product.
            value = prod((balls[i] for i, k in m if i != variable for _ in range(k)), start=arb(c))
            totals[dict(m).get(variable, 0)] += value
        return totals

    def sign(self, f: Poly, balls: dict[int, arb]) -> int:
        terms = self._specialized(f := self._sheets.reduced(f))
        if not any(m for m, _ in terms):
            return sum(1 if c > 0 else -1 for _, c in terms)
        (value,) = self.powers(f, balls)
        if not (value > 0 or value < 0):
            raise Imprecise
        return 1 if value > 0 else -1

    def holds(self, condition: SignCondition, balls: dict[int, arb]) -> bool:
        spend(len(condition.factors) / 2)
        return condition.sign * prod(self.sign(f, balls) for f in condition.factors) > 0

    def _roots(self, variable: int, equation: Poly, balls: dict[int, arb], bits: int) -> list[arb]:
        """Balls that hold all the real roots."""
        *lower, initial = coefficients = self.powers(equation, balls, variable)
        if not (initial > 0 or initial < 0):
            raise Imprecise
        if len(lower) == 1:
            return [-lower[0] / initial]
        if len(lower) == 2:
            discriminant = lower[1] * lower[1] - 4 * lower[0] * initial
            if not (discriminant > 0 or discriminant < 0):
                raise Imprecise
            return [
                (s * discriminant.sqrt() - lower[1]) / (2 * initial)
                for s in (1, -1)
                if discriminant > 0
            ]
        spend(len(lower) ** 2 * (5 + len(lower) / 4) * length(bits) ** 1.5)
        try:
            roots = acb_poly(coefficients).roots(tol=arb(2) ** (-bits // 3), maxprec=2 * bits)
        except ValueError:
            raise Imprecise from None
        real = [z for z in roots if not (z.imag > 0 or z.imag < 0)]
        # A root is real if its mirror image, which is a root too, can be no other.
        if any(z is not w and z.conjugate().overlaps(w) for z in real for w in roots):
            raise Imprecise
        return sorted((z.real for z in real), key=arb.mid)

    def solutions(self, conditions: Sequence[SignCondition], bits: int) -> list[dict[int, arb]]:
        """Those that meet the conditions. Raises `Imprecise`."""
        sheets, partial = self._sheets, [dict[int, arb]()]
        spend((1 + len(sheets.chain)) * (1 + len(conditions)) / 4)
        needs = [set().union(*(sheets.reduced(f).variables for f in c.factors)) for c in conditions]
        for k in range(len(sheets.chain), -1, -1):
            open_variables = set(sheets.main[:k])
            due = [
                c
                for c, used in zip(conditions, needs)
                if open_variables.isdisjoint(used)
                and (k == len(sheets.chain) or sheets.main[k] in used)
            ]
            partial = [balls for balls in partial if all(self.holds(c, balls) for c in due)]
            if k:
                variable, equation = sheets.chain[k - 1]
                partial = [
                    b | {variable: z}
                    for b in partial
                    for z in self._roots(variable, equation, b, bits)
                ]
        return partial

    def decide(
        self, conditions: Sequence[SignCondition], bits: int = FIRST_BITS
    ) -> tuple[list[dict[int, arb]], int]:
        """The same, with the precision that it took."""
        while bits <= MAX_BITS:
            try:
                with working_precision(bits):
                    return self.solutions(conditions, bits), bits
            except Imprecise:
                bits *= 2
        raise Rejected("a sign over a sample could not be decided")


def projections(polynomials: Sequence[Poly], order: Sequence[int]) -> list[list[Poly]]:
    """For each free variable in `order`, those whose last variable it is."""
    require(len(set(order)) == len(order), "the order repeats a variable")
    require(all(f.variables <= set(order) for f in polynomials), "the order leaves out a variable")
    levels = []
    for k, variable in reversed(list(enumerate(order))):
        levels.append([f for f in polynomials if variable in f.variables])
        polynomials = project(polynomials, variable) if k else []
    return levels[::-1]


def over(polynomials: Sequence[Poly], values: Values) -> list[fmpq_poly]:
    """The irreducible factors of polynomials in one more variable than has a value."""
    found = []
    for f in polynomials:
        p = as_univariate(specialized(f.p, {i: c for i, c in values.items() if i in f.variables}))
        if len(f.variables) > 1 and p.degree() > 1:
            spend(10 + p.degree() ** 1.5 * length(p.numer().height_bits()))
            found += [fmpq_poly(q) for q, _ in p.numer().factor()[1]]
        elif p.degree() > 0:
            found.append(p)
    return found


class Decomposition:
    """The open cells on which the `conditions` can hold, each with a rational sample."""

    def __init__(
        self, sheets: Sheets, conditions: Sequence[SignCondition], order: Sequence[int]
    ) -> None:
        self._sheets, self._conditions, self._order = sheets, conditions, order
        used = [f for condition in conditions for f in condition.factors]
        everywhere = set().union(*(f.variables for f in (*used, *(e for _, e in sheets.chain))))
        is_split = everywhere <= {*order, *sheets.main} and set(order).isdisjoint(sheets.main)
        require(is_split, "each variable must be either free or main")
        self.levels = projections(sheets.critical(used), order)
        # A condition on free variables alone is tested as soon as they have values.
        self._due: list[list[SignCondition]] = [[] for _ in order]
        for c in conditions:
            own = set().union(*(sheets.reduced(f).variables for f in c.factors))
            if own and own <= set(order):
                self._due[max(map(order.index, own))].append(c)

    def _range(self, k: int, values: Values) -> tuple[End, End]:
        """What the linear conditions leave of the next variable."""
        lows, highs = list[fmpq](), list[fmpq]()
        for c in self._due[k]:
            spend(len(c.factors) / 2)
            parts = [self._sheets.reduced(f) for f in c.factors]
            if sum(f.degrees[self._order[k]] for f in parts) == 1:
                p = prod(
                    (as_univariate(specialized(f.p, values)) for f in parts),
                    start=fmpq_poly([c.sign]),
                )
                if p.degree() == 1:
                    (lows if p[1] > 0 else highs).append(-p[0] / p[1])
        return max(lows, default=None), min(highs, default=None)

    def line(self, values: Values, is_whole: bool = False) -> tuple[list[IsolatedRoot], list[fmpq]]:
        """The roots in the next variable, and the samples between them."""
        k = len(values)
        low, high = (None, None) if is_whole else self._range(k, values)
        if low is not None and high is not None and low >= high:
            return [], []
        roots = isolate(over(self.levels[k], values), low, high)
        return roots, gaps(roots, low, high)

    def inhabited(self, values: Values) -> Iterator[Fibre]:
        """The samples that extend `values`, and have a solution over them."""
        fibre = Fibre(self._sheets, values)
        if values and not all(fibre.holds(c, {}) for c in self._due[len(values) - 1]):
            return
        if len(values) < len(self._order):
            for x in self.line(values)[1]:
                yield from self.inhabited(values | {self._order[len(values)]: x})
        elif fibre.decide(self._conditions)[0]:
            yield fibre

    def beside(self, equation: Poly) -> Fibre | None:
        """A sample beside a root of `equation`, in the first variable, if one is on either side.

        A solution at the root itself would persist to both.
        """
        require(
            [*equation.variables] == [*self._order[:1]] != [], "no first variable is near a root"
        )
        low, high = self._range(0, {})
        if low is not None and high is not None and low >= high:
            return None
        own = distinct_factors([equation])
        roots, wanted = (
            isolate(over([*self.levels[0], *own], {}), low, high),
            isolate(over(own, {}), low, high),
        )
        samples, names = gaps(roots, low, high), {root.coefficients for root in wanted}
        for k in (k for k, root in enumerate(roots) if root.coefficients in names):
            sides = (next(self.inhabited({self._order[0]: x}), None) for x in samples[k : k + 2])
            if next(sides) and (fibre := next(sides)):
                return fibre
        return None
