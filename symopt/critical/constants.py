"""Critical points where pi, e or the like is a coefficient.

Signs are exact, and the Hessian is enclosed in balls. So a degenerate point is undecided.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any

import sympy
from flint import arb, arb_mat

from symopt.algebra.locations import Location
from symopt.budget import Budget, OutOfTime, working_precision
from symopt.checker.polynomials import sign
from symopt.checker.statement import ALLOWED_SIGNS
from symopt.compiler import Problem, to_sympy
from symopt.compiler.auxiliaries import quotient_to_expr
from symopt.compiler.coefficients import terms_to_expr
from symopt.compiler.printing import describe
from symopt.critical.behaviours import Behaviour
from symopt.critical.parametric import Solution, read, solutions
from symopt.critical.reals import SIGN_BITS, ClosedForm, ball, sign_of
from symopt.critical.reports import OUT_OF_TIME
from symopt.critical.rounded import bare, by_neighbours, require_feasible
from symopt.errors import InputError
from symopt.results import CriticalPoint, CriticalPoints, Kind
from symopt.results.critical_points import DIGITS

Signs = Callable[[sympy.Expr], int | None]
_BITS = SIGN_BITS[1]
_INFINITELY_MANY = "the equations have infinitely many complex solutions, which are not listed"


def has_constants(problem: Problem) -> bool:
    statement, parts = problem.statement, problem.auxiliaries
    is_simple = not (statement.junctions or statement.integers)
    are_numbers = not any(part.free_symbols for part in parts)
    return is_simple and are_numbers and not all(part.is_algebraic for part in parts)


@dataclass(frozen=True, repr=False)
class _Point(CriticalPoint):
    def _derivative(self, *indices: int) -> sympy.Expr:
        if self._given is None or indices:
            return super()._derivative(*indices)
        return sympy.expand(self.problem.objective.xreplace(self.exact()))


def _unknown(rule: str, kind: Kind = Kind.UNDECIDED) -> Behaviour:
    return Behaviour(kind, None, rule, multipliers=None)


def _minors(rows: Sequence[Sequence[sympy.Expr]], size: int) -> Iterator[tuple[Any, sympy.Expr]]:
    for columns in combinations(range(size), len(rows)):
        yield columns, _determinant(rows, columns)


def _determinant(rows: Sequence[Sequence[sympy.Expr]], columns: Sequence[int]) -> sympy.Expr:
    return sympy.Matrix([[row[j] for j in columns] for row in rows]).det(method="berkowitz")


def _curvatures(hessian: list[list[arb]], normals: list[list[arb]]) -> tuple[int, int]:
    """At least so many eigenvalues are positive, and negative, at right angles to the normals.

    The border adds one of each sign for every normal. All eigenvalues are real, so Descartes'
    rule counts them, and a coefficient that is left out can only lower the count.
    """
    rows = [row + [normal[i] for normal in normals] for i, row in enumerate(hessian)]
    rows += [normal + [arb(0)] * len(normals) for normal in normals]
    signs = [sign(c) for c in arb_mat(rows).charpoly().coeffs()]
    up, down = (
        sum(a != b for a, b in pairwise(s * side**k for k, s in enumerate(signs) if s))
        for side in (1, -1)
    )
    return up - len(normals), down - len(normals)


class _Calculus:
    """A problem's functions, with a symbol for each constant."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget, statement = problem, budget, problem.statement
        self.size = len(problem.variables)
        self.symbols = [sympy.Dummy() for _ in problem.generators]
        self.x, self.numbers = self.symbols[: self.size], problem.generators[self.size :]
        self.f = quotient_to_expr(statement.objective, statement, self.symbols)
        self.g = [
            quotient_to_expr(c.function, statement, self.symbols) for c in statement.constraints
        ]
        self.relations = [c.relation for c in statement.constraints]

    def gradient(self, e: sympy.Expr) -> list[sympy.Expr]:
        return [e.diff(v) for v in self.x]

    def behaviour(self, signs: Signs, at: Location, active: tuple[int, ...]) -> Behaviour:
        """The multipliers are formulas in the symbols."""
        slope, normals = self.gradient(self.f), [self.gradient(self.g[k]) for k in active]
        columns, pivot = next((m for m in _minors(normals, self.size) if signs(m[1])), (None, 0))
        if columns is None:
            return _unknown("the active constraints' gradients are not shown to be independent")
        rest = {
            signs(_determinant([slope, *normals], (j, *columns)))
            for j in range(self.size)
            if j not in columns
        }
        if rest & {1, -1}:
            along = " along the active constraints" * bool(active)
            return _unknown(f"the gradient is not zero{along}", Kind.NOT_CRITICAL)
        weights = tuple(
            _determinant([*normals[:i], slope, *normals[i + 1 :]], columns) / pivot
            for i in range(len(active))
        )
        pushes = {k: signs(w) for k, w in zip(active, weights) if self.relations[k] != "="}
        if {1, -1} <= set(pushes.values()):
            return _unknown("the multipliers have both signs", Kind.NOT_CRITICAL)
        if None in (*rest, *pushes.values()):
            return _unknown("a slope is too near zero to tell, and is not shown to be zero")
        lagrangian = self.f - sum(w * self.g[k] for k, w in zip(active, self._held(weights)))
        firm = [normal for k, normal in zip(active, normals) if pushes.get(k) != 0]
        with working_precision(_BITS):
            box = [arb(c) + arb(0, 1) * arb(2) ** -_BITS for c in at.approximation(_BITS)]
            values = dict(zip(self.symbols, [*box, *map(ball, self.numbers)]))
            values |= zip(self._held(weights), [ball(w, values) for w in weights])
            hessian = [self.gradient(p) for p in self.gradient(lagrangian)]
            bends, *borders = (
                [[ball(e, values) for e in row] for row in rows]
                for rows in (hessian, normals, firm)
            )
            along_all, along_firm = (_curvatures(bends, border) for border in borders)
        inertia = (*along_all, 0) if sum(along_all) == self.size - len(active) else None
        # A direction or its opposite is feasible, if only one constraint has no multiplier.
        up, down = along_firm if len(active) - len(firm) < 2 else along_all
        rises, falls = up > 0 or 1 in pushes.values(), down > 0 or -1 in pushes.values()
        by = "the multipliers and the Lagrangian's Hessian show" if active else "the Hessian shows"
        room = self.size - len(firm)
        kind, rule = Kind.UNDECIDED, "the second derivatives, in balls, do not decide"
        if rises and falls:
            kind, rule = Kind.SADDLE, f"{by} that f both rises and falls"
        elif not falls and along_firm[0] == room:
            kind, rule = Kind.LOCAL_MIN, f"{by} that f rises in every feasible direction"
        elif not rises and along_firm[1] == room:
            kind, rule = Kind.LOCAL_MAX, f"{by} that f falls in every feasible direction"
        strict = True if kind in (Kind.LOCAL_MIN, Kind.LOCAL_MAX) else None
        return Behaviour(kind, strict, rule, inertia, multipliers=weights)

    @staticmethod
    def _held(weights: Sequence[sympy.Expr]) -> list[sympy.Symbol]:
        """Symbols for the multipliers, which are not to be differentiated."""
        return [sympy.Symbol(f"multiplier{i}") for i in range(len(weights))]

    def classified(
        self, signs: Signs, at: Location, given: Any, active: tuple[int, ...]
    ) -> CriticalPoint:
        try:
            found = self.behaviour(signs, at, active)
        except OutOfTime:
            found = OUT_OF_TIME
        place = given or map(to_sympy, at.approximation(_BITS))
        values = dict(zip(self.symbols, [*place, *self.numbers]))
        weights = {
            k: sympy.S.Zero if w == 0 or signs(w) == 0 else w.xreplace(values)
            for k, w in zip(active, found.multipliers or ())
        }
        every = [weights.get(k, sympy.S.Zero) for k in range(len(self.g))]
        multipliers = tuple(sympy.expand(w) if given else w.evalf(DIGITS) for w in every)
        return _Point(
            found.kind,
            found.strict,
            found.rule,
            self.problem,
            at,
            found.inertia,
            tuple(self.problem.constraints[k] for k in active),
            None if found.multipliers is None and every else multipliers,
            notes=self.problem.notes,
            _given=given,
        )

    def on_face(self, active: tuple[int, ...]) -> list[CriticalPoint] | None:
        """The critical points at which just these constraints are tight, if finitely many."""
        t, tight = self.symbols[-1], [self.g[k] for k in active]
        minors = _minors([self.gradient(e) for e in (self.f, *tight)], self.size)
        equations, unknowns = [*tight, *(minor for _, minor in minors)], list(self.x)
        if divisors := self.problem.statement.divisors:
            unknowns.append(sympy.Dummy())
            below = sympy.Mul(*(terms_to_expr(d, self.symbols) for d in divisors))
            equations.append(unknowns[-1] * below - 1)
        tops = [read(sympy.numer(sympy.together(e)), unknowns, t) for e in equations]
        found = solutions(tops, len(unknowns), self.size, self.numbers[0], self.budget)
        if found is None:
            return None

        def signs_at(point: Solution) -> Signs:
            def signs(e: sympy.Expr) -> int:
                parts = (read(p, unknowns, t) for p in sympy.fraction(sympy.together(e)))
                top, bottom = (point.sign_of(p, self.budget) for p in parts)
                return top * bottom

            return signs

        points = []
        for point, given in found:
            signs = signs_at(point)
            others = (k for k in range(len(self.g)) if k not in active)
            if all(signs(self.g[k]) in set(ALLOWED_SIGNS[self.relations[k]]) - {0} for k in others):
                points.append(self.classified(signs, point, given, active))
        return [point for point in points if point.kind is not Kind.NOT_CRITICAL]


