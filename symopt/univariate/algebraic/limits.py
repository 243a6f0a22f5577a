"""Values that are approached and not reached: the curve to them, and the strict bound."""

from flint import fmpq_poly

from symopt.algebra.real_roots import RealRoot
from symopt.budget import Budget
from symopt.checker.notation import Rejected, write_polynomial
from symopt.checker.polynomials import Terms, add, constant, multiply, scale, variable
from symopt.checker.refutations import System
from symopt.checker.refutations import refute as check_refutation
from symopt.checker.systems import with_root
from symopt.sos import Proof
from symopt.univariate.algebraic.candidates import Candidate
from symopt.univariate.algebraic.cases import refute, split_rule
from symopt.univariate.algebraic.conditions import Condition, sparse, witness_at
from symopt.univariate.algebraic.decompositions import bernstein_coefficients
from symopt.univariate.algebraic.denominators import Cleared
from symopt.univariate.algebraic.intervals import ONE, X

_FIRST_BITS = 8
_CHECK_FLOPS = 2000  # times the limit's degree to the fourth, and the objective's squared
_UNUSED = Condition(ONE, ">=")  # keeps the number of a condition that involves the limit


def curve_to(end: Candidate, limit_sign: int = 0) -> Proof:
    """The witness x = ±t or x = point ± 1/t; with a sign, that multiple of the limit follows x."""
    t, point = variable(1), end.point
    rule: Proof = {"rule": "curve"}
    if point is None:
        coordinates, denominator = [scale(t, end.side)], constant(1)
    else:
        place = constant(point.low) if point.is_rational else variable(0)
        coordinates, denominator = [add(multiply(place, t), constant(end.side))], t
        if not point.is_rational:
            rule["root"] = witness_at(point)["root"]
        if limit_sign:
            level = end.above * end.below.xgcd(point.polynomial)[1] % point.polynomial
            coordinates.append(multiply(sparse(limit_sign * level), t))
    rule["coordinates"] = [write_polynomial(p) for p in coordinates]
    return {**rule, "denominator": write_polynomial(denominator)}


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
        test = {"rule": "interval", "condition": len(system.conditions)}
        try:
            for slope in _slopes(limit)[1]:
                budget.check()
                check_refutation(system.assuming((sparse(-slope), ">")), test)
        except Rejected:
            continue
        return limit


def _identity(products: list[list[int]], cofactors: list[tuple[int, Terms]]) -> Proof:
    one = [["1", write_polynomial(constant(1))]]
    return {
        "rule": "identity",
        "terms": [{"factors": factors, "squares": one} for factors in products],
        "cofactors": [[i, write_polynomial(q)] for i, q in cofactors],
    }


def never_reached(task: Cleared, limit: RealRoot, sign: int, budget: Budget) -> Proof:
    """Refute f ≤ θ for an irrational θ from `narrowed`. The checker's variable is ``sign * θ``.

    Between the ends of θ's interval, R(f) - R(θ) is f - θ times a positive sum. So f ≤ θ gives
    R(f) ≤ 0, a condition on x alone.
    """
    top, bottom, n = task.numerator, task.denominator, limit.degree - 1
    equation = len(task.conditions)
    under_high, goal = equation + (2 if sign > 0 else 1), equation + 3
    room, rise, image, first_slope = range(goal + 1, goal + 5)
    check = _CHECK_FLOPS * n**4 * max(len(top), len(bottom)) ** 2
    budget.before_call(check)
    rising, slopes = _slopes(limit)
    composed = fmpq_poly()
    for k, c in enumerate(reversed(rising.coeffs())):
        budget.check()
        composed = composed * top + c * bottom**k
    over_high, over_low = top - limit.high * bottom, top - limit.low * bottom
    known = [*task.conditions, *[_UNUSED] * 4, Condition(-over_high, ">")]

    products = [[*[rise] * k, *[room] * (n - k), goal, first_slope + k] for k in range(n + 1)]
    cofactor = bottom ** (n + 1) * (1 if rising == limit.polynomial else -1)
    proof = _identity([[image], *products], [(equation, sparse(-cofactor))])
    for k in reversed(range(n + 1)):
        proof = {
            "rule": "split",
            "on": write_polynomial(sparse(slopes[k](sign * X), variable=1)),
            "below": {"rule": "interval", "condition": first_slope + k},
            "above": proof,
        }
    reaching = [*known, Condition(over_low, ">="), Condition(-composed, ">=")]
    inside = split_rule(
        over_low,
        below=refute([*known, Condition(-over_low, ">")], budget),
        above=split_rule(-composed, below=proof, above=refute(reaching, budget)),
    )
    budget.before_call(check)
    beyond = _identity([[goal], [room], [under_high, *task.factors]], [])
    return split_rule(over_high, below=inside, above=beyond)
