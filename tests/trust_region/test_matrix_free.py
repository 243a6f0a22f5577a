"""Both matrix-free methods, against planted minimizers."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from symopt.budget import Budget
from symopt.errors import InputError
from symopt.trust_region.lucidi import solve_merit
from symopt.trust_region.matrix_free import metrics, solve_lanczos
from symopt.trust_region.matrix_free.lanczos import Lanczos
from symopt.trust_region.matrix_free.tridiagonal import hidden_weight
from symopt.trust_region.subproblems import Subproblem

both = pytest.mark.parametrize("method", [solve_lanczos, solve_merit])


def solve(method, *data, budget=None, **options):
    problem = Subproblem.read(*data, **options)
    return method(problem, budget or Budget.start(), np.random.default_rng(99))


def planted(n, gap, copies=1, seed=0):
    """Eigenvalues, g, radius and minimum, where G + μI has the least eigenvalue `gap`."""
    rng = np.random.default_rng(seed)
    values, x = rng.uniform(-1, 2, n), rng.standard_normal(n)
    values[:copies] = -1.2
    g = -(values + 1.2 + gap) * x
    return values, g, np.linalg.norm(x), g @ x + x @ (values * x) / 2


@both
@pytest.mark.parametrize("gap", [1, 1e-3, 1e-7, 1e-11, 0])
def test_planted_minimizers(method, gap):
    for n, copies, on_sphere in itertools.product([1, 2, 30, 700], [1, 3], [False, True]):
        values, g, radius, minimum = planted(n, gap, copies, seed=n + copies)
        shift = 5 * on_sphere  # convex, so that the ball's answer would be wrong
        hessian = aslinearoperator(sparse.diags(values + shift))
        found = solve(method, hessian, g, radius, on_sphere=on_sphere)
        assert found.converged
        assert found.value == pytest.approx(minimum + shift * radius**2 / 2, rel=1e-10)
        assert found.multiplier == pytest.approx(1.2 + gap - shift, abs=1e-7)
        assert np.linalg.norm(found.x) == pytest.approx(radius, rel=1e-13)
        assert found.least_eigenvalue >= shift - 1.2 - 1e-12


@both
@pytest.mark.parametrize(("height", "width"), [(1e60, 1), (1e-60, 1), (1, 1e40), (1e30, 1e-40)])
def test_scaling(method, height, width):
    values, g, radius, minimum = planted(40, 0)
    found = solve(method, sparse.diags(height * values), height * width * g, width * radius)
    assert found.value / (height * width**2) == pytest.approx(minimum, rel=1e-10)


@both
def test_hard_case_gives_both_solutions(method):
    found = solve(method, sparse.diags([-2.0, 1.0]), [0, 1], 1)
    assert found.hard_case and found.value == pytest.approx(-7 / 6)
    side = 8**0.5 / 3
    assert np.allclose(sorted(found.points.tolist()), [[-side, -1 / 3], [side, -1 / 3]])


@both
@pytest.mark.parametrize(
    ("values", "g", "on_sphere", "minimum"),
    [
        ([-3, 1, 2], [0, 0, 0], False, -6),
        ([3, 1, 2], [0, 0, 0], False, 0),
        ([3, 1, 2], [0, 0, 0], True, 2),
        ([-1, -1, -1], [0, 0, 0], False, -2),
        ([0, 0, 0], [0, 0, 0], False, 0),
        ([0, 0, 0], [0, 0, 0], True, 0),
        ([0, 0, 0], [3, 0, 4], False, -10),
        ([0, 1, 2], [0, 1, 2], False, -1.5),
        ([4, 1, 2], [4, 1, 2], False, -3.5),
    ],
)
def test_degenerate_data(method, values, g, on_sphere, minimum):
    found = solve(method, sparse.diags(np.array(values, float)), g, 2, on_sphere=on_sphere)
    assert found.converged and found.value == pytest.approx(minimum, abs=1e-12)
    assert not on_sphere or np.linalg.norm(found.x) == pytest.approx(2)


@both
def test_convex_with_the_minimizer_on_the_boundary(method):
    for radius in np.linspace(0.1, 0.9, 30):
        found = solve(method, sparse.eye(1), [1], radius)
        assert found.converged and found.multiplier == pytest.approx(1 / radius - 1)


@both
@pytest.mark.parametrize("kind", ["diagonal", "banded", "wide", "operator"])
@pytest.mark.parametrize("gap", [0.5, 0])
def test_ellipsoids(method, kind, gap, monkeypatch):
    if kind == "wide":
        monkeypatch.setattr(metrics, "_BAND_ENTRIES", 0)
    values, g, radius, minimum = planted(20, gap)
    bands = [np.linspace(1, 2, 20), np.full(19, 0.0 if kind == "diagonal" else 0.4)]
    root = sparse.diags(bands, [0, 1], format="csr")[:, np.random.default_rng(0).permutation(20)]
    metric = aslinearoperator(root.T @ root) if kind == "operator" else root.T @ root
    found = solve(method, root.T @ sparse.diags(values) @ root, root.T @ g, radius, metric=metric)
    assert found.converged and found.residual < 1e-6 and found.hard_case == (gap == 0)
    assert found.value == pytest.approx(minimum, rel=1e-10)
    assert np.linalg.norm(root @ found.points.T, axis=0) == pytest.approx(radius, rel=1e-10)


@both
def test_little_memory_costs_only_products(method):
    values, g, radius, _ = planted(2000, 0)
    data = sparse.diags(values), g, radius
    ample, tight = (
        solve(method, *data),
        solve(method, *data, budget=replace(Budget.start(), memory=1)),
    )
    assert np.allclose(ample.x, tight.x, atol=1e-9) and tight.products > ample.products


@both
@pytest.mark.parametrize("on_sphere", [False, True])
@pytest.mark.parametrize("metric", [None, aslinearoperator(sparse.diags(np.linspace(1, 9, 600)))])
def test_out_of_time_gives_a_feasible_point(method, on_sphere, metric):
    values, g, radius, _ = planted(600, 0)
    options = {"budget": Budget.start(0), "on_sphere": on_sphere, "metric": metric}
    found = solve(method, sparse.diags(values), g, radius, **options)
    size = np.sqrt(found.x @ (found.x if metric is None else metric @ found.x)) / radius
    assert not found.converged and size <= 1 + 1e-12 and (size >= 1 - 1e-12 or not on_sphere)
    assert found.value == pytest.approx(g @ found.x + found.x @ (values * found.x) / 2)


@both
def test_report_is_measured_and_inputs_are_kept(method):
    values, g, radius, _ = planted(600, 1)
    g.flags.writeable, calls, buffer = False, [], np.empty(600)

    def product(v):
        calls.append(v.shape)
        return np.multiply(values, v, out=buffer)

    found = solve(method, LinearOperator((600, 600), product, dtype=float), g, radius)
    assert found.products == len(calls) < 150 and found.status == "numerical"
    residual = np.linalg.norm((values + found.multiplier) * found.x + g)
    assert found.residual == pytest.approx(residual, abs=1e-12)


@both
def test_bad_operators_are_named(method):
    skew = aslinearoperator(np.triu(np.ones((5, 5))))
    undefined = LinearOperator((5, 5), lambda v: v * np.nan, dtype=float)
    indefinite = sparse.diags([0.9, 1, 0.9], [-1, 0, 1], shape=(5, 5))
    for hessian, metric, message in [
        (skew, None, "Hessian is not symmetric"),
        (undefined, None, "Hessian holds NaN"),
        (aslinearoperator(1j * np.eye(5)), None, "complex"),
        (sparse.eye(5), skew, "metric is not symmetric"),
        (sparse.eye(5), undefined, "metric holds NaN"),
        (sparse.eye(5), -sparse.eye(5), "not positive definite"),
        (sparse.eye(5), indefinite, "not positive definite"),
        (sparse.eye(5), aslinearoperator(indefinite), "not positive definite"),
    ]:
        for g in (np.ones(5), np.zeros(5)):
            with pytest.raises(InputError, match=message):
                solve(method, hessian, g, 1, metric=metric)


@pytest.mark.parametrize("weight", [1e-2, 1e-5, 1e-9])
def test_hidden_weight_bounds_a_planted_component_closely(weight):
    values, start = np.linspace(0.5, 4, 1000), np.full(1000, 999**-0.5)
    values[0], start[0] = -1e-6, weight
    run = Lanczos(lambda v: values * v, start, Budget.start(), "A")
    least = min(hidden_weight(*stage) for stage in itertools.islice(run.stages(), 50))
    assert 0.999 * weight <= least <= 2 * weight
