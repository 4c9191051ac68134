"""The command line's flags."""

import argparse
import csv
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from dopt_core.errors import InputError
from dopt_core.search.settings import DEFAULT_ALPHA, METHODS, PAPER_BOUNDS
from dopt_core.tables.models.terms import MATRIX


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(prog="dopt", description="See, learn and prove D-optimal designs.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="{app,solve}")
    app = commands.add_parser("app", help="serve the web app", allow_abbrev=False)
    app.add_argument("--host", default="127.0.0.1", help="0.0.0.0 shares it with your network")
    app.add_argument("--port", type=int, default=8501, help="default: 8501")
    solve = commands.add_parser(
        "solve",
        help="find a D-optimal design for a table",
        description="Choose the S rows of a table that maximise det(X'X). Rows count from 1.",
        allow_abbrev=False,
    )
    _add_problem(solve)
    _add_search(solve)
    _add_answer(solve)
    return parser.parse_args(argv)


def _add_problem(solve: argparse.ArgumentParser) -> None:
    solve.add_argument("file", type=Path, metavar="FILE", help="text, xlsx, xls, ods, npy or mat")
    add = solve.add_argument_group("the problem").add_argument
    add("--runs", type=int, required=True, metavar="S", help="counts forced rows, not prior ones")
    add("--forced", default="", metavar="ROWS", help="rows that must be used, such as 1-10,14")
    add("--prior", type=Path, metavar="FILE", help="runs already done, matched by column name")
    add("--max-replicates", type=int, default=1, metavar="K", help="uses of a row (default: 1)")
    add(
        "--model",
        default=MATRIX,
        help="matrix (default: the file is X itself), linear, interactions, quadratic, "
        "or a formula such as 'a*b + I(a^2)'",
    )
    add("--columns", type=_names, metavar="a,b,c", help="the factors, by name or position")
    add("--categorical", type=_names, default=[], metavar="a,b", help="factors that are categories")
    add("--sheet", metavar="NAME", help="a workbook's sheet, or a .mat file's variable")
    add("--header", action=argparse.BooleanOptionalAction, help="default: worked out from FILE")


def _add_search(solve: argparse.ArgumentParser) -> None:
    add = solve.add_argument_group("the search").add_argument
    add("--method", choices=METHODS, default="auto", help="default: auto")
    add("--bounds", default=",".join(PAPER_BOUNDS), help="hadamard, spectral or (default) both")
    add(
        "--alpha",
        type=float,
        default=DEFAULT_ALPHA,
        metavar="A",
        help="perturbs those bounds where D(F) is singular (default: %(default)s)",
    )
    add("--gap", type=float, default=0.0, metavar="G", help="stop at a D-efficiency of 1 - G")
    add("--time-limit", type=float, metavar="SECONDS", help="default: none; Ctrl-C also stops")
    add("--threads", type=int, default=1, metavar="N", help="default: 1")
    add("--scheduler", metavar="ADDRESS", help="search on a Dask cluster (the `cluster` extra)")


def _add_answer(solve: argparse.ArgumentParser) -> None:
    add = solve.add_argument_group("the answer").add_argument
    add("--output", type=Path, metavar="FILE", help="run sheet (.csv, .xlsx) or saved run (.json)")
    add("--shuffle", type=int, metavar="SEED", help="put the run sheet in random order")
    shown = solve.add_mutually_exclusive_group().add_argument
    shown("--compare", type=Path, metavar="FILE", help="score your own runs against the result")
    shown("--json", action="store_true", help="print one JSON object and nothing else")


def _names(text: str) -> list[str]:
    """A name with a comma in it goes between double quotes, as in CSV."""
    names = next(csv.reader([text.replace("\n", " ")], skipinitialspace=True), [])
    return [name.strip() for name in names if name.strip()]
