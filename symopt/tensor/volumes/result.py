"""What `peaks` returns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from symopt.compiler.arrays import Array
from symopt.results.summaries import Summarized


@dataclass(frozen=True, eq=False)
class Peaks(Summarized):
    """Each voxel's strict local maxima, by falling value, padded with NaN. None is proved."""

    _heading = "Peaks; nothing is proved"
    _shown = ("values", "directions")

    values: Array
    """Of shape (..., k)."""
    directions: Array
    """Unit vectors, of shape (..., k, 3). The first coordinate above 1e-6 in size is positive."""

    @property
    def counts(self) -> NDArray[np.intp]:
        """The number of peaks listed for each voxel."""
        return np.asarray(np.count_nonzero(~np.isnan(self.values), axis=-1))
