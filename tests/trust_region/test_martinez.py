"""Planted problems, whose answers are known in their own diagonal coordinates."""

import pickle

import numpy as np
import pytest
import sympy as sp
from scipy import sparse

import symopt as so
from symopt.errors import InputError, UndecidedError
from symopt.results import Kind
from symopt.trust_region.martinez import (
    kkt_points,
    local_nonglobal,
    local_nonglobal_floats,
    local_nonglobal_verdict,
    secular_function,
)
from symopt.trust_region.subproblems import Subproblem

R = sp.Rational
MU = sp.Symbol("mu")
TINY = R(1, 10**40)


def disguise(values, components, seed, with_metric=False):
    """G, g, M and T, such that the problem is diagonal in y = Tx."""
    rng, n = np.random.default_rng(seed), len(values)
    upper = np.triu(rng.integers(-2, 3, (n, n)), 1)
    skew = sp.Matrix(upper - upper.T)
    t = (sp.eye(n) - skew) * (sp.eye(n) + skew).inv()
    if with_metric:
        t *= sp.Matrix(upper + np.diag(rng.integers(1, 4, n)))
    metric = t.T * t if with_metric else None
    return t.T * sp.diag(*values) * t, t.T * sp.Matrix(components), metric, t


def floats(matrix):
    return np.array(matrix, dtype=float)


# φ′ = 0 at μ = 1, where y = (3, -4) and the radius is 5.
FLAT = (-10, 15), (27, 64)
BORDERS = [
    (*FLAT, 5, True, "flat", None),
    (*FLAT, 5 + TINY, False, "exists", (3, -4)),
    (*FLAT, 5 - TINY, True, "no_root", None),
    ((-2, -1, 3), (1, 0, 0), 1, True, "endpoint", None),
    ((-2, -1, 3), (1, 0, 0), 1 + TINY, False, "exists", (1, 0, 0)),
    ((-2, -1, 3), (1, 0, 0), 1 - TINY, False, "no_root", None),
    ((-2, -1, 3), (1, TINY, 0), 1, True, "no_root", None),
    ((-1, 2), (1, 0), 1, False, "not_positive", None),
    ((-1, 2), (1, 0), 1, True, "exists", (1, 0)),
    ((-1, 2), (1, 0), 1 + TINY, False, "exists", (1, 0)),
    ((-1, 2), (1, 0), 1 - TINY, False, "not_positive", None),
    ((-2, -2, 1), (1, 1, 1), 9, True, "repeated", None),
    ((-2, -2 + TINY, 1), (TINY / 2, 0, 0), 1, False, "exists", (1, 0, 0)),
    ((-2, 1, 1), (0, 9, 0), 5, True, "orthogonal", None),
    ((-2, 1, 1), (TINY, 9, 0), 5, False, "exists", (4, -3, 0)),
    ((-2, 1, 1), (-TINY, 9, 0), 5, False, "exists", (-4, -3, 0)),
    ((-2, 1), (0, 0), 1, False, "orthogonal", None),
    ((0, 3), (1, 0), 1, False, "convex", None),
    ((0, 3), (1, 0), 1, True, "exists", (1, 0)),
    ((3,), (1,), 2, True, "exists", (2,)),
    ((-1,), (2,), 2, False, "not_positive", None),
    ((-1,), (1,), 2, False, "exists", (2,)),
    ((-1,), (0,), 2, True, "orthogonal", None),
]


@pytest.mark.parametrize("with_metric", [False, True])
@pytest.mark.parametrize("values, components, radius, on_sphere, reason, point", BORDERS)
def test_borders(values, components, radius, on_sphere, reason, point, with_metric):
    G, g, metric, t = disguise(values, components, 1, with_metric)
    options = {"on_sphere": on_sphere, "metric": metric}
    verdict = local_nonglobal_verdict(G, g, radius, **options)
    found = local_nonglobal(G, g, radius, **options)
    listed = kkt_points(G, g, radius, **options)
    listed = [p for p in listed if p.kind == Kind.LOCAL_MIN and not p.is_global]
    assert (verdict.reason, verdict.holds) == (reason, point is not None)
    assert len(listed) == (found is not None) == (point is not None)
    for answer in [found, verdict.minimizer, *listed] if point else []:
        assert floats(t) @ answer.x == pytest.approx(point, abs=1e-13)


