"""Local minimizers and the other KKT points of a quadratic on a ball or a sphere."""

from symopt.trust_region.martinez.algorithm import local_nonglobal_floats

__all__ = ["local_nonglobal_floats"]
