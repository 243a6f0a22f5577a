"""The problem that a certificate is about."""

from dataclasses import dataclass
from typing import Any, TypeAlias

from .formulas import Elementary
from .notation import (
    MAX_DEGREE,
    read_choice,
    read_fields,
    read_index,
    read_indices,
    read_list,
    read_polynomial,
    read_polynomials,
    require,
    write_polynomial,
)
from .polynomials import Terms, scale
from .roots import Root
from .work import spend

ALLOWED_SIGNS = {"=": (0,), ">=": (0, 1), ">": (1,)}  # of a function in this relation to 0
RELATIONS = tuple(ALLOWED_SIGNS)
# To minimize or maximize the objective, to prove it in a relation to 0, or to prove a goal.
TASKS = ("minimize", "maximize", "prove =", "prove >=", "prove >", "prove")
# The functions that define an auxiliary variable, with the number of their arguments.
ALGEBRAIC = {"value": 1, "root": 1, "abs": 1, "sign": 1, "if": 2, "min": None, "max": None}
TRANSCENDENTAL = {"pi": 0} | dict.fromkeys(
    ["exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"], 1
)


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

    def negated(self) -> "Predicate":
        opposite = Quotient(scale(self.function.numerator, -1), self.function.over)
        if self.relation == "=":
            return Junction("or", (Constraint(self.function, ">"), Constraint(opposite, ">")))
        return Constraint(opposite, ">" if self.relation == ">=" else ">=")

    def functions(self) -> list[Quotient]:
        return [self.function]

    def write(self) -> dict[str, Any]:
        return {"function": self.function.write(), "relation": self.relation}


@dataclass(frozen=True)
class Junction:
    """All the parts hold, if `kind` is "and"; or at least one, if it is "or"."""

    kind: str
    parts: tuple["Predicate", ...]

    def negated(self) -> "Predicate":
        return Junction(
            "or" if self.kind == "and" else "and", tuple(p.negated() for p in self.parts)
        )

    def functions(self) -> list[Quotient]:
        return [function for part in self.parts for function in part.functions()]

    def write(self) -> dict[str, Any]:
        return {self.kind: [part.write() for part in self.parts]}


Predicate: TypeAlias = Constraint | Junction


def read_predicate(data: Any, count: int, divisors: int) -> Predicate:
    spend(4)
    for kind in ("and", "or") if isinstance(data, dict) else ():
        if kind in data:
            parts = read_list(read_fields(data, "a junction", kind)[kind], "a junction's parts")
            return Junction(kind, tuple(read_predicate(part, count, divisors) for part in parts))
    data = read_fields(data, "a constraint", "function relation")
    function = Quotient.read(data["function"], count, divisors)
    return Constraint(function, read_choice(data["relation"], "a relation", RELATIONS))


@dataclass(frozen=True)
class Definition:
    """An auxiliary variable is the function `name` of the `arguments`, and is undefined with it.

    A "root" has an `order`, and is the nonnegative one. An "if" is its first argument where the
    `test` holds, and else its second.
    """

    name: str
    arguments: tuple[Quotient, ...] = ()
    order: int = 0
    test: Predicate | None = None

    @classmethod
    def read(cls, data: Any, count: int, divisors: int) -> "Definition":
        name = read_fields(data, "a definition", "is of", "order test")["is"]
        name = read_choice(name, "a defining function", [*ALGEBRAIC, *TRANSCENDENTAL])
        read_fields(data, "a definition", "is of " + {"root": "order", "if": "test"}.get(name, ""))
        listed = read_list(data["of"], "the arguments", (ALGEBRAIC | TRANSCENDENTAL)[name])
        require(listed or name == "pi", f"{name} needs an argument")
        arguments = tuple(Quotient.read(argument, count, divisors) for argument in listed)
        order = read_index(data.get("order", 0), MAX_DEGREE + 1, "a root's order")
        require(order > 1 or name != "root", "a root's order must be at least 2")
        require(
            name in ALGEBRAIC or not any(a.over for a in arguments), f"{name} takes a polynomial"
        )
        test = read_predicate(data["test"], count, divisors) if name == "if" else None
        return cls(name, arguments, order, test)

    def functions(self) -> list[Quotient]:
        return [*self.arguments, *(self.test.functions() if self.test else ())]

    def write(self) -> dict[str, Any]:
        more = (
            {"order": self.order}
            if self.order
            else {"test": self.test.write()}
            if self.test
            else {}
        )
        return {"is": self.name, "of": [argument.write() for argument in self.arguments], **more}


