"""All strict maxima of a batch of forms, on finer meshes where the Euler characteristic asks."""

import numpy as np
from numpy.typing import NDArray

from symopt.budget import Budget
from symopt.compiler.arrays import Array
from symopt.tensor.volumes.axial import symmetry_axes
from symopt.tensor.volumes.degenerate import flat_maxima
from symopt.tensor.volumes.newton import CriticalType, critical_points
from symopt.tensor.volumes.seeding import seeds, spacing
from symopt.tensor.volumes.sphere import dot, hemisphere
from symopt.tensor.volumes.ternary import monomials, unit_form

_MESHES = (12, 100, 800)  # points on the hemisphere, per squared degree
_BATCH = 1 << 17  # voxels times mesh points: empirical, between call overhead and the cache
_STRIDE = 1.5  # the longest Newton step, in mesh spacings
_ISOTROPIC_NOISE = 16
_SAME_POINT = 1e-6
_GENERIC_AXIS = np.array([0.3719283746, 0.5718462913, 0.7312094857])

_Points = tuple[NDArray[np.intp], Array, NDArray[np.intp]]  # voxels, points, kinds


def _select(found: _Points, at: NDArray[np.intp]) -> _Points:
    return found[0][at], found[1].take(at, axis=1), found[2][at]


def _distinct(parts: list[_Points]) -> _Points:
    """Sorted by voxel. Copies of ±x become neighbours when sorted along a generic axis."""
    voxels, points, kinds = (np.concatenate(column, axis=-1) for column in zip(*parts))
    height = _GENERIC_AXIS @ points
    order = np.argsort(2 * voxels + np.abs(height))
    voxels, points, kinds = _select((voxels, points * np.copysign(1, height), kinds), order)
    gaps = np.diff(points, axis=1)
    new = np.ones(len(voxels), dtype=bool)
    new[1:] = (np.diff(voxels) != 0) | (dot(gaps, gaps) > _SAME_POINT**2)
    return _select((voxels, points, kinds), np.flatnonzero(new))


def _critical_set(forms: Array, noise: Array, degree: int, budget: Budget) -> _Points:
    """The maxima and possible maxima. Other critical points serve only to be counted."""
    count = forms.shape[1]
    axial, axes = symmetry_axes(forms, noise, degree)
    found = critical_points(forms, noise, degree, axial, axes, spacing(_MESHES[-1] * degree**2))
    pending = np.delete(np.arange(count), axial)
    for level, density in enumerate(_MESHES):
        size = density * degree**2
        width = max(1, _BATCH // size)
        parts = [found]
        for start in range(0, len(pending), width):
            budget.check()
            batch = pending[start : start + width]
            some = forms[:, batch]
            voxels, points, kinds = critical_points(
                some, noise[batch], degree, *seeds(some, degree, size), _STRIDE * spacing(size)
            )
            parts.append((batch[voxels], points, kinds))
        voxels, _, kinds = found = _distinct(parts)
        tally = np.bincount(kinds * count + voxels, minlength=len(CriticalType) * count)
        maxima, minima, saddles, flat, rising = tally.reshape(len(CriticalType), count)
        balanced = (maxima + minima - saddles == 1) & (maxima > 0) & (minima > 0)
        # The count says nothing of a degenerate form, which gets one finer mesh regardless.
        pending = pending[np.where(flat + rising > 0, level == 0, ~balanced)[pending]]
        if not pending.size:
            break
    return _select(
        found, np.flatnonzero((kinds == CriticalType.MAXIMUM) | (kinds == CriticalType.FLAT))
    )


def strict_maxima(
    forms: Array, degree: int, precision: float, budget: Budget
) -> tuple[NDArray[np.intp], Array]:
    """The column of `forms` that each maximum belongs to, and its direction."""
    # A constant moves no peak, and without it weak anisotropy is as easy as strong.
    samples = monomials(hemisphere(2 * len(forms)), degree).T @ forms
    mean = samples.mean(axis=0)
    spread, rounding = np.abs(samples - mean).max(axis=0), precision * np.abs(samples).max(axis=0)
    live = np.flatnonzero(spread > _ISOTROPIC_NOISE * rounding)
    forms = (forms - np.outer(unit_form(degree), mean))[:, live] / spread[live]
    noise = rounding[live] / spread[live]

    voxels, points, kinds = _critical_set(forms, noise, degree, budget)
    regular = kinds == CriticalType.MAXIMUM
    owners, maxima = [voxels[regular]], [points[:, regular]]
    for voxel in np.unique(voxels[~regular]):
        budget.check()
        own = slice(*np.searchsorted(voxels, [voxel, voxel + 1]))
        flat, known = points[:, own][:, ~regular[own]], points[:, own][:, regular[own]]
        maxima.append(flat_maxima(forms[:, voxel], noise[voxel], degree, flat, known))
        owners.append(np.full(maxima[-1].shape[1], voxel))
    return live[np.concatenate(owners)], np.concatenate(maxima, axis=1)
