"""The twenty functions of de Klerk, Elabwabi and den Hertog, and their tables."""

import json
import math
from pathlib import Path

import pytest
import sympy

from symopt import examples
from symopt.univariate.interpolation import maximize_interpolant

TABLES = json.loads((Path(__file__).parents[2] / "benchmarks/univariate_tables.json").read_text())
NAMES = examples.names("univariate")


def relative_error(value, reference):
    return abs(value - float(reference)) / (1 + abs(float(reference)))


def three_digits(entry):
    """Half a unit in the third digit, and the rounding noise of the table."""
    return (0.5001 * 10 ** (math.floor(math.log10(entry)) - 2) if entry else 0) + 1e-11


@pytest.mark.parametrize("method", ["roots", "sdp"])
@pytest.mark.parametrize("kind", ["lagrange", "hermite"])
@pytest.mark.parametrize("name", NAMES)
def test_tables_2_and_5(name, kind, method):
    problem, row = examples.get(name), TABLES["problems"][name]
    for degree, printed, true in zip(TABLES["degrees"][kind], row[kind], row[f"true_{kind}"]):
        found = maximize_interpolant(
            problem.expression, problem.interval, degree=degree, kind=kind, method=method
        )
        assert (found.degree, found.converged, found.method) == (degree, True, method)
        for entry, reference in ((printed, problem.printed_optimum), (true, problem.optimum)):
            assert abs(relative_error(found.value, reference) - entry) <= three_digits(entry)
        if method == "sdp":
            assert relative_error(found.level, found.value) < 1e-7


@pytest.mark.parametrize("kind", ["lagrange", "hermite"])
@pytest.mark.parametrize("name", NAMES)
def test_the_adaptive_degree_finds_every_maximizer(name, kind):
    problem = examples.get(name)
    found = maximize_interpolant(problem.expression, problem.interval, kind=kind)
    assert found.converged == (name != "hjl18")  # whose second derivative jumps
    assert relative_error(found.value, problem.optimum) < (1e-12 if found.converged else 1e-10)
    maximizers = [float(x) for (x,) in problem.optimizers]
    assert found.points == pytest.approx(maximizers, abs=1e-9 if found.converged else 1e-6)


@pytest.mark.parametrize("name", ["hjl3", "hjl8", "hjl11", "hjl12", "hjl17"])
def test_extraction_finds_every_maximizer(name):
    problem = examples.get(name)
    found = maximize_interpolant(problem.expression, problem.interval, method="sdp")
    assert found.points == pytest.approx([float(x) for (x,) in problem.optimizers], abs=1e-10)


@pytest.mark.parametrize("method", ["roots", "sdp"])
def test_table_4(method):
    for name in NAMES:
        problem = examples.get(name)
        found = maximize_interpolant(problem.expression, problem.interval, degree=80, method=method)
        pairs = zip(found.points, problem.optimizers, strict=True)
        error = max(relative_error(x, y) for x, (y,) in pairs)
        assert error < 1.5 * TABLES["problems"][name]["printed_maximizer_error"]


def test_function_19_needs_26_nodes_for_eight_digits():
    problem = examples.get("hjl19")
    widths = {}
    for nodes in (25, 26):
        found = maximize_interpolant(problem.expression, problem.interval, degree=nodes - 1)
        low, high = found.enclosure(lambda order: 3**order)
        assert low < problem.optimum < high
        widths[nodes] = (high - low) / 2
        corollary = 2 * (sympy.Rational(13, 2) * 3 / 4) ** nodes / sympy.factorial(nodes)
        assert widths[nodes] == pytest.approx(float(corollary), rel=1e-3)
    assert widths[26] < 1e-8 < widths[25]
