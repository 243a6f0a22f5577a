"""How soon a call returns when its problem is too hard for its time limit.

The promise is two seconds after the limit. Each run has a process of its own, and its input is
built before the clock starts.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import symopt as so
from benchmarks.measuring import in_fresh_process, print_table

LIMIT = 1.0


def _dense(count: int, degree: int, seed: int = 0) -> so.Polynomial:
    """Random terms of lower degree, under the sum of the variables' powers."""
    rows = np.random.default_rng(seed).integers(-9, 10, (count, count))
    forms = (" + ".join(f"({c})*x{i}" for i, c in enumerate(row)) for row in rows)
    terms = (f"x{i}^{degree} + 0.001*({form} + 1)^{degree - 1}" for i, form in enumerate(forms))
    return so.compile(" + ".join(terms))


def _chain(count: int) -> so.Polynomial:
    return so.compile(" + ".join(f"(x{i}^2 - x{i + 1})^2 + x{i}^3/7" for i in range(1, count)))


def _random(*shape: int) -> Any:
    return np.random.default_rng(0).normal(size=shape)


def _subproblem(n: int) -> tuple[Any, Any, float]:
    return _random(n, n) + _random(n, n).T, _random(n), 1.0


_SURDS = "x^4 + y^4 + sqrt(2)*x*y + sqrt(3)*x + 5^(1/3)*y + 7^(1/5)*x^2*y + sqrt(11)*y^3"
CASES: dict[str, Callable[[], Callable[..., Any]]] = {
    "minimize x^1000 - x": lambda: partial(so.minimize, "x^1000 - x"),
    "minimize, degree 9,000 on a disc": lambda: partial(
        so.minimize, "x^9000 + y^9000 - x*y - x", "x^2 + y^2 <= 4"
    ),
    "minimize, 1,000 digits": lambda: partial(so.minimize, _dense(10, 4), digits=1000),
    "minimize, five cubic equalities": lambda: partial(
        so.minimize, _dense(6, 2), [f"{_dense(6, 3, k).as_expr()} = 1" for k in range(5)]
    ),
    "minimize, five surds": lambda: partial(so.minimize, _SURDS),
    "minimize, 3,000 variables": lambda: partial(so.minimize, _chain(3000)),
    "minimize sin(1000x) exp(x), 1,000 digits": lambda: partial(
        so.minimize, "sin(1000x)*exp(x)", "0 <= x <= 100", digits=1000
    ),
    "prove, degree 2,000": lambda: partial(so.prove, "x^2000 - x + 1 > 0"),
    "exact, a quartic in 5 variables": lambda: so.minimize(_dense(5, 4)).exact,
    "critical_points, 500 variables": lambda: partial(so.critical_points, _chain(500)),
    "classify, 2,000 variables": lambda: partial(so.classify, _chain(2000), [0] * 2000),
    "quartic.descend, 25 variables": lambda: partial(so.quartic.descend, _dense(25, 4)),
    "lukacs, degree 3,000": lambda: partial(so.univariate.lukacs, "x^3000 - x + 1", (0, 2)),
    "trust_region.solve, dense 3,000": lambda: partial(so.trust_region.solve, *_subproblem(3000)),
    "trust_region.solve, 400, certified": lambda: partial(
        so.trust_region.solve, *_subproblem(400), certify=True
    ),
    "rank_one, 60^3, certified": lambda: partial(
        so.tensor.rank_one, _random(60, 60, 60), certify=True
    ),
}


def _outcome(answer: Any) -> str:
    if isinstance(answer, so.Verdict):
        return "undecided" if answer.holds is None else "decided"
    if hasattr(answer, "status") or hasattr(answer, "kind"):
        return str(getattr(answer, "status", None) or answer.kind)
    return "complete" if getattr(answer, "complete", False) else "a partial answer"


def run(case: str) -> tuple[float, str]:
    call = CASES[case]()
    start = time.monotonic()
    try:
        outcome = _outcome(call(time_limit=LIMIT))
    except so.UndecidedError:
        outcome = "UndecidedError"
    return time.monotonic() - start, outcome


def rows() -> Iterator[list[object]]:
    for case in CASES:
        yield [case, LIMIT, *in_fresh_process(run, case)[0]]


def main() -> None:
    print_table("Time limits", ["case", "limit", "wall seconds", "outcome"], rows())


if __name__ == "__main__":
    main()
