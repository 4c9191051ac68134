"""The examples in README.md and docs/ run, each page from top to bottom in an empty folder.

What follows a fence's opening backticks says what is done with the block:

    python          run; a page's blocks share their names
    sh              each `dopt solve` or `dopt design` is run and must succeed; the rest is not
    csv file=NAME   written to that file for later blocks (any language)
    text output     each line but "..." must be among those that the block before it printed
    python no-run   only compiled; after `sh`, the flags are only parsed
"""

import re
import shlex
import textwrap
from pathlib import Path

import pytest

from dopt_core.cli import main
from dopt_core.cli.arguments import parse_arguments

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^ *```(\w*)([^\n]*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
SOLVE = re.compile(
    r"^(?:\$ )?\S*(?:dopt|python3? -m dopt_core) ((?:solve|design) .*)", re.MULTILINE
)
SHELLS = ("sh", "bash", "shell", "console")


def blocks(text):
    return [(m[1], m[2].strip(), textwrap.dedent(m[3])) for m in FENCE.finditer(text)]


def commands(body):
    return [shlex.split(line, comments=True) for line in SOLVE.findall(body.replace("\\\n", " "))]


def run_page(text, capsys):
    names = {}
    for language, mark, body in blocks(text):
        printed = "".join(capsys.readouterr())
        if mark.startswith("file="):
            Path(mark.removeprefix("file=")).write_text(body, encoding="utf-8")
        elif mark == "output":
            lines = {line.strip() for line in printed.splitlines()} | {"", "..."}
            assert {line.strip() for line in body.splitlines()} <= lines, printed
        elif language == "python":
            code = compile(body, "example", "exec")
            if mark != "no-run":
                exec(code, names)
        elif language in SHELLS:
            for words in commands(body):
                # An example must never reach for a cluster.
                if parse_arguments(words).scheduler is None and mark != "no-run":
                    assert main(words) == 0, capsys.readouterr().err


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, capsys):
    run_page(page.read_text(encoding="utf-8"), capsys)


@pytest.mark.parametrize(
    "text",
    [
        "```python\nassert False\n```",
        "```sh\ndopt solve absent.csv \\\n  --runs 2\n```",
        "```python\nprint(1)\n```\n```text output\n2\n```",
    ],
)
def test_a_wrong_example_is_noticed(text, capsys):
    with pytest.raises(AssertionError):
        run_page(text, capsys)


def test_the_reference_lists_every_flag(capsys):
    for command in ([], ["app"], ["solve"], ["design"]):
        with pytest.raises(SystemExit):
            main([*command, "--help"])
    flags = re.compile(r"--[a-z][a-z-]*[a-z](?![\w-])")
    reference = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    assert set(flags.findall(capsys.readouterr().out)) == set(flags.findall(reference))
