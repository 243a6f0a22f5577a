"""Bounds on a task with transcendental functions, from the polynomial conditions that they meet.

Forgetting the graphs enlarges the feasible set. Nothing is lost for an angle that occurs only in
its sine and cosine, and next to nothing for a constant in a narrow range.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from flint import fmpq
from scipy.cluster.hierarchy import DisjointSet

from symopt.algebra.dyadics import to_float
from symopt.algebra.objectives import Objective
from symopt.algebra.substitution import support
from symopt.checker.claims import feasible_witness
from symopt.checker.notation import Rejected
from symopt.checker.polynomials import Rational, compose, constant, degree, multiply, variable
from symopt.checker.refutations import System, renumber
from symopt.checker.witnesses import Curve
from symopt.engine import (
    Attempt,
    Context,
    Findings,
    Gap,
    Limit,
    LowerBound,
    Means,
    Method,
    Point,
    Task,
    attempts_at,
    effort,
)
from symopt.local.lifted_search import all_conditions, periods
from symopt.local.scaled_problem import Array
from symopt.methods.graph_facts import Fact, GraphFacts
from symopt.methods.graph_search import GraphSearch
from symopt.proofs import BallCurve, BallWitness, Lemmas, Refutation, Restriction

_WIDTHS = (fmpq(1, 50), fmpq(1, 2000))  # of a constant's range, relatively; empirical
_SPARE_DIGITS = 6
_STARTS = 8


def _facts(task: Task, found: Findings, context: Context) -> GraphFacts:
    error = fmpq(1, 10 ** (30 + 2 * found.goal.digits))
    return found.shared(GraphFacts, lambda: GraphFacts(task.system, error, context.budget))


def _relevant(system: System, objective: Objective, constants: set[int]) -> list[int]:
    """The variables that conditions join to the objective's, other than through `constants`."""
    groups, supports = DisjointSet(range(system.count)), [support(p) for p, _ in system.conditions]
    for used in supports:
        for i in used - constants:
            groups.merge(i, min(used - constants))
    seeds = support(objective.numerator) | support(objective.denominator)
    if not seeds:  # what is to be refuted is among the conditions
        seeds = {i for p, _ in system.conditions if degree(p) > 1 for i in support(p)}
    kept = seeds.union(*(groups.subset(i) for i in seeds))
    return sorted(kept.union(*(used for used in supports if (used - constants) & kept)))


