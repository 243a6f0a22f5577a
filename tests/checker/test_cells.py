"""The rules `cells` and `sheet`: true uses, forgeries, mutants against z3, and costly files."""

import json
import random
import re
import subprocess
import sys
from itertools import pairwise, product
from pathlib import Path

import pytest
import sympy
from flint import fmpq, fmpq_poly

import symopt as so
from symopt import methods
from symopt.budget import Budget
from symopt.checker import elimination, verify_data
from symopt.checker.claims import check
from symopt.checker.samples import gaps, isolate
from symopt.checker.work import _METER, limited
from symopt.engine.context import Context
from symopt.engine.interfaces import Strategy
from symopt.solving import decide, optimize
from tests.checker.forging import certificate, comparison, infeasible, leaf, poly, sheet, zeros
from tests.checker.mutation import MISSING, changed, mutants, part, places
from tests.checker.oracle import is_false

ROOT = Path(__file__).parents[2]
TINY = "1/10**40"


def absurd(what, main=(), equations=()):
    what = poly(what) if isinstance(what, str) else what
    return {"absurd": what, "main": list(main), "equations": list(equations)}


def positive(count, *polynomials):
    conditions = [(p, ">") for p in polynomials]
    return infeasible(count, conditions, leaf(range(count), range(len(conditions))))


def scaled(count, conditions, weights, form, *cases):
    return infeasible(count, conditions, {"scale": weights, "form": poly(form), "cases": [*cases]})


ON_AXIS = zeros(("x", absurd(0, [0, 1], [2, 1])), otherwise=leaf([], [0], [0, 1], [0, 1]))
CIRCLE = zeros(("y", ON_AXIS), otherwise=leaf([0], [0], [1], [0]))


def circle(condition, tree=CIRCLE):
    return infeasible(2, [("x**2 + y**2 - 1", "="), (condition, ">")], tree)


def either(first, second, cases=2):
    clause = {"or": [comparison(first, ">"), comparison(second, ">")]}
    return infeasible(1, [clause], {"clause": 0, "cases": [leaf([0], [0])] * cases})


def cone(p, weights=(1, 1), form="x"):
    return scaled(2, [(p, ">")], [*weights], form, *[leaf([1], [0], [0], [0])] * 3)


def defining(p, definition, spare=1):
    tree = {"define": poly(definition), "then": leaf([0], [0], [1], [0])}
    return infeasible(1, [(p, ">")], tree, spare)


def cubic(condition):
    """x^3 - 3x + 1 has the roots -1.879..., 0.347... and 1.532..."""
    tree = zeros(
        ("x - 1", absurd(0, [0], [1])),
        ("x + 1", absurd(0, [0], [1])),
        otherwise=leaf([], [0], [0], [0]),
    )
    return infeasible(1, [("x**3 - 3*x + 1", "="), (condition, ">")], tree)


def beside(equation, *polynomials, order=(0, 1)):
    conditions = [(equation, "="), *((p, ">") for p in polynomials)]
    return infeasible(2, conditions, leaf(order, range(len(polynomials))) | {"near": 0})


def falling(claim, objective, conditions, witness, task="minimize", count=2, **more):
    proof = {"witness": witness}
    return certificate(count, conditions, {"kind": claim}, proof, objective, task, **more)


ELLIPTIC = [("y**2 - x**3 - x - 1", "=")]


def elliptic(objective="-x", signed=("z + x",), sample=(-1, 2), given=(), branch=0, **more):
    """The level is z."""
    witness = sheet([0], sample, signed, [1], [ELLIPTIC[0][0]], branch)
    return falling("unbounded", objective, [*ELLIPTIC, *given], witness, **more)


def sheared(old):
    inner = sheet([0, 1], (-1, 2, 0), ["z + x"])
    image = {"rule": "image", "old": [poly(p) for p in old], "of": inner}
    return falling("unbounded", "y - x", [], image)


