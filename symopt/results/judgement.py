"""The one place where evidence meets the checker and becomes a status."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import sympy

from symopt.algebra.dyadics import logarithm
from symopt.algebra.locations import FeasiblePoint
from symopt.budget import Budget
from symopt.checker.enclosures import ball_arithmetic, rational_hull
from symopt.checker.formulas import write_formula
from symopt.checker.notation import write_number
from symopt.checker.polynomials import Rational, rational
from symopt.checker.roots import Root
from symopt.compiler import Problem, to_sympy
from symopt.compiler.elementary.operations import times
from symopt.results.certificates import Certificate, certify
from symopt.results.contradictions import Rule
from symopt.results.optimizers import list_points
from symopt.results.outcomes import Result, Status, Verdict
from symopt.results.reports import Point
from symopt.results.trace import Step, Trace
from symopt.sos import decimal_below

# Seconds past the time limit: for the whole proof, and then for a witness alone.
_CHECKING_GRACE, _WITNESS_GRACE = 1.4, 0.4


@dataclass(frozen=True)
class Evidence:
    """What a method found, none of it believed yet. A maximum counts as the negative's minimum.

    `kind` names the claim. For "bounds", `refutation` is to prove `floor` and `witness` to
    reach `reached`. For "not_attained", `limit` is the infimum and `value` the same in SymPy.
    `attained` and `complete` are what follows exactly from these proofs if they are valid.
    The judge lists the best of the `feasible`. An elementary function comes with its `points`,
    which are `converged` if they are proved to be stationary.
    """

    kind: str = "bounds"
    signs: tuple[Rule | None, ...] = ()
    refutation: Rule | None = None
    witness: Rule | None = None
    floor: Rational | None = None
    reached: Rational | None = None
    limit: Rational | Root = None
    points: tuple[tuple[sympy.Expr, ...], ...] = ()
    feasible: tuple[FeasiblePoint, ...] = ()
    value: sympy.Expr | None = None
    converged: bool = False
    attained: bool = False
    complete: bool = False
    obstacle: str = ""  # why the method stopped short, and what to try
    unattained: str = ""  # what is known of a value that no point is proved to take
    trace: Trace = field(default_factory=Trace)


def unit_of(problem: Problem) -> Rational:
    """The scale against which a value of zero is measured."""
    return min(1, max(map(abs, problem.statement.objective.numerator.values()), default=1))


def agree(low: Rational, high: Rational, digits: int, unit: Rational) -> bool:
    size = unit if low <= 0 <= high else min(abs(low), abs(high))
    return bool((high - low) * 10**digits <= size)


def _proof(evidence: Evidence) -> Rule:
    signs = list(evidence.signs) if evidence.refutation and evidence.signs else None
    parts = {"signs": signs, "refutation": evidence.refutation, "witness": evidence.witness}
    return {name: part for name, part in parts.items() if part is not None}


def signed_root(root: Root, sign: int) -> Root:
    """The root times 1 or -1."""
    polynomial = {m: c * sign ** len(m) for m, c in root.polynomial.items()}
    return Root(polynomial, *sorted((sign * root.low, sign * root.high)))


def _claim(evidence: Evidence, sign: int) -> Rule:
    if evidence.kind == "not_attained":
        limit = evidence.limit
        stated = (
            signed_root(limit, sign).write()
            if isinstance(limit, Root)
            else write_formula(times(rational(sign), limit))
        )
        return {"kind": "not_attained", "limit": stated}
    ends = zip(("lower", "upper")[::sign], (evidence.floor, evidence.reached))
    bounds = {name: write_number(sign * end) for name, end in ends if end is not None}
    return {"kind": evidence.kind, **(bounds if evidence.kind == "bounds" else {})}


def _proved_float(low: Rational, high: Rational) -> tuple[sympy.Expr, str]:
    if low == high:
        return to_sympy(low), "proved exactly"
    if low <= 0 <= high:
        return sympy.Float(0), f"proved to within {to_sympy(high - low).evalf(2)} of 0"
    digits = int(logarithm(min(abs(low), abs(high)) / (high - low)) * math.log10(2) + 1e-9)
    middle = to_sympy((low + high) / 2)
    value = middle.evalf(max(digits, 1))
    # Rounding can leave the bounds. One more bit nearly always mends that, and prints no digit.
    while not to_sympy(low) <= sympy.Rational(value) <= to_sympy(high):
        value = sympy.Float(middle, precision=value._prec + 1)
    return value, f"proved to {digits} digits"


def _limit_bounds(evidence: Evidence, digits: int) -> tuple[Rational, Rational]:
    limit = evidence.limit
    if isinstance(limit, tuple) and evidence.witness:  # an elementary constant
        with ball_arithmetic(bits := evidence.witness["bits"], 0):
            low, high = rational_hull(limit, bits)
        slack = max(abs(low) / 10 ** (2 * digits), high - low)
        return (decimal_below(low, slack), -decimal_below(-high, slack)) if slack else (low, high)
    if not isinstance(limit, Root):
        return limit, limit
    low, high = limit.low, limit.high
    while not agree(low, high, digits, 0):
        middle = (low + high) / 2
        side = limit.sign_of({(0,): rational(1), (): -middle} if middle else {(0,): rational(1)})
        low, high = (middle if side >= 0 else low), (middle if side <= 0 else high)
    return low, high


def _refused(evidence: Evidence, reason: str, allowed: Budget) -> Evidence:
    """What is left when the checker refuses or is too late: a witness may still stand alone."""
    obstacle = (
        f"the checker refused a proof ({reason}), which is a fault in symopt; try another seed"
    )
    detail = f"refused: {reason}"
    if allowed.remaining <= 0:
        obstacle, detail = "time ran out while a proof was checked; raise time_limit", "cut short"
    trace = Trace((*evidence.trace, Step("check", detail)))
    keep = evidence.kind == "bounds" and evidence.refutation is not None
    bare = Evidence(obstacle=obstacle, trace=trace)
    found = {"points": evidence.points, "feasible": evidence.feasible, "value": evidence.value}
    return (
        replace(bare, witness=evidence.witness, reached=evidence.reached, **found) if keep else bare
    )


def _result(
    problem: Problem,
    evidence: Evidence,
    status: Status,
    low: Any,
    high: Any,
    value: Any,
    **more: Any,
) -> Result:
    if problem.sense == "maximize":
        low, high, value = -high, -low, None if value is None else -value
        steps = (s if s.value is None else replace(s, value=0.0 - s.value) for s in evidence.trace)
        evidence = replace(evidence, trace=Trace(tuple(steps)))
    return Result(status, problem, low, high, value, evidence.points, trace=evidence.trace, **more)


def numerical_result(problem: Problem, evidence: Evidence) -> Result:
    message = "nothing is proved" if evidence.points else "the search met no feasible point"
    return _result(
        problem, evidence, Status.NUMERICAL, -sympy.oo, sympy.oo, evidence.value, message=message
    )


def judge(problem: Problem, evidence: Evidence, digits: int, budget: Budget) -> Result:
    """Check the evidence, and say what it proves about the optimum."""
    sign, oo = -1 if problem.sense == "maximize" else 1, sympy.oo
    if evidence.refutation is None and evidence.witness is None:
        bare = replace(evidence, points=())
        return _result(problem, bare, Status.UNDECIDED, -oo, oo, None, message=evidence.obstacle)
    allowed = budget.extended(_CHECKING_GRACE)
    certificate = certify(problem, _claim(evidence, sign), _proof(evidence), allowed)
    if not isinstance(certificate, Certificate):
        rest = _refused(evidence, certificate.reason, allowed)
        return judge(problem, rest, digits, budget.extended(_WITNESS_GRACE))
    evidence = replace(evidence, trace=Trace((*evidence.trace, Step("check", "accepted"))))

    def result(
        status: Status, low: Any, high: Any, value: Any, message: str, **more: bool
    ) -> Result:
        return _result(
            problem,
            evidence,
            status,
            low,
            high,
            value,
            certificate=certificate,
            message=message,
            **more,
        )

    if evidence.kind == "infeasible":
        return result(Status.INFEASIBLE, oo, oo, oo, "no point satisfies the constraints")
    if evidence.kind == "unbounded":
        return result(
            Status.UNBOUNDED, -oo, -oo, -oo, "it improves without end along a feasible curve"
        )
    if evidence.kind == "not_attained":
        low, high = map(to_sympy, _limit_bounds(evidence, digits))
        message = "a feasible curve approaches the value, and no point reaches it"
        return result(
            Status.NOT_ATTAINED, low, high, evidence.value, evidence.unattained or message
        )
    floor, reached = evidence.floor, evidence.reached
    low, high = (
        -oo if floor is None else to_sympy(floor),
        oo if reached is None else to_sympy(reached),
    )
    if evidence.feasible:
        listing = list_points(
            problem.statement, evidence.feasible, (floor, reached), digits, allowed
        )
        evidence = replace(
            evidence,
            points=listing.points,
            converged=listing.is_stationary,
            complete=evidence.complete and listing.is_whole,
        )
    obstacle = evidence.obstacle
    if (
        floor is not None
        and reached is not None
        and agree(floor, reached, digits, unit_of(problem))
    ):
        attained = evidence.attained or floor == reached
        if evidence.converged or attained:
            value, message = _proved_float(floor, reached)
            if not evidence.converged and floor != reached:
                message += "; the point comes within the bounds, but no optimizer is located"
            return result(
                Status.OPTIMAL,
                low,
                high,
                value,
                message,
                attained=attained,
                complete=evidence.complete,
            )
        obstacle = evidence.unattained or (
            "the bounds agree, but no optimizer is proved to exist: the value may not be attained"
        )
    return result(Status.UNDECIDED, low, high, evidence.value, obstacle, attained=evidence.attained)


def judge_claim(problem: Problem, evidence: Evidence, budget: Budget) -> Verdict:
    """Check evidence of the kind "holds" or "fails"; any other leaves the claim undecided."""
    if evidence.kind not in ("holds", "fails"):
        return Verdict(None, evidence.obstacle, problem, trace=evidence.trace)
    allowed = budget.extended(_CHECKING_GRACE)
    certificate = certify(problem, {"kind": evidence.kind}, _proof(evidence), allowed)
    if not isinstance(certificate, Certificate):
        return judge_claim(problem, _refused(evidence, certificate.reason, allowed), budget)
    if evidence.kind == "holds":
        return Verdict(True, "proved", problem, certificate, trace=evidence.trace)
    point: Point = dict(zip(problem.variables, evidence.points[0]))
    return Verdict(False, "there is a counterexample", problem, certificate, point, evidence.trace)
