"""Linear and convex quadratic problems, least squares among them: solved exactly, at any scale."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from flint import fmpq

from symopt.algebra.dyadics import to_float
from symopt.algebra.ideals import Ideal
from symopt.algebra.locations import Enclosure, FeasiblePoint
from symopt.algebra.objectives import Objective
from symopt.algebra.quadratic_programs import KktPoint, QuadraticProgram, column, from_rows
from symopt.algebra.quadratics import half_hessian, linear_part
from symopt.algebra.real_roots import RealRoot
from symopt.budget import Budget
from symopt.checker.polynomials import (
    Rational,
    Terms,
    add,
    compose,
    constant,
    degree,
    evaluate,
    variable,
)
from symopt.checker.refutations import System, Term, vanishing
from symopt.conic import ActiveSet, guess_active_set
from symopt.engine import (
    Attempt,
    Context,
    Findings,
    Gap,
    Limit,
    LowerBound,
    Method,
    Optimizers,
    Point,
    Role,
    Task,
    Witness,
    effort,
)
from symopt.local import AffineScaling
from symopt.methods.lower_bounds import SosBound
from symopt.proofs import CurveWitness, Identity, multiple
from symopt.sos import Bound, squares_of_form


def _guess(program: QuadraticProgram, budget: Budget) -> ActiveSet:
    hessian, gradient, normals, offsets = program.as_floats()
    return guess_active_set(hessian, gradient, normals, offsets, budget)


def _optimum(program: QuadraticProgram, budget: Budget) -> KktPoint | None:
    """None if the program has none. Floats choose where the exact pivots start."""
    guess = _guess(program, budget)
    return program.solve(guess.rows, budget, guess.idle)


class _Reduced:
    """The task in the variables that its equalities leave free: ``x = origin + basis * u``."""

    def __init__(self, task: Task, budget: Budget) -> None:
        self.task, self._budget, count = task, budget, task.system.count
        conditions = task.system.conditions
        self.equalities = {k: p for k, (p, relation) in enumerate(conditions) if relation == "="}
        self.inequalities = [k for k in range(len(conditions)) if k not in self.equalities]
        table = [self._row(p) for p in self.equalities.values()]
        echelon = [row for row in from_rows(table, count + 1).rref()[0].tolist() if any(row)]
        pivots = {next(j for j, c in enumerate(row) if c): row for row in echelon}
        self.is_consistent = count not in pivots
        self.free = [i for i in range(count) if i not in pivots]
        self._origin = column([-pivots[i][count] if i in pivots else 0 for i in range(count)])
        self._basis = from_rows(
            [
                [-pivots[i][j] if i in pivots else int(i == j) for j in self.free]
                for i in range(count)
            ],
            len(self.free),
        )
        f, rows = task.objective.numerator, [self._row(conditions[k][0]) for k in self.inequalities]
        hessian, gradient = 2 * half_hessian(f, count), linear_part(f, count)
        normals, offsets = (
            from_rows([row[:-1] for row in rows], count),
            column([row[-1] for row in rows]),
        )
        if pivots:
            left = self._basis.transpose()
            gradient, offsets = (
                left * (gradient + hessian * self._origin),
                offsets + normals * self._origin,
            )
            hessian, normals = left * hessian * self._basis, normals * self._basis
        self.program = QuadraticProgram(hessian, gradient, normals, offsets)

    def _row(self, p: Terms) -> list[Rational | int]:
        return [*(p.get((i,), 0) for i in range(self.task.system.count)), p.get((), 0)]

    def point(self, u: Sequence[Rational]) -> Point:
        return tuple((self._origin + self._basis * column(u)).entries())

    def identity(self, system: System, terms: list[Term], weights: Sequence[Rational]) -> Identity:
        terms = terms + [multiple((k,), w) for k, w in zip(self.inequalities, weights) if w]
        return Identity.modulo(system, terms, Ideal(self.equalities, 2, self._budget))

    def pins_user_variables(self, best: KktPoint) -> bool:
        """Whether minimizers can differ only in auxiliary variables, which a relaxation frees."""
        rows = zip(self.program.normals.tolist(), best.multipliers)
        held = [*self.program.hessian.tolist(), *(row for row, weight in rows if weight)]
        own = [row for row, r in zip(self._basis.tolist(), self.task.roles) if r is Role.USER]
        if len({from_rows(part, len(self.free)).rank() for part in (held, held + own)}) == 1:
            return True
        face, here = self.program.optimal_face(best), column(best.point)
        for costs in (side * column(row) for row in own for side in (1, -1)):
            end = _optimum(replace(face, gradient=costs), self._budget)
            if end is None or (costs.transpose() * (column(end.point) - here))[0, 0]:
                return False
        return True

    @property
    def strict(self) -> list[int]:
        return [
            j for j, k in enumerate(self.inequalities) if self.task.system.conditions[k][1] == ">"
        ]


def _inner_point(
    program: QuadraticProgram, strict: Sequence[int], budget: Budget
) -> list[Rational] | None:
    """A point at which the `strict` rows of a feasible program are positive."""
    found = _optimum(program.deepest(strict), budget)
    return found.point[:-1] if found and found.point[-1] > 0 else None


def _without_optimum(reduced: _Reduced, found: Findings, budget: Budget) -> None:
    program, task, strict = reduced.program, reduced.task, reduced.strict
    # The deepest point's multipliers are those of Farkas's lemma, if it is not deep enough.
    rows = range(len(reduced.inequalities))
    deepest = _optimum(program.deepest(rows), budget)
    assert deepest is not None, "a depth of at most 1 has a greatest value"
    depth, start = deepest.point[-1], deepest.point[:-1]
    if depth == 0 and strict:
        deepest = _optimum(program.deepest(strict), budget)
        assert deepest is not None
        depth, start = deepest.point[-1], deepest.point[:-1]
    if depth < 0 or (depth == 0 and strict):
        slack = [multiple((), -depth)] if depth else []
        found.offer_infeasibility(reduced.identity(task.system, slack, deepest.multipliers))
    elif (ray := _optimum(program.recession(), budget)) is not None and any(ray.point):
        here, there = reduced.point(start), reduced.point([a + b for a, b in zip(start, ray.point)])
        line = [add(constant(a), variable(1), b - a) for a, b in zip(here, there)]
        found.offer_limit(Limit(CurveWitness(line, constant(1), RealRoot.from_rational(fmpq(0)))))


def _out_of_reach(
    reduced: _Reduced, best: KktPoint, terms: list[Term], found: Findings, budget: Budget
) -> None:
    """Each minimizer on the closure fails a strict condition. `terms` are those of the bound."""
    if (inner := _inner_point(reduced.program, reduced.strict, budget)) is None:
        _without_optimum(reduced, found, budget)
        return
    task, point = reduced.task, reduced.point(best.point)
    value = task.objective.at(point)
    system = task.system.assuming(task.beating(value, or_equal=True))
    proof = reduced.identity(system, terms, best.multipliers)
    zeros = [p for p in vanishing(system, list(proof.terms)) if degree(p) <= 1]
    if all(map(degree, zeros)):  # they define the optimal face, which Farkas's lemma shows empty
        face, on_face = task.minimizing({}).assuming(*((p, "=") for p in zeros)), Findings(Gap())
        _without_optimum(_Reduced(face, budget), on_face, budget)
        if on_face.infeasibility is None:
            return
        proof = replace(proof, then=on_face.infeasibility)
    line = [add(constant(b - a), variable(1), a) for a, b in zip(point, reduced.point(inner))]
    curve = CurveWitness(line, variable(1), RealRoot.from_rational(fmpq(0)))
    found.offer_bound(LowerBound(value, proof, is_strict=True))
    found.offer_limit(Limit(curve, RealRoot.from_rational(value), constant(value), proof))


def _is_unique(program: QuadraticProgram, best: KktPoint, budget: Budget) -> bool:
    if (directions := program.level_directions(best)) is None:
        return True
    if not directions.is_pointed():
        return False
    farthest = _optimum(directions.away_from_apex(), budget)
    return farthest is not None and not any(farthest.point)


def _solve(task: Task, found: Findings, context: Context) -> None:
    budget, objective = context.budget, task.objective
    budget.before_call(effort.of_linear_algebra(task.system.count) * 1e10)
    reduced = _Reduced(task, budget)
    program = reduced.program
    if (
        not reduced.is_consistent
        or (squares := squares_of_form(program.hessian / 2, budget)) is None
    ):
        return
    guess = _guess(program, budget)
    if not guess.has_optimum:  # pivots from nowhere would take long to confirm that
        _without_optimum(reduced, found, budget)
    best = None if found.is_settled else program.solve(guess.rows, budget, guess.idle)
    if best is None:
        if not found.is_settled:
            _without_optimum(reduced, found, budget)
        context.record("active set", "the program has no optimum")
        return
    point = reduced.point(best.point)
    value = objective.at(point)
    moved = [add(variable(i), constant(-point[i])) for i in reduced.free]
    terms = [
        ((), replace(squares, basis=[compose(b, moved) for b in squares.basis])),
        multiple((len(task.system.conditions),), fmpq(1)),
    ]
    identity = reduced.identity(task.system.assuming(task.beating(value)), terms, best.multipliers)
    unscaled = AffineScaling.identity(task.system.count)
    found.offer_bound(
        SosBound.of(task, Bound(value, identity, identity.terms), unscaled, objective)
    )
    context.record("active set", "the optimum, in exact arithmetic", to_float(value))
    conditions = task.system.conditions
    if not all(evaluate(conditions[reduced.inequalities[j]][0], point) for j in reduced.strict):
        if (inner := _inner_point(program.optimal_face(best), reduced.strict, budget)) is None:
            _out_of_reach(reduced, best, terms, found, budget)
            return
        point = reduced.point(inner)
    found.offer_witness(Witness.at(point, value))
    listed = FeasiblePoint.within(Enclosure.exactly(point), is_stationary=True)
    found.is_attained = True
    found.offer_optimizers(Optimizers((listed,), value))
    if isinstance(found.goal, Gap):
        is_unique = (
            reduced.pins_user_variables(best)
            if Role.AUXILIARY in task.roles
            else _is_unique(program, best, budget)
        )
        found.offer_optimizers(Optimizers((listed,), value, is_unique, is_continuum=not is_unique))


def is_quadratic_program(system: System, objective: Objective) -> bool:
    is_linear = all(degree(p) <= 1 for p, _ in system.conditions)
    return is_linear and objective.is_polynomial and degree(objective.numerator) <= 2


class ConvexQuadratic(Method):
    def attempts(self, task: Task, found: Findings, context: Context) -> Iterator[Attempt]:
        count = task.system.count
        if task.is_continuous and count and is_quadratic_program(task.system, task.objective):
            flops = effort.of_linear_algebra(count) * 1e10
            if context.budget.affords(flops=flops, memory=200 * count**2):
                # No search is quicker, but a large program may fall into parts.
                cost = effort.GLANCE if count <= effort.DENSE_PROGRAM else effort.BOX_BOUND
                yield Attempt(cost, partial(_solve, task, found, context))
