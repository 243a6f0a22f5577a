"""Strategies. Small coefficients and frequent zeros make degenerate cases common."""

from typing import Any

import sympy

from symopt.theorems import strategies

X, Y, Z = sympy.symbols("x y z")
_SQUARES, _CUBES = (X**2, X * Y, Y**2), (X**3, X**2 * Y, X * Y**2, Y**3)


def _sparse(monomials: Any, size: int) -> Any:
    st = strategies.hypothesis_strategies()
    coefficient = st.one_of(st.just(0), st.sampled_from(sorted(range(-size, size + 1), key=abs)))
    return st.tuples(*[coefficient] * len(monomials)).map(
        lambda cs: sympy.Add(*(c * m for c, m in zip(cs, monomials)))
    )


def _moved(rise: Any, point: Any) -> dict[str, Any]:
    f = sympy.expand(rise.xreplace({X: X - point[0], Y: Y - point[1]}))
    return {"f": f, "point": point}


def critical_points(
    eigenvalues: tuple[int, ...] = (0, 1, 2, -1), cubic: int = 6, directed: bool = False
) -> Any:
    """Normal quartics at a critical point. A direction, if asked for, is often an eigenvector."""
    st = strategies.hypothesis_strategies()
    small, value = st.integers(-1, 1), st.sampled_from(eigenvalues)

    def build(values: Any, n: Any, square: Any, turn: int, point: Any, y: Any) -> Any:
        rise = X**4 + Y**4 + square**2 + n + values[0] * X**2 + values[1] * Y**2
        example = _moved(rise.xreplace({X: X + turn * Y, Y: Y - turn * X}), point)
        direction = (y[0] - turn * y[1], y[1] + turn * y[0])
        return example | {"direction": direction} if directed else example

    return st.builds(
        build,
        st.tuples(value, value),
        _sparse(_CUBES, cubic),
        _sparse(_SQUARES, 1),
        small,
        st.tuples(small, small),
        st.sampled_from([(1, 0), (0, 1), (1, 1), (-1, 0), (1, -2)])
        if directed
        else st.just((0, 0)),
    )


def minimizers() -> Any:
    """Mostly local minimizers. Those of the sums of two squares often tie with others."""
    st = strategies.hypothesis_strategies()
    linear = _sparse((X, Y), 2)
    squares = st.builds(lambda p, q: (X**2 + p) ** 2 + (Y**2 + q) ** 2, linear, linear)
    plain = critical_points((1, 2, 4, 0), 4)
    return st.one_of(plain, plain, squares.map(lambda rise: _moved(rise, (0, 0))))


def lines(bend: int = 0) -> Any:
    """Quartics in one variable that fall from 0. A larger `bend` makes two wells more common."""
    st = strategies.hypothesis_strategies()
    return st.builds(
        lambda a, rest, d: {
            "f": a * X**4 + rest - bend * X**2 - d * X,
            "point": (0,),
            "direction": (1,),
        },
        st.integers(1, 2),
        _sparse((X**3, X**2), 8),
        st.integers(1, 6),
    )


def polynomials() -> Any:
    return _sparse((X, Y, *_SQUARES, X**2 * Y), 2).map(lambda rest: {"f": X**3 + rest})


def tolerances() -> Any:
    """Mostly nonconvex polynomials, a few of them unbounded, with a point and an ε."""
    st = strategies.hypothesis_strategies()

    def build(top: Any, wells: int, rest: Any, point: Any, epsilon: int) -> Any:
        f = top - wells * X**2 + rest
        return {"f": f, "point": point[: len(f.free_symbols)], "epsilon": epsilon}

    return st.builds(
        build,
        st.sampled_from([X**4, X**3, X**6, X**4 + Y**4 - X * Y]),
        st.integers(0, 4),
        _sparse((X,), 4),
        st.tuples(st.integers(-2, 2), st.integers(-1, 1)),
        st.integers(1, 3),
    )


def cubic_forms() -> Any:
    return _sparse(_CUBES[1:], 4).map(lambda rest: {"f": X**3 + rest})


def products() -> Any:
    st = strategies.hypothesis_strategies()
    square = _sparse((X, Y), 2).map(lambda linear: sympy.expand(linear**2))
    definite = square.map(lambda q: q + X**2 + Y**2)
    return st.builds(
        lambda first, rest: {"products": [first, *rest]},
        st.tuples(definite, definite),
        st.lists(st.tuples(square, square), max_size=1),
    )


def quartics_of_products() -> Any:
    st = strategies.hypothesis_strategies()

    def build(example: Any, n: Any, q: int) -> Any:
        leading = sum(p * r for p, r in example["products"])
        return example | _moved(leading + n + q * (X**2 + Y**2), (0, 0))

    return st.builds(build, products(), _sparse(_CUBES, 2), st.integers(0, 4))


def starts(spatial: bool = False) -> Any:
    """Quartics that mostly have several wells, and a first point. In space they come with an ε."""
    st = strategies.hypothesis_strategies()
    small = st.integers(-2, 2)

    def build(wells: int, tilt: Any, rest: Any, start: Any, epsilon: int) -> Any:
        f = X**4 + Y**4 - wells * X**2 + tilt + rest
        if not spatial:
            return {"f": f, "start": start[:2]}
        return {"f": f + Z**4 + Z**2, "start": start, "epsilon": sympy.Rational(1, epsilon)}

    return st.builds(
        build,
        st.integers(1, 4),
        st.sampled_from([X, X + Y, X**3]),
        _sparse((Y, X * Y, Y**2, X**2 * Y), 2),
        st.tuples(small, small, small),
        st.integers(1, 3),
    )


def stops(name: str) -> Any:
    """Minimizers, tilted so as to be only nearly critical, with a positive number of this name."""
    st = strategies.hypothesis_strategies()

    def build(example: Any, tilt: Any, size: int) -> Any:
        return example | {"f": example["f"] + tilt, name: size}

    return st.builds(build, minimizers(), _sparse((X, Y), 1), st.integers(1, 3))