def approaching(limit, sample=("-1", "-6/5"), task="minimize"):
    """x stays between the roots of x^2 - 2, and the level is y."""
    sign, inside = -1 if task == "maximize" else 1, "2 - x**2"
    if isinstance(limit, tuple):
        limit = {"polynomial": poly(limit[0]), "low": limit[1], "high": limit[2]}
    witness = sheet([0], sample, [inside, f"y - {sign}*x"])
    data = falling("not_attained", "x", [(inside, ">")], witness, task, 1)
    # The refutation comes last, so that reaching it shows that the sheet was accepted.
    return changed(changed(data, ("claim", "limit"), limit), ("proof", "refutation"), None)


VALID = {
    "circle": circle(f"x - 1 - {TINY}"),
    "disjoint discs": positive(2, "1 - x**2 - y**2", "1 - (x - 2)**2 - y**2"),
    "close roots": positive(1, "x**2 - 2", f"2 - {TINY} - x**2"),
    "even power": positive(1, "-(x - 1)**2"),
    "zero": positive(1, "0"),
    "clause": either("-x**2", "-1 - x**4"),
    "scale": cone("-x**2 - y**2"),
    "define": defining("-x**2", "x**3"),
    "cubic": cubic("x - 1533/1000"),
    "remainder": infeasible(2, [("x - y", "="), ("x**2 - y**2 + 1", "=")], absurd(1, [0], [0])),
    "multiple": infeasible(2, [("x - y", "="), ("x**2 - y**2", ">")], absurd("x - y", [0], [0])),
    "near the rim": beside("x**2 - 2", "2 - x**2 - y**2"),
    "elliptic": elliptic(),
    "upper branch": elliptic(signed=["z + x", "y"], given=[("y", ">")]),
    "maximum": elliptic("x", task="maximize"),
    "image": sheared(["x + y", "y"]),
}
SAMPLE, SIDES, OPEN, DIVISION = "hold at a sample", "both sides", "not open", "contradicts nothing"
FORGED = {
    "thin arc": (SAMPLE, circle(f"x - 1 + {TINY}")),
    "thin lens": (SAMPLE, positive(2, "1 - x**2 - y**2", f"1 - (x - 2 + {TINY})**2 - y**2")),
    "tiny disc": (SAMPLE, positive(2, f"{TINY} - (x**2 - 2)**2 - (y - x)**2")),
    "tiny ball": (SAMPLE, positive(3, f"{TINY} - (x - 1/3)**2 - (y - x)**2 - (z - y)**2")),
    "close roots": (SAMPLE, positive(1, "x**2 - 2", f"2 + {TINY} - x**2")),
    "close roots of one": (SAMPLE, positive(1, "2*(1000*x - 1)**2 - x**9", "x**9 - (1000*x-1)**2")),
    "far root": (SAMPLE, positive(1, "x**3 - 10**30*x**2 - 1")),
    "asymptote": (SAMPLE, positive(2, "(3*x - 1)*y - 1", f"1/3 + {TINY} - x", "y")),
    "even power": (SAMPLE, positive(1, "(x - 1)**2")),
    "constant": (SAMPLE, positive(0, "1")),
    "middle root": (SAMPLE, cubic("(x - 347/1000)*(348/1000 - x)")),
    "isolated point": (OPEN, infeasible(2, [("-x**2 - y**2", ">=")], leaf([0, 1], [0]))),
    "curve": (OPEN, infeasible(2, [("-(y - x**2)**2", ">=")], leaf([0, 1], [0]))),
    "weak zero": (OPEN, infeasible(1, [("0", ">=")], leaf([0], [0]))),
    "singular point": (OPEN, infeasible(2, [("x**2 + y**2", "=")], leaf([0], [], [1], [0]))),
    "handle": (
        OPEN,
        infeasible(3, [("x**2 - y**2*z", "="), ("-z", ">")], leaf([1, 2], [0], [0], [0])),
    ),
    "vanishing initial": (
        OPEN,
        infeasible(2, [("x*y", "="), ("y", ">")], leaf([0], [0], [1], [0])),
    ),
    "zero left out": (OPEN, circle("x - 2", CIRCLE["otherwise"])),
    "no zeros": (OPEN, circle("x - 2", zeros(otherwise=CIRCLE["otherwise"]))),
    "false case": (SAMPLE, infeasible(1, [], zeros(("0", leaf([0])), otherwise=leaf([0])))),
    "equation left out": (SAMPLE, circle("x - 2", leaf([0, 1], [0]))),
    "inequality left out": (SAMPLE, circle("x - 2", zeros(("y", leaf([])), otherwise=leaf([])))),
    "variable left out": ("free or main", infeasible(2, [("x*y", ">")], leaf([0], [0]))),
    "variable twice": ("repeats", infeasible(2, [("x*y", ">")], leaf([0, 1, 0], [0]))),
    "free and main": ("free or main", infeasible(1, [("x", "=")], leaf([0], [], [0], [0]))),
    "main twice": ("triangular", infeasible(1, [("x", "=")], leaf([], [], [0, 0], [0, 0]))),
    "cycle": ("triangular", infeasible(2, [("x - y", "=")], leaf([], [], [0, 1], [0, 0]))),
    "shared component": (
        "eliminant is zero",
        infeasible(
            1,
            [("x**2 - x", "="), ("x", ">"), ("2*x - 1", ">")],
            leaf([], [0], [0], [0]),
        ),
    ),
    "near, inside": (SIDES, beside("x**2 - 2", f"2 + {TINY} - x**2 - y**2")),
    "near another factor": (SIDES, beside("(x**2 - 2)*(3*x - 4)", "2 - x**2 - y**2")),
    "near a projected root": (SIDES, beside("x", "x**2 + y**2 - 1", "(x - y)*(x + y - 5)")),
    "near within bounds": (SIDES, beside("x**2 - 2", "x - 1", "3 - 2*x")),
    "near the second variable": ("first", beside("x**2 - 2", "y - x", order=(1, 0))),
    "near a curve": ("first", beside("x - y", "x")),
    "near everything": ("first", beside("0", "x")),
    "case left out": ("2 entries", either("-x**2", "x", 1)),
    "second alternative": (SAMPLE, either("-x**2", "x")),
    "not homogeneous": ("scaling", cone("1/4 - (x - 5)**2 - y**2")),
    "form of weight 0": ("scaling", cone("-y**2", (0, 1))),
    "mixed form": ("scaling", cone("-y**2", (1, 1), "x + x**2")),
    "negative side": (SAMPLE, cone("-x")),
    "clause not homogeneous": (
        "scaling",
        scaled(1, [{"or": [comparison("x - 5", "=")]}], [1], "x", *[leaf([0])] * 3),
    ),
    "defined by itself": ("unknown variable", defining("x", "y + 1")),
    "no spare": ("spare", defining("x", "x", 0)),
    "remainder may be zero": (
        DIVISION,
        infeasible(2, [("x - y", "="), ("x**2 - y", "=")], absurd(1, [0], [0])),
    ),
    "remainder is zero": (DIVISION, infeasible(1, [("x", "=")], absurd(0, [0], [0]))),
    "initial may be zero": (
        DIVISION,
        infeasible(2, [("x*y", "="), ("x", ">")], absurd("x", [0], [0])),
    ),
    "multiple may be zero": (DIVISION, infeasible(1, [("x", "=")], absurd("x", [0], [0]))),
    "zero is no nonzero": (DIVISION, infeasible(1, [], absurd("0"))),
    "division by zero": ("lacks its main", infeasible(1, [("0", "=")], absurd("1", [0], [0]))),
    "bounded below": ("does not tend", elliptic("x", ["z - x"], (3, 2))),
    "level under": ("does not tend", elliptic("x", ["z - x"], (-9, 2))),
    "wrong sense": ("may change", elliptic(task="maximize")),
    "far wall": (
        "does not tend",
        elliptic(signed=["z + x", "10**40 - x"], given=[("10**40 - x", ">")]),
    ),
    "wall not signed": ("may change", elliptic(given=[("10**40 - x", ">")])),
    "wrong branch": ("violates", elliptic(signed=["z + x", "y"], given=[("y", ">")], branch=1)),
    "no branch": ("branch", elliptic(sample=(9, -2))),
    "on a wall": ("no open cell", elliptic(sample=(-2, 2))),
    "not whole": ("not integral", elliptic(integers=[0])),
    "other equation": ("may change", elliptic(given=[("y - x", "=")])),
    "flat image": ("may change", sheared(["y", "y"])),
}


