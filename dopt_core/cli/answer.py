"""`dopt solve` and `dopt design`. They differ in their defaults, and in how much they report."""

import argparse
import json
import sys
from collections.abc import Iterable

from dopt_core.cli.inputs import read_inputs
from dopt_core.cli.terminal_progress import run_search
from dopt_core.diagnostics.report import report, size_line, sizes_heading
from dopt_core.planning.models.model import OWN_DESIGN
from dopt_core.planning.plan import Plan
from dopt_core.planning.posing import pose
from dopt_core.planning.refusals import about
from dopt_core.planning.writing import check_output, write_plan
from dopt_core.tables.reading.files import read_path
from dopt_core.tables.wording import printable

NO_DESIGN = 1


def run_answer(arguments: argparse.Namespace) -> int:
    request, settings = read_inputs(arguments)
    posed = pose(request)
    model = posed.study.model
    # These come first, so that a misread table is noticed before a refusal or a long search.
    warn(model.warnings)
    own = None
    if arguments.compare:
        with about(OWN_DESIGN):
            model.rows_for(own := read_path(arguments.compare))
    if arguments.output:
        check_output(arguments.output, [arguments.file, arguments.prior, arguments.compare])

    plan, lost = run_search(posed, settings), []
    warn(warning for warning in plan.found.warnings if warning not in model.warnings)
    try:
        if arguments.output and plan.found.rows:
            warn(lost := write_plan(plan, arguments.output))
    finally:  # The design is printed even if it could not be written.
        print(_as_json(plan, lost) if arguments.json else report(plan, own))
    if arguments.sizes and plan.found.rows and not plan.was_stopped:
        _print_sizes(plan, arguments.sizes)
    return 0 if plan.found.rows else NO_DESIGN


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)


def _as_json(plan: Plan, lost: list[str]) -> str:
    model, document = plan.study.model, plan.result_as_json()
    document["warnings"] += lost
    document |= {"model": model.name, "columns": model.used_factors}
    document["model_columns"] = model.column_names
    if not plan.request.as_solve:
        document["sheet"] = plan.records()
    return json.dumps(document, allow_nan=False)


def _print_sizes(present: Plan, sizes: range) -> None:
    """A line as each search ends. Ctrl-C skips the rest."""
    print(sizes_heading(present.study))
    for runs in sizes:
        plan: Plan | None = present
        if runs != present.study.runs:
            posed = present.posed.outline.resized(runs)
            plan = run_search(posed, present.settings) if posed else None
        print(size_line(present, runs, plan), flush=True)
        if plan and plan.was_stopped:
            return
