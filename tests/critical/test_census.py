"""All critical points, against published counts and sets that are known by construction."""

import pickle

import numpy as np
import pytest
import sympy as sp
from flint import fmpq

import symopt as so
from symopt import examples
from symopt.algebra.objectives import Objective
from symopt.algebra.points import AlgebraicPoint
from symopt.budget import Budget
from symopt.checker.refutations import System
from symopt.critical.census import BoxPoint, find_critical_points
from symopt.critical.census.counting import census_by_counting

x, y, z = sp.symbols("x y z")


def terms(f, variables):
    return {
        tuple(i for i, e in enumerate(m) for _ in range(e)): fmpq(c.p, c.q)
        for m, c in sp.Poly(f, *variables).terms()
        if c
    }


def census(f, variables=(x, y), conditions=(), *, over=1, free=None, seconds=60):
    system = System(len(variables), tuple((terms(p, variables), r) for p, r in conditions))
    objective = Objective(terms(f, variables), terms(over, variables))
    budget, rng = Budget.start(seconds), np.random.default_rng(0)
    return find_critical_points(objective, system, free or len(variables), budget, rng)


def counted(f, variables):
    budget, rng = Budget.start(), np.random.default_rng(0)
    return census_by_counting(terms(f, variables), len(variables), budget, rng)


def exact(found):
    return [point.as_exprs() for point in found.points]


def floats(found):
    return np.array(sorted([float(c) for c in p.approximation(60)] for p in found.points))


@pytest.mark.parametrize(
    "name", [n for n in examples.names("quartics") if n not in ("Q62", "Q63", "Q64", "Q44", "Q45")]
)
def test_quartics_have_their_known_counts(name):
    example = examples.get(name)
    found = census(example.expression, example.variables)
    assert found.complete and not found.continuum
    assert len(found.points) == example.real_critical_points
    gradient = so.compile(example.expression, example.variables).gradient(floats(found))
    assert np.abs(gradient).max() < 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_counting_agrees_with_elimination(seed):
    rng = np.random.default_rng(seed)
    f = sum(int(rng.integers(1, 99) - 50) * x**i * y**j for i in range(6) for j in range(6 - i))
    by_boxes, by_algebra = counted(f, (x, y)), census(f)
    assert by_boxes.complete and all(isinstance(p, AlgebraicPoint) for p in by_algebra.points)
    np.testing.assert_allclose(floats(by_boxes), floats(by_algebra), atol=1e-14)


def test_boxes_refine_and_pickle_and_rational_points_are_exact():
    u, v = (x - 1000) * 64, y + x - 1000
    found = pickle.loads(pickle.dumps(counted(u**4 - 4 * u**2 + v**2, (x, y))))
    assert found.complete and len(found.points) == 3
    boxes = [p for p in found.points if isinstance(p, BoxPoint)]
    assert [p.as_exprs() for p in found.points if p not in boxes] == [(1000, 0)]
    for point in boxes:
        a = (point.approximation(3000)[0] - 1000) * 64
        assert abs(a * a - 2) < fmpq(1, 2**2990)


def test_counting_is_incomplete_beside_a_degenerate_point():
    f = (x + y) ** 4 * (x + y - 1) + (x - y) ** 2
    assert not counted(f, (x, y)).complete
    assert exact(census(f)) == [(0, 0), (sp.Rational(2, 5),) * 2]


@pytest.mark.parametrize(
    ("f", "variables", "conditions", "points", "continuum"),
    [
        ((x**2 + y**2) ** 2, (x, y), [], [(0, 0)], False),
        (((y - x**2) ** 2 + x**6) ** 2, (x, y), [], [(0, 0)], False),
        ((x**2 + y**2 - 1) ** 2, (x, y), [], [(0, 0)], True),
        ((x**2 - y**3) ** 2, (x, y), [], [], True),
        ((y**2 - x**3 + x**2) ** 2, (x, y), [], [(0, 0), (sp.Rational(2, 3), 0)], True),
        ((y**2 - x**3 - x**2) ** 2, (x, y), [], [(sp.Rational(-2, 3), 0)], True),
        (x**2 * y**2, (x, y), [], [], True),
        (x**2, (x, y), [], [], True),
        (x, (x, y), [], [], False),
        (sp.Integer(3), (x, y), [], [], True),
        ((x**2 + y**2 + z**2) ** 2, (x, y, z), [], [(0, 0, 0)], False),
        ((x**2 + y**2 + z**2 - 1) ** 2, (x, y, z), [], [(0, 0, 0)], True),
        ((x**2 + y**2 - 1) ** 2 + z**2, (x, y, z), [], [(0, 0, 0)], True),
        ((x - y) ** 2 + (y - z) ** 2, (x, y, z), [], [], True),
        (x**2, (x,), [(x + 1, ">="), (2 - x, ">=")], [(-1,), (0,), (2,)], False),
        (x**2, (x,), [(x, ">")], [], False),
        (x**2 + y**2, (x, y), [(1 - x**2 - y**2, ">=")], [(0, 0)], True),
        ((x - y) ** 2, (x, y), [(x, ">="), (-y, ">=")], [(0, 0)], False),
        ((x - y) ** 2, (x, y), [(x, ">="), (y, ">=")], [], True),
        (x, (x, y), [(x**3 - y**2, "=")], [(0, 0)], False),
        (z**2, (x, y, z), [(x**2 + y**2 + z**2 - 1, "=")], [(0, 0, -1), (0, 0, 1)], True),
    ],
)
def test_isolated_points_and_continua(f, variables, conditions, points, continuum):
    found = census(f, variables, conditions)
    assert (exact(found), found.continuum, found.complete) == (points, continuum, not continuum)
    assert bool(found.components) == continuum


def test_a_ratio_and_an_algebraic_constant():
    assert exact(census(x, (x, y, z), over=1 + x**2 + y**2 + z**2)) == [(-1, 0, 0), (1, 0, 0)]
    found = census((x - y) ** 2, (x, y), [(y**2 - 2, "="), (y, ">")], free=1)
    assert found.complete and exact(found) == [(sp.sqrt(2), sp.sqrt(2))]


def test_separate_parts_join_in_one_field():
    found = census(x**3 - 6 * x + (y - z) ** 2 + z**3 - 9 * z, (y, x, z))
    a, b = sp.sqrt(2), sp.sqrt(3)
    assert found.complete and exact(found) == [(t, s, t) for t in (-b, b) for s in (-a, a)]


def test_without_time_nothing_is_claimed():
    example = examples.get("Q61")
    found = census(example.expression, example.variables, seconds=0)
    assert not found.complete and not found.continuum and "time" in found.how


def test_a_product_of_many_fields_is_kept_in_parts():
    variables = sp.symbols("a:5")
    found = pickle.loads(
        pickle.dumps(census(sum(t**4 - 3 * t**2 + t for t in variables), variables))
    )
    points = floats(found)
    assert found.complete and len(np.unique(points, axis=0)) == 3**5
    assert np.abs(4 * points**3 - 6 * points + 1).max() < 1e-13
