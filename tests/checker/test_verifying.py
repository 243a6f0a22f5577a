"""`verify` holds a certificate to the user's problem, and accepts what symopt saves."""

import itertools
import json

import pytest
import sympy as sp

import symopt as so
from benchmarks.checker import costly_certificates
from symopt.checker import work
from symopt.cli import main
from symopt.compiler import build_problem
from symopt.results.certificates import data_of
from tests.checker.mutation import changed

n, x, y, w = sp.Symbol("n", integer=True), *sp.symbols("x y w")


def renamed(certificate, *names):
    return changed(data_of(certificate), ("problem", "variables"), list(names))


@pytest.mark.parametrize(
    ("true", "name", "text"),
    [
        (x**2 + y**2 + w**2 >= 0, "xy", "x^2 + y^2 + xy^2 >= 0"),
        (x**2 + y**2 + w**2 >= 0, "2x", "x^2 + y^2 + 2x^2 >= 0"),
        (x**2 + y**2 + w**2 >= 0, "yx", "prove x^2 + y^2 + yx^2 >= 0"),
    ],
)
def test_the_file_does_not_choose_how_text_is_read(true, name, text):
    data = renamed(so.prove(true, variables=[x, y, w]).certificate, "x", "y", name)
    assert f"'{name}'^2 >= 0" in so.verify(data).claim
    assert "another problem" in so.verify(data, text).reason


@pytest.mark.parametrize("name", ["pi", "e"])
def test_a_constant_is_not_the_file_s_variable(name):
    data = renamed(so.minimize(x**2 + w**2, variables=[x, w]).certificate, "x", name)
    assert so.verify(data).claim.endswith(f"[0, 0] (variables: real x, '{name}')")
    assert so.verify(data, f"x^2 + {name}^2", variables=["x", name])
    assert not so.verify(data, "x^2 + pi^2", "-1 <= x <= 1")
    assert not so.verify(data, "x^2 + pi^2")


def test_the_file_does_not_choose_the_sense():
    low, high = so.minimize("x^4 - 4x").certificate, so.maximize("x^4 - 4x").certificate
    for text in ("x^4 - 4x", "min x^4 - 4x", x**4 - 4 * x):
        assert so.verify(low, text) and "yours is to minimize" in so.verify(high, text).reason
    for text in ("maximize x^4 - 4x", r"\max_x x^4 - 4x"):
        assert so.verify(high, text) and not so.verify(low, text)
    assert so.verify(high, x**4 - 4 * x, sense="maximize")
    assert not so.verify(low, "x^4 - 4x >= 0")
    with pytest.raises(so.ParseError, match="may be a claim"):
        so.verify(low, "y = x^4 - 4x")


def test_a_certificate_without_a_bound_answers_nothing():
    result = so.minimize("x^2")
    data = data_of(result.certificate) | {"claim": {"kind": "bounds"}, "proof": {}}
    for problem in ("x^2", result.problem):
        assert "claims no bound" in so.verify(data, problem).reason


def test_a_counterexample_does_not_prove_the_claim():
    verdict = so.prove("x^2 >= x")
    assert so.verify(verdict.certificate, verdict.problem)
    for claim in ("x^2 >= x", x**2 >= x):
        assert "refutes" in so.verify(verdict.certificate, claim).reason


def test_variables_are_matched_by_name():
    f, given = (x - 1) ** 2 + 1 / (y - n), [y - n >= 1, y <= 3, n >= 0, n <= 1, sp.Eq(x, 1)]
    for order in itertools.permutations([n, x, y]):
        proof = so.minimize(f, given, variables=order).certificate
        assert proof.claim.endswith("; integer n)")
        assert so.verify(proof, f, [sp.Eq(1, x), *given[-2::-1]])
        assert not so.verify(renamed(proof, *map(str, order[::-1])), f, given)
    assert not so.verify(proof, f, given[1:]) and not so.verify(proof, f, [*given, y >= 2])
    assert not so.verify(proof, f, [y - n > 1, *given[1:]])
    assert not so.verify(proof, f, [y - n <= 1, *given[1:]])
    assert not so.verify(proof, (x - 1) ** 2 + 1 / (n - y), given)
    real = {n: sp.Symbol("n")}
    assert not so.verify(proof, f.subs(real), [g.subs(real) for g in given])


