"""`dopt solve`."""

import argparse
import json
import sys
from pathlib import Path

from dopt_core.cli.progress import run_search
from dopt_core.cli.report import report
from dopt_core.errors import InputError
from dopt_core.search.result import Result, result_as_json
from dopt_core.search.settings import Settings
from dopt_core.tables import saved, sheets
from dopt_core.tables.models.model import EARLIER_RUNS, OWN_DESIGN, about, build_model
from dopt_core.tables.ranges import parse_rows
from dopt_core.tables.reading.files import read_path
from dopt_core.tables.study import USER_SETTINGS, Study
from dopt_core.tables.table import Role
from dopt_core.tables.wording import printable

NO_DESIGN = 1
_NOT_WRITTEN = (".xls", ".ods", ".npy", ".mat", ".tsv")


def run_solve(arguments: argparse.Namespace) -> int:
    names = (*USER_SETTINGS, "threads", "scheduler")
    settings = Settings(**{name: getattr(arguments, name) for name in names})
    study = _study(arguments)
    own_rows = None
    if arguments.compare:
        with about(OWN_DESIGN):
            own_rows = study.model.rows_for(read_path(arguments.compare))
    if arguments.output:
        _check_output(arguments.output, [arguments.file, arguments.prior, arguments.compare])

    # These come first, so that a misread table is noticed before a long search.
    _warn(study.model.warnings)
    result = study.with_warnings(run_search(study.problem, settings))
    _warn(tuple(warning for warning in result.warnings if warning not in study.model.warnings))
    try:
        if arguments.output and result.rows:
            _write(arguments.output, study, settings, result, arguments.shuffle)
    finally:  # The design is printed even if it could not be written.
        if arguments.json:
            print(json.dumps(result_as_json(result), allow_nan=False))
        else:
            print(report(study, result, arguments.shuffle, own_rows))
    return 0 if result.rows else NO_DESIGN


def _study(arguments: argparse.Namespace) -> Study:
    table = read_path(arguments.file, sheet=arguments.sheet, header=arguments.header)
    if arguments.columns is not None:
        table = table.with_factors(arguments.columns)
    table = table.with_roles(
        {table.column(name).name: Role.CATEGORICAL for name in arguments.categorical}
    )
    with about(EARLIER_RUNS):
        prior = read_path(arguments.prior) if arguments.prior else None
    model = build_model(table, arguments.model, prior)
    forced = parse_rows(arguments.forced, table.row_count)
    return Study.create(model, arguments.runs, forced, arguments.max_replicates)


def _warn(warnings: tuple[str, ...]) -> None:
    for warning in warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)


def _check_output(path: Path, inputs: list[Path | None]) -> None:
    if path.suffix.lower() in _NOT_WRITTEN:
        raise InputError(f"Cannot write {path.suffix} files. Use .csv, .xlsx or .json.")
    try:
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
        if path.exists() and any(given and path.samefile(given) for given in inputs):
            raise InputError(f"Writing {path} would overwrite an input. Choose another name.")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def _write(path: Path, study: Study, settings: Settings, result: Result, seed: int | None) -> None:
    if path.suffix.lower() == ".json":
        content = saved.save(study, settings, result)
    else:
        sheet = sheets.run_sheet(study, result.rows, seed)
        content = sheets.as_xlsx(sheet) if path.suffix.lower() == ".xlsx" else sheets.as_csv(sheet)
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
