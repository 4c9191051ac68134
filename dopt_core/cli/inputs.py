"""The flags of `dopt solve` → the study and the settings."""

import argparse
from dataclasses import replace

from dopt_core.errors import InputError
from dopt_core.planning import saved
from dopt_core.planning.grid import GRID_MODEL, build_grid
from dopt_core.planning.models.model import EARLIER_RUNS, Model, build_model, reading_warnings
from dopt_core.planning.models.terms import MATRIX
from dopt_core.planning.ranges import parse_excluded_rows, parse_rows
from dopt_core.planning.refusals import about, after_warnings
from dopt_core.planning.study import USER_SETTINGS, Study
from dopt_core.search.settings import Settings
from dopt_core.tables.reading.files import read_bytes, read_file, read_path
from dopt_core.tables.table import Role, Table


def read_inputs(arguments: argparse.Namespace) -> tuple[Study, Settings]:
    """A saved run supplies every choice that no flag makes."""
    table, opened = _candidates(arguments)
    settings = opened.settings if opened else Settings()
    flags = {name: getattr(arguments, name) for name in (*USER_SETTINGS, "threads", "scheduler")}
    earlier = opened.study if opened else None
    with after_warnings(reading_warnings(table)):
        table = _with_roles(table, arguments)
    model = _model(arguments, table, earlier)
    with after_warnings(model.warnings):
        settings = replace(settings, **{n: flag for n, flag in flags.items() if flag is not None})
        return _study(arguments, model, earlier), settings


def _candidates(arguments: argparse.Namespace) -> tuple[Table, saved.Saved | None]:
    if arguments.grid:
        grid = build_grid("\n".join(arguments.grid))
        with after_warnings(grid.notes):
            return grid.without(parse_excluded_rows(arguments.exclude or "", grid.row_count)), None
    data, name = read_file(arguments.file), arguments.file.name
    if saved.is_saved(data, name):
        opened = saved.load(data)
        return opened.study.model.table, opened
    return read_bytes(data, name, sheet=arguments.sheet, header=arguments.header), None


def _with_roles(table: Table, arguments: argparse.Namespace) -> Table:
    if arguments.columns is not None:
        table = table.with_factors(arguments.columns)
    roles = {Role.CATEGORICAL: arguments.categorical, Role.IGNORED: arguments.ignore}
    return table.with_roles(
        {table.column(name).name: role for role, names in roles.items() for name in names or ()}
    )


def _model(arguments: argparse.Namespace, table: Table, earlier: Study | None) -> Model:
    name = earlier.model.name if earlier else GRID_MODEL if arguments.grid else MATRIX
    prior = earlier.model.prior_table if earlier else None
    if arguments.prior:
        with after_warnings(reading_warnings(table)), about(EARLIER_RUNS):
            prior = read_path(arguments.prior)
    return build_model(table, name if arguments.model is None else arguments.model, prior)


def _study(arguments: argparse.Namespace, model: Model, earlier: Study | None) -> Study:
    runs: int | None = None
    forced: tuple[int, ...] = ()
    cap: int | None = 1
    if earlier:
        runs, forced, cap = earlier.problem.runs, earlier.problem.forced, earlier.max_replicates
    if arguments.runs is not None:
        runs = arguments.runs
    if arguments.forced is not None:
        forced = tuple(parse_rows(arguments.forced, model.table.row_count))
    if arguments.max_replicates is not None:
        cap = arguments.max_replicates
    if runs is None:
        raise InputError(f"Say how many runs the design has, with --runs. {model.description}")
    criterion = arguments.criterion or (earlier.criterion if earlier else "D")
    return Study.create(model, runs, forced, cap, criterion)
