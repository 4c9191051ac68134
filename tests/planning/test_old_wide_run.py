"""Version 1 could hold a model that was cut to fit its candidates. The file is from 62ff6c7."""

import json
from pathlib import Path

import pytest

from dopt_core.cli import main
from dopt_core.planning import saved

WIDE = Path(__file__).parent / "fixtures/wide-v1.json"


def test_it_opens_whole_and_can_be_saved_again():
    claim = json.loads(WIDE.read_text())["result"]
    opened = saved.load(WIDE.read_bytes())
    again = saved.load(saved.save_plan(opened.plan))
    for each in (opened, again):
        assert [row + 1 for row in each.result.rows] == claim["rows"]
        assert each.result.log_det == pytest.approx(claim["log_det"])


def test_the_command_solves_it_again_with_a_warning(capsys):
    assert main(["solve", str(WIDE), "--json"]) == 0
    printed = capsys.readouterr()
    claim = json.loads(WIDE.read_text())["result"]
    assert json.loads(printed.out)["log_det"] == pytest.approx(claim["log_det"])
    assert "opens as it was saved" in printed.err
