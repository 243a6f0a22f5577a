"""Curves from the point that are exactly feasible, and along which f rises or falls."""

from collections.abc import Iterator
from itertools import chain, combinations, islice, product

import sympy as sp
from flint import fmpq_mpoly

from symopt.algebra.fields import SMALL
from symopt.compiler import to_sympy
from symopt.critical.behaviours import Displacement, T
from symopt.critical.constrained.charts import simplified
from symopt.critical.constrained.cones import acceleration, critical_tangents, inward_direction
from symopt.critical.constrained.linear import negated
from symopt.critical.constrained.sites import Site
from symopt.critical.germs.linear import Vector
from symopt.critical.germs.series import sign_after_zero

_MAX_FACES = 16
_MAX_CURVES = 200  # on each face
_ORDERS = (1, 2, 3)


def _as_expr(site: Site, p: fmpq_mpoly) -> sp.Expr:
    """A polynomial in the field's generator and the curve's parameter."""
    root = site.field.root.as_expr()
    terms = (to_sympy(c) * root ** m[0] * T ** m[SMALL] for m, c in p.terms())
    return sp.expand(sp.Add(*terms))


def _tangents(site: Site) -> Iterator[Vector]:
    space, slope = site.space, site.gradient(site.excess)
    for slopes in ([slope], [negated(slope)], []):
        if (direction := inward_direction(site, *slopes)) is not None:
            yield direction
    units = [space.unit(k) for k in range(space.size)]
    for _, direction in space.orthogonal(site.hessian(site.excess), units):
        yield from (direction, negated(direction))


def _curves(site: Site) -> Iterator[Vector]:
    """Lines and parabolas that the derivatives suggest, and then monomial curves."""
    t, size = site.field.ring.gen(SMALL), len(site.axes)
    yield from ([t * c for c in v] for v in _tangents(site))
    for v, sign in product(critical_tangents(site), (1, -1)):
        if (bend := acceleration(site, v, sign)) is not None:
            yield [t * a + t * t * b for a, b in zip(v, bend)]
    for orders in (_ORDERS[:1], _ORDERS):
        steps = [sign * t**k for k in orders for sign in (1, -1)]
        for count in range(1, min(size, 3) + 1):
            for used, values in product(
                combinations(range(size), count), product(steps, repeat=count)
            ):
                yield [values[used.index(k)] if k in used else 0 * t for k in range(size)]


def _along(site: Site, p: fmpq_mpoly, curve: Vector) -> fmpq_mpoly:
    site.budget.check()
    moved = dict(zip(site.axes, curve))
    images = (moved.get(i, x) for i, x in enumerate(site.field.ring.gens()))
    return site.field.reduced(p.compose(*images))


def _sign_along(site: Site, p: fmpq_mpoly, curve: Vector) -> int:
    return sign_after_zero(site.field, _along(site, p, curve), SMALL)


def _displacement(site: Site, curve: Vector) -> Displacement:
    unit = site.field.inverse(site.value(site.denominator))
    below, *above = (_along(site, p * unit, curve) for p in (site.denominator, *site.images))
    quotients = ((p // p.gcd(below), below // p.gcd(below)) for p in above)
    return tuple(_as_expr(site, p) / _as_expr(site, q) for p, q in quotients)


def feasible_curves(site: Site) -> dict[int, Displacement]:
    """A displacement for each sign of the excess, of -1, 0 and 1, that the search meets."""
    indices = range(len(site.inequalities))
    faces = chain.from_iterable(combinations(indices, k) for k in range(len(indices) + 1))
    found: dict[int, Displacement] = {}
    for indices_held in islice(faces, _MAX_FACES):
        face = simplified(site.on_face(indices_held))
        for curve in islice(filter(any, _curves(face)), _MAX_CURVES):
            if (
                not any(_along(face, p, curve) for p in face.equations)
                and (sign := _sign_along(face, face.excess, curve)) not in found
                and all(_sign_along(face, p, curve) >= 0 for p in face.inequalities)
            ):
                found[sign] = _displacement(face, curve)
                if 1 in found and -1 in found:
                    return found
    return found
