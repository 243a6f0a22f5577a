"""The exact rules for a point that the regular test leaves open, from the cheapest up."""

from collections.abc import Iterator
from dataclasses import replace
from math import comb

from flint import fmpq, fmpq_poly

from symopt.algebra.objectives import Objective
from symopt.algebra.points import AlgebraicPoint
from symopt.checker.polynomials import constant
from symopt.critical.constrained.charts import pieces, simplified
from symopt.critical.constrained.cones import (
    definite_trend,
    first_order_trend,
    second_order_trend,
    trend_by_parabolas,
)
from symopt.critical.constrained.plane import planar_trend
from symopt.critical.constrained.series import taylor_site
from symopt.critical.constrained.sites import Site
from symopt.critical.constrained.squares import trend_by_squares
from symopt.critical.constrained.trends import Trend
from symopt.critical.constrained.witnesses import feasible_curves
from symopt.critical.germs import classify_germ
from symopt.results.kinds import Kind

_ORDERS = (4, 6, 8, 12, 16, 24, 32)  # even, so that a power of the norm bounds the remainder
_MAX_SERIES_TERMS = 250
_CONSTANT = "f is constant on the feasible set nearby"


def _unconstrained(site: Site) -> Trend:
    if not site.excess:
        return Trend(False, False, bool(site.axes), _CONSTANT)
    if len(site.axes) <= 2:
        return planar_trend(site)
    free = len(site.axes)
    point = AlgebraicPoint.from_rationals([fmpq(0)] * free)
    if site.excess.degrees()[0] > 0:
        point = AlgebraicPoint.at(site.field.root, [*[fmpq_poly()] * free, fmpq_poly([0, 1])])
    objective = Objective(site.as_terms(site.excess), constant(1))
    found = classify_germ(objective, point, free, site.budget)
    clause = found.rule[0].lower() + found.rule[1:].rstrip(".")
    rule = f"in coordinates on the feasible set, {clause}"
    if found.kind in (Kind.LOCAL_MIN, Kind.LOCAL_MAX):
        level = None if found.strict is None else not found.strict
        # A polynomial that is not zero is not constant near any point.
        return Trend.towards(1 if found.kind is Kind.LOCAL_MIN else -1, False, True, level, rule)
    return Trend() if found.kind is Kind.UNDECIDED else Trend(True, True, None, rule)


def _by_series(site: Site) -> Iterator[Trend]:
    """Near the point the excess lies strictly between its Taylor polynomial ± |z|^order."""
    dimension = len(site.axes) - len(site.equations)
    for order in _ORDERS:
        if order > _ORDERS[0] and comb(order + dimension, order) > _MAX_SERIES_TERMS:
            return
        taylor = taylor_site(site, order)
        if not taylor.excess:
            continue
        margin = sum((x**order for x in taylor.coordinates), taylor.excess.context().constant(0))
        under, over = (
            _unconstrained(replace(taylor, excess=taylor.excess + side * margin / 1024))
            for side in (-1, 1)
        )
        rule = f"the power series of f along the active constraints, to order {order}"
        yield Trend(under.rises or None, over.falls or None, None, rule)
        if under.falls is False or over.rises is False:
            yield Trend.towards(1 if under.falls is False else -1, False, True, False, rule)


def _with_independent_constraints(site: Site) -> Iterator[Trend]:
    for sense in (1, -1):
        if (multipliers := site.multipliers(sense)) is not None:
            break
    else:
        return
    if binding := [k for k in range(len(site.inequalities)) if multipliers[k]]:
        # With these inequalities as coordinates, f gets worse in each: only their face counts.
        face = exact_trend(simplified(site.on_face(binding)))
        rule = f"the multipliers' signs, and where those constraints are tight, {face.rule}"
        yield Trend.towards(sense, face.improves(sense), True, face.level, rule)
        return
    yield second_order_trend(site, multipliers)
    if len(site.axes) <= 2:
        return
    if site.inequalities:
        yield exact_trend(simplified(site.with_square_slacks()))
    else:
        yield from _by_series(site)


def _findings(site: Site) -> Iterator[Trend]:
    if not site.constraints:
        yield _unconstrained(site)
    else:
        yield first_order_trend(site)
        if not site.excess:
            yield Trend(False, False, None, _CONSTANT)
        if site.are_independent(site.constraints):
            if not site.excess:
                yield Trend(level=True, rule=_CONSTANT)
            yield from _with_independent_constraints(site)
        else:
            yield from (definite_trend(site, sense) for sense in (1, -1))
            yield trend_by_parabolas(site)
    if len(site.axes) <= 2:
        yield planar_trend(site)
    elif parts := [exact_trend(simplified(piece)) for piece in pieces(site)]:
        rules = "; ".join(dict.fromkeys(part.rule for part in parts if part.rule))
        yield Trend.on_union(parts, f"on the pieces that a constraint's factors give: {rules}")


def _is_complete(trend: Trend) -> bool:
    return trend.level is not None if trend.is_extremum else trend.is_decided


def exact_trend(site: Site) -> Trend:
    """What exact algebra alone can tell of a simplified site."""
    trend = Trend()
    for finding in _findings(site):
        if _is_complete(trend := trend.joined(finding)):
            break
    return trend


def local_trend(site: Site) -> Trend:
    """`exact_trend`, completed if need be by feasible curves and by sums of squares."""
    trend = exact_trend(site)
    if not _is_complete(trend):
        curves = feasible_curves(site)
        rises, falls, level = (sign in curves or None for sign in (1, -1, 0))
        trend = trend.joined(Trend(rises, falls, level, "the values of f along feasible curves"))
    return trend if _is_complete(trend) else trend_by_squares(site, trend)
