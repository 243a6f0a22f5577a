"""What the plots draw, against values worked out by hand."""

import sys

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

import symopt as so
from symopt import plots

pytest.importorskip("matplotlib").use("Agg")
pyplot = pytest.importorskip("matplotlib.pyplot")

WELLS = "3x^4 - 16x^3 + 18x^2"


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def drawn(ax, label):
    (line,) = [line for line in ax.lines if line.get_label().startswith(label)]
    return line.get_xydata()


def test_result_shows_optimizers_and_the_whole_feasible_set():
    ax = pyplot.subplots()[1]
    assert plots.result(so.minimize("x + y", "x^2 + y^2 = 2"), ax) is ax
    assert_allclose(drawn(ax, "optimizer"), [[-1, -1]])
    circle = ax.collections[-1].get_paths()[0].vertices
    assert_allclose(np.hypot(*circle.T), 2**0.5, atol=1e-3)
    assert ax.get_xlim()[1] > 2**0.5


def test_result_in_one_and_three_variables():
    ax = plots.result(so.minimize(WELLS))
    x, y = ax.lines[0].get_data()
    assert_allclose(y, 3 * x**4 - 16 * x**3 + 18 * x**2, atol=1e-10)
    assert_allclose(drawn(ax, "optimizer"), [[3, -27]])
    ax = plots.result(so.minimize("x^2 + y^2 + z^2 + 5"))
    assert_allclose(drawn(ax, "proved lower")[:, 1], 5)


def test_contours_and_convergence_of_a_descent():
    f = WELLS + " + y^4 + y^2"
    run = so.quartic.descend(f, [0, 0])
    ax = plots.contours(f, path=run)
    assert_allclose(drawn(ax, "path")[[0, -1]], [[0, 0], [3, 0]], atol=1e-8)
    assert_allclose(drawn(ax, "saddle"), [[1, 0]])
    assert_allclose(sorted(drawn(ax, "local minimum")[:, 0]), [0, 3])
    assert_allclose(drawn(plots.convergence(run), "recorded")[[0, -1], 1], [0, -27])
    assert drawn(plots.convergence(run, target=-27), "recorded")[0, 1] == 27


def test_witness_curves_rise_and_fall():
    ax = plots.saddle(so.classify("2x^4 + y^4 - 3x^2*y + y^2", (0, 0)))
    for label, sign in (("rising", 1), ("falling", -1)):
        x, y = drawn(ax, label)[1:].T
        assert (sign * (2 * x**4 + y**4 - 3 * x**2 * y + y**2) > 0).all()
        assert np.hypot(x, y).max() > 0.1


def test_fundamental_polynomial_and_discriminant():
    ax = plots.fundamental(so.quartic.fundamental_polynomial(WELLS, [0], [1]))
    assert_allclose(drawn(ax, "t*"), [[3, -27]])
    degrees, delta = plots.discriminant("x^4 + y^4 - 4x*y", [0, 0]).lines[0].get_data()
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    assert_allclose(delta, 16 * c * s * (c**4 + s**4), atol=1e-12)


def test_secular_function():
    ax = plots.secular([[-2, 0], [0, 1]], [1, 0], 2)
    mu, phi = drawn(ax, "φ")[np.isfinite(drawn(ax, "φ")[:, 1])].T
    assert_allclose(phi, (mu - 2) ** -2.0)
    assert_allclose(drawn(ax, "pole")[:, 0], 2)
    assert_allclose(drawn(ax, "global"), [[2.5, 4]])
    assert_allclose(drawn(ax, "local minimum"), [[1.5, 4]])


def test_merit_function_has_the_minimum_of_the_ball():
    x, values = drawn(plots.merit([[-2]], [1], 1), "P").T
    assert_allclose([x[values.argmin()], values.min()], [-1, -2], atol=5e-3)
    assert_allclose(drawn(plots.merit([[-2, 0], [0, 1]], [1, 0], 1), "global"), [[-1, 0]])


@pytest.mark.parametrize("degree", [7, 8])
def test_lukacs_terms_fill_the_space_under_the_interpolant(degree):
    ax = plots.interpolant("sin(x)", (0, 6), degree=degree)
    x, y = drawn(ax, "f").T
    assert_allclose(y, np.sin(x))
    fit = np.polynomial.Chebyshev.interpolate(np.sin, degree, (0, 6))
    outline = ax.collections[1].get_paths()[0].vertices
    assert_allclose([outline[outline[:, 0] == at, 1].max() for at in x], fit(x), atol=1e-9)


def test_peaks_on_the_sphere():
    ax = plots.sphere("2x^4 + 3y^4 - z^4")
    places = sorted(drawn(ax, "peak").round(4).tolist())
    assert places == [[-90, 0], [0, 0], [90, 0], [180, 0]]


def test_names_stay_text():
    x, y = sympy.Symbol(r"$\nothing{$"), sympy.Symbol("y")
    ax = plots.contours(x**2 + y**2, points=(), variables=[x, y])
    ax.figure.canvas.draw()
    assert ax.get_xlabel() == x.name


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plots.result("x^2"), "minimize or maximize"),
        (lambda: plots.contours("x*y*z"), "1 or 2 variables"),
        (lambda: plots.contours("x*y", points=(), limits=(1, 0)), "low < high"),
        (lambda: plots.contours("x*y", points=(), path=[[1, 2, 3]]), "2 coordinate"),
        (lambda: plots.contours("x*y", points=(), ax=3), "Matplotlib Axes"),
        (lambda: plots.saddle(so.classify("x^2 + y^2", (0, 0))), "pass a saddle"),
        (lambda: plots.discriminant("x^4", [0]), "2 variables"),
        (lambda: plots.fundamental(so.quartic.fundamental_polynomial("x^4", [0], ["s"])), "subs"),
        (lambda: plots.merit(np.eye(3), np.ones(3), 1), "1 or 2 variables"),
        (lambda: plots.interpolant("sin(x)", (0, 1), degree=50), "terms=False"),
        (lambda: plots.sphere("x^4 + y^4 + z"), "no form"),
        (lambda: plots.convergence(so.Trace()), "no values"),
    ],
)
def test_unsuitable_input(call, message):
    with pytest.raises(so.InputError, match=message):
        call()


def test_missing_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(so.SymoptError, match=r'pip install "symopt-toolkit\[plot\]"'):
        plots.contours("x*y", points=())
