"""Simpler descriptions of the same feasible set near the point."""

from dataclasses import replace
from math import comb, prod

from flint import fmpq_mpoly

from symopt.algebra.fields import coefficients_in, degree_in_unknowns
from symopt.critical.constrained.linear import negated
from symopt.critical.constrained.sites import Polynomials, Site

_MAX_INEQUALITIES = 6  # from which on no more are split, as each doubles the work
_MAX_TERMS = 20_000  # of a dense polynomial of the degree that a chart leads to


def _vanishing_part(site: Site, p: fmpq_mpoly) -> fmpq_mpoly:
    """An equation without its repeated factors, and without those that miss the point."""
    site.budget.check()
    factors = [f for f, _ in p.factor()[1] if not site.value(f)]
    return site.field.reduced(prod(factors[1:], start=factors[0]))


def _is_multiple(site: Site, p: fmpq_mpoly, divisors: list[fmpq_mpoly]) -> bool:
    return not p or any(not site.field.reduced(p % q) for q in divisors)


def _without_repeats(site: Site) -> Site:
    equations: list[fmpq_mpoly] = []
    pairs = [p for p in site.inequalities if -p in site.inequalities]
    for p in sorted((*site.equations, *pairs), key=degree_in_unknowns):
        if not _is_multiple(site, p, equations):
            equations.append(_vanishing_part(site, p))
    inequalities: list[fmpq_mpoly] = []
    for p in site.inequalities:
        if not _is_multiple(site, p, equations):
            scaled = p / abs(p.leading_coefficient())
            inequalities += [] if scaled in inequalities else [scaled]
    excess = site.space.zero if _is_multiple(site, site.excess, equations) else site.excess
    return replace(
        site, excess=excess, equations=tuple(equations), inequalities=tuple(inequalities)
    )


def _fewer_linear(site: Site) -> Site | None:
    """Drop a linear inequality that the others imply, or hold one that they force to zero."""
    linear = {
        k: site.gradient(p) for k, p in enumerate(site.inequalities) if degree_in_unknowns(p) == 1
    }
    if site.space.rank(list(linear.values())) == len(linear):
        return None
    for k, normal in linear.items():
        others = [v for j, v in linear.items() if j != k]
        if site.space.weights(normal, others) is not None:
            return replace(site, inequalities=site.inequalities[:k] + site.inequalities[k + 1 :])
        if site.space.weights(negated(normal), others) is not None:
            return site.on_face([k])
    return None


def _stereographic(site: Site, p: fmpq_mpoly, j: int) -> Site:
    """Project a quadric onto the plane x_j = 0 from its second point on the axis of x_j."""
    field, space = site.field, site.space
    _, slope, curvature = map(site.value, coefficients_in(p, j))
    pole = [field.reduced(-slope * field.inverse(curvature)) * int(i == j) for i in site.axes]
    ray = [-c if i == j else x for i, x, c in zip(site.axes, site.coordinates, pole)]
    form = site.hessian(p)
    # On the line pole + s * ray, p is s * linear + s^2 * square.
    square = space.restricted(form, [ray])[0][0] / 2
    linear = space.dot(site.gradient(p), ray) + space.dot(space.combination(pole, form), ray)
    images = {i: field.reduced(c * square - linear * v) for i, c, v in zip(site.axes, pole, ray)}
    return site.substituted(j, images, square)


def _is_affordable(site: Site, growth: int, polynomials: Polynomials) -> bool:
    size, count = growth * max(map(degree_in_unknowns, polynomials)), len(site.axes) - 1
    return growth == 1 or comb(size + count, count) * site.field.root.degree <= _MAX_TERMS


def _rational_chart(site: Site) -> Site | None:
    """Solve one equation that is a graph or a quadric, and smooth at the point."""
    for k, p in sorted(enumerate(site.equations), key=lambda pair: degree_in_unknowns(pair[1])):
        rest = replace(site, equations=site.equations[:k] + site.equations[k + 1 :])
        steep = [j for j, c in zip(site.axes, site.gradient(p)) if c]
        size = degree_in_unknowns(p)
        if not steep or not _is_affordable(site, size, (site.excess, *rest.constraints)):
            continue
        if graphs := [j for j in steep if p.degrees()[j] == 1]:
            j = min(graphs, key=lambda j: degree_in_unknowns(p.derivative(j)))
            height, slope = coefficients_in(p, j)
            return rest.substituted(j, {j: -height}, slope)
        if size == 2:
            return _stereographic(rest, p, steep[0])
    return None


def pieces(site: Site) -> list[Site]:
    """Two sites that make up this one, if a constraint has two factors through the point."""
    for k, p in enumerate(site.constraints):
        site.budget.check()
        first = next(f for f, _ in p.factor()[1] if not site.value(f))
        if site.value(second := p // first):
            continue
        if (j := k - len(site.inequalities)) >= 0:
            others = site.equations[:j] + site.equations[j + 1 :]
            return [replace(site, equations=(*others, f)) for f in (first, second)]
        if len(site.inequalities) < _MAX_INEQUALITIES:
            others = site.inequalities[:k] + site.inequalities[k + 1 :]
            return [replace(site, inequalities=(*others, s * first, s * second)) for s in (1, -1)]
    return []


def simplified(site: Site) -> Site:
    """A site whose feasible set is homeomorphic to this one's, with the same signs of excess."""
    while True:
        site = _without_repeats(site)
        if (simpler := _rational_chart(site) or _fewer_linear(site)) is None:
            return site
        site = simpler
