"""A rough bound wherever the variables are bounded, so that a run that is cut short has one."""

from collections.abc import Iterator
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
    enclose,
    variable,
)
from symopt.checker.refutations import System, negation
from symopt.engine import (
    Attempt,
    Context,
    Findings,
    LowerBound,
    Means,
    Method,
    Task,
    effort,
)
from symopt.local import stated_ranges
from symopt.methods.ball_bounds import within_a_ball
from symopt.methods.ladder import Ladder
from symopt.methods.range_lemmas import Lemma, bound_lemma, open_ends, prove_ranges
from symopt.proofs import Identity, IntervalTest, Lemmas, multiple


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


def _of_quotient(task: Task, level: Rational, above: Lemma, context: Context) -> LowerBound | None:
    """From a `level` under the numerator, and a positive one under the denominator."""
    bottom, lemmas, least = task.objective.denominator, [above], fmpq(1)
    if level < 0:
        is_boxed = not open_ends(task.system, support(bottom))
        least, under = _on_box(bottom, task.system) if is_boxed else (fmpq(0), above)
        if least <= 0:
            every = range(len(task.system.conditions))
            found = bound_lemma(task, bottom, every, context, effort.DENOMINATOR_LEMMA)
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
    objective = task.objective
    used = support(objective.numerator) | support(objective.denominator)
    if (ranges := prove_ranges(task, used, context)) is None:
        return
    task = task.assuming(*(claim for claim, _ in ranges))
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
    top = task.objective.numerator
    bound = within_a_ball(task.minimizing(top), context.budget)
    if bound and not task.objective.is_polynomial:
        above = (add(top, constant(bound.level), -1), ">="), bound.proof
        bound = _of_quotient(task, bound.level, above, context)
    if bound:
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
        if not open_ends(task.system, used):
            cost = effort.BOX_BOUND if task.objective.is_polynomial else effort.of_lemmas(1)
            yield Attempt(cost, partial(_bound, task, found, context))
            return

        # It takes long enough to wait until a dear attempt is next.
        yield Attempt(effort.of_lemmas(0), lambda: None)
        dear = 2 * Ladder.of(task, found, context).costs[-1] if task.is_continuous else None
        cost = min(effort.of_relaxation(effort.CHEAP), dear or effort.BRANCHING)
        yield Attempt(0.99 * cost, partial(offer_rough_bound, task, found, context))
