"""All complex roots of a polynomial to many digits, by Aberth's iteration in ball arithmetic.

A polynomial that nearly touches zero has a pair of close roots. FLINT's own root finder keeps
moving all roots until that pair has parted, in one call that the clock cannot end. Here a root
is left alone once it has converged, and starts from a Chebyshev expansion where that is closer.
"""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np
from flint import acb, acb_poly, arb, fmpq, fmpq_poly
from numpy.typing import NDArray

from symopt.algebra.dyadics import exponent, logarithm, power_of_two
from symopt.budget import Budget
from symopt.univariate.algebraic.intervals import Interval, X

_TWIST = 0.7  # radians; starts that are symmetric about the real line would stay so
_NUDGE = 2.0**-40  # the same for eigenvalues, relative to their interval
_EIGENVALUE_FLOPS = 30  # times the cube of the degree
_ADVANTAGE = 1000  # by which eigenvalues must beat the circles
_EXTRA_SWEEPS = 50
_APART = 2.0**-26  # the relative distance at which floats give a difference to enough digits


def _turn(angle: float) -> acb:
    return acb(math.cos(angle), math.sin(angle))


def _on_circles(p: fmpq_poly) -> list[acb]:
    """Bini's starts: each edge of the Newton polygon gives a radius and a number of roots."""
    hull: list[tuple[int, float]] = []
    for k, size in ((k, logarithm(c)) for k, c in enumerate(p.coeffs()) if c):
        while len(hull) > 1:
            (i, first), (j, second) = hull[-2:]
            if (second - first) * (k - i) > (size - first) * (j - i):
                break
            hull.pop()
        hull.append((k, size))
    starts = [_turn(k + _TWIST) * _NUDGE for k in range(hull[0][0])]
    for (i, first), (j, second) in pairwise(hull):
        radius = arb(2) ** ((first - second) / (j - i))
        starts += [radius * _turn(math.tau * k / (j - i) + i + _TWIST) for k in range(j - i)]
    return starts


def _by_colleague_matrix(
    p: fmpq_poly, centre: fmpq, radius: fmpq, budget: Budget
) -> list[acb] | None:
    """Roots in floats, from the Chebyshev coefficients on an interval; None if they underflow."""
    n, laurent, step = p.degree(), fmpq_poly(), fmpq_poly([radius / 2, centre, radius / 2])
    # With x = centre + radius * (z + 1/z) / 2, they are the coefficients of the powers of z.
    for k, c in enumerate(reversed(p.coeffs())):
        budget.check()
        laurent = laurent * step + fmpq_poly([c]).left_shift(k)
    series = [laurent[n] / 2, *laurent.coeffs()[n + 1 :]]
    largest = max(map(abs, series))
    floats = np.array([float(c / largest) for c in series])
    if abs(floats[-1]) < math.sqrt(np.finfo(float).tiny):
        return None
    budget.before_call(_EIGENVALUE_FLOPS * n**3)
    try:
        roots = np.polynomial.chebyshev.chebroots(floats).astype(complex).tolist()
    except np.linalg.LinAlgError:
        return None
    return [(acb(z) + _NUDGE * _turn(k + _TWIST)) * radius + centre for k, z in enumerate(roots)]


def _eigenvalues(p: fmpq_poly, interval: Interval, budget: Budget) -> Iterator[list[acb]]:
    n, spans = p.degree(), []
    if interval.low is not None and interval.width is not None:
        spans.append((interval.low + interval.width / 2, interval.width / 2))
    # The interval whose Chebyshev points have the mean and the variance of the roots.
    mean = -p[n - 1] / (n * p[n])
    if n > 1 and (variance := -2 * p(X + mean)[n - 2] / (n * p[n])) > 0:
        unit = power_of_two(exponent(variance) // 2 - n.bit_length())
        steps = math.isqrt(int((2 * variance / unit**2).ceil()))
        spans.append((round(mean / unit) * unit, steps * unit))
    for centre, radius in spans:
        budget.before_call(_EIGENVALUE_FLOPS * n**3)
        if roots := _by_colleague_matrix(p, centre, radius, budget):
            yield roots


def _repulsion(i: int, roots: list[acb], floats: NDArray[np.complex128]) -> acb:
    """The sum of 1 / (z - w) over the other roots. It only corrects Newton's step: floats do."""
    with np.errstate(all="ignore"):
        gaps = floats[i] - floats
        terms = 1 / gaps
        apart = np.isfinite(gaps) & np.isfinite(terms) & (abs(gaps) > _APART * abs(floats[i]))
        total = acb(complex(terms[apart].sum()))
    return sum((1 / (roots[i] - roots[j]) for j in np.flatnonzero(~apart) if j != i), total).mid()


def approximate_roots(p: fmpq_poly, interval: Interval, bits: int, budget: Budget) -> list[acb]:
    """Points at which the working precision, of `bits` bits, cannot tell `p` from zero."""
    if p.degree() < 1:
        return []
    f = acb_poly(p)
    slope = f.derivative()

    def newton_length(z: acb) -> arb:
        budget.check()
        return abs(f(z).mid() / slope(z).mid()).mid()

    def misfit(starts: list[acb]) -> arb:
        return sorted(map(newton_length, starts))[len(starts) // 2]

    # Circles are a fair start for any polynomial. Eigenvalues are either very good or very bad.
    roots = _on_circles(p)
    best, settled = misfit(roots) / _ADVANTAGE, arb(2) ** (-3 * bits // 4)
    for starts in _eigenvalues(p, interval, budget):
        if (error := misfit(starts)) < best:
            roots, best = starts, error
    roots = [z.mid() for z in roots]
    floats, moving = np.array([complex(z) for z in roots]), list(range(len(roots)))
    for _ in range(_EXTRA_SWEEPS + len(roots) + bits):
        pending, moving = moving, []
        for i in pending:
            budget.check()
            z = roots[i]
            if (value := f(z)).contains(0):
                continue
            step = 1 / (slope(z).mid() / value.mid() - _repulsion(i, roots, floats)).mid()
            if step.is_finite():
                roots[i] = (z - step).mid()
                floats[i] = complex(roots[i])
                if abs(step) > settled * (abs(z) + settled):
                    moving.append(i)
    return roots


def enclose_roots(p: fmpq_poly, roots: list[acb], budget: Budget) -> list[acb] | None:
    """Disjoint balls about approximate roots, each with one true root; None if they overlap.

    The radii are the degree times Weierstrass's corrections, as in Gerschgorin's theorem.
    """
    f, balls = acb_poly(p / p.leading_coefficient()), []
    for i, z in enumerate(roots):
        budget.check()
        spread = math.prod(abs(z - other) for j, other in enumerate(roots) if j != i)
        radius = (len(roots) * abs(f(z)) / spread).upper()
        if not radius.is_finite():
            return None
        balls.append(z + acb(arb(0, radius), arb(0, radius)))
    return None if any(a.overlaps(b) for a, b in combinations(balls, 2)) else balls
