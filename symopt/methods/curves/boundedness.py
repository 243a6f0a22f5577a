"""Quick reasons to believe that no curve runs off to infinity with the objective in hand."""

from flint import fmpq

from symopt.budget import Budget
from symopt.checker.polynomials import Terms, degree, scale
from symopt.checker.refutations import System
from symopt.engine import Task
from symopt.local import feasible_ranges


def coercive_variables(p: Terms) -> set[int]:
    """The variables of `p`, if its pure powers outweigh all other terms by weighted AM-GM."""
    powers: dict[int, int] = {}
    for m in p:
        if m and m[0] == m[-1]:
            powers[m[0]] = max(len(m), powers.get(m[0], 0))
    spare = {i: p[(i,) * k] for i, k in powers.items()}
    if any(k % 2 for k in powers.values()):
        return set()
    shares = {i: fmpq(1, k) for i, k in powers.items()}
    for m, c in p.items():
        if any(i not in shares for i in m):
            return set()
        is_square = c > 0 and m[::2] == m[1::2]
        if m and m[0] != m[-1] and not is_square and (weight := sum(shares[i] for i in m)) >= 1:
            if weight > 1:
                return set()
            for i in m:
                spare[i] -= abs(c) * shares[i]
                if spare[i] <= 0:
                    return set()
    return set(spare) if all(c > 0 for c in spare.values()) else set()


def is_visibly_bounded(task: Task, budget: Budget) -> bool:
    """Whether the feasible points under any level of the objective form a bounded set."""
    system, loose = task.system, set(range(task.free))
    if task.objective.is_polynomial and loose <= coercive_variables(task.objective.numerator):
        return True
    for p, relation in system.conditions:
        loose -= coercive_variables(scale(p, -1)) | (
            coercive_variables(p) if relation == "=" else set()
        )
    # Linear programs would cost more than the search that they might save.
    plain = [(p, r) for p, r in system.conditions if degree(p) > 1 or len(p.keys() - {()}) == 1]
    if not (loose and plain):
        return not loose
    ranges = feasible_ranges(System(system.count, tuple(plain)), budget)
    for p, relation in system.conditions:  # a simplex
        sides = [p, scale(p, -1)] if relation == "=" else [p]
        for q in sides if degree(p) == 1 else []:
            if all(ranges[m[0]][int(c > 0)] is not None for m, c in q.items() if m):
                loose -= {m[0] for m in q if m}
    return all(end is not None for i in loose for end in ranges[i])
