"""Arrays of numbers, for the methods that take matrices and tensors."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
import sympy
from numpy.typing import NDArray

from symopt.errors import InputError

Array = NDArray[np.float64]
Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

ASYMMETRY = 1e-10  # of the largest entry: empirical, and well above the rounding of a product
SINGLE_ASYMMETRY = 1e-5  # the same in single precision


def quiet_floats(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """For public functions: a search sees its infinities for itself, whatever `np.seterr` says."""

    @wraps(function)
    def quiet(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        # A new one for each call: before NumPy 2, one cannot be entered twice.
        with np.errstate(all="ignore"):
            return function(*args, **kwargs)

    return quiet


def allowed_asymmetry(data: Any) -> float:
    """How far from symmetric, relative to the largest entry, rounding may have left `data`."""
    return SINGLE_ASYMMETRY if getattr(data, "dtype", None) == np.float32 else ASYMMETRY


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
