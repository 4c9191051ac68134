"""The command line's flags."""

import argparse
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from dopt_core.cli.printing import say
from dopt_core.errors import InputError
from dopt_core.request.commands import DESIGN, SOLVE, Command
from dopt_core.request.request import ANSWER, EXPERIMENT, OPTIONS, PROBLEM, SEARCH, default_values
from dopt_core.request.spelling import flag
from dopt_core.wording import quoted


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")

    def print_help(self, _: Any = None) -> None:
        say(self.format_help(), end="")


class _ShowVersion(argparse.Action):
    """Unlike argparse's own action, it looks the version up only when asked."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        say(f"dopt {_version()}")
        parser.exit()


def _version() -> str:
    from importlib import metadata

    try:
        return metadata.version("dopt")
    except metadata.PackageNotFoundError:  # run from a clone that was never installed
        project = Path(__file__).parents[2] / "pyproject.toml"
        return str(tomllib.loads(project.read_text(encoding="utf-8"))["project"]["version"])


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(prog="dopt", description="See, learn and prove D-optimal designs.")
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="print the version")
    commands = parser.add_subparsers(dest="command", required=True, metavar="{app,design,solve}")
    app = commands.add_parser("app", help="serve the web app", allow_abbrev=False)
    app.add_argument("--host", default="127.0.0.1", help="0.0.0.0 shares it with your network")
    app.add_argument("--port", type=int, default=8501, help="default: 8501")
    solve = commands.add_parser(
        "solve",
        help="find a D-optimal design for a table",
        description="Choose the S rows of a table that maximise det(X'X). Rows count from 1.",
        allow_abbrev=False,
    )
    design = commands.add_parser(
        "design",
        help="plan an experiment",
        description="Choose the runs of an experiment, from a table, factors or a mixture.",
        allow_abbrev=False,
    )
    _add_options(solve, SOLVE)
    _add_options(design, DESIGN)
    arguments = parser.parse_args(argv)
    if arguments.command != "app":
        command = design if arguments.command == DESIGN.name else solve
        arguments.given = _given(command, arguments)
        _check_combination(command, arguments)
    return arguments


def _add_options(parser: argparse.ArgumentParser, command: Command) -> None:
    formats = "text, xlsx, xls, ods, parquet, npy, npz, mat, mtx, or a saved run (json)"
    parser.add_argument("file", type=Path, nargs="?", metavar="FILE", help=formats)
    parser.set_defaults(asks=command)
    titles = (PROBLEM, *([EXPERIMENT] if command is DESIGN else []), SEARCH, ANSWER)
    groups = {title: parser.add_argument_group(title) for title in titles}
    for name, option in OPTIONS.items():
        if option.group in groups:
            how = {"action": "append", **option.kind.argparse}
            meaning = option.help.format(default=_default_text(name, command))
            flags = filter(None, (flag(name), option.also))
            groups[option.group].add_argument(*flags, dest=name, help=meaning, **how)
    groups[ANSWER].add_argument("--json", action="store_true", help="print one JSON object only")


def _default_text(name: str, command: Command) -> str:
    table, grid = (
        str(default_values(command, is_table=is_table).get(name)).lower().removesuffix(".0")
        for is_table in (True, False)
    )
    return table if table == grid else f"{table} for FILE, otherwise {grid}"


def _given(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> dict[str, Any]:
    """Only the flags that were typed, since a saved run supplies the others."""
    given = {}
    for name, option in OPTIONS.items():
        if (texts := getattr(arguments, name, None)) is not None:
            try:
                given[name] = option.kind.parse(texts)
            except InputError:
                raise
            except ValueError:
                parser.error(f"{flag(name)} takes {option.kind.expected}, not {quoted(texts[-1])}")
    return given


def _check_combination(command: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    is_generated = bool(arguments.factors or getattr(arguments, "mixture", None))
    goes_on = arguments.command == "design" and arguments.prior and not arguments.file
    if bool(arguments.file) == is_generated and not goes_on:
        others = "--grid or --mixture" if arguments.command == "design" else "--grid"
        command.error(f"give the candidates either as FILE or with {others}")
    if any(arguments.read_as or ()) and not arguments.file:
        command.error("--read-as applies to FILE")
    if any(arguments.exclude or ()) and not (arguments.factors or goes_on):
        command.error("--exclude applies to --grid; delete a file's rows in the file")
    if arguments.json and (arguments.compare or arguments.sizes):
        command.error("--json prints one design, so it cannot go with --compare or --sizes")
