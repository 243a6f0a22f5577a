"""Local arguments by sums of squares: nothing in a small ball is feasible and better."""

from flint import fmpq, fmpq_mpoly

from symopt.checker.refutations import System
from symopt.checker.systems import with_root
from symopt.critical.constrained.sites import Site
from symopt.critical.constrained.trends import Trend
from symopt.engine import Context
from symopt.methods import Refuter, refute_trivially
from symopt.proofs import is_accepted

_RADII = (fmpq(1, 2), fmpq(1, 32))
_MAX_ENTRIES = 1500
_MAX_FIELD_DEGREE = 4


def _system(site: Site, radius: fmpq, weak: list[fmpq_mpoly], goal: fmpq_mpoly) -> System:
    """The site's conditions, `weak` >= 0 and `goal` > 0, in a ball scaled to radius 1."""
    gens = site.field.ring.gens()
    scaled = [radius * x if i else x for i, x in enumerate(gens)]
    ball = radius**2 - site.space.dot(site.coordinates, site.coordinates)
    system = System(len(site.axes))
    if not site.field.root.is_rational:
        system = with_root(system, site.field.root.as_checker_root())
    groups = {"=": site.equations, ">=": (*site.inequalities, ball, *weak), ">": (goal,)}
    for relation, group in groups.items():
        for p in (p.compose(*scaled) for p in group if p):
            system = system.assuming((site.as_terms(p / max(map(abs, p.coeffs()))), relation))
    return system


def _is_refuted(site: Site, weak: list[fmpq_mpoly], goal: fmpq_mpoly) -> bool:
    free = len(site.axes)
    for radius in _RADII:
        system = _system(site, radius, weak, goal)
        refuter = Refuter(system, free, Context(site.budget), "of a local extremum")
        if is_accepted(
            system, refute_trivially(system, free, site.budget) or refuter.attempt(_MAX_ENTRIES)
        ):
            return True
    return False


def trend_by_squares(site: Site, known: Trend) -> Trend:
    """Try to exclude whatever `known` leaves open."""
    if site.field.root.degree > _MAX_FIELD_DEGREE:
        return known
    rule = "a checked sum-of-squares identity on the feasible part of a small ball"
    distance = site.space.dot(site.coordinates, site.coordinates)
    for sense in (1, -1):
        gain = -sense * site.excess
        if known.improves(sense) is None and (not gain or _is_refuted(site, [], gain)):
            known = known.joined(Trend.towards(sense, False, None, None, rule))
        if known.improves(sense) is False:
            if known.level is None and _is_refuted(site, [gain], distance):
                return known.joined(Trend(level=False, rule=rule))
            break
    return known
