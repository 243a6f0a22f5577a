"""Local search in floats, and refinement of its points to many digits."""

from symopt.local.frames import (
    Frame,
    fitted_to_points,
    fitted_to_ranges,
    natural_frame,
    search_frames,
    shrunk_to_points,
)
from symopt.local.landscapes import Landscape
from symopt.local.minimizers import NOISE_BITS, Minimizer, polish
from symopt.local.multistart import FAR, SAME_POINT, descend, scatter
from symopt.local.ranges import Range, feasible_ranges
from symopt.local.refinement import Refiner
from symopt.local.verification import StationaryPoint

__all__ = [
    "FAR",
    "NOISE_BITS",
    "SAME_POINT",
    "Frame",
    "Landscape",
    "Minimizer",
    "Range",
    "Refiner",
    "StationaryPoint",
    "descend",
    "feasible_ranges",
    "fitted_to_points",
    "fitted_to_ranges",
    "natural_frame",
    "polish",
    "scatter",
    "search_frames",
    "shrunk_to_points",
]
