"""Weierstrass's theorem: on a closed and bounded set, a minimizer exists."""

from collections.abc import Iterator

from flint import fmpq

from symopt.algebra.quadratics import completed_squares
from symopt.algebra.substitution import support
from symopt.checker.polynomials import Monomial, Terms, degree, scale, variable
from symopt.checker.refutations import System
from symopt.engine import Attempt, Context, Findings, Gap, Method, Task, effort
from symopt.local.lifted_search import all_conditions
from symopt.methods.curves.boundedness import coercive_variables

_MAX_ELLIPSOID = 40  # variables, for an exact test of definiteness


def _is_definite(p: Terms) -> bool:
    """Whether the part of degree 2 is positive in all the variables of `p`."""
    used = sorted(support(p))
    if degree(p) != 2 or len(used) > _MAX_ELLIPSOID or any(p.get((i, i), 0) <= 0 for i in used):
        return False
    gram = [[p.get((j, i), 0) * fmpq(1 + (i == j), 2) for j in used if j <= i] for i in used]
    return len(completed_squares([variable(i) for i in used], gram) or ()) == len(used)


def _capped_powers(p: Terms, ends: set[tuple[int, int]]) -> list[tuple[int, int]]:
    """In a capped sum of powers, a term is capped if all the others are bounded from below."""

    def sides(m: Monomial, sign: int) -> list[tuple[int, int]]:
        """Those on which the term times `sign` rises without end."""
        return [(m[0], side) for side in (1, -1) if sign * p[m] * side ** len(m) > 0]

    loose = [m for m in p if not ends.issuperset(sides(m, -1))]
    return [end for m in (loose or p) for end in sides(m, 1)] if len(loose) <= 1 else []


def is_closed(system: System) -> bool:
    return all(relation != ">" for _, relation in all_conditions(system))


def is_compact(system: System, free: int, level_sets_of: Terms | None = None) -> bool:
    """Whether the feasible set is closed and plainly bounded, or is so under any level."""
    if any(
        relation == ">" and min(support(p), default=free) < free
        for p, relation in system.conditions
    ):
        return False
    # Each of these is bounded from above.
    capped = [scale(p, s) for p, r in system.conditions for s in ((-1, 1) if r == "=" else (-1,))]
    capped += [level_sets_of] if level_sets_of else []
    ends = {(i, side) for i in range(free, system.count) for side in (1, -1)}
    while True:
        known, bounded = len(ends), {i for i, side in ends if (i, -side) in ends}
        for p in capped:
            if not (rest := {m: c for m, c in p.items() if not bounded.issuperset(m)}):
                continue
            if all(m[0] == m[-1] for m in rest) and len(support(rest)) == len(rest):
                ends.update(_capped_powers(rest, ends))
            elif coercive_variables(rest) or _is_definite(rest):
                ends.update((i, side) for i in support(rest) for side in (1, -1))
        if len(ends) in (known, 2 * system.count):
            return len(ends) == 2 * system.count


class Compactness(Method):
    def attempts(self, task: Task, found: Findings, context: Context) -> Iterator[Attempt]:
        def decide() -> None:
            objective = task.objective.numerator if task.objective.is_polynomial else None
            found.is_attained |= is_compact(task.system, task.free, objective)

        if task.is_polynomial and isinstance(found.goal, Gap):
            yield Attempt(effort.BOX_BOUND, decide)
