"""The greatest product of powers, such as a Cobb-Douglas utility, by the inequality of the means.

Let u_j be the j-th factor's base over its value at the best point, and n_j its weight. Then
∏ u_j^n_j <= L^m, for the weighted mean L and m = Σ n_j, and a linear program bounds L. The proof
joins one base at a time, with the means so far as its variables, which keeps it short.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import accumulate
from math import comb, lcm, prod

from flint import fmpq

from symopt.algebra.dyadics import decimal_below, root_below, simplest_between, to_float
from symopt.algebra.substitution import support
from symopt.checker.polynomials import (
    Rational,
    Terms,
    add,
    compose,
    constant,
    degree,
    evaluate,
    multiply,
    product,
    scale,
    variable,
)
from symopt.checker.refutations import Condition, System, Term
from symopt.checker.squares import SumOfSquares
from symopt.engine import (
    Attempt,
    Context,
    Findings,
    Gap,
    LowerBound,
    Means,
    Method,
    Task,
    effort,
    solve,
)
from symopt.methods.graph_search import GraphSearch
from symopt.proofs import Identity, Lemma, Lemmas, Substitution, multiple, nonnegative

_MAX_WEIGHT, _MAX_DEGREE = 40, 2000  # of the mean, and of the proof; empirical
_ONE = fmpq(1)


@dataclass(frozen=True)
class _Factor:
    """The variable `index`, whose power `order` is the `base`: linear in the variable `place`."""

    index: int
    order: int
    base: Terms
    place: int
    weight: int

    @property
    def equation(self) -> Condition:
        return add({(self.index,) * self.order: _ONE}, self.base, -1), "="


def _factors(task: Task) -> tuple[list[_Factor], int] | None:
    """Those of the objective's one term, and the power of it that is the product of their bases."""
    terms = [(m, c) for m, c in task.objective.numerator.items() if m]
    if not task.lifting or len(terms) != 1 or terms[0][1] > 0 or not task.objective.is_polynomial:
        return None
    monomial, lifting, factors = terms[0][0], task.lifting, []
    if not set(monomial) <= set(lifting.roots):
        return None
    power = lcm(*(lifting.definitions[i].order for i in monomial))
    for i in sorted(set(monomial)):
        order, base = lifting.definitions[i].order, lifting.definitions[i].arguments[0].numerator
        if degree(base) != 1 or len(support(base)) > 1 or max(support(base)) >= lifting.size:
            return None
        factors.append(
            _Factor(i, order, base, max(support(base)), power * monomial.count(i) // order)
        )
    is_short = (
        sum(f.weight for f in factors) <= _MAX_WEIGHT and power * len(monomial) <= _MAX_DEGREE
    )
    is_apart = len({f.place for f in factors}) == len(factors)
    is_stated = all(f.equation in task.system.conditions for f in factors)
    return (factors, power) if is_short and is_apart and is_stated else None


def _power(p: Terms, k: int) -> Terms:
    return product([p] * k)


def _two_means(a: Terms, m: int, b: Terms, n: int) -> list[Term]:
    """((m a + n b)/(m + n))^(m+n) - a^m b^n, where a and b are conditions 1 and 2."""
    total = m + n
    excess = [
        fmpq(comb(total, i) * m**i * n ** (total - i), total**total) - (i == m)
        for i in range(total - 1)
    ]
    weights = accumulate(accumulate(excess))  # which divides by (a - b)^2
    return [
        ((1,) * i + (2,) * (total - 2 - i), SumOfSquares.plain([(w, add(a, b, -1))]))
        for i, w in enumerate(weights)
    ]


def _chain(
    factors: Sequence[_Factor], values: Sequence[Rational], bases: Sequence[Terms]
) -> list[Lemma]:
    """For each j that the mean L is not negative, and that L^m is at least the product so far.

    The variable at a factor's place is the mean up to it.
    """
    lemmas, mean, weight, below = list[Lemma](), constant(1), 0, constant(1)
    for f, value, u in zip(factors, values, bases):
        new, total, n = variable(f.place), weight + f.weight, f.weight
        own = {(f.index,) * f.order: 1 / value}
        shares = [multiple((1,), fmpq(weight, total)), multiple((2,), fmpq(n, total))]
        known = [(mean, ">="), (u, ">="), (add(_power(mean, weight), below, -1), ">=")]
        # The root's equation turns the n-th power of u into that of `own`.
        ways = [multiply(_power(own, k), _power(u, n - 1 - k)) for k in range(n)]
        cofactor = scale(multiply(below, reduce(add, ways)), -1 / value)
        equation = scale(add(own, u, -1), value), "="
        below = multiply(below, _power(own, n))
        terms = [*_two_means(mean, weight, u, n), multiple((3,) + (2,) * n, _ONE)] if weight else []
        lemmas += [nonnegative(new, known, shares)] if weight else []
        lemmas.append(
            nonnegative(
                add(_power(new, total), below, -1), [*known, equation], terms, {4: cofactor}
            )
        )
        mean, weight = new, total
    return lemmas


def _bound(
    task: Task,
    factors: list[_Factor],
    power: int,
    search: GraphSearch,
    found: Findings,
    context: Context,
) -> None:
    search.begin()
    if search.best is None:
        return
    error = fmpq(1, 10 ** (found.goal.digits + 6))
    near = [evaluate(f.base, search.best.point) for f in factors]
    if min(near) <= 0:
        return
    values = [simplest_between(c * (1 - error), c * (1 + error)) for c in near]
    ratios = [scale(f.base, 1 / value) for f, value in zip(factors, values)]
    signs = [
        nonnegative(
            u,
            [(variable(f.index), ">="), f.equation],
            [multiple((1,) * f.order, 1 / value)],
            {2: constant(-1 / value)},
        )
        for f, value, u in zip(factors, values, ratios)
    ]
    count, weights = task.system.count, list(accumulate(f.weight for f in factors))
    old, new, running, bases = (
        [*map(variable, range(count))],
        [*map(variable, range(count))],
        constant(0),
        [],
    )
    for k, (f, u, weight) in enumerate(zip(factors, ratios, weights)):
        running = add(running, u, f.weight)
        new[f.place] = scale(running, fmpq(1, weight))
        earlier: Terms = {(factors[k - 1].place,): fmpq(weights[k - 1])} if k else {}
        bases.append(scale(add({(f.place,): fmpq(weight)}, earlier, -1), fmpq(1, f.weight)))
        old[f.place] = scale(add(bases[-1], constant(-u.get((), 0))), 1 / u[(f.place,)])

    mean, total = new[factors[-1].place], weights[-1]
    linear = (c for c in task.system.conditions if degree(c[0]) <= 1)
    system = replace(task.system, conditions=(*linear, *(c for c, _ in signs)))
    program = replace(task.minimizing(scale(mean, -1)), system=system, lifting=None, starts=())
    own = solve(program, Gap(), context.aside(), limit=effort.BRANCHING).bound
    if own is None or own.level >= 0:
        return
    top, ceiling = -own.level, (add(constant(-own.level), mean, -1), ">=")
    unit = prod((value**f.weight for f, value in zip(factors, values)), start=_ONE)
    bits = 4 * found.goal.digits + 32
    reach = root_below(unit * top**total, power, bits)
    if reach**power < unit * top**total:
        reach = -decimal_below(-reach * (1 + error), reach * error)
    c = next(c for m, c in task.objective.numerator.items() if m)
    level = task.objective.numerator.get((), 0) + c * reach

    # The denial is that the monomial M exceeds `reach`. Yet M^power <= unit * top^total.
    last, lemmas = variable(factors[-1].place), _chain(factors, values, bases)
    known = [task.beating(level), (add(constant(top), last, -1), ">="), (last, ">="), lemmas[-1][0]]
    terms = [
        multiple((0,) * k, comb(power, k) * reach ** (power - k) / (-c) ** k)
        for k in range(1, power + 1)
    ]
    terms += [multiple((1,) + (2,) * k, unit * top ** (total - 1 - k)) for k in range(total)]
    terms += [multiple((3,), unit), multiple((), reach**power - unit * top**total)]
    inner = Lemmas(lemmas, Identity(System(count, tuple(known)), terms))
    outer = [task.beating(level), ceiling, *(c for c, _ in signs), *(f.equation for f in factors)]
    images = [((p, r), (compose(p, old), r)) for p, r in outer]
    claims = [*signs, (ceiling, own.weakened(program, own.level).proof)]
    context.record("means", "a bound from the inequality of the means", to_float(level))
    found.offer_bound(LowerBound(level, Lemmas(claims, Substitution(old, new, images, inner))))


class GeometricMean(Method):
    needs = Means.BOTH

    def attempts(self, task: Task, found: Findings, context: Context) -> Iterator[Attempt]:
        if not task.is_semialgebraic or (parts := _factors(task)) is None:
            return
        if search := GraphSearch.of(task, found, context):
            yield Attempt(
                effort.FIRST_SEARCH, partial(_bound, task, *parts, search, found, context)
            )
