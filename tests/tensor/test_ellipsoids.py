"""Polynomials over co-centred ellipsoids, against closed forms, grids and the KKT conditions."""

import itertools
import pickle

import cvxpy
import numpy as np
import pytest
import sympy
from scipy.optimize import nnls

import symopt
from symopt.budget import Budget, OutOfTime
from symopt.errors import InputError
from symopt.tensor.ellipsoids import maximize_on_ellipsoids, search_ellipsoids
from symopt.tensor.ellipsoids.cone_programs import ConePrograms
from symopt.tensor.ellipsoids.homogenization import HomogeneousForm
from symopt.tensor.ellipsoids.intersection import Intersection

DISC = np.eye(2)
SQUARE = [np.diag([1.0, 0.0]), np.diag([0.0, 1.0])]


def instance(n, m, seed, degree=4):
    rng = np.random.default_rng(seed)
    roots = rng.standard_normal((m, n, n))
    return [rng.standard_normal((n,) * k) for k in range(degree + 1)], roots.swapaxes(1, 2) @ roots


def evaluate(tensors, points):
    total = np.full(len(points), float(tensors[0]))
    for k, tensor in enumerate(tensors[1:], 1):
        operands = itertools.chain.from_iterable((points, [k, axis]) for axis in range(k))
        total += np.einsum(tensor, list(range(k)), *operands, [k])
    return total


def levels(matrices, points):
    return np.einsum("jab,pa,pb->pj", matrices, points, points)


@pytest.mark.parametrize(("m", "degree"), [(1, 2), (1, 3), (1, 6), (2, 3), (3, 4), (4, 5)])
def test_no_point_of_a_grid_is_better(m, degree):
    tensors, matrices = instance(2, m, 10 * m + degree, degree)
    angles = np.linspace(0, 2 * np.pi, 720)
    rim = np.column_stack([np.cos(angles), np.sin(angles)])
    rim /= np.sqrt(levels(matrices, rim).max(axis=1))[:, None]
    grid = np.concatenate([radius * rim for radius in np.linspace(0, 1, 21)])
    best = maximize_on_ellipsoids(tensors, matrices, starts=3)
    assert best.finished
    assert best.value >= evaluate(tensors, grid).max() - 1e-10
    assert evaluate(tensors, best.points) == pytest.approx(best.value, rel=1e-8)
    assert levels(matrices, best.points).max() <= 1 + 1e-12


@pytest.mark.parametrize(("n", "m", "solver"), [(8, 1, None), (8, 5, None), (3, 3, "scs")])
def test_the_point_meets_the_kkt_conditions(n, m, solver):
    tensors, matrices = instance(n, m, 1)
    x = maximize_on_ellipsoids(tensors, matrices, starts=1, solver=solver).x
    shifts = 1e-5 * np.eye(n)
    gradient = (evaluate(tensors, x + shifts) - evaluate(tensors, x - shifts)) / 2e-5
    active = matrices[levels(matrices, x[None])[0] > 1 - 1e-10]
    assert nnls((active @ x).T, gradient)[1] <= 1e-7 * np.linalg.norm(gradient)


@pytest.mark.parametrize(
    ("f", "matrices", "x", "value"),
    [
        ("3*x + 4*y", DISC, [0.6, 0.8], 5),
        ("3*x + 4*y", [DISC, DISC, DISC / 2, 0 * DISC], [0.6, 0.8], 5),
        ("x + y + x*y", SQUARE, [1, 1], 3),
        ("7 - (x - 1/4)**2 - (y + 1/2)**2 - (x - 1/4)**4", SQUARE, [0.25, -0.5], 7),
        ("x**3 - x", [[[0.25]], [[0.1]]], [2], 6),
        ("4*x - x**4", [[1e-12]], [1], 3),
        ("3*10**9*x + 4*y/10**9", np.diag([1e18, 1e-18]), [0.6e-9, 0.8e9], 5),
        ("(3*x + 4*y)/10**200", DISC, [0.6, 0.8], 5e-200),
        ("-x**4 - y**4", DISC, [0, 0], 0),
        ("5", DISC, [0, 0], 5),
    ],
)
def test_closed_forms(f, matrices, x, value):
    best = maximize_on_ellipsoids(f, matrices, starts=2)
    assert best.x == pytest.approx(x, rel=1e-9, abs=0)
    assert best.value == pytest.approx(value, rel=1e-12, abs=0)


def test_tied_maxima_are_listed_once_each():
    points = maximize_on_ellipsoids("x**4 + y**4", DISC).points
    assert sorted(points.round(9).tolist()) == [[-1, 0], [0, -1], [0, 1], [1, 0]]


def test_every_form_of_input_means_the_same():
    x, y = sympy.symbols("x y")
    tensors = [1, sympy.Matrix([0, 1]), None, np.einsum("i,j,k", *[[2, 0], [1, 0], [1, 0]])]
    for f in (1 + y + 2 * x**3, "1 + y + 2*x**3", symopt.compile(1 + y + 2 * x**3), tensors):
        best = maximize_on_ellipsoids(f, [sympy.diag(1, 0), sympy.diag(0, 4)], starts=2)
        assert (best.value, *best.x) == pytest.approx((3.5, 1, 0.5))
    assert maximize_on_ellipsoids(x, DISC, variables=[y, x]).x == pytest.approx([0, 1])


