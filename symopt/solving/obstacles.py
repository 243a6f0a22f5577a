"""Why a task is undecided, and what the user can do about it."""

from symopt.compiler import Problem
from symopt.compiler.points import list_names
from symopt.engine import Context, Cutoff, Findings, Gap, Task, agree
from symopt.local import stated_ranges
from symopt.methods import SearchState
from symopt.methods.ladder import Ladder


def _worked_on(found: Findings) -> Findings:
    return _worked_on(found.equivalent) if found.equivalent else found


def _what_is_open(found: Findings) -> str:
    goal, bound, witness = found.goal, found.bound, found.witness
    search = _worked_on(found).existing(SearchState)
    best = search.candidates.best if search else None
    if isinstance(goal, Cutoff):
        if best is not None and best.is_converged and abs(best.value - goal.level) <= best.error:
            return "the claim seems true but tight, and no exact proof of it was found"
        return "neither a proof nor a counterexample was found"
    if witness is None:
        return "no feasible point was found, and no proof that there is none"
    if found.limit is not None:
        return "feasible points approach the best value, but it is not proved that none reaches it"
    if (
        bound
        and isinstance(goal, Gap)
        and agree(bound.level, witness.level, goal.digits, goal.unit)
    ):
        return (
            "the bounds agree, but no optimizer is proved to exist: the value may not be attained"
        )
    if best is not None and not best.is_converged:
        return "no search settled at an optimizer: there may be none, or it may be degenerate"
    return "no bound on the other side was proved" if bound is None else "the bounds have not met"


def obstacle(problem: Problem, task: Task, found: Findings, context: Context) -> str:
    """Empty if the goal is met."""
    if found.is_settled:
        return ""
    remedies = list(found.obstacles.values())
    if task.elementary is not None:
        return "; ".join(remedies) or "time ran out; raise time_limit, or ask for fewer digits"
    state = _what_is_open(found)
    if found.is_cut_short:
        return f"time ran out: {state}; {', or '.join([*remedies, 'raise time_limit'])}"
    ladder, has_cells = _worked_on(found).existing(Ladder), "cells" in found.obstacles
    if ladder is not None and not ladder.orders:
        methods = "no relaxation" + " and no decomposition into cells" * has_cells
        size = f"{methods} fits the memory and {context.budget.time_limit:g} s"
        return f"{state}, as {size}; raise time_limit, or use fewer variables or a lower degree"
    loose = [v for v, ends in zip(problem.variables, stated_ranges(task.system)) if None in ends]
    if loose and not found.is_attained:
        remedies.append(f"bound {list_names(loose)}")
    tried = ["relaxation"] * (ladder is not None) + ["decomposition into cells"] * has_cells
    remedies.append("raise time_limit" + " to admit larger ones" * bool(tried))
    means = " or ".join(tried) or "method"
    return f"{state}, by any {means} within the limits; {', or '.join(remedies)}"
