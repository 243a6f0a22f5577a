"""The compact sets of an example: finite ones, intervals and spheres.

A point of a sphere is kept as a rational direction. If f is homogeneous in that block, its length
only scales f, so a run needs no square roots.
"""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy as sp

from symopt.compiler.points import in_order
from symopt.compiler.symbols import choose_variables, read_variables
from symopt.errors import InputError, UndecidedError
from symopt.questions import maximize, prove
from symopt.theorems.chen.forms import read_polynomial
from symopt.theorems.clock import SECONDS
from symopt.theorems.one_variable import nonnegative, peaks, polynomial
from symopt.theorems.reading import listed, rational, rationals

Vector = tuple[Any, ...]


@dataclass(frozen=True)
class Finite:
    """The methods of all three sets take g, which is f with the other blocks fixed."""

    symbols: Vector
    points: Sequence[Vector]

    def contains(self, v: Vector) -> bool:
        return v in self.points

    def best(self, g: sp.Poly, v: Vector) -> Vector:
        return max([v, *self.points], key=lambda w: g(*w))

    def is_best(self, g: sp.Poly, v: Vector) -> bool | None:
        return all(g(*w) <= g(*v) for w in self.points)


@dataclass(frozen=True)
class IntervalBlock:
    symbols: Vector
    low: Any
    high: Any

    def contains(self, v: Vector) -> bool:
        return bool(self.low <= v[0] <= self.high)

    def best(self, g: sp.Poly, v: Vector) -> Vector:
        p = polynomial(g)
        best = max([*v, *(u for u, _ in peaks(p, self.low, self.high))], key=p.eval)
        if not nonnegative(p.eval(best) - p, self.low, self.high):
            raise UndecidedError("the run leaves the rational numbers")
        return (best,)

    def is_best(self, g: sp.Poly, v: Vector) -> bool | None:
        (x,) = self.symbols
        return _at_most(g, v, [x >= self.low, x <= self.high])

    def is_kkt(self, gradient: Vector, v: Vector) -> bool:
        return bool(gradient[0] == 0 or v[0] == (self.high if gradient[0] > 0 else self.low))


@dataclass(frozen=True)
class Sphere:
    symbols: Vector

    def contains(self, v: Vector) -> bool:
        return any(v)

    def best(self, g: sp.Poly, v: Vector) -> Vector:
        if g.total_degree() <= 1:
            gradient = tuple(g.coeff_monomial(x) for x in self.symbols)
            return _scaled(gradient) if any(gradient) else v
        if self.is_best(g, v):
            return v
        for point in maximize(g, [self._through((1,))], time_limit=SECONDS).points:
            floats = _scaled([float(point[x]) for x in self.symbols])
            guess = tuple(sp.Rational(Fraction(c).limit_denominator(10**4)) for c in floats)
            if self.is_best(g, guess):
                return guess
        raise UndecidedError("no best point of a sphere was found in a rational direction")

    def is_best(self, g: sp.Poly, v: Vector) -> bool | None:
        if g.total_degree() == 1:  # by Cauchy and Schwarz
            greatest = sum(c**2 for c in g.coeffs()) * sum(c**2 for c in v)
            return bool(g(*v) * abs(g(*v)) == greatest)
        return _at_most(g, v, [self._through(v)])

    def is_kkt(self, gradient: Vector, v: Vector) -> bool:
        return bool(sp.Matrix([gradient, v]).rank() == 1)

    def _through(self, v: Vector) -> Any:
        return sp.Eq(sum(x**2 for x in self.symbols), sum(c**2 for c in v))


Block = Finite | IntervalBlock | Sphere


def _scaled(v: Sequence[Any]) -> Vector:
    size = max(map(abs, v))
    return tuple(c / size for c in v)


def _at_most(g: sp.Poly, v: Vector, constraints: list[Any]) -> bool | None:
    return g.is_ground or prove(g.as_expr() <= g(*v), constraints, time_limit=SECONDS).holds


def _read_set(symbols: Vector, given: Any) -> Block:
    if isinstance(given, str):
        if given != "sphere":
            raise InputError(f'{given!r} is no set; give "sphere", (a, b) or a list of points')
        return Sphere(symbols)
    is_pair = isinstance(given, tuple) and len(given) == 2 and len(symbols) == 1
    if isinstance(given, sp.Interval) or is_pair:
        if isinstance(given, sp.Interval) and (given.left_open or given.right_open):
            raise InputError(f"{given} is not compact; give a closed and bounded interval")
        ends = rationals(given.args[:2] if isinstance(given, sp.Interval) else given, "a set")
        if len(symbols) != 1 or ends[0] >= ends[1]:
            raise InputError(f'{given} is no interval of one variable; give a < b, or "sphere"')
        return IntervalBlock(symbols, *ends)
    given = sorted(given, key=str) if isinstance(given, Set) else given
    points = [tuple(_flat(point)) for point in listed(given, "a set", "points")]
    if any(len(point) != len(symbols) for point in points):
        raise InputError(f"give each point of the set for {symbols} one number per variable")
    return Finite(symbols, points)


def _flat(values: Any) -> list[Any]:
    if isinstance(values, str) or not sp.utilities.iterables.iterable(values):
        return [rational(values)]
    return [c for part in listed(values, "a point", "numbers") for c in _flat(part)]


def read_example(f: Any, sets: Any, start: Any) -> tuple[sp.Poly, list[Block], list[Vector]]:
    """The objective, the blocks, and the start by blocks."""
    if not isinstance(sets, Mapping) or not sets:
        raise InputError('give sets as a dict from blocks to sets, as in {"x y": "sphere"}')
    keys = [read_variables(key) or [] for key in sets]
    seen = list(getattr(f, "free_symbols", ()))
    variables = read_variables([x for key in keys for x in key])
    p = read_polynomial(f, choose_variables(variables, seen))
    numbers = _flat(in_order(start, p.gens) if isinstance(start, Mapping) else start)
    if len(numbers) != len(p.gens):
        raise InputError(f"start has {len(numbers)} numbers; give one for each of {p.gens}")
    blocks, point, first = [], [], 0
    for key, given in zip(keys, sets.values()):
        part, first = slice(first, first + len(key)), first + len(key)
        blocks.append(_read_set(p.gens[part], given))
        point.append(tuple(numbers[part]))
    return p, blocks, point