@dataclass(frozen=True)
class Statement:
    """A task on the points that meet the constraints and at which no divisor is zero.

    Polynomials are in the variables, then the `auxiliaries`, then the algebraic constants. The
    `junctions` are further constraints. The task "prove" has a `goal` in place of an objective. A
    problem in one variable may have an `elementary` function in place of all the polynomial parts.
    """

    task: str
    variables: tuple[str, ...]
    objective: Quotient
    constraints: tuple[Constraint, ...] = ()
    integers: tuple[int, ...] = ()
    constants: tuple[Root, ...] = ()
    divisors: tuple[Terms, ...] = ()
    elementary: Elementary | None = None
    auxiliaries: tuple[Definition, ...] = ()
    junctions: tuple[Junction, ...] = ()
    goal: Predicate | None = None

    @property
    def free(self) -> int:
        """The number of the first constant."""
        return len(self.variables) + len(self.auxiliaries)

    @property
    def count(self) -> int:
        return self.free + len(self.constants)

    @property
    def is_plain(self) -> bool:
        """Whether quotients of polynomials state all of it, under a conjunction."""
        return not (self.elementary or self.auxiliaries or self.junctions or self.goal)

    def _check_order_of_definitions(self) -> None:
        for index, definition in enumerate(self.auxiliaries, len(self.variables)):
            for f in definition.functions():
                parts = [f.numerator, *(self.divisors[i] for i in set(f.over))]
                spend(sum(map(len, parts)))
                is_later = any(index <= i < self.free for p in parts for m in p for i in m)
                require(not is_later, "a definition uses itself, or a later one")

    @classmethod
    def read(cls, data: Any) -> "Statement":
        if isinstance(data, dict) and "elementary" in data:
            data = read_fields(data, "the problem", "task variables elementary")
            (name,) = read_list(data["variables"], "the variables", 1)
            require(isinstance(name, str), "a variable's name must be a string")
            task = read_choice(data["task"], "the task", [t for t in TASKS[:-1] if t != "prove ="])
            return cls(task, (name,), Quotient({}), elementary=Elementary.read(data["elementary"]))
        subject = "goal" if isinstance(data, dict) and "goal" in data else "objective"
        parts = f"task variables {subject} constraints"
        data = read_fields(data, "the problem", parts, "integers constants divisors auxiliaries")
        names = read_list(data["variables"], "the variables")
        require(all(isinstance(name, str) for name in names), "a variable's name must be a string")
        require(len(set(names)) == len(names), "two variables have the same name")
        constants = [Root.read(c) for c in read_list(data.get("constants", []), "the constants")]
        require(all(c.is_unique() for c in constants), "a constant's interval holds several roots")
        defined = read_list(data.get("auxiliaries", []), "the auxiliary variables")
        count = len(names) + len(defined) + len(constants)
        divisors = read_polynomials(data.get("divisors", []), count, "the divisors")
        sizes = count, len(divisors)
        given = [
            read_predicate(c, *sizes) for c in read_list(data["constraints"], "the constraints")
        ]
        statement = cls(
            read_choice(data["task"], "the task", TASKS[-1:] if subject == "goal" else TASKS[:-1]),
            tuple(names),
            Quotient.read(data["objective"], *sizes) if subject == "objective" else Quotient({}),
            tuple(c for c in given if isinstance(c, Constraint)),
            read_indices(data.get("integers", []), len(names), "the integer variables"),
            tuple(constants),
            tuple(divisors),
            None,
            tuple(Definition.read(entry, *sizes) for entry in defined),
            tuple(c for c in given if isinstance(c, Junction)),
            read_predicate(data["goal"], *sizes) if subject == "goal" else None,
        )
        statement._check_order_of_definitions()
        return statement

    def write(self) -> dict[str, Any]:
        head = {"task": self.task, "variables": list(self.variables)}
        if self.elementary is not None:
            return {**head, "elementary": self.elementary.write()}
        rare = {
            "integers": list(self.integers),
            "auxiliaries": [definition.write() for definition in self.auxiliaries],
            "constants": [c.write() for c in self.constants],
            "divisors": [write_polynomial(d) for d in self.divisors],
        }
        return {
            **head,
            **({"goal": self.goal.write()} if self.goal else {"objective": self.objective.write()}),
            "constraints": [c.write() for c in self.constraints]
            + [j.write() for j in self.junctions],
            **{name: part for name, part in rare.items() if part},
        }
