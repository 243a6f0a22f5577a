"""Theorems 4, 5 and 11 and Algorithms 3 to 5, on the paper's problems and on its errata."""

import pickle
from itertools import pairwise

import pytest
import sympy as sp

from symopt import examples
from symopt.errors import InputError
from symopt.quartic import descend, global_descent_direction

pytestmark = pytest.mark.filterwarnings("error")

x, y, z = sp.symbols("x y z")
TWO_WELLS = 3 * x**4 - 16 * x**3 + 18 * x**2  # a local minimum of 0 at 0, and -27 at 3
CURVED_SADDLE = 2 * x**4 + y**4 - 3 * x**2 * y + y**2  # a minimum on each line, near 0
HIDDEN_CUBIC = x**4 + y**4 + z**4 + x * y * z  # the cubic vanishes on each coordinate plane


@pytest.mark.parametrize(
    ("f", "rule"),
    [
        (x**4 + y**4 + y, "gradient"),
        (x**4 + y**4 + x * y, "Theorem 4"),
        (x**4 + y**4 + z**4 + (x + y) ** 2 + y * z, "Theorem 4"),
        (HIDDEN_CUBIC, "Theorem 5"),
        (x**4 + y**4 + (x - y) ** 2 + x**3, "Theorem 5"),
        (TWO_WELLS, "Theorem 11"),
        (TWO_WELLS.subs(x, y) + x**4 + 1000 * x**2, "Theorem 11"),
        (CURVED_SADDLE, "Theorem 11"),
        (x**2 * (x - 1) ** 2 - x**3 / 10**30 + y**4 + y**2, "Theorem 11"),
        (TWO_WELLS + y**4 + y**2 + z**4 + z**2, "Algorithm 4"),
    ],
)
def test_directions_at_the_origin_lead_lower(f, rule):
    found = global_descent_direction(f, dict.fromkeys(f.free_symbols, 0))
    assert (found.is_global, found.rule) == (False, rule)
    step = found.polynomial.step.n(60)
    assert f.subs({v: step * entry for v, entry in found.direction.items()}) < 0


@pytest.mark.parametrize(
    ("f", "point", "expected"),
    [
        (x**2 * (x - 1) ** 2, [0], True),
        ((x**2 + y - 11) ** 2 + (x + y**2 - 7) ** 2, [3, 2], True),
        ((x**2 + y**2 - 25) ** 2, [3, 4], True),
        (x**4 + y**4 + z**4, [0, 0, 0], True),
        (sum((v**2 - 1) ** 2 for v in (x, y, z)), [1, 1, 1], None),
    ],
)
def test_global_minimizers_have_no_direction(f, point, expected):
    found = global_descent_direction(f, point, restarts=4)
    assert (found.is_global, found.direction) == (expected, None)


@pytest.mark.parametrize(
    "name", [n for n in examples.names("quartics") if len(examples.get(n).variables) == 2]
)
def test_algorithm_3_solves_the_planar_problems(name):
    example = examples.get(name)
    run = descend(example.expression)
    assert run.value == pytest.approx(float(example.optimum), rel=1e-12)
    assert all(after.value <= before.value for before, after in pairwise(run.trace))


@pytest.mark.parametrize("name", ["Q35", "Q38", "Q61", "Q63"])
def test_restarts_go_below_the_printed_minima(name):
    example = examples.get(name)
    stalled = descend(example.expression, restarts=0)
    assert descend(example.expression).value == pytest.approx(float(example.optimum), rel=1e-12)
    assert stalled.value > example.optimum + 0.1


@pytest.mark.parametrize("name", ["Q34", "Q36", "Q310", "Q41", "Q44"])
def test_iteration_counts_are_the_printed_ones(name):
    printed = {"Q34": 21, "Q36": 12, "Q310": 10, "Q41": 17, "Q44": 16}
    assert descend(examples.get(name).expression, restarts=0).iterations == printed[name]


def test_algorithm_4_as_printed_cannot_move():
    f = TWO_WELLS + y**4 + y**2 + z**4 + z**2
    assert descend(f, restarts=0).iterations == 0
    assert descend(f).value == pytest.approx(-27)


def test_zero_tolerance_still_reaches_step_4():
    example = examples.get("Q21")
    run = descend(example.expression, [-1, 0], tolerance=0)
    assert run.value == pytest.approx(float(example.optimum), rel=1e-14)


@pytest.mark.parametrize(
    ("f", "rule", "value"),
    [
        (x**4 + y**4 - 4 * x * y, "Theorem 4", -2),
        (HIDDEN_CUBIC, "Theorem 5", -1 / 256),
        (CURVED_SADDLE, "Theorem 11", -1 / 256),
        (TWO_WELLS, "Theorem 11", -27),
        (x**4 - 4 * x, "gradient", -3),
        (x**4 + x**2 - 6 * x, "Newton", -4),
    ],
)
def test_the_trace_names_the_rule(f, rule, value):
    run = descend(f)
    assert (run.trace[1].rule, run.value) == (rule, pytest.approx(value))
    assert run.path.shape == (run.iterations + 1, len(run.x))
    assert pickle.loads(pickle.dumps(run)) == run


@pytest.mark.parametrize("factor", [sp.Rational(1, 10**12), 10**12])
def test_scaled_and_shifted(factor):
    example = examples.get("Q21")
    f = factor * example.expression.xreplace({v: v - 1000 for v in example.variables})
    assert descend(f).value == pytest.approx(float(factor * example.optimum), rel=1e-12, abs=0)


def test_zero_tolerance_ends_at_a_flat_minimizer():
    assert "Theorem 11" in descend(x**4 + y**4, [1, 2], tolerance=0).stop


def test_reasons_to_stop():
    assert "Proposition 13" in descend("x^4 + y^4 + z^4 + 9x^2 + 9y^2 + 9z^2 + x").stop
    assert descend(CURVED_SADDLE, max_steps=1).stop == "step limit"
    assert descend(CURVED_SADDLE, time_limit=1e-9).stop == "time limit"


@pytest.mark.parametrize(
    ("f", "options", "message"),
    [
        ("x^4 - y^4", {}, "not normal"),
        ("x^4 + y^4 + z^2", {}, "not normal"),
        ("x^2", {}, "degree 4"),
        ("x^4", {"tolerance": -1}, "tolerance"),
        ("x^4", {"epsilon": float("nan")}, "epsilon"),
        ("x^4", {"restarts": 1.5}, "restarts"),
        ("x^4", {"start": [1e200]}, "too large"),
        ("x^4 + 1e-400y^4 + y^3", {}, "too large"),
        ("x^4", {"start": [sp.sqrt(2)]}, "rational point"),
    ],
)
def test_refusals(f, options, message):
    with pytest.raises(InputError, match=message):
        descend(f, **options)
