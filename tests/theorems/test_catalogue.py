import json
from pathlib import Path

import pytest

import symopt as so
from symopt.cli.entry import main
from symopt.theorems.catalogue import PAPERS, omitted

PAGE = Path(__file__).parents[2] / "docs" / "papers.md"


def test_the_manual_names_every_statement():
    page = PAGE.read_text(encoding="utf-8")
    every = [*so.theorems.names(), *(name for paper in PAPERS for name in omitted(paper))]
    assert len(set(every)) == len(every)
    assert [name for name in every if f"`{name}`" not in page] == []


def test_the_manual_gives_the_arguments_of_every_entry():
    page = PAGE.read_text(encoding="utf-8")
    entries = map(so.theorems.get, so.theorems.names())
    rows = [f"| `{entry.name}` | {', '.join(entry.arguments)} |" for entry in entries]
    assert [row for row in rows if row not in page] == []


def test_an_exact_optimum_stands_for_its_point():
    get, q = so.theorems.get, "-x^2 + y^2/2 + x + y"
    quartic, on_disc = "(x^2 - 2)^2 + y^4 + y^2", so.minimize(q, "x^2 + y^2 <= 1")
    assert get("qi.theorem_11").check(quartic, so.minimize(quartic).exact()).holds is True
    ball = [[-2, 0], [0, 1]], [1, 1], 1
    assert get("lucidi.proposition_3_6").check(*ball, on_disc.exact()).holds is True
    with pytest.raises(so.InputError, match=r"pass result\.exact"):
        get("lucidi.proposition_3_6").check(*ball, on_disc)


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(so.InputError, match=r"did you mean qi\.proposition_2"):
        so.theorems.get("qi.proposition2")


def test_the_command_lists_and_shows(capsys):
    assert main(["theorems", "martinez", "--json"]) == 0
    listed = json.loads(capsys.readouterr().out)["theorems"]
    assert [entry["name"] for entry in listed] == so.theorems.names("martinez")
    assert main(["theorems", "qi.proposition_2"]) == 0
    assert "check(f, point" in capsys.readouterr().out
    assert main(["theorems", "fermat"]) != 0
