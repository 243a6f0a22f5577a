"""Random piecewise functions, against a plain search of each piece in mpmath."""

import random
from dataclasses import dataclass
from itertools import pairwise

import mpmath
import pytest
import sympy as sp
from sympy import Rational, cos, exp, pi, sin, sqrt

import symopt as so

x = sp.Symbol("x", real=True)
KNOTS = [Rational(k, 21) for k in (-30, -7, 0, 7, 9, 21, 50)] + [sqrt(2), pi / 4, -sp.log(2)]
SHAPES = [sin(3 * x), cos(5 * x), exp(x / 2), x**2, x, sp.tanh(2 * x), sp.atan(x) ** 2, sp.S.One]
SEVENTH = Rational(1, 7)
DIGITS, TIE, STEP = 120, mpmath.mpf(10) ** -100, mpmath.mpf(10) ** -20


def number(expr):
    return mpmath.mpf(sp.N(expr, DIGITS, chop=1e-110))


@dataclass
class Case:
    """`pieces` lie between the `knots`, at which the `values` are None for an open end."""

    f: sp.Expr
    knots: list
    pieces: list
    values: list

    @property
    def constraints(self):
        a, b = self.knots[0], self.knots[-1]
        return [
            x > a if self.values[0] is None else x >= a,
            x < b if self.values[-1] is None else x <= b,
        ]


def draw(seed):
    rng = random.Random(seed)
    knots = sorted(rng.sample(KNOTS, rng.randint(2, 5)))

    def nudge():
        return rng.choice([0, 0, 0, 1, -1]) * Rational(1, 10 ** rng.choice([0, 1, 12, 40]))

    pieces, branches, values = [], [], []
    for knot in knots[:-1]:
        piece = sum(rng.choice([-2, -1, 1, 3]) * g for g in rng.sample(SHAPES, rng.randint(1, 2)))
        piece += x * nudge() * rng.randint(0, 1)
        if pieces:  # continuous, or nearly so, or not at all
            piece += (pieces[-1] - piece).subs(x, knot) + nudge()
        pieces.append(piece)
    for k, knot in enumerate(knots):
        g = rng.choice([x, x, x**3 + x, exp(x)])
        left, right = pieces[max(k - 1, 0)], pieces[min(k, len(pieces) - 1)]
        owner = rng.choice(["left", "right", "own"])
        value = {"left": left, "right": right, "own": left + nudge()}[owner].subs(x, knot)
        if owner == "own":
            branches.append((value, sp.Eq(x, knot)))
        if 0 < k < len(pieces):
            branches.append((left, (sp.Le if owner == "left" else sp.Lt)(g, g.subs(x, knot))))
        values.append(None if k in (0, len(pieces)) and rng.random() < 0.4 else value)
    f = sp.Piecewise(*branches, (pieces[-1], True))
    if rng.random() < 0.5:  # a kink or a jump more, at one of the knots
        k = rng.randrange(len(knots))
        u = x - knots[k]
        term, left, right = rng.choice(
            [(abs(u), -u, u), (sp.Max(0, 5 * u), 0, 5 * u), (sp.sign(u) / 7, -SEVENTH, SEVENTH)]
        )
        f, pieces = f + term, [p + (left if j < k else right) for j, p in enumerate(pieces)]
        values = [v if v is None else v + term.subs(x, t) for v, t in zip(values, knots)]
    return draw(f"{seed}+") if f.is_polynomial(x) else Case(f, knots, pieces, values)


def survey(case):
    """Rows (place, value, changes beside it), the limits that are no values, and the plateaus."""
    knots = [number(knot) for knot in case.knots]
    functions = [sp.lambdify(x, piece, "mpmath") for piece in case.pieces]
    rows, limits, plateaus = [], [], []

    def change(f, at, value):
        return 0 if abs(f(at) - value) < TIE else int(mpmath.sign(f(at) - value))

    for k, (knot, value) in enumerate(zip(knots, case.values)):
        beside = [
            (functions[j], way) for j, way in ((k - 1, -1), (k, 1)) if 0 <= j < len(functions)
        ]
        value = None if value is None else number(value)
        jumps = [None if value is None else change(f, knot, value) for f, _ in beside]
        limits += [f(knot) for (f, _), jump in zip(beside, jumps) if jump != 0]
        if value is not None:
            steps = [change(f, knot + way * STEP**2.25, value) for f, way in beside]
            wider = [change(f, knot + way * STEP, value) for f, way in beside]
            rows.append((knot, value, [j or s or w for j, s, w in zip(jumps, steps, wider)]))
    for (a, b), f, piece in zip(pairwise(knots), functions, case.pieces):
        if piece.diff(x) == 0:
            plateaus.append((a, b, f(a)))
            continue
        slope = sp.lambdify(x, piece.diff(x), "mpmath")
        grid = [a + STEP**2.25, *(a + (b - a) * k / 97 for k in range(1, 97)), b - STEP**2.25]
        for (low, before), (high, after) in pairwise((t, slope(t)) for t in grid):
            if before * after < 0:
                at = mpmath.findroot(slope, (low, high), solver="anderson", verify=False)
                rows.append((at, f(at), [1 if after > 0 else -1] * 2))
    return sorted(rows), limits, plateaus


def is_near(found, place):
    """Right to its last digit, or exact."""
    error = TIE if found.is_Rational else abs(place) * mpmath.mpf(2) ** (2 - found._prec)
    return abs(number(found) - place) <= max(error, TIE)


def check_minimum(case, sign=1):
    result = (so.minimize if sign > 0 else so.maximize)(sign * case.f, case.constraints)
    lower, upper = sorted((sign * result.lower, sign * result.upper))
    rows, limits, plateaus = survey(case)
    taken = min([value for _, value, _ in rows] + [v for *_, v in plateaus], default=mpmath.inf)
    least = min([taken, *limits])
    assert number(lower) - TIE <= least <= number(upper) + TIE
    if taken > least + TIE:
        assert result.status in ("undecided", "not_attained") and not result.attained
        assert result.status == "undecided" or abs(number(sign * result.value) - least) < TIE
        return result
    assert result.status != "not_attained" and "no point takes it" not in result.message
    assert result.status == "optimal"
    places = [at for at, value, _ in rows if value < least + TIE]
    flats = [(a, b) for a, b, value in plateaus if value < least + TIE]
    found = [point[x] for point in result.points]
    assert found and result.attained and result.complete == (not flats)
    for point in found:
        on_flat = any(a < number(point) < b for a, b in flats)
        assert on_flat or any(is_near(point, at) for at in places)
    assert flats or len(found) == len(places)
    return result


def check_kinds(case):
    points, (rows, _, plateaus) = so.critical_points(case.f, case.constraints), survey(case)
    assert points.continuum == bool(plateaus) and points.complete == (not plateaus)
    extrema = [row for row in rows if set(row[2]) != {1, -1} and row[2] != [0, 0]]
    found = [c for c in points if c.kind != "saddle"]
    assert len(found) == len(extrema)
    for c, (at, value, changes) in zip(found, extrema):
        assert abs(number(c.box(60)[x][0]) - at) < 1e-55 and abs(number(c.value) - value) < 1e-25
        assert (c.kind, c.strict) == (f"local_{'max' if -1 in changes else 'min'}", all(changes))


@pytest.mark.parametrize("seed", range(20))
def test_minimizers_and_kinds(seed):
    with mpmath.workdps(DIGITS):
        check_minimum(draw(seed), (-1) ** seed)
        check_kinds(draw(seed))
