"""Explanations say what is proved, and keep names and messages as text."""

import shutil
import subprocess

import pytest
import sympy

import symopt as so
from symopt.errors import InputError
from symopt.results import Verdict

ODD = "<b>$\\input{a}_%#&^~`*[x](y)é\n"
CASES = {
    "minimum": (lambda: so.minimize("x^4 - 4x"), "the minimum is -3, and it is attained"),
    "maximum": (lambda: so.maximize("x", "x^2 <= 1"), "at most 1 at every feasible point"),
    "irrational": (lambda: so.minimize("x^3 - 2x", "x >= 0"), "(rounded down)"),
    "unbounded": (lambda: so.maximize("t^3"), "supremum is +infinity"),
    "infeasible": (lambda: so.minimize("x", "x^2 <= -1"), "no point is feasible"),
    "limit": (lambda: so.minimize("1/x", "x >= 1"), "it is not attained"),
    "elementary": (lambda: so.minimize("exp(x) - 2x", "0 <= x <= 1"), "cells"),
    "true": (lambda: so.prove("x^2 + y^2 >= 2x*y"), "A real square is never negative"),
    "strict": (lambda: so.prove("x^2 + 1 > 0").certificate, "rules out equality"),
    "false": (lambda: so.prove("x^2 >= x"), "the claim is false"),
    "saddle": (lambda: so.classify("x^2 - y^2", (0, 0)), "the function is lower at"),
    "active": (lambda: so.classify("x", (0,), "x >= 0"), "multipliers"),
    "open": (lambda: Verdict(None, "none in 40 examples"), "Nothing is proved"),
    "name": (lambda: so.minimize((sympy.Symbol(ODD) - 1) ** 2), "the minimum is 0"),
    "search": (
        lambda: Verdict(False, ODD, counterexample={ODD: [1], "f": sympy.Symbol("a_b_c") ** 2}),
        "f = a_b_c**2",
    ),
    "long": (lambda: Verdict(False, counterexample={"f": sum(sympy.symbols("α:20"))}), "abridged"),
}


@pytest.fixture(scope="module")
def answers():
    return {name: make() for name, (make, _) in CASES.items()}


@pytest.mark.parametrize("name", CASES)
def test_the_text_gives_the_argument(answers, name):
    assert CASES[name][1] in answers[name].explain()
    assert answers[name]._repr_markdown_().startswith("**")


def test_an_interval_is_not_called_a_minimum(answers):
    assert "the minimum is" not in answers["irrational"].explain()


@pytest.mark.parametrize("name", ["name", "search"])
def test_names_and_messages_are_not_markup(answers, name):
    for text in (answers[name].explain("markdown"), answers[name]._repr_markdown_()):
        assert "input" in text
        assert not any(markup in text for markup in ("<b>", "\\input", "[x]", "`"))
    assert "\\input" not in answers[name].explain("latex")


def test_jupyter_gets_mathematics(answers):
    assert "$x^{4} - 4 x$" in answers["minimum"]._repr_markdown_()
    assert "$x = 1$" in so.critical_points("x^3 - 3x")._repr_markdown_()


def test_an_unknown_format_is_refused(answers):
    with pytest.raises(InputError, match="markdown"):
        answers["open"].explain("pdf")


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
def test_the_latex_compiles(answers, tmp_path):
    body = "\n\n".join(answer.explain("latex") for answer in answers.values())
    head = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    (tmp_path / "all.tex").write_text(f"{head}\n{body}\n\\end{{document}}\n", encoding="ascii")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert run.returncode == 0, run.stdout[-2000:]
