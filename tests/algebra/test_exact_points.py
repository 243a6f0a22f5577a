import random

import pytest
import sympy as sp
from flint import fmpq

from symopt.algebra.effort import Effort
from symopt.algebra.level_sets import feasible_zeros
from symopt.algebra.objectives import Objective
from symopt.algebra.recognition import recognize
from symopt.budget import Budget
from symopt.checker.polynomials import constant
from symopt.checker.refutations import System
from symopt.checker.squares import SumOfSquares
from symopt.checker.witnesses import read_witness
from symopt.local import AffineScaling
from symopt.methods.exact_points import algebraic_point_near, all_minimizers
from symopt.methods.lower_bounds import SosBound
from symopt.proofs import Identity, exact_witness, multiple

x, y, z = VARIABLES = sp.symbols("x y z")
R2, R3 = sp.sqrt(2), sp.sqrt(3)
SIGNS = {"=": (0,), ">=": (0, 1), ">": (1,)}


def terms(p):
    pairs = sp.Poly(p, *VARIABLES).terms()
    return {sum(((i,) * e for i, e in enumerate(m)), ()): fmpq(c.p, c.q) for m, c in pairs if c}


def system_of(count, conditions, integers=()):
    return System(count, tuple((terms(p), relation) for p, relation in conditions), integers)


def rounded(point, bits, seed=0):
    rng = random.Random(seed)
    return [fmpq(int(sp.floor(c * 2**bits)) + rng.choice([-1, 1]), 2**bits) for c in point]


def floor_of_squares(bases, system, scaling=None):
    squares = SumOfSquares.plain([(fmpq(1), terms(base)) for base in bases])
    parts = [((), squares), multiple((len(system.conditions),), fmpq(1))]
    objective = Objective(squares.expand(), constant(1))
    scaling = scaling or AffineScaling.identity(system.count)
    return SosBound(
        fmpq(0),
        Identity(system, parts),
        terms=parts,
        scaling=scaling,
        system=system,
        objective=objective,
    )


@pytest.mark.parametrize(
    ("bases", "conditions", "wanted"),
    [
        ([x**2 - 2, x * y - 2], [], [(-R2, -R2), (R2, R2)]),
        ([x**2 - 1, y**2 - y], [(x, ">="), (y, ">")], [(1, 1)]),
        ([x, x * y - 1], [], []),
        ([x, y], [(x, ">")], []),
        ([x**2 + y**2 - 1], [], None),
        ([x * y], [(x + y - 1, "=")], [(0, 1), (1, 0)]),
        ([x - y], [(y**2 - 2, "="), (y - 1, ">"), (2 - y, ">")], [(R2, R2)]),
    ],
)
def test_all_minimizers_of_visible_squares(bases, conditions, wanted):
    points = all_minimizers(floor_of_squares(bases, system_of(2, conditions)), Budget.start())
    assert (points and [point.as_exprs() for point in points]) == wanted


def test_minimizers_come_in_the_problems_own_variables():
    scaling = AffineScaling.diagonal([fmpq(5), fmpq(1)], [fmpq(2), fmpq(1, 2)])
    points = all_minimizers(floor_of_squares([x**2 - 2, y], System(2), scaling), Budget.start())
    assert [point.as_exprs() for point in points] == [(5 - 2 * R2, 1), (5 + 2 * R2, 1)]


@pytest.mark.parametrize(
    ("count", "excess", "conditions", "wanted"),
    [
        (2, x**4 * y**2 + x**2 * y**4 - 3 * x**2 * y**2 + 1, [(x, ">")], [(1, -1), (1, 1)]),
        (3, x + y + z + 3, [(x**2 + y**2 + z**2 - 3, "=")], [(-1, -1, -1)]),
        (3, x + y + z + 3, [((x**2 + y**2 + z**2 - 3) ** 2, "=")], [(-1, -1, -1)]),
        (3, x + y + z + 3, [(3 - x**2 - y**2 - z**2, ">=")], [(-1, -1, -1)]),
        (2, 2 - x**2 - y**2, [(1 - x**2, ">="), (y, ">="), (1 - y, ">=")], [(-1, 1), (1, 1)]),
        (2, x, [(x**3 - y**2, ">=")], [(0, 0)]),  # a cusp, where no multipliers exist
        (3, (x - z) ** 2 + y**2, [(z**2 - 2, "="), (z, ">")], [(R2, 0, R2)]),
        (2, x * y, [(x, ">="), (y, ">=")], None),
    ],
)
def test_stationarity_isolates_the_zeros(count, excess, conditions, wanted):
    effort = Effort(1e6, Budget.start())
    points = feasible_zeros(system_of(count, conditions), terms(excess), [], effort)
    assert (points and [point.as_exprs() for point in points]) == wanted


