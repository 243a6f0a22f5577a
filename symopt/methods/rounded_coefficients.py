"""An objective with rational coefficients that lies just under one with pi, e or the like.

If a coefficient is within e of a rational, with the difference d, then for its monomial u v

    d u v + e (u^2 + v^2) / 2 = (e + d) (u + v)^2 / 4 + (e - d) (u - v)^2 / 4 >= 0.
"""

from dataclasses import dataclass

from flint import fmpq

from symopt.algebra.dyadics import simplest_between
from symopt.algebra.substitution import support
from symopt.checker.polynomials import (
    Monomial,
    Rational,
    Terms,
    add,
    constant,
    enclose,
    multiply,
)
from symopt.checker.refutations import Condition, System, negation, renumber
from symopt.checker.squares import SumOfSquares
from symopt.engine import LowerBound, Task
from symopt.local import stated_ranges
from symopt.local.lifted_search import all_conditions
from symopt.methods.graph_facts import Fact, GraphFacts
from symopt.proofs import Identity, IntervalTest, Lemmas, Refutation, Restriction, multiple


@dataclass(frozen=True)
class RoundedCoefficients:
    """The `task` has a lower objective than the `original`, by the sum of the `terms`.

    Each is a condition, which the `ranges` of the constants imply, times a polynomial's square.
    """

    original: Task
    task: Task
    ranges: list[Fact]
    terms: list[tuple[Condition, Terms]]

    @classmethod
    def of(cls, task: Task, known: GraphFacts, error: Rational) -> "RoundedCoefficients | None":
        """For the constants that occur in the objective alone. None if there is none."""
        f, constants = task.objective.numerator, known.constants.keys()
        tied = (used for p, _ in all_conditions(task.system) if (used := support(p)) - constants)
        free = (support(f) & constants).difference(*tied)
        sides = ([(fmpq(side), known.constants[i])] for i in sorted(free) for side in (1, -1))
        ranges = [fact for side in sides if (fact := known.upper(side, error**2))]
        if not (free and task.objective.is_polynomial and len(ranges) == 2 * len(free)):
            return None
        ends = stated_ranges(System(task.system.count, tuple(c for c, _ in ranges)))
        box = [(low or fmpq(0), high or fmpq(0)) for low, high in ends]
        centre, radii = [(a + b) / 2 for a, b in box], [(b - a) / 2 for a, b in box]
        coefficients: dict[Monomial, Terms] = {}
        for m, c in f.items():
            rest, own = (tuple(i for i in m if (i in free) == side) for side in (False, True))
            coefficients.setdefault(rest, {})[own] = c
        terms: list[tuple[Condition, Terms]] = []
        for m, k in coefficients.items():
            if not support(k):
                continue
            value, radius = enclose(k, centre, radii)
            gap = error * abs(value) + 4 * radius
            above = add(k, constant(-simplest_between(value - 2 * gap, value - gap)))
            below = add(constant(simplest_between(value + gap, value + 2 * gap)), k, -1)
            u, v = {m[::2]: fmpq(1, 2)}, {m[1::2]: fmpq(1, 2)}
            terms.append(((above, ">="), add(u, v)))
            terms += [((below, ">="), add(u, v, -1))] * (u != v)
        for (p, _), base in terms:
            f = add(f, multiply(p, multiply(base, base)), -1)
        return cls(task, task.minimizing(f), ranges, terms)

    def _by_intervals(self, condition: Condition) -> Refutation:
        """Without the other conditions, which may contradict the ranges and so move the box."""
        variables = sorted(support(condition[0]))
        places = {i: k for k, i in enumerate(variables)}
        kept = [condition, *(c for c, _ in self.ranges if support(c[0]) <= places.keys())]
        images = [((p, relation), (renumber(p, places), relation)) for p, relation in kept]
        return Restriction(variables, images, IntervalTest(images[0][1]))

    def pulled_back(self, bound: LowerBound) -> LowerBound:
        level, is_strict = bound.level, bound.is_strict
        lower = self.task.objective.above(level), ">" if is_strict else ">="
        denial = self.original.beating(level, or_equal=is_strict)
        system = System(self.task.system.count, (lower, denial, *(c for c, _ in self.terms)))
        squares = [
            ((k,), SumOfSquares.plain([(fmpq(1), base)]))
            for k, (_, base) in enumerate(self.terms, 2)
        ]
        total = Identity(system, [multiple((0,), fmpq(1)), multiple((1,), fmpq(1)), *squares])
        tests = [(c, self._by_intervals(negation(*c))) for c, _ in self.terms]
        proof = Lemmas([(lower, bound.proof), *self.ranges, *tests], total)
        return LowerBound(level, proof, is_strict)
