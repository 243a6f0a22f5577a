"""Splitting a system into triangular ones, in the manner of Wu and Thomas, and sampling them.

It starts from no condition at all, and takes in one that a sample violates. So a case is refuted
by few conditions, and a solution is often met before the large ones are ever projected.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import Any

from flint import arb, fmpq, fmpq_mpoly

from symopt.algebra.dyadics import simplest_between
from symopt.algebra.real_roots import ball_midpoint
from symopt.algebra.rings import to_terms
from symopt.cells.chains import (
    Links,
    initial,
    is_solved_for,
    main_variable,
    reduced,
    undecided_factors,
)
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
    distinct_factors,
    factors,
    project,
    pseudo_remainder,
    resultant,
    times,
)
from symopt.checker.notation import Rejected, write_polynomial
from symopt.checker.precision import working_precision
from symopt.checker.refutations import Alternative
from symopt.checker.statement import ALLOWED_SIGNS
from symopt.checker.work import spend

Node = dict[str, Any]  # a step of the checker's rule
Done = dict[Hashable, Node]  # the cases that an earlier search of the same system finished
Balls = dict[int, arb]

_SMALL = 40  # terms times degree, up to which a condition is taken in before the equations
_LOW_DEGREE = 2  # of a constant, up to which its norm costs less than a dimension
_SPARE_BITS = 128  # at which a condition that was left out is tested


@dataclass(frozen=True)
class Branch:
    """`links` is the triangular set so far, and `pending` are equations to be reduced by it.

    `taken` are the inequalities that count, and `settled` the conditions that need no more care,
    by their kind and number. New equations are solved for a `preferred` variable if that is easy.
    """

    known: Stratum
    links: Links = ()
    pending: tuple[int, ...] = ()
    taken: tuple[int, ...] = ()
    settled: frozenset[tuple[str, int]] = frozenset()
    forced: tuple[int, ...] = ()  # the main variables that the next equations get, if they can
    defined: Links = ()  # the variables that were added, with their definitions
    avoided: tuple[Poly, ...] = ()  # nonzero, which a sample must keep off

    def on(self, p: Poly) -> "Branch":
        """With one more equation, which is taken in at once."""
        return replace(self, known=self.known.on(p)).taking("=", len(self.known.equations))

    def taking(self, kind: str, k: int) -> "Branch":
        pending = (k, *self.pending) if kind == "=" else self.pending
        return replace(self, pending=pending, settled=self.settled | {(kind, k)})

    @property
    def sheets(self) -> Sheets:
        return Sheets([(variable, self.known.equations[k]) for variable, k in self.links])

    @property
    def conditions(self) -> list[SignCondition]:
        signs = (SignCondition.of(self.known.inequalities[k]) for k in self.taken)
        return [*signs, *(SignCondition(1, (f, f)) for f in self.avoided)]

    def open_conditions(self) -> Iterator[tuple[str, int]]:
        known = self.known
        sizes = {"=": len(known.equations), ">=": len(known.inequalities), "or": len(known.clauses)}
        return (
            (kind, k)
            for kind, size in sizes.items()
            for k in range(size)
            if (kind, k) not in self.settled
        )


@dataclass(frozen=True)
class Sample:
    """A solution of a branch's equations and taken inequalities."""

    branch: Branch
    fibre: Fibre
    balls: Balls
    bits: int

    def approximation(self) -> dict[int, fmpq]:
        return self.fibre.values | {i: ball_midpoint(ball) for i, ball in self.balls.items()}


def _written(p: fmpq_mpoly) -> dict[str, str]:
    spend(2 * len(p))
    return write_polynomial(to_terms(p))


def _chain(links: Links) -> Node:
    return {"main": [i for i, _ in links], "equations": [k for _, k in links]}


def _absurd(dividend: int | Poly, links: Links) -> Node:
    """An equation, by number, whose remainder is not zero; or the other way round."""
    return {"absurd": dividend if isinstance(dividend, int) else _written(dividend.p)} | _chain(
        links
    )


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


