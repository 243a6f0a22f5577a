"""The problem pulled back along a rational map, from unknowns that are still free to choose."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from symopt.algebra.fields import FIRST_UNKNOWN, SMALL, Field, coefficients_in, unknowns_of
from symopt.algebra.real_roots import RealRoot
from symopt.algebra.rings import from_terms
from symopt.checker.polynomials import Terms
from symopt.engine import Task
from symopt.methods.feasibility import SIGNS

Group = list[fmpq_mpoly]  # polynomials of which only the ratios and the signs matter


def _without_common_factor(group: Group) -> Group:
    common = reduce(fmpq_mpoly.gcd, group)
    return group if common.is_constant() else [p / common for p in group]


@dataclass(frozen=True)
class Chart:
    """The point ``coordinates / denominator``, where the objective is ``top / bottom``.

    All are polynomials in the field's generator, in s = 1/t, and in the unknowns.
    """

    field: Field
    denominator: fmpq_mpoly
    coordinates: tuple[fmpq_mpoly, ...]
    top: fmpq_mpoly
    bottom: fmpq_mpoly
    conditions: tuple[tuple[fmpq_mpoly, str], ...]

    @classmethod
    def around(
        cls, task: Task, root: RealRoot, origin: Sequence[fmpq_poly], moving: Sequence[int]
    ) -> "Chart":
        """The unknowns are the displacements of the `moving` variables from `origin`."""
        ring = fmpq_mpoly_ctx.get(("v", FIRST_UNKNOWN + len(moving)), "lex")
        field, count = Field(root, ring), task.system.count
        images = [field.element(c) for c in origin]
        for i, unknown in zip(moving, ring.gens()[FIRST_UNKNOWN:]):
            images[i] = images[i] + unknown
        source = fmpq_mpoly_ctx.get(("x", count), "lex")

        def pulled(p: Terms) -> fmpq_mpoly:
            return field.reduced(from_terms(p, source).compose(*images, ctx=ring))

        return cls(
            field,
            ring.constant(1),
            tuple(images),
            pulled(task.objective.numerator),
            pulled(task.objective.denominator),
            tuple((pulled(p), relation) for p, relation in task.system.conditions),
        )._pruned()

    @cached_property
    def polynomials(self) -> Group:
        return [self.top, self.bottom, *(p for p, _ in self.conditions)]

    @cached_property
    def unknowns(self) -> list[int]:
        return unknowns_of(self.polynomials)

    @cached_property
    def size(self) -> int:
        return sum(map(len, self.polynomials))

    @property
    def is_void(self) -> bool:
        """Whether a condition fails whatever the unknowns are."""
        return self.bottom.is_zero() or any(self._is_number(p) for p, _ in self.conditions)

    @staticmethod
    def _is_number(p: fmpq_mpoly) -> bool:
        return all(d <= 0 for d in p.degrees()[SMALL:])

    def _pruned(self) -> "Chart":
        kept: list[tuple[fmpq_mpoly, str]] = []
        for p, relation in self.conditions:
            holds = self._is_number(p) and self.field.sign(p) in SIGNS[relation]
            if not holds and (p, relation) not in kept:
                kept.append((p, relation))
        return replace(self, conditions=tuple(kept))

    def _mapped(self, change: Callable[[Group], Group], field: Field) -> "Chart":
        denominator, *coordinates = change([self.denominator, *self.coordinates])
        top, bottom = change([self.top, self.bottom])
        conditions = tuple((change([p])[0], relation) for p, relation in self.conditions)
        return Chart(field, denominator, tuple(coordinates), top, bottom, conditions)._pruned()

    def composed(self, images: dict[int, fmpq_mpoly], field: Field | None = None) -> "Chart":
        """Substitute polynomials. A larger `field` comes with an image of the old generator."""
        target = field or self.field
        every = [images.get(i, x) for i, x in enumerate(target.ring.gens())]
        return self._mapped(lambda ps: [target.reduced(p.compose(*every)) for p in ps], target)

    def solved(self, equation: fmpq_mpoly, j: int) -> "Chart":
        """The part where `equation`, which is linear in unknown `j`, determines that unknown."""
        field = self.field
        rest, slope = coefficients_in(equation, j)
        if self._is_number(slope):
            return self.composed({j: -rest * field.inverse(slope)})

        def change(group: Group) -> Group:
            size = max(0, *(int(p.degrees()[j]) for p in group))
            size += size % 2  # an even power of the slope keeps the signs
            images = []
            for p in group:
                parts = enumerate(coefficients_in(p, j))
                terms = (c * (-rest) ** k * slope ** (size - k) for k, c in parts)
                images.append(field.reduced(sum(terms, field.ring.constant(0))))
            return _without_common_factor(images) if len(group) > 1 else images

        chart = self._mapped(change, field)
        conditions = [(chart.denominator, "!=")]
        for p, relation in chart.conditions:
            power = 1 if relation == "=" else 2
            while p and not (division := divmod(p, slope**power))[1]:
                p = division[0]
            conditions.append((p, relation))
        return replace(chart, conditions=tuple(conditions))._pruned()

    def rescaled(self, weight: np.ndarray) -> "Chart":
        """Put s^weight[SMALL] for s, and s^weight[i] * u for each unknown u = variable i."""
        ring = self.field.ring

        def change(group: Group) -> Group:
            tables = [exponents(p) for p in group]
            orders = [table @ weight for table in tables]
            least = min((order.min() for order in orders if len(order)), default=0)
            for table, order in zip(tables, orders):
                table[:, SMALL] = order - least
            return [
                ring.from_dict(dict(zip(map(tuple, table.tolist()), p.coeffs())))
                for table, p in zip(tables, group)
            ]

        return self._mapped(change, self.field)

    def centre(self) -> "Chart":
        """The curve on which all unknowns are zero."""
        ring = self.field.ring
        return self.composed(dict.fromkeys(range(FIRST_UNKNOWN, ring.nvars()), ring.constant(0)))

    def as_curve(self) -> tuple[list[Terms], Terms]:
        """The coordinates and denominator of a chart without unknowns, as polynomials in t."""
        group = _without_common_factor([self.denominator, *self.coordinates])
        orders = [int(m[SMALL]) for p in group for m in p.monoms()]
        last, step = max(orders), int(np.gcd.reduce(orders)) or 1
        denominator, *coordinates = (
            {(0,) * int(m[0]) + (1,) * ((last - int(m[SMALL])) // step): fmpq(c) for m, c in terms}
            for terms in (p.terms() for p in group)
        )
        return coordinates, denominator


def exponents(p: fmpq_mpoly) -> np.ndarray:
    return np.array(p.monoms(), dtype=np.int64).reshape(len(p), p.context().nvars())
