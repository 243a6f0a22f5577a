"""A bound around a single minimizer without constraints: Qi, Wan and Yang's Theorem 6, checkably.

With the minimizer at the origin, f = f(0) + g'y + h(y) and g is tiny. Any positive definite
Gram matrix of h will do, so a rough search suffices; completing the squares in y then costs
only the square of g.
"""

import math
from dataclasses import replace

import numpy as np
from flint import fmpq

from symopt.algebra.dyadics import (
    decimal_below,
    exponent,
    from_float,
    logarithm,
    magnitude,
    power_of_two,
)
from symopt.algebra.ideals import Ideal
from symopt.budget import Budget
from symopt.checker.polynomials import Monomial, Rational, Terms, add, constant, scale, variable
from symopt.checker.refutations import System
from symopt.checker.squares import SumOfSquares
from symopt.conic import Depth
from symopt.sos.faces import solve_program
from symopt.sos.layout import RelaxationOrder, lay_out
from symopt.sos.program import Block, Program
from symopt.sos.rounding import round_exactly


def _diagonal_logarithms(h: Terms, count: int, top: int) -> np.ndarray:
    """The expected size of the Gram entry of y[i]**k, from the even powers of y[i] in h."""
    table, zero = np.zeros((count, top + 1)), fmpq(0)
    for i in range(count):
        known = [
            (k, logarithm(c)) for k in range(1, top + 1) if (c := h.get((i,) * 2 * k, zero)) > 0
        ]
        if known:
            (low, first), (high, last) = known[0], known[-1]
            table[i] = np.interp(np.arange(top + 1), [low, high], [first, last])
    return table


def _scaled_blocks(h: Terms, system: System, order: RelaxationOrder, ideal: Ideal) -> list[Block]:
    """Monomials without the constant, scaled for a Gram matrix with a diagonal near 1."""
    table = _diagonal_logarithms(h, system.count, order.degree // 2).tolist()

    def scaled(m: Monomial) -> Terms:
        size = sum(table[i][len(m)] for i in m) / len(m)
        if len(set(m)) > 1 and (own := h.get(tuple(sorted(m + m)), fmpq(0))) > 0:
            size = max(size, min(logarithm(own), size + 3))
        whole = math.floor(size / 2)
        return {m: fmpq(round(2 ** (size / 2 - whole + 2)), 4) * power_of_two(whole)}

    blocks = lay_out(system, order, ideal, target=h)
    return [replace(block, basis=[scaled(m) for (m,) in block.basis if m]) for block in blocks]


def squares_at_origin(
    f: Terms, count: int, order: RelaxationOrder, gap: Rational, budget: Budget
) -> tuple[Rational, SumOfSquares, list[SumOfSquares]] | None:
    """A level, and squares that sum to f less the level: those of linear forms, and the others.

    The level is f(0) - gap or so, and f(0) itself if the gradient at 0 is zero.
    """
    if not f.keys() - {()}:
        return f.get((), fmpq(0)), SumOfSquares.plain([]), []
    system, ideal, goal = System(count), Ideal({}, 0, budget), 0
    higher = {m: c for m, c in f.items() if len(m) > 1}
    unit = magnitude(higher)
    h = scale(higher, 1 / unit)
    target = Block((goal,), scale(h, -1), [constant(1)], fmpq(1))
    blocks = _scaled_blocks(h, system, order, ideal)
    program = Program.build([*blocks, target], ideal, budget).trimmed()
    if len(program.blocks) < 2 or program.blocks[-1].factors != target.factors:
        return None
    found = solve_program(program, budget)
    if found is None or found.depth is not Depth.INTERIOR:
        return None
    program, x = program.without_last_block(), found.x[:-1] / found.x[-1]

    share = power_of_two(exponent(from_float(program.cone.least_eigenvalue(x) / 8)))
    linear = {
        m[0]: c
        for block in program.blocks
        for b in block.basis
        for m, c in b.items()
        if len(m) == 1
    }
    if any((i,) in f and i not in linear for i in range(count)):
        return None
    squares, least = [], f.get((), fmpq(0))
    for i, size in sorted(linear.items()):
        weight = unit * share * size**2
        offset = f.get((i,), 0) / (2 * weight)
        squares.append((weight, add(variable(i), constant(offset))))
        higher[i, i] -= weight
        least -= weight * offset**2
    sums = round_exactly(program, x, {m: c for m, c in higher.items() if c}, unit, budget)
    if sums is None:
        return None
    level = (
        least
        if least == f.get((), 0) and not gap
        else decimal_below(least, gap or f.get((), 0) - least)
    )
    if level < least:
        squares.append((least - level, constant(1)))
    return level, SumOfSquares.plain(squares), sums
