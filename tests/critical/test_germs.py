"""Classification without constraints, against planted answers and SymPy's expansions."""

import random
from dataclasses import dataclass, replace

import pytest
import sympy as sp
from flint import fmpq, fmpq_poly

from symopt.algebra.objectives import Objective
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import isolate
from symopt.budget import Budget, OutOfTime
from symopt.checker.polynomials import add, compose, constant
from symopt.critical.behaviours import T
from symopt.critical.germs import Shift, classify_germ, classify_jet
from symopt.results.kinds import Kind

VARIABLES = x, y, z, w = sp.symbols("x y z w")
MIN, MAX, SADDLE = Kind.LOCAL_MIN, Kind.LOCAL_MAX, Kind.SADDLE
ROOT_TWO = isolate(fmpq_poly([-2, 0, 1]))[1]

PLANE = [
    ((2 * x**2 - y) * (y - x**2), SADDLE, None),
    (x**3 - 3 * x * y**2, SADDLE, None),
    (2 * x**4 + y**4 - 3 * x**2 * y + y**2, SADDLE, None),
    ((y - x**2) ** 2 + x**8, MIN, True),
    ((y - x**2) ** 2 - x**8, SADDLE, None),
    ((y - x**2) ** 2 + x**7, SADDLE, None),
    ((x**2 - y**3) ** 2, MIN, False),
    ((y - x**2) ** 2, MIN, False),
    (x**2 * y**2, MIN, False),
    ((x**2 + y**4) ** 2, MIN, True),
    ((x**2 - y**3) ** 2 + y**7, MIN, True),
    ((x**2 - y**3) ** 2 - y**7, SADDLE, None),
    ((x**2 - 2 * y**2) ** 2 + y**6, MIN, True),
    ((x**2 - 3 * y**2) ** 2 - y**6, SADDLE, None),
    ((x**2 - 3 * y**2 + y**3) ** 2, MIN, False),
    ((y - x**2) ** 3 * y, SADDLE, None),
]
SPACE = [
    (x**4 + y**4 + z**4 - x * y * z**2, MIN, True),
    (x**4 + y**4 + z**4 - 3 * x * y * z**2, SADDLE, None),
    (x**4 + y**4 + z**6, MIN, True),
    (x**4 + y**4 - z**6, SADDLE, None),
    ((x * y - z**3) ** 2, MIN, False),
    ((x**2 + y**2 + z**4) ** 2, MIN, True),
    ((y - x**2) ** 2 + (z - x * y) ** 2, MIN, False),
    ((y - x**2) ** 2 + (z - x * y) ** 2 + z**4, MIN, True),
    ((y - x**2) ** 2 + (z - x * y) ** 2 - z**4, SADDLE, None),
    ((z - x * y) ** 2 + x**4 + y**6, MIN, True),
    (x**2 + y**4, MIN, False),
]


def terms(f, count):
    return {
        tuple(i for i, e in enumerate(m) for _ in range(e)): fmpq(int(c.p), int(c.q))
        for m, c in sp.Poly(f, *VARIABLES[:count]).terms()
        if c
    }


def origin(count):
    return AlgebraicPoint.from_rationals([0] * count)


def sign_along(p, point, displacement):
    """The sign of the first term of the change in `p`, expanded by SymPy."""
    images = [c + d for c, d in zip(point.as_exprs(), displacement)]
    curve = sp.parallel_poly_from_expr(images, T, extension=True)[0]
    total = sp.Poly(0, T)
    for m, c in p.items():
        total += sp.prod([curve[i] for i in m], start=sp.Poly(sp.Rational(int(c.p), int(c.q)), T))
    assert all(d.subs(T, 0) == 0 for d in displacement)
    return sp.sign(next(c for c in total.all_coeffs()[-2::-1] if c))


def check(p, point, kind, strict):
    found = classify_germ(Objective(p, constant(1)), point, len(point.numerators), Budget.start())
    assert (found.kind, found.strict) == (kind, strict)
    if kind in (SADDLE, Kind.NOT_CRITICAL):
        assert sign_along(p, point, found.rising) == 1
        assert sign_along(p, point, found.falling) == -1
    return found


def disguised(p, count, seed):
    """`p` after a random affine change, and the point that the origin becomes."""
    rng, span = random.Random(seed), range(count)
    while True:
        rows = [[fmpq(rng.randint(-3, 3), rng.randint(1, 2)) for _ in span] for _ in span]
        if sp.Matrix([[str(c) for c in row] for row in rows]).det():
            break
    centre = [fmpq(rng.randint(-2, 2), 3) for _ in span]
    images = [
        add(
            {(j,): c for j, c in enumerate(r) if c}, constant(sum(map(fmpq.__mul__, r, centre))), -1
        )
        for r in rows
    ]
    return compose(p, images), AlgebraicPoint.from_rationals(centre)


@pytest.mark.parametrize(("f", "kind", "strict"), PLANE, ids=str)
def test_plane_germs_keep_their_kind_in_other_coordinates(f, kind, strict):
    check(terms(f, 2), origin(2), kind, strict)
    check(terms(-f, 2), origin(2), MAX if kind is MIN else kind, strict)
    for seed in range(2):
        check(*disguised(terms(f, 2), 2, seed), kind, strict)
        check(*disguised(terms(f + z**2, 3), 3, seed), kind, strict)
    if kind is MIN:
        check(*disguised(terms(f + z**2 + 3 * w**2, 4), 4, 0), kind, strict)


