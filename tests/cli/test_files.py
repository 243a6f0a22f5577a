"""A problem file gives the same result however it was saved."""

import io

import pytest

CLEAN = "minimize x^4 - x*y/2\nsubject to\nx + y <= 1.5\n0 <= y <= 1\n"
LATEX = r"""% From the paper
\begin{align}
\min_{x, y} \quad & f(x, y) = x^{4} - \frac{1}{2}\, x \cdot y \label{eq:p} \\
\text{s.t.} \quad & x + y \le 1.5, \nonumber \\[2pt]
                  & y \in [0,1].
\end{align}
"""
WORD = "Minimize:\xa0𝑓(𝑥, 𝑦) = 𝑥⁴ – ½𝑥𝑦\r\n\r\nSubject to:\r\n𝑥 + 𝑦 ≤ 1.5 # room\r\n0 ≤ 𝑦 ≤ 1"
SAVED = [
    CLEAN.encode("utf-8-sig"),
    CLEAN.replace("\n", "\r\n").encode("utf-16"),
    CLEAN.encode("utf-32"),
    CLEAN.replace(" ", "\xa0").encode("cp1252"),
    LATEX.encode(),
    f"\ufeff{WORD}".encode("utf-16-be"),
]


@pytest.mark.parametrize("data", SAVED, ids=range(len(SAVED)))
def test_every_form_gives_the_same_problem(run_json, tmp_path, monkeypatch, data):
    def read(*source):
        return run_json("minimize", *source, "--no-certify")[1]["problem"]

    (tmp_path / "problem.txt").write_bytes(data)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert read("problem.txt") == read("-") == read(CLEAN)


def test_a_huge_file_is_refused(run, tmp_path):
    with open(tmp_path / "huge.txt", "wb") as file:
        file.truncate(50_000_000)
    code, _, errors = run("minimize", "huge.txt")
    assert code == 2 and "larger than" in errors


@pytest.mark.parametrize(
    ("f", "point"),
    [
        ("x^2", "0,5"),
        ("x^2", "x = 0,5"),
        ("x^2 + y^2", "0,5 1,5"),
        ("x^2 + y^2", "1,000"),
        ("x^2 + y^2 + z^2", "0,5; 1"),
        ("x^2 + y^2 + z^2", "0,5, 1"),
    ],
)
def test_a_decimal_comma_in_a_point_is_named(run, f, point):
    code, _, errors = run("classify", f, "--at", point)
    assert code == 2 and "decimal comma" in errors


def test_a_point_may_be_classified_in_a_file_that_maximizes(run_json):
    _, record = run_json("classify", r"\max_{x,y} -x^2 - (y - 5)^2", "--at", "0,5")
    assert (record["kind"], record["point"]) == ("local_max", {"x": "0", "y": "5"})
