"""Steps 2 to 5 of Algorithm 3: leaving a critical point, in exact arithmetic."""

from itertools import product
from typing import Any

import sympy
from sympy.polys.matrices import DomainMatrix
from sympy.polys.rings import PolyRing

from symopt.theorems.clock import poll
from symopt.theorems.qi.expansions import ExactExpansion, coefficients, expand, expand_along
from symopt.theorems.qi.polynomials import T, axes, diagonalized, dot, restricted
from symopt.theorems.qi.roots import Cuts


def _written(at: ExactExpansion, y: list[Any]) -> list[Any]:
    return [at.field.expr(c) for c in y]


def negative_eigenvector(f: Any, at: ExactExpansion) -> list[Any] | None:
    """Step 2."""
    if all(at.field.sign(value) >= 0 for value, _ in at.curvatures):
        return None
    domain, size = at.field.domain, len(at.x)
    characteristic = DomainMatrix(at.matrix, (size, size), domain).charpoly()
    # The cuts increase, and hold the eigenvalues among their conjugates.
    for root in Cuts(at.field, [PolyRing([T], domain).from_list(characteristic)]).roots:
        wide = expand(f, at.coordinates, [root.as_expr()])
        basis = axes(wide.f.ring)
        shifted = [[q - wide.extra[0] * e for q, e in zip(*r)] for r in zip(wide.matrix, basis)]
        if kernel := [v for value, v in diagonalized(shifted, basis) if not value]:
            return _written(wide, kernel[0])
    return None


def cubic_direction(at: ExactExpansion) -> list[Any] | None:
    """Step 3, on the whole kernel. A cubic form that vanishes on this grid is zero."""
    for weights in product(range(4), repeat=len(at.kernel)):
        poll()
        y = [dot(column, weights) for column in zip(*at.kernel)]
        if y and at.part(3)(*y):
            return _written(at, y)
    return None


def planar_direction(at: ExactExpansion) -> list[Any] | None:
    """Step 4. The set where Δ > 0 is open, so the line (0, 1) hides nothing."""
    first, second = axes(at.f.ring)
    if delta := restricted(at.discriminant, [second], first):
        for s in Cuts(at.field, [delta]).samples:
            if at.field.sign(delta(slope := at.field.element(s))) > 0:
                return _written(at, [first[0], slope])
    return None


def jump(f: Any, at: ExactExpansion, y: list[Any]) -> ExactExpansion:
    """Steps 5 and 6."""
    line, phi = expand_along(f, at.coordinates, y)
    (a, b, c, _), expr = coefficients(phi), line.field.expr
    root = sympy.sqrt(expr(9 * b**2 - 32 * a * c)) * (1 if line.field.sign(b) >= 0 else -1)
    step = (3 * expr(b) + root) * expr(a**-1) / 8
    return expand(f, [sympy.expand(x + step * entry) for x, entry in zip(at.coordinates, y)])