@pytest.mark.parametrize(("f", "kind", "strict"), PLANE, ids=str)
def test_plane_germs_at_an_irrational_point(f, kind, strict):
    for count, g in ((2, f), (3, f + (z - x) ** 2)):
        point = AlgebraicPoint.at(ROOT_TWO, [fmpq_poly([0, 1])] + [fmpq_poly()] * (count - 1))
        check(terms(g.subs(x, x**2 - 2), count), point, kind, strict)


@pytest.mark.parametrize(("f", "kind", "strict"), SPACE, ids=str)
def test_germs_in_space(f, kind, strict):
    check(terms(f, 3), origin(3), kind, strict)
    check(*disguised(terms(f, 3), 3, 1), kind, strict)


def test_a_definite_form_with_irrational_coefficients():
    point = AlgebraicPoint.at(ROOT_TWO, [fmpq_poly([0, 1]), fmpq_poly(), fmpq_poly()])
    check(terms((x**2 - 2) ** 4 + y**4 + z**4 + (x**2 - 2) * y * z**2, 3), point, MIN, True)


def test_a_sum_of_squares_with_a_degenerate_leading_form():
    f = (x * y - z**2) ** 2 + (x**2 - y * z) ** 2
    found = classify_germ(Objective(terms(f, 3), constant(1)), origin(3), 3, Budget.start())
    assert (found.kind, found.strict) == (MIN, False)


@pytest.mark.parametrize("seed", range(25))
def test_planted_products_of_branches(seed):
    rng = random.Random(seed)
    branches = {
        y ** rng.choice([1, 1, 3]) - rng.choice([1, 2]) * x**2 - rng.randint(0, 1) * x**3
        for _ in range(2)
    }
    exponents = [rng.choice([1, 2, 2]) for _ in branches]
    f = sp.prod(b**e for b, e in zip(branches, exponents))
    kind, strict = (SADDLE, None) if 1 in exponents else (MIN, False)
    check(*disguised(terms(f * (x - y) ** 2, 2), 2, seed), kind, strict)


@pytest.mark.parametrize("seed", range(12))
def test_inertia_of_planted_quadratic_forms(seed):
    signs = random.Random(seed).choices([1, 1, -1, 0], k=4)
    p = {(i,) * (2 if s else 4): fmpq(s or 1) for i, s in enumerate(signs)}
    kind = MIN if -1 not in signs else MAX if set(signs) == {-1} else SADDLE
    found = check(*disguised(p, 4, seed), kind, None if kind is SADDLE else True)
    assert found.inertia == (signs.count(1), signs.count(-1), signs.count(0))


def test_no_tolerance_hides_a_tiny_term():
    tiny = sp.Rational(1, 10**400)
    check(terms(x**2 + y**2 + tiny * y, 2), origin(2), Kind.NOT_CRITICAL, None)
    check(terms((x + y) ** 2 - tiny * y**2 + y**4, 2), origin(2), SADDLE, None)
    check(terms(x * y, 2), origin(2), SADDLE, None)


def test_the_rule_is_named():
    assert "reduced quartic" in check(terms(PLANE[2][0], 2), origin(2), SADDLE, None).rule
    assert "cubic form" in check(terms(x**2 + y**3, 2), origin(2), SADDLE, None).rule


def test_ratios_and_constants():
    budget, one = Budget.start(), AlgebraicPoint.from_rationals([1])
    ratio = Objective(terms(x, 1), terms(1 + x**2, 1))
    assert classify_germ(ratio, one, 1, budget).kind is MAX
    assert classify_germ(ratio, origin(1), 1, budget).kind is Kind.NOT_CRITICAL
    flat = Objective(terms(1 + x**2, 1), terms(1 + x**2 + x**4, 1))
    assert classify_germ(flat, origin(1), 1, budget).kind is MAX
    for sign, kind in ((1, MIN), (-1, MAX)):
        point = AlgebraicPoint.at(ROOT_TWO, [fmpq_poly([0, sign])] * 2)
        objective = Objective(terms(y * (x - y) ** 4 + y, 2), constant(1))
        assert classify_germ(objective, point, 1, budget).kind is kind


@dataclass(frozen=True)
class Boxed:
    point: AlgebraicPoint

    def approximation(self, bits):
        return self.point.approximation(bits)


def test_a_point_known_by_boxes_needs_a_nonsingular_hessian():
    point = Boxed(AlgebraicPoint.at(ROOT_TWO, [fmpq_poly([0, 1]), fmpq_poly()]))
    for f, kind in ((y**2, MIN), (-(y**2), SADDLE), (y**4, Kind.UNDECIDED)):
        objective = Objective(terms(x**3 - 6 * x + f, 2), constant(1))
        assert classify_germ(objective, point, 2, Budget.start()).kind is kind


@pytest.mark.parametrize(
    ("f", "order", "kind"),
    [
        ((y - x**2) ** 2 + x**8, 8, MIN),
        ((y - x**2) ** 2 - x**7, 7, SADDLE),
        ((x**2 - y**3) ** 2 + y**8 + x**6, 8, MIN),
        (x**4 - y**6, 6, SADDLE),
        (x * y, 2, SADDLE),
    ],
    ids=str,
)
def test_a_jet_decides_from_the_order_that_determines_it(f, order, kind):
    budget = Budget.start()
    jet = Shift(origin(2), 2, budget).increment(Objective(terms(f, 2), constant(1)))
    assert classify_jet(replace(jet, order=order), budget).kind is kind
    assert classify_jet(replace(jet, order=order - 1), budget).kind is Kind.UNDECIDED


def test_running_out_of_time_is_passed_on():
    with pytest.raises(OutOfTime):
        classify_germ(Objective(terms(x**4, 1), constant(1)), origin(1), 1, Budget.start(0))
