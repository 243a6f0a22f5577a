"""Tensors, checked once and never modified."""

from typing import Any

import numpy as np

from symopt.compiler.arrays import Array, real_array
from symopt.errors import InputError

ASYMMETRY = 1e-10  # of the largest entry: empirical, and well above the rounding of a sum
SINGLE_ASYMMETRY = 1e-5  # the same for tensors in single precision


def is_symmetric(tensor: Array, tolerance: float = ASYMMETRY) -> bool:
    """Up to rounding. One swap and one rotation of the axes generate all their orders."""
    if tensor.ndim < 2 or len(set(tensor.shape)) > 1:
        return tensor.ndim < 2
    allowed = tolerance * max(tensor.max(), -tensor.min())
    images = (tensor.swapaxes(0, 1), np.moveaxis(tensor, 0, -1))
    return all(np.abs(a - b).max() <= allowed for image in images for a, b in zip(tensor, image))


def read_tensor(data: Any, *, symmetric: bool = False, name: str = "the tensor") -> Array:
    """Finite floats with at least one axis, none of them empty; symmetric if declared so."""
    tensor = real_array(data, name)
    if not tensor.ndim or not tensor.size:
        raise InputError(f"{name} has the shape {tensor.shape}; give one or more nonempty axes")
    if symmetric and len(set(tensor.shape)) > 1:
        raise InputError(f"{name} has the shape {tensor.shape}; a symmetric one has equal axes")
    single = getattr(data, "dtype", None) == np.float32
    if symmetric and not is_symmetric(tensor, SINGLE_ASYMMETRY if single else ASYMMETRY):
        raise InputError(f"{name} is not symmetric; average it over the orders of its axes")
    return tensor
