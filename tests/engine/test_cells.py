"""Cylindrical decomposition, alone and among the other methods, on planted answers."""

import random
from importlib import import_module
from itertools import combinations_with_replacement

import pytest
import sympy as sp

import symopt as so
from symopt import methods
from symopt.compiler import build_claim, build_problem
from symopt.engine import Context, Strategy
from symopt.solving import decide, optimize

CELLS = Strategy((), (methods.CylindricalDecomposition(),), (methods.ExactMinimizers(),))
x, y, z = sp.symbols("x y z")


def by_cells(claim, given=()):
    verdict = decide(build_claim(claim, given), Context.start(time_limit=60), CELLS)
    assert so.verify(verdict.certificate, verdict.problem)
    return verdict


def least(f, given=()):
    result = optimize(build_problem(f, given), Context.start(time_limit=60), CELLS)
    assert so.verify(result.certificate, result.problem)
    return result


def vanishes(f, point):
    return abs(sp.N(f.subs(point), 60)) < 1e-45


def conic(rng):
    """With real points: it passes through (1, 1) with a slope."""
    c = rng.choices([-3, -2, -1, 1, 2, 3], k=4)
    u, v = x - 1, y - 1
    return sp.expand(c[0] * u**2 + c[1] * v**2 + c[2] * u * v + c[3] * v + u)


@pytest.mark.parametrize("seed", range(6))
def test_a_claim_that_fails_only_at_isolated_points(seed):
    rng = random.Random(seed)
    first = x**2 - rng.choice([2, 3, 5])
    second = y - rng.randint(1, 3) * x - rng.randint(-2, 2)
    f = sp.expand(first**2 + second**2 + (seed % 2) * (z * x - y) ** 2)
    point = so.prove(f > 0).counterexample
    assert vanishes(first, point) and vanishes(second, point)
    assert by_cells(f >= 0).holds and by_cells(f > 0, [x**2 < 1]).holds


@pytest.mark.parametrize("seed", range(6))
def test_a_claim_that_fails_only_on_a_curve(seed):
    curve = conic(random.Random(seed))
    f = sp.expand(curve**2 * (1 + x**2))
    assert vanishes(curve, by_cells(f > 0).counterexample)
    assert vanishes(curve, so.prove(f > 0).counterexample)
    assert by_cells(f > 0, [sp.Ne(curve, 0)]).holds


@pytest.mark.parametrize("seed", range(6))
def test_a_claim_that_fails_only_where_a_radicand_is_zero(seed):
    radicand = conic(random.Random(seed))
    claim = sp.sqrt(radicand) * (2 + y**2) + radicand > 0
    assert vanishes(radicand, so.prove(claim).counterexample)
    assert by_cells(claim, [radicand > 0]).holds


def test_a_radicand_that_is_zero_on_all_of_its_domain():
    point = so.prove("sqrt(-(x^2 - 2)^2 - (y - x)^2) + x > 0").counterexample
    assert point == {x: -sp.sqrt(2), y: -sp.sqrt(2)}


def test_a_sample_keeps_off_the_zero_of_a_square():
    point = by_cells("t^2 (a^2 + t^2) <= 0", "a > 0").counterexample
    assert all(point.values())


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("sqrt(a + b) + sqrt(b + c) + sqrt(c + a) <= sqrt(6)", "a, b, c >= 0, a + b + c = 1"),
        ("a/sqrt(a^2 + 8b*c) + b/sqrt(b^2 + 8c*a) + c/sqrt(c^2 + 8a*b) >= 1", "a, b, c > 0"),
        ("(a*b*c)^(1/3) <= (a + b + c)/3", "a, b, c >= 0"),
        ("x + y <= 2^(4/5)", "x^5 + y^5 = 1"),
    ],
)
def test_sharp_inequalities(claim, given):
    assert so.prove(claim, given).holds
    strict = claim.replace("=", "", 1)
    assert so.prove(strict, given).holds is False


@pytest.mark.parametrize(
    ("f", "given", "value", "count"),
    [
        ("x", "x^3 = y^2", 0, 1),  # a cusp
        ("x + y", "y^2 = x^2 (x - 1)", None, 0),
        ("x + y", "y^2 = x^2 (x - 1), x <= 1", 0, 1),  # an isolated point
        ("x y z", "x^2 + y^2 + z^2 = 1", -sp.sqrt(3) / 9, 4),
        ("x + 2y + 3/(x y)", "x, y > 0", 3 * sp.cbrt(6), 1),
        ("abs(x - 1) + abs(y - x) + sqrt(x^2 + y^2)", "", 1, 1),
    ],
)
def test_all_the_minimizers(f, given, value, count):
    result = least(f, given or ())
    if value is None:  # no curve of rational functions need lie on the set
        assert result.status == "unbounded"
        return
    assert result.status == "optimal" and result.attained and result.complete
    assert result.lower <= value <= result.upper and len(result.points) == count


def test_unbounded_on_an_elliptic_curve():
    assert so.minimize("y", "y^2 = x^3 + x + 1").status == "unbounded"


@pytest.mark.parametrize("verb", [so.minimize, so.maximize])
def test_an_irrational_limit_with_clauses(verb):
    """On the open disc, the extremes of the closed one are only approached."""
    f, disc = "max(5x + 2, y^3 - x y)", "x^2 + y^2 {} 3, y >= 2x/3 - 1"
    closed, inner = verb(f, disc.format("<=")), verb(f, disc.format("<"))
    assert (closed.status, inner.status) == ("optimal", "not_attained")
    assert closed.lower <= inner.value <= closed.upper
    assert so.verify(inner.certificate, inner.problem)


def test_a_continuum_is_told_from_isolated_points():
    ring, pair = least("(x^2 + y^2 - 2)^2"), least("(x^2 + y^2 - 2)^2 + (x - y)^2")
    assert ring.continuum and not ring.complete
    assert pair.complete and not pair.continuum and len(pair.points) == 2


def test_a_list_that_lost_a_minimizer_is_not_complete(monkeypatch):
    module = import_module("symopt.cells.minimizers")
    exact_points = module.exact_points

    def without_the_origin(*arguments):
        return [p for p in exact_points(*arguments) if p.rational != (0, 0)]

    monkeypatch.setattr(module, "fritz_john_points", lambda *_: None)
    f = "x^2 (x - 1)^2 + y^2", "x >= 0"
    whole = least(*f)
    assert whole.complete and len(whole.points) == 2
    monkeypatch.setattr(module, "exact_points", without_the_origin)
    partial = least(*f)
    assert partial.status == "optimal" and not partial.complete


def test_a_problem_that_is_too_large_is_undecided():
    rng, variables = random.Random(0), sp.symbols("x:5")
    monomials = combinations_with_replacement((1, *variables), 4)
    f = sum(rng.randint(-9, 9) * sp.Mul(*m) for m in monomials)
    problem = build_problem(f, [sum(v**4 for v in variables) < 1])
    assert optimize(problem, Context.start(time_limit=1), CELLS).status == "undecided"


def test_method_sos_gives_a_claim_no_cells():
    claim, given = "sqrt(a b) <= (a + b)/2", "a, b >= 0"
    assert "cells" in {step.rule for step in so.prove(claim, given).trace}
    verdict = so.prove(claim, given, method="sos")
    assert verdict.holds and "cells" not in {step.rule for step in verdict.trace}
