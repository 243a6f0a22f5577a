"""Critical points of functions with jumps and cases, and of sets with alternatives."""

import itertools
import random

import pytest
import sympy as sp
from sympy import Max, Min, Piecewise, sign, sqrt

import symopt as so

x, y, z = sp.symbols("x y z")
MIN, MAX, SADDLE, SLOPE = "local_min", "local_max", "saddle", "not_critical"


def cases(first, test, second):
    return Piecewise((first, test), (second, True))


@pytest.mark.parametrize(
    ("f", "point", "constraints", "kind", "strict"),
    [
        (Max(x, y, -x - y), (0, 0), (), MIN, True),
        (Max(x, y, -x - y), (1, 1), (), SLOPE, None),
        (Min(x, y, z, -x - y - z), (0, 0, 0), (), MAX, True),
        (Max(x, y, 0), (0, 0), (), MIN, False),
        (sign(x) + y**2, (0, 0), (), SADDLE, None),
        (sign(x) + y**2, (1, 0), (), MIN, False),
        (sign(x) + y**2, (0, 0), x >= 0, MIN, True),
        (sign(x**2 + y**2) - x, (0, 0), (), MIN, True),
        (sign(x**2 + y**2 - 3) + (y - 1) ** 2, (sqrt(2), 1), (), SADDLE, None),
        (cases(x + y**2, x >= 0, 1 + y), (0, 0), (), MIN, True),
        (cases(x + y**2, x >= 0, y - 1), (0, 0), (), SADDLE, None),
        (cases(x + y**2, x >= 0, y**2), (0, 0), (), MIN, False),
        (cases(sqrt(x) + y**2, x > 0, y**2 - x), (0, 0), (), MIN, True),
        (cases(sqrt(x + 2), x > 0, sqrt(3 - x) + y**2), (0, 0), (), SADDLE, None),
        (cases(sqrt(x + 3), x > 0, sqrt(2 - x) + y**2), (0, 0), (), MIN, True),
        # The first piece stays away from the origin, though its weak inequalities hold there.
        (cases(-1, x**2 * (x - 1) > y**2, x**2 + y**2), (0, 0), (), MIN, True),
        # And here it comes near only in a cusp.
        (cases(-1, x**5 > y**2, x**2 + y**2), (0, 0), (), SADDLE, None),
        (x + y, (0, 0), (x >= 0) | (y >= 0), SLOPE, None),
        (x**2 - y, (0, 0), (y <= -(x**2)) | (y <= 0), MIN, True),
        (x * y, (0, 0), sp.Implies(x < 0, y < 0) & sp.Implies(x > 0, y > 0), MIN, False),
        (sign(y) + x**3 - 6 * x + (y - 1) ** 2, (1.41421, 1), (), MIN, True),
    ],
)
def test_planted_kinds(f, point, constraints, kind, strict):
    c = so.classify(f, point, constraints)
    assert (c.kind, c.strict) == (kind, strict)
    assert sp.simplify(c.value - f.subs(c.point)) == 0 and c.rule in str(c)


@pytest.mark.parametrize("seed", range(30))
def test_kinds_agree_with_a_grid(seed):
    rng = random.Random(seed)

    def line():
        return rng.choice([x, y, x + y, x - y]) * rng.choice([1, -1])

    def formula():
        return rng.choice([0, 0, 0, 1, -1]) + rng.choice([0, line(), line() ** 2, x**2 + y**2])

    def test():
        return rng.choice([sp.Gt, sp.Ge, sp.Eq])(line(), 0)

    f = cases(formula(), test() & test(), formula()) + rng.choice(
        [0, sign(line()) ** 2, Max(line(), line(), line())]
    )
    allowed = rng.choice([sp.true, (line() >= 0) | test()])
    c = so.classify(f, (0, 0), allowed, variables=[x, y])
    steps = [sp.Rational(k, 1000) for k in range(-3, 4)]
    grid = ({x: a, y: b} for a, b in itertools.product(steps, steps) if a or b)
    seen = {sign(f.xreplace(p) - c.value) for p in grid if allowed.xreplace(p)}
    assert c.value == f.subs({x: 0, y: 0})
    if {1, -1} <= seen:
        assert c.kind in (SADDLE, SLOPE)
    else:
        assert (c.kind, c.strict) == (MAX if -1 in seen else MIN, 0 not in seen)


