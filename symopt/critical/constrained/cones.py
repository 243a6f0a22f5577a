"""Conditions of the first and second order, on the cone of the linearized constraints."""

from collections.abc import Iterator
from itertools import combinations, islice

from flint import fmpq_mpoly

from symopt.critical.constrained.linear import Matrix, Space, negated
from symopt.critical.constrained.sites import Site
from symopt.critical.constrained.trends import Trend
from symopt.critical.germs.linear import Vector

_MAX_FACES = 32
_MAX_WEAK = 7  # inequalities with zero multipliers, whose subsets are gone through


def inward_direction(site: Site, *slopes: Vector) -> Vector | None:
    """The tangent of a feasible curve that enters every inequality and climbs the `slopes`."""
    if not site.are_independent(site.equations):
        return None
    normals = [*slopes, *site.gradients(site.inequalities)]
    return site.space.direction(normals, null=site.gradients(site.equations))


def first_order_trend(site: Site) -> Trend:
    slope = site.gradient(site.excess)
    rays, lines = site.gradients(site.inequalities), site.gradients(site.equations)
    if site.space.is_spanned(rays, lines):
        return Trend(False, False, False, "no direction satisfies the linearized constraints")
    for sense, downhill, verb in ((1, negated(slope), "rises"), (-1, slope, "falls")):
        if site.space.is_spanned([*rays, downhill], lines):
            rule = f"f {verb} to first order in every feasible direction"
            return Trend.towards(sense, False, None, False, rule)
    rises, falls = (inward_direction(site, v) is not None or None for v in (slope, negated(slope)))
    return Trend(rises, falls, None, "the slopes of f along feasible curves")


def _least_sign(space: Space, form: Matrix) -> int:
    """The sign of a form's minimum on the standard simplex.

    At a minimizer the gradient has the minimum's sign on all the coordinates in use.
    """
    least = 1
    for size in range(1, len(form) + 1):
        face = Space(space.field, size, space.budget)
        units, ones = [face.unit(k) for k in range(size)], [[space.zero + 1] * size]
        for subset in combinations(range(len(form)), size):
            rows = [[-form[i][j] for j in subset] for i in subset]
            if face.direction(ones, [*rows, *units]) is not None:
                if face.direction(rows, units) is not None:
                    return -1
                least = 0
    return least


def _sign_on_cone(site: Site, form: Matrix) -> int:
    """1 if `form` is strictly copositive on the cone, -1 if it is negative somewhere, else 0."""
    space, normals = site.space, site.gradients(site.constraints)
    lines = space.orthogonal(form, space.kernel(normals))
    if any(sign < 0 for sign, _ in lines):
        return -1
    if len(site.inequalities) > _MAX_WEAK:
        return 0
    # The edges are chosen conjugate to the lines, so that the form splits.
    conjugate = [space.combination(v, form) for sign, v in lines if sign]
    edges = []
    for k in range(len(site.inequalities)):
        edge = space.direction([normals[k]], null=[*normals[:k], *normals[k + 1 :], *conjugate])
        assert edge is not None
        edges.append(edge)
    flat = [space.combination(v, form) for sign, v in lines if not sign]
    if any(space.dot(v, edge) for v in flat for edge in edges):
        return -1
    return min(_least_sign(space, space.restricted(form, edges)), 0 if flat else 1)


def second_order_trend(site: Site, multipliers: Vector) -> Trend:
    """For independent constraints, and multipliers that are zero on the inequalities."""
    form = site.hessian(site.lagrangian(multipliers))
    signs = _sign_on_cone(site, form), _sign_on_cone(site, [negated(row) for row in form])
    falls, rises = ({1: False, -1: True}.get(sign) for sign in signs)
    rule = "the sign of the Lagrangian's Hessian on the critical cone"
    return Trend(rises, falls, False if 1 in signs else None, rule)


def definite_trend(site: Site, sense: int) -> Trend:
    """The sufficient condition of the second order, which dependent constraints allow too."""
    if (multipliers := site.multipliers(sense)) is None:
        return Trend()
    binding = [p for p, c in zip(site.inequalities, multipliers) if c]
    tangents = site.space.kernel(site.gradients([*binding, *site.equations]))
    form = site.hessian(site.lagrangian(multipliers))
    if any(sign != sense for sign, _ in site.space.orthogonal(form, tangents)):
        return Trend()
    rule = "the Lagrangian's Hessian is definite on a subspace that holds the critical cone"
    return Trend.towards(sense, False, None, False, rule)


def acceleration(site: Site, tangent: Vector, sign: int) -> Vector | None:
    """An e for which ``t * tangent + t^2 * e`` is strictly feasible, with this sign of excess.

    The equations hold to the second order. If they are independent, higher terms mend them.
    """
    space = site.space

    def lifted(p: fmpq_mpoly) -> Vector:
        return [*site.gradient(p), space.restricted(site.hessian(p), [tangent])[0][0] / 2]

    positive = [sign * site.excess, *site.inequalities]
    slopes = [site.field.sign(space.dot(site.gradient(p), tangent)) for p in positive]
    if min(slopes) < 0 or any(space.dot(v, tangent) for v in site.gradients(site.equations)):
        return None
    affine = Space(site.field, space.size + 1, site.budget)
    rows = [lifted(p) for p, slope in zip(positive, slopes) if not slope]
    found = affine.direction([*rows, affine.unit(space.size)], (), [*map(lifted, site.equations)])
    return found and space.combination([site.field.inverse(found[-1])], [found[:-1]])


def critical_tangents(site: Site) -> Iterator[Vector]:
    """Directions without slope, on some faces of the cone, that diagonalize a Lagrangian."""
    space, normals = site.space, site.gradients(site.inequalities)
    multipliers = site.multipliers(1) or site.multipliers(-1)
    form = site.hessian(site.lagrangian(multipliers) if multipliers else site.excess)
    flat = site.gradients([site.excess, *site.equations])
    faces = (face for k in range(len(normals) + 1) for face in combinations(normals, k))
    for face in islice(faces, _MAX_FACES):
        for _, tangent in space.orthogonal(form, space.kernel([*flat, *face])):
            yield from (tangent, negated(tangent))


def trend_by_parabolas(site: Site) -> Trend:
    if not site.are_independent(site.equations):
        return Trend()
    rises, falls = (
        any(acceleration(site, v, sign) is not None for v in critical_tangents(site)) or None
        for sign in (1, -1)
    )
    return Trend(rises, falls, None, "the values of f along feasible curves, to the second order")
