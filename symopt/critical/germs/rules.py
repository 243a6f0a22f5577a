"""Whether a jet is nonnegative near the origin: the rules, in the order in which they are tried."""

from dataclasses import replace
from itertools import combinations, islice
from math import comb, prod

from symopt.budget import Budget
from symopt.critical.germs.arcs import Arc
from symopt.critical.germs.findings import GermSign
from symopt.critical.germs.forms import by_leading_forms, ray_off_the_cone
from symopt.critical.germs.jets import Jet
from symopt.critical.germs.linear import adapted_basis, axes, diagonalised, on_span
from symopt.critical.germs.plane import in_the_plane
from symopt.critical.germs.splitting import multiplicity_bound, reductions
from symopt.critical.germs.squares import on_a_small_ball

_QUARTIC_ORDER = 5  # of the first reduced jet that holds the quartic
_PLANE_ORDER = 9  # beyond which two variables are left to Newton and Puiseux
_MAX_TERMS = 300  # of a reduced jet in several variables
_MAX_PLANES = 15
_ON_THE_KERNEL = {
    "the form of degree 3": "the cubic form on the Hessian's kernel",
    "the form of degree 4": "the reduced quartic on the Hessian's kernel",
}


def _on_the_kernel(finding: GermSign) -> GermSign:
    if "kernel" in finding.rule:
        return finding
    rule = f"{finding.rule}, after reduction to the Hessian's kernel,"
    return replace(finding, rule=_ON_THE_KERNEL.get(finding.rule, rule))


def _isolates_zero(factor: Jet, budget: Budget) -> bool | None:
    """In several variables a change of sign forces other zeros, as a sphere is connected."""
    sign = ray_off_the_cone(factor, budget)[0]
    finding = examine(factor if sign > 0 else -factor, budget)
    if finding is None:
        return None
    return False if finding.falling else finding.strict


def _by_factors(jet: Jet, budget: Budget) -> GermSign | None:
    """Units and even powers do not change the sign."""
    field = jet.field
    budget.before_call(100.0 * len(jet.polynomial) ** 2)
    content, factors = jet.polynomial.factor_squarefree()
    kept, even = [field.ring.constant(content)], []
    for p, exponent in factors:
        factor = Jet(field, p)
        if value := factor.part(0, 0):
            kept.append(field.ring.constant(field.sign(value) ** exponent))
        elif exponent % 2:
            kept.append(p)
        if not value and exponent > 1:
            even.append(factor)
    odd = Jet(field, field.reduced(prod(kept[1:], start=kept[0])))
    if odd.degree == jet.degree:
        return None
    if odd.degree:
        finding = examine(odd, budget)
    else:
        finding = GermSign("", strict=True) if field.sign(odd.polynomial) > 0 else None
    rule = "the square-free factorisation"
    if finding is None:
        return None
    if finding.falling:
        return replace(finding, rule=rule) if finding.falling.sign_of(jet) < 0 else None
    isolated = [finding.strict, *(_isolates_zero(factor, budget) for factor in even)]
    return GermSign(rule, strict=False if False in isolated else all(isolated) or None)


def _in_coordinate_planes(jet: Jet, budget: Budget) -> GermSign | None:
    for pair in islice(combinations(axes(jet), 2), _MAX_PLANES):
        section, images = on_span(jet, pair)
        if section.polynomial and (finding := in_the_plane(section, budget)) and finding.falling:
            return finding.mapped(images)
    return None


def _by_splitting(jet: Jet, rank: int, budget: Budget) -> GermSign | None:
    """The Hessian is diagonal, with `rank` positive entries first and then zeros."""
    corank, factored = jet.count - rank, None
    for reduced, floor in reductions(jet, rank, budget):
        if finding := examine(reduced, budget):
            return _on_the_kernel(finding).mapped(floor)
        if reduced.order is None:
            break
        if jet.is_exact and jet.count == 2 and reduced.order >= _PLANE_ORDER:
            return in_the_plane(jet, budget)
        if jet.is_exact and jet.count > 2 and reduced.order == _QUARTIC_ORDER:
            factored = _by_factors(jet, budget)
            if factored and (factored.falling or factored.strict is not None):
                return factored
        if corank == 1:
            # A first term of degree k would make the point isolated, of multiplicity k - 1.
            if jet.is_exact and reduced.order > multiplicity_bound(jet):
                return GermSign("Bezout's bound on the multiplicity", strict=False)
        elif (
            reduced.order >= _QUARTIC_ORDER
            and comb(2 * reduced.order + corank, corank) > _MAX_TERMS
        ):
            break
    if factored or not jet.is_exact:
        return factored
    return _in_coordinate_planes(jet, budget) or on_a_small_ball(jet, budget)


def _without_hessian(jet: Jet, budget: Budget) -> GermSign | None:
    if jet.count == 2:
        return in_the_plane(jet, budget)
    factored = _by_factors(jet, budget) if jet.is_exact else None
    if factored and (factored.falling or factored.strict is not None):
        return factored
    finding = by_leading_forms(jet, budget) or factored or _in_coordinate_planes(jet, budget)
    return finding or (on_a_small_ball(jet, budget) if jet.is_exact else None)


def _in_adapted_coordinates(jet: Jet, budget: Budget) -> GermSign | None:
    """Directions along which the function is quadratic split off exactly, and linearly."""
    curved, quadratic = adapted_basis(jet, budget)
    if not jet.is_exact:
        curved, quadratic = curved + quadratic, []
    basis = diagonalised(jet, quadratic + curved, budget)
    for sign, vector in basis:
        if sign < 0:
            return GermSign("the Hessian", Arc.monomial(jet.field, vector))
    if all(sign for sign, _ in basis):
        return GermSign("the Hessian", strict=True)
    rest = sorted(basis[len(quadratic) :], key=lambda pair: -pair[0])
    rank = sum(sign for sign, _ in rest)
    inner, images = on_span(jet, [vector for _, vector in rest])
    if not quadratic:
        finding = _by_splitting(inner, rank, budget) if rank else _without_hessian(inner, budget)
        return finding and finding.mapped(images)
    signs = [sign for sign, _ in basis[: len(quadratic)]]
    if not rest:
        return GermSign("the Hessian, as the function is quadratic,", strict=False)
    if (finding := examine(inner, budget)) is None:
        return None
    if not finding.falling and not all(signs):  # the function is constant along a line
        finding = replace(finding, strict=False)
    return (_on_the_kernel(finding) if any(signs) and not rank else finding).mapped(images)


def examine(jet: Jet, budget: Budget) -> GermSign | None:
    """The finding for a jet without a constant term or terms above its order, if there is one."""
    budget.check()
    if not jet.polynomial:
        return GermSign("the absence of any term", strict=False) if jet.is_exact else None
    low = jet.multiplicity
    if low != 2:
        rule, (sign, vector) = f"the form of degree {low}", ray_off_the_cone(jet, budget)
        if sign < 0 or low % 2:
            return GermSign(rule, Arc.monomial(jet.field, [-c if sign > 0 else c for c in vector]))
        if jet.count == 1:
            return GermSign(rule, strict=True)
    return _in_adapted_coordinates(jet, budget)
