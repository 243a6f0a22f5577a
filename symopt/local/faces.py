"""Refining and enclosing points on graphs, in all coordinates and in ball arithmetic."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from flint import arb, fmpq, fmpq_poly

from symopt.algebra.dyadics import exponent, from_float, power_of_two, round_to, simplest_between
from symopt.algebra.objectives import Objective
from symopt.algebra.real_roots import ball_midpoint
from symopt.algebra.substitution import gradient, support, with_values
from symopt.budget import Budget
from symopt.checker.balls import BallBox, Equations, ball_value, precision
from symopt.checker.definitions import RATIONAL_POINTS
from symopt.checker.notation import Rejected, require
from symopt.checker.polynomials import (
    Rational,
    Terms,
    accumulate,
    add,
    constant,
    degree,
    multiply,
    scale,
    variable,
)
from symopt.checker.refutations import Condition, Graph
from symopt.checker.statement import ALLOWED_SIGNS
from symopt.local.lifted_search import independent
from symopt.local.scaled_problem import Array

_NEWTON_STEPS = 14
_ACTIVE = 1e-6  # empirical: how near a search comes to a condition that stops it, relatively
_EXCHANGES = 4  # of active conditions


def _solve(
    equations: Equations,
    start: Sequence[Rational],
    unknowns: Sequence[int],
    bits: int,
    budget: Budget,
) -> BallBox | None:
    """Newton's method, and a box about its end that has yet to be tested."""
    with precision(bits), suppress(Rejected, ZeroDivisionError):
        x = [arb(c) for c in start]
        for _ in range(_NEWTON_STEPS + bits.bit_length() - 8):
            budget.before_call(20.0 * bits * len(unknowns) ** 3 / 64)
            slopes = equations.jacobian(x, unknowns)
            if slopes.nrows() != len(unknowns):
                return None
            steps = slopes.mid().solve(equations.values(x).mid(), algorithm="approx").entries()
            for i, step in zip(unknowns, steps):
                x[i] = (x[i] - step).mid()
            if not all(abs(x[i]) < 2**1000 for i in unknowns):
                return None
            small = arb(2) ** (-bits // 2)
            if all(abs(step) < small * (1 + abs(x[i])) for i, step in zip(unknowns, steps)):
                centre, radii = list(start), [fmpq(0)] * len(start)
                for i in unknowns:
                    value = ball_midpoint(x[i]) if abs(x[i]) > small**2 else fmpq(0)
                    radii[i] = power_of_two(exponent(1 + abs(value)) - 2 * bits // 3)
                    centre[i] = round_to(value, radii[i] * power_of_two(-bits // 4))
                return BallBox(centre, radii, equations, bits)
    return None


def meets(box: BallBox, conditions: Sequence[Condition]) -> bool:
    """Whether the box is proved to hold a solution of its equations that meets the conditions."""
    with suppress(Rejected):
        return all(box.sign_of(p) in ALLOWED_SIGNS[r] for p, r in conditions) and (
            not any(box.radii) or box.holds_solution()
        )
    return False


def _normal(graph: Graph, spare: int) -> tuple[Terms, Terms, Graph | None]:
    """Polynomials with u dy = v d(argument). They may need a graph for the variable `spare`."""
    y, a, one, new = variable(graph.index), graph.argument, constant(1), variable(spare)
    if graph.name in ("asin", "acos"):
        is_sine = graph.name == "asin"
        return scale(new, 1 if is_sine else -1), one, Graph(spare, "cos" if is_sine else "sin", y)
    if name := {"sin": "cos", "cos": "sin", "sinh": "cosh", "cosh": "sinh"}.get(graph.name):
        return one, scale(new, -1 if graph.name == "cos" else 1), Graph(spare, name, a)
    if graph.name in ("log", "atan"):
        return a if graph.name == "log" else add(one, multiply(a, a)), one, None
    if graph.name in ("tan", "tanh"):
        return one, add(one, multiply(y, y), 1 if graph.name == "tan" else -1), None
    return one, y, None


def _root_near(p: Terms, near: Rational) -> Rational | None:
    """The rational root of a polynomial in one variable that is meant by an estimate."""
    coefficients = {len(m): c for m, c in p.items()}
    roots = fmpq_poly([coefficients.get(k, 0) for k in range(degree(p) + 1)]).roots()
    root = min((r for r, _ in roots), key=lambda r: abs(r - near), default=None)
    is_binomial = p.keys() <= {(), max(p, key=len)}
    return root if root is None or is_binomial or abs(root - near) < from_float(_ACTIVE) else None


@dataclass(frozen=True)
class Face:
    """The points near `point` that lie on the `graphs`, and at which the `rows` are zero.

    The coordinates in `held` are exact, and do not move.
    """

    point: Sequence[Rational]
    rows: Sequence[Terms]
    graphs: Sequence[Graph]
    held: frozenset[int]
    bits: int
    budget: Budget

    @property
    def moving(self) -> list[int]:
        return [i for i in range(len(self.point)) if i not in self.held]

    def jacobian(self, equations: Equations) -> Array:
        """In floats, by relative changes of the moving coordinates."""
        moving = self.moving
        with precision(53):
            x = [arb(c) for c in self.point]
            matrix = equations.jacobian(x, moving)
        entries = np.reshape([float(e) for e in matrix.entries()], (matrix.nrows(), len(moving)))
        return np.asarray(entries * [1 + abs(float(x[i])) for i in moving])

    def holding(self, values: Mapping[int, Rational]) -> "Face":
        """With these coordinates fixed, and all that then follow in rational arithmetic."""
        known = {i: self.point[i] for i in self.held} | dict(values)
        rows, graphs, before = list(self.rows), list(self.graphs), -1
        while len(known) > before:
            before = len(known)
            for p in rows:
                if len(used := support(p := with_values(p, known))) == 1:
                    if (root := _root_near(p, self.point[min(used)])) is not None:
                        known[min(used)] = root
            for g in graphs:
                at, value = RATIONAL_POINTS.get(g.name, (1, 1))  # pi has no argument
                if with_values(g.argument, known) == constant(at):
                    known[g.index] = fmpq(value)
                    graphs = [other for other in graphs if other is not g]
        # Otherwise a row such as sin(x) = 1/2 would leave a graph with no unknown.
        if lost := {g.index for g in graphs} & known.keys():
            others = [p for p in rows if not support(p) & lost]
            require(len(others) < len(rows), "the value of a function cannot be chosen")
            return replace(replace(self, rows=others).holding(values), rows=self.rows)
        point = [known.get(i, c) for i, c in enumerate(self.point)]
        return replace(self, point=point, graphs=graphs, held=frozenset(known))

    def regular(self) -> "Face":
        """With only those of the rows whose gradients are independent; the earlier ones first."""
        count, known = len(self.rows), {i: self.point[i] for i in self.held}
        normals = self.jacobian(Equations([with_values(p, known) for p in self.rows], self.graphs))
        order = [range(count, len(normals)), *([k] for k in range(count))]
        return replace(self, rows=[self.rows[k] for k in independent(normals, order) if k < count])

    def some_point(self, size: int, error: Rational) -> BallBox | None:
        """As many as can be of the first `size` coordinates are rounded, to within `error`."""
        face = self.holding({}).regular()
        moving, normals = face.moving, face.jacobian(Equations(face.rows, face.graphs))
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        groups = [[k for k, i in enumerate(moving) if (i < size) == own] for own in (False, True)]
        solved = {moving[k] for k in independent(normals.T, groups)}
        slack = {
            i: error * min(fmpq(1), abs(face.point[i]) + error) for i in moving if i not in solved
        }
        face = face.holding(
            {i: simplest_between(face.point[i] - e, face.point[i] + e) for i, e in slack.items()}
        ).regular()
        return _solve(
            Equations(face.rows, face.graphs), face.point, face.moving, self.bits, self.budget
        )

    def multipliers(self, objective: Objective) -> Array:
        """Estimates, for the rows and then for the graphs."""
        parts = [objective.numerator, objective.denominator]
        with precision(53):
            top, bottom = (float(ball_value(p, [arb(c) for c in self.point])) for p in parts)
        rise, fall, *normals = self.jacobian(Equations([*parts, *self.rows], self.graphs))
        matrix = np.reshape(normals, (len(normals), len(rise))).T
        lengths = np.linalg.norm(matrix, axis=0) + 1e-300
        slope = rise - np.divide(top, bottom) * fall
        if not (np.isfinite(slope).all() and np.isfinite(matrix).all()):
            return np.zeros(len(normals))
        return np.asarray(np.linalg.lstsq(matrix / lengths, slope, rcond=None)[0] / lengths)

    def stationary_point(self, objective: Objective) -> BallBox | None:
        """A solution of Lagrange's equations. The rows' multipliers follow the coordinates."""
        count, graphs = len(self.point), list(self.graphs)
        start = [*self.point, *map(from_float, self.multipliers(objective))]
        level, top, bottom = len(start), objective.numerator, objective.denominator
        lagrangian = add(top, multiply(variable(level), bottom), -1)
        last = dict(lagrangian)
        for k, p in enumerate(self.rows, count):
            accumulate(lagrangian, p, -1, (k,))
        slopes = gradient(lagrangian, count)
        with precision(self.bits):
            x = [arb(c) for c in self.point]
            if not (value := ball_value(top, x) / ball_value(bottom, x)).is_finite():
                return None
            start.append(ball_midpoint(value))
            for k, graph in enumerate(self.graphs, count + len(self.rows)):
                u, v, extra = _normal(graph, len(start))
                if extra is not None:
                    x += [arb(0)] * (len(start) + 1 - len(x))
                    x[-1] = -Equations([], [extra]).values(x)[0, 0]
                    start.append(ball_midpoint(x[-1]))
                    graphs.append(extra)
                start[k] = from_float(float(start[k]) / (float(ball_value(u, x)) or 1))
                accumulate(slopes[graph.index], u, -1, (k,))
                for i, rate in enumerate(gradient(graph.argument, count)):
                    accumulate(slopes[i], multiply(v, rate), 1, (k,))
        equations = Equations([*self.rows, last, *(slopes[i] for i in self.moving)], graphs)
        unknowns = [*self.moving, *range(count, len(start))]
        return _solve(equations, start, unknowns, self.bits, self.budget)

    def distances(self, conditions: Sequence[Condition]) -> Array:
        """About how far inside each of the conditions the point is, relatively."""
        whole = replace(self, held=frozenset())
        normals = whole.jacobian(Equations([p for p, _ in conditions], []))
        with precision(self.bits):
            x = [arb(c) for c in self.point]
            values = [float(ball_value(p, x)) for p, _ in conditions]
        return np.asarray(values / (np.abs(normals).sum(axis=1) + 1e-300))


def _rows(conditions: Sequence[Condition], is_active: Iterable[object]) -> list[Terms]:
    equalities = [p for p, relation in conditions if relation == "="]
    others = (p for (p, r), a in zip(conditions, is_active) if a and r != "=")
    return [*equalities, *sorted(others, key=degree)]


def active_face(face: Face, conditions: Sequence[Condition], objective: Objective) -> Face:
    """The face of a search's end, at its stationary point if Newton's method finds one."""
    first = replace(face, rows=_rows(conditions, face.distances(conditions) < _ACTIVE))
    rows, count, noise = first.rows, len(face.point), 2.0 ** -min(face.bits // 2, 900)
    equalities = [p for p, relation in conditions if relation == "="]
    for _ in range(_EXCHANGES):
        trial = replace(first, rows=rows).regular()
        if (box := trial.stationary_point(objective)) is None:
            break
        refined = replace(face, point=box.centre[:count])
        distances = refined.distances(conditions)
        weights = enumerate(trial.rows, count)
        loose = [p for k, p in weights if box.centre[k] < -box.radii[k] and p not in equalities]
        broken = [p for (p, _), d in zip(conditions, distances) if d < -noise and p not in rows]
        if not loose and not broken:
            if (distances >= -noise).all():
                return replace(refined, rows=_rows(conditions, distances <= noise))
            break
        rows = [*(p for p in rows if p not in loose[:1]), *broken]
    return first


def inward(face: Face, conditions: Sequence[Condition], gap: Rational) -> Iterator[Face]:
    """The face, and then one by it on which the active inequalities hold strictly."""
    equalities = [p for p, relation in conditions if relation == "="]
    if not any(relation == ">" and p in face.rows for p, relation in conditions):
        yield face
    rows = [
        p if p in equalities or scale(p, -1) in equalities else add(p, constant(-gap))
        for p in face.regular().rows
    ]
    yield replace(face, rows=rows)
