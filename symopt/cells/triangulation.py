"""Splitting equations into triangular sets, in the manner of Wu and Thomas."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import prod

from flint import fmpq_mpoly

from symopt.algebra.rings import to_terms
from symopt.cells.branches import Branch, Node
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
    Degenerate,
)
from symopt.checker.elimination import (
    Poly,
    distinct_factors,
    factors,
    pseudo_remainder,
    resultant,
    times,
)
from symopt.checker.notation import Rejected, write_polynomial
from symopt.checker.work import spend

SMALL = 40  # terms times degree, up to which a polynomial costs next to nothing


def _written(p: fmpq_mpoly) -> dict[str, str]:
    spend(2 * len(p))
    return write_polynomial(to_terms(p))


def written_chain(links: Links) -> Node:
    return {"main": [i for i, _ in links], "equations": [k for _, k in links]}


def absurd(dividend: int | Poly, links: Links) -> Node:
    """An equation, by number, whose remainder is not zero; or the other way round."""
    return {
        "absurd": dividend if isinstance(dividend, int) else _written(dividend.p)
    } | written_chain(links)


def _is_ready(equation: Poly, rest: Poly, known: Stratum) -> bool:
    """Whether it is its own remainder, is irreducible, and may be zero."""
    is_irreducible = rest == equation and [power for _, power in factors(rest)] == [1]
    return is_irreducible and not known.is_nonzero(rest)


class Triangulation(ABC):
    """`tiers` ranks the variables: constants, the user's, and then each auxiliary in turn."""

    def __init__(self, tiers: Sequence[int]) -> None:
        self._preferred = [i for i, tier in enumerate(tiers) if tier > 0]
        self._constants = {i for i, tier in enumerate(tiers) if tier < 0}

    @abstractmethod
    def refute(self, branch: Branch) -> Node:
        """The step for one case."""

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

    def _by_factors(self, branch: Branch, p: Poly, reason: Node) -> Node:
        """`reason` refutes the case that `p` is not zero."""
        return self.split(branch, undecided_factors(p, branch.known), lambda _: reason)

    def _as_definition(self, branch: Branch, k: int) -> Node | None:
        """A definition goes on top as it is, since a division would tangle it with the others."""
        known, equation = branch.known, branch.known.equations[k]
        solved = tuple((i, j) for i, j in branch.links if is_solved_for(known.equations[j], i))
        if len(solved) == len(branch.links):
            return None
        rest = reduced(equation.p, solved, known)
        fresh = rest.variables.difference(*(known.equations[j].variables for _, j in branch.links))
        own = [i for i in self._preferred if i in fresh and known.is_nonzero(initial(rest, i))]
        if own and not _is_ready(equation, rest, known):
            return self._by_factors(branch, rest, absurd(k, solved))
        if own and any(i in equation.variables for i, _ in branch.links):
            return self.refute(replace(branch, links=((max(own), k), *branch.links)))
        return None

    def _place(self, branch: Branch, equation: Poly) -> tuple[int, int, bool]:
        """A reduced equation's main variable, its place, and whether it ousts the link there."""
        # Constants stay at the bottom, and an equation is solved for one only if it has no other.
        choice = equation.variables - self._constants or equation.variables
        for at, (i, _) in enumerate(branch.links):
            if i in choice:
                return i, at, True
        forced = [i for i in branch.forced if i in equation.variables]
        variable = (
            forced[0] if forced else main_variable(equation, choice, branch.known, self._preferred)
        )
        below = () if variable in self._constants else self._constants
        return variable, sum(i not in below for i, _ in branch.links), False

    def triangulate(self, branch: Branch) -> Node:
        """Take the next pending equation into the triangular set."""
        known, (k, *others) = branch.known, branch.pending
        equation, after = known.equations[k], replace(branch, pending=tuple(others))
        if branch.defined and known.is_nonzero(reduced(equation.p, branch.defined, known)):
            return absurd(k, branch.defined)
        if (node := self._as_definition(after, k)) is not None:
            return node
        if not (rest := reduced(equation.p, branch.links, known)).p:
            return self.refute(after)
        if not _is_ready(equation, rest, known):
            return self._by_factors(after, rest, absurd(k, branch.links))
        variable, place, ousts = self._place(branch, equation)
        if zeros := undecided_factors(initial(equation, variable), known):
            return self.split(branch, zeros, self.refute)
        links = (*branch.links[:place], (variable, k), *branch.links[place + ousts :])
        ousted = (j for _, j in branch.links[place : place + ousts])
        after = replace(after, links=links, pending=(*ousted, *others))
        for p in known.nonzero:
            is_tried = len(p.p) * p.total_degree <= SMALL and variable in p.variables
            if is_tried and not reduced(p.p, links, known).p:
                return absurd(p, links)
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

    def common_component(self, branch: Branch, p: Poly) -> Node:
        """`p` is not zero, yet vanishes on a component of the triangular set. Split that off."""
        known, links = branch.known, branch.links
        if not (rest := reduced(p.p, links, known)).p:
            return absurd(p, links)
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
                    lambda b: self.common_component(b, culprit),
                )
        # Euclid's algorithm gives their common factor.
        first, second = equation, rest
        while variable in second.variables:
            if zeros := undecided_factors(initial(second, variable), known):
                return self.split(branch, zeros, lambda b: self.common_component(b, p))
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
                return self._by_factors(branch, both, absurd(both, links))
        raise Rejected("a common component could not be split off")
