"""Local search on spheres, with all starts advancing together through BLAS."""

from symopt.tensor.batches.multistart import best_rank_ones, maxima_on_sphere

__all__ = ["best_rank_ones", "maxima_on_sphere"]
