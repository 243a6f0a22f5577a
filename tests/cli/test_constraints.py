"""Constraints, integers, maxima and claims on the command line."""

from fractions import Fraction

import pytest


def test_constraints_add_up(run_json):
    code, record = run_json(
        "maximize", "xy", "--subject-to", "-x - y >= -2", "--subject-to", "x, y >= 0; x <= 5"
    )
    assert (code, record["status"], record["value"]) == (0, "optimal", "1")
    assert record["points"] == [{"x": "1", "y": "1"}]
    assert "x <= 5" in record["problem"]


@pytest.mark.parametrize(
    ("arguments", "status", "value"),
    [
        (["minimize", "x^2 s.t. x >= 1"], "optimal", "1"),
        (["minimize", "x s.t. x^2 <= -1"], "infeasible", "oo"),
        (["maximize", "x s.t. x^2 <= -1"], "infeasible", "-oo"),
        (["minimize", "x^3"], "unbounded", "-oo"),
        (["maximize", "x^3"], "unbounded", "oo"),
        (["minimize", "x s.t. x > 2"], "not_attained", "2"),
    ],
)
def test_every_proved_status_has_a_certificate(run, run_json, arguments, status, value):
    code, record = run_json(*arguments, "--certificate", "proof.json")
    assert (code, record["status"], record["value"]) == (0, status, value)
    assert run("verify", "proof.json")[0] == 0
    assert status in run(*arguments)[1]


@pytest.mark.parametrize("order", [[], ["--variables", "y,x"]])
def test_integers(run_json, order):
    problem = "(3x - 1)^2 + (3y - 1)^2 s.t. -2 <= x <= 2"
    code, record = run_json("minimize", problem, "--integer", "x", *order)
    assert (code, record["value"], record["integers"]) == (0, "1", ["x"])
    assert record["points"] == [{"x": "0", "y": "1/3"}]


@pytest.mark.parametrize(
    "text",
    [
        "minimize x^2 + y^2\nsubject to\n  x >= 1\n  y >= 2\n",
        "# maximize nothing, subject to nothing\r\nMin: f(x, y) = x^2\r\n+ y^2,\r\nS.T. x>=1, y>=2",
        "x^2 + y^2 subject to: x >= 1 s.t. y >= 2.",
        "minimise(x^2 + y^2) such that x >= 1 and y >= 2",
    ],
)
def test_problem_files(run_json, tmp_path, text):
    (tmp_path / "problem.txt").write_bytes(text.encode())
    _, record = run_json("minimize", "problem.txt", "--no-certify")
    _, plain = run_json("minimize", "x^2 + y^2", "--subject-to", "x >= 1, y >= 2", "--no-certify")
    assert record["problem"] == plain["problem"]


def test_a_listed_name_is_no_keyword(run_json):
    _, record = run_json("minimize", "max * max", "--variables", "max")
    assert record["value"] == "0"


@pytest.mark.parametrize(
    "arguments",
    [
        ["x^3 + y^3 >= x^2y + xy^2", "--given", "x >= 0", "--subject-to", "y >= 0"],
        ["prove x^3 >= x given x >= 1"],
        ["x^2 >= x", "--integer", "x", "--given", "-3 <= x <= 3"],
    ],
)
def test_a_true_claim(run, run_json, arguments):
    code, record = run_json("prove", *arguments, "--certificate", "proof.json")
    assert (code, record["holds"], record["counterexample"]) == (0, True, None)
    assert run("verify", record["certificate"])[0] == 0


def test_a_false_claim(run, run_json):
    code, record = run_json("prove", "x^2 >= x")
    assert (code, record["holds"]) == (1, False)
    assert 0 < Fraction(record["counterexample"]["x"]) < 1
    code, output, errors = run("prove", "x^2 >= x")
    assert (code, errors) == (1, "")
    assert "false" in output


def test_an_undecided_claim(run_json):
    code, record = run_json("prove", "x^4 + y^4 + 2 >= 4xy", "--time-limit", "1e-9")
    assert (code, record["holds"], record["certificate"]) == (3, None, None)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["minimize", "maximize x"], "symopt maximize"),
        (["prove", "min x"], "symopt minimize"),
        (["minimize", "x subject to # nothing"], "No relation follows"),
        (["minimize", "s.t. x >= 0"], "empty"),
        (["minimize", "x", "--subject-to", ""], "empty"),
        (["minimize", "x", "--subject-to", "x + 1"], "Expected a relation"),
        (["minimize", "min x\ns.t.\n  x >= 0\n  x <= ?"], "line 4, column 8"),
        (["minimize", "x^2", "--integer", "n"], "--integer names n"),
        (["prove", "x^2 + 1"], "Expected a relation"),
    ],
)
def test_bad_problems_name_their_cause(run, arguments, cause):
    code, output, errors = run(*arguments)
    assert (code, output) == (2, "")
    assert cause in errors


def test_a_start_leads_to_a_hidden_well(run_json):
    needle = "(x^2 + y^2)/(1 + x^2 + y^2) - 5/(1 + 10^14 ((x - 37)^2 + (y + 11)^2))"
    starts = ["--start", "-1, 2", "--start", "y = -11, x = 37"]
    code, record = run_json("minimize", needle, "--no-certify", *starts)
    assert code == 0
    assert float(record["value"]) < -4
