"""Critical points.

All real critical points of the quartics of Qi, Wan and Yang in two and three variables, classified,
beside `sympy.solve` and `sympy.nonlinsolve` on the gradient, which get 5 seconds each. A peer's
points are the real ones among its solutions.
"""

import contextlib
import multiprocessing
from collections.abc import Iterator
from functools import partial

import sympy

import symopt as so
from benchmarks.measuring import print_table, timed
from symopt import examples

PEER_SECONDS = 5
REAL = 1e-12  # the imaginary part under which a peer's solution is counted as real


def peer_count(name: str, solver: str) -> tuple[float, int]:
    """The seconds for solving alone, and how many of the solutions are real points."""
    example = examples.get(name)
    gradient = [example.expression.diff(v) for v in example.variables]
    solve = partial(sympy.solve, dict=False) if solver == "solve" else sympy.nonlinsolve
    seconds, found = timed(partial(solve, gradient, example.variables))
    count = 0
    for point in found if isinstance(found, list | sympy.FiniteSet) else ():
        with contextlib.suppress(TypeError, AttributeError):  # a set in place of a number
            count += all(abs(complex(sympy.N(c)).imag) < REAL for c in point)
    return seconds, count


def within_limit(name: str, solver: str) -> tuple[object, object]:
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            return pool.apply_async(peer_count, (name, solver)).get(PEER_SECONDS)
        except multiprocessing.TimeoutError:
            return f"over {PEER_SECONDS}", "-"
        except (NotImplementedError, ValueError):
            return "fails", "-"


def comparisons() -> Iterator[list[object]]:
    so.critical_points("x^4 + y^4 + z^4 - x*y*z + x")
    for name in examples.names("quartics"):
        example = examples.get(name)
        if len(example.variables) <= 3:
            seconds, found = timed(partial(so.critical_points, example.expression))
            ours = f"{len(found)}{', proved all' if found.complete else ''}"
            yield [
                name,
                seconds,
                ours,
                *within_limit(name, "solve"),
                *within_limit(name, "nonlinsolve"),
            ]


def main() -> None:
    header = ["Problem", "symopt, s", "Points", "solve, s", "Points", "nonlinsolve, s", "Points"]
    print_table("Beside SymPy's solvers", header, comparisons())
