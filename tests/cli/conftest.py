import json

import pytest

from symopt.cli import main


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capsys):
    def run(*arguments):
        return main(arguments), *capsys.readouterr()

    return run


@pytest.fixture
def run_json(run):
    def run_json(*arguments):
        code, output, _ = run(*arguments, "--json")
        return code, json.loads(output)

    return run_json