@pytest.mark.parametrize("name", VALID)
def test_valid(name):
    assert verify_data(VALID[name]).reason == ""
    assert not is_false(VALID[name])


@pytest.mark.parametrize("name", FORGED)
def test_forged(name):
    reason, data = FORGED[name]
    answer = verify_data(data)
    assert not answer and answer.checked and reason in answer.reason


def test_the_branches_of_a_cubic_rise():
    equation, bands = "x**3 - 3*x + 1", ["-x", "x*(1 - x)", "x - 1"]
    for branch, band in product(range(3), range(3)):
        witness = sheet([1], (0, 1), ["z + y", bands[band]], [0], [equation], branch)
        data = falling("unbounded", "-y", [(equation, "="), (bands[band], ">")], witness)
        assert bool(verify_data(data)) == (branch == band)


def test_the_documented_tree():
    text = (ROOT / "docs/certificates.md").read_text(encoding="utf-8")
    tree = json.loads(re.search(r'```json\n(\{"zeros".*?)```', text, re.S)[1])
    assert verify_data(circle("x - 2", tree))


@pytest.mark.parametrize(
    ("data", "is_limit"),
    [
        (approaching(("x**2 - 2", "-2", "-1")), True),
        (approaching(("(x**2 - 2)*(x - 7)", "-3/2", "-7/5")), True),
        (approaching(("x**2 - 2", "1", "2"), ("-1", "6/5"), "maximize"), True),
        (approaching(("x**2 - 2", "1", "2")), False),
        (approaching(("x**2 - 2", "-2", "-1"), ("3", "0")), False),
        (approaching((f"x**2 - 2 - {TINY}", "-2", "-1")), False),
        (approaching(("(x**2 - 2)*(x + 3)", "-4", "-2")), False),
        (approaching("-1414213562373095049/1000000000000000000"), False),
        (approaching("0"), False),
    ],
)
def test_a_sheet_reaches_no_further_than_its_gap(data, is_limit):
    assert ("must be an object" if is_limit else "does not tend") in verify_data(data).reason