class _Relaxation:
    """The task with `facts` in place of its graphs; unless `is_whole`, in fewer variables."""

    def __init__(
        self,
        task: Task,
        known: GraphFacts,
        facts: Sequence[Fact],
        starts: Sequence[Point],
        is_whole: bool,
    ) -> None:
        self._task, self._sums = task, list(known.angle_sums())
        formulas = (c for angles in self._sums for c in angles.formulas)
        system = replace(task.system, graphs=()).assuming(*formulas, *(c for c, _ in facts))
        self.variables = list(range(system.count))
        if not (is_whole or system.clauses):
            relevant = _relevant(system, task.objective, set(known.constants))
            self.variables = relevant or self.variables
        places = {i: k for k, i in enumerate(self.variables)}
        self._facts = [fact for fact in facts if support(fact[0][0]) <= places.keys()]
        chosen = [k for k, (p, _) in enumerate(system.conditions) if support(p) <= places.keys()]
        self._conditions = [system.conditions[k] for k in chosen]
        self._is_restricted = len(places) < system.count
        move = partial(renumber, places=places)
        self.task = Task(
            system.restricted(self.variables, chosen) if self._is_restricted else system,
            Objective(move(task.objective.numerator), move(task.objective.denominator)),
            tuple(task.roles[i] for i in self.variables),
            tuple((move(p), relation) for p, relation in task.divisors),
            tuple((w, move(base)) for w, base in task.squares if support(base) <= places.keys()),
            tuple(tuple(start[i] for i in self.variables) for start in starts),
        )
        self.found: Findings | None = None

    def _proof(self, proof: Refutation, bound: LowerBound | None = None) -> Refutation:
        if self._is_restricted:
            images = list(zip(self._conditions, self.task.system.conditions))
            if bound is not None:
                old, new = (
                    t.beating(bound.level, or_equal=bound.is_strict)
                    for t in (self._task, self.task)
                )
                images.append((old, new))
            proof = Restriction(self.variables, images, proof)
        proof = Lemmas(self._facts, proof) if self._facts else proof
        for angles in self._sums:
            proof = angles.before(proof)
        return proof

    def pull_back(self, found: Findings, part: Findings) -> None:
        self.found = part
        if part.limit is not None and isinstance(found.goal, Gap):
            self._offer_limit(found, part.limit)
        if part.infeasibility is not None:
            found.offer_infeasibility(self._proof(part.infeasibility))
        if (bound := part.bound) is not None:
            found.offer_bound(
                LowerBound(bound.level, self._proof(bound.proof, bound), bound.is_strict)
            )

    def _offer_limit(self, found: Findings, limit: Limit) -> None:
        """Along the relaxation's curve, with the graphs and their arguments at rest."""
        task, curve, value = self._task, limit.curve, limit.value
        start, count = found.witness and found.witness.proof, task.system.count
        start = start.start if isinstance(start, BallCurve) else start
        if not (task.lifting and isinstance(start, BallWitness) and curve.root.is_rational):
            return
        if value is not None and not (value.is_rational and limit.proof):
            return
        images = [constant(curve.root.low), variable(count)]
        below = compose(curve.denominator, images)
        moving = dict(zip(self.variables, curve.coordinates))
        still = task.lifting.constants.union(
            *({g.index} | support(g.argument) for g in task.system.graphs)
        )
        above = [
            compose(moving[i], images)
            if i in moving.keys() - still
            else multiply(variable(i), below)
            for i in range(count)
        ]
        ours = BallCurve(above, below, curve.root, start)
        with suppress(Rejected):
            path = feasible_witness(task.lifting.statement, ours.write())
            assert isinstance(path, Curve)
            sign, power = path.growth(task.objective.above(fmpq(0) if value is None else value.low))
            power -= path.growth(task.objective.denominator)[1]
            if value is None and sign < 0 < power:
                found.offer_limit(Limit(ours))
            elif value is not None and limit.proof and sign > 0 > power:
                proof = self._proof(limit.proof, LowerBound(value.low, limit.proof, True))
                found.offer_limit(replace(limit, curve=ours, proof=proof))

    def points(self) -> Iterator[dict[int, float]]:
        """The lowest that have been found."""
        part = self.found
        boxes = (
            [p.enclosure(53) for p in part.optimizers.points] if part and part.optimizers else []
        )
        boxes += [part.witness.box] if part and part.witness and part.witness.box else []
        for box in boxes[:_STARTS]:
            yield dict(zip(self.variables, map(to_float, box.centre)))


def _start(point: Mapping[int, float], known: GraphFacts, search: GraphSearch) -> Array:
    """The relaxation's point in the user's variables, each angle from its sine and cosine."""
    size = search.floats.size
    x = search.floats.tidy(np.array([point.get(i, 0.0) for i in range(size)]))
    rows, misses = [], []
    for c, s in known.angles:
        if c.index in point and s.index in point and c.index not in known.constants:
            z, ends = search.floats.lift(x[None])[0], known.interval(c)
            terms = [(m, float(w)) for m, w in c.argument.items()]
            now = sum(w * z[list(m)].prod() for m, w in terms)
            middle = float(ends[0] + ends[1]) / 2 if ends else now
            angle = np.arctan2(point[s.index], point[c.index])
            misses.append(angle + 2 * np.pi * np.round((middle - angle) / (2 * np.pi)) - now)
            rows.append(
                [
                    sum(w * z[list(m[1:])].prod() for m, w in terms if m[:1] == (i,))
                    for i in range(size)
                ]
            )
    return x + np.linalg.lstsq(np.array(rows), misses, rcond=None)[0] if rows else x


