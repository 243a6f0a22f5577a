"""Forms with an axis of symmetry, such as one fibre. Only the pole can be a strict maximum.

Their other critical points fill circles, on which a search would waste its time.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from symopt.compiler.arrays import Array
from symopt.tensor.volumes.ternary import exponents, multiplicities

_TURN_NOISE = 4  # per unit of degree, as differentiation magnifies noise
_MOST_TURN = 1e-4  # however noisy the form, a larger relative change is taken as real
_NEARLY_SINGULAR = 1e-6  # only spares most forms an eigenvalue problem


@cache
def _generators(degree: int) -> Array:
    """The derivatives of a form under rotation about each coordinate axis."""
    basis = exponents(degree)
    matrices = np.zeros((3, len(basis), len(basis)))
    for axis in range(3):
        i, j = (axis + 1) % 3, (axis + 2) % 3
        for column, e in enumerate(basis):
            for up, down, sign in ((i, j, 1), (j, i, -1)):
                if e[down]:
                    a, b, c = (e[k] + (k == up) - (k == down) for k in range(3))
                    matrices[axis, basis.index((a, b, c)), column] = sign * e[down]
    return matrices


def symmetry_axes(forms: Array, noise: Array, degree: int) -> tuple[NDArray[np.intp], Array]:
    """The columns of `forms` that some rotation leaves unchanged, and its axis for each."""
    weights = multiplicities(degree)[:, None] ** -0.5  # Bombieri's norm, which rotations keep
    turned = weights * (_generators(degree) @ forms)
    gram = np.einsum("imv,jmv->vij", turned, turned)
    total = np.einsum("vii->v", gram)
    near = np.flatnonzero(np.linalg.det(gram) < _NEARLY_SINGULAR * total**3)
    axes = np.linalg.eigh(gram[near])[1][:, :, 0].T
    # The eigenvalue is the square of this, and would resolve only half the digits.
    change = np.linalg.norm(np.einsum("imv,iv->mv", turned[:, :, near], axes), axis=0)
    allowed = np.minimum(_TURN_NOISE * degree * noise[near], _MOST_TURN)
    axial = change < allowed * np.sqrt(total[near])
    return near[axial], axes[:, axial]