def by_cells(problem):
    solve = decide if problem.statement.task.startswith("prove") else optimize
    strategy = Strategy((), (methods.CylindricalDecomposition(),), ())
    return solve(problem, Context(Budget.start(None)), strategy).certificate


def claim(text, given=()):
    return so.prove(text, given=given, time_limit=1e-3).problem


def minimum(objective, constraints):
    return so.minimize(objective, constraints, time_limit=1e-3).problem


@pytest.fixture(scope="module")
def found():
    problems = [
        claim("sqrt(a*b) <= (a+b)/2", "a, b >= 0"),
        claim("abs(x + y) <= abs(x) + abs(y)"),
        claim("x >= -1", "(x^2 + y^2 - 1)((x - 2)^2 + y^2) <= 0"),
        claim("x + 1/x >= 2 or x < 0"),
        minimum("x + y", "x^2 + y^2 <= 1 or (x - 3)^2 + y^2 < 2"),
        minimum("-x", "y^2 = x^3 + x + 1"),
        minimum("x", "x^2 + y^2 < 2"),
        claim("a^4 + b^4 + c^4 + 3 >= 2(a b + b c + c a)"),
    ]
    return [json.loads(by_cells(problem).to_json()) for problem in problems]


def nodes(data, name):
    return [path for path in places(data["proof"], ("proof",)) if path[-1] == name]


