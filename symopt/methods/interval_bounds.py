"""A rough bound wherever the variables are bounded, so that a run that is cut short has one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from flint import fmpq

from symopt.algebra.dyadics import decimal_below, to_float
from symopt.algebra.effort import polling
from symopt.algebra.substitution import support
from symopt.checker.polynomials import (
    Rational,
    Terms,
    add,
    compose,
    constant,
    degree,
    enclose,
    scale,
    variable,
)
from symopt.checker.refutations import Condition, System, negation
from symopt.engine import (
    Attempt,
    Context,
    Findings,
    Gap,
    LowerBound,
    Means,
    Method,
    Role,
    Task,
    effort,
    solve,
)
from symopt.local import stated_ranges
from symopt.methods.ball_bounds import within_a_ball
from symopt.methods.ladder import Ladder
from symopt.proofs import Identity, IntervalTest, Lemmas, Refutation, Restriction, multiple

Lemma = tuple[Condition, Refutation]
_MAX_SINGLES = 3  # nonlinear conditions that are tried alone, for the range of a variable


def _open_ends(system: System, variables: set[int]) -> list[tuple[int, int]]:
    """Pairs (i, s) for which ``s * x[i]`` has no stated lower bound."""
    ranges = stated_ranges(system)
    return [(i, s) for i in sorted(variables) for s, end in zip((1, -1), ranges[i]) if end is None]


def _on_box(p: Terms, system: System) -> tuple[Rational, Lemma]:
    """A level under `p` on the stated ranges, which the checker's interval test confirms."""
    ranges, used = stated_ranges(system), support(p)
    ends = [(fmpq(0), fmpq(0))] * len(ranges)
    for i in used:
        low, high = ranges[i]
        assert low is not None and high is not None  # the caller has proved the missing ends
        ends[i] = low, high
    centre = [add(variable(i), constant((low + high) / 2)) for i, (low, high) in enumerate(ends)]
    radii = [abs(high - low) / 2 for low, high in ends]
    value, error = enclose(compose(p, centre), [fmpq(0)] * system.count, radii)
    level = value - error
    level = decimal_below(level, error / 10**6) if error and level.q > 10**6 else level
    condition = add(p, constant(level), -1), ">="
    return level, (condition, IntervalTest(negation(*condition)))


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


def _lemma(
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


def _of_quotient(task: Task, level: Rational, above: Lemma, context: Context) -> LowerBound | None:
    """From a `level` under the numerator, and a positive one under the denominator."""
    bottom, lemmas, least = task.objective.denominator, [above], fmpq(1)
    if level < 0:
        least, under = _on_box(bottom, task.system)
        if least <= 0:
            every = range(len(task.system.conditions))
            found = _lemma(task, bottom, every, context, effort.DENOMINATOR_LEMMA)
            if found is None or (least := add(bottom, found[0][0], -1).get((), fmpq(0))) <= 0:
                return None
            under = found
        lemmas.append(under)
    ratio = decimal_below(level / least, -level / least / 1000) if level < 0 else fmpq(0)
    system = System(task.system.count, (task.beating(ratio), *(claim for claim, _ in lemmas)))
    terms = [multiple((0,), fmpq(1)), multiple((1,), fmpq(1)), multiple((), level - ratio * least)]
    terms += [multiple((2,), -ratio)] if ratio else []
    return LowerBound(ratio, Lemmas(lemmas, Identity(system, terms)))


def _bound(task: Task, found: Findings, context: Context) -> None:
    objective, ranges = task.objective, list[Lemma]()
    for i, sign in _open_ends(
        task.system, support(objective.numerator) | support(objective.denominator)
    ):
        side, limit = scale(variable(i), sign), effort.RANGE_LEMMA
        tries = (
            _lemma(task, side, chosen, context, limit) for chosen in _subsystems(task.system, i)
        )
        if (lemma := next(filter(None, tries), None)) is None:
            return
        ranges.append(lemma)
        task = task.assuming(lemma[0])
    with polling(context.budget):
        level, above = _on_box(objective.numerator, task.system)
    is_plain = objective.is_polynomial
    bound = LowerBound(level, above[1]) if is_plain else _of_quotient(task, level, above, context)
    if bound is not None:
        context.record("certify", "a bound term by term", to_float(bound.level))
        found.offer_bound(replace(bound, proof=Lemmas(ranges, bound.proof)) if ranges else bound)


def offer_rough_bound(task: Task, found: Findings, context: Context) -> None:
    """Unless there is a bound already."""
    if found.bound or not task.is_polynomial or task.is_unconstrained:
        return
    if bound := within_a_ball(task, context.budget):
        context.record("certify", "a bound term by term", to_float(bound.level))
        found.offer_bound(bound)
    elif not found.limit:
        _bound(task, found, context)


class IntervalBound(Method):
    needs = Means.BOTH

    def attempts(self, task: Task, found: Findings, context: Context) -> Iterator[Attempt]:
        if not task.is_polynomial or task.is_unconstrained:
            return
        used = support(task.objective.numerator) | support(task.objective.denominator)
        if not _open_ends(task.system, used):
            cost = effort.BOX_BOUND if task.objective.is_polynomial else effort.of_lemmas(1)
            yield Attempt(cost, partial(_bound, task, found, context))
            return

        # It takes long enough to wait until a dear attempt is next.
        yield Attempt(effort.of_lemmas(0), lambda: None)
        dear = 2 * Ladder.of(task, found, context).costs[-1] if task.is_continuous else None
        cost = min(effort.of_relaxation(effort.CHEAP), dear or effort.BRANCHING)
        yield Attempt(0.99 * cost, partial(offer_rough_bound, task, found, context))
