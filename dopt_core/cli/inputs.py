"""The flags of `dopt solve` and `dopt design` → the request and the settings."""

import argparse

from dopt_core.models.model import EARLIER_RUNS, reading_warnings
from dopt_core.planning.opening import SEARCH_OPTIONS, open_file, with_defaults
from dopt_core.refusals import about, after_warnings
from dopt_core.request.request import Request
from dopt_core.search.settings import Settings
from dopt_core.space.grid import parse_factors
from dopt_core.tables.reading.files import read_path
from dopt_core.tables.table import Table

_AS_GIVEN = ("model", "criterion", "runs", "forced", "exclude", "max_replicates", "total", "effect")
_LISTS = ("columns", "categorical", "ignore", "mixture", "where", "force_where", "blocks")


def read_inputs(arguments: argparse.Namespace) -> tuple[Request, Settings]:
    flags = {name: value for name, value in vars(arguments).items() if value is not None}
    given = {
        name: flags[name] for name in (*_AS_GIVEN, *SEARCH_OPTIONS, "shuffle") if name in flags
    }
    given |= {name: tuple(flags[name]) for name in _LISTS if name in flags}
    if "quota" in flags:
        given["quotas"] = tuple(flags["quota"])
    if arguments.grid:
        given["factors"] = parse_factors("\n".join(arguments.grid))
    source = arguments.file and open_file(
        arguments.file, arguments.sheet, arguments.header, arguments.read_as or ()
    )
    if arguments.prior:
        warnings = reading_warnings(source) if isinstance(source, Table) else ()
        with after_warnings(warnings), about(EARLIER_RUNS):
            given["prior"] = read_path(arguments.prior)
    return with_defaults(source, given, as_solve=arguments.command == "solve")
