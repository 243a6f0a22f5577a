"""The local-nonglobal minimizer: Martínez's Theorem 2.3, decided without trusting a float."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import sympy
from flint import fmpq_poly

from symopt.algebra.real_roots import RealRoot, isolate
from symopt.budget import DEFAULT_TIME_LIMIT, Budget, OutOfTime
from symopt.compiler import start_budget
from symopt.compiler.arrays import quiet_floats
from symopt.errors import InputError
from symopt.results import Step, Trace, Verdict
from symopt.trust_region.martinez.algorithm import local_nonglobal_floats
from symopt.trust_region.martinez.deciding import by_balls, exact_data, within_time
from symopt.trust_region.martinez.enclosures import Spectrum, TooClose
from symopt.trust_region.martinez.exact_line import locate, marks_of
from symopt.trust_region.martinez.multipliers import StationarySet
from symopt.trust_region.martinez.pencils import Pencil
from symopt.trust_region.solutions import Solution
from symopt.trust_region.subproblems import ExactData, Subproblem

_INTERVAL = "(-lambda_2, -lambda_1)"
_REASONS = {
    "exists": f"phi = radius^2 and phi' > 0 in {_INTERVAL}",
    "convex": "the quadratic is convex, so every local minimizer on the ball is global",
    "repeated": f"the least eigenvalue is repeated, so {_INTERVAL} is empty",
    "orthogonal": "the gradient is orthogonal to the eigenvector of the least eigenvalue",
    "no_root": f"phi > radius^2 all over {_INTERVAL}",
    "flat": "phi' = 0 at the only root of phi = radius^2, which gives an inflection",
    "endpoint": "phi = radius^2 only at -lambda_2, where the quadratic falls at fourth order",
    "not_positive": "the sphere's local minimizer has no positive multiplier, as the ball needs",
}
_SHORT = 60  # characters of an exact multiplier that a message will hold


@dataclass(frozen=True, eq=False)
class LocalMinimizer(Solution):
    """`decided_by` is "balls" or "exact" if it is proved to exist, and "floats" if not."""

    _heading = "Local-nonglobal minimizer"
    _shown = ("value", "x", "multiplier", "decided_by")

    decided_by: str = "floats"


@dataclass(frozen=True, repr=False)
class LocalNonglobalVerdict(Verdict):
    """Whether there is a local-nonglobal minimizer, and why.

    Attributes
    ----------
    reason
        "exists", "convex", "repeated", "orthogonal", "no_root", "flat", "endpoint",
        "not_positive" or "undecided".
    root, slope
        The largest root of φ = Δ² in [-λ₂, -λ₁), and the sign of φ′ there. None if there is no
        such root, or the reason needs none; `root` also if time sufficed only for balls.
    """

    reason: str = "undecided"
    root: RealRoot | None = None
    slope: int | None = None
    minimizer: LocalMinimizer | None = None

    @property
    def multiplier(self) -> sympy.Expr | None:
        """`root` as a SymPy number."""
        return None if self.root is None else self.root.as_expr()


@dataclass(frozen=True)
class _Decision:
    reason: str
    decided_by: str
    slope: int | None = None
    location: StationarySet | None = None
    root: RealRoot | None = None


def _decide_in_balls(on_sphere: bool, spectrum: Spectrum) -> _Decision:
    first = spectrum.clusters[0]
    if not on_sphere and first.value > 0:
        return _Decision("convex", "balls")
    if first.size > 1 or not (on_sphere or first.value < 0):
        raise TooClose
    if len(spectrum.clusters) > 1 and spectrum.has_no_root(1):
        return _Decision("no_root", "balls")
    try:
        bracket = spectrum.root(1, 1)
    except TooClose:
        return _Decision("exists", "balls", 1, spectrum.locate_beside_pole())
    if not on_sphere and bracket[1] < 0:
        return _Decision("not_positive", "balls", 1)
    return _Decision("exists", "balls", 1, spectrum.locate(bracket))


def _obstacle(pencil: Pencil, on_sphere: bool, budget: Budget) -> str | None:
    """What λ₁ alone rules out, before the roots of φ = Δ² are paid for."""
    determinant = pencil.determinant
    if not on_sphere and all(c >= 0 for c in determinant.coeffs()):
        return "convex"
    repeated: fmpq_poly = determinant.gcd(determinant.derivative())
    if repeated.degree() == 0 and pencil.poles.degree() == determinant.degree():
        return None
    least = isolate(determinant, budget)[-1].polynomial
    if (repeated % least).is_zero():
        return "repeated"
    return None if (pencil.poles % least).is_zero() else "orthogonal"


def _decide_exactly(data: ExactData, on_sphere: bool, budget: Budget) -> _Decision:
    pencil = Pencil.of(data, budget)
    if reason := _obstacle(pencil, on_sphere, budget):
        return _Decision(reason, "exact")
    marks = marks_of(pencil, data.radius, budget)
    roots = [mark for mark in marks if mark.signs.negative == 1 and not mark.excess]
    if not roots:
        return _Decision("no_root", "exact")
    mark = roots[-1]
    decision = _Decision("exists", "exact", mark.signs.slope, root=mark.root)
    if mark.signs.zero:
        return replace(decision, reason="endpoint")
    if not mark.signs.slope:
        return replace(decision, reason="flat")
    if not on_sphere and mark.signs.multiplier <= 0:
        return replace(decision, reason="not_positive")
    return replace(decision, location=locate(data, mark, budget))


def _minimizer(problem: Subproblem, decision: _Decision) -> LocalMinimizer | None:
    if (location := decision.location) is None:
        return None
    x, multiplier = location.centre, location.multiplier
    solution = Solution(x, location.value, multiplier, "martinez")
    with suppress(InputError):  # a metric may be definite and not look so in floats
        solution = local_nonglobal_floats(problem) or solution
    last = Step(decision.decided_by, _REASONS["exists"], tuple(x.tolist()), location.value)
    return replace(
        LocalMinimizer(**vars(solution), decided_by=decision.decided_by),
        x=x,
        value=location.value,
        multiplier=multiplier,
        residual=problem.residual(x, multiplier),
        trace=Trace((*solution.trace, last)),
    )


@quiet_floats
def local_nonglobal(
    hessian: Any,
    gradient: Any,
    radius: Any,
    *,
    on_sphere: bool = False,
    metric: Any = None,
    certify: bool = False,
    exact: bool = True,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> LocalMinimizer | None:
    """The one local minimizer of ``g's + s'Gs/2`` that is not global, or None if there is none.

    The data must be rational, a float meaning its shortest decimal; existence is then proved, or
    `UndecidedError` is raised. A local minimizer bounds nothing, so it has no certificate file.

    Parameters
    ----------
    hessian, gradient, radius, on_sphere, metric, time_limit
        As for `solve`.
    exact, certify
        With ``exact=False``, Algorithm 3.1 answers alone, in floats, unless `certify` asks for the
        proof.

    Returns
    -------
    LocalMinimizer or None
        The point in floats, with its value and multiplier.

    References
    ----------
    .. [1] Martínez, "Local minimizers of a quadratic function with a spherical constraint" (1989).

    Examples
    --------
    >>> found = local_nonglobal([[-2, 0], [0, 1]], [1, 0], 1)
    >>> found.x.tolist(), found.multiplier
    ([1.0, 0.0], 1.0)
    """
    budget = start_budget(time_limit)
    problem = Subproblem.read(hessian, gradient, radius, on_sphere, metric)
    if not (exact or certify):
        with within_time(subject="the eigensystem"):
            solution = local_nonglobal_floats(problem, budget)
        return None if solution is None else LocalMinimizer(**vars(solution))
    with within_time(", or pass exact=False for the answer of floating point"):
        data = exact_data(problem, budget)
        decision = by_balls(partial(_decide_in_balls, problem.on_sphere), problem, data, budget)
        return _minimizer(problem, decision or _decide_exactly(data, problem.on_sphere, budget))


def _message(decision: _Decision) -> str:
    reason, root = _REASONS[decision.reason], decision.root
    if root is None:
        return reason
    is_small = root.degree <= 2 and max(map(abs, root.coefficients)) < 10**_SHORT
    if is_small and len(text := str(root.as_expr())) <= _SHORT:
        return f"{reason}; mu = {text}"
    return f"{reason}; mu = {float(root):.15g}, algebraic of degree {root.degree}"


@quiet_floats
def local_nonglobal_verdict(
    hessian: Any,
    gradient: Any,
    radius: Any,
    *,
    on_sphere: bool = False,
    metric: Any = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> LocalNonglobalVerdict:
    """Whether `local_nonglobal` has a point to return, with the exact μ and the sign of φ′.

    Parameters
    ----------
    hessian, gradient, radius, on_sphere, metric, time_limit
        As for `local_nonglobal`.

    Returns
    -------
    LocalNonglobalVerdict
        Whether the point exists, and the `reason`. `holds` is None if time ran out.

    References
    ----------
    .. [1] Martínez, "Local minimizers of a quadratic function with a spherical constraint" (1989).

    Examples
    --------
    >>> verdict = local_nonglobal_verdict([[-2, 0], [0, -1]], [1, 0], 1)
    >>> verdict.holds, verdict.reason, verdict.multiplier, verdict.slope
    (False, 'endpoint', 1, 1)
    """
    budget = start_budget(time_limit)
    problem = Subproblem.read(hessian, gradient, radius, on_sphere, metric)
    decision = None
    with suppress(OutOfTime):
        data = exact_data(problem, budget)
        decision = by_balls(partial(_decide_in_balls, problem.on_sphere), problem, data, budget)
        if decision is None or decision.slope is not None:
            decision = _decide_exactly(data, problem.on_sphere, budget)
    if decision is None:
        return LocalNonglobalVerdict(None, "time ran out; raise time_limit")
    return LocalNonglobalVerdict(
        decision.reason == "exists",
        _message(decision),
        reason=decision.reason,
        root=decision.root,
        slope=decision.slope,
        minimizer=_minimizer(problem, decision),
    )
