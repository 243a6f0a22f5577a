"""The witness `sheet`: feasible points with values that fall to a limit, where no curve is known.

One more variable t, the first in the order, stays above the objective. A solution over a sample
extends over its whole cell, and so to every t in the gap that holds the sample.
"""

from math import prod
from typing import Any

from flint import fmpq, fmpq_poly

from .cells import MAX_VARIABLES
from .cylinders import MAX_BITS, Fibre, Imprecise, Sheets, over, projections
from .elimination import Poly, distinct_factors, factors, remainder, ring, specialized, times
from .notation import (
    Rejected,
    read_fields,
    read_index,
    read_indices,
    read_list,
    read_number,
    read_polynomials,
    require,
)
from .polynomials import Rational, Terms, degree
from .precision import working_precision
from .roots import Root
from .samples import isolate


class Sheet:
    """The `branch`-th real solution of the equations over the sample, and its continuation."""

    def __init__(self, data: Any, count: int) -> None:
        data = read_fields(data, "a sheet", "rule main equations signed order sample branch bits")
        require(count <= MAX_VARIABLES, "a sheet has too many variables")
        self._ring, self._level = ring(count + 1), count
        main = read_indices(data["main"], count, "the main variables")
        equations = read_polynomials(data["equations"], count, "the equations", len(main))
        self._chain = [(i, Poly.of(p, self._ring)) for i, p in zip(main, equations, strict=True)]
        sheets = Sheets(self._chain)
        signed = distinct_factors(
            Poly.of(p, self._ring)
            for p in read_polynomials(data["signed"], count + 1, "the signed")
        )
        order = [count, *read_indices(data["order"], count, "the order")]
        require(
            sorted([*order, *main]) == list(range(count + 1)), "each variable must be free or main"
        )
        sample = [read_number(x) for x in read_list(data["sample"], "the sample", len(order))]
        values, self._t = dict(zip(order, sample, strict=True)), sample[0]
        levels = projections(sheets.critical(signed), order)
        require(
            all(specialized(f.p, values) for level in levels for f in level),
            "the sample is in no open cell",
        )
        self._base = over(levels[0], {})
        fibre, bits = (
            Fibre(sheets, values),
            max(read_index(data["bits"], MAX_BITS + 1, "the bits"), 30),
        )
        try:
            with working_precision(bits):
                found = fibre.solutions([], bits)
                balls = found[read_index(data["branch"], len(found), "the branch")]
                self._signs = {f: fibre.sign(f, balls) for f in signed}
        except Imprecise:
            raise Rejected("a sign on a sheet could not be decided") from None

    def _sign(self, f: Poly) -> int:
        if not remainder(f.p, self._chain):  # no initial is zero on the sheet
            return 0
        require(all(g in self._signs for g, _ in factors(f)), "a sign may change on the sheet")
        first = 1 if f.p.leading_coefficient() > 0 else -1
        return first * prod(self._signs[g] ** k for g, k in factors(f))

    def sign_of(self, p: Terms) -> int:
        return self._sign(Poly.of(p, self._ring))

    def is_integer(self, index: int) -> bool:
        equations = (
            e.p for i, e in self._chain if e.variables == {i} == {index} and e.total_degree == 1
        )
        return any((p.coefficient(len(p) - 1) / p.leading_coefficient()).q == 1 for p in equations)

    def falls_to(self, above: Terms, below: Terms, limit: Rational | Root | None) -> bool:
        """Whether ``above / below`` gets under every number that exceeds `limit`, or under all."""
        top, bottom = Poly.of(above, self._ring), Poly.of(below, self._ring)
        room = Poly(times(self._ring.gen(self._level), bottom.p) - top.p)
        if self._sign(bottom) * self._sign(room) <= 0:
            return False
        if not isinstance(limit, Root):
            return (limit is None or limit < self._t) and not isolate(self._base, limit, self._t)
        roots = isolate(self._base, limit.low, self._t) if limit.high <= self._t else []
        if len(roots) != 1:
            return False
        own = fmpq_poly(list(roots[0].coefficients))
        stated = fmpq_poly(
            [limit.polynomial.get((0,) * k, fmpq(0)) for k in range(degree(limit.polynomial) + 1)]
        )
        return bool(not stated % own and own(limit.low) * own(limit.high) < 0)
