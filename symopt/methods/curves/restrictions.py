"""Charts of fewer unknowns: on the equalities, along valley floors, and on the boundary."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import chain, combinations_with_replacement, islice, product

from flint import fmpq, fmpq_mat, fmpq_mpoly

from symopt.algebra.fields import (
    FIRST_UNKNOWN,
    coefficients_in,
    degree_in_unknowns,
    unknowns_of,
)
from symopt.methods.curves.charts import Chart
from symopt.methods.curves.state import CurveSearch

_MAX_GROWTH = 20_000  # estimated terms of a chart after a substitution
_MAX_MONOID = 6  # degree plus unknowns of an equality searched for a singular point
_SMALL_VALUES = (0, 1, -1, 2, -2, 3)


def _at_origin(p: fmpq_mpoly) -> fmpq_mpoly:
    return p.subs(dict.fromkeys(unknowns_of([p]), 0))


def _solved(chart: Chart, equation: fmpq_mpoly, j: int) -> Iterator[Chart]:
    power = max(int(p.degrees()[j]) for p in chart.polynomials)
    if chart.size * len(equation) ** min(power, 2) <= _MAX_GROWTH * 10:
        yield chart.solved(equation, j)


def _with_equation(chart: Chart, old: fmpq_mpoly, new: fmpq_mpoly) -> Chart:
    rest = [(p, relation) for p, relation in chart.conditions if (p, relation) != (old, "=")]
    return replace(chart, conditions=(*rest, (new, "=")))


def _projected(chart: Chart, quadric: fmpq_mpoly) -> Iterator[Chart]:
    """A quadric through the origin, by the lines through its other point on a coordinate axis.

    The axis itself is the line with all unknowns zero, so the origin stays where it is.
    """
    field, unknowns = chart.field, unknowns_of([quadric])
    gens = field.ring.gens()
    for j in unknowns:
        _, slope, *bend = map(_at_origin, coefficients_in(quadric, j))
        if slope and bend:
            images = {i: gens[i] * gens[j] for i in unknowns}
            images[j] = gens[j] - slope * field.inverse(bend[0])
            lines = field.reduced(quadric.compose(*(images.get(i, x) for i, x in enumerate(gens))))
            secant = lines / gens[j]
            yield from _solved(_with_equation(chart.composed(images), lines, secant), secant, j)
            return


def _parametrised(chart: Chart, quadric: fmpq_mpoly, search: CurveSearch) -> Iterator[Chart]:
    """A quadric, from a rational point if a small one turns up, or else a quadratic one."""
    field, unknowns, places = chart.field, unknowns_of([quadric]), []
    trials = islice(product(_SMALL_VALUES, repeat=len(unknowns) - 1), 12)
    for values, j in product(trials, unknowns[:3]):
        search.spend(5)
        fixed = dict(zip((i for i in unknowns if i != j), map(fmpq, values)))
        found = field.zeros([quadric.subs(dict(fixed.items()))], [j], fixed, search.budget)
        places += [place for place in found if place.value(quadric.derivative(j))]
        if any(place.field.root.degree == field.root.degree for place in places):
            break
    if places:
        place = min(places, key=lambda place: place.field.root.degree)
        images = [c + x for c, x in zip(place.images, field.ring.gens())]
        images[0] = place.images[0]
        moved = chart.composed(dict(enumerate(images)), place.field)
        yield from _projected(moved, place.field.reduced(quadric.compose(*images)))


def _from_singular_point(chart: Chart, p: fmpq_mpoly, search: CurveSearch) -> Iterator[Chart]:
    """A line through a point of multiplicity one less than the degree meets the surface once
    more. That parametrises nodal cubics, among others."""
    unknowns, size, vanishing = unknowns_of([p]), degree_in_unknowns(p), [p]
    for order in range(1, size - 1):
        for axes in combinations_with_replacement(unknowns, order):
            vanishing.append(reduce(fmpq_mpoly.derivative, axes, p))
    search.spend(100)
    equations = [q for q in vanishing if q][::-1]
    for place in chart.field.zeros(equations, unknowns, {}, search.budget)[:1]:
        j, gens = unknowns[0], place.field.ring.gens()
        images = [place.images[0], *gens[1:]]
        for i in unknowns:
            images[i] = place.images[i] + gens[j] * (1 if i == j else gens[i])
        lines = place.field.reduced(p.compose(*images))
        secant = lines / gens[j] ** (size - 1)
        moved = chart.composed(dict(enumerate(images)), place.field)
        if secant.degrees()[j] == 1:
            yield from _solved(_with_equation(moved, lines, secant), secant, j)


def _on_equalities(chart: Chart, search: CurveSearch, *, local: bool) -> Iterator[Chart]:
    """Charts for the simplest equality that has any: one for each of its components."""
    equations = sorted((p for p, r in chart.conditions if r == "="), key=degree_in_unknowns)
    for p in equations:
        factors = [q for q, _ in p.factor()[1] if unknowns_of([q])]
        if len(factors) > 1 or (factors and degree_in_unknowns(factors[0]) < degree_in_unknowns(p)):
            near = (q for q in factors if not (local and _at_origin(q)))
            yield from (_with_equation(chart, p, q) for q in near)
            return
        unknowns = unknowns_of([p])
        linear = [j for j in unknowns if p.degrees()[j] == 1]
        if regular := [j for j in linear if not local or _at_origin(p.derivative(j))]:
            j = min(reversed(regular), key=lambda j: degree_in_unknowns(p.derivative(j)))
            yield from _solved(chart, p, j)
            if degree_in_unknowns(slope := p.derivative(j)) and not local:
                flat = _with_equation(chart, p, p.subs({j: 0}))
                yield _with_equation(flat, slope, slope).composed({})
            return
        if len(unknowns) == 1:
            (j,) = unknowns
            for place in chart.field.zeros([p], [j], {}, search.budget):
                if not (local and place.images[j]):
                    yield chart.composed({0: place.images[0], j: place.images[j]}, place.field)
            return
        charts = []
        if degree_in_unknowns(p) == 2:
            charts = list(_projected(chart, p) if local else _parametrised(chart, p, search))
        elif search.thorough and not local and degree_in_unknowns(p) + len(unknowns) <= _MAX_MONOID:
            charts = list(_from_singular_point(chart, p, search))
        if charts:
            yield from charts
            return


def _valleys(chart: Chart) -> Iterator[Chart]:
    """Put an unknown at the mean of the objective's roots in it: for a quadratic, the vertex."""
    top, degrees = chart.top, chart.top.degrees()
    for j in sorted(chart.unknowns, key=lambda j: degrees[j]):
        if (size := int(degrees[j])) >= 2 and size % 2 == 0 and chart.bottom.degrees()[j] <= 0:
            *_, second, first = coefficients_in(top, j)
            floor = size * first * top.context().gen(j) + second
            yield from _solved(chart, floor / first.gcd(second), j)


