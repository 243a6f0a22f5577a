"""Arrays of numbers, for the methods that take matrices and tensors."""

from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from symopt.errors import InputError

Array = NDArray[np.float64]


def real_array(data: Any, name: str) -> Array:
    """Finite floats, not copied if they already are such: callers must not write to them."""
    try:
        values = np.asarray(
            data.tolist() if isinstance(data, sympy.MatrixBase | sympy.NDimArray) else data
        )
        if values.dtype.kind in "US":
            raise ValueError
        values = values.astype(complex) if values.dtype.kind == "O" else values
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must be a rectangular array of numbers, without symbols or text"
        ) from None
    if not np.isfinite(values).all():
        raise InputError(f"{name} holds NaN or infinity; give finite numbers")
    if values.dtype.kind == "c" and values.imag.any():
        raise InputError(f"{name} has complex entries; give real ones")
    return np.asarray(values.real, dtype=float)
