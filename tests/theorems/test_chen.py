"""The entries for maximum block improvement."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

import symopt as so
from symopt.theorems import chen
from symopt.theorems.chen import ascent, averaging, forms, images

x, y, s, t = sp.symbols("x y s t")
IDENTITY = [(1, 0), (0, 1)]
STUCK = [sp.Rational(k, 20) for k in (-6, -4, -4, 7, 7)]
EXAMPLES = {
    "theorem_3_1": (x * y + x, {x: [-1, 0, 1], y: [0, 2]}, (0, 0)),
    "corollary_3_2": (x * y + x, {x: (-1, 1), y: (0, 2)}, (0, 0)),
    "theorem_4_1": (x * y, (x, y), (s**3, t**3), (s, t), IDENTITY),
    "corollary_4_2": (x * y, (x, y), IDENTITY, IDENTITY),
    "corollary_4_2_corrected": (x * y, (x, y), IDENTITY, IDENTITY),
    "proposition_4_4": ([-0.2, 0.1, 0.1],),
    "proposition_4_4_corrected": (STUCK,),
}
CIRCLES = {"a b": "sphere", "c d": "sphere"}
# Re ((3 - i)(x + iy)^4) + z^4, and a global maximum of its multilinear form.
QUARTIC = "3(x^4 - 6x^2 y^2 + y^4) + 4x^3 y - 4x y^3 + z^4"
PEAK = [(1, 0, 0), (1, 0, 0), (1, 0, 0), (3, 1, 0)]
REFUTED = {"corollary_4_2", "proposition_4_4"}


@pytest.mark.parametrize("entry", chen.ENTRIES, ids=lambda entry: entry.name)
def test_example_and_search(entry, searched):
    name = entry.name.split(".")[1]
    assert entry.check(*EXAMPLES[name]).holds is True
    searched(entry, name in REFUTED)


@pytest.mark.parametrize("entry", [chen.theorem_3_1, chen.corollary_3_2], ids=["best", "kkt"])
class TestRuns:
    @pytest.mark.parametrize(
        ("f", "sets", "start", "value"),
        [
            ("(a + b)(c + 2d)", CIRCLES, [(1, 0), (1, 0)], sp.sqrt(10)),
            ("a c + 2a d + 3b c + 4b d", CIRCLES, [1, 0, 1, 0], sp.sqrt(15 + sp.sqrt(221))),
            ("a^2 c^2 + 3b^2 d^2", CIRCLES, [1, 1, 1, 1], 3),
            ("a c e + 2b d f", CIRCLES | {"e f": "sphere"}, [1, 1, 1, 1, 0, 1], 2),
            ("x y - x^2", {"x": sp.Interval(-1, 1), "y": sp.Interval(0, 2)}, [0, 1], 1),
        ],
    )
    def test_the_limit(self, entry, f, sets, start, value):
        report = entry.check(f, sets, start)
        assert report.holds is True
        assert report.conclusion.quantities["value"] == value

    def test_the_power_method_stays_out_of_an_eigenspace_that_it_misses(self, entry):
        spheres = {"a b c": "sphere", "u v w": "sphere"}
        report = entry.check("3a u + 2b v + c w", spheres, [(0, 1, 1), (0, 1, 1)])
        assert (report.holds, report.conclusion.quantities["value"]) == (True, 2)

    def test_an_endless_run_is_undecided(self, entry):
        report = entry.check("a c e + 2b d f + a d f", CIRCLES | {"e f": "sphere"}, [1] * 6)
        assert (report.applicable, report.holds) == (True, None)

    def test_stopping_at_the_start_is_caught(self, entry, monkeypatch):
        monkeypatch.setattr(ascent, "_limit", lambda p, blocks, point: (point, None))
        assert entry.check(*EXAMPLES[entry.name.split(".")[1]]).holds is False
        assert entry.check("(a + b)(c + 2d)", CIRCLES, [1, 0, 1, 0]).holds is False


@pytest.mark.parametrize("f", ["x y", "x y z", [[1, 2], [2, -3]]])
def test_both_maxima_are_computed(f):
    assert chen.corollary_4_2_corrected.check(f).holds is True


def test_numpy_arguments():
    report = chen.corollary_4_2.check(np.eye(2), np.array([x, y]), np.tri(2), np.eye(2))
    assert report.holds is True


def test_a_vector_outside_the_planes_of_the_given_ones():
    assert chen.corollary_4_2.check("x y z", vectors=sp.eye(3)).holds is True


@pytest.mark.parametrize("name", ["theorem_4_1", "corollary_4_2_corrected"])
def test_a_larger_multilinear_form_is_caught(name, monkeypatch):
    multilinear = forms.multilinear
    monkeypatch.setattr(forms, "multilinear", lambda *a: multilinear(*a) * sp.Rational(101, 100))
    assert getattr(chen, name).check(*EXAMPLES[name]).holds is False
    assert getattr(chen, name).check(*EXAMPLES[name][:-1]).holds is False


def test_a_rank_deficient_matrix_is_caught():
    example = "y", "x y", [(1, 0), (1, 0)]
    careless = replace(chen.corollary_4_2_corrected, hypotheses=chen.corollary_4_2.hypotheses)
    assert careless.check(*example).holds is False
    assert chen.corollary_4_2_corrected.check(*example).applicable is False


@pytest.mark.parametrize(
    ("g", "expected"),
    [
        (["s^3", "s^3 + t^3"], True),
        (["s^2 - t^2", "2s t"], True),
        (["s u", "t u"], True),
        (["s^2 - t^2", "2s^2 - 2t^2"], True),
        (["s^2", "t^2"], False),
        (["s^2 + 3s t + t^2", "s^2 - 3s t + t^2"], None),
    ],
)
def test_the_image_of_g(g, expected):
    assert images.is_subspace([forms.read_polynomial(q, "s t u") for q in g]).holds is expected


def test_example_4_3():
    box = [side for v in (x, y, s, t) for side in (v >= -1, v <= 1)]
    assert so.maximize(y * t - x * s, box).value == 2
    assert so.maximize(y**2 - x**2, box[:4]).value == 1


@pytest.mark.parametrize(
    ("start", "f", "printed", "corrected"),
    [
        (IDENTITY, "x y", True, True),
        ([(1, 0), (1, 1), (1, -1)], "x^3 - 3x y^2", True, True),
        (PEAK, QUARTIC, False, True),
        (sp.eye(3), "x y z", None, None),
    ],
)
def test_averaging_on_a_tensor(start, f, printed, corrected):
    reports = [e.check(start, f) for e in (chen.proposition_4_4, chen.proposition_4_4_corrected)]
    assert [(r.applicable, r.holds) for r in reports] == [(True, printed), (True, corrected)]


def test_averaging_needs_a_kkt_point():
    assert chen.proposition_4_4.check(IDENTITY, "4x y - x^2").applicable is False
    careless = replace(chen.proposition_4_4, hypotheses=lambda start, f: [])
    assert careless.check(IDENTITY, "4x y - x^2").holds is False


@pytest.mark.parametrize(
    ("name", "arguments", "remedy"),
    [
        ("theorem_3_1", ("x y", [0, 1], [0, 0]), "as a dict"),
        ("theorem_3_1", ("x y", {"x": [0]}, [0]), "parameter y"),
        ("theorem_3_1", ("x y", {"x y": "cube"}, [0, 0]), '"sphere"'),
        ("theorem_3_1", ("x y", {"x y": "sphere"}, [1]), "one for each"),
        ("corollary_3_2", ("x", {"x": (1, 0)}, [0]), "a < b"),
        ("corollary_4_2", ([[0, 1], [0, 0]],), "not symmetric"),
        ("corollary_4_2", ("x y", None, [[1, 0, 0]]), "2 numbers"),
        ("theorem_4_1", ("x y", None, ["s"], "s"), "2 forms"),
        ("proposition_4_4", (3,), "list of numbers"),
    ],
)
def test_bad_input(name, arguments, remedy):
    with pytest.raises(so.InputError, match=remedy):
        getattr(chen, name).check(*arguments)


def test_the_closest_pair_gets_stuck():
    assert chen.proposition_4_4.check(STUCK).holds is False


def test_another_pair_than_the_farthest_is_caught(monkeypatch):
    averaged = averaging._averaged
    monkeypatch.setattr(averaging, "_averaged", lambda angles, i, j: averaged(angles, 0, 1))
    assert chen.proposition_4_4_corrected.check(STUCK).holds is False


def test_a_pair_is_an_interval_and_a_list_is_finite():
    for entry in (chen.theorem_3_1, chen.corollary_3_2):
        report = entry.check("x - x^2", {"x": (0, 1)}, {"x": 0})
        assert report.conclusion.quantities["limit"] == (sp.Rational(1, 2),)
    for finite in ([0, 1], {0, 1}):
        example = "x - x^2", {"x": finite}, [0]
        assert chen.theorem_3_1.check(*example).conclusion.quantities["limit"] == (0,)
        assert chen.corollary_3_2.check(*example).applicable is False
