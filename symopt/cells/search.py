"""Sampling the cases of a system, until each is refuted or a solution is met.

It starts from no condition at all, and takes in one that a sample violates. So a case is refuted
by few conditions, and a solution is often met before the large ones are ever projected.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace

from flint import fmpq

from symopt.algebra.dyadics import simplest_between
from symopt.cells.branches import Branch, Node, Sample
from symopt.cells.chains import (
    reduced,
    undecided_factors,
)
from symopt.cells.triangulation import SMALL, Triangulation, written_chain
from symopt.checker.cells import Stratum
from symopt.checker.cylinders import (
    Decomposition,
    Degenerate,
    Fibre,
    Imprecise,
    Sheets,
    SignCondition,
)
from symopt.checker.elimination import (
    Poly,
    factors,
    project,
)
from symopt.checker.precision import working_precision
from symopt.checker.refutations import Alternative
from symopt.checker.statement import ALLOWED_SIGNS
from symopt.checker.work import spend

Done = dict[Hashable, Node]  # the cases that an earlier search of the same system finished

_LOW_DEGREE = 2  # of a constant, up to which its norm costs less than a dimension
_SPARE_BITS = 128  # at which a condition that was left out is tested


def projection_order(
    polynomials: Sequence[Poly], free: set[int], first: int | None = None
) -> list[int]:
    """Brown's heuristic: the variable of least degree is projected first, and so comes last."""
    order, left = list[int](), set(free) - {first}

    def weight(i: int) -> tuple[int, int, int, int]:
        own = [f for f in polynomials if i in f.variables]
        degrees = [f.degrees[i] for f in own]
        return max(degrees, default=0), sum(degrees), sum(len(f.p) for f in own), -i

    while left:
        order.append(variable := min(left, key=weight))
        left.remove(variable)
        polynomials = project(polynomials, variable) if len(left) > 1 else polynomials
    return [*order, *([] if first is None else [first])][::-1]


