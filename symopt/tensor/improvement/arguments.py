"""Options of the block methods, checked."""

from typing import Any

import numpy as np

from symopt.compiler.arrays import Array, real_array
from symopt.compiler.limits import start_budget
from symopt.compiler.options import read_whole
from symopt.errors import InputError
from symopt.tensor.improvement.ascent import AscentRecord
from symopt.tensor.inputs import read_tensor


def read_list(items: Any, name: str, count: int | None = None) -> list[Any]:
    """One entry for each block."""
    try:
        entries = list(items)
    except TypeError:
        raise InputError(f"{name} is no sequence; give one entry for each block") from None
    if not entries or count not in (None, len(entries)):
        raise InputError(
            f"{name} has {len(entries)} entries; give {count or 'some'}, one for each block"
        )
    return entries


def read_direction(data: Any, size: int) -> Array:
    """A nonzero vector, scaled so that its norm neither overflows nor vanishes."""
    vector = real_array(data, "start")
    if vector.shape not in ((size,), (size, 1)):
        raise InputError(f"a start has the shape {vector.shape}; give a vector of length {size}")
    if not vector.any():
        raise InputError("a start is zero; give a nonzero vector, which will be normalized")
    return np.asarray(vector.ravel() / np.abs(vector).max())


def read_metric(data: Any, size: int) -> Array:
    """The matrix G with G'G equal to the metric."""
    metric = read_tensor(data, symmetric=True, name="a metric")
    if metric.shape != (size, size):
        raise InputError(f"a metric has the shape {metric.shape}; give a {size} by {size} matrix")
    try:
        root = np.asarray(np.linalg.cholesky(metric).T, dtype=float)
        # A pivot that is all rounding error belongs to a singular matrix.
        if (root.diagonal() ** 2 > 4 * size * np.finfo(float).eps * metric.diagonal()).all():
            return root
    except np.linalg.LinAlgError:
        pass
    raise InputError("a metric is not positive definite; give the matrix of a bounded ellipsoid")


def start_run(time_limit: Any, max_iterations: Any) -> AscentRecord:
    return AscentRecord(start_budget(time_limit), read_whole(max_iterations, "max_iterations", 0))
