"""The dense solver against problems whose minimum is planted in rational arithmetic."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy import sparse

from symopt import SymoptError
from symopt.trust_region.dense import solve_dense
from symopt.trust_region.subproblems import Subproblem

KINDS = ("easy", "hard", "near-hard", "borderline", "near-borderline", "close eigenvalues")


def solve(*arguments, **options):
    return solve_dense(Subproblem.read(*arguments, **options))


def planted(rng, n, kind):
    """G, g, the radius, the minimum and the multiplicity of λ₁, from a point with G + μI ⪰ 0."""
    repeats = int(rng.integers(1, min(n, 4) + 1))
    gaps = np.array([Fraction(int(k), 7) for k in rng.integers(1, 60, n)])
    gaps[:repeats] = Fraction(0)
    y = np.array([Fraction(int(k), 5) for k in rng.integers(1, 9, n) * rng.choice([-1, 1], n)])
    small = Fraction(1, 10 ** int(rng.integers(2, 18)))
    distance = {"easy": Fraction(1, 3), "hard": 0, "borderline": 0}.get(kind, small)
    if "borderline" in kind and repeats < n:
        y[:repeats] *= 0 if kind == "borderline" else Fraction(1, 10 ** int(rng.integers(2, 9)))
    if kind == "close eigenvalues":
        gaps[1 : repeats + 1] *= Fraction(1, 10 ** int(rng.integers(2, 16)))
    multiplier = Fraction(int(rng.integers(1, 20)), 3)
    eigenvalues = gaps + distance - multiplier
    g = -(gaps + distance) * y
    minimum = g @ y + y @ (eigenvalues * y) / 2
    v = rng.integers(1, 9, n).astype(object)
    u = v * Fraction(2, v @ v)  # the reflection I - uv' is rational
    w = eigenvalues * v - u * (v @ (eigenvalues * v)) / 2
    hessian = np.diag(eigenvalues) - np.outer(u, w) - np.outer(w, u)
    radius = float(y @ y) ** 0.5
    return hessian.astype(float), (g - u * (v @ g)).astype(float), radius, float(minimum), repeats


@pytest.mark.parametrize("kind", KINDS)
def test_planted_minima(kind):
    rng = np.random.default_rng(KINDS.index(kind))
    for n in [*rng.integers(1, 9, 100), 70]:
        hessian, gradient, radius, minimum, repeats = planted(rng, n, kind)
        found = solve(hessian, gradient, radius, on_sphere=rng.random() < 0.5)
        assert found.residual < 1e-9 * radius
        for x in found.points:
            assert x @ gradient + x @ hessian @ x / 2 == pytest.approx(minimum, rel=1e-12)
            assert np.linalg.norm(x) == pytest.approx(radius, rel=1e-13)
        if kind == "hard":
            assert found.hard_case and found.directions.shape == (n, repeats)
        if kind == "easy":
            assert not found.hard_case and found.directions.shape == (n, 0)


@pytest.mark.parametrize("kind", ["easy", "hard", "near-hard"])
@pytest.mark.parametrize(
    ("scale", "unit"), [(1e150, 1), (1e-150, 1), (1, 1e150), (1, 1e-150), (1e-150, 1e150)]
)
def test_units_do_not_matter(kind, scale, unit):
    hessian, gradient, radius, minimum, _ = planted(np.random.default_rng(1), 6, kind)
    found = solve(hessian * scale, gradient * scale * unit, radius * unit)
    assert found.value / (scale * unit * unit) == pytest.approx(minimum, rel=1e-12)


@pytest.mark.parametrize(
    ("eigenvalues", "gradient", "radius", "minimum"),
    [
        ([0, 0], [3, 4], 2, -10),
        ([0, 0], [0, 0], 2, 0),
        ([-1, -1], [0, 0], 2, -2),
        ([1, 2], [0, 0], 2, 0),
        ([2], [1], 5, -0.25),
        ([-2], [1], 5, -30),
        ([1e150, 1e150], [3, 4], 1e150, -12.5e-150),
        ([1e-150, -1e-150], [3e150, 4e150], 1e-150, -5),
        ([1e150, -1e150], [1e-150, 1e-150], 1e75, -0.5e300),
        ([1e150, -1, 2], [1, 0, 3], 2, -3.5),
        ([1e150, 1e-150], [1, 1e-150], 2, -1e-150),
        ([0, 1], [1e-17, 1], 1e20, -1000.5),
    ],
)
def test_degenerate_and_graded_data(eigenvalues, gradient, radius, minimum):
    found = solve(np.diag(eigenvalues), gradient, radius)
    assert found.value == pytest.approx(minimum, rel=1e-12, abs=0)


def test_the_sphere_allows_a_negative_multiplier():
    found = solve(np.diag([2, 5]), [1, 0], 3, on_sphere=True)
    assert found.x == pytest.approx([-3, 0]) and found.multiplier == pytest.approx(-5 / 3)


@pytest.mark.parametrize(("n", "rank"), [(5, 2), (100, 3), (100, 97)])
def test_a_singular_convex_problem_has_a_disc_of_solutions(n, rank):
    rng = np.random.default_rng(n)
    factor, target = rng.normal(size=(rank, n)), rng.normal(size=rank)
    found = solve(factor.T @ factor, -factor.T @ target, 100)
    assert found.multiplier == 0 and found.directions.shape == (n, n - rank)
    assert found.centre == pytest.approx(np.linalg.pinv(factor) @ target)
    assert abs(factor @ found.directions).max() < 1e-9


@pytest.mark.parametrize("kind", KINDS)
def test_ellipsoids_and_untouched_inputs(kind):
    rng = np.random.default_rng(2)
    hessian, gradient, radius, minimum, _ = planted(rng, 7, kind)
    change = (rng.normal(size=(7, 7)) + 5 * np.eye(7)) * np.logspace(-8, 8, 7)
    data = [change.T @ hessian @ change, change.T @ gradient, change.T @ change]
    data = [np.asfortranarray((entry + entry.T) / 2) for entry in data]
    copies = [entry.copy() for entry in data]
    problem = Subproblem.read(data[0], data[1], radius, metric=data[2])
    found = solve_dense(problem)
    for x in found.points:
        assert problem.value(x) == pytest.approx(minimum, rel=1e-11)
        assert np.sqrt(x @ problem.metric @ x) == pytest.approx(radius)
    solve(data[0], data[1], radius)
    assert all(np.array_equal(entry, copy) for entry, copy in zip(data, copies))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"hessian": [[1, 2], [0, 1]]}, "not symmetric"),
        ({"hessian": np.eye(3)}, "shape"),
        ({"hessian": sparse.eye(2)}, "dense"),
        ({"gradient": [1, np.nan]}, "NaN"),
        ({"gradient": [1, sympy.Symbol("x")]}, "symbols"),
        ({"radius": 0}, "positive"),
        ({"radius": -1}, "positive"),
        ({"metric": np.diag([1, -1])}, "indefinite"),
        ({"metric": [[0.1, 0.3], [0.3, 0.9]]}, "singular"),
        ({"hessian": -1e150 * np.eye(2), "radius": 1e150}, "overflows"),
    ],
)
def test_bad_input_is_named(change, cause):
    with pytest.raises(SymoptError, match=cause):
        solve(**{"hessian": np.eye(2), "gradient": [1, 1], "radius": 1} | change)