class Search(Triangulation):
    """`visit` is called with a sample that meets every condition, and ends the search by raising.

    With `is_exhaustive`, every condition is taken in first, so the sample stands for its branch.
    """

    def __init__(
        self,
        tiers: Sequence[int],
        visit: Callable[[Sample], None],
        hints: Sequence[dict[int, fmpq]] = (),
        *,
        is_exhaustive: bool = False,
        done: Done | None = None,
    ) -> None:
        super().__init__(tiers)
        self._tiers, self._visit, self._hints = tiers, visit, hints
        self._is_exhaustive, self._done = is_exhaustive, {} if done is None else done

    def _hinted(
        self, sheets: Sheets, conditions: list[SignCondition], free: set[int]
    ) -> Iterator[Fibre]:
        """Samples near the hints, which cost no projection."""
        for hint in self._hints:
            for places in (1, 3, 6, 12, 24):
                error = fmpq(1, 8**places)
                fibre = Fibre(
                    sheets,
                    {
                        i: simplest_between((c := hint.get(i, fmpq(0))) - error, c + error)
                        for i in free
                    },
                )
                try:
                    with working_precision(_SPARE_BITS):
                        is_inhabited = bool(fibre.solutions(conditions, _SPARE_BITS))
                except Imprecise:
                    continue
                if is_inhabited:
                    yield fibre

    def _sign(self, sample: Sample, p: Poly) -> int | None:
        try:
            return sample.fibre.sign(p, sample.balls)
        except Imprecise:
            return None

    def _holds(self, sample: Sample, case: Alternative) -> bool:
        ring = sample.branch.known.ring
        signs = ((self._sign(sample, Poly.of(p, ring)), r) for p, r in case.conditions)
        return all(s in ALLOWED_SIGNS[r] for s, r in signs) and all(
            any(self._holds(sample, inner) for inner in clause) for clause in case.clauses
        )

    def _is_met(self, sample: Sample, kind: str, k: int) -> bool:
        known = sample.branch.known
        if kind == "or":
            return any(self._holds(sample, case) for case in known.clauses[k])
        p = known.equations[k] if kind == "=" else known.inequalities[k]
        sign = self._sign(sample, p)
        if sign == 0 and kind != "=":
            # It may have been strict.
            return not any(f in known.nonzero and not self._sign(sample, f) for f, _ in factors(p))
        return sign == (0 if kind == "=" else 1)

    def _urgency(self, known: Stratum, kind: str, k: int) -> tuple[bool, int, bool, int]:
        if kind == "or":
            parts = [p for case in known.clauses[k] for p, _ in case.conditions]
            tier = max((self._tiers[i] for p in parts for m in p for i in m), default=0)
            return False, tier, True, SMALL
        p = known.equations[k] if kind == "=" else known.inequalities[k]
        size = len(p.p) * p.total_degree if len(p.variables) > 1 else p.total_degree
        tier = max((self._tiers[i] for i in p.variables), default=0)
        return kind != "=" and size > SMALL, tier, kind != "=" and tier > 0, size

    def _deferred(self, branch: Branch) -> int | None:
        """The equation of a constant that is cheaper to leave free, and to sample beside."""
        equations = branch.known.equations
        free = self._constants.difference(i for i, _ in branch.links)
        own = (
            k
            for kind, k in branch.open_conditions()
            if kind == "=" and len(equations[k].variables) == 1
        )
        steep = (
            k
            for k in own
            if equations[k].variables <= free and equations[k].total_degree > _LOW_DEGREE
        )
        return max(steep, key=lambda k: equations[k].total_degree, default=None)

    def _first_needed(self, branch: Branch, kind: str, k: int) -> tuple[str, int]:
        """An equation that binds the condition's variables, though the sample met it."""
        if kind == "or":
            return kind, k
        known = branch.known
        p = known.equations[k] if kind == "=" else known.inequalities[k]
        ceiling = max((self._tiers[i] for i in p.variables), default=0) + (kind != "=")
        deferred = self._deferred(branch)
        for j in (j for own, j in branch.open_conditions() if own == "=" and j != deferred):
            variables = known.equations[j].variables
            top = max((self._tiers[i] for i in variables), default=0)
            if top < ceiling and any(self._tiers[i] == top for i in variables & p.variables):
                return self._first_needed(branch, "=", j)
        return kind, k

    def _take_in(self, sample: Sample, kind: str, k: int) -> Node:
        known = sample.branch.known
        kind, k = self._first_needed(sample.branch, kind, k)
        branch = sample.branch.taking(kind, k)
        if kind == "or":
            cases = [
                self.refute(replace(branch, known=known.in_case(case))) for case in known.clauses[k]
            ]
            return {"clause": k, "cases": cases}
        if kind == "=" or not known.inequalities[k].p:
            return self.refute(branch)
        zeros = undecided_factors(known.inequalities[k], known)
        with working_precision(sample.bits):
            doubtful = [f for f in zeros if not self._sign(sample, f)]
        if any(not reduced(f.p, branch.links, known).p for f in doubtful):
            return self.refute(branch)
        return self.split(branch, zeros, lambda b: self.refute(replace(b, taken=(*b.taken, k))))

    def _decompose(self, branch: Branch, sheets: Sheets, near: int | None) -> Fibre | Node:
        """A sample, or the step that shows that there is none."""
        known, conditions = branch.known, branch.conditions
        signed = [f for c in conditions for f in c.factors]
        parts = (*signed, *(known.equations[k] for _, k in branch.links))
        free = set().union(*(p.variables for p in parts)) - set(sheets.main)
        first = None if near is None else min(known.equations[near].variables)
        order = projection_order(sheets.critical(signed), free, first)
        cells = Decomposition(sheets, conditions, order)
        step = written_chain(branch.links) | {"inequalities": list(branch.taken), "order": order}
        if near is None:
            return next(cells.inhabited({}), step)
        return cells.beside(known.equations[near]) or step | {"near": near}

    def refute(self, branch: Branch) -> Node:
        known = branch.known
        key = (
            known.count,
            known.equations,
            known.inequalities,
            known.nonzero,
            *map(id, known.clauses),
        )
        if key not in self._done:
            self._done[key] = self._refute(branch)
        return self._done[key]

    def _refute(self, branch: Branch) -> Node:
        spend(40)
        if branch.pending:
            return self.triangulate(branch)
        known, near = branch.known, self._deferred(branch)
        try:
            sheets, conditions = branch.sheets, branch.conditions
            for zero in (f for p in sheets.separants for f in undecided_factors(p, known)):
                return self.split(branch, [zero], self.refute)
            free = set(range(known.count)) - set(sheets.main)
            hinted = next(self._hinted(sheets, conditions, free), None) if near is None else None
            fibre = hinted or self._decompose(branch, sheets, near)
        except Degenerate as error:
            return self.common_component(branch, error.polynomial)
        if not isinstance(fibre, Fibre):
            return fibre
        fibre = Fibre(sheets, dict.fromkeys(free, fmpq(0)) | fibre.values)
        solutions, bits = fibre.decide(conditions, _SPARE_BITS)
        waiting = sorted(
            branch.open_conditions(), key=lambda c: (c == ("=", near), self._urgency(known, *c))
        )
        first = None
        with working_precision(bits):
            for sample in (Sample(branch, fibre, balls, bits) for balls in solutions):
                failed = next((c for c in waiting if not self._is_met(sample, *c)), None)
                if failed is None:
                    break
                first = first or failed
            # An even power does not count in a sign, so a sample may have hit its zero.
            powers = (
                f for k in branch.taken for f, n in factors(known.inequalities[k]) if n % 2 == 0
            )
            hit = [f for f in powers if failed is None and not self._sign(sample, f)]
        if hit:
            return self.refute(replace(branch, avoided=(*branch.avoided, *hit)))
        if failed is None and not (self._is_exhaustive and waiting):
            self._visit(sample)
            return {}
        return self._take_in(sample, *(waiting[0] if failed is None or first is None else first))