def test_integers_are_not_taken_to_be_stationary():
    system = system_of(2, [], integers=(0,))
    excess, known = terms(x * (x - 1) + y**2), [terms(y)]
    points = feasible_zeros(system, excess, known, Effort(1e6, Budget.start()))
    assert [point.rational for point in points] == [(0, 0), (1, 0)]


CIRCLE, SPHERE = x**2 + y**2 - 3, x**2 + y**2 + z**2 - 3
ON_CIRCLE = (R3 * sp.cos(1), R3 * sp.sin(1))
NEAR = [
    ([], [x**2 * y**2 * (x**2 + y**2 - 1) + sp.Rational(1, 27)], (1 / R3, -1 / R3)),
    ([], [CIRCLE**2], ON_CIRCLE),
    ([], [CIRCLE**2 + z**4], (*ON_CIRCLE, 0)),
    ([], [(x**2 - 2) ** 6 + (y - x) ** 4], (R2, R2)),
    ([(-((x**2 - 2) ** 2), ">=")], [], (-R2,)),
    ([((x**2 - 2) ** 2 + (y**2 - 3) ** 2, "=")], [], (R2, -R3)),
    ([(CIRCLE, "="), (CIRCLE * (x + 5), "="), (y - x, ">")], [], ON_CIRCLE),
    ([(CIRCLE, ">="), (-CIRCLE, ">=")], [], ON_CIRCLE),
    ([(SPHERE, "="), (x + y + z, "=")], [], (R2 * R3 / 2, -R2 * R3 / 2, 0)),
    (
        [(x**2 + y**2 - z, "="), (z**2 - 2, "="), (z - 1, ">"), (2 - z, ">")],
        [],
        (1, (R2 - 1) ** 0.5, R2),
    ),
    ([(2 - x**2 - y**2 - z**2, ">=")], [x * y + y * z + z * x - 2], (R2 / R3,) * 3),
    (
        [(x**2 + y**2 - 2 * 10**12, "=")],
        [x - 2 * y],
        (2 * 10**6 * R2 / 5**0.5, 10**6 * R2 / 5**0.5),
    ),
    ([(x**3 - x - 1, "="), (y**2 - x, "=")], [], (1.324717957244746, 1.324717957244746**0.5)),
]


@pytest.mark.parametrize("bits", [15, 45, 200])
@pytest.mark.parametrize(("conditions", "tight", "point"), NEAR)
def test_the_checker_accepts_the_point_nearby(conditions, tight, point, bits):
    system, start = system_of(len(point), conditions), rounded(point, bits)
    found = algebraic_point_near(system, start, [*map(terms, tight)], Budget.start(), bits=bits)
    witness = read_witness(exact_witness(found).write(), len(point))
    assert all(witness.sign_of(p) in SIGNS[relation] for p, relation in system.conditions)
    assert all(witness.sign_of(terms(p)) == 0 for p in tight)
    assert all(31 * abs(a - b) <= max(1, abs(b)) for a, b in zip(found.approximation(30), start))


def test_free_coordinates_are_simple_and_integers_whole():
    start = [fmpq(1001, 1000), fmpq(1413, 1000)]
    for integers in [(), (0,)]:
        system = system_of(2, [(CIRCLE, "=")], integers)
        assert algebraic_point_near(system, start, [], Budget.start(), bits=10).as_exprs() == (
            1,
            R2,
        )


@pytest.mark.parametrize("p", [x**2 + y**2 + sp.Rational(1, 10**30), x**2 + y**2 - 1])
def test_no_point_is_invented_or_fetched_from_afar(p):
    system = system_of(2, [(p, "=")])
    assert algebraic_point_near(system, [fmpq(0)] * 2, [], Budget.start(), bits=None) is None


def test_recognition_from_digits():
    point = (R2, sp.Rational(1, 3), 0, 1 - R3, R2 * R3)
    assert recognize(rounded(point, 200), 190, Budget.start()).as_exprs() == point
    assert recognize(rounded([sp.pi], 200), 190, Budget.start()) is None
