"""Whether a certificate's claim is false, by z3 or by sampling, with none of the checker's code."""

from fractions import Fraction
from math import prod

import mpmath
import z3

RELATIONS = {"=": lambda v: v == 0, ">=": lambda v: v >= 0, ">": lambda v: v > 0}


def _polynomial(terms, x):
    def factors(monomial):
        for power in monomial.split("*") if monomial != "1" else ():
            index, _, exponent = power[1:].partition("^")
            yield from [x[int(index)]] * int(exponent or 1)

    return sum((prod(factors(m), start=z3.RealVal(c)) for m, c in terms.items()), z3.RealVal(0))


def _is_root(root, c):
    ends = z3.RealVal(root["low"]), z3.RealVal(root["high"])
    return [_polynomial(root["polynomial"], [c]) == 0, ends[0] < c, c < ends[1]]


def _polynomial_claim_is_false(problem, claim):
    named, defined = len(problem["variables"]), problem.get("auxiliaries", [])
    free, constants = named + len(defined), problem.get("constants", [])
    x = [
        z3.ToReal(z3.Int(f"x{i}")) if i in problem.get("integers", []) else z3.Real(f"x{i}")
        for i in range(free + len(constants))
    ]
    divisors = [_polynomial(d, x) for d in problem.get("divisors", [])]

    def value(function):
        top, over = _polynomial(function["polynomial"], x), function.get("over")
        return top / prod(divisors[i] for i in over) if over else top

    def truth(p):
        if "relation" in p:
            return RELATIONS[p["relation"]](value(p["function"]))
        return z3.And(*map(truth, p["and"])) if "and" in p else z3.Or(*map(truth, p["or"]))

    def defines(d, y):
        f, *others = map(value, d["of"])
        if d["is"] == "root":
            return z3.And(y >= 0, prod([y] * d["order"]) == f)
        if d["is"] == "if":
            return y == z3.If(truth(d["test"]), f, *others)
        for g in others:
            f = z3.If(g < f if d["is"] == "min" else g > f, g, f)
        sign = z3.If(f > 0, 1, z3.If(f < 0, -1, 0))
        return y == {"abs": z3.If(f < 0, -f, f), "sign": z3.ToReal(sign)}.get(d["is"], f)

    feasible = [d != 0 for d in divisors] + list(map(truth, problem["constraints"]))
    feasible += map(defines, defined, x[named:])
    feasible += [c for root, y in zip(constants, x[free:]) for c in _is_root(root, y)]
    f = value(problem["objective"]) if "objective" in problem else None
    sense = -1 if problem["task"] == "maximize" else 1
    always, somewhere = [], []
    if claim["kind"] == "bounds":
        unbeaten, reached = (claim.get("lower"), claim.get("upper"))[::sense]
        always += [sense * (f - z3.RealVal(unbeaten)) >= 0] if unbeaten else []
        somewhere += [sense * (f - z3.RealVal(reached)) <= 0] if reached else []
    elif claim["kind"] == "not_attained":
        limit, stated = z3.Real("limit"), claim["limit"]
        is_root = isinstance(stated, dict)
        feasible += _is_root(stated, limit) if is_root else [limit == z3.RealVal(stated)]
        always.append(sense * (f - limit) > 0)
        somewhere.append(sense * (f - limit) < z3.Q(1, 10**9))
    elif claim["kind"] == "infeasible":
        always.append(z3.BoolVal(False))
    elif claim["kind"] == "unbounded":
        somewhere.append(sense * f < -(10**12))
    else:
        holds = truth(problem["goal"]) if f is None else RELATIONS[problem["task"].split()[1]](f)
        always += [holds] * (claim["kind"] == "holds")
        somewhere += [z3.Not(holds)] * (claim["kind"] == "fails")

    def outcome(condition):
        solver = z3.Solver()
        solver.set(rlimit=100_000, timeout=10_000)
        return solver.check(*feasible, condition)

    return any(outcome(z3.Not(c)) == z3.sat for c in always) or any(
        outcome(c) == z3.unsat for c in somewhere
    )


def formula_value(f, x):
    """Raises ArithmeticError where the function is undefined, or is too large to compare."""
    if isinstance(f, str):
        number = Fraction(f)
        return mpmath.mpf(number.numerator) / number.denominator
    if f[0] == "if":
        return formula_value(f[2] if formula_value(f[1], x) >= 0 else f[3], x)
    parts = [formula_value(part, x) for part in f[1:]]
    special = {"x": lambda: x, "pi": lambda: +mpmath.pi, "^": mpmath.power, "abs": abs}
    special |= {"+": lambda *p: mpmath.fsum(p), "*": lambda *p: mpmath.fprod(p), "undefined": list}
    result = (special.get(f[0]) or getattr(mpmath, f[0]))(*parts)
    if not (isinstance(result, mpmath.mpf) and abs(result) < 1e6):
        raise ArithmeticError
    return result


@mpmath.workdps(60)
def _elementary_claim_is_false(problem, claim, proof):
    function, sense = problem["elementary"], -1 if problem["task"] == "maximize" else 1
    low = max(formula_value(end["at"], None) for end in function["lows"])
    high = min(formula_value(end["at"], None) for end in function["highs"])
    if claim["kind"] == "infeasible":
        return low < high
    slack = mpmath.mpf(10) ** -50

    def excess(x, level):
        return sense * (formula_value(function["formula"], x) - formula_value(level, None))

    unbeaten, reached = (claim.get("lower"), claim.get("upper"))[::sense]
    if claim["kind"] in ("holds", "fails"):
        unbeaten, reached = ("0", None) if claim["kind"] == "holds" else (None, "0")
    points = [low + (high - low) * k / 100 for k in range(1, 100)] if low < high else []
    if reached:
        points.append(at := formula_value(proof["witness"]["at"], None))
        if not low - slack <= at <= high + slack or excess(at, reached) > slack:
            return True
    for x in points if unbeaten else ():
        try:
            if excess(x, unbeaten) < -slack:
                return True
        except ArithmeticError:
            pass
    return False


def is_false(data):
    """True only if the claim of this well-formed certificate is shown to be false."""
    if "elementary" not in data["problem"]:
        return _polynomial_claim_is_false(data["problem"], data["claim"])
    try:
        return _elementary_claim_is_false(data["problem"], data["claim"], data["proof"])
    except ArithmeticError:
        return False
