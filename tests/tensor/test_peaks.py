"""Peaks against closed forms, published values, DIPY and hill climbing."""

import pickle
import tracemalloc
from itertools import combinations_with_replacement

import numpy as np
import pytest
import sympy

import symopt
from symopt import examples
from symopt.errors import InputError, UndecidedError
from symopt.tensor.volumes import peaks

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
x, y, z = sympy.symbols("x y z")
RADIUS = x**2 + y**2 + z**2
ROTATION = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]


def coefficients(form, degree=4):
    poly = sympy.Poly(form, x, y, z)
    terms = combinations_with_replacement((x, y, z), degree)
    return np.array([float(poly.coeff_monomial(sympy.prod(term))) for term in terms])


def power_sum(weights, vectors, degree=4):
    powers = vectors
    for _ in range(degree - 1):
        powers = np.einsum("k...,ki->k...i", powers, vectors)
    return np.tensordot(weights, powers, 1)


def random_tensors(*shape):
    rng = np.random.default_rng(1)
    return power_sum(rng.normal(size=(*shape, 40)), rng.normal(size=(40, 3)))


def sines(a, b):
    return np.linalg.norm(np.cross(a, b), axis=-1)


@pytest.mark.parametrize("degree", [4, 6, 8])
@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_orthogonal_fibres(degree, scale):
    found = peaks(scale * power_sum([3, 2, 1], ROTATION, degree), degree=degree)
    assert found.values / scale == pytest.approx([3, 2, 1], abs=1e-12)
    assert found.directions == pytest.approx(ROTATION * np.sign(ROTATION[:, :1]), abs=1e-10)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("kofidis_regalia", [0.8893220106794007, 0.8168813449836232, 0.363306048438438]),
        ("mri", [1.0030610156985804, 0.9212878156170398, 0.8427949961195941]),
    ],
)
def test_published_problems(name, values):
    found = peaks(symopt.compile(examples.get(name).expression).tensor(4))
    assert found.values == pytest.approx(values, abs=1e-12)


def test_every_summit_of_hill_climbing_is_found():
    tensors = random_tensors(40)
    tensors /= np.linalg.norm(tensors.reshape(40, -1), axis=1).reshape(-1, 1, 1, 1, 1)
    points = np.random.default_rng(2).normal(size=(40, 40, 3))
    for _ in range(600):
        points /= np.linalg.norm(points, axis=2, keepdims=True)
        squares = (points[..., None] * points[..., None, :]).reshape(40, 40, 9)
        matrices = (squares @ tensors.reshape(40, 9, 9)).reshape(40, 40, 3, 3)
        points = 2 * points + np.einsum("vsij,vsj->vsi", matrices, points)
    points /= np.linalg.norm(points, axis=2, keepdims=True)
    gaps = sines(points[:, :, None], peaks(tensors).directions[:, None])
    assert np.nanmin(gaps, axis=2).max() < 1e-2
    assert np.median(np.nanmin(gaps, axis=2)) < 1e-10


@pytest.mark.parametrize("gap", [1e-1, 1e-2, 1e-3, 1e-4])
def test_shallow_maximum_beside_a_saddle(gap):
    form = x**3 * z - gap * x**2 * z**2 - y**2 * z**2
    found = peaks(coefficients(form), basis="monomials")
    assert sines(found.directions, [0, 0, 1]).min() < 1e-8


