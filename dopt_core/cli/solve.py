"""`dopt solve`."""

import argparse
import json
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from dopt_core.cli.inputs import read_inputs
from dopt_core.cli.report import report, size_line, sizes_heading
from dopt_core.cli.terminal_progress import run_search
from dopt_core.errors import InputError
from dopt_core.planning import saved
from dopt_core.planning.models.model import OWN_DESIGN, Model
from dopt_core.planning.refusals import about
from dopt_core.planning.run_sheet import run_sheet
from dopt_core.planning.study import Study
from dopt_core.search.result import Result, Status, result_as_json
from dopt_core.search.settings import Settings
from dopt_core.tables import sheets
from dopt_core.tables.reading.files import read_path
from dopt_core.tables.wording import printable

NO_DESIGN = 1
_NOT_WRITTEN = (".xls", ".ods", ".npy", ".mat", ".tsv")


def run_solve(arguments: argparse.Namespace) -> int:
    study, settings = read_inputs(arguments)
    # These come first, so that a misread table is noticed before a refusal or a long search.
    warn(study.model.warnings)
    own = None
    if arguments.compare:
        with about(OWN_DESIGN):
            study.model.rows_for(own := read_path(arguments.compare))
    if arguments.output:
        _check_output(arguments.output, [arguments.file, arguments.prior, arguments.compare])

    result = study.reported(run_search(study.problem, settings))
    warn(warning for warning in result.warnings if warning not in study.model.warnings)
    try:
        if arguments.output and result.rows:
            lost = _write(arguments.output, study, settings, result, arguments.shuffle)
            warn(lost)
            result = replace(result, warnings=(*result.warnings, *lost))
    finally:  # The design is printed even if it could not be written.
        if arguments.json:
            print(json.dumps(result_as_json(result) | _model_as_json(study.model), allow_nan=False))
        else:
            print(report(study, result, arguments.shuffle, own))
    if arguments.sizes and result.rows and result.status != Status.STOPPED:
        _print_sizes(study, settings, result, arguments.sizes)
    return 0 if result.rows else NO_DESIGN


def _model_as_json(model: Model) -> dict[str, object]:
    return {"model": model.name, "columns": model.used_factors, "model_columns": model.column_names}


def _print_sizes(study: Study, settings: Settings, present: Result, sizes: range) -> None:
    """A line as each search ends. Ctrl-C skips the rest."""
    print(sizes_heading(study))
    for runs in sizes:
        if not (problems := study.over_run_counts(range(runs, runs + 1))):
            print(f"{runs:>6}  no design has this size")
            continue
        result = present if runs == study.problem.runs else run_search(problems[0], settings)
        print(size_line(study, present, runs, result), flush=True)
        if result.status == Status.STOPPED:
            return


def warn(warnings: Iterable[str]) -> None:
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


def _write(
    path: Path, study: Study, settings: Settings, result: Result, seed: int | None
) -> list[str]:
    """Returns warnings of what the format could not hold."""
    warning = None
    if path.suffix.lower() == ".json":
        content = saved.save(study, settings, result)
    elif path.suffix.lower() == ".xlsx":
        sheet = run_sheet(study, result.rows, seed)
        content, warning = sheets.as_xlsx(sheet), sheets.xlsx_warning(sheet)
    else:
        content = sheets.as_csv(run_sheet(study, result.rows, seed))
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    return [warning] if warning else []
