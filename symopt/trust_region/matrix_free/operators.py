"""Products with a symmetric matrix, counted and checked."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg.blas import dnrm2

from symopt.compiler.arrays import Array
from symopt.errors import InputError

Product = Callable[[Array], Array]


def length(vector: Array) -> float:
    """The Euclidean norm, also where the squares overflow or underflow."""
    with np.errstate(over="ignore", under="ignore"):
        square = float(vector @ vector)
    return square**0.5 if 1e-200 < square < 1e200 else float(dnrm2(vector))


class MatrixProduct:
    """A matrix of any kind as a function. Each product is a new array, the caller's to change."""

    def __init__(self, matrix: Any, name: str) -> None:
        self.matrix, self.name, self.products = matrix, name, 0
        self.is_opaque = hasattr(matrix, "matvec")

    def __call__(self, vector: Array) -> Array:
        self.products += 1
        image = np.asarray(self.matrix @ vector)
        if image.dtype.kind == "c" and image.imag.any():
            raise InputError(f"a product with {self.name} is complex; give a real operator")
        if not np.isfinite(image).all():
            raise InputError(f"a product with {self.name} holds NaN or infinity")
        # A user's function may hand back its argument, or a buffer that it reuses.
        return np.array(image.real, dtype=float) if self.is_opaque else image
