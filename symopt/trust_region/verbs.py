"""The global minimizer on one ball or two, with a proof if that is asked for."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from symopt.algebra.dyadics import from_float, to_float
from symopt.budget import DEFAULT_TIME_LIMIT, Budget, OutOfTime, is_long_call
from symopt.compiler.arrays import quiet_floats
from symopt.compiler.options import READING_GRACE, read_choice
from symopt.engine import Context
from symopt.errors import InputError
from symopt.results import Result, Status, Trace
from symopt.results.witnessed import proved_points, proved_value
from symopt.solving import GENERAL, optimize
from symopt.subprocesses import call_in_subprocess
from symopt.trust_region.cdt import TwoBall, TwoBallSolution, algorithm_4_1, search_two_ball
from symopt.trust_region.cdt.scaled import Scaled
from symopt.trust_region.dense import solve_dense
from symopt.trust_region.lucidi import solve_merit
from symopt.trust_region.martinez.deciding import exact_data, within_time
from symopt.trust_region.matrix_free import solve_lanczos
from symopt.trust_region.proofs import ConvexLagrangian, as_problem
from symopt.trust_region.proofs.answers import (
    ball_constraint,
    cylinder_constraints,
    falls_short,
    is_listed,
    proved_solution,
)
from symopt.trust_region.solutions import Solution
from symopt.trust_region.subproblems import ExactData, Subproblem

Answer = TypeVar("Answer", Solution, TwoBallSolution)
_DENSE_FLOPS, _METRIC_FLOPS = 0.8, 0.6  # empirical, times the cube of the order


def _with_proof(answer: Answer, result: Result) -> Answer:
    proved = {name: getattr(result, name) for name in ("status", "lower", "upper", "certificate")}
    return replace(answer, **proved)


def _stated(problem: Subproblem, budget: Budget) -> ExactData | None:
    """The exact data, or None if there is no time to read them."""
    try:
        return exact_data(problem, budget.extended(READING_GRACE))
    except OutOfTime:
        return None


def _search(problem: Subproblem, method: str, context: Context) -> Solution:
    budget, cube = context.budget, float(len(problem.gradient)) ** 3
    flops = (_DENSE_FLOPS + (problem.metric is not None) * _METRIC_FLOPS) * cube
    if method == "dense" or (method == "auto" and problem.is_dense and budget.affords(flops=flops)):
        with within_time(', or use method="lanczos"', "the factorization"):
            # Another process takes a second to start, which only a long call repays.
            if is_long_call(flops / 2):
                return call_in_subprocess(budget, solve_dense, problem)
            budget.extended(READING_GRACE).before_call(flops)
            return solve_dense(problem)
    return (solve_merit if method == "merit" else solve_lanczos)(problem, budget, context.rng)


@quiet_floats
def solve(
    hessian: Any,
    gradient: Any,
    radius: Any,
    *,
    on_sphere: bool = False,
    metric: Any = None,
    certify: bool = False,
    digits: int = 8,
    method: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
) -> Solution:
    """The global minimizer of ``g's + s'Gs/2`` with ``|s| <= radius``.

    Parameters
    ----------
    hessian, gradient
        G and g. G is symmetric: an array, a SymPy matrix, a sparse matrix or a `LinearOperator`.
    radius
        A positive number.
    on_sphere
        Whether the constraint is ``|s| = radius``.
    metric
        A positive definite M, for the norm with ``|s|**2 = s'Ms``.
    certify, digits
        Also prove bounds that agree to this many digits. The data must be dense and rational;
        a float means its shortest decimal. The point and its value are then the proof's, rounded.
    method
        "dense" factors G. "lanczos" and "merit" only multiply by it; the latter is the method of
        Lucidi, Palagi and Roma. "auto" is "dense" for arrays that can be factored within the time
        limit, and "lanczos" otherwise.
    time_limit, seed
        As for `symopt.minimize`.

    Returns
    -------
    Solution
        The point, its value and multiplier; with `certify`, also the status, bounds and
        certificate.

    References
    ----------
    .. [1] Lucidi, Palagi and Roma, "On some properties of quadratic programs with a convex
       quadratic constraint" (1998), for the method "merit".

    Examples
    --------
    >>> found = solve([[-2, 0], [0, 1]], [0, 1], 1, certify=True)  # the hard case
    >>> found.hard_case, round(found.multiplier, 9), found.lower, found.upper
    (True, 2.0, -7/6, -7/6)
    """
    context = Context.start(digits=digits, time_limit=time_limit, seed=seed)
    problem = Subproblem.read(hessian, gradient, radius, on_sphere, metric)
    method = read_choice(method, "method", ("auto", "dense", "lanczos", "merit"))
    if method == "dense" and not problem.is_dense:
        raise InputError(
            'method="dense" needs arrays, and never makes a matrix dense; leave it out'
        )
    if certify and not problem.is_dense:
        problem.exact()  # refuses the data by name, before any time is spent
    found = _search(problem, method, context)
    if not certify:
        return found
    if (data := _stated(problem, context.budget)) is None:
        return replace(found, status=Status.UNDECIDED)
    stated = as_problem(data.hessian, data.gradient, [ball_constraint(data, problem.on_sphere)])
    result = optimize(stated, context, GENERAL.preceded_by(ConvexLagrangian()))
    return _with_proof(proved_solution(found, problem, data, result, context.budget), result)


def _proved_two_ball(found: TwoBallSolution, problem: TwoBall, result: Result) -> TwoBallSolution:
    """The proof's minimizers in place of those that floats found, with their multipliers."""
    if not (points := proved_points(result, found.value)):
        return found
    rows = np.array([list(map(to_float, point)) for point in points])
    if not is_listed(found.x, rows):
        found = replace(found, method="proof", trace=Trace((*found.trace, *result.trace)))
    if problem.lens.has_interior:
        scaled, v = (
            Scaled.of(problem),
            np.asarray(np.linalg.solve(problem.lens.axes, rows[0]), float),
        )
        fitted = scaled.answer(v[None], *scaled.multipliers(v)[:2], found.method, [])
        found = replace(found, multipliers=fitted.multipliers)
    return replace(found, x=rows[0], points=rows, value=proved_value(result))


