"""An endless run of Step 1 of Algorithms 3 and 5, followed in balls that hold its exact iterates.

Step 1 accepts any t near a global minimizer of φ with φ(t) < 0 and |ψ(t)| ≤ ε₂. This run takes
one just short of the minimizer, as Newton's monotone iterates are, and proves each choice valid.
"""

from collections.abc import Sequence
from math import prod
from typing import Any

from flint import arb, arb_mat, arb_poly, fmpq, fmpq_poly

from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import ball_midpoint, isolate
from symopt.budget import working_precision
from symopt.checker.polynomials import Terms, derivative
from symopt.theorems.clock import poll
from symopt.theorems.qi.polynomials import dot

_TOLERANCE = fmpq(1, 10**8)  # ε₁ and ε₂ of section 8, where ρ = 3
_BITS, _SEARCH_BITS = 3000, 256
_SHORTFALL, _ACCURACY = fmpq(1, 2**100), fmpq(1, 2**50)  # of a step, relative to its length
_MAX_STEPS = 40
_LEAST_CONSTANT = 1000

Balls = list[Any]


def _balls(point: AlgebraicPoint) -> Balls:
    radius = fmpq(point.rational is None, 2**_BITS)
    return [arb(c - radius).union(arb(c + radius)) for c in point.approximation(_BITS)]


def _at(p: Terms, x: Sequence[Any]) -> Any:
    return sum((prod((x[i] for i in m), start=arb(c)) for m, c in p.items()), arb(0))


def _along(f: Terms, x: Balls, y: Balls) -> Balls:
    """The coefficients of f(x + ty), from the constant up."""
    line = [arb_poly([a, b]) for a, b in zip(x, y)]
    total = sum((prod((line[i] for i in m), start=arb_poly([c])) for m, c in f.items()), arb_poly())
    return [total[k] for k in range(5)]


def _hessian(f: Terms, x: Balls) -> list[Balls]:
    every = range(len(x))
    return [[_at(derivative(derivative(f, i), j), x) for j in every] for i in every]


def _direction(f: Terms, x: Balls) -> Balls | None:
    """That of Step 1, or None if the balls cannot tell which it is."""
    gradient = [_at(derivative(f, i), x) for i in range(len(x))]
    hessian, downhill = arb_mat(_hessian(f, x)), [-g for g in gradient]
    if not dot(gradient, gradient) > 0:
        return None
    if hessian.det().is_zero():
        return downhill
    newton = hessian.solve(arb_mat([[g] for g in downhill]), nonstop=True).entries()
    test = dot(newton, gradient) + _TOLERANCE * dot(newton, newton).sqrt() ** 3
    return newton if test < 0 else downhill if test >= 0 else None


def _step(f: Terms, x: Balls, y: Balls) -> Balls | None:
    """The next iterate, or None unless one well of the line is proved to be the deepest."""
    line = _along(f, x, y)
    with working_precision(_SEARCH_BITS):
        guess = fmpq_poly([0, *(ball_midpoint(+c) for c in line[1:])])
    wells = (root.refine(_SEARCH_BITS).midpoint for root in isolate(guess.derivative()))
    t = min(wells, key=guess) * (1 - _SHORTFALL)
    moved = [a + t * b for a, b in zip(x, y)]
    value, slope, c, b, a = _along(f, moved, y)
    # From here φ rises by at least slope·u + (c − b²/4a)u², so its minimizers are this close.
    close = abs(slope) < (c - b * b / (4 * a)) * abs(t) * _ACCURACY
    return moved if close and value < line[0] and abs(slope) < _TOLERANCE else None


def _is_captured(f: Terms, x: Balls, centre: Balls) -> bool:
    """Whether Step 1 can go on for ever from x, and converge to this critical point.

    Let e = x − centre ≠ 0, u = e/|e|, C = |e|^(−1/8) and g(z) = f(centre + z) − f(centre).
    Suppose that C ≥ 1000, that C/24 bounds the sum of g's absolute coefficients, that
    g″(0) ⪰ 2/C, and that g(su) ≥ (s² + s⁴)/C for all s. Newton's direction is then accepted, and
    is −e + r with |r| ≤ C²|e|². With δ = C⁻³, the step t = 1 − δ leaves the error δe + (1 − δ)r:
    not 0, at most 2δ|e|, and turned by at most 2C²|e|/δ. All these turns sum to at most 4δ, so
    along each later direction g ≥ (s² + s⁴)/2C. Hence each line is lowest within δ of t = 1,
    and never reaches another well.
    """
    e = [a - b for a, b in zip(x, centre)]
    square = dot(e, e)
    if not (square > 0 and square * _LEAST_CONSTANT**16 < 1):
        return False
    small = square.root(16)  # 1/C
    size = _at({m: abs(c) for m, c in f.items() if m}, [1 + abs(c) for c in centre])
    _, _, c, b, a = _along(f, centre, [entry / square.sqrt() for entry in e])
    shifted = _hessian(f, centre)
    for i, row in enumerate(shifted):
        row[i] -= 2 * small
    minors = (arb_mat([row[:k] for row in shifted[:k]]).det() for k in range(1, len(x) + 1))
    rises = a > small and b * b < 4 * (a - small) * (c - small)
    return bool(24 * size * small < 1 and rises and all(minor > 0 for minor in minors))


def limit_of_run(
    f: Terms, start: AlgebraicPoint, critical_points: Sequence[AlgebraicPoint]
) -> tuple[int, int] | None:
    """Which critical point the run tends to, and after how many steps that is certain."""
    with working_precision(_BITS):
        x, centres = _balls(start), [_balls(z) for z in critical_points]
        for steps in range(_MAX_STEPS):
            poll()
            for place, centre in enumerate(centres):
                if _is_captured(f, x, centre):
                    return place, steps
            y = _direction(f, x)
            if y is None or (moved := _step(f, x, y)) is None:
                break
            x = moved
    return None