def test_an_unused_variable_changes_nothing_and_an_unused_divisor_does():
    assert so.verify(so.minimize("x^2", variables=["y", "x"]).certificate, "x^2")
    assert not so.verify(so.prove("x^4/x^2 > 0").certificate, "x^2 > 0")


def test_an_elementary_function_is_compared_whole():
    proof = so.minimize("exp(x) - x", "-1 <= x <= 1").certificate
    assert so.verify(proof, "exp(x) - x s.t. x <= 1, x >= -1")
    assert not so.verify(proof, "exp(x) - x s.t. -1 <= x <= 2")
    assert not so.verify(proof, "exp(y) - y s.t. -1 <= y <= 1")


def test_parts_that_would_go_unread_are_refused():
    result = so.minimize("x^2")
    for problem in (None, result.problem):
        with pytest.raises(so.InputError):
            so.verify(result.certificate, problem, "x >= 1")


def test_a_short_proof_of_a_high_degree_is_saved_so_that_it_verifies(tmp_path):
    # A witness alone, such as is left when time runs out.
    text = "x^2000 - 3x^7 + x"
    data = data_of(so.minimize("x^2").certificate) | {"claim": {"kind": "bounds", "upper": "1"}}
    data = changed(data, ("problem",), build_problem(text).statement.write())
    point = {"rule": "point", "coordinates": [f"{3 * 10**30 + 1}/{4 * 10**30}"]}
    data["proof"] = {"witness": point}
    (path := tmp_path / "proof.json").write_text(json.dumps(data))
    assert not so.verify(path).checked
    so.Certificate.load(path, effort=1000).save(path)
    assert so.verify(path, text) and so.Certificate.load(path).to_json() == path.read_text()


@pytest.mark.parametrize(
    "problem", [("x^60 - 3x^7 + x",), ("x^4 + y^4 - 4x y + x",), ("sin(9x) + x", "0 <= x <= 9")]
)
def test_whatever_is_saved_earns_its_steps(problem, tmp_path, monkeypatch):
    proof = so.minimize(*problem).certificate
    monkeypatch.setattr(work, "LEAST_STEPS", 100)
    monkeypatch.setattr(work, "RESERVE", 100)
    assert not so.verify(data_of(proof)).checked
    proof.save(path := tmp_path / "proof.json")
    assert so.verify(path, *problem)


def test_a_check_that_ran_out_is_not_called_invalid(tmp_path, capsys):
    (path := tmp_path / "proof.json").write_text(
        json.dumps(costly_certificates()["a power of a sum"])
    )
    for answer in (so.verify(path), so.verify(path, "x", effort=1e9, time_limit=0.01)):
        assert not answer and not answer.checked and str(answer).startswith("not checked: ")
    with pytest.raises(so.CertificateError, match="was not checked"):
        so.Certificate.load(path)
    assert main(["verify", str(path), "--json"]) == 3
    record = json.loads(capsys.readouterr().out)
    assert (record["valid"], record["checked"]) == (False, False)


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["max n - n^2 s.t. 0 <= n <= 3", "--integer", "n"], 0),
        (["--integer", "n", "max n - n^2", "--subject-to", "0 <= n <= 3"], 0),
        (["--file", "problem.txt", "--integer", "n"], 0),
        (["problem.txt"], 1),
        (["-n^2 + n s.t. 0 <= n <= 3", "--integer", "n"], 1),
        (["--integer", "n"], 2),
        (["--bogus"], 2),
    ],
)
def test_the_command_takes_a_problem(arguments, code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "problem.txt").write_text("maximize n - n^2\nsubject to 0 <= n <= 3")
    so.maximize(n - n**2, [n >= 0, n <= 3]).certificate.save("proof.json")
    assert main(["verify", "proof.json", *arguments]) == code
