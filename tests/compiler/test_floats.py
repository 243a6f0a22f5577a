"""The array evaluators, against exact arithmetic."""

import random

import numpy as np
import pytest
from flint import fmpq

from symopt.checker.polynomials import derivative, evaluate
from symopt.compiler import FloatMap, FloatPolynomial, dense_tensor


def random_terms(rng, count, degree, size):
    return {
        tuple(sorted(rng.choices(range(count), k=rng.randint(0, degree)))): fmpq(
            rng.randint(1, 9) * rng.choice((-1, 1)), 7
        )
        for _ in range(size)
    }


def exact(terms, point, *indices):
    for index in indices:
        terms = derivative(terms, index)
    return float(evaluate(terms, [fmpq(*float(c).as_integer_ratio()) for c in point]))


@pytest.mark.parametrize(
    ("count", "degree", "size"),
    [(1, 0, 1), (2, 3, 0), (2, 1, 5), (1, 60, 30), (3, 4, 20), (8, 4, 3000), (200, 12, 500)],
)
def test_derivatives(count, degree, size):
    rng = random.Random(size)
    terms = random_terms(rng, count, degree, size)
    p = FloatPolynomial(terms, count)
    batch = np.random.default_rng(0).integers(-9, 10, (2, 2, count)) / 8
    batch[1, 0, 0] = 0
    for points, at in ((batch, (1, 0)), (batch[1, 0], ())):
        apart = p.value(points), p.gradient(points), p.hessian(points)
        for value, gradient, hessian in (apart, p.derivatives(points)):
            assert hessian.shape == (*points.shape, count) and gradient.shape == points.shape
            assert value[at] == pytest.approx(exact(terms, batch[1, 0]))
            assert (hessian == np.swapaxes(hessian, -1, -2)).all()
            for _ in range(4):
                i, j = rng.randrange(count), rng.randrange(count)
                assert gradient[at][i] == pytest.approx(exact(terms, batch[1, 0], i))
                assert hessian[at][i, j] == pytest.approx(exact(terms, batch[1, 0], i, j))
    assert p.hessian(np.zeros((0, count))).shape == (0, count, count)


@pytest.mark.parametrize(("k", "count"), [(0, 3), (1, 1), (4, 3), (150, 40)])
def test_maps(k, count):
    rng = random.Random(k)
    system = [random_terms(rng, count, 3, 4 * (i != 2)) for i in range(k)]
    g = FloatMap(system, count)
    batch = np.random.default_rng(0).integers(-9, 10, (5, count)) / 8
    assert g.value(batch).shape == (5, k) and g.jacobian(batch).shape == (5, k, count)
    np.testing.assert_allclose(g.jacobian(batch)[3], g.jacobian(batch[3]), atol=1e-12)
    for i, terms in enumerate(system):
        assert g.value(batch[3])[i] == pytest.approx(exact(terms, batch[3]))
        assert g.jacobian(batch)[3, i, 0] == pytest.approx(exact(terms, batch[3], 0))


def test_no_variables():
    value, gradient, hessian = FloatPolynomial({(): fmpq(3)}, 0).derivatives(np.zeros(0))
    assert value == 3 and gradient.shape == (0,) and hessian.shape == (0, 0)


@pytest.mark.filterwarnings("error")
def test_overflow_is_silent():
    assert FloatPolynomial({(0,) * 4: fmpq(1)}, 1).value([1e200]) == np.inf
    assert FloatPolynomial({(0,): -(fmpq(10) ** 400)}, 1).value([[1.0]]) == -np.inf


@pytest.mark.parametrize("k", range(6))
def test_dense_tensors(k):
    terms = random_terms(random.Random(0), 3, 4, 60)
    tensor, point = dense_tensor(terms, 3, k), np.array([0.5, -1.25, 2.0])
    assert tensor.shape == (3,) * k
    for axis in range(1, k):
        assert (tensor == np.swapaxes(tensor, 0, axis)).all()
    for _ in range(k):
        tensor = tensor @ point
    assert tensor == pytest.approx(exact({m: c for m, c in terms.items() if len(m) == k}, point))
