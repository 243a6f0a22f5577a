import pickle
import random

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import fmpq

import symopt as so
from symopt import examples
from symopt.local import polish
from symopt.methods.candidates import Candidates
from symopt.sos import one_minimizer

x, y, z = sp.symbols("x y z")
QUARTICS = [examples.get(name) for name in examples.names("quartics")]
each_quartic = pytest.mark.parametrize("e", QUARTICS, ids=lambda e: e.name)


@each_quartic
def test_the_papers_problems(e, solved, squares_expand):
    result = so.minimize(e.expression, variables=e.variables)
    solved(result, e.optimum, e.optimizers)
    assert result.complete and result.attained
    squares_expand(result.certificate, e.expression - result.lower)


@each_quartic
def test_fifty_digits(e, solved):
    result = so.minimize(e.expression, variables=e.variables, digits=50)
    solved(result, e.optimum, e.optimizers, digits=50, tolerance=1e-25)


@each_quartic
@pytest.mark.parametrize("power", [-12, 12])
def test_scaled_copies(e, power, solved):
    factor = sp.Integer(10) ** power
    solved(
        so.minimize(factor * e.expression, variables=e.variables), factor * e.optimum, e.optimizers
    )
    stretched = e.expression.xreplace({v: v / factor for v in e.variables})
    points = [[factor * c for c in point] for point in e.optimizers]
    solved(
        so.minimize(stretched, variables=e.variables), e.optimum, points, tolerance=factor / 10**9
    )


@each_quartic
def test_shifted_copies(e, solved):
    shifted = e.expression.xreplace({v: v - 1000 for v in e.variables})
    points = [[c + 1000 for c in point] for point in e.optimizers]
    solved(so.minimize(shifted + 1000, variables=e.variables), e.optimum + 1000, points)


@pytest.mark.parametrize("digits", [8, 50])
@pytest.mark.parametrize("tilt", [1, -1])
@pytest.mark.parametrize("rest", [0, 7, y**4 + y**2, (y - x) ** 2 + (y - x) ** 4 + 1])
def test_wells_that_differ_by_1e_minus_12(rest, tilt, digits, solved):
    f = (x**2 - 1) ** 2 + tilt * x / (2 * 10**12)
    at = sp.nsolve(f.diff(x), -tilt, prec=80)
    rest = sp.sympify(rest)
    height = rest.subs(y, x if rest.has(x) else 0)
    result = so.minimize(sp.expand(f + rest), digits=digits)
    point = [at, at if rest.has(x) else 0] if rest.has(y) else [at]
    solved(result, sp.Rational(f.subs(x, at)) + height, [point], digits=digits)
    assert result.complete


@pytest.mark.parametrize("seed", range(12))
def test_planted_minimizers(seed, solved, squares_expand):
    rng = random.Random(seed)
    v = sp.symbols(f"x0:{rng.randint(1, 4)}")
    point = [sp.Rational(rng.randint(-30, 30), rng.randint(1, 7)) for _ in v]
    u = [a - b for a, b in zip(v, point)]
    quadrics = [sum(rng.randint(-3, 3) * a * b for a in u for b in [*u, 1]) for _ in v]
    f = sp.expand(sum(q**2 for q in quadrics) + sum(a**4 + a**2 / 10 for a in u) - seed)
    result = so.minimize(f)
    solved(result, -seed, [point])
    assert result.lower == result.upper == result.value == -seed
    squares_expand(result.certificate, f + seed)


@pytest.mark.parametrize(
    ("f", "value", "count"),
    [
        (x**4 + y**4, 0, 1),
        ((x - 1) ** 4 + y**4 + 2 * y, -3 * 2 ** sp.Rational(-4, 3), 1),
        ((x + y - 1) ** 4 + (x - y) ** 4 + 2 * (x - y), -3 * 2 ** sp.Rational(-4, 3), 1),
        ((x**2 - 2) ** 2 + (y**2 - 3) ** 2 + z**4 + 2 * z, -3 * 2 ** sp.Rational(-4, 3), 4),
        ((x**2 + y**2 - 3) ** 2 + 1, 1, None),
        ((x**2 + y**2 - 1) ** 2 + z**4 + 2 * z, -3 * 2 ** sp.Rational(-4, 3), None),
    ],
)
@pytest.mark.parametrize("digits", [8, 50])
def test_flat_and_tied_minimizers(f, value, count, digits, solved):
    result = so.minimize(sp.expand(f), digits=digits)
    solved(result, sp.Rational(sp.N(value, 40)), digits=digits)
    assert len(result.points) == count if count else not result.complete
    assert all(abs(f.subs(point) - value) < 1e-12 for point in result.points)


