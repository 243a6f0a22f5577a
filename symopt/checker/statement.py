"""The problem that a certificate is about."""

from dataclasses import dataclass
from typing import Any

from .formulas import Elementary
from .notation import (
    read_choice,
    read_fields,
    read_indices,
    read_list,
    read_polynomial,
    read_polynomials,
    require,
    write_polynomial,
)
from .polynomials import Terms
from .roots import Root

ALLOWED_SIGNS = {"=": (0,), ">=": (0, 1), ">": (1,)}  # of a function in this relation to 0
RELATIONS = tuple(ALLOWED_SIGNS)
# To minimize or maximize the objective, or to prove that it stands in a relation to 0.
TASKS = ("minimize", "maximize", "prove =", "prove >=", "prove >")


@dataclass(frozen=True)
class Quotient:
    """`numerator` over a product of the problem's divisors, listed by index, with repeats."""

    numerator: Terms
    over: tuple[int, ...] = ()

    @classmethod
    def read(cls, data: Any, count: int, divisors: int) -> "Quotient":
        data = read_fields(data, "a function", "polynomial", "over")
        over = read_indices(data.get("over", []), divisors, "a function's divisors")
        return cls(read_polynomial(data["polynomial"], count), over)

    def write(self) -> dict[str, Any]:
        over = {"over": list(self.over)} if self.over else {}
        return {"polynomial": write_polynomial(self.numerator), **over}


@dataclass(frozen=True)
class Constraint:
    """``function relation 0``."""

    function: Quotient
    relation: str


@dataclass(frozen=True)
class Statement:
    """A task on the points that meet the constraints and at which no divisor is zero.

    Polynomials are in the variables, followed by the algebraic constants. A problem in one
    variable may have an `elementary` function in place of all the polynomial parts.
    """

    task: str
    variables: tuple[str, ...]
    objective: Quotient
    constraints: tuple[Constraint, ...] = ()
    integers: tuple[int, ...] = ()
    constants: tuple[Root, ...] = ()
    divisors: tuple[Terms, ...] = ()
    elementary: Elementary | None = None

    @property
    def count(self) -> int:
        return len(self.variables) + len(self.constants)

    @classmethod
    def read(cls, data: Any) -> "Statement":
        if isinstance(data, dict) and "elementary" in data:
            data = read_fields(data, "the problem", "task variables elementary")
            (name,) = read_list(data["variables"], "the variables", 1)
            require(isinstance(name, str), "a variable's name must be a string")
            task = read_choice(data["task"], "the task", [t for t in TASKS if t != "prove ="])
            return cls(task, (name,), Quotient({}), elementary=Elementary.read(data["elementary"]))
        parts = "task variables objective constraints"
        data = read_fields(data, "the problem", parts, "integers constants divisors")
        names = read_list(data["variables"], "the variables")
        require(all(isinstance(name, str) for name in names), "a variable's name must be a string")
        require(len(set(names)) == len(names), "two variables have the same name")
        constants = [Root.read(c) for c in read_list(data.get("constants", []), "the constants")]
        require(all(c.is_unique() for c in constants), "a constant's interval holds several roots")
        count = len(names) + len(constants)
        divisors = read_polynomials(data.get("divisors", []), count, "the divisors")
        constraints = []
        for entry in read_list(data["constraints"], "the constraints"):
            entry = read_fields(entry, "a constraint", "function relation")
            function = Quotient.read(entry["function"], count, len(divisors))
            relation = read_choice(entry["relation"], "a relation", RELATIONS)
            constraints.append(Constraint(function, relation))
        return cls(
            read_choice(data["task"], "the task", TASKS),
            tuple(names),
            Quotient.read(data["objective"], count, len(divisors)),
            tuple(constraints),
            read_indices(data.get("integers", []), len(names), "the integer variables"),
            tuple(constants),
            tuple(divisors),
        )

    def write(self) -> dict[str, Any]:
        head = {"task": self.task, "variables": list(self.variables)}
        if self.elementary is not None:
            return {**head, "elementary": self.elementary.write()}
        rare = {
            "integers": list(self.integers),
            "constants": [c.write() for c in self.constants],
            "divisors": [write_polynomial(d) for d in self.divisors],
        }
        return {
            **head,
            "objective": self.objective.write(),
            "constraints": [
                {"function": c.function.write(), "relation": c.relation} for c in self.constraints
            ],
            **{name: part for name, part in rare.items() if part},
        }
