"""A volume, checked and converted a chunk at a time."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symopt.compiler.arrays import ASYMMETRY, SINGLE_ASYMMETRY, Array, real_array
from symopt.compiler.options import read_choice
from symopt.errors import InputError
from symopt.tensor.volumes.bases import BASES, monomial_of_entry, to_monomials
from symopt.tensor.volumes.ternary import exponents, multiplicities

_DEGREES = (4, 6, 8)
_CHUNK_ENTRIES = 1 << 20
_CHUNK_VOXELS = 4096
_ROUNDING = 2e-14  # of our own arithmetic, against a form's largest value: empirical


@dataclass(frozen=True)
class Volume:
    """The caller's array, which is only ever indexed."""

    data: NDArray[Any]
    shape: tuple[int, ...]
    basis: str
    degree: int

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def chunk(self) -> int:
        """How many voxels to read at once."""
        return min(_CHUNK_VOXELS, _CHUNK_ENTRIES // to_monomials(self.basis, self.degree).shape[1])

    def cut(self, start: int) -> "Chunk":
        """A copy of the voxels from `start` on, in their own type."""
        stop = min(start + self.chunk, self.size)
        # Reshaping would copy the whole of an array that is not contiguous.
        where = np.unravel_index(np.arange(start, stop), self.shape) if self.shape else ()
        block = self.data[where].reshape(stop - start, -1)
        return Chunk(block, start, self.shape, self.basis, self.degree)


@dataclass(frozen=True)
class Chunk:
    """Consecutive voxels, one in each row, of a volume of this `shape`. It is all a worker gets."""

    data: NDArray[Any]
    start: int
    shape: tuple[int, ...]
    basis: str
    degree: int

    @property
    def precision(self) -> float:
        """The relative size of what may be only rounding."""
        kind = self.data.dtype
        return max(_ROUNDING, float(np.finfo(kind).eps)) if kind.kind == "f" else _ROUNDING

    def forms(self) -> tuple[Array, Array]:
        """The forms as columns, each divided by a scale, and the scales.

        A voxel with a masked or non-finite entry becomes the zero form.
        """
        # Pickling can change the layout, and the layout the rounding.
        rows = np.asarray(np.ma.filled(self.data.astype(float, order="C"), np.nan))
        rows[~np.isfinite(rows).all(axis=1)] = 0
        scales = np.abs(rows).max(axis=1)
        rows /= np.where(scales > 0, scales, 1)[:, None]
        forms = to_monomials(self.basis, self.degree) @ rows.T
        if self.basis == "tensor":
            self._require_symmetry(rows, forms)
        return forms, scales

    def _require_symmetry(self, rows: Array, forms: Array) -> None:
        symmetrized = (forms.T / multiplicities(self.degree))[:, monomial_of_entry(self.degree)]
        allowed = SINGLE_ASYMMETRY if self.precision > _ROUNDING else ASYMMETRY
        wrong = np.flatnonzero(np.abs(rows - symmetrized).max(axis=1) > allowed)
        if wrong.size:
            voxel = tuple(map(int, np.unravel_index(self.start + wrong[0], self.shape or (1,))))
            name = f"the tensor at {voxel}" if self.shape else "the tensor"
            raise InputError(f"{name} is not symmetric; average it over the orders of its axes")


def read_volume(tensors: Any, degree: int, basis: str) -> Volume:
    """Check all that can be checked without reading the entries."""
    if not isinstance(degree, Integral) or degree not in _DEGREES:
        raise InputError(f"degree is {degree!r}; give 4, 6 or 8")
    basis = read_choice(basis, "basis", BASES)
    try:
        data = tensors if np.ma.isMaskedArray(tensors) else np.asarray(tensors)
    except ValueError as error:
        raise InputError("the tensors have no regular shape; give one array") from error
    if data.dtype.kind == "c":
        raise InputError("the tensors have complex entries; give real ones")
    if data.dtype.kind not in "fiub":
        data = real_array(tensors, "the volume")
    voxel = (3,) * degree if basis == "tensor" else (len(exponents(degree)),)
    if data.shape[-len(voxel) :] != voxel:
        raise InputError(
            f"the tensors have the shape {data.shape}, but degree={degree} and basis={basis!r} "
            f"need (..., {', '.join(map(str, voxel))}); check the degree and the basis"
        )
    return Volume(data, data.shape[: -len(voxel)], basis, int(degree))
