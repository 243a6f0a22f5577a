"""From a statement to its task: a minimum, with the denominators cleared."""

from dataclasses import replace

from flint import fmpq

from symopt.algebra.lifting import Lifting
from symopt.algebra.objectives import Objective
from symopt.checker.polynomials import Terms, constant, multiply, scale
from symopt.checker.refutations import System
from symopt.checker.statement import Statement
from symopt.checker.systems import as_alternative, excess, feasible_system
from symopt.engine import Context, Cutoff, Means, OnInterval, Role, Task, effort, solve
from symopt.proofs import ALWAYS, DivisorSigns, Refutation, is_accepted


def _positivity(
    system: System, p: Terms, free: int, context: Context, strict: bool
) -> Refutation | None:
    task, goal = Task.of(system, p, free), Cutoff(fmpq(0), strict)
    return solve(task, goal, context.aside(Means.PROOF), limit=effort.SIGN_LEMMA).refutation(task)


def pose(statement: Statement, context: Context) -> tuple[Task, DivisorSigns]:
    """A denominator whose sign cannot be proved is multiplied by itself."""
    free, sense = statement.free, -1 if statement.task == "maximize" else 1
    if statement.elementary is not None:
        own = OnInterval(statement.elementary, sense, statement.variables[0])
        return replace(Task.of(System(1), {}), elementary=own), DivisorSigns()
    known, implied = DivisorSigns(), []
    is_plain = (
        free > 1
        and statement.is_plain
        and not statement.integers
        and not any(c.function.over for c in statement.constraints)
    )
    for divisor in statement.divisors:
        system = feasible_system(statement, known.signs)
        tries = ((s, _positivity(system, scale(divisor, s), free, context, False)) for s in (1, -1))
        sign, proof = next((pair for pair in tries if pair[1]), (0, None))
        # Where the constraints already keep a divisor from zero, a proof need not mention it.
        if (
            sign
            and is_plain
            and (strict := _positivity(system, scale(divisor, sign), free, context, True))
        ):
            # No certificate holds this proof, and yet `attained` can rest on it.
            if is_accepted(system.assuming((scale(divisor, -sign), ">=")), strict):
                implied.append(len(system.conditions))
        known = known.extended(sign, proof)

    system, function = feasible_system(statement, known.signs), excess(statement, {})
    objective, divisors = Objective.of(statement, function, known.signs), []
    for i, sign in enumerate(known.signs):
        power, condition = function.over.count(i), system.conditions[i - len(known.signs)]
        divisors += [condition] * (power if sign else (power + 1) // 2)
    if statement.task == "prove =":  # it holds just if minus its square is never negative
        square = multiply(objective.numerator, objective.numerator)
        objective, divisors = Objective(scale(square, -1), constant(1)), []
    conditions = tuple(ALWAYS if k in implied else c for k, c in enumerate(system.conditions))
    system = replace(system, conditions=conditions)
    if statement.goal is not None:  # it holds just if no point is left where it fails
        system = system.in_case(as_alternative(statement, [statement.goal.negated()], known.signs))
        objective = Objective(constant(-1), constant(1))
    counts = len(statement.variables), len(statement.auxiliaries), len(statement.constants)
    roles = (
        role
        for role, n in zip((Role.USER, Role.AUXILIARY, Role.CONSTANT), counts)
        for _ in range(n)
    )
    lifting = Lifting(statement, tuple(known.signs)) if statement.auxiliaries else None
    return Task(system, objective, tuple(roles), tuple(divisors), lifting=lifting), known