@pytest.mark.parametrize("seed", range(30))
def test_multipliers_against_the_diagonal_form(seed):
    rng = np.random.default_rng(seed)
    n, on_sphere, radius = int(rng.integers(1, 6)), seed % 2 == 0, int(rng.integers(1, 5))
    values, components = rng.integers(-6, 4, n).tolist(), rng.integers(-2, 3, n).tolist()
    G, g, metric, t = disguise(values, components, seed, seed % 3 == 0)
    phi = sum((c**2 / (v + MU) ** 2 for v, c in zip(values, components, strict=True)), sp.S.Zero)
    expected = set(sp.Poly(sp.numer(sp.together(phi - radius**2)), MU).real_roots())
    for mu in {-v for v in values} | (set() if on_sphere else {0}):
        if (length := phi.subs(MU, mu)).is_finite and length <= radius**2:
            expected.add(sp.Integer(mu))
    expected = sorted((float(mu) for mu in expected if on_sphere or mu >= 0), reverse=True)
    points = kkt_points(G, g, radius, on_sphere=on_sphere, metric=metric)
    assert points.multipliers == pytest.approx(expected, rel=1e-14, abs=0)
    assert len(expected) <= points.bound
    if not on_sphere:
        assert len(expected) <= 2 * len({v for v in values if v < 0}) + 1
    for p in points:
        for x in (p.x, *(p.centre + p.directions.T)):
            y = floats(t) @ x
            assert (np.add(values, p.multiplier)) * y + components == pytest.approx(0, abs=1e-11)
            assert y @ (components + values * y / 2) == pytest.approx(p.value, abs=1e-11)
            if on_sphere or p.multiplier:
                assert y @ y == pytest.approx(radius**2, rel=1e-12)
        assert p.is_global == (p.value == points[0].value)


@pytest.mark.parametrize("on_sphere", [False, True])
@pytest.mark.parametrize(
    "values, components, radius",
    [
        (*FLAT, 5),
        ((-2, -1), (1, 0), 1),
        ((-2, -1), (1, 0), 2),
        ((-1, 2), (1, 0), 1),
        ((-2, -1), (2, 0), 1),
        ((-6, -3, -1), (3, 0, 0), 2),
    ],
)
def test_kinds_against_the_general_classifier(values, components, radius, on_sphere):
    xs = sp.symbols(f"x:{len(values)}")
    f = sum(c * x + v * x**2 / 2 for v, c, x in zip(values, components, xs, strict=True))
    constraint = (sp.Eq if on_sphere else sp.Le)(sum(x**2 for x in xs), radius**2)
    for p in kkt_points(np.diag(values), components, radius, on_sphere=on_sphere):
        squares = [R(entry**2).limit_denominator(1000) for entry in p.x]
        point = [int(np.sign(e)) * sp.sqrt(s) for e, s in zip(p.x, squares, strict=True)]
        if np.allclose(floats(point), p.x, rtol=0, atol=1e-13):
            assert so.classify(f, point, [constraint]).kind == p.kind


@pytest.mark.parametrize("seed", range(30))
def test_floats_and_balls_find_a_planted_minimizer(seed):
    rng = np.random.default_rng(seed)
    n, scale = int(rng.integers(2, 9)), 10.0 ** rng.choice([-100, 0, 0, 100])
    values = np.sort(rng.uniform(-1, 3, n))
    values[0] = -2
    mu = 2 - 10.0 ** -rng.uniform(1, 9)
    y = rng.uniform(-1, 1, n) / n
    y[0] = 1
    q = np.linalg.qr(rng.normal(size=(n, n)))[0]
    G, g = scale * (q * values) @ q.T, -scale * q @ ((values + mu) * y)
    before = G.copy(), g.copy()
    problem = Subproblem.read(G, g, np.linalg.norm(y))
    quick, slow = (local_nonglobal_floats(problem, accelerate=flag) for flag in (True, False))
    proved = local_nonglobal(G, g, problem.radius)
    assert proved.decided_by == "balls" and quick.iterations < slow.iterations
    for answer in (quick, slow, proved):
        assert answer.x == pytest.approx(q @ y, abs=1e-12)
        assert answer.multiplier == pytest.approx(scale * mu, rel=1e-12, abs=0)
    assert (before[0] == G).all() and (before[1] == g).all()


def test_floats_agree_on_existence_away_from_borders():
    rng, answers = np.random.default_rng(0), set()
    for k in range(60):
        a = rng.normal(size=(1 + k % 5,) * 2)
        data = a + a.T, rng.normal(size=len(a)), rng.uniform(0.1, 4)
        proved = local_nonglobal(*data, on_sphere=k % 2)
        guessed = local_nonglobal(*data, on_sphere=k % 2, exact=False)
        assert (proved is None) == (guessed is None)
        answers.add(guessed and guessed.decided_by)
    assert answers == {None, "floats"}


