"""Solving in variables of the order of 1, whatever units and origin the user chose."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from flint import fmpq

from symopt.algebra.effort import polling
from symopt.algebra.locations import Enclosure, FeasiblePoint
from symopt.checker.polynomials import Terms, accumulate
from symopt.checker.refutations import Condition
from symopt.engine import Context, Findings, LowerBound, Reduced, Role, Task, Witness
from symopt.local import AffineScaling, normalizing_scaling
from symopt.proofs import CurveWitness, ImageWitness, Refutation, Substitution, WitnessRule


class Rescaled(Reduced):
    equivalent = True

    def __init__(self, task: Task, scaling: AffineScaling) -> None:
        self._task, self._scaling = task, scaling
        self._inner = replace(
            task,
            system=replace(scaling.system(task.system), integers=task.system.integers),
            objective=scaling.objective(task.objective),
            divisors=tuple((scaling.polynomial(p), relation) for p, relation in task.divisors),
            squares=tuple((weight, scaling.polynomial(base)) for weight, base in task.squares),
            starts=tuple(tuple(scaling.inward(start)) for start in task.starts),
            is_scaled=True,
            lifting=None,
        )

    @property
    def tasks(self) -> Sequence[Task]:
        return [self._inner]

    def _proof(
        self, proof: Refutation, old: Sequence[Condition], new: Sequence[Condition]
    ) -> Refutation:
        images = [*zip((*self._task.divisors, *old), (*self._inner.divisors, *new))]
        return Substitution(self._scaling.old, self._scaling.new, images, proof)

    def _box(self, box: Enclosure) -> Enclosure:
        radii = (
            sum((abs(c) * box.radii[m[0]] for m, c in p.items() if m), fmpq(0))
            for p in self._scaling.old
        )
        return Enclosure(tuple(self._scaling.outward(box.centre)), tuple(radii))

    def _enclosure(self, point: FeasiblePoint, bits: int) -> Enclosure:
        return self._box(point.enclosure(bits))

    def _curve(self, curve: WitnessRule) -> WitnessRule:
        if not isinstance(curve, CurveWitness):
            return ImageWitness(self._scaling.old, curve)
        coordinates: list[Terms] = [{} for _ in self._scaling.old]
        for total, p in zip(coordinates, self._scaling.old):
            for m, c in p.items():
                accumulate(total, curve.coordinates[m[0]] if m else curve.denominator, c)
        return replace(curve, coordinates=coordinates)

    def _witness(self, witness: Witness) -> Witness:
        if witness.exact is not None:
            return Witness.algebraic(witness.exact.mapped(self._scaling.old), witness.level)
        box = witness.box and self._box(witness.box)
        return Witness(witness.level, ImageWitness(self._scaling.old, witness.proof), box)

    def pull_back(self, parts: Sequence[Findings], found: Findings) -> None:
        (part,), tasks = parts, (self._task, self._inner)
        found.is_attained |= part.is_attained
        found.obstacles |= part.obstacles
        if part.infeasibility:
            found.offer_infeasibility(
                self._proof(part.infeasibility, *(t.system.conditions for t in tasks))
            )
        if bound := part.bound:
            sides = (
                (*t.system.conditions, t.beating(bound.level, or_equal=bound.is_strict))
                for t in tasks
            )
            found.offer_bound(
                LowerBound(bound.level, self._proof(bound.proof, *sides), bound.is_strict)
            )
        if part.witness:
            found.offer_witness(self._witness(part.witness))
        if limit := part.limit:
            proof = None
            if limit.proof and limit.value:
                proof = self._proof(
                    limit.proof, *(t.reaching(limit.value).conditions for t in tasks)
                )
            found.offer_limit(replace(limit, curve=self._curve(limit.curve), proof=proof))
        if listed := part.optimizers:
            points = (replace(p, enclosure=partial(self._enclosure, p)) for p in listed.points)
            found.offer_optimizers(replace(listed, points=tuple(points)))


class Rescaling:
    def apply(self, task: Task, context: Context) -> Reduced | None:
        if task.is_scaled or not task.is_polynomial:
            return None
        if task.lifting and task.lifting.has_hard_roots:  # their methods need the definitions
            return None
        held = {i for i, role in enumerate(task.roles) if role is Role.CONSTANT}
        with polling(context.budget):
            scaling = normalizing_scaling(task.system, task.objective, held, context.budget)
            if scaling is None:
                return None
            context.record("scale", "a change of variables brings the problem to the order of 1")
            return Rescaled(task, scaling)
