"""Sparse chains.

The objective is Σ (xᵢ² - 1)² + Σ aᵢxᵢxᵢ₊₁ + Σ bᵢxᵢ with random a and b, which has very many local
minima. Each run has a process of its own.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import symopt as so
from benchmarks.families import chain
from benchmarks.measuring import in_fresh_process, print_table, timed

SIZES = (20, 50, 100, 150, 200)
SEEDS = (0, 1, 2)


def solve(n: int, seed: int) -> tuple[float, str]:
    so.minimize(chain(3, 0)[0])  # loads what is imported on first use
    seconds, result = timed(partial(so.minimize, chain(n, seed)[0]))
    return seconds, f"{result.status}, {result.message}"


def growth(sizes: Sequence[int] = SIZES, seeds: Sequence[int] = SEEDS) -> Iterator[list[object]]:
    for n in sizes:
        for seed in seeds:
            answer, peak = in_fresh_process(solve, n, seed)
            yield [n, seed, *answer, round(peak)]


def main() -> None:
    print_table("Chains of double wells", ["n", "Seed", "Seconds", "Outcome", "Peak MB"], growth())
