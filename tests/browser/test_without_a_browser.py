import os
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("playwright")

BROWSER_TESTS = Path(__file__).with_name("test_live_search.py")


@pytest.mark.parametrize(("ci", "status", "outcome"), [("", 0, "SKIPPED"), ("true", 1, "ERROR")])
def test_browser_tests_skip_with_a_reason_but_fail_in_ci(ci, status, outcome, tmp_path):
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-x", "-p", "no:cacheprovider", BROWSER_TESTS],
        env=os.environ | {"CI": ci, "DOPT_CHROMIUM": "", "PATH": str(tmp_path)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == status
    assert outcome in run.stdout
    assert "no Chromium on PATH" in run.stdout