def test_the_homogeneous_form_is_symmetric_and_equals_the_polynomial():
    tensors, matrices = instance(3, 2, 2)
    frame = Intersection.from_matrices(matrices).frame
    form = HomogeneousForm.from_tensors(tensors, frame, Budget.start())
    for order in itertools.permutations(range(4)):
        assert np.allclose(form.tensor, form.tensor.transpose(order))
    blocks = np.random.default_rng(0).standard_normal((4, 3))
    values = [form.unscaled(form.value(u)) for u in blocks]
    assert values == pytest.approx(evaluate(tensors, blocks @ frame.T))
    a, b, _, d = np.column_stack([blocks, np.ones(4)])
    assert form.partials(blocks)[2] == pytest.approx(np.einsum("ijkl,i,j,l", form.tensor, a, b, d))


def test_programs_are_built_once_and_the_trace_rises(monkeypatch):
    built, build = [], ConePrograms._build

    def record(self, **options):
        built.append(build(self, **options))
        return built[-1]

    monkeypatch.setattr(ConePrograms, "_build", record)
    traces = [maximize_on_ellipsoids(*instance(4, 3, 3), starts=2).trace]
    assert len(built) == 2
    assert all(problem.is_dpp() for problem in built)
    traces += [maximize_on_ellipsoids(*instance(6, 1, seed), starts=1).trace for seed in range(8)]
    for trace, rule in itertools.product(traces, ("block", "projected gradient")):
        values = [step.value for step in trace if step.rule == rule]
        assert values == sorted(values)
    rules = {step.rule for trace in traces for step in trace}
    assert rules == {"start", "block", "best block", "projected gradient", "newton"}


def test_results_repeat_and_inputs_are_untouched():
    tensors, matrices = instance(3, 2, 4)
    for array in (*tensors, matrices):
        array.flags.writeable = False
    first, second = (maximize_on_ellipsoids(tensors, matrices, starts=1) for _ in range(2))
    assert pickle.loads(pickle.dumps(first)).trace == second.trace
    assert not first.x.flags.writeable


@pytest.mark.parametrize("checks", [0, 20, 45, 70])
def test_running_out_of_time_leaves_a_feasible_point(monkeypatch, checks):
    tensors, matrices = instance(3, 1, 5)
    clock = itertools.count(checks, -1)
    monkeypatch.setattr(Budget, "remaining", property(lambda self: next(clock)))
    best = maximize_on_ellipsoids(tensors, matrices)
    assert not best.finished
    assert best.trace[-1].rule == "time limit"
    assert evaluate(tensors, best.points) == pytest.approx(best.value)
    assert levels(matrices, best.points).max() <= 1 + 1e-12


def test_a_failing_solver_is_reported(monkeypatch):
    def fail(self, *arguments, **options):
        raise cvxpy.SolverError

    monkeypatch.setattr(cvxpy.Problem, "get_problem_data", fail)
    best = maximize_on_ellipsoids("x + y", SQUARE, starts=1)
    assert not best.finished
    assert "CLARABEL failed" in best.trace[-1].detail


def test_the_search_ranks_points_and_needs_no_program_for_one_ellipsoid(monkeypatch):
    monkeypatch.delattr(cvxpy, "Problem")
    tensors, matrices = instance(5, 1, 6)
    rng = np.random.default_rng(0)
    points = search_ellipsoids(tensors, matrices, rng, Budget.start())
    assert len(points) > 1
    assert (np.diff(evaluate(tensors, points)) <= 1e-9).all()
    assert levels(matrices, points).max() <= 1 + 1e-12
    assert search_ellipsoids(tensors, 0 * matrices, rng, Budget.start()).shape == (0, 5)
    with pytest.raises(OutOfTime):
        search_ellipsoids(tensors, matrices, rng, Budget.start(-1))


@pytest.mark.parametrize(
    ("f", "matrices", "options", "cause"),
    [
        ("x*y", SQUARE[0], {}, r"unbounded.*\[0.0, 1.0\]"),
        ("x*y", [np.ones((2, 2))] * 2, {}, "unbounded"),
        ("x*y", 0 * DISC, {}, "unbounded"),
        ("x*y", [DISC, np.diag([1e12, -1])], {}, r"matrices\[1\] is indefinite"),
        ("x*y", [DISC, 1 - DISC], {}, "indefinite"),
        ("x*y", -DISC, {}, "negative"),
        ("x*y", [[1, 1], [0, 1]], {}, "not symmetric"),
        ("x*y", np.ones((2, 3)), {}, "shape"),
        ("x*y", [], {}, "shape"),
        ("x*y", [DISC, np.eye(3)], {}, "rectangular"),
        ("x*y", np.nan * DISC, {}, "NaN"),
        ("x*y", 1j * DISC, {}, "complex"),
        ("x*y*z", DISC, {}, "variables"),
        ("a*x*y", DISC, {"variables": ["x", "y"]}, "parameter"),
        ("x**40 + y", DISC, {}, "memory"),
        ([0, [1, 2, 3]], DISC, {}, r"f\[1\] has the shape"),
        ([0, [1, np.nan]], DISC, {}, "NaN"),
        ([0, [1, 1j]], DISC, {}, "complex"),
        ([0, [1e300, 1]], 1e-100 * DISC, {}, "overflows"),
        ([0, [1, 1]], DISC, {"variables": ["x", "y"]}, "variables"),
        ([], DISC, {}, "empty"),
        (DISC, DISC, {}, "list"),
        ("x*y", DISC, {"starts": 0}, "starts"),
        ("x*y", DISC, {"seed": -1}, "seed"),
        ("x*y", DISC, {"solver": "simplex"}, "solver"),
        ("x*y", DISC, {"time_limit": 0}, "time_limit"),
    ],
)
def test_bad_input_names_its_cause(f, matrices, options, cause):
    with pytest.raises(InputError, match=cause):
        maximize_on_ellipsoids(f, matrices, **options)
