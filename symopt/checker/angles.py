"""The addition formulas, for angles that linear equations relate."""

from typing import TYPE_CHECKING, Any

from .notation import read_fields, read_index, read_list, read_number, require
from .polynomials import Terms, accumulate, add, constant, multiply, scale, variable
from .work import spend

if TYPE_CHECKING:
    from .refutations import Condition, System

Complex = tuple[Terms, Terms]


def _times(z: Complex, w: Complex) -> Complex:
    real = add(multiply(z[0], w[0]), multiply(z[1], w[1]), -1)
    return real, add(multiply(z[0], w[1]), multiply(z[1], w[0]))


def addition_formulas(
    left: list[Complex], right: list[Complex], quarters: int
) -> list["Condition"]:
    """The product on the left is i^quarters times that on the right."""
    sides = []
    for factors in (left, right + [({}, constant(1))] * (quarters % 4)):
        total: Complex = constant(1), {}
        for factor in factors:
            total = _times(total, factor)
        sides.append(total)
    return [(add(p, q, -1), "=") for p, q in zip(*sides, strict=True)]


def read_angles(system: "System", proof: Any) -> list["Condition"]:
    """What follows if the left angles add up to the right ones and some quarter turns."""
    proof = read_fields(proof, "angles", "rule left right quarters cofactors then")
    spend(len(system.graphs))
    graphs = {g.index: g for g in system.graphs}
    rest: Terms = {}
    sides: dict[str, list[Complex]] = {"left": [], "right": []}
    for side, factors in sides.items():
        for entry in read_list(proof[side], "a sum of angles"):
            *pair, written = read_list(entry, "an angle", 3)
            c, s = (graphs.get(read_index(i, system.count, "a variable")) for i in pair)
            sign = read_number(written)
            require(c and s and (c.name, s.name) == ("cos", "sin"), "an angle needs cos and sin")
            assert c is not None and s is not None
            require(c.argument == s.argument and abs(sign) == 1, "an angle is ill-formed")
            accumulate(rest, c.argument, sign if side == "left" else -sign)
            factors.append((variable(c.index), scale(variable(s.index), sign)))
    for entry in read_list(proof["cofactors"], "the cofactors"):
        index, weight = read_list(entry, "a cofactor", 2)
        p, relation = system.conditions[read_index(index, len(system.conditions), "an equality")]
        require(relation == "=", "a cofactor multiplies a condition that is no equality")
        accumulate(rest, p, -read_number(weight))
    quarters = read_number(proof["quarters"])
    turns = [{(g.index,): quarters / 2} for g in system.graphs if g.name == "pi"]
    is_whole = quarters.denominator == 1 and (rest in turns if quarters else not rest)
    require(is_whole, "the angles do not differ by that many quarter turns")
    return addition_formulas(sides["left"], sides["right"], int(quarters.numerator))
