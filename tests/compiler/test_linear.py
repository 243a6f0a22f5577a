"""Constraints and bounds from arrays."""

import numpy as np
import pytest
import sympy as sp
from scipy import optimize, sparse

import symopt as so
from symopt.compiler import build_problem

x, y = sp.symbols("x y")
A = [[1, 0.1], [0, -2]]


@pytest.mark.parametrize(
    "matrix",
    [
        A,
        np.array(A),
        np.array(A, dtype=np.float32),
        list(np.array(A, dtype=np.float32)),
        sp.Matrix(A),
        sp.SparseMatrix(A),
        sparse.csr_matrix(A),
        sparse.coo_array(np.array(A, dtype=np.float32)),
    ],
)
@pytest.mark.parametrize("b", [[0.3, 4], np.array([[0.3], [4]]), sp.Matrix([0.3, 4])])
def test_every_kind_of_matrix_gives_the_shortest_decimals(matrix, b):
    expected = [x + y / 10 <= sp.Rational(3, 10), -2 * y <= 4]
    assert so.linear_constraints(matrix, b, [x, y]) == expected


def test_one_row_one_number_and_no_rows():
    assert so.linear_constraints([1, 1], 1, "x y", "=") == [sp.Eq(x + y, 1)]
    assert so.linear_constraints(np.eye(2, dtype=bool), 0, [x, y], ">") == [x > 0, y > 0]
    assert so.linear_constraints([], [], [x, y]) == []
    assert so.linear_constraints(np.zeros((0, 2)), np.zeros(0), [x, y]) == []


def test_exact_entries_stay_exact():
    (row,) = so.linear_constraints([[10**20 + 1, 0.5]], [sp.sqrt(2)], [x, y])
    assert row == ((10**20 + 1) * x + y / 2 <= sp.sqrt(2))


def test_a_zero_row_stays_a_relation():
    rows = so.linear_constraints(np.zeros((2, 2)), [1, -1], [x, y])
    assert [(type(row), *row.args) for row in rows] == [(sp.Le, 0, 1), (sp.Le, 0, -1)]
    assert build_problem(x + y, rows).inequalities == (1, -1)


def test_an_infinite_side_is_no_bound():
    rows = so.linear_constraints(np.eye(2), [np.inf, 1], [x, y])
    assert build_problem(x + y, rows).inequalities == (1 - y,)


@pytest.mark.parametrize(
    ("matrix", "b", "cause"),
    [
        (np.ones((2, 3)), [1, 1], r"A has shape \(2, 3\)"),
        (np.ones((2, 2, 2)), [1, 1], "A has shape"),
        (sparse.eye(3), [1, 1, 1], "A has shape"),
        (3, [1], "A has shape"),
        ([[1, 2], [3]], [1, 1], "rows differ"),
        (A, [1, 2, 3], r"b has shape \(3,\)"),
        (np.array([[1, np.nan]]), [1], r"A\[0, 1\].*NaN"),
        ([[np.inf, 1]], [1], r"A\[0, 0\].*infinity"),
        (A, [1, np.nan], r"b\[1\].*NaN"),
        (np.array([[1j, 1]]), [1], "complex"),
        (sp.Matrix([[sp.I, 1]]), [1], "complex"),
        ([[x, 1]], [1], "not a number"),
        ([[None, 1]], [1], r"A\[0, 0\]"),
    ],
)
def test_bad_data_is_named(matrix, b, cause):
    with pytest.raises(so.InputError, match=cause):
        so.linear_constraints(matrix, b, [x, y])


def test_bad_options_are_named():
    with pytest.raises(so.InputError, match="=<"):
        so.linear_constraints(A, 0, [x, y], "=<")
    with pytest.raises(so.InputError, match="in order"):
        so.linear_constraints(A, 0, {x, y})


@pytest.mark.parametrize(
    "bounds",
    [
        np.array([[0.1, np.inf], [-np.inf, 2]]),
        np.array([[0.1, np.inf], [-np.inf, 2]], dtype=np.float32),
        np.array([[0.1, None], [None, 2]]),
        zip([0.1, None], [None, 2]),
        optimize.Bounds([0.1, -np.inf], [np.inf, 2]),
    ],
)
def test_bounds_from_arrays(bounds):
    assert build_problem(x + y, bounds=bounds).constraints == (x >= sp.Rational(1, 10), y <= 2)


def test_one_pair_of_scipy_bounds_holds_for_all():
    assert build_problem(x + y, bounds=optimize.Bounds(0)).constraints == (x >= 0, y >= 0)


@pytest.mark.parametrize(
    ("bounds", "cause"),
    [
        (np.zeros((2, 3)), "shape"),
        (np.array(1.0), "shape"),
        (optimize.Bounds([0, 0, 0], 1), "shape"),
        (np.array([[0, np.nan], [0, 1]]), "NaN"),
        (optimize.LinearConstraint(A, 0, 1), "bounds must"),
    ],
)
def test_bad_bounds_are_named(bounds, cause):
    with pytest.raises(so.InputError, match=cause):
        build_problem(x + y, bounds=bounds)
