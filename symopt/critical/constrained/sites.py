"""A constrained problem near one point, in coordinates that are zero there."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from symopt.algebra.fields import FIRST_UNKNOWN, SMALL, Field, numbers_of
from symopt.algebra.objectives import Objective
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.rings import from_terms, renumbered, ring_of
from symopt.budget import Budget
from symopt.checker.polynomials import Terms
from symopt.checker.refutations import Condition
from symopt.critical.constrained.linear import Space
from symopt.critical.germs.linear import Vector

Polynomials = tuple[fmpq_mpoly, ...]


@dataclass(frozen=True)
class Site:
    """The origin of the ring's variables `axes`, on ``equations = 0`` and ``inequalities >= 0``.

    All of these vanish there, and so does `excess`, which has the sign of f - f(point).
    ``images / denominator`` is the displacement in the user's variables.
    """

    field: Field
    axes: tuple[int, ...]
    excess: fmpq_mpoly
    equations: Polynomials
    inequalities: Polynomials
    images: Polynomials
    denominator: fmpq_mpoly
    budget: Budget

    @classmethod
    def at(
        cls,
        objective: Objective,
        active: Sequence[Condition],
        point: AlgebraicPoint,
        free: int,
        budget: Budget,
    ) -> "Site":
        """The excess has the objective's own gradient. The ring has room for slack variables."""
        ring = fmpq_mpoly_ctx.get(("u", FIRST_UNKNOWN + 2 * free), "lex")
        field, axes = Field(point.root, ring), tuple(range(FIRST_UNKNOWN, FIRST_UNKNOWN + free))
        centre = [field.element(c) for c in numbers_of(point, budget)]
        moved = [c + ring.gen(axes[i]) if i < free else c for i, c in enumerate(centre)]

        def shifted(p: Terms) -> fmpq_mpoly:
            budget.check()
            return field.reduced(from_terms(p, ring_of(len(moved))).compose(*moved, ctx=ring))

        above, below = shifted(objective.numerator), shifted(objective.denominator)
        origin: dict[str | int, int] = dict.fromkeys(axes, 0)
        inverse = field.inverse(below.subs(origin))
        excess = field.reduced((above - below * above.subs(origin) * inverse) * inverse)
        equations = tuple(shifted(p) for p, relation in active if relation == "=")
        inequalities = tuple(shifted(p) for p, relation in active if relation != "=")
        images = tuple(map(ring.gen, axes))
        return cls(field, axes, excess, equations, inequalities, images, ring.constant(1), budget)

    @cached_property
    def space(self) -> Space:
        return Space(self.field, len(self.axes), self.budget)

    @cached_property
    def coordinates(self) -> Vector:
        return [self.field.ring.gen(i) for i in self.axes]

    @property
    def constraints(self) -> Polynomials:
        return self.inequalities + self.equations

    def value(self, p: fmpq_mpoly) -> fmpq_mpoly:
        return p.subs(dict.fromkeys(self.axes, 0))

    def gradient(self, p: fmpq_mpoly) -> Vector:
        return [self.value(p.derivative(i)) for i in self.axes]

    def gradients(self, polynomials: Iterable[fmpq_mpoly]) -> list[Vector]:
        return [self.gradient(p) for p in polynomials]

    def hessian(self, p: fmpq_mpoly) -> list[Vector]:
        return self.gradients(p.derivative(i) for i in self.axes)

    def lagrangian(self, multipliers: Vector) -> fmpq_mpoly:
        return self.excess - self.space.dot(multipliers, list(self.constraints))

    def multipliers(self, sense: int) -> Vector | None:
        """KKT multipliers of the `constraints` for minimizing (1) or maximizing (-1)."""
        rays, lines = self.gradients(self.inequalities), self.gradients(self.equations)
        found = self.space.weights(self.gradient(sense * self.excess), rays, lines)
        return None if found is None else [sense * c for c in found]

    def are_independent(self, polynomials: Polynomials) -> bool:
        return self.space.rank(self.gradients(polynomials)) == len(polynomials)

    def on_face(self, indices: Sequence[int]) -> "Site":
        """The part of the feasible set on which these inequalities are zero."""
        held = tuple(self.inequalities[k] for k in indices)
        rest = tuple(p for k, p in enumerate(self.inequalities) if k not in indices)
        return replace(self, equations=self.equations + held, inequalities=rest)

    def with_square_slacks(self) -> "Site":
        """Each of some independent g >= 0 as g = s^2, which loses no feasible point."""
        ring, count = self.field.ring, len(self.inequalities)
        slacks = [i for i in range(FIRST_UNKNOWN, ring.nvars()) if i not in self.axes][:count]
        new = tuple(p - ring.gen(i) ** 2 for p, i in zip(self.inequalities, slacks, strict=True))
        axes = (*self.axes, *slacks)
        return replace(self, axes=axes, equations=self.equations + new, inequalities=())

    def cleared(
        self, polynomials: Polynomials, images: Mapping[int, fmpq_mpoly], below: fmpq_mpoly
    ) -> Polynomials:
        """Substitute ``images / below``, and multiply all by the same power of `below`."""
        ring = self.field.ring
        size = max((sum(m[i] for i in images) for p in polynomials for m in p.monoms()), default=0)
        values = [below if i == SMALL else images.get(i, x) for i, x in enumerate(ring.gens())]
        results = []
        for p in polynomials:
            self.budget.check()
            terms = {(m[0], size - sum(m[i] for i in images), *m[2:]): c for m, c in p.terms()}
            results.append(self.field.reduced(ring.from_dict(terms).compose(*values)))
        return tuple(results)

    def substituted(self, lost: int, images: Mapping[int, fmpq_mpoly], below: fmpq_mpoly) -> "Site":
        """The site in a chart ``images / below`` that does without the variable `lost`."""
        sign = self.field.sign(self.value(below))
        images, below = {i: sign * p for i, p in images.items()}, sign * below

        def each(polynomials: Polynomials) -> Polynomials:
            return tuple(self.cleared((p,), images, below)[0] for p in polynomials)

        denominator, *moved = self.cleared((self.denominator, *self.images), images, below)
        return replace(
            self,
            axes=tuple(i for i in self.axes if i != lost),
            excess=each((self.excess,))[0],
            equations=each(self.equations),
            inequalities=each(self.inequalities),
            images=tuple(moved),
            denominator=denominator,
        )

    def as_terms(self, p: fmpq_mpoly) -> Terms:
        """With the `axes` numbered from 0, and the field's generator after them."""
        return renumbered(p, (*self.axes, 0))
