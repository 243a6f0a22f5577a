"""The batched search, against the reference minimizers and planted wells."""

from itertools import product

import numpy as np
import pytest

from symopt import examples
from symopt.budget import Budget, OutOfTime
from symopt.compiler import compile
from symopt.quartic.multistart import global_descent

pytestmark = pytest.mark.filterwarnings("error")


def search(f, variables=None, time_limit=None):
    p = compile(f, variables)
    rng = np.random.default_rng(0)
    return global_descent(p.exact_terms, len(p.variables), rng, Budget.start(time_limit))


@pytest.mark.parametrize("name", examples.names("quartics"))
def test_reference_minimizers_come_first(name):
    example = examples.get(name)
    found = search(example.expression, example.variables)[: len(example.optimizers)]
    for optimizer in example.optimizers:
        point = np.array(optimizer, dtype=float)
        assert np.abs(found - point).max(axis=1).min() < 1e-11 * (1 + np.abs(point).max())


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_all_tied_wells(count):
    found = search(" + ".join(f"(x{i}^2 - 1)^2" for i in range(count)))
    assert sorted(map(tuple, found.round(13))) == list(product([-1, 1], repeat=count))


def test_a_flat_well_is_listed_once():
    assert search("(x + y - 1)^4 + (x - y)^4") == pytest.approx(np.full((1, 2), 0.5), abs=1e-4)


def test_a_circle_of_minimizers():
    radii = np.hypot(*search("(x^2 + y^2 - 1)^2").T)
    assert len(radii) > 4
    assert radii == pytest.approx(1)


def test_a_semidefinite_leading_form():
    assert search("(1 - x)^2 + 100(y - x^2)^2") == pytest.approx(np.ones((1, 2)))


@pytest.mark.parametrize(
    "f", ["x^4 - y^4", "x^4 + y^3", "-x^4 - y^4 - z^4 - w^4", "x^2 + (x*y - 1)^2"]
)
def test_escaping_starts_are_dropped(f):
    assert len(search(f)) == 0


def test_the_budget_is_checked():
    with pytest.raises(OutOfTime):
        search("x^4 + x", time_limit=0)