def test_found_proofs_are_valid_and_use_every_step(found, tmp_path):
    for data in found:
        (path := tmp_path / "proof.json").write_text(json.dumps(data))
        assert "cylindrical decomposition" in so.Certificate.load(path).explain()
    for name in ("zeros", "absurd", "clause", "scale", "define", "inequalities", "branch"):
        assert any(nodes(data, name) for data in found), name


@pytest.mark.parametrize("name", ["cases", "main", "equations", "sample", "scale"])
def test_no_entry_can_be_left_out(found, name):
    shortened = [
        changed(data, (*path, k), MISSING)
        for data in found[:-1]
        for path in nodes(data, name)[:6]
        for k in range(len(part(data, path)))
    ]
    assert shortened and not any(map(verify_data, shortened))


@pytest.mark.parametrize(
    ("true", "false", "given"),
    [
        ("x >= -1", "x >= -1", "(x^2 + y^2 - 1)((x {} 2)^2 + y^2) <= 0"),  # at an isolated point
        ("(y - x^2)^2 >= 0", "(y - x^2)^2 > 0", "x > 0"),  # on a curve
        ("sqrt(x - y) >= 0", "sqrt(x - y) > 0", "y > 0"),  # where a radicand is zero
        ("(x^2 - 2)^2 + y^2 >= 0", "(x^2 - 2)^2 + y^2 >= 10^-60", "x > 0"),
        ("x y <= 1/2", "x y < 1/2", "x^2 + y^2 = 1"),
    ],
)
def test_the_proof_of_a_true_claim_fails_for_its_false_neighbour(true, false, given):
    data = json.loads(by_cells(claim(true, given.format("-"))).to_json())
    forged = data | {"problem": claim(false, given.format("+")).statement.write()}
    assert nodes(data, "tree") and is_false(forged)
    answer = verify_data(forged)
    assert answer.checked and not answer


def test_accepted_mutants_are_true(found):
    originals = [*VALID.values(), *found[:-1]]
    batch = [*mutants(1, originals, 350), *mutants(2, originals, 500, ("problem",))]
    accepted = [data for data in batch if data not in originals and verify_data(data)]
    assert len(accepted) > 50
    for data in accepted:
        assert not is_false(data), data


def test_no_mutated_proof_proves_a_false_claim():
    forged = [data for _, data in FORGED.values() if is_false(data)]
    assert len(forged) > 35
    for data in mutants(3, forged, 1000, ("proof",)):
        assert not verify_data(data), data


def random_polynomial(rng, names, degree):
    def term():
        return rng.randint(-3, 3) * sympy.prod(rng.choices([1, *names], k=degree))

    return sum(term() for _ in range(4))


def test_a_leaf_agrees_with_z3():
    """It is complete too: an open system without a solution is always refuted."""
    rng, refuted = random.Random(4), 0
    for _ in range(60):
        data = positive(2, *(random_polynomial(rng, sympy.symbols("x y"), 3) for _ in range(4)))
        answer = verify_data(data)
        assert bool(answer) != is_false(data), data
        refuted += bool(answer)
    assert 10 < refuted < 50


def test_interpolated_resultants_agree_with_direct_ones():
    rng, ring = random.Random(5), elimination.ring(3)
    x, y, z = ring.gens()
    for _ in range(60):
        # The initials vanish at some of the nodes, and so does all that has z.
        f, g = (
            (y - rng.randint(-2, 2)) * x ** rng.randint(1, 3) + y * z * rng.randint(-2, 2) + y**k
            for k in (0, 2)
        )
        found = elimination._interpolated(elimination.Poly(f / 3), elimination.Poly(g), 0, 1)
        assert found == (f / 3).resultant(g, 0)


