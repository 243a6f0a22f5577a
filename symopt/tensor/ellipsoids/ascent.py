"""The moves: block improvement, projected gradient, and Newton's method on the active set.

Each generator yields after every move, so a caller that runs out of time keeps the last one.
"""

from collections.abc import Iterator

import numpy as np

from symopt.compiler.arrays import Array
from symopt.tensor.ellipsoids.cone_programs import ConePrograms
from symopt.tensor.ellipsoids.homogenization import HomogeneousForm

_BLOCK_MOVES = 400
_GRADIENT_STEPS = 400
_NEWTON_STEPS = 40
_SMALL_GAIN = 1e-9  # relative, and about the accuracy of a cone program
_ARMIJO = 1e-4
_HALVINGS = 60
_REACH = 10.0  # the longest trial step; projections from farther away lose accuracy
_ACTIVE = 1e-5
_ROUNDING = 1e-13


def improve_blocks(
    form: HomogeneousForm, programs: ConePrograms, blocks: Array, tolerance: float
) -> Iterator[tuple[int, Array, float]]:
    """MBI on F((u1, 1), ..., (ud, 1)): the block that moved, all blocks, and the new value."""
    moved = -1
    for _ in range(_BLOCK_MOVES):
        programs.budget.check()
        partials = form.partials(blocks)
        slopes, offers = partials[:, :-1], blocks.copy()
        for i, slope in enumerate(slopes):
            if i != moved and slope.any():  # the block that just moved is still at its best
                offers[i] = programs.support_point(slope)
        gains = ((offers - blocks) * slopes).sum(axis=1)
        moved = int(gains.argmax())
        value = float(slopes[moved] @ offers[moved] + partials[moved, -1])
        if gains[moved] <= tolerance * abs(value):
            return
        blocks = blocks.copy()
        blocks[moved] = offers[moved]
        yield moved, blocks, value


def climb_gradient(
    form: HomogeneousForm, programs: ConePrograms, u: Array
) -> Iterator[tuple[Array, float]]:
    """Projected gradient with Barzilai-Borwein lengths: the points and their rising values.

    Backtracking runs along the feasible segment, so a step costs one projection.
    """
    value, gradient, _ = form.expansion(u)
    length = np.inf
    for _ in range(_GRADIENT_STEPS):
        programs.budget.check()
        if not (steepness := float(np.linalg.norm(gradient))):
            return
        step = programs.projection(u + min(length, _REACH / steepness) * gradient) - u
        for _ in range(_HALVINGS):
            if (promise := float(gradient @ step)) <= _SMALL_GAIN * abs(value):
                return
            new_value, new_gradient, _ = form.expansion(u + step)
            if new_value >= value + _ARMIJO * promise:
                break
            step = step / 2
            programs.budget.check()
        else:
            return
        curvature = float(step @ (gradient - new_gradient))
        length = float(step @ step) / curvature if curvature > 0 else np.inf
        u, value, gradient = u + step, new_value, new_gradient
        yield u, value


def solve_kkt(form: HomogeneousForm, programs: ConePrograms, start: Array) -> Array | None:
    """The nearby KKT point with the same active ellipsoids, unless it is worse."""
    region = programs.region
    active = region.matrices[region.levels(start) >= 1 - _ACTIVE]
    u, (value, gradient, hessian) = start, form.expansion(start)
    if not (unit := float(max(np.abs(gradient).max(), np.abs(hessian).max()))):
        return None
    # Least squares throughout: ellipsoids may repeat, and maxima need not be isolated.
    multipliers = np.linalg.lstsq((active @ u).T, gradient / unit, rcond=None)[0]
    for _ in range(_NEWTON_STEPS):
        programs.budget.check()
        normals = active @ u
        lagrangian = hessian / unit - np.tensordot(multipliers, active, 1)
        jacobian = np.block([[lagrangian, -normals.T], [-normals, np.zeros((len(active),) * 2)]])
        residual = np.append(gradient / unit - multipliers @ normals, (1 - normals @ u) / 2)
        step, change = np.split(np.linalg.lstsq(jacobian, -residual, rcond=None)[0], [len(u)])
        u, multipliers = u + step, multipliers + change
        if not region.gauge(u) < 2:
            return None
        if np.linalg.norm(step) <= _ROUNDING * np.linalg.norm(u):
            break
        _, gradient, hessian = form.expansion(u)
    u = region.pulled_in(u)
    return u if form.value(u) >= value - _ROUNDING * abs(value) else None
