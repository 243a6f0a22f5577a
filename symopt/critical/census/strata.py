"""Sets of infinitely many complex solutions, in any dimension: how many of them are real?

Two tests, each of which may fail: an equation that never changes sign cuts the set down, and a
regular feasible point lies on a continuum.
"""

from collections.abc import Iterator, Sequence
from math import prod

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_mpoly

from symopt.algebra.dyadics import power_of_two
from symopt.algebra.effort import Effort
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.rings import Minors, irreducible_factors, ring_of, support, to_terms
from symopt.algebra.solutions import Stratum, decompose, solve_in_ring
from symopt.checker.refutations import System

_SLICES = 96
_TRIES_PER_OCTAVE = 8  # after which the slices' levels spread over a wider range of sizes


def _is_semidefinite_quadratic(p: fmpq_mpoly) -> bool:
    if p.total_degree() != 2:
        return False
    last = p.context().nvars()
    matrix = fmpq_mat(last + 1, last + 1)
    for m, c in to_terms(p).items():
        i, j = (*m, last, last)[:2]
        matrix[i, j] += c
        matrix[j, i] += c
    # The eigenvalues are real, so by Descartes' rule none is positive if no sign changes.
    return any(all(c >= 0 for c in m.charpoly().coeffs()) for m in (matrix, -matrix))


def _real_consequences(p: fmpq_mpoly) -> list[fmpq_mpoly]:
    """Equations of lower degree with the same real solutions, if `p` plainly has one sign."""
    ring = p.context()
    if _is_semidefinite_quadratic(p):
        return [p.derivative(i) for i in support(p)]
    if len({c > 0 for c in p.coeffs()}) == 1 and not any(e % 2 for m in p.monoms() for e in m):
        return [
            prod((x for x, e in zip(ring.gens(), m) if e), start=ring.constant(1))
            for m in p.monoms()
        ]
    return []


def real_parts(
    equations: Sequence[fmpq_mpoly], nonzero: Sequence[fmpq_mpoly], count: int, effort: Effort
) -> Iterator[AlgebraicPoint | Stratum]:
    """As `decompose`, with strata cut down to their real solutions where that is easy."""
    for part in decompose(equations, count, effort, nonzero):
        if isinstance(part, AlgebraicPoint):
            yield part
            continue
        own = [*part.definitions, *part.equations]
        if implied := [q for p in part.equations for q in _real_consequences(p)]:
            yield from real_parts([*own, *implied], part.nonzero, count, effort)
            continue
        # The solver leaves a product whole unless it has linear factors; slices need it split.
        products = (irreducible_factors(p, effort) for p in part.equations)
        if factors := next((found for found in products if len(found) > 1), None):
            for k, factor in enumerate(factors):
                yield from real_parts([*own, factor], [*part.nonzero, *factors[:k]], count, effort)
        else:
            yield part


def has_continuum(
    stratum: Stratum,
    loose: Sequence[fmpq_mpoly],
    system: System,
    effort: Effort,
    rng: np.random.Generator,
) -> bool:
    """Whether a slice finds a feasible point at which the implicit function theorem applies.

    The `loose` are the inequalities that are not known to vanish all over the stratum.
    """
    equations, unknowns, size = stratum.equations, stratum.unknowns, len(stratum.equations)
    if size >= len(unknowns) or system.integers:
        return False
    minors = Minors([[p.derivative(j) for j in range(system.count)] for p in equations], effort)
    for attempt in range(_SLICES):
        order = rng.permutation(unknowns).tolist()
        regular = [minors(tuple(range(size)), tuple(sorted(order[:size])))] if size else []
        spread = 1 + attempt // _TRIES_PER_OCTAVE
        scale = power_of_two(int(rng.integers(-spread, spread + 1)))
        generators = ring_of(system.count).gens()
        levels = [generators[i] - scale * fmpq(int(rng.integers(-16, 17)), 8) for i in order[size:]]
        points = solve_in_ring(
            [*stratum.definitions, *equations, *levels], system.count, effort, [*loose, *regular]
        )
        if any(point.satisfies(system) for point in points or ()):
            return True
    return False
