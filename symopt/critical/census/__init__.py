"""Finding all real critical points, and proving that there are no others."""

from symopt.critical.census.blocks import ProductPoint
from symopt.critical.census.boxes import BoxPoint
from symopt.critical.census.methods import find_critical_points

__all__ = ["BoxPoint", "ProductPoint", "find_critical_points"]
