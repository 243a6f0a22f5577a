"""A polynomial p as a symmetric multilinear form: p(u) = F((u, 1), ..., (u, 1))."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from symopt.budget import Budget
from symopt.compiler.arrays import Array
from symopt.errors import InputError

_COPIES = 4  # of the homogeneous tensor, while it is made symmetric


def form_fits(dimension: int, degree: int, budget: Budget) -> bool:
    return bool(_COPIES * 8 * (dimension + 1) ** degree <= budget.memory)


def symmetrized(tensor: Array, budget: Budget) -> Array:
    """The mean over all d! orders of the axes, in d²/2 passes: one axis joins at a time."""
    for axis in range(1, tensor.ndim):
        total = tensor.copy()
        for other in range(axis):
            budget.check()
            total += tensor.swapaxes(axis, other)
        total /= axis + 1
        tensor = total
    return tensor


@dataclass(frozen=True)
class HomogeneousForm:
    """p(frame @ u) = constant + scale * F((u, 1), ..., (u, 1)); the methods speak of F alone."""

    tensor: Array
    constant: float
    scale: float

    @classmethod
    def from_tensors(
        cls, tensors: Sequence[Array], frame: Array, budget: Budget
    ) -> "HomogeneousForm":
        """`tensors` have the orders 0, 1, 2, ..., and need not be symmetric."""
        n = len(frame)
        present = [k for k in range(1, len(tensors)) if tensors[k].any()]
        order = max([2, *present])
        whole = np.zeros((n + 1,) * order)
        for k in present:
            part = tensors[k]
            for _ in range(k):
                budget.check()
                with np.errstate(over="ignore", invalid="ignore"):
                    part = part.reshape(n, -1).T @ frame
            corner: tuple[slice | int, ...] = (slice(n),) * k + (n,) * (order - k)
            whole[corner] = part.reshape((n,) * k)
        scale = float(max(whole.max(), -whole.min())) or 1.0
        if not np.isfinite(scale):
            raise InputError("the polynomial overflows floats on these ellipsoids; rescale it")
        whole /= scale
        return cls(symmetrized(whole, budget), float(tensors[0]), scale)

    @property
    def order(self) -> int:
        return self.tensor.ndim

    def unscaled(self, value: float) -> float:
        return self.constant + self.scale * value

    def partials(self, blocks: Array) -> Array:
        """Row i is F with every block but the i-th put in: an affine function of that block."""
        return np.array(_leave_one_out(self.tensor, list(blocks)))

    def expansion(self, u: Array) -> tuple[float, Array, Array]:
        """The value, gradient and Hessian, from one pass over the tensor."""
        d, lifted = self.order, np.append(u, 1.0)
        matrix = _contract(self.tensor, [u] * (d - 2))
        vector = matrix @ lifted
        return float(vector @ lifted), d * vector[:-1], d * (d - 1) * matrix[:-1, :-1]

    def value(self, u: Array) -> float:
        return self.expansion(u)[0]


def _contract(tensor: Array, blocks: Sequence[Array]) -> Array:
    for block in blocks:
        tensor = (np.append(block, 1.0) @ tensor.reshape(len(tensor), -1)).reshape(tensor.shape[1:])
    return tensor


def _leave_one_out(tensor: Array, blocks: list[Array]) -> list[Array]:
    """By halves, so that the whole tensor is read twice and not once for each block."""
    if len(blocks) == 1:
        return [tensor]
    left, right = blocks[: len(blocks) // 2], blocks[len(blocks) // 2 :]
    return [
        *_leave_one_out(_contract(tensor, right), left),
        *_leave_one_out(_contract(tensor, left), right),
    ]
