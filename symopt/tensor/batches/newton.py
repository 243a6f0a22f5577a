"""Safeguarded Newton ascent on a product of spheres, for a batch of points."""

from contextlib import suppress
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from symopt.budget import Budget, OutOfTime
from symopt.tensor.batches.spheres import Floats, normalized, row_products

HANDOVER_RESIDUAL = 1e-3  # relative: from here, a few Newton steps reach double precision
ROUNDING = 64 * float(np.finfo(float).eps)  # of a value or gradient, relative to the form's size

_STEPS = 200  # degenerate maxima converge only linearly
_RADIUS = 0.5
_FLAT = 1e-4  # curvature, relative to the form's size, too slight to tell a maximum by
_PROBES = (1e-3, 1e-2, 1e-1)  # lengths tried along a flat or rising direction
_ESCAPES = 4


class Form(Protocol):
    """A form on a product of spheres whose largest coefficient is about 1."""

    blocks: list[slice]
    even: bool  # whether x and -x count as one point
    climbing_batch: int
    newton_batch: int

    def derivatives(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """Values, gradients and Hessians in the surrounding space."""

    def climb(self, starts: Floats, signs: Floats, budget: Budget) -> Floats:
        """Points near local maxima of sign * form, by a cheap method of first order."""


def _models(form: Form, points: Floats, signs: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Values, tangent gradients, minus the Riemannian Hessians, and the sizes that scale errors.

    The normals get a positive eigenvalue, so the matrix is definite at a strict maximum.
    """
    values, gradients, hessians = form.derivatives(points)
    sizes = 1 + np.sqrt(np.einsum("kij,kij->k", hessians, hessians))
    gradients *= signs[:, None]
    hessians *= -signs[:, None, None]
    normals = np.zeros((*points.shape, len(form.blocks)))
    diagonals = np.einsum("kii->ki", hessians)
    for column, block in enumerate(form.blocks):
        normals[:, block, column] = points[:, block]
        multipliers = row_products(gradients[:, block], points[:, block])[:, None]
        gradients[:, block] -= multipliers * points[:, block]
        diagonals[:, block] += multipliers
    # (I - NN')H(I - NN') + sNN' = H - NW' - WN', where W = HN - N(N'HN + sI)/2.
    images = hessians @ normals
    images -= normals @ (normals.swapaxes(1, 2) @ images) / 2 + sizes[:, None, None] / 2 * normals
    correction = normals @ images.swapaxes(1, 2)
    hessians -= correction
    hessians -= correction.swapaxes(1, 2)
    return signs * values, gradients, hessians, sizes


def _clearly_definite(matrices: Floats, sizes: Floats) -> NDArray[np.bool_]:
    from scipy.linalg.lapack import dpotrf

    shifted = matrices.copy()
    np.einsum("kii->ki", shifted)[:] -= _FLAT * sizes[:, None]
    return np.array([dpotrf(matrix.T, overwrite_a=True)[1] == 0 for matrix in shifted], dtype=bool)


def _steps(gradients: Floats, curvatures: Floats, sizes: Floats, radii: Floats) -> Floats:
    """Newton's step where the form is concave; elsewhere, one that is repelled by saddles."""
    steps = np.empty_like(gradients)
    concave = _clearly_definite(curvatures, sizes)
    steps[concave] = np.linalg.solve(curvatures[concave], gradients[concave, :, None])[:, :, 0]
    if not concave.all():
        eigenvalues, bases = np.linalg.eigh(curvatures[~concave])
        slopes = (gradients[~concave, None, :] @ bases)[:, 0]
        # The floor keeps rounding errors from moving a point along a ridge of maxima.
        floors = np.abs(slopes) / radii[~concave, None] + ROUNDING**0.75 * sizes[~concave, None]
        moves = slopes / np.maximum(np.abs(eigenvalues), floors)
        steps[~concave] = (bases @ moves[:, :, None])[:, :, 0]
    lengths = np.sqrt(row_products(steps, steps))
    return steps * (radii / np.maximum(lengths, radii))[:, None]


def _converge(
    form: Form, points: Floats, signs: Floats, budget: Budget
) -> tuple[Floats, Floats, Floats, Floats]:
    """Move the points, in place, to stationary ones, and give their models."""
    values, gradients, curvatures, sizes = models = _models(form, points, signs)
    radii = np.full(len(points), _RADIUS)
    active = np.arange(len(points))
    with suppress(OutOfTime):
        for _ in range(_STEPS):
            budget.before_call(len(active) * points.shape[1] ** 3)
            noise = ROUNDING * sizes[active]
            # One more step from here removes what is left above the last bits.
            settled = np.abs(gradients[active]).max(axis=1) <= noise
            steps = _steps(gradients[active], curvatures[active], sizes[active], radii[active])
            trials = normalized(points[active] + steps, form.blocks)
            proposed = _models(form, trials, signs[active])
            accepted = proposed[0] >= values[active] - noise
            accepted &= ~settled | (np.abs(proposed[1]).max(axis=1) <= noise)
            for current, new in zip((points, *models), (trials, *proposed)):
                current[active[accepted]] = new[accepted]
            shorter = np.sqrt(row_products(steps, steps)) / 4
            radii[active] = np.where(accepted, np.minimum(2 * radii[active], _RADIUS), shorter)
            active = active[~settled & (radii[active] > ROUNDING)]
            if not len(active):
                break
    return models


def ascend(form: Form, starts: Floats, signs: Floats, budget: Budget) -> tuple[Floats, Floats]:
    """Local maxima of sign * form, as values and points; out of time, the points reached."""
    points, values = starts.copy(), np.empty(len(starts))
    active = np.arange(len(starts))
    for escapes_left in range(_ESCAPES, -1, -1):
        reached = points[active]
        values[active], _, curvatures, sizes = _converge(form, reached, signs[active], budget)
        points[active] = reached
        if not escapes_left or budget.remaining <= 0:
            break
        # A saddle or an inflection is stationary too: look along the least concave direction.
        doubtful = ~_clearly_definite(curvatures, sizes)
        if not doubtful.any():
            break
        active = active[doubtful]
        directions = np.linalg.eigh(curvatures[doubtful])[1][:, :, 0]
        noise = ROUNDING * sizes[doubtful]
        level, escaped = np.ones(len(active), dtype=bool), np.zeros(len(active), dtype=bool)
        for length in _PROBES:  # the shortest that changes the value decides
            probes = [
                normalized(reached[doubtful] + side * directions, form.blocks)
                for side in (length, -length)
            ]
            gains = np.array([signs[active] * form.derivatives(p)[0] for p in probes])
            gains -= values[active]
            higher = level & (gains.max(axis=0) > noise)
            points[active[higher]] = np.where((gains[0] > gains[1])[:, None], *probes)[higher]
            escaped |= higher
            level &= np.abs(gains.max(axis=0)) <= noise
        active = active[escaped]
        if not len(active):
            break
    return values, points
