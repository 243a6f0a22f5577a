"""Linear and convex quadratic problems are solved exactly at any scale. z3 is the judge."""

import random
from collections import Counter

import pytest
import sympy as sp
import z3

import symopt as so

RELATIONS = {">=": sp.Ge, ">": sp.Gt, "=": sp.Eq}
Z3_RELATIONS = {">=": lambda v: v >= 0, ">": lambda v: v > 0, "=": lambda v: v == 0}


def affine(row, x):
    return sum(c * v for c, v in zip(row, [*x, 1]))


def random_program(rng):
    """Rows of squares, costs and constraints. Small entries make ties and dependence common."""
    count = rng.randint(2, 4)

    def row():
        return [rng.choice([-2, -1, 0, 0, 1, 1, 2]) for _ in range(count + 1)]

    rows = [
        (row(), rng.choice([">=", ">=", ">=", ">", "="])) for _ in range(rng.choice([1, 3, 4, 10]))
    ]
    if rng.random() < 0.7:  # all through one point, or near it
        rows = [([*r[:-1], -sum(r[:-1]) + (s == ">") * rng.randint(0, 1)], s) for r, s in rows]
    rows += [([3 * c for c in r], s) for r, s in rows[: rng.randint(0, 1)]]
    squares = [row() for _ in range(rng.choice([0, 1, count]))]
    return squares, rng.choice([row(), rows[0][0]]), [(r, s) for r, s in rows if any(r[:-1])]


def is_satisfiable(*conditions):
    solver = z3.SolverFor("QF_LRA")
    solver.add(*conditions)
    answer = solver.check()
    assert answer != z3.unknown
    return answer == z3.sat


def expected(squares, costs, rows):
    """The status, the value, and whether just one point has it; all by linear arithmetic."""
    count = len(costs) - 1
    x, weights = z3.RealVector("x", count), z3.RealVector("w", len(rows))
    feasible = [Z3_RELATIONS[s](affine(r, x)) for r, s in rows]
    if not is_satisfiable(*feasible):
        return "infeasible", sp.oo, False
    kkt = z3.SolverFor("QF_LRA")
    for (r, s), w in zip(rows, weights):
        slack = affine(r, x)
        kkt.add(slack == 0 if s == "=" else z3.And(slack >= 0, w >= 0, z3.Or(slack == 0, w == 0)))
    for i in range(count):
        slope = z3.RealVal(costs[i]) + sum(2 * q[i] * affine(q, x) for q in squares)
        kkt.add(slope == sum(w * r[i] for (r, _), w in zip(rows, weights)))
    if kkt.check() == z3.unsat:
        return "unbounded", -sp.oo, False
    best = [kkt.model().eval(v, model_completion=True) for v in x]
    exact = [sp.Rational(str(c)) for c in best]
    value = affine(costs, exact) + sum(affine(q, exact) ** 2 for q in squares)
    optimal = [*feasible, *(affine(q, x) == affine(q, best) for q in (*squares, costs))]
    if not is_satisfiable(*optimal):
        return "not_attained", value, False
    return "optimal", value, not is_satisfiable(*optimal, z3.Or([v != c for v, c in zip(x, best)]))


def test_random_programs_at_any_scale():
    seen = Counter()
    for seed in range(80):
        rng = random.Random(seed)
        squares, costs, rows = random_program(rng)
        status, value, is_unique = expected(squares, costs, rows)
        variables = sp.symbols(f"x:{len(costs) - 1}")

        def unit(rng=rng, seed=seed):
            return sp.Integer(10) ** (rng.randint(-9, 9) * (seed % 2))

        x, height = [unit() * (v - unit()) for v in variables], unit()
        f = height * (affine(costs, x) + sum(affine(q, x) ** 2 for q in squares))
        given = [RELATIONS[s](unit() * affine(r, x), 0) for r, s in rows]
        result = so.minimize(sp.expand(f), given, variables=variables)
        assert (result.status, result.value) == (status, height * value), seed
        assert result.complete == is_unique or status != "optimal", seed
        assert not {"relax", "refute", "curve"} & {step.rule for step in result.trace}, seed
        seen[status, is_unique] += 1
    assert len(seen) == 5 and min(seen.values()) >= 3, seen


def planted(count, rank, rng):
    """A program with KKT conditions at a known point, where some active rows have no multiplier."""
    x = sp.symbols(f"x:{count}")
    best = [sp.Rational(rng.randint(-9, 9), 7) for _ in x]

    def form():
        chosen = rng.sample(range(count), 5)
        return sp.Add(*(rng.choice([-3, -1, 1, 2]) * (x[i] - best[i]) for i in chosen))

    active = [form() for _ in range(count)]
    f = sp.Add(*(rng.randint(0, 3) * g for g in active), *(form() ** 2 for _ in range(rank)))
    given = [g >= 0 for g in active] + [form() + rng.randint(1, 9) >= 0 for _ in x]
    return sp.expand(f) + 5, given


@pytest.mark.parametrize("rank", [0, 10, 40])
def test_a_planted_optimum(rank):
    result = so.minimize(*planted(30, rank, random.Random(rank)))
    assert (result.status, result.lower, result.upper) == ("optimal", 5, 5)


@pytest.mark.parametrize("start", [0, 2000, 1_700_000_000])
@pytest.mark.parametrize("degree", [1, 3])
def test_a_fit_is_that_of_the_normal_equations(start, degree):
    rng, unknowns = random.Random(degree), sp.symbols(f"c:{degree + 1}")
    design = sp.Matrix([[(start + t) ** k for k in range(degree + 1)] for t in range(12)])
    data = sp.Matrix([sp.Rational(rng.randint(0, 999), 10**9) for _ in range(12)])
    best = (design.T * design).LUsolve(design.T * data)
    result = so.minimize(sum(r**2 for r in design * sp.Matrix(unknowns) - data))
    assert result.complete and list(result.points[0].values()) == list(best)
    assert result.value == sum(r**2 for r in design * best - data)