def _straightened(chart: Chart) -> Chart | None:
    """Take for unknowns the linear factors of the objective's leading form, and the other linear
    forms that it depends on. None unless that makes the chart shorter."""
    ring, unknowns, size = chart.field.ring, chart.unknowns, degree_in_unknowns(chart.top)
    form = ring.from_dict({m: c for m, c in chart.top.terms() if sum(m[FIRST_UNKNOWN:]) == size})
    if size < 2 or len(form) < 2 or form.degrees()[0] > 0:
        return None
    factors = [q for q, _ in form.factor()[1] if q.total_degree() == 1]
    rows = [[q.derivative(j).leading_coefficient() for j in unknowns] for q in factors]
    slopes = [form.derivative(j).to_dict() for j in unknowns]
    monomials = sorted({m for slope in slopes for m in slope})
    echelon, rank = fmpq_mat([[slope.get(m, 0) for slope in slopes] for m in monomials]).rref()
    rows += [*echelon.tolist()[:rank], *([fmpq(int(i == j)) for i in unknowns] for j in unknowns)]
    basis: list[list[fmpq]] = []
    for row in rows:
        if fmpq_mat([*basis, row]).rref()[1] > len(basis):
            basis.append(row)
    images = {
        i: sum((c * ring.gen(j) for c, j in zip(row, unknowns)), ring.constant(0))
        for i, row in zip(unknowns, fmpq_mat(basis).inv().tolist())
    }
    straight = chart.composed(images)
    return straight if straight.size < chart.size else None


def _walls(chart: Chart) -> Iterator[Chart]:
    for k, (p, relation) in enumerate(chart.conditions):
        if relation == ">=":
            rest = (*chart.conditions[:k], *chart.conditions[k + 1 :])
            yield replace(chart, conditions=(*rest, (p, "=")))


def restrictions(chart: Chart, search: CurveSearch, *, local: bool) -> Iterator[Chart]:
    """The charts to search. Equalities are solved first where they can be, as curves need them
    to hold exactly. A `local` chart keeps its origin."""
    pending: deque[Iterator[Chart]] = deque([iter([chart])])
    seen, replaced = set(), []
    while pending:
        if (current := next(pending[0], None)) is None:
            pending.popleft()
            continue
        search.spend(20 + current.size)
        key = str((current.field.root.low, current.coordinates, current.conditions))
        if current.is_void or key in seen or current.size > _MAX_GROWTH:
            continue
        seen.add(key)
        if solved := list(_on_equalities(current, search, local=local)):
            pending.appendleft(iter(solved))
            replaced.append(current)
            continue
        if search.thorough and (straight := _straightened(current)):
            pending.appendleft(iter([straight]))
            replaced.append(current)
            continue
        yield current
        if len(current.unknowns) > 1 and not local:
            # The first valley is followed to its end before the others are begun.
            valleys = _valleys(current)
            pending.appendleft(islice(valleys, 1))
            pending.append(chain(valleys, _walls(current)))
    yield from replaced[:1]
