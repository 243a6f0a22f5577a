"""Whether a system has a real solution: a proof that it has none, or an exact one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from symopt.algebra.points import AlgebraicPoint
from symopt.budget import Budget
from symopt.cells.branches import Branch, Sample
from symopt.cells.points import exact_points
from symopt.cells.search import Done, Search
from symopt.cells.symmetries import interchangeable, refute_with_fewer_variables
from symopt.checker.cells import Stratum
from symopt.checker.elimination import ring
from symopt.checker.polynomials import Rational
from symopt.checker.refutations import Alternative, System
from symopt.proofs import ALWAYS, CellProof


@dataclass(frozen=True)
class Decision:
    """One of the two; or neither, if a solution was met and could not be made exact."""

    proof: CellProof | None = None
    point: AlgebraicPoint | None = None


class _Solved(Exception):
    def __init__(self, sample: Sample) -> None:
        self.sample = sample


def _stop(sample: Sample) -> None:
    raise _Solved(sample)


def start_of(system: System, spare: int = 0) -> Branch:
    known = Stratum(ring(system.count + spare), system.count)
    return Branch(known.in_case(Alternative(system.conditions, system.clauses)))


def decide_system(
    system: System,
    tiers: Sequence[int],
    budget: Budget,
    hints: Sequence[Sequence[Rational]] = (),
    done: Done | None = None,
) -> Decision:
    """Over the reals. A variable's tier is 0 if it is the user's, -1 for a constant, and else its
    place among the auxiliaries. It runs under the checker's meter, and may raise `TooCostly`.
    """
    system = replace(system, conditions=tuple(c for c in system.conditions if c != ALWAYS))
    near: list[dict[int, fmpq]] = [dict(enumerate(hint)) for hint in hints]
    group = interchangeable(start_of(system).known, tiers)
    try:
        search = Search([*tiers, *[0] * len(group)], _stop, () if group else near, done=done)
        tree = refute_with_fewer_variables(search, start_of(system, len(group)), tiers, group)
        return Decision(CellProof(system, len(group), tree))
    except _Solved as solved:
        sample = solved.sample
    if (
        sample.branch.known.count > system.count
    ):  # in the user's variables, the point is far simpler
        try:
            Search(tiers, _stop, [sample.approximation()]).refute(start_of(system))
        except _Solved as solved:
            sample = solved.sample
    real = replace(system, integers=())
    return Decision(
        point=next(
            (p for p in exact_points(sample, system.count, budget) if p.satisfies(real)), None
        )
    )
