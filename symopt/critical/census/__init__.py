"""Finding all real critical points, and proving that there are no others."""

from symopt.critical.census.blocks import ProductPoint
from symopt.critical.census.boxes import BoxPoint
from symopt.critical.census.methods import find_critical_points
from symopt.critical.census.record import Census

__all__ = ["BoxPoint", "Census", "ProductPoint", "find_critical_points"]
