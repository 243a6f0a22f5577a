"""Conditions of the first and second order, on the cone of the linearized constraints."""

from itertools import combinations

from symopt.critical.constrained.linear import Matrix, Space, Vector, negated
from symopt.critical.constrained.sites import Site
from symopt.critical.constrained.trends import Trend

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
