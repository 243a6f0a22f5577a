"""Proofs for trust regions.

These are the family of `trust_dense` with `certify=True`, and random two-ball problems with small
integer data.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

import symopt as so
from benchmarks.measuring import print_table, timed

TRIALS = 10


def one_ball() -> Iterator[list[object]]:
    for n in (10, 30, 100):
        rng = np.random.default_rng(0)
        a, g = rng.standard_normal((n, n)), rng.standard_normal(n) / np.sqrt(n)
        hessian = (a + a.T) / np.sqrt(2 * n)
        v = np.linalg.eigh(hessian)[1][:, 0]
        cases = {
            "ordinary": (hessian, g),
            "hard": (hessian - 0.1 * np.outer(v, v), g - v * (v @ g)),
        }
        for case, data in cases.items():
            seconds, found = timed(partial(so.trust_region.solve, *data, 10, certify=True))
            yield [n, case, seconds, found.status]


def two_balls() -> Iterator[list[object]]:
    for n in range(2, 7):
        runs = []
        for seed in range(TRIALS):
            rng = np.random.default_rng(seed)
            (h, a), (g, b) = rng.integers(-5, 6, (2, n, n)), rng.integers(-3, 4, (2, n))
            runs.append(
                timed(partial(so.trust_region.two_ball, h + h.T, g, 2, a, b, 6, certify=True))
            )
        proved = sum(found.status == "optimal" for _, found in runs)
        yield [n, f"{proved} of {TRIALS}", max(seconds for seconds, _ in runs)]


def main() -> None:
    print_table("Proofs on a ball", ["n", "Case", "Seconds", "Status"], one_ball())
    print_table("Proofs on two balls", ["n", "Proved", "Longest, s"], two_balls())
