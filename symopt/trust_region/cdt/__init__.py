"""The two-ball (CDT) problem: a quadratic on a ball cut by an elliptic cylinder."""

from symopt.trust_region.cdt.penalty import algorithm_4_1
from symopt.trust_region.cdt.problems import TwoBall, TwoBallSolution
from symopt.trust_region.cdt.search import search_two_ball

__all__ = ["TwoBall", "TwoBallSolution", "algorithm_4_1", "search_two_ball"]
