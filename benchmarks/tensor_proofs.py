"""Proved maxima on the sphere.

`maximize` gets one quartic form of each size, with normal coefficients of four decimals.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations_with_replacement

import numpy as np
import sympy

import symopt as so
from benchmarks.measuring import in_fresh_process, print_table, timed

SIZES = (5, 10, 15)


def solve(n: int) -> tuple[float, str]:
    rng, x = np.random.default_rng(n), sympy.symbols(f"x:{n}")
    monomials = (sympy.Mul(*m) for m in combinations_with_replacement(x, 4))
    form = sympy.Add(*(sympy.Rational(round(1e4 * rng.normal()), 10**4) * m for m in monomials))
    so.maximize("x^4 + x y^3", "x^2 + y^2 = 1")  # loads what is imported on first use
    seconds, result = timed(partial(so.maximize, form, [sympy.Eq(sum(v**2 for v in x), 1)]))
    return seconds, str(result.status)


def growth(sizes: Sequence[int] = SIZES) -> Iterator[list[object]]:
    for n in sizes:
        answer, peak = in_fresh_process(solve, n)
        yield [n, *answer, round(peak)]


def main() -> None:
    print_table("Quartic forms on the sphere", ["n", "Seconds", "Status", "Peak MB"], growth())
