"""Maximum block improvement, against linear algebra, grids and known values; and its paper."""

import pickle
from functools import reduce
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest

from symopt.budget import Budget
from symopt.errors import InputError
from symopt.tensor.improvement import (
    maximize_blocks,
    maximize_form,
    maximize_mixed,
    maximize_multilinear,
)
from symopt.tensor.improvement.ascent import AscentRecord
from symopt.tensor.improvement.merging import merge, sphere_tensor

KOFIDIS_REGALIA = {
    "0000": 0.2883, "0001": -0.0031, "0002": 0.1973, "0011": -0.2485, "0012": -0.2939,
    "0022": 0.3847, "0111": 0.2972, "0112": 0.1862, "0122": 0.0919, "0222": -0.3619,
    "1111": 0.1241, "1112": -0.3420, "1122": 0.2127, "1222": 0.2727, "2222": -0.3054,
}  # fmt: skip


def kofidis_regalia():
    keys = ("".join(sorted(index)) for index in product("012", repeat=4))
    return np.reshape([KOFIDIS_REGALIA[key] for key in keys], (3,) * 4)


def gaussian(shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def symmetrize(tensor, degrees):
    first = 0
    for degree in degrees:
        axes = range(first, first + degree)
        tensor = np.mean([np.moveaxis(tensor, axes, p) for p in permutations(axes)], axis=0)
        first += degree
    return tensor


def value_at(tensor, vectors):
    return np.sum(tensor * reduce(np.multiply.outer, vectors))


def gradient(tensor, vectors, axis):
    others = [item for k, x in enumerate(vectors) if k != axis for item in (x, [k])]
    return np.einsum(tensor, range(tensor.ndim), *others, [axis])


def residual(tensor, vectors):
    value = value_at(tensor, vectors)
    return max(
        np.linalg.norm(gradient(tensor, vectors, k) - value * x) for k, x in enumerate(vectors)
    )


def rises(result):
    return np.diff([step.value for step in result.trace]).min() > -1e-9


def circle(angles):
    return [np.array([np.cos(t), np.sin(t)]) for t in angles]


def cosine_of_sum(order):
    """On unit vectors, its multilinear form is the cosine of the sum of their angles."""
    return reduce(np.multiply.outer, [np.array([1, 1j])] * order).real


def average_closest(vectors):
    """Steps 1 and 2 of Algorithm KKT as printed."""
    pairs = combinations(range(len(vectors)), 2)
    distinct = [(i, j) for i, j in pairs if not np.array_equal(vectors[i], vectors[j])]
    i, j = max(distinct, key=lambda pair: vectors[pair[0]] @ vectors[pair[1]])
    total = vectors[i] + vectors[j]
    vectors[i] = vectors[j] = total / np.linalg.norm(total)


@pytest.mark.parametrize("method", ["mbi", "paired"])
@pytest.mark.parametrize("shape", [(4,), (3, 5), (2, 4, 3), (3, 1, 2, 4), (2, 3, 2, 3, 2)])
def test_multilinear_ascent_ends_at_a_stationary_point(shape, method):
    tensor = gaussian(shape)
    tensor.flags.writeable = False
    r = maximize_multilinear(tensor, method=method)
    assert r.converged and rises(r)
    assert r.value == pytest.approx(value_at(tensor, r.factors))
    assert residual(tensor, r.factors) < 1e-8
    if len(shape) < 3:
        assert r.value == pytest.approx(np.linalg.norm(tensor, 2))


@pytest.mark.parametrize(("method", "width"), [("mbi", 1), ("paired", 2)])
def test_each_step_takes_the_largest_improvement(method, width):
    tensor = gaussian((3,) * 4)
    trace = maximize_multilinear(tensor, method=method, max_iterations=8).trace
    for before, after in pairwise(trace[:-1]):
        x = np.reshape(before.point, (4, 3))
        offers = []
        for first in range(0, 4, width):
            free = list(range(first, first + width))
            fixed = [item for k in range(4) if k not in free for item in (x[k], [k])]
            offers.append(np.linalg.norm(np.einsum(tensor, range(4), *fixed, free), 2))
        assert after.value == pytest.approx(max(offers))


def test_powells_example_cycles_in_turn_but_not_by_maximum_improvement():
    def objective(x, y, z):
        return x * y + y * z + z * x - sum(max(abs(t) - 1, 0) ** 2 for t in (x, y, z))

    def solver(i):
        def solve(*blocks):
            others = sum(blocks) - blocks[i]
            return np.clip(np.sign(others) + others / 2, -10, 10)

        return solve

    solvers, start = [solver(i) for i in range(3)], [-1.1, 1.05, -1.025]
    point = list(start)
    for k in range(30):
        point[k % 3] = solvers[k % 3](*point)
    assert objective(*point) == pytest.approx(-1, abs=1e-6)
    r = maximize_blocks(objective, solvers, start)
    assert r.converged and rises(r) and r.value == pytest.approx(57)


def test_blocks_may_be_matrices():
    a = gaussian((5, 4))
    r = maximize_blocks(
        lambda u, v: -np.sum((a - u @ v) ** 2),
        [lambda u, v: a @ np.linalg.pinv(v), lambda u, v: np.linalg.pinv(u) @ a],
        [gaussian((5, 2), 1), gaussian((2, 4), 2)],
    )
    assert -r.value == pytest.approx(np.sum(np.linalg.svd(a)[1][2:] ** 2))


@pytest.mark.parametrize("method", ["mbi", "paired"])
@pytest.mark.parametrize("degree", range(1, 7))
def test_forms_reach_kkt_points(degree, method):
    for seed in range(2):
        tensor = symmetrize(gaussian((3,) * degree, seed), [degree])
        r = maximize_form(tensor, method=method, seed=seed)
        assert r.converged and rises(r)
        assert r.value == pytest.approx(value_at(tensor, [r.x] * degree))
        assert residual(tensor, [r.x] * degree) < 1e-7
        assert ("shift" in {step.rule for step in r.trace}) == (degree % 2 == 0)


def test_kofidis_regalia_maximum_is_not_the_best_weight():
    tensor = kofidis_regalia()
    values = {round(maximize_form(tensor, method="paired", seed=s).value, 4) for s in range(8)}
    assert 0.8893 in values and values <= {0.8893, 0.8169, 0.3633}
    relaxed = max(maximize_multilinear(tensor, seed=s).value for s in range(5))
    assert relaxed == pytest.approx(1.09535169894636)
    r = maximize_form(tensor, start=[0.6671, 0.2487, -0.7022])
    assert r.x == pytest.approx([0.6671835043, 0.2470755310, -0.7027231699], abs=1e-8)


def test_a_negative_form_keeps_its_sign():
    assert maximize_form(-np.diag([1, 2, 3])).value == pytest.approx(-1)


@pytest.mark.parametrize("degree", [2, 4, 6])
def test_the_shift_is_constant_on_the_sphere(degree):
    tensor, x = sphere_tensor(3, degree), gaussian(3)
    assert value_at(tensor, [x] * degree) == pytest.approx((x @ x) ** (degree // 2))
    assert np.allclose(tensor, symmetrize(tensor, [degree]))


def test_closest_pairs_refute_proposition_4_4():
    tensor, vectors = cosine_of_sum(5), circle([-0.3, -0.2, -0.2, 0.35, 0.35])
    for _ in range(20):
        average_closest(vectors)
        # Global maxima all along, so step 3 never intervenes.
        assert value_at(tensor, vectors) == pytest.approx(1)
    assert np.allclose(vectors, circle([-0.7 / 3] * 3 + [0.35] * 2), atol=1e-6)


@pytest.mark.parametrize(
    "angles",
    [[-0.3, -0.2, -0.2, 0.35, 0.35], [0, np.pi, np.pi], [0, 2 * np.pi / 3, -2 * np.pi / 3]],
)
def test_farthest_pairs_merge_after_aligning_signs(angles):
    tensor, vectors, run = (
        cosine_of_sum(len(angles)),
        circle(angles),
        AscentRecord(Budget.start(None), 200),
    )
    merge(tensor, vectors, [range(len(angles))], "mbi", 1e-20, run)
    assert run.stopped is None and np.allclose(vectors, vectors[0], atol=1e-7)
    assert abs(value_at(tensor, vectors)) == pytest.approx(1)
    assert {step.rule for step in run.steps} & {"average", "align signs"}


def test_corollary_4_2_on_an_ellipse():
    tensor, metric = symmetrize(gaussian((2, 2, 2)), [3]), np.array([[3.0, 1], [1, 2]])
    x = np.array(circle(np.linspace(0, 2 * np.pi, 5000)))
    x /= np.sqrt(np.einsum("ni,ij,nj->n", x, metric, x))[:, None]
    largest = np.einsum("ijk,ni,nj,nk->n", tensor, x, x, x).max()
    forms = [maximize_form(tensor, metric=metric, seed=s) for s in range(5)]
    relaxed = [maximize_multilinear(tensor, metrics=[metric] * 3, seed=s) for s in range(5)]
    for results in forms, relaxed:
        assert max(r.value for r in results) == pytest.approx(largest, rel=1e-5)
    assert all(r.x @ metric @ r.x == pytest.approx(1) for r in forms)
    assert all(r.value == pytest.approx(value_at(tensor, r.factors)) for r in relaxed)


def test_example_4_3_has_a_gap_on_the_box():
    f = np.diag([-1, 1])
    solvers = [lambda x, y: np.sign(f @ y), lambda x, y: np.sign(f @ x)]
    assert maximize_blocks(lambda x, y: x @ f @ y, solvers, [[1, 1], [1, 1]]).value == 2
    grid = np.array(list(product(np.linspace(-1, 1, 21), repeat=2)))
    assert np.abs(np.einsum("ni,ij,nj->n", grid, f, grid)).max() == 1


@pytest.mark.parametrize("method", ["direct", "relaxation"])
@pytest.mark.parametrize("degrees", [(2, 2), (2, 2, 2), (1, 2), (3, 2), (1, 4)])
def test_mixed_forms_reach_kkt_points(degrees, method):
    shape = [size for size, degree in zip((3, 2, 2), degrees) for _ in range(degree)]
    tensor = symmetrize(gaussian(shape), degrees)
    r = maximize_mixed(tensor, degrees, method=method)
    vectors = [x for x, degree in zip(r.factors, degrees) for _ in range(degree)]
    assert r.converged and rises(r)
    assert r.value == pytest.approx(value_at(tensor, vectors))
    assert residual(tensor, vectors) < 1e-6


def test_a_biquadratic_form_against_a_scan():
    tensor = symmetrize(gaussian((2, 2, 3, 3)), (2, 2))
    x = np.array(circle(np.linspace(0, np.pi, 3000)))
    largest = np.linalg.eigvalsh(np.einsum("ijkl,ni,nj->nkl", tensor, x, x)).max()
    best = max(maximize_mixed(tensor, (2, 2), seed=s).value for s in range(8))
    assert best == pytest.approx(largest, rel=1e-5)


@pytest.mark.parametrize("scale", [0, 1e-250, 1e250])
def test_scale_does_not_matter(scale):
    tensor = scale * np.diag([2.0, -3])
    assert maximize_form(tensor).value == pytest.approx(2 * scale, abs=0, rel=1e-9)
    assert maximize_multilinear(tensor).value == pytest.approx(3 * scale, abs=0, rel=1e-9)


def test_limits_leave_a_feasible_point_and_say_so():
    tensor = kofidis_regalia()
    for limit, rule in ({"max_iterations": 3}, "iteration"), ({"time_limit": 1e-12}, "time"):
        r = pickle.loads(pickle.dumps(maximize_form(tensor, **limit)))
        assert not r.converged and r.trace[-1].rule == f"{rule} limit"
        assert r.x @ r.x == pytest.approx(1)
        assert r.value == pytest.approx(value_at(tensor, [r.x] * 4))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: maximize_form([[1, 2], [3, 4]]), "not symmetric"),
        (lambda: maximize_form(np.ones((2, 3))), "shape"),
        (lambda: maximize_form(np.eye(2), start=[0, 0]), "zero"),
        (lambda: maximize_form(np.eye(2), start=[1, 2, 3]), "length 2"),
        (lambda: maximize_form(np.eye(2), metric=np.ones((2, 2))), "positive definite"),
        (lambda: maximize_form(np.eye(2), metric=np.eye(3)), "2 by 2"),
        (lambda: maximize_multilinear([np.nan]), "NaN"),
        (lambda: maximize_multilinear([1j]), "complex"),
        (lambda: maximize_multilinear([1], method="als"), "choose among"),
        (lambda: maximize_multilinear([1], seed=-1), "seed"),
        (lambda: maximize_multilinear([1], tolerance=np.nan), "tolerance"),
        (lambda: maximize_multilinear(np.eye(2), start=[[1, 0]]), "one for each"),
        (lambda: maximize_mixed(np.eye(2), (2, 2)), "add up"),
        (lambda: maximize_mixed(np.ones((2, 3, 3)), (2, 1)), "one length"),
        (lambda: maximize_mixed(gaussian((2, 3, 3)), (1, 2)), "axes 1 and 2"),
        (lambda: maximize_blocks(abs, [lambda x: [1, 2]], [0]), "solver 0"),
        (lambda: maximize_blocks(lambda x: np.nan, [abs], [0]), "NaN"),
        (lambda: maximize_blocks(abs, [1], [0]), "functions"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
