"""A rough bound inside spheres or ellipsoids, for the price of reading f.

Each term c*u*v is at least -|c|(u^2 + v^2)/2, and the squares of all monomials together are
at most a power of r^2 + |x|^2, which the constraints bound.
"""

from math import comb

import numpy as np
from flint import fmpq

from symopt.algebra.dyadics import exponent, from_float, magnitude, power_of_two, simplest_between
from symopt.algebra.objectives import squared_norm
from symopt.algebra.quadratics import Squares, completed_squares
from symopt.budget import Budget
from symopt.checker.polynomials import (
    Monomial,
    Rational,
    Terms,
    add,
    constant,
    degree,
    multiply,
    scale,
    variable,
)
from symopt.checker.refutations import Term
from symopt.checker.squares import SumOfSquares
from symopt.compiler import dense_tensor
from symopt.engine import LowerBound, Task
from symopt.proofs import Identity, multiple

_FLOPS_PER_TERM = 1e6  # empirical: to write one square and to check it
_MAX_DENSE = 60  # variables of an ellipsoid that is no sphere, for exact elimination


def _ball(task: Task) -> tuple[dict[int, Rational], Squares, Rational] | None:
    """Weights of conditions, and squares, that sum to ``size - |x|**2``; and that size."""
    count, weights = task.system.count, {}
    total: Terms = {}
    for k, (p, relation) in enumerate(task.system.conditions):
        form = {m: c for m, c in p.items() if m}
        diagonal = [c for m, c in form.items() if m == (m[0], m[0])]
        if diagonal and degree(p) == 2:
            sign = -1 if relation == "=" and diagonal[0] > 0 else 1
            if all(sign * c < 0 for c in diagonal):
                weights[k] = sign / max(map(abs, diagonal))
                total = add(total, p, weights[k])
    zero = fmpq(0)
    size, entries = total.pop((), zero), [-total.get((i, i), zero) for i in range(count)]
    slopes = {i: total.pop((i,)) for i in range(count) if (i,) in total}
    if not (size > 0 or slopes) or not min(entries) > 0:
        return None
    if len(total) == count:
        least: Rational = min(entries)
        rest: Squares | None = [
            (c - least, variable(i)) for i, c in enumerate(entries) if c > least
        ]
    elif count <= _MAX_DENSE:
        rough = from_float(np.linalg.eigvalsh(-dense_tensor(total, count, 2))[0])
        least = simplest_between(rough * fmpq(9, 10), rough * fmpq(99, 100)) if rough > 0 else zero
        gram = [
            [-total.get((j, i), fmpq(0)) / 2 for j in range(i)] + [entries[i] - least]
            for i in range(count)
        ]
        rest = completed_squares([variable(i) for i in range(count)], gram) if least else None
    else:
        return None
    if rest is None:
        return None
    if slopes:  # half of the curvature pays for them
        least /= 2
        moves = [slopes.get(i, zero) / (2 * least) for i in range(count)]
        rest += [(least, add(variable(i), constant(-c))) for i, c in enumerate(moves)]
        if not (size := size + least * sum(c**2 for c in moves)) > 0:
            return None
    return (
        {k: w / least for k, w in weights.items()},
        [(w / least, b) for w, b in rest],
        size / least,
    )


def _split_terms(
    f: Terms, length: Rational, budget: Budget
) -> tuple[Squares, dict[Monomial, Rational]]:
    """Squares that sum to f, without its constant, plus the `loads` times monomials' squares."""
    squares: Squares = []
    loads: dict[Monomial, Rational] = {}
    for m, c in f.items():
        budget.check()
        u, v = m[::2], m[1::2]
        if m and u == v:
            loads[u] = loads.get(u, 0) - c
        elif m:
            ratio = length if len(m) % 2 else fmpq(1)  # u has one factor more than v
            weight = abs(c) / (2 * ratio)
            squares.append((weight, {u: fmpq(1), v: ratio if c > 0 else -ratio}))
            loads[u], loads[v] = loads.get(u, 0) + weight, loads.get(v, 0) + weight * ratio**2
    return squares, loads


def within_a_ball(task: Task, budget: Budget) -> LowerBound | None:
    """For a polynomial objective."""
    f, count = task.objective.numerator, task.system.count
    half = (degree(f) + 1) // 2
    terms_needed = len(f) + comb(count + half, half)
    if not budget.affords(flops=_FLOPS_PER_TERM * terms_needed):
        return None
    if not half or (ball := _ball(task)) is None:
        return None
    weights, rest, size = ball
    # A small constant keeps the power near |x|**(2 half), which is all that a form needs.
    offset = size / count
    base, power, multiplier = add(constant(offset), squared_norm(count)), constant(1), constant(0)
    for _ in range(half):  # top**k - base**k is (size - |x|**2) times the multiplier
        multiplier, power = add(power, multiplier, offset + size), multiply(power, base)
    squares, loads = _split_terms(f, power_of_two(exponent(offset) // 2), budget)
    ratios = (loads.get(m[::2], 0) / c for m, c in power.items())
    most = max(fmpq(0), *ratios) or magnitude(f) / 2**20
    squares += [(most * c - loads.get(m[::2], 0), {m[::2]: fmpq(1)}) for m, c in power.items()]
    halves = [(most * c, {m[::2]: fmpq(1)}) for m, c in multiplier.items()]
    squares += [(a * b, multiply(p, q)) for a, p in halves for b, q in rest]
    terms: list[Term] = [
        ((), SumOfSquares.plain(squares)),
        multiple((len(task.system.conditions),), fmpq(1)),
    ]
    cofactors = {}
    for k, weight in weights.items():
        if task.system.conditions[k][1] == "=":
            cofactors[k] = scale(multiplier, most * weight)
        else:
            terms.append(((k,), SumOfSquares.plain([(weight * a, p) for a, p in halves])))
    level = f.get((), 0) - most * (offset + size) ** half
    return LowerBound(level, Identity(task.system.assuming(task.beating(level)), terms, cofactors))
