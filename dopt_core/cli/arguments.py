"""The command line's flags."""

import argparse
import csv
import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from dopt_core.cli.printing import say
from dopt_core.errors import InputError
from dopt_core.limits import MAX_SIZES
from dopt_core.request.request import DEFAULT_SECONDS
from dopt_core.search.settings import DEFAULT_ALPHA, METHODS
from dopt_core.tables.reading.formats import choices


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


class _Join(argparse.Action):
    """A flag whose value is a list with commas adds to it when it is repeated."""

    def __call__(
        self, _: argparse.ArgumentParser, found: argparse.Namespace, text: Any, __: Any = None
    ) -> None:
        setattr(found, self.dest, ", ".join(filter(None, [getattr(found, self.dest), text])))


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
    for command in (solve, design):
        _add_problem(command, command is design)
        if command is design:
            _add_experiment(design)
        _add_search(command, command is design)
        _add_answer(command)
    arguments = parser.parse_args(argv)
    if arguments.command != "app":
        _check_combination(design if arguments.command == "design" else solve, arguments)
    return arguments


def _check_combination(command: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    if bool(arguments.file) == bool(arguments.grid or getattr(arguments, "mixture", None)):
        others = "--grid or --mixture" if arguments.command == "design" else "--grid"
        command.error(f"give the candidates either as FILE or with {others}")
    if arguments.read_as and not arguments.file:
        command.error("--read-as applies to FILE")
    if arguments.exclude and not arguments.grid:
        command.error("--exclude applies to --grid; delete a file's rows in the file")
    if arguments.json and (arguments.compare or arguments.sizes):
        command.error("--json prints one design, so it cannot go with --compare or --sizes")


def _add_problem(command: argparse.ArgumentParser, is_design: bool) -> None:
    """A flag that a saved run can supply is None unless it is given."""
    formats = "text, xlsx, xls, ods, parquet, npy, npz, mat, mtx, or a saved run (json)"
    command.add_argument("file", type=Path, nargs="?", metavar="FILE", help=formats)
    add = command.add_argument_group("the problem").add_argument
    add("--runs", type=int, metavar="S", help="required; counts forced rows, not prior ones")
    add("--forced", action=_Join, metavar="ROWS", help="rows that must be used, such as 1-10,14")
    add("--prior", type=Path, metavar="FILE", help="runs already done, matched by column name")
    cap = "1 for FILE, otherwise no cap" if is_design else "1"
    add("--max-replicates", type=int, metavar="K", help=f"uses of a row (default: {cap})")
    models = "matrix (default: the file is X itself), linear, interactions, quadratic"
    if is_design:
        models = "linear (default), interactions, quadratic, special-cubic for a mixture, matrix"
    add(
        "--model",
        help=f"{models}, or a formula such as 'a*b + I(a^2)'",
    )
    add("--criterion", type=str.upper, choices=list("DAI"), help="default: D")
    for flag, meaning in (
        ("--columns", "the factors, by name or position, such as a,b or 2-4"),
        ("--categorical", "factors that are categories"),
        ("--ignore", "columns to leave out altogether"),
    ):
        add(flag, type=_names, action="extend", metavar="a,b", help=meaning)
    add("--sheet", metavar="NAME", help="a workbook's sheet, or one of a file's variables")
    add(
        "--read-as",
        type=_names,
        action="extend",
        metavar="FORMAT",
        help=f"FILE's format, or another reading of it: {', '.join(choices('table'))}",
    )
    add("--header", action=argparse.BooleanOptionalAction, help="default: worked out from FILE")
    add(
        "--grid",
        action="append",
        metavar="FACTOR",
        help="in place of FILE, once for each factor: 'x: -1 to 1 by 0.1' or 'catalyst: A, B'"
        + ", or the ends of a continuous one, 'heat: 150..200'" * is_design,
    )
    add(
        "--exclude", action=_Join, metavar="ROWS", help="rows of the full grid that are not allowed"
    )


def _add_experiment(design: argparse.ArgumentParser) -> None:
    add = design.add_argument_group("the experiment").add_argument
    for flag, name, meaning in (
        ("--mixture", "COMPONENT", "once for each component: 'oil: 0.1 to 0.8'"),
        ("--where", "RULE", "which runs are allowed: 'heat + 2*time <= 300'"),
        ("--force-where", "RULE", "the candidates that match must be used"),
        ("--quota", "QUOTA", "runs at one level of a column: 'site=A: 2 to 4'"),
    ):
        add(flag, action="append", metavar=name, help=meaning)
    add("--total", type=float, metavar="T", help="what the components add up to (default: 1)")
    add("--blocks", type=_block_sizes, action="extend", metavar="8,8", help="runs in each block")
    add("--effect", type=float, metavar="E", help="for power, in standard deviations (default: 2)")


def _add_search(command: argparse.ArgumentParser, is_design: bool) -> None:
    add = command.add_argument_group("the search").add_argument
    add("--method", choices=METHODS, help="default: auto")
    add("--bounds", action=_Join, help="hadamard, spectral or (default) both")
    add(
        "--alpha",
        type=float,
        metavar="A",
        help=f"perturbs those bounds where D(F) is singular (default: {DEFAULT_ALPHA})",
    )
    add("--gap", type=float, metavar="G", help="stop at an efficiency of 1 - G")
    limit = f"{DEFAULT_SECONDS:g}, and inf for none" if is_design else "none"
    add("--time-limit", type=float, metavar="SECONDS", help=f"default: {limit}; Ctrl-C also stops")
    add("--threads", type=int, metavar="N", help="default: 1")
    add("--scheduler", metavar="ADDRESS", help="search on a Dask cluster (the `cluster` extra)")


def _add_answer(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the answer").add_argument
    add("--output", type=Path, metavar="FILE", help="run sheet (.csv, .xlsx) or saved run (.json)")
    add("--shuffle", type=int, metavar="SEED", help="put the run sheet in random order")
    add("--compare", type=Path, metavar="FILE", help="score your own runs against the result")
    add("--sizes", type=_sizes, metavar="A-B", help="also find the optimum at each S from A to B")
    add("--json", action="store_true", help="print one JSON object and nothing else")


def _sizes(text: str) -> range:
    ends = re.fullmatch(r"(\d{1,9})-(\d{1,9})", text)
    sizes = range(int(ends[1]), int(ends[2]) + 1) if ends else range(0)
    if not 1 <= len(sizes) <= MAX_SIZES:
        raise argparse.ArgumentTypeError(
            f"write a rising range of at most {MAX_SIZES} sizes, like 10-16"
        )
    return sizes


def _block_sizes(text: str) -> list[int]:
    if not re.fullmatch(r" *\d{1,9}(?:[ ,]+\d{1,9})*[ ,]*", text):
        raise argparse.ArgumentTypeError("write the number of runs in each block, like 8,8")
    return [int(size) for size in re.findall(r"\d+", text)]


def _names(text: str) -> list[str]:
    """A name with a comma in it goes between double quotes, as in CSV."""
    names = next(csv.reader([text.replace("\n", " ")], skipinitialspace=True), [])
    return [name.strip() for name in names if name.strip()]
