"""Lucidi, Palagi and Roma: escapes from KKT points, and an exact merit function for the ball."""

from symopt.trust_region.lucidi.escapes import Escape, escape_step
from symopt.trust_region.lucidi.merit import (
    MeritFunction,
    SecondOrderCondition,
    SymbolicMerit,
    merit_function,
    second_order_condition,
)
from symopt.trust_region.lucidi.newton import solve_merit

__all__ = [
    "Escape",
    "MeritFunction",
    "SecondOrderCondition",
    "SymbolicMerit",
    "escape_step",
    "merit_function",
    "second_order_condition",
    "solve_merit",
]
