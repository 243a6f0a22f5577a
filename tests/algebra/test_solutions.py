import itertools
import pickle
import random

import pytest
import sympy as sp
from flint import fmpq

from symopt.algebra.effort import Effort
from symopt.algebra.groebner import groebner_basis
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.rings import ring_of, to_terms
from symopt.algebra.solutions import real_solutions
from symopt.budget import Budget, OutOfTime
from symopt.checker.witnesses import read_witness
from symopt.errors import InputError
from symopt.proofs import exact_witness

x, y, z = ring_of(3).gens()


def solve(equations, count=3, **options):
    return real_solutions([to_terms(p) for p in equations], count, Budget.start(), **options)


def dense(rng, count, degree):
    powers = itertools.product(range(degree + 1), repeat=count)
    return ring_of(count).from_dict({m: rng.randint(-9, 9) for m in powers if sum(m) <= degree})


def expression(p):
    return sp.sympify(str(p))


@pytest.mark.parametrize("seed", range(8))
def test_bases_are_those_of_sympy(seed):
    rng = random.Random(seed)
    equations = [
        sum(rng.randint(-3, 3) * rng.choice([1, x, y, z]) * rng.choice([x, y, z]) for _ in range(4))
        * rng.choice([1, x + y])
        + rng.randint(0, 1)
        for _ in range(2 + seed % 3)
    ]
    found = groebner_basis(equations, Effort(1e7, Budget.start()))
    symbols = sp.symbols("x:3")
    wanted = sp.groebner([*map(expression, equations)], *symbols, order="grevlex", domain=sp.QQ)
    assert set(map(expression, found)) == set(wanted.exprs)


@pytest.mark.parametrize(
    ("equations", "wanted"),
    [
        ([x - 1, x - 2, y], []),
        ([x * y - 1, x * x * y, z], []),
        ([x * x + 1, y, z], []),
        ([x * y, y * z, z * x, x + y + z - 1], [(0, 0, 1), (0, 1, 0), (1, 0, 0)]),
        ([x * y, x * (x - 1), y * (y - 1), z**5, x * 0], [(0, 0, 0), (0, 1, 0), (1, 0, 0)]),
        ([x**2 + y**3, y**2 + z**3, z**2 + x**3], [(-1, -1, -1), (0, 0, 0)]),
        ([x * x + y * y - 1, x * x + 4 * y * y - 4, z - x * y], [(0, -1, 0), (0, 1, 0)]),
        ([x * y, z], None),
        ([x * x + y * y, z], None),
        ([], None),
    ],
)
def test_small_systems(equations, wanted):
    points = solve(equations)
    assert (points and [point.rational for point in points]) == wanted


def test_no_variables():
    assert [point.rational for point in real_solutions([], 0, Budget.start())] == [()]
    assert real_solutions([{(): fmpq(1)}], 0, Budget.start()) == []


@pytest.mark.parametrize("seed", range(12))
def test_planted_points_survive_mixing_and_multiplicity(seed):
    rng = random.Random(seed)
    u = x + rng.randint(-2, 2) * y + rng.randint(-2, 2) * z
    v = y + rng.randint(-2, 2) * z + 1
    a, b, c = (u * u - 2) * (u - 1) ** (1 + seed % 2), v * v - 3, (z - u) ** (1 + seed % 3)
    points = solve([a + z * b, b + c, c + rng.randint(1, 3) * a + 2 * b + (z + 1) * (b + c), a])
    found = {tuple(p.value_of(to_terms(w)).as_expr() for w in (u, v, z)) for p in points}
    wanted = {(s, t * sp.sqrt(3), s) for s in (1, sp.sqrt(2), -sp.sqrt(2)) for t in (1, -1)}
    assert len(points) == 6 and found == wanted


@pytest.mark.parametrize("seed", range(5))
def test_plane_curves_meet_at_the_resultants_real_roots(seed):
    rng = random.Random(seed)
    p, q = dense(rng, 2, 3), dense(rng, 2, 3)
    resultant = sp.Poly(sp.resultant(expression(p), expression(q), sp.Symbol("x1")))
    wanted = [float(r) for r in resultant.nroots() if r.is_real]
    assert [float(point.approximation(60)[0]) for point in solve([p, q], 2)] == pytest.approx(
        wanted
    )


def test_the_corners_of_a_cube():
    points = solve([v * v - 1 for v in ring_of(5).gens()], 5)
    assert [point.rational for point in points] == list(itertools.product((-1, 1), repeat=5))


def test_long_triangular_systems():
    v = ring_of(50).gens()
    chain = [b - a * a for a, b in itertools.pairwise(v)]
    assert [p.rational for p in solve([*chain, *(a - 1 for a in v[:-1])], 50)] == [(1,) * 50]
    assert [p.rational[:2] for p in solve([*chain, v[0] ** 2 - 1], 50)] == [(-1, 1), (1, 1)]
    powers = [b - a * v[0] for a, b in itertools.pairwise(v)]
    assert solve([*powers, v[0] ** 2 - 2], 50)[0].as_exprs()[-2] == -(sp.sqrt(2) ** 49)
    assert solve([*chain, v[0] ** 2 - 2], 50) is None  # the last would have 2^48 bits


def test_the_critical_points_of_a_dense_quartic():
    f = dense(random.Random(1), 3, 4)
    gradient = [f.derivative(i) for i in range(3)]
    points = solve(gradient)
    assert len(points) % 2 == 1 and points[0].root.degree == 27
    for point in points:
        assert all(abs(p(*point.approximation(200))) < fmpq(1, 2**150) for p in gradient)
        assert pickle.loads(pickle.dumps(point)) == point
    assert read_witness(exact_witness(points[0]).write(), 3).sign_of(to_terms(gradient[0])) == 0
    assert solve(gradient, effort=1000) is None
    with pytest.raises(OutOfTime):
        real_solutions([*map(to_terms, gradient)], 3, Budget.start(0))


def test_a_points_numbers_agree_with_sympy():
    point = solve([x * x - 2, y**3 - 3, 2 * z - 1])[1]
    wanted = (sp.sqrt(2), sp.root(3, 3), sp.Rational(1, 2))
    assert point.rational is None and point.as_exprs() == wanted
    for c, exact in zip(point.approximation(100), wanted):
        assert abs(sp.Rational(int(c.p), int(c.q)) - exact) < sp.Rational(1, 2**100)
    value, t = point.value_of(to_terms(x + z), to_terms(y)), sp.Symbol("t")
    exact = (wanted[0] + wanted[2]) / wanted[1]
    assert sp.Poly(value.coefficients[::-1], t).as_expr() == sp.minimal_polynomial(exact, t)
    assert float(value) == pytest.approx(float(exact))
    witness = read_witness(exact_witness(point).write(), 3)
    for p, sign in [(x * x * y**3 - 6, 0), (x - y, -1), (x * x - 2 + fmpq(1, 10**40), 1)]:
        assert point.sign_of(to_terms(p)) == witness.sign_of(to_terms(p)) == sign
    with pytest.raises(InputError):
        point.value_of(to_terms(x), to_terms(x * x - 2))


def test_a_rational_point():
    point = AlgebraicPoint.from_rationals([fmpq(1, 2), 0, -3])
    assert exact_witness(point).write() == {"rule": "point", "coordinates": ["1/2", "0", "-3"]}
    assert point.value_of(to_terms(x * x), to_terms(z)).as_expr() == sp.Rational(-1, 12)
    assert point.as_exprs() == (sp.Rational(1, 2), 0, -3)
    assert [point.is_integer(i) for i in range(3)] == [False, True, True]