class AlgebraicRelaxation(Method):
    """A range that is narrow on both sides is too thin for sums of squares, and so comes last.

    Before that, a constant's range is wide on the side towards which the best value gets worse.
    """

    needs = Means.PROOF

    def attempts(self, task: Task, found: Findings, context: Context) -> Iterator[Attempt]:
        if not task.system.graphs:
            return
        yield Attempt(effort.FIRST_SEARCH, partial(_facts, task, found, context))
        known, tried = _facts(task, found, context), list[System]()
        search, digits = GraphSearch.of(task, found, context), found.goal.digits
        close, finest = fmpq(1, 10 ** (digits + _SPARE_DIGITS)), fmpq(1, 10 ** (28 + 2 * digits))
        plans = [(width, close) for width in _WIDTHS] + [(close, close), (finest, finest)]
        if not isinstance(found.goal, Gap):  # a claim mostly has room to spare
            plans.insert(0, (_WIDTHS[0] / 4, _WIDTHS[0] / 4))
        for wide, narrow in plans:
            for is_whole in (False, True):
                if is_whole and found.witness is not None:  # what was dropped is not infeasible
                    continue
                slopes = search.sensitivities() if search else {}
                ends = (
                    known.upper([(fmpq(side), g)], narrow if side * slopes.get(i, 0) < 0 else wide)
                    for i, g in known.constants.items()
                    for side in (1, -1)
                )
                facts = [*filter(None, ends), *known.ranges, *known.chords(min(narrow, close))]
                best = search.best.point if search and search.best else None
                relaxation = _Relaxation(
                    task, known, facts, [tuple(best)] if best else [], is_whole
                )
                if relaxation.task.system not in tried:
                    tried.append(relaxation.task.system)
                    yield from _attempts(relaxation, known, search, found, context)
        if any(
            g.name not in ("sin", "cos") and g.index not in known.constants
            for g in task.system.graphs
        ):
            found.obstacles["graphs"] = (
                "of a function such as exp only its range is used, so bound its argument closely"
            )


def _attempts(
    relaxation: _Relaxation,
    known: GraphFacts,
    search: GraphSearch | None,
    found: Findings,
    context: Context,
) -> Iterator[Attempt]:
    """Until the relaxation is solved, or has points that no point of the task comes near."""
    goal, inner, seen = found.goal, context.aside(context.means), list[dict[int, float]]()
    context.record("relax", f"a problem without graphs in {len(relaxation.variables)} variables")

    def learn(attempt: Attempt) -> None:
        attempt.run()
        points = [point for point in relaxation.points() if point not in seen]
        if search and points:
            seen.extend(points)
            search.offer([_start(point, known, search) for point in points])

    pull_back = partial(relaxation.pull_back, found)
    for attempt in attempts_at(relaxation.task, goal, inner, pull_back):
        yield Attempt(attempt.cost, partial(learn, attempt))
        ours, theirs = found.witness, relaxation.found and relaxation.found.witness
        if isinstance(goal, Gap) and ours and theirs and found.bound is not None:
            if _is_far_below(theirs.level, ours.level, goal):
                return


def _is_far_below(low: Rational, high: Rational, goal: Gap) -> bool:
    size = goal.unit if low <= 0 <= high else abs(high)
    return bool((high - low) * 10**goal.digits > size)


class CompactGraphs(Method):
    """A continuous function has a minimum on a closed set whose variables are bounded or repeat."""

    needs = Means.BOTH

    def attempts(self, task: Task, found: Findings, context: Context) -> Iterator[Attempt]:
        lifting, system = task.lifting, task.system
        if lifting is None or not system.graphs or not isinstance(found.goal, Gap):
            return

        def test() -> None:
            known, repeating = _facts(task, found, context), periods(system, task.objective)
            is_closed = all(
                c[1] != ">" or c in lifting.consequences or support(c[0]) <= lifting.constants
                for c in all_conditions(system)
            )
            found.is_attained |= (
                is_closed
                and all(g.name != "tan" or g.index in lifting.constants for g in system.graphs)
                and all(
                    i in repeating or (known.bound(variable(i), 1) and known.bound(variable(i), -1))
                    for i in range(lifting.size)
                )
            )

        yield Attempt(effort.FIRST_SEARCH, test)
