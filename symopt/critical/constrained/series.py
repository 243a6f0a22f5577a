"""The objective along a manifold, as a power series in some of the coordinates."""

from dataclasses import replace

from flint import fmpq_mpoly

from symopt.algebra.fields import FIRST_UNKNOWN, coefficients_in
from symopt.critical.constrained.sites import Site


def _truncated(site: Site, p: fmpq_mpoly, order: int) -> fmpq_mpoly:
    site.budget.check()
    terms = {m: c for m, c in p.terms() if sum(m[FIRST_UNKNOWN:]) <= order}
    return site.field.reduced(site.field.ring.from_dict(terms))


def _composed(site: Site, p: fmpq_mpoly, series: dict[int, fmpq_mpoly], order: int) -> fmpq_mpoly:
    for j, image in series.items():
        parts, p = coefficients_in(_truncated(site, p, order), j), site.space.zero
        for part in reversed(parts):
            p = _truncated(site, p * image + part, order)
    return p


def taylor_site(site: Site, order: int) -> Site:
    """A site without constraints, whose excess is right up to and including degree `order`.

    The equations must be independent, and the only constraints.
    """
    rows = site.space.echelon([[*site.gradient(p), p] for p in site.equations])
    solved = {site.axes[j]: row[-1] for j, row in rows.items()}
    series = dict.fromkeys(solved, site.space.zero)
    # The Jacobian in the solved variables is the identity, so each step gains an order.
    for known in range(1, order + 1):
        series = {j: series[j] - _composed(site, p, series, known) for j, p in solved.items()}
    axes = tuple(i for i in site.axes if i not in solved)
    return replace(
        site, axes=axes, equations=(), excess=_composed(site, site.excess, series, order)
    )