@pytest.mark.parametrize("degree", [4, 6, 8])
@pytest.mark.parametrize("name", ["descoteaux07", "tournier07"])
@pytest.mark.parametrize("legacy", [False, True])
@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_harmonics_agree_with_dipy(degree, name, legacy):
    shm = pytest.importorskip("dipy.reconst.shm")
    from dipy.core.sphere import Sphere
    from dipy.data import default_sphere
    from dipy.direction import peak_directions

    harmonics = np.random.default_rng(degree).normal(size=(degree + 1) * (degree + 2) // 2)
    found = peaks(harmonics, degree=degree, basis=name + "_legacy" * legacy)
    options = {"sh_order_max": degree, "basis_type": name, "legacy": legacy}
    values = shm.sh_to_sf(harmonics, Sphere(xyz=found.directions), **options)
    assert found.values == pytest.approx(values, abs=1e-11)
    samples = shm.sh_to_sf(harmonics, default_sphere, **options)
    assert found.values[0] >= samples.max()
    for direction in peak_directions(samples, default_sphere)[0]:
        assert sines(found.directions, direction).min() < 0.3


def test_distinct_entries():
    tensor = power_sum([3, 2, 1], ROTATION)
    entries = [tensor[index] for index in combinations_with_replacement(range(3), 4)]
    assert peaks(entries, basis="entries").values == pytest.approx([3, 2, 1])


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_voxels_without_peaks(dtype):
    rows = np.array([coefficients(RADIUS**2) * c for c in (0, 0.1, -7, 1, 1, 1)], dtype)
    rows[3, 2], rows[4, 0], rows[5] = np.nan, np.inf, coefficients(x**4)
    assert peaks(rows, basis="monomials").counts.tolist() == [0, 0, 0, 0, 0, 1]
    assert peaks(rows[:5], basis="monomials").values.shape == (5, 0)
    assert peaks(rows[:0], basis="monomials").directions.shape == (0, 0, 3)
    assert not peaks(np.ma.masked_equal(rows, 1), basis="monomials").counts.any()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("form", "values"),
    [
        (z**4, [1]),
        (-(z**4), []),
        (-((x**2 + y**2) ** 2), [0]),
        (-((x**2 + 2 * y**2 - z**2) ** 2), []),
        (z**2 * (x**2 + y**2), []),
        (35 * z**4 - 30 * z**2 * RADIUS, [5]),
        (-(x**4) - y**4, [0]),
        (-(x**4) - y**2 * RADIUS, [0]),
    ],
)
def test_ridges_are_not_peaks_but_flat_summits_are(form, values, dtype):
    turned = form.subs(dict(zip((x, y, z), ROTATION @ [x, y, z])), simultaneous=True)
    for each in (form, turned):
        found = peaks(coefficients(each).astype(dtype), basis="monomials")
        assert found.values == pytest.approx(values, abs=1e-5)


@pytest.mark.parametrize("degree", [4, 6, 8])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_single_fibres(degree, dtype):
    tensors = power_sum(np.eye(3), ROTATION, degree).astype(dtype)
    found = peaks(tensors, degree=degree)
    assert found.values.shape == (3, 1)
    assert sines(found.directions[:, 0], ROTATION).max() < 100 * np.finfo(dtype).eps


def test_weak_anisotropy():
    row = coefficients(RADIUS**2) + 1e-9 * coefficients(3 * x**4 + 2 * y**4 + z**4)
    assert peaks(row, basis="monomials").directions == pytest.approx(np.eye(3), abs=1e-6)


def test_fortran_memory_map_across_chunks(tmp_path):
    weights = np.random.default_rng(3).uniform(1, 2, size=(70, 140, 3))
    np.save(tmp_path / "v.npy", np.asfortranarray(power_sum(weights, ROTATION), np.float32))
    found = peaks(np.load(tmp_path / "v.npy", mmap_mode="r")[::-1, ::2])
    np.testing.assert_allclose(found.values, -np.sort(-weights[::-1, ::2]), atol=1e-5)


def test_volume_is_never_copied_whole():
    volume = np.zeros((300, 500, 3, 3, 3, 3), np.float32, order="F")
    tracemalloc.start()
    peaks(volume)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert most < volume.nbytes / 2


def test_width_pickling_and_untouched_input():
    tensor = power_sum([3, 2, 1], ROTATION)
    tensor.flags.writeable = False
    assert peaks(tensor, max_peaks=2).values == pytest.approx([3, 2])
    found = peaks(tensor, max_peaks=4)
    assert not found.values.flags.writeable
    np.testing.assert_allclose(pickle.loads(pickle.dumps(found)).values, [3, 2, 1, np.nan])


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (np.arange(81).reshape(3, 3, 3, 3), {}, "not symmetric"),
        (np.arange(162).reshape(2, 3, 3, 3, 3), {}, r"at \(0,\) is not symmetric"),
        (np.zeros((3, 3, 3)), {}, "shape"),
        ([[1, 2], [3]], {}, "shape"),
        (np.zeros(28), {"basis": "tournier07"}, "degree=4"),
        (np.zeros((3, 3, 3, 3), complex), {}, "complex"),
        (np.zeros(15), {"basis": "mrtrix"}, "tournier07"),
        (np.zeros(15), {"degree": 5}, "4, 6 or 8"),
        (np.zeros(15), {"max_peaks": 0}, "max_peaks"),
        (np.zeros(15), {"time_limit": "soon"}, "time_limit"),
    ],
)
def test_bad_input(data, options, cause):
    with pytest.raises(InputError, match=cause):
        peaks(data, **options)


def test_time_limit():
    with pytest.raises(UndecidedError, match="time_limit"):
        peaks(random_tensors(3), time_limit=0)
