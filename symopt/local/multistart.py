"""Local searches from many starts. They propose points, and claim nothing."""

import warnings

import numpy as np
from scipy.optimize import minimize

from symopt.budget import Budget
from symopt.local.landscapes import Array, Landscape

# All empirical, and relative to a frame.
FAR = 100_000  # a search that gets this far is taken to be leaving for infinity
SAME_POINT = 1e-4
_FEASIBLE = 1e-7
_RADII = (0.3, 1.0, 1.0, 3.0)
_NEWTON_STEPS = 200
_STEP_LENGTHS = np.array([1.0, 3.0, 0.4, 0.1, 1e-2, 1e-3, 1e-5])
_MAX_HESSIAN_ENTRIES = 500_000


def scatter(count: int, size: int, rng: np.random.Generator, *, plain: bool = False) -> Array:
    """Random starts at several distances; with `plain`, also those a person would try."""
    starts = rng.standard_normal((size, count)) * np.resize(_RADII, size)[:, None]
    simple = [np.zeros(count), np.ones(count), -np.ones(count), *np.eye(count)[:3]]
    return np.vstack([*simple, starts]) if plain else starts


def _newton_batch(landscape: Landscape, x: Array, budget: Budget) -> Array:
    """Newton's method with the Hessian's eigenvalues made positive, and a line search."""
    f, x = landscape.numerator, x.copy()
    moving = np.arange(len(x))
    for _ in range(_NEWTON_STEPS):
        budget.check()
        value, gradient, hessian = f.derivatives(x[moving])
        finite = np.isfinite(hessian).all(axis=(1, 2)) & np.isfinite(value)
        moving, value, gradient = moving[finite], value[finite], gradient[finite]
        curvatures, axes = np.linalg.eigh(hessian[finite])
        floor = 1e-13 * np.abs(curvatures).max(axis=1, keepdims=True) + 1e-30
        along = -np.einsum("kij,ki->kj", axes, gradient) / np.maximum(np.abs(curvatures), floor)
        reach = 1 + np.abs(x[moving]).max(axis=1, keepdims=True)
        # At a saddle the gradient gives no lead.
        stuck = (curvatures[:, :1] < -1e3 * floor) & (np.abs(along[:, :1]) < 1e-2 * reach)
        along[:, :1] = np.where(stuck, np.copysign(1e-2 * reach, along[:, :1]), along[:, :1])
        step = np.einsum("kij,kj->ki", axes, np.clip(along, -reach, reach))
        trials = x[moving, None] + _STEP_LENGTHS[:, None] * step[:, None]
        values = np.nan_to_num(f.value(trials), nan=np.inf)
        best = values.argmin(axis=1)
        lower = values[np.arange(len(best)), best] < value
        x[moving[lower]] = trials[lower, best[lower]]
        moving = moving[lower & (np.abs(step).max(axis=1) > 1e-10) & (reach[:, 0] < FAR)]
        if not len(moving):
            break
    return x


def _sequential_quadratic(landscape: Landscape, start: Array, budget: Budget) -> Array:
    g, equal = landscape.constraints, landscape.is_equality
    varying = np.array([bool(p.keys() - {()}) for p in landscape.conditions])
    constraints = [
        {"type": kind, "fun": lambda y, k=k: g.value(y)[k], "jac": lambda y, k=k: g.jacobian(y)[k]}
        for kind, k in (("eq", equal & varying), ("ineq", ~equal & varying))
        if k.any()
    ]

    def value(y: Array) -> float:
        budget.check()
        return float(landscape.value(y))

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = minimize(
            value,
            start,
            jac=landscape.gradient,
            method="SLSQP",
            constraints=constraints,
            bounds=[(-2 * FAR, 2 * FAR)] * len(start),
            options={"ftol": 1e-13, "maxiter": 100},
        )
    return np.asarray(found.x)


def _restored(landscape: Landscape, y: Array, budget: Budget) -> Array:
    """A nearby point of the feasible set, by Gauss-Newton steps on the violated conditions."""
    for _ in range(30):
        budget.check()
        values, jacobian = landscape.constraints.value(y), landscape.constraints.jacobian(y)
        if not (
            landscape.violation(y) > 1e-13
            and np.isfinite(jacobian).all()
            and np.isfinite(values).all()
        ):
            break
        violated = landscape.is_equality | (values < 0)
        step = np.linalg.lstsq(jacobian[violated], values[violated], rcond=1e-10)[0]
        y = y - step / max(1.0, np.abs(step).max() / (1 + np.abs(y).max()))
    return y


def _constrained(landscape: Landscape, start: Array, budget: Budget) -> Array:
    start = _restored(landscape, start, budget)
    end = _restored(landscape, _sequential_quadratic(landscape, start, budget), budget)
    # SLSQP gives up on dependent equalities, and can stray for good from a feasible start.
    return end if landscape.violation(end) <= _FEASIBLE else start


def descend(landscape: Landscape, starts: Array, budget: Budget) -> Array:
    """The distinct, nearly feasible ends of local searches, lowest first."""
    with np.errstate(all="ignore"):
        if not landscape.count:
            ends = starts[:1]
        elif landscape.is_unconstrained:
            size = max(1, _MAX_HESSIAN_ENTRIES // landscape.count**2)
            batches = [starts[at : at + size] for at in range(0, len(starts), size)]
            ends = np.vstack([_newton_batch(landscape, batch, budget) for batch in batches])
        else:
            ends = np.array([_constrained(landscape, start, budget) for start in starts])
        values = landscape.value(ends)
        usable = np.isfinite(values) & (landscape.violation(ends) <= _FEASIBLE)
    kept = np.empty((0, landscape.count))
    for y in ends[usable][np.argsort(values[usable], kind="stable")]:
        if not (np.abs(kept - y).max(axis=1, initial=0) < SAME_POINT).any():
            kept = np.vstack([kept, y])
    return kept
