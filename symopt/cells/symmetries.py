"""Dropping variables before a decomposition: by homogeneity, and by symmetric functions."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from math import lcm, prod

from flint import fmpq, fmpq_mpoly

from symopt.algebra.dyadics import null_space
from symopt.algebra.rings import to_terms
from symopt.cells.branches import Branch, Node
from symopt.cells.chains import undecided_factors
from symopt.cells.search import Search
from symopt.checker.cells import Stratum
from symopt.checker.elimination import Poly
from symopt.checker.notation import write_polynomial
from symopt.checker.work import spend

_LEAST_DEGREE = 4  # under which a problem in three variables is quick as it is
_MAX_GROUP = 5


def _monic(p: fmpq_mpoly) -> Poly:
    return Poly(p / p.leading_coefficient() if p else p)


def _is_symmetry(known: Stratum, tiers: Sequence[int], i: int, j: int) -> bool:
    """Whether exchanging two variables, with their auxiliaries, keeps the main conditions."""
    gens = list(known.ring.gens())
    images, equations = list(gens), {_monic(e.p) for e in known.equations}
    images[i], images[j] = gens[j], gens[i]
    auxiliaries = [a for a in range(known.count) if tiers[a] > 0]
    for a in auxiliaries:
        own = next(
            (
                e
                for e in known.equations
                if max(e.variables, key=tiers.__getitem__, default=-1) == a
            ),
            None,
        )
        for b in auxiliaries if own else ():
            spend(10)
            if own and _monic(own.p.compose(*images[:a], gens[b], *images[a + 1 :])) in equations:
                images[a] = gens[b]
                break
    largest = max(known.inequalities, key=lambda p: len(p.p) * p.total_degree)
    spend(sum(len(p.p) for p in (largest, *equations)))
    is_kept = all(_monic(e.p.compose(*images)) in equations for e in equations)
    return is_kept and _monic(largest.p.compose(*images)) == _monic(largest.p)


def interchangeable(known: Stratum, tiers: Sequence[int]) -> list[int]:
    """The largest set of the user's variables in which the problem is symmetric, if that helps."""
    users = [i for i in range(known.count) if tiers[i] == 0]
    degree = max((p.total_degree for p in known.inequalities), default=0)
    is_hard = degree >= _LEAST_DEGREE or len(users) > 3 or sum(tier > 0 for tier in tiers) > 1
    if known.clauses or not known.inequalities or not is_hard:
        return []
    best: list[int] = []
    for k, i in enumerate(users):
        if len(users) - k > len(best):
            group = [i, *(j for j in users[k + 1 :] if _is_symmetry(known, tiers, i, j))]
            best = max(best, group, key=len)
    return best if 2 < len(best) <= _MAX_GROUP or len(best) == 2 < len(users) else []


def _by_symmetric_functions(search: Search, branch: Branch, group: list[int]) -> Node:
    """Where the variables differ, their elementary symmetric functions are coordinates too."""
    gens, one = branch.known.ring.gens(), branch.known.ring.constant(1)
    functions = [
        sum(
            (prod((gens[i] for i in chosen), start=one) for chosen in combinations(group, k)),
            one * 0,
        )
        for k in range(1, len(group) + 1)
    ]

    def generic(branch: Branch) -> Node:
        known, first = branch.known, len(branch.known.equations)
        for p in functions:
            known = known.defining(Poly(p))
        defined = tuple(range(first, len(known.equations)))
        settled = branch.settled | {("=", k) for k in defined}
        pending = (*defined, *branch.pending)
        node = search.refute(
            replace(
                branch,
                known=known,
                pending=pending,
                settled=settled,
                forced=tuple(reversed(group)),
                defined=tuple(enumerate(defined, branch.known.count)),
            )
        )
        for p in reversed(functions):
            node = {"define": write_polynomial(to_terms(p)), "then": node}
        return node

    differences = [
        f
        for i, j in combinations(group, 2)
        for f in undecided_factors(Poly(gens[i] - gens[j]), branch.known)
    ]
    # The boundary has a dimension less, and is far simpler in the variables as they are.
    edges = [f for p in branch.known.inequalities for f in undecided_factors(p, branch.known)]
    return search.split(branch, list(dict.fromkeys([*edges, *differences])), generic)


def _scaling(
    known: Stratum, tiers: Sequence[int], group: list[int]
) -> tuple[list[int], Poly] | None:
    """Weights in which all that is known is homogeneous, and a form to set to 1."""
    parts, rows = known.everything(), set[tuple[int, ...]]()
    for p in parts:
        spend(len(p.p))
        first, *others = p.p.monoms() or [()]
        rows.update(tuple(int(a - b) for a, b in zip(m[: known.count], first)) for m in others)
    rows.update(
        tuple(int(k == i) - int(k == group[0]) for k in range(known.count)) for i in group[1:]
    )
    used = set().union(*(p.variables for p in parts))
    for vector in null_space([list(map(fmpq, row)) for row in rows], known.count):
        scaled = [i for i in vector if i in used and tiers[i] == 0]
        if scaled and len(vector) > 1:
            unit, gens = lcm(*(int(w.q) for w in vector.values())), known.ring.gens()
            weights = [int(vector.get(i, 0) * unit) for i in range(known.count)]
            steepest = max(scaled, key=lambda i: max(p.degrees[i] for p in parts))
            return weights, Poly(
                sum((gens[i] for i in group), known.ring.constant(0))
                if set(group) & set(scaled)
                else gens[steepest]
            )
    return None


def refute_with_fewer_variables(
    search: Search, branch: Branch, tiers: Sequence[int], group: list[int]
) -> Node:
    scaling = _scaling(branch.known, tiers, group)
    if scaling is None:
        return _by_symmetric_functions(search, branch, group) if group else search.refute(branch)
    weights, form = scaling
    positive, negative, zero = (branch.on(Poly(form.p - value)) for value in (1, -1, 0))
    cases = [
        refute_with_fewer_variables(search, case, tiers, group) for case in (positive, negative)
    ]
    # The form's zeros are homogeneous too, but it cannot serve again.
    inner = _scaling(zero.known, tiers, []) if len(form.variables) > 1 else None
    cases.append(
        refute_with_fewer_variables(search, zero, tiers, []) if inner else search.refute(zero)
    )
    return {"scale": weights, "form": write_polynomial(to_terms(form.p)), "cases": cases}
