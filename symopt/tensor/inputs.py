"""Tensors, checked once and never modified."""

from typing import Any

import numpy as np

from symopt.compiler.arrays import ASYMMETRY, Array, allowed_asymmetry, real_array
from symopt.errors import InputError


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
    if symmetric and not is_symmetric(tensor, allowed_asymmetry(data)):
        raise InputError(f"{name} is not symmetric; average it over the orders of its axes")
    return tensor
