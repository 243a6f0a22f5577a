"""Curves built term by term, in the manner of Newton and Puiseux.

With s = 1/t, each step writes the unknowns as ``s**weight * (coefficient + new unknown)``. A
search over weights and coefficients, breadth first, ends wherever dropping the unknowns leaves
a feasible curve.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq_mpoly

from symopt.algebra.fields import FIRST_UNKNOWN, SMALL, unknowns_of
from symopt.methods.curves.charts import Chart, exponents
from symopt.methods.curves.initial_forms import Choice, InitialForms
from symopt.methods.curves.state import CurveSearch
from symopt.methods.curves.weights import candidate_weights
from symopt.methods.feasibility import SIGNS

_MAX_DEPTH = 8
_MAX_TERMS = 3000


@dataclass(frozen=True)
class _Germ:
    """All unknowns but the `loose` ones tend to zero. Before `has_s`, there is no curve yet."""

    chart: Chart
    loose: frozenset[int]
    has_s: bool = False
    depth: int = 0

    @property
    def is_global(self) -> bool:
        return not self.has_s and bool(self.loose)


@dataclass(frozen=True)
class _Step:
    """`pivot` is an unknown that becomes exactly ±s**weight, which fixes the parameter."""

    germ: _Germ
    weight: np.ndarray
    pivot: tuple[int, int] | None
    absent: frozenset[int]  # unknowns that no initial form holds, and that stay free
    choice: Choice

    def taken(self) -> _Germ:
        place, chart = self.choice.place, self.germ.chart
        gens = place.field.ring.gens()
        images = {0: place.images[0]}
        images |= {i: place.images[i] + gens[i] for i in chart.unknowns}
        if self.pivot:
            images[self.pivot[0]] = place.field.ring.constant(self.pivot[1])
        chart = chart.rescaled(self.weight).composed(images, place.field)
        has_s = bool(self.weight.any())
        return _Germ(chart, self.absent if has_s else frozenset(), has_s, self.germ.depth + 1)


def _weights(germ: _Germ, tables: list[np.ndarray], extra: Sequence[Sequence[int]]) -> np.ndarray:
    """Admissible weights, with an entry for every variable of the ring."""
    axes = [SMALL] * germ.has_s + germ.chart.unknowns
    # The objective counts as top - level * bottom, for a level not yet known.
    supports = [np.vstack(tables[:2]), *tables[2:]]
    found = candidate_weights([table[:, axes] for table in supports], extra)
    if germ.is_global:  # what stays bounded is reached through the weight zero
        is_open = germ.chart.bottom.total_degree() > 0 or any(
            0 not in SIGNS[relation] for _, relation in germ.chart.conditions
        )
        found = found[(found < 0).any(axis=1) | (is_open & ~found.any(axis=1))]
    else:
        found = found[(found >= [int(i not in germ.loose) for i in axes]).all(axis=1)]
    weights = np.zeros((len(found), tables[0].shape[1]), dtype=np.int64)
    weights[:, axes] = found
    return weights


def _visible_signs(p: fmpq_mpoly, table: np.ndarray, masks: np.ndarray) -> np.ndarray:
    """For each mask, the sign of that part of `p` if it is a sum of like squares, or else 0."""
    is_square = ~(table[:, FIRST_UNKNOWN:] % 2).any(axis=1) & (table[:, 0] == 0)
    positive = np.array([c > 0 for c in p.coeffs()], dtype=bool)
    up, down = ((~masks | (is_square & side)).all(axis=1) for side in (positive, ~positive))
    return np.asarray(up.astype(int) - down)


def _faces(
    germ: _Germ, extra: Sequence[Sequence[int]]
) -> Iterator[tuple[np.ndarray, InitialForms]]:
    """The distinct sets of initial forms, each with its simplest weight."""
    chart, seen = germ.chart, set()
    polynomials, relations = chart.polynomials, [r for _, r in chart.conditions]
    tables = [exponents(p) for p in polynomials]
    weights = _weights(germ, tables, extra)
    orders = [weights @ table.T for table in tables]
    least = [order.min(axis=1) for order in orders]
    masks = [order == low[:, None] for order, low in zip(orders, least)]
    growth = np.sign(least[0] - least[1])
    top, bottom, *signs = map(_visible_signs, polynomials, tables, masks)
    # Zero coefficients could rescue these, but another weight covers that.
    hopeless = (growth < 0) & (top * bottom > 0)
    for sign, relation in zip(signs, relations):
        hopeless |= (sign != 0) & ~np.isin(sign, SIGNS[relation])
    if germ.is_global:
        hopeless &= weights.any(axis=1)
    keys = np.hstack([*masks, growth[:, None] < 0, growth[:, None] > 0, weights < 0])
    for table in tables:
        table[:, SMALL] = 0
    terms = [list(zip(map(tuple, t.tolist()), p.coeffs())) for t, p in zip(tables, polynomials)]
    for k in np.flatnonzero(~hopeless):
        if (key := keys[k].tobytes()) not in seen:
            seen.add(key)
            above, below, *rest = (
                chart.field.ring.from_dict(dict(part[i] for i in np.flatnonzero(mask[k])))
                for part, mask in zip(terms, masks)
            )
            conditions = list(zip(rest, relations))
            yield weights[k], InitialForms(chart.field, above, below, int(growth[k]), conditions)


def _steps(
    germ: _Germ, weight: np.ndarray, forms: InitialForms, search: CurveSearch
) -> Iterator[_Step]:
    present = unknowns_of(forms.polynomials)
    absent = frozenset(germ.chart.unknowns) - set(present)
    pivots: list[tuple[int, int] | None] = [None]
    if weight.any() and not germ.has_s:
        able = [i for i in germ.chart.unknowns if weight[i] < 0 or not germ.is_global]
        j = min(able, key=lambda i: (i in absent, abs(weight[i])))
        pivots = [(j, 1), (j, -1)]
    for pivot in pivots:
        choices = (forms.with_value(*pivot) if pivot else forms).choices(search)
        if not weight.any():
            choices = [choice for choice in choices if choice.is_outside]
        elif germ.has_s:
            choices = [choice for choice in choices if any(choice.place.images[FIRST_UNKNOWN:])]
        for choice in choices[: 6 if search.thorough else 2]:
            yield _Step(germ, weight, pivot, absent, choice)


def _offer_centre(chart: Chart, search: CurveSearch) -> None:
    """Offer the curve on which the unknowns vanish, unless its lowest terms speak against it."""
    search.spend(10 + chart.size // 4)
    curve = chart.centre()
    if curve.is_void or not curve.top or not curve.denominator:
        return

    def lowest(p: fmpq_mpoly) -> tuple[int, fmpq_mpoly]:
        order = min(m[SMALL] for m in p.monoms())
        return order, (p / p.context().gen(SMALL) ** order).subs({SMALL: 0})

    field = curve.field
    if any(field.sign(lowest(p)[1]) not in SIGNS[relation] for p, relation in curve.conditions):
        return
    (above, top), (below, bottom) = lowest(curve.top), lowest(curve.bottom)
    ratio = field.rounded(top) / field.rounded(bottom)
    if ratio < 0 if above < below else search.wants(ratio * int(above == below)):
        search.offer(field.root, *curve.as_curve())


def expand(
    chart: Chart,
    search: CurveSearch,
    effort: int,
    *,
    local: bool,
    orders: Sequence[Sequence[int]] = (),
) -> None:
    """Offer curves in the chart; if `local`, only those that tend to its origin.

    `orders` are further weights to try in the first step.
    """
    stop = search.spent + effort
    pending: deque[_Step] = deque()

    def branch(germ: _Germ, extra: Sequence[Sequence[int]] = ()) -> None:
        chart = germ.chart
        if chart.is_void or not (chart.unknowns and chart.top) or chart.size > _MAX_TERMS:
            return
        search.spend(60 + chart.size)
        share = search.spent + (stop - search.spent) // (4 if germ.depth else 2)
        for weight, forms in _faces(germ, extra):
            for step in _steps(germ, weight, forms, search):
                limit = step.choice.limit
                if not step.choice.is_settled:
                    pending.append(step)
                elif not search.is_over and (limit is None or search.wants(limit)):
                    _offer_centre(step.taken().chart, search)
            if search.is_over or search.spent > (share if pending else stop):
                return

    branch(_Germ(chart, frozenset(() if local else chart.unknowns)), orders)
    while pending and not search.is_over and search.spent < stop:
        # Dropping the unknowns is cheap, so a whole generation tries that before any branches.
        generation = []
        while pending and not search.is_over and search.spent < stop:
            step = pending.popleft()
            if step.choice.limit is None or search.wants(step.choice.limit):
                germ = step.taken()
                search.spend(10 + germ.chart.size // 2)
                if germ.has_s:
                    _offer_centre(germ.chart, search)
                generation.append((step.choice, germ))
        for choice, germ in sorted(generation, key=lambda pair: pair[0].rank):
            if search.is_over or search.spent > stop:
                return
            if germ.depth < _MAX_DEPTH and (choice.limit is None or search.wants(choice.limit)):
                branch(germ)
