from itertools import permutations

import numpy as np
import pytest
import sympy

import symopt as so
from symopt.tensor import rank_one


def tensor_of(name):
    return np.array(so.compile(so.examples.get(name).expression).tensor(4).tolist(), dtype=object)


def symmetrized(tensor):
    return sum(tensor.transpose(order) for order in permutations(range(tensor.ndim)))


@pytest.mark.parametrize("seed", range(25))
def test_the_weight_of_kofidis_and_regalia_is_negative(seed):
    tensor = tensor_of("kofidis_regalia").astype(float)
    found = rank_one(tensor, seed=seed)
    assert found.weight == pytest.approx(-1.095351698946358, abs=1e-12)
    assert np.linalg.norm(tensor - found.to_array()) == pytest.approx(1.968273094775)
    assert found.status == "numerical" and found.certificate is None


def test_the_local_optima_are_the_maxima_of_the_absolute_form():
    found = rank_one(tensor_of("mri"))
    weights = [o.weight for o in found.local_optima if o.weight > 0.8]
    assert weights == pytest.approx([1.0030610156, 0.9212878156, 0.8427949961])


@pytest.mark.parametrize(
    ("name", "weight"), [("kofidis_regalia", 1.0953516989), ("mri", 1.0030610157)]
)
def test_the_examples_are_proved(name, weight):
    found = rank_one(tensor_of(name), certify=True)
    assert found.status == "optimal" and so.verify(found.certificate).valid
    assert [float(found.lower), float(found.upper)] == pytest.approx([weight] * 2)


@pytest.mark.parametrize("shape", [(3,), (1, 1), (3, 4), (1, 3), (5, 2)])
def test_a_matrix_gives_its_largest_singular_value(shape):
    matrix = np.random.default_rng(1).integers(1, 9, shape)
    found = rank_one(matrix, certify=True)
    largest = np.linalg.norm(matrix, 2)
    assert found.status == "optimal"
    assert [abs(found.weight), float(found.lower), float(found.upper)] == pytest.approx(
        [largest] * 3
    )


@pytest.mark.parametrize(
    ("shape", "symmetric"),
    [((3, 3, 3), True), ((4,) * 4, True), ((2,) * 5, True), ((2, 3, 4), False), ((2,) * 4, False)],
)
def test_no_sampled_factors_beat_the_proved_bound(shape, symmetric):
    rng = np.random.default_rng(2)
    tensor = rng.integers(-9, 10, shape)
    tensor = symmetrized(tensor) if symmetric else tensor
    found = rank_one(tensor, certify=True)
    assert found.status == "optimal" and so.verify(found.certificate).valid
    assert np.sum(tensor * found.to_array()) == pytest.approx(float(found.upper) ** 2)
    values = np.broadcast_to(tensor, (2000, *shape))
    for n in shape:
        x = rng.normal(size=(2000, n))
        values = np.einsum("si...,si->s...", values, x / np.linalg.norm(x, axis=1)[:, None])
    assert np.abs(values).max() <= found.upper


def test_a_planted_orthogonal_sum_gives_its_largest_weight():
    basis = np.linalg.qr(np.random.default_rng(3).normal(size=(6, 6)))[0]
    tensor = np.einsum("r,ir,jr,kr,lr->ijkl", [1, 2, 3, -5, 4, 1], *[basis] * 4)
    found = rank_one(tensor)
    assert found.weight == pytest.approx(-5)
    assert abs(found.x @ basis[:, 3]) == pytest.approx(1)


def test_symmetry_up_to_rounding_widens_the_bounds():
    found = rank_one([[1, 1e-11], [-1e-11, 1]], certify=True)
    assert found.upper**2 >= 1 + sympy.Rational(1, 10**22) >= found.lower**2


def test_the_zero_tensor_has_weight_zero():
    found = rank_one(np.zeros((2, 2, 2)), certify=True)
    assert (found.weight, found.upper, found.status) == (0, 0, "optimal")


@pytest.mark.parametrize(
    ("tensor", "options", "cause"),
    [
        ([[1, 2], [3, 4]], {"symmetric": True}, "not symmetric"),
        (np.ones((2, 3)), {"symmetric": True}, "shape"),
        (np.ones((2, 0)), {}, "shape"),
        ([[1, np.nan], [0, 1]], {}, "NaN"),
        ([[1j, 0], [0, 1]], {}, "complex"),
        (np.eye(2), {"starts": 0}, "starts"),
    ],
)
def test_bad_input_names_its_cause(tensor, options, cause):
    with pytest.raises(so.InputError, match=cause):
        rank_one(tensor, **options)
