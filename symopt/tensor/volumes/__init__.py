"""The local maxima on the sphere of whole volumes of forms in three variables."""

from symopt.tensor.volumes.result import Peaks
from symopt.tensor.volumes.sweep import peaks

__all__ = ["Peaks", "peaks"]
