"""Lemmas that bound a variable where the constraints do so only together, or by a curve."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from flint import fmpq

from symopt.algebra.quadratics import Squares
from symopt.algebra.substitution import support
from symopt.checker.polynomials import (
    Rational,
    Terms,
    accumulate,
    add,
    constant,
    degree,
    scale,
    variable,
)
from symopt.checker.refutations import Condition, System, negation
from symopt.checker.squares import SumOfSquares
from symopt.engine import (
    Context,
    Gap,
    Role,
    Task,
    effort,
    solve,
)
from symopt.local import stated_ranges
from symopt.proofs import Identity, Refutation, Restriction, multiple

Lemma = tuple[Condition, Refutation]
_MAX_SINGLES = 3  # nonlinear conditions that are tried alone, for the range of a variable


def open_ends(system: System, variables: set[int]) -> list[tuple[int, int]]:
    """Pairs (i, s) for which ``s * x[i]`` has no stated lower bound."""
    ranges = stated_ranges(system)
    return [(i, s) for i in sorted(variables) for s, end in zip((1, -1), ranges[i]) if end is None]


def _by_one_row(system: System, index: int, sign: int) -> Lemma | None:
    """A lower bound on ``sign * x`` from a linear condition and the others' stated ranges."""
    ranges = stated_ranges(system)
    for k, (p, relation) in enumerate(system.conditions):
        if degree(p) != 1 or (index,) not in p:
            continue
        if (weight := sign / p[index,]) < 0 and relation != "=":
            continue
        others = {m[0]: weight * c for m, c in p.items() if m and m[0] != index}
        ends = {i: end for i, c in others.items() if (end := ranges[i][int(c > 0)]) is not None}
        if len(ends) < len(others):
            continue
        slacks = [(scale(add(constant(ends[i]), variable(i), -1), c)) for i, c in others.items()]
        claim = scale(p, weight)
        for slack in slacks:
            accumulate(claim, slack, fmpq(1))
        if all(stated := [_multiple_of(system, slack) for slack in slacks]):
            uses = [(k, weight), *filter(None, stated)]
            return (claim, ">="), _sum_of(system, (claim, ">="), uses, [])
    return None


def _multiple_of(system: System, slack: Terms) -> tuple[int, Rational] | None:
    """A condition, and the weight that makes it this polynomial in one variable."""
    for k, (p, relation) in enumerate(system.conditions):
        if p.keys() == slack.keys():
            weight = slack[max(p)] / p[max(p)]
            if (weight > 0 or relation == "=") and scale(p, weight) == slack:
                return k, weight
    return None


def _without_squares(system: System, index: int) -> Lemma | None:
    """A condition on one variable, from one that only subtracts the others' even powers."""
    for k, (p, relation) in enumerate(system.conditions):
        others = {m: c for m, c in p.items() if set(m) - {index}}
        if not others or index not in support(p) or any(m[::2] != m[1::2] for m in others):
            continue
        weight = fmpq(-1 if relation == "=" and max(others.values()) > 0 else 1)
        if all(weight * c < 0 for c in others.values()):
            claim = scale(add(p, others, -1), weight), ">="
            squares = [(-weight * c, {m[::2]: fmpq(1)}) for m, c in others.items()]
            return claim, _sum_of(system, claim, [(k, weight)], squares)
    return None


def _sum_of(
    system: System, claim: Condition, uses: Sequence[tuple[int, Rational]], squares: Squares
) -> Identity:
    """The claim is a sum of weighted conditions, and of squares."""
    terms = [multiple((k,), w) for k, w in (*uses, (len(system.conditions), fmpq(1))) if w > 0]
    cofactors = {k: constant(w) for k, w in uses if w < 0}
    terms.append(((), SumOfSquares.plain(squares)))
    return Identity(system.assuming(negation(*claim)), terms, cofactors)


def _subsystems(system: System, index: int) -> Iterator[list[int]]:
    """Sets of conditions that may bound a variable, from the simplest up."""
    supports = [support(p) for p, _ in system.conditions]
    linear = [k for k, (p, _) in enumerate(system.conditions) if degree(p) == 1]
    touching = [k for k, used in enumerate(supports) if index in used]
    curved = sorted(set(touching) - set(linear), key=lambda k: len(supports[k]))
    if any(len(supports[k]) > 1 for k in set(touching) & set(linear)):
        yield linear
    for k in curved[:_MAX_SINGLES]:
        yield [k]
    if touching:
        yield list(range(len(supports)))


def bound_lemma(
    task: Task, p: Terms, chosen: Sequence[int], context: Context, limit: float
) -> Lemma | None:
    """A lower bound on `p` over the reals, from the chosen conditions."""
    conditions = task.system.conditions
    variables = sorted(support(p).union(*(support(conditions[k][0]) for k in chosen)))
    part = task.restricted(variables, chosen, p)
    part = replace(
        part, system=replace(part.system, integers=()), roles=(Role.USER,) * len(variables)
    )
    context = replace(context.aside(), strategy=replace(context.strategy, refinements=()))
    if (bound := solve(part, Gap(digits=1), context, limit=limit).bound) is None:
        context.budget.check()
        return None
    bound = bound.weakened(part, bound.level)
    claim = add(p, constant(bound.level), -1), ">="
    images = [*zip((conditions[k] for k in chosen), part.system.conditions)]
    images.append((negation(*claim), part.beating(bound.level)))
    return claim, Restriction(variables, images, bound.proof)


def prove_ranges(task: Task, variables: set[int], context: Context) -> list[Lemma] | None:
    """Lemmas, each of which may use the earlier ones, that leave these variables no open end."""
    ranges = list[Lemma]()
    for i, sign in open_ends(task.system, variables):
        alone = _without_squares(task.system, i)
        if alone and alone[0] not in task.system.conditions:
            ranges.append(alone)
            task = task.assuming(alone[0])
        side, limit = scale(variable(i), sign), effort.RANGE_LEMMA
        tries = (
            bound_lemma(task, side, chosen, context, limit)
            for chosen in _subsystems(task.system, i)
        )
        context.budget.check()
        if not (lemma := _by_one_row(task.system, i, sign) or next(filter(None, tries), None)):
            return None
        ranges.append(lemma)
        task = task.assuming(lemma[0])
    return ranges
