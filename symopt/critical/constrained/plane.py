"""The complete decision in at most two variables, by a cylindrical decomposition of a small box.

In a box that is narrow enough, the curves of all the polynomials are disjoint graphs over
either side of x = 0, and all run into the origin. So every sign pattern on the two vertical
edges occurs arbitrarily near the origin, and off the axis x = 0 no other does.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations, pairwise

from flint import fmpq, fmpq_mpoly, fmpq_poly

from symopt.algebra.extensions import square_free
from symopt.algebra.real_roots import isolate_all, samples_around
from symopt.algebra.rings import univariate
from symopt.critical.constrained.sites import Polynomials, Site
from symopt.critical.constrained.trends import Trend
from symopt.critical.germs.series import sign_after_zero

Signs = tuple[int, ...]

_RESULTANT_FLOPS = 20  # times the product of the degrees, cubed


def _on_axis(site: Site, polynomials: Polynomials, j: int) -> Iterator[Signs]:
    gens = site.field.ring.gens()
    for side in (1, -1):
        images = [side * x if i == j else x * int(i == 0) for i, x in enumerate(gens)]
        yield tuple(sign_after_zero(site.field, p.compose(*images), j) for p in polynomials)


def _zero_free_radius(polynomials: Iterable[fmpq_mpoly]) -> fmpq:
    """Within it, the one term of least degree outweighs the others in each polynomial."""
    radius = fmpq(1, 2)
    for p in polynomials:
        (least, lead), *rest = sorted((int(sum(m)), abs(c)) for m, c in p.terms())
        for size, c in rest:
            # With c * radius^k <= lead / 2^bits for each of fewer than 2^bits terms.
            bits = (c / lead).ceil().bit_length() + len(rest).bit_length()
            radius = min(radius, fmpq(2) ** (-bits // (size - least)))
    return radius


def _resultant(site: Site, p: fmpq_mpoly, q: fmpq_mpoly, j: int) -> fmpq_mpoly:
    site.budget.before_call(_RESULTANT_FLOPS * int(p.total_degree() * q.total_degree()) ** 3)
    return p.resultant(q, j)


def _rational_factors(site: Site, polynomials: Polynomials) -> list[fmpq_mpoly]:
    """Irreducible rational polynomials whose zeros include those of the given ones."""
    factors = []
    for p in filter(None, polynomials):
        for part, _ in p.factor()[1]:
            for factor, _ in site.field.norm(part, site.budget).factor()[1]:
                if (monic := factor / factor.leading_coefficient()) not in factors:
                    factors.append(monic)
    return factors


def _box(site: Site, factors: list[fmpq_mpoly]) -> tuple[fmpq, fmpq]:
    """Half the width and height of a box that the curves leave through its sides alone."""
    x, y = site.axes
    curves = [p for p in factors if not site.value(p) and p.degrees()[y] > 0]
    units = [p for p in factors if site.value(p)]
    height = _zero_free_radius([*units, *(p.subs({x: 0}) for p in curves)])
    events = [p.subs({y: end}) for p in curves for end in (height, -height)]
    events += [_resultant(site, p, p.derivative(y), y) for p in curves]
    events += [_resultant(site, p, q, y) for p, q in combinations(curves, 2)]
    return min(height, _zero_free_radius(events)), height


def _on_edge(
    site: Site, polynomials: Polynomials, curves: list[fmpq_mpoly], height: fmpq
) -> Iterator[Signs]:
    """The sign patterns of polynomials in y between -height and height, where none is zero."""
    y = site.axes[1]
    cuts = [fmpq_poly([-height * height, 0, 1]), *(univariate(p, y) for p in curves)]
    samples = [c for c in samples_around(isolate_all(cuts, site.budget)) if abs(c) < height]
    simple = tuple(square_free(p, y, site.field, site.budget) for p in polynomials)
    sectors, parities = (
        [tuple(site.field.sign(p.subs({y: c})) for p in group) for c in samples]
        for group in (polynomials, simple)
    )
    yield from sectors
    # Between two samples a polynomial has a zero just if its squarefree part changes sign.
    for signs, (before, after) in zip(sectors, pairwise(parities)):
        yield tuple(s * (a == b) for s, a, b in zip(signs, before, after))


def _patterns(site: Site, polynomials: Polynomials) -> Iterator[Signs]:
    if site.axes:
        yield from _on_axis(site, polynomials, site.axes[-1])
    if len(site.axes) == 2:
        factors = _rational_factors(site, polynomials)
        width, height = _box(site, factors)
        for end in (width, -width):
            edge: dict[str | int, fmpq] = {site.axes[0]: end}
            curves = [p.subs(edge) for p in factors if not site.value(p)]
            yield from _on_edge(site, tuple(p.subs(edge) for p in polynomials), curves, height)


def planar_trend(site: Site) -> Trend:
    count = len(site.inequalities)
    signs = {
        sign
        for sign, *others in _patterns(site, (site.excess, *site.constraints))
        if min(others[:count], default=0) >= 0 and not any(others[count:])
    }
    rule = "the exact signs of f - f(point) on all the feasible branches and sectors at the point"
    return Trend(1 in signs, -1 in signs, 0 in signs, rule)