@quiet_floats
def two_ball(
    hessian: Any,
    gradient: Any,
    radius: Any,
    A: Any,
    b: Any,
    theta: Any,
    *,
    certify: bool = False,
    digits: int = 8,
    method: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
) -> TwoBallSolution:
    """Minimize ``g's + s'Gs/2`` with ``|s| <= radius`` and ``|As + b| <= theta``.

    Parameters
    ----------
    hessian, gradient, radius, certify, digits, time_limit, seed
        As for `solve`.
    A, b, theta
        The matrix, the vector and the bound of the second constraint.
    method
        "auto" seeks the global minimizer, which only `certify` proves. "martinez" is Algorithm 4.1,
        which promises only stationarity.

    Returns
    -------
    TwoBallSolution
        The point, its value and two multipliers; with `certify`, also the status, bounds and
        certificate.

    References
    ----------
    .. [1] Martínez, "Local minimizers of a quadratic function with a spherical constraint" (1989).

    Examples
    --------
    >>> found = two_ball([[-2, 0], [0, 2]], [0, 0], 1, [[1, 0]], [0], 0.5, certify=True)
    >>> print(found.status, found.lower, abs(found.x).round(9))
    optimal -1/4 [0.5 0. ]
    """
    context = Context.start(digits=digits, time_limit=time_limit, seed=seed)
    with within_time(subject="the factorization of A"):
        problem = TwoBall.read(
            hessian, gradient, radius, A, b, theta, context.budget.extended(READING_GRACE)
        )
    if read_choice(method, "method", ("auto", "martinez")) == "martinez":
        with within_time(subject="Algorithm 4.1"):  # it has no feasible point before its last
            found = algorithm_4_1(problem, context.budget)
    else:
        found = search_two_ball(problem, context.rng, context.budget)
    if not certify:
        return found
    if (data := _stated(problem.subproblem, context.budget)) is None:
        return replace(found, status=Status.UNDECIDED)
    constraints = [ball_constraint(data, False), *cylinder_constraints(*problem.exact_constraint())]
    hints = tuple(tuple(map(from_float, point)) for point in found.points)
    stated = as_problem(data.hessian, data.gradient, constraints)
    result = optimize(stated, context, GENERAL, starts=hints)
    if method == "martinez" and falls_short(found.x, found.value, result):
        # Its own point was asked for, and that is no minimizer.
        return replace(_with_proof(found, result), status=Status.UNDECIDED)
    return _with_proof(_proved_two_ball(found, problem, result), result)
