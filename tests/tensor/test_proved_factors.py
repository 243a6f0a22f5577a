"""Under certify=True the factors are the proof's: diagonal tensors, whose best term is plain."""

import numpy as np
import pytest

from symopt.tensor import rank_one


def diagonal(entries, order):
    tensor = np.zeros((len(entries),) * order)
    tensor[(np.arange(len(entries)),) * order] = entries
    return tensor


@pytest.mark.parametrize(
    ("order", "symmetric"), [(2, True), (3, True), (4, True), (2, False), (3, False)]
)
@pytest.mark.parametrize(
    "entries", [[1, -1.0000000000001], [1.000000000000001, 1], [-1, 1 - 1e-11]]
)
def test_the_larger_of_two_near_ties_wins(entries, order, symmetric):
    found = rank_one(diagonal(entries, order), symmetric=symmetric, certify=True)
    best = np.where(np.abs(entries) == np.abs(entries).max(), entries, 0)
    assert found.status == "optimal" and len(found.points) == 1
    assert float(found.lower) <= abs(found.weight) <= float(found.upper)
    assert found.to_array() == pytest.approx(diagonal(best, order), abs=1e-15)


@pytest.mark.parametrize("order", [3, 4])
def test_true_ties_are_each_listed_once(order):
    found = rank_one(diagonal([2, 2, 1], order), certify=True)
    assert sorted(found.points.round(12).tolist()) == [[0, 1, 0], [1, 0, 0]]
    assert [o.weight for o in found.local_optima[:3]] == pytest.approx([2, 2, 1])


@pytest.mark.parametrize("shape", [(3,), (1, 1), (3, 2), (2, 3), (2, 3, 2), (1, 2, 2)])
def test_a_proof_keeps_the_signs_and_order_of_the_factors(shape):
    tensor = np.random.default_rng(1).integers(-9, 10, shape)
    plain, proved = (rank_one(tensor, symmetric=False, certify=c) for c in (False, True))
    assert proved.status == "optimal" and proved.weight == pytest.approx(plain.weight)
    assert np.concatenate(proved.factors) == pytest.approx(np.concatenate(plain.factors))