@pytest.mark.parametrize("solver", [None, "clarabel"])
def test_the_relaxation_corrects_a_search_that_is_misled(solver, monkeypatch, solved):
    e = examples.get("Q38")

    def misled(self, *, first=False, descent=None):
        if first:
            start = self.scaled.scaling.inward(
                [fmpq(7528, 10**4), fmpq(2874, 10**4), fmpq(-8229, 10**4)]
            )
            self._keep([polish(self.refiner(), start)])
            assert round(float(self.best.value), 2) == -102.24
        return first

    monkeypatch.setattr(Candidates, "search", misled)
    result = so.minimize(e.expression, variables=e.variables, solver=solver)
    solved(result, e.optimum, e.optimizers)
    assert any(
        step.rule == "relax" and (solver or "scs").upper() in step.detail for step in result.trace
    )


def test_maximum(squares_expand):
    f = 3 + x * y - x**4 - y**4 + x
    result = so.maximize(f)
    assert (
        result.status == "optimal" and result.lower <= f.subs(result.point) + 1e-30 <= result.upper
    )
    squares_expand(result.certificate, result.upper - f)
    identity = result.certificate.identity()
    assert isinstance(identity, sp.Eq) and sp.expand(identity.lhs - identity.rhs) == 0


def test_without_a_proof_nothing_is_claimed():
    result = so.minimize(x**4 - 4 * x, certify=False)
    assert (result.status, result.lower, result.upper) == ("numerical", -sp.oo, sp.oo)
    assert result.value == -3 and result.certificate is None and not result.attained


def test_a_proof_that_the_checker_refuses_gives_no_status(monkeypatch):
    monkeypatch.setattr(one_minimizer, "decimal_below", lambda value, gap: value + gap / 10**6)
    result = so.minimize(x**4 + y**4 - 4 * x * y + x)
    assert result.status == "undecided" and result.lower == -sp.oo and "refused" in result.message


def test_results_are_repeatable_frozen_and_picklable(tmp_path):
    state, precision = np.random.get_state()[1].copy(), mpmath.mp.prec
    first, second = (so.minimize("x^4 + y^4 - 4xy + x") for _ in range(2))
    assert first == second == pickle.loads(pickle.dumps(first))
    assert (np.random.get_state()[1] == state).all() and mpmath.mp.prec == precision
    with pytest.raises(AttributeError):
        first.status = "unbounded"
    first.certificate.save(tmp_path / "proof.json")
    assert so.Certificate.load(tmp_path / "proof.json").squares() == first.certificate.squares()
    assert not so.verify(tmp_path / "proof.json", "x^4 + y^4 - 4xy")


@pytest.mark.parametrize(
    ("f", "options", "cause"),
    [
        (x**4 + sp.nan, {}, "(?i)nan"),
        (x**4 + sp.oo * x, {}, "(?i)infinit"),
        (x**4 + sp.I * x, {}, "(?i)complex|imaginary"),
        (x**4 + y * x, {"variables": [x]}, "parameter"),
        (x**4, {"digits": 0}, "digits"),
        (x**4, {"solver": "guess"}, "solver"),
        (x**4, {"method": "guess"}, "method"),
        (x**4, {"time_limit": -1}, "time_limit"),
        (x**4, {"seed": 0.5}, "seed"),
    ],
)
def test_bad_input_is_refused_by_name(f, options, cause):
    with pytest.raises(so.SymoptError, match=cause):
        so.minimize(f, **options)