def test_there_is_a_sample_in_every_gap():
    rng, x = random.Random(6), sympy.Symbol("x")
    for _ in range(25):
        p = fmpq_poly([1])
        for _ in range(3):
            p *= fmpq_poly([*(rng.randint(-9, 9) for _ in range(rng.randint(1, 4))), 8])
        p *= p + fmpq(1, 10**12)
        low, high = rng.choice([None, fmpq(-1)]), rng.choice([None, fmpq(1, 2)])
        samples = gaps(isolate([q for q, _ in p.factor()[1]], low, high), low, high)
        whole = sympy.Poly([int(c) for c in reversed(p.numer().coeffs())], x).sqf_part()
        ends = [None if c is None else sympy.Rational(str(c)) for c in (low, *samples, high)]
        counts = [whole.count_roots(a, b) for a, b in pairwise(ends)]
        on_ends = [int(c is not None and p(c) == 0) for c in (low, high)]
        assert all(map(p, samples)) and counts == [on_ends[0], *[1] * len(samples[1:]), on_ends[1]]


def test_a_costly_proof_is_saved_with_padding_enough_for_a_fresh_checker(tmp_path):
    data = positive(2, "-(x**200 + y**2 + 1)")
    assert not verify_data(data).checked
    (path := tmp_path / "proof.json").write_text(json.dumps(data))
    so.Certificate.load(path, effort=100).save(path)
    run = subprocess.run([sys.executable, "-m", "symopt.checker", path], cwd=ROOT, check=False)
    assert run.returncode == 0


def test_what_is_remembered_costs_the_same():
    data, totals = positive(3, "-(x*y*z + x**3 + 2*y**3 + z**4 - 17)**2 - 1 - x**2*y**2"), []
    for _ in range(2):
        with limited(1e9, lambda _: None):
            check(data)
            totals.append(_METER.get().spent)
    assert totals[0] == pytest.approx(totals[1], abs=1e-3)


LONG = "1" + "0" * 20_000
STEEP = {"x0": "1", "x1": "-1", "1": LONG}


def divided(p, *chain):
    tree = absurd(len(chain), range(len(chain)), range(len(chain)))
    return infeasible(3, [(q, "=") for q in (*chain, p)], tree)


def solved(equations, bits=64):
    witness = sheet([], [0], [], range(len(equations)), equations, bits=bits)
    return falling("unbounded", "0", [], witness, count=len(equations))


COSTLY = {
    "cyclotomic factors": positive(1, {"x0^5040": "1", "1": "-1"}),
    "sparse factors": positive(2, {"x0^2520": "1", "x1^2520": "-1"}),
    "resultant": positive(3, "x**20*y + y**19*z + z**18*x + 1", "x**19 + y**20*z + z**17 - x*y"),
    "many variables": positive(150, {f"x{i}^20": "1" for i in range(150)}),
    "long remainder": divided({"x0^300": "1"}, STEEP),
    "high remainder": divided({"x0^3000": "1"}, {"x0": "1", "x1^3000": "-1"}, "y - z"),
    "close roots": positive(1, "x**20 - 2*(10**1000*x - 1)**2"),
    "far root": positive(1, {"x0^3": "1", "x0^2": LONG, "1": "-2"}),
    "close factors": positive(1, "x**2 - 2", {"x0^2": "-1", "1": f"2{LONG[1:]}1/{LONG}0"}),
    "narrow gap": positive(1, "3*x - 1", {"x0": "-1", "1": f"{'3' * 20_000}4/{LONG}0"}),
    "many sheets": solved([{f"x{i}^2": "1", "1": "-2"} for i in range(60)]),
    "precise sheet": solved(["x**20 - 2*(10**500*x - 1)**2"], 65_536),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the limits are Linux's")
def test_costly_files_end_soon_and_in_little_memory():
    script = (
        "import json, resource, sys; resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29));"
        "from checker import verify_data; files = json.load(sys.stdin);"
        "print(json.dumps({name: verify_data(data).reason for name, data in files.items()}))"
    )
    run = subprocess.run(
        [sys.executable, "-c", f"import sys; sys.path.append('symopt'); {script}"],
        input=json.dumps(COSTLY),
        capture_output=True,
        text=True,
        cwd=ROOT,
        check=True,
        timeout=300,
    )
    reasons = json.loads(run.stdout)
    assert [name for name in COSTLY if "limit on work" not in reasons[name]] == []