class Search:
    """`visit` is called with a sample that meets every condition, and ends the search by raising.

    With `is_exhaustive`, every condition is taken in first, so the sample stands for its branch.
    `tiers` ranks the variables: the conditions of an auxiliary come after those of earlier ones.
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
        self._done = {} if done is None else done
        self._tiers, self._visit, self._hints, self._is_exhaustive = (
            tiers,
            visit,
            hints,
            is_exhaustive,
        )
        self._preferred = [i for i, tier in enumerate(tiers) if tier > 0]
        self._constants = {i for i, tier in enumerate(tiers) if tier < 0}

    def split(
        self, branch: Branch, zeros: Sequence[Poly], otherwise: Callable[[Branch], Node]
    ) -> Node:
        """The generic case goes first, since it is the likeliest to have a solution."""
        cases = []
        for p in zeros:
            cases.append(branch.on(p))
            branch = replace(branch, known=branch.known.off(p))
        last = otherwise(branch)
        listed = [[_written(p.p), self.refute(case)] for p, case in zip(zeros, cases)]
        return {"zeros": listed, "otherwise": last} if zeros else last

    def _by_factors(self, branch: Branch, p: Poly, dividend: int | Poly) -> Node:
        """`p` is zero, since it is the dividend or its remainder."""
        return self.split(
            branch, undecided_factors(p, branch.known), lambda _: _absurd(dividend, branch.links)
        )

    def _defined(self, equation: Poly, branch: Branch) -> int | None:
        """An auxiliary variable that the equation determines, and that no link has."""
        known = branch.known
        fresh = equation.variables.difference(
            *(known.equations[k].variables for _, k in branch.links)
        )
        own = (i for i in self._preferred if i in fresh and known.is_nonzero(initial(equation, i)))
        return max(own, default=None)

    def _triangulate(self, branch: Branch) -> Node:
        """Take the next pending equation into the triangular set."""
        known, (k, *others) = branch.known, branch.pending
        equation, after = known.equations[k], replace(branch, pending=tuple(others))
        if branch.defined and known.is_nonzero(reduced(equation.p, branch.defined, known)):
            return _absurd(k, branch.defined)
        solved = tuple((i, j) for i, j in branch.links if is_solved_for(known.equations[j], i))
        # A definition goes on top as it is, since a division would tangle it with the others.
        if (
            len(solved) < len(branch.links)
            and self._defined(rest := reduced(equation.p, solved, known), branch) is not None
        ):
            if rest != equation or [power for _, power in factors(equation)] != [1]:
                return self.split(
                    after, undecided_factors(rest, known), lambda _: _absurd(k, solved)
                )
            if known.is_nonzero(equation):
                return _absurd(k, ())
            if not equation.variables.isdisjoint(i for i, _ in branch.links):
                return self.refute(
                    replace(after, links=((self._defined(equation, branch), k), *branch.links))
                )
        if not (rest := reduced(equation.p, branch.links, known)).p:
            return self.refute(after)
        if (
            rest != equation
            or [power for _, power in factors(equation)] != [1]
            or known.is_nonzero(rest)
        ):
            return self._by_factors(after, rest, k)
        # Constants stay at the bottom, and an equation is solved for one only if it has no other.
        choice = equation.variables - self._constants or equation.variables
        place = next((at for at, (i, _) in enumerate(branch.links) if i in choice), None)
        is_new = place is None
        if place is None:
            is_constant = choice <= self._constants
            place = (
                len(branch.links)
                if is_constant
                else sum(i not in self._constants for i, _ in branch.links)
            )
        ousted = () if is_new else (branch.links[place][1],)
        forced = [i for i in branch.forced if i in equation.variables]
        variable = (
            branch.links[place][0]
            if not is_new
            else forced[0]
            if forced
            else main_variable(equation, choice, known, self._preferred)
        )
        if zeros := undecided_factors(initial(equation, variable), known):
            return self.split(branch, zeros, self.refute)
        links = (*branch.links[:place], (variable, k), *branch.links[place + len(ousted) :])
        after = replace(after, links=links, pending=(*ousted, *others))
        for p in (
            p
            for p in known.nonzero
            if len(p.p) * p.total_degree <= _SMALL and variable in p.variables
        ):
            if not reduced(p.p, links, known).p:
                return _absurd(p, links)
        # An earlier equation may now fall apart, as r^2 = a^2 + b^2 does once b = 0.
        for at, (i, j) in enumerate(links[:place]):
            if variable in known.equations[j].variables and equation.degrees[variable] == 1:
                simpler = reduced(known.equations[j].p, links[at + 1 :], known)
                if sum(power for f, power in factors(simpler) if i in f.variables) > 1:
                    return self.refute(
                        replace(
                            after, links=links[:at] + links[at + 1 :], pending=(j, *after.pending)
                        )
                    )
        return self.refute(after)

    def _common_component(self, branch: Branch, p: Poly) -> Node:
        """`p` is not zero, yet vanishes on a component of the triangular set. Split that off."""
        known, links = branch.known, branch.links
        if not (rest := reduced(p.p, links, known)).p:
            return _absurd(p, links)
        at, (variable, k) = next(
            (at, link) for at, link in enumerate(links) if link[0] in rest.variables
        )
        equation, lower = known.equations[k], links[at + 1 :]
        norm = reduced(resultant(rest, equation, variable).p, lower, known)
        if norm.p:
            sheets = replace(branch, links=lower).sheets
            try:
                sheets.critical(distinct_factors([norm]))
            except Degenerate as error:
                culprit = error.polynomial
                return self.split(
                    branch,
                    undecided_factors(culprit, known),
                    lambda b: self._common_component(b, culprit),
                )
        # Euclid's algorithm gives their common factor.
        first, second = equation, rest
        while variable in second.variables:
            if zeros := undecided_factors(initial(second, variable), known):
                return self.split(branch, zeros, lambda b: self._common_component(b, p))
            following = reduced(pseudo_remainder(first.p, second, variable)[0], lower, known).p
            if not following:
                break
            content = prod(
                (
                    f.p**power
                    for f, power in factors(Poly(following))
                    if f in known.nonzero and variable not in f.variables
                ),
                start=known.ring.constant(1),
            )
            first, second = second, Poly(following / content)
        if variable in second.variables:
            other = reduced(pseudo_remainder(equation.p, second, variable)[1], lower, known).p
            both = Poly(times(other, second.p))
            if not reduced(both.p, links, known).p:
                return self._by_factors(branch, both, both)
        raise Rejected("a common component could not be split off")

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
            return False, tier, True, _SMALL
        p = known.equations[k] if kind == "=" else known.inequalities[k]
        size = len(p.p) * p.total_degree if len(p.variables) > 1 else p.total_degree
        tier = max((self._tiers[i] for i in p.variables), default=0)
        return kind != "=" and size > _SMALL, tier, kind != "=" and tier > 0, size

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
        step = _chain(branch.links) | {"inequalities": list(branch.taken), "order": order}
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
            return self._triangulate(branch)
        known, near = branch.known, self._deferred(branch)
        try:
            sheets, conditions = branch.sheets, branch.conditions
            for zero in (f for p in sheets.separants for f in undecided_factors(p, known)):
                return self.split(branch, [zero], self.refute)
            free = set(range(known.count)) - set(sheets.main)
            hinted = next(self._hinted(sheets, conditions, free), None) if near is None else None
            fibre = hinted or self._decompose(branch, sheets, near)
        except Degenerate as error:
            return self._common_component(branch, error.polynomial)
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
