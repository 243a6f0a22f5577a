import json
from pathlib import Path

import pytest

import symopt as so
from symopt.cli.entry import main
from symopt.theorems.catalogue import PAPERS, omitted


def test_the_manual_names_every_statement():
    page = (Path(__file__).parents[2] / "docs" / "papers.md").read_text(encoding="utf-8")
    every = [*so.theorems.names(), *(name for paper in PAPERS for name in omitted(paper))]
    assert len(set(every)) == len(every)
    assert [name for name in every if f"`{name}`" not in page] == []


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
