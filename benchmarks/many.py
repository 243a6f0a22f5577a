"""A sweep of one parameter: wall time beside a plain loop, on one worker and on two."""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import sympy
from sympy.core.cache import clear_cache

import symopt as so
from benchmarks.measuring import print_table

SIZES = (20, 200)

a, x, y = sympy.symbols("a x y")
F = x**4 + y**4 - 4 * x * y + a * x


def loop(values: Sequence[sympy.Rational]) -> list[so.Result]:
    return [so.minimize(F.subs(a, value)) for value in values]


def sweep(n_jobs: int, values: Sequence[sympy.Rational]) -> list[so.Result]:
    return so.minimize_many(F, parameters={a: values}, n_jobs=n_jobs)


def wall_time(job: Callable[[], list[so.Result]]) -> tuple[float, list[so.Result]]:
    clear_cache()
    start = time.perf_counter()
    results = job()
    return time.perf_counter() - start, results


def rows(sizes: Sequence[int] = SIZES) -> Iterator[list[object]]:
    ways = (loop, partial(sweep, 1), partial(sweep, 2))
    loop([sympy.Integer(1)])  # loads what is imported on first use
    # The first row starts the workers, and the others find them running.
    for size in (2, *sizes):
        values = [sympy.Rational(k + 1, size) for k in range(size)]
        seconds, results = zip(*(wall_time(partial(way, values)) for way in ways))
        same = all(found == results[0] for found in results)
        label = size if size in sizes else f"{size}, starting the workers"
        yield [label, *seconds, sum(r.status == "optimal" for r in results[0]), same]


def main() -> None:
    header = ["Problems", "Loop, s", "n_jobs=1, s", "n_jobs=2, s", "Optimal", "Same results"]
    print_table("A sweep of x⁴ + y⁴ − 4xy + ax", header, rows())