def points_with_constants(problem: Problem, budget: Budget) -> CriticalPoints:
    calculus = _Calculus(problem, budget)
    if len(calculus.numbers) > 1 or calculus.numbers[0].is_algebraic is not False:
        raise InputError(
            "critical points are listed with one transcendental constant among rational "
            f"coefficients, and this problem has {' and '.join(map(describe, calculus.numbers))}; "
            "classify an exact point, or use minimize or maximize"
        )
    always, weak = ([k for k, r in enumerate(calculus.relations) if r == s] for s in ("=", ">="))
    points: list[CriticalPoint] = []
    doubt = ""
    try:
        for chosen in (c for size in range(len(weak) + 1) for c in combinations(weak, size)):
            budget.check()
            found = calculus.on_face(tuple(sorted((*always, *chosen))))
            points += found or ()
            doubt = _INFINITELY_MANY if found is None else doubt
        budget.check()  # a point whose time ran out may not be critical
    except OutOfTime:
        doubt = OUT_OF_TIME.rule
    how = f"by exact elimination, with {describe(calculus.numbers[0])} as an indeterminate"
    points.sort(key=lambda point: tuple(point.x))
    return CriticalPoints(problem, tuple(points), not doubt, message=doubt or how)


def classify_with_constants(
    problem: Problem, coordinates: Sequence[sympy.Expr], radii: Sequence[sympy.Expr], budget: Budget
) -> CriticalPoint:
    if any(radii):
        return by_neighbours(
            problem, coordinates, radii, lambda: points_with_constants(problem, budget)
        )
    calculus, given = _Calculus(problem, budget), tuple(coordinates)
    values = dict(zip(calculus.symbols, [*given, *calculus.numbers]))

    def signs(e: sympy.Expr) -> int | None:
        return sign_of(e.xreplace(values))

    sides = [signs(g) for g in calculus.g]
    if not require_feasible(problem, given) or None in sides:
        return bare(problem, given, Kind.UNDECIDED, "the point is not shown to be feasible")
    active = tuple(k for k, side in enumerate(sides) if side == 0)
    return calculus.classified(signs, ClosedForm(given), given, active)
