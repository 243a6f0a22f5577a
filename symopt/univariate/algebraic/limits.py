"""Values that are approached and not reached: the curve to them, and the strict bound."""

from flint import fmpq, fmpq_poly

from symopt.algebra.numbers import NumberField
from symopt.algebra.real_roots import RealRoot
from symopt.budget import Budget
from symopt.checker.notation import Rejected
from symopt.checker.polynomials import Terms, add, constant, multiply, scale, variable
from symopt.checker.refutations import Condition as SparseCondition
from symopt.checker.refutations import System, negation
from symopt.checker.refutations import refute as check_refutation
from symopt.checker.systems import with_root
from symopt.engine import Limit, Task
from symopt.proofs import (
    CurveWitness,
    Identity,
    IntervalTest,
    Lemmas,
    Refutation,
    Scope,
    Split,
    multiple,
)
from symopt.univariate.algebraic.candidates import Candidate
from symopt.univariate.algebraic.cases import refute
from symopt.univariate.algebraic.conditions import Condition, DenseTask, sparse
from symopt.univariate.algebraic.decompositions import bernstein_coefficients
from symopt.univariate.algebraic.intervals import X

_FIRST_BITS = 8
_ROOT_BITS = 64  # a narrow interval spares the checker most of its bisections
_CHECK_FLOPS = 2000  # times the limit's degree to the fourth, and the objective's squared


def limit_at(end: Candidate, value: RealRoot | None = None) -> Limit:
    """Along x = ±t, or x = point ± 1/t."""
    t, point = variable(1), end.point
    if point is None:
        curve = CurveWitness([scale(t, end.side)], constant(1), RealRoot.from_rational(fmpq(0)))
        return Limit(curve, value)
    place = constant(point.low) if point.is_rational else variable(0)
    curve = CurveWitness(
        [add(multiply(place, t), constant(end.side))],
        t,
        point.refine(_ROOT_BITS + 2 * point.degree),
    )
    if value is None or value.is_rational:
        return Limit(curve, value)
    return Limit(curve, value, sparse(NumberField(point).quotient(end.above, end.below)))


def _slopes(limit: RealRoot) -> tuple[fmpq_poly, list[fmpq_poly]]:
    """The rising minimal polynomial R, and (R(y) - R(θ)) / (y - θ) in y's Bernstein basis."""
    rising = limit.polynomial * (1 if limit.polynomial(limit.high) > 0 else -1)
    n = limit.degree - 1
    slopes = [fmpq_poly() for _ in range(n + 1)]
    for j in range(n + 1):
        for k, c in enumerate(bernstein_coefficients(X**j, n, limit.low, limit.high)):
            slopes[k] += c * rising.right_shift(j + 1)
    return rising, slopes


def narrowed(limit: RealRoot, budget: Budget) -> RealRoot:
    """The limit, in an interval on which the checker sees that all its slopes are positive."""
    bits = _FIRST_BITS
    while True:
        limit, bits = limit.refine(bits), 2 * bits
        system = with_root(System(0), limit.as_checker_root())
        try:
            for slope in _slopes(limit)[1]:
                budget.check()
                denial = system.assuming((sparse(-slope), ">"))
                check_refutation(
                    denial, IntervalTest(denial.conditions[-1]).write(Scope.of(denial))
                )
        except Rejected:
            continue
        return limit


def _sum_to_zero(
    products: list[list[SparseCondition]],
    equation: SparseCondition | None = None,
    cofactor: Terms | None = None,
) -> Identity:
    conditions = [c for factors in products for c in factors]
    numbers = iter(range(len(conditions)))
    terms = [multiple(tuple(next(numbers) for _ in factors), fmpq(1)) for factors in products]
    if equation is None or cofactor is None:
        return Identity(System(2, tuple(conditions)), terms)
    return Identity(System(2, (*conditions, equation)), terms, {len(conditions): cofactor})


def never_reached(task: Task, own: DenseTask, limit: RealRoot, budget: Budget) -> Refutation:
    """Refute f ≤ θ for an irrational θ from `narrowed`, which is variable 1.

    Between the ends of θ's interval, R(f) - R(θ) is f - θ times a positive sum. So f ≤ θ gives
    R(f) ≤ 0, a condition on x alone.
    """
    top, bottom, n = own.numerator, own.denominator, limit.degree - 1
    equation, _, under_high, goal = task.reaching(limit).conditions[-4:]
    check = _CHECK_FLOPS * n**4 * max(len(top), len(bottom)) ** 2
    budget.before_call(check)
    rising, slopes = _slopes(limit)
    composed = fmpq_poly()
    for k, c in enumerate(reversed(rising.coeffs())):
        budget.check()
        composed = composed * top + c * bottom**k
    over_high, over_low = top - limit.high * bottom, top - limit.low * bottom
    room, rise, image = (sparse(-over_high), ">"), (sparse(over_low), ">="), (sparse(composed), ">")
    positive = [(sparse(slope, variable=1), ">=") for slope in slopes]

    products = [[*[rise] * k, *[room] * (n - k), goal, positive[k]] for k in range(n + 1)]
    cofactor = bottom ** (n + 1) * (1 if rising == limit.polynomial else -1)
    claims = [(claim, IntervalTest(negation(*claim))) for claim in positive]
    proof = Lemmas(claims, _sum_to_zero([[image], *products], equation, sparse(-cofactor)))
    known = [*own.conditions, Condition(-over_high, ">")]
    reaching = [*known, Condition(over_low, ">="), Condition(-composed, ">=")]
    inside = Split(
        sparse(over_low),
        below=refute([*known, Condition(-over_low, ">")], budget),
        above=Split(sparse(-composed), below=proof, above=refute(reaching, budget)),
    )
    budget.before_call(check)
    beyond = _sum_to_zero([[goal], [(sparse(over_high), ">=")], [under_high, *task.divisors]])
    return Split(sparse(over_high), below=inside, above=beyond)