@pytest.mark.parametrize("seed", range(8))
def test_a_complete_list_has_the_extrema_of_a_grid(seed):
    rng = random.Random(seed)

    def bowl():
        a, b, height = (rng.randint(-1, 1) for _ in range(3))
        return rng.choice([1, -1]) * ((x - a) ** 2 + (y - b) ** 2) + height

    f = cases(bowl(), (x >= rng.randint(-1, 1)) | (y > rng.randint(-1, 1)), bowl())
    points = so.critical_points(f)
    assert points.complete
    step, kinds = sp.Rational(1, 100), {tuple(c.point.values()): c.kind for c in points}
    for a, b in itertools.product((-1, 0, 1), repeat=2):
        near = itertools.product((a - step, a, a + step), (b - step, b, b + step))
        seen = {sign(f.subs({x: u, y: v}) - f.subs({x: a, y: b})) for u, v in near}
        expected = (MIN,) if -1 not in seen else (MAX,) if 1 not in seen else (SADDLE, None)
        assert kinds.get((a, b)) in expected


def listed(points):
    return [(*c.point.values(), c.kind) for c in points]


def test_a_list_has_each_point_once():
    points = so.critical_points(Max(x, y, -x - y))
    assert listed(points) == [(0, 0, MIN)] and points.complete
    points = so.critical_points((x**2 - 1) ** 2 + y**2 + sign(x))
    assert listed(points) == [(-1, 0, MIN), (0, 0, SADDLE), (1, 0, MIN)] and points.complete
    points = so.critical_points(cases(sqrt(x) + y**2, x > 0, y**2 - x))
    assert listed(points) == [(0, 0, MIN)] and points.complete


def test_a_corner_of_many_pieces_is_listed():
    points = so.critical_points(Max(x**2, y**2, z**2))
    assert listed(points) == [(0, 0, 0, MIN)] and not points.continuum


def test_the_edge_of_one_alternative_inside_another_is_not_critical():
    points = so.critical_points(x, (x**2 + y**2 <= 2) | ((x - 1) ** 2 + y**2 <= 1))
    assert listed(points) == [(-sqrt(2), 0, MIN), (2, 0, MAX)] and points.complete
    points = so.critical_points(x, (x >= 0) | (x >= -(y**2) - 1))
    assert listed(points) == [(-1, 0, SADDLE)] and not points.continuum


@pytest.mark.parametrize("f", [Max(x, y, 0), sign(x) ** 2 * (x + y), cases(1, x >= 0, x + y)])
def test_a_constant_piece_is_a_continuum(f):
    points = so.critical_points(f)
    assert points.continuum and not points.complete


def test_dependent_conditions_make_no_continuum():
    points = so.critical_points(sign(x) + sign(x * y) + x + y)
    assert listed(points) == [] and points.complete
    twice = sp.Eq(z, x**2) & sp.Eq(z + y**2, x**2)  # two surfaces that touch along a curve
    assert not so.critical_points(cases(x, twice, x + y + z), time_limit=5).continuum


def test_floats_on_a_slope_are_not_critical():
    assert so.classify(Max(x, y, 0), (1.234567, 0.234567)).kind == SLOPE


def test_derivatives_are_given_inside_a_piece_only():
    f = cases((x - 1) ** 2 + y**2, x >= 0, 5)
    c = so.classify(f, (1, 0))
    assert c.inertia == (2, 0, 0) and c.hessian == 2 * sp.eye(2)
    edge = so.classify(f, (0, 0))
    assert edge.inertia is None
    with pytest.raises(so.UndecidedError):
        _ = edge.hessian


def test_a_pole_beside_the_point_is_not_guessed_at():
    assert so.classify(cases(-1 / x, x > 0, y**2 - x), (0, 0)).kind == "undecided"


def test_refusals():
    with pytest.raises(so.InputError, match="feasible point"):
        so.classify(x + y, (-1, -1), (x >= 0) | (y >= 0))
    with pytest.raises(so.InputError, match="more than 256 pieces"):
        so.critical_points(sum(map(sign, sp.symbols("v:6"))))
