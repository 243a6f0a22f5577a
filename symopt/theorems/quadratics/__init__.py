"""Exact facts about q(x) = x'Gx/2 + g'x on a sphere or a ball, for two of the papers.

Nothing here uses `symopt.trust_region`. The data are rational; points and multipliers are real
algebraic.
"""
