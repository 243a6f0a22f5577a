"""The command line from arguments to output and exit code."""

import io
import json
import os
import subprocess
import sys
from fractions import Fraction

import pytest

import symopt

WELLS = "x^4 - 2x^2"  # (x^2 - 1)^2 - 1


def encloses(record, value):
    return Fraction(record["lower"]) <= value <= Fraction(record["upper"])


def python(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run([sys.executable, *arguments], check=False, **options)


def test_minimize_then_verify(run):
    code, output, errors = run("minimize", "x^4 + y^4 - 4xy + x", "--certificate", "proof.json")
    assert (code, errors) == (0, "")
    assert "optimal" in output
    assert "x*y" in output
    code, output, _ = run("verify", "proof.json")
    assert code == 0
    assert output.startswith("valid")


def test_json_holds_the_bounds_and_every_minimizer(run_json):
    code, record = run_json("minimize", WELLS, "--digits", "20", "--seed", "3")
    assert (code, record["status"], record["variables"]) == (0, "optimal", ["x"])
    assert encloses(record, -1)
    assert Fraction(record["upper"]) - Fraction(record["lower"]) <= Fraction(1, 10**20)
    assert sorted(float(Fraction(p["x"])) for p in record["points"]) == pytest.approx([-1, 1])


@pytest.mark.parametrize("text", ["-x^2 + x^4", "-x^2+x^4", "-x+x^2", "--x+x^2", "-h+h^2"])
def test_a_leading_minus_is_no_option(run_json, text):
    code, record = run_json("minimize", text)
    assert code == 0
    assert encloses(record, Fraction(-1, 4))


def test_a_bare_negated_name_is_a_formula(run):
    assert run("minimize", "-x")[:2] == run("minimize", "0 - x")[:2]


def test_variables_give_the_order_and_split_products(run_json):
    _, record = run_json("minimize", "xx + yy", "--variables", "y,x")
    assert record["variables"] == ["y", "x"]
    assert encloses(record, 0)


@pytest.mark.parametrize("source", [["wells.txt"], ["--file", "wells.txt"], ["-"]])
def test_files_and_standard_input(run_json, tmp_path, monkeypatch, source):
    data = "# wells\r\nf(x) = x⁴\r\n − 2x²\r\n".encode("utf-16")
    (tmp_path / "wells.txt").write_bytes(data)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert encloses(run_json("minimize", *source)[1], -1)


def test_a_formula_wins_over_a_file_of_its_name(run, tmp_path):
    (tmp_path / "x^2").write_text(WELLS)
    _, output, errors = run("minimize", "x^2", "--json")
    assert encloses(json.loads(output), 0)
    assert "--file" in errors


def test_the_certificate_never_overwrites_the_problem(run, tmp_path):
    (tmp_path / "f.txt").write_text(WELLS)
    assert run("minimize", "f.txt", "--certificate", "./f.txt")[0] == 2
    assert (tmp_path / "f.txt").read_text() == WELLS


def test_an_unwritable_certificate_keeps_the_answer(run, run_json):
    arguments = ("minimize", WELLS, "--certificate", "absent/proof.json")
    code, output, errors = run(*arguments)
    assert code == 2
    assert "optimal" in output
    assert "absent" in errors
    _, record = run_json(*arguments)
    assert (record["status"], record["certificate"]) == ("optimal", None)
    assert "absent" in record["error"]["message"]


def test_no_certify_claims_nothing(run_json):
    code, record = run_json("minimize", WELLS, "--no-certify")
    assert (code, record["status"], record["lower"]) == (0, "numerical", "-oo")


def test_running_out_of_time_is_undecided(run_json):
    code, record = run_json("minimize", "x^4 + y^4 - 4xy + x", "--time-limit", "1e-9")
    assert (code, record["status"]) == (3, "undecided")


def test_a_certificate_with_a_part_missing_is_invalid(run, run_json, tmp_path):
    run("minimize", WELLS, "--certificate", "proof.json")
    data = json.loads((tmp_path / "proof.json").read_text())
    data.popitem()
    (tmp_path / "proof.json").write_text(json.dumps(data))
    code, record = run_json("verify", "proof.json")
    assert (code, record["valid"]) == (1, False)
    assert record["reason"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["minimize", "x^2 +"], "missing"),
        (["minimize", "nan*x"], "NaN"),
        (["minimize", "x^2 + inf"], "infinity"),
        (["minimize", "x^2 + 2i*x"], "complex"),
        (["minimize", "x^2 + rate*x", "--variables", "x"], "rate"),
        (["minimize", "absent.txt"], "Cannot read 'absent.txt'"),
        (["minimize", "--file", "."], "Cannot read"),
        (["minimize"], "required"),
        (["minimize", "x^2", "+", "x"], "quotes"),
        (["minimize", "x^2", "--digits", "-3"], "'-3'"),
        (["minimize", "x^2", "--time-limit", "nan"], "seconds"),
        (["minimize", "x^2", "--method", "guess"], "guess"),
        (["minimize", "x^2", "--no-certify", "--certificate", "p.json"], "not allowed"),
        (["verify", "absent.json"], "absent.json"),
        (["verify", "damaged.json"], "JSON"),
        (["solve"], "invalid choice"),
    ],
)
def test_bad_input_names_its_cause(run, run_json, tmp_path, arguments, cause):
    (tmp_path / "damaged.json").write_text('{"version": ')
    code, output, errors = run(*arguments)
    assert (code, output) == (2, "")
    assert cause in errors
    assert "Traceback" not in errors
    code, record = run_json(*arguments)
    assert code == 2
    assert cause in record["error"]["message"]


@pytest.mark.parametrize(("error", "code"), [(KeyboardInterrupt, 130), (ZeroDivisionError, 70)])
def test_a_run_that_stops_is_no_verdict(run, monkeypatch, error, code):
    def stop(*_, **__):
        raise error

    monkeypatch.setattr("symopt.questions.minimize", stop)
    assert run("minimize", WELLS)[0] == code


def test_demo(run):
    code, output, _ = run("demo")
    assert code == 0
    assert "-17733.9" in output
    assert "-102.24" in output


def test_version_and_help(run):
    assert run("--version") == (0, f"symopt {symopt.__version__}\n", "")
    code, output, _ = run()
    assert code == 0
    assert "exit codes" in output


def test_help_loads_no_solver():
    imports = python("-X", "importtime", "-m", "symopt", "--help").stderr
    assert b"argparse" in imports
    assert b"sympy" not in imports
    assert b"numpy" not in imports


def test_a_terminal_that_has_only_ascii():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    process = python("-m", "symopt", "minimize", "α² − 2α", env=environment)
    assert (process.returncode, process.stderr) == (0, b"")
    assert b"optimal" in process.stdout


def test_a_closed_pipe_is_silent():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        process = python("-m", "symopt", "--version", stdout=pipe)
    assert (process.returncode, process.stderr) == (0, b"")
