"""Limits of maximum block improvement, on problems where an exact run ends."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import sympy as sp

from symopt.theorems import strategies
from symopt.theorems.reading import expression, rational
from symopt.theorems.statements import Finding, Theorem

PAPER = "Chen, He, Li and Zhang (2012)"
Sets = Mapping[sp.Symbol, Sequence[Any]]


def _value(f: Any, point: Mapping[sp.Symbol, Any]) -> Any:
    return rational(expression(f, point).xreplace(point))


def _limit(f: Any, sets: Sets, start: Sequence[Any]) -> dict[sp.Symbol, Any]:
    """Make the best change of one block until none gains."""
    point = {x: rational(v) for x, v in zip(sets, start, strict=True)}
    while True:
        moves = [point | {x: rational(v)} for x in sets for v in sets[x]]
        best = max([point, *moves], key=lambda move: _value(f, move))
        if best is point:
            return point
        point = best


def _finite(f: Any, sets: Sets, start: Sequence[Any]) -> Iterator[Finding]:
    holds = len(start) == len(sets) and all(
        rational(v) in map(rational, values) for v, values in zip(start, sets.values(), strict=True)
    )
    yield Finding("the start has one value from each finite, hence compact, set", holds)


def _stationary(f: Any, sets: Sets, start: Sequence[Any]) -> Finding:
    point = _limit(f, sets, start)
    value = _value(f, point)
    best = [max(_value(f, point | {x: rational(v)}) for v in sets[x]) for x in sets]
    quantities = {"limit": tuple(point.values()), "value": value, "best value by block": best}
    return Finding(
        "no block alone can improve the limit", all(v == value for v in best), quantities
    )


def _box(f: Any, box: Sets, start: Sequence[Any]) -> Iterator[Finding]:
    sides = [(rational(a), rational(b)) for a, b in box.values()]
    yield Finding("the box has an interior (Slater's condition)", all(a < b for a, b in sides))
    inside = len(start) == len(sides) and all(
        a <= rational(v) <= b for v, (a, b) in zip(start, sides, strict=True)
    )
    yield Finding("the start lies in the box", inside)


def _kkt(f: Any, box: Sets, start: Sequence[Any]) -> Finding:
    text = "the limit is a KKT point"
    if max(sp.Poly(expression(f, box), *box).degree_list()) > 1:
        return Finding(text, None, {"reason": "f is not affine in each variable"})
    point = _limit(f, box, start)
    slopes = {x: _value(sp.diff(f, x), point) for x in box}
    holds = all(
        s == 0 or point[x] == rational(box[x][1 if s > 0 else 0]) for x, s in slopes.items()
    )
    quantities = {"limit": tuple(point.values()), "gradient": tuple(slopes.values())}
    return Finding(text, holds, quantities)


def _examples(key: str, values: Sequence[int], degree: int) -> Any:
    st = strategies.hypothesis_strategies()
    x, y, z = variables = sp.symbols("x y z")
    monomials = [x**i * y**j * z**k for i, j, k in product(range(degree + 1), repeat=3)]
    terms = st.builds(sp.Mul, st.integers(-2, 2), st.sampled_from(monomials))
    return st.fixed_dictionaries(
        {
            "f": st.lists(terms, min_size=1, max_size=4).map(sum),
            key: st.just(dict.fromkeys(variables, values)),
            "start": st.tuples(*[st.integers(-1, 1)] * 3),
        }
    )


theorem_3_1 = Theorem(
    "chen.theorem_3_1",
    "Over compact sets, no single block can improve a cluster point of maximum block improvement. "
    "An example maps each variable to a finite set, so that the run ends.",
    f"{PAPER}, Theorem 3.1",
    _finite,
    _stationary,
    lambda: _examples("sets", (-1, 0, 1), 2),
)
corollary_3_2 = Theorem(
    "chen.corollary_3_2",
    "Over compact sets with a constraint qualification, the cluster points of maximum block "
    "improvement are KKT points. An example maps each variable to an interval, and is decided "
    "when f is affine in each variable, so that the run ends.",
    f"{PAPER}, Corollary 3.2",
    _box,
    _kkt,
    lambda: _examples("box", (-1, 1), 1),
)