@pytest.mark.parametrize("seed", range(6))
def test_a_hard_case_spoilt_by_rounding(seed):
    a = np.random.default_rng(seed).normal(size=(6, 6))
    vectors = np.linalg.eigh(a + a.T)[1]
    data = a + a.T, vectors[:, 1:].sum(axis=1), 30
    found, listed = local_nonglobal(*data), kkt_points(*data)
    assert (found.decided_by, listed.decided_by) == ("balls", "exact")
    assert (listed[1].kind, listed[1].is_global) == (Kind.LOCAL_MIN, False)
    assert found.x == pytest.approx(listed[1].x, abs=1e-13)


def test_sets_of_points():
    sphere, centre = kkt_points(-np.eye(3), [0, 0, 0], 2)
    assert (sphere.dimension, sphere.is_global, sphere.value) == (2, True, -2)
    assert (centre.dimension, centre.kind) == (0, Kind.LOCAL_MAX)
    (disc,) = kkt_points(np.diag([0, 0, 1]), [0, 0, -3], 5)
    assert (disc.dimension, disc.filled, disc.x.tolist()) == (2, True, [0, 0, 3])
    assert disc.directions.T @ disc.directions == pytest.approx(16 * np.eye(2))
    (everything,) = kkt_points([[0]], [0], 1)
    assert everything.filled and everything.is_global


def test_secular_function():
    G, g, metric, _ = disguise((-2, 1, 1, 4), (1, 1, 2, 0), 3, with_metric=True)
    phi, expected = secular_function(G, g, metric=metric), 1 / (MU - 2) ** 2 + 5 / (MU + 1) ** 2
    grid = np.array([[-3.0, 0.5], [1.0, 7.0]])
    for order, method in enumerate((phi, phi.derivative, phi.second_derivative)):
        exact = expected.diff(MU, order)
        assert sp.cancel(method(MU) - exact) == 0
        assert method(sp.Integer(-4)) == exact.subs(MU, -4)
        assert method(grid) == pytest.approx(sp.lambdify(MU, exact)(grid))
    assert pickle.loads(pickle.dumps(phi)).exact_poles() == (-1, 2)
    assert phi.poles == pytest.approx([-1, 2])
    assert secular_function([[1]], [1])(-1) == np.inf
    assert secular_function([[1]], [0])(MU) == 0
    assert secular_function([[1]], [0])(-1) == 0


def test_results_can_be_pickled():
    data = np.diag([-2, 1]), [1, 1], 1
    verdict = pickle.loads(pickle.dumps(local_nonglobal_verdict(*data)))
    assert float(verdict.multiplier) == pytest.approx(verdict.minimizer.multiplier)
    assert str(pickle.loads(pickle.dumps(kkt_points(*data)))) == str(kkt_points(*data))


@pytest.mark.parametrize("verb", [local_nonglobal, local_nonglobal_verdict, kkt_points])
def test_refusals(verb):
    for metric in (np.diag([1, -1]), np.diag([1, 0]), [[0.1, 0.3], [0.3, 0.9]]):
        with pytest.raises(InputError, match="positive definite"):
            verb(np.eye(2), [1, 1], 1, metric=metric)
    with pytest.raises(InputError, match="sparse"):
        verb(sparse.eye(2), [1, 1], 1)
    with pytest.raises(InputError, match="rational"):
        verb(np.eye(2), [1, 1], sp.sqrt(2))


def test_an_unaffordable_decision_is_not_guessed():
    data = np.diag(np.arange(-2.0, 998)), np.ones(1000), 9
    with pytest.raises(UndecidedError, match="exact=False"):
        local_nonglobal(*data, time_limit=0.01)
    assert local_nonglobal_verdict(*data, time_limit=0.01).holds is None


def test_the_papers_determinant_formula():
    """(2.29), on which the whole of Theorem 2.3 rests."""
    shifted, c = [R(-1, 2), R(3, 2), 4, 7], [2, 3, -1, 5]
    y = [R(a) / b for a, b in zip(c, shifted, strict=True)]
    basis = sp.Matrix([y[1:]]).col_join(-y[0] * sp.eye(3))
    slope = secular_function(sp.diag(*shifted), c).derivative(sp.S.Zero)
    factor = -(c[0] ** 4) * sp.prod(shifted[1:]) / (2 * shifted[0] ** 3)
    assert (basis.T * sp.diag(*shifted) * basis).det() == factor * slope


def test_certify_asks_for_the_proof_of_existence():
    found = local_nonglobal([[-2, 0], [0, 1]], [1, 0], 1, exact=False, certify=True)
    assert found.decided_by != "floats" and found.x.tolist() == [1, 0]
