import json
import re
import shutil

import pytest
from typer.testing import CliRunner

from snowroute.cli import app


@pytest.fixture
def manual(root, tmp_path, monkeypatch):
    shutil.copytree(root / "network_data", tmp_path / "network_data")
    monkeypatch.chdir(tmp_path)
    return (root / "docs/transit.md").read_text(encoding="utf-8")


def test_the_examples_give_what_the_manual_says_and_every_key_is_explained(manual):
    commands = re.search(r"```sh\n(.*?)```", manual, re.DOTALL)[1].splitlines()
    results = [CliRunner().invoke(app, [*command.split()[1:], "--json"]) for command in commands]
    summaries = [json.loads(result.stdout) for result in results]
    assert [summary["vehicles"] for summary in summaries] == [4, 3, 6]
    assert [key for key in summaries[0] if f"`{key}`" not in manual] == []


def test_the_python_example_runs(manual, capsys):
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], {})
    assert "16:25:00" in capsys.readouterr().out
